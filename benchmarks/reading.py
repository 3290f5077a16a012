"""Reading clean CSV files, beside pandas.read_csv.

python benchmarks/reading.py [SCALE]        SCALE multiplies the numbers of rows
"""

import sys
import tempfile
import tracemalloc
from collections.abc import Callable, Iterator
from csv import QUOTE_NONNUMERIC
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from timing import best_seconds, show, show_machine

from rankmanova import read_table


def cases(scale: float) -> Iterator[tuple[str, pd.DataFrame, dict[str, Any]]]:
    rng, long, short = np.random.default_rng(1), int(1_000_000 * scale), int(200 * scale)

    def table(values: np.ndarray) -> pd.DataFrame:
        return pd.DataFrame(values).add_prefix("y").assign(arm=rng.choice(["placebo", "drug"], len(values)))

    yield "full precision", table(rng.normal(size=(long, 9))), {}
    rounded = table(rng.normal(size=(long, 9)).round(2))
    yield "two decimals", rounded, {}
    yield "scores 1 to 5", table(rng.integers(1, 6, (long, 9))), {}
    yield "semicolons, decimal commas", rounded, {"sep": ";", "decimal": ","}
    gaps = rounded.mask(rng.random(rounded.shape) < 0.05).assign(y0=[f"S{k}" for k in range(long)])
    yield "quoted, with gaps and identifiers", gaps, {"quoting": QUOTE_NONNUMERIC}
    yield "wide", table(rng.normal(size=(short, 4999))), {}


def peak_megabytes(task: Callable[[], object]) -> float:
    tracemalloc.start()
    task()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


if __name__ == "__main__":
    show_machine()
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "table.csv")
        for name, table, style in cases(float(sys.argv[1]) if sys.argv[1:] else 1):
            table.to_csv(file, index=False, **style)
            theirs = partial(pd.read_csv, file, **{key: style[key] for key in style.keys() - {"quoting"}})
            ours = partial(read_table, file)
            pd.testing.assert_frame_equal(ours().reset_index(drop=True), table, check_dtype=False)
            base, plain, told = best_seconds(theirs, ours, partial(ours, factors=["arm"]), rounds=3)
            size = f"{table.shape[0]:,} × {table.shape[1]:,}"
            memory = f"{file.stat().st_size / 1e6:.0f}", f"{peak_megabytes(ours):.0f}"
            rows.append([name, size, f"{base:.2f}", f"{plain / base:.1f}", f"{told / base:.1f}", *memory])
    header = ["File", "Size", "pandas, seconds", "Ratio", "Ratio with factors=", "File, MB", "Peak, MB"]
    show("read_table against pandas.read_csv", header, rows)
