"""The first release, from this clone's history, as a rival."""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

ROOT, RELEASE = Path(__file__).resolve().parents[1], "06d333d"


@contextmanager
def released() -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        archive = io.BytesIO(subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT))
        with tarfile.open(fileobj=archive) as files:
            files.extractall(folder, filter="data")
        yield Path(folder)


def python(checkout: Path, *arguments: str | Path, cwd: Path | None = None) -> str:
    """The output of Python with this checkout's code."""
    environment = os.environ | {"PYTHONPATH": str(checkout)}
    command = [sys.executable, *arguments]
    return subprocess.run(
        command, cwd=cwd or checkout, env=environment, check=True, capture_output=True, text=True
    ).stdout
