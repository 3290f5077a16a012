"""The time of the paper's report, beside that of another checkout, such as the first release.

    git worktree add ../release 06d333d
    python benchmarks/report.py ../release

Each writes the report of its own results/reference/paper, in a fresh process and a copy of the folder.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from timing import best_seconds, show, show_machine


def report(checkout: Path, folder: Path) -> None:
    command = [sys.executable, "-m", "simulations", "report", str(folder)]
    environment = os.environ | {"PYTHONPATH": str(checkout)}
    subprocess.run(command, cwd=checkout, env=environment, stdout=subprocess.DEVNULL, check=True)


def main(other: Path) -> None:
    show_machine()
    checkouts = {"this": Path(__file__).resolve().parents[1], "the other": other.resolve()}
    with tempfile.TemporaryDirectory() as scratch:
        folders = {
            name: shutil.copytree(checkout / "results/reference/paper", Path(scratch, name))
            for name, checkout in checkouts.items()
        }
        seconds = best_seconds(*(partial(report, checkouts[name], folders[name]) for name in checkouts))
        rows = [
            [name, str(len(list(folder.glob("figures/*")))), f"{own:.1f}", f"{own / seconds[1]:.2f}"]
            for (name, folder), own in zip(folders.items(), seconds, strict=True)
        ]
    show("The report of the paper's study", ["Checkout", "Figure files", "Seconds", "Ratio"], rows)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
