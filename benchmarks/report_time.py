"""The time of the paper's report, beside that of the first release.

    python benchmarks/report_time.py

Each writes the report of its own results/reference/paper, in a fresh process and a copy of the folder.
"""

import shutil
import tempfile
from functools import partial
from pathlib import Path

from release import RELEASE, ROOT, python, released
from timing import best_seconds, show, show_machine

if __name__ == "__main__":
    show_machine()
    with released() as release, tempfile.TemporaryDirectory() as scratch:
        checkouts = {RELEASE: release, "now": ROOT}
        folders = {
            name: shutil.copytree(checkout / "results/reference/paper", Path(scratch, name))
            for name, checkout in checkouts.items()
        }
        tasks = [
            partial(python, checkouts[name], "-m", "simulations", "report", folders[name]) for name in folders
        ]
        seconds = best_seconds(*tasks, rounds=3)
        rows = [
            [name, str(len(list(folder.glob("figures/*")))), f"{own:.1f}", f"{own / seconds[0]:.2f}"]
            for (name, folder), own in zip(folders.items(), seconds, strict=True)
        ]
    show("The report of the paper's study", ["Version", "Figure files", "Seconds", "Ratio"], rows)
