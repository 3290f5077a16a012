"""A small analysis on the command line, once its kernels are cached, beside importing its libraries.

python benchmarks/startup.py [GROUPS: 2 or 3]
"""

import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from timing import best_seconds, show, show_machine

LIBRARIES = "import formulaic, numba, numpy, pandas"

if __name__ == "__main__":
    show_machine()
    groups = int(sys.argv[1]) if len(sys.argv) > 1 else 2
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "small.csv")
        rows = (f"{k % 7},{k % 11},{'abc'[k % groups]}\n" for k in range(40))
        file.write_text("x,y,group\n" + "".join(rows))

        def python(*arguments: str | Path) -> None:
            empty_cache = os.environ | {"NUMBA_CACHE_DIR": folder}
            subprocess.run([sys.executable, *arguments], env=empty_cache, check=True, capture_output=True)

        analysis = partial(python, "-m", "rankmanova", file, "x + y ~ group")
        seconds = best_seconds(analysis, rounds=1) + best_seconds(
            analysis,
            partial(python, "-m", "rankmanova", "--help"),
            partial(python, "-c", LIBRARIES),
            rounds=9,
        )
    names = "first analysis, which compiles", "later analyses", "--help", LIBRARIES
    rows = [
        [name, f"{time:.2f}", f"{time / seconds[1]:.2f}"] for name, time in zip(names, seconds, strict=True)
    ]
    show("Start-up", ["Command", "Seconds", "Ratio to a later analysis"], rows)
