"""The names in a results folder, and writing that leaves a whole file or none."""

import os
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, TypeVar

from rankmanova.errors import InputError

MANIFEST = "study.json"
CONFIG = "config.yaml"
PVALUES = "pvalues.zip"
BLOCKS = "blocks"
LOCK = ".lock"
UNFINISHED = ".unfinished-"

Value = TypeVar("Value")
_PAUSES = (0.02, 0.05, 0.1, 0.2, 0.5, 1, 1)  # seconds


class FileInUse(InputError):
    """Windows lets no file be replaced or deleted while a program has it open."""

    def __init__(self, path: Path) -> None:
        self.cause = f"{path} is open in another program, or read-only. Close it."
        super().__init__(f"{self.cause} What is stored is safe: give the same command again.")


def patiently(action: Callable[[], Value], path: Path) -> Value:
    """A reader or a virus scanner lets go of a file in a moment. Excel does not."""
    for pause in _PAUSES:
        with suppress(PermissionError):
            return action()
        time.sleep(pause)
    raise FileInUse(path)


def remove_file(path: Path) -> None:
    patiently(lambda: path.unlink(missing_ok=True), path)


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    temporary = path.with_name(UNFINISHED + uuid.uuid4().hex)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with temporary.open("wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        patiently(lambda: temporary.replace(path), path)
    except OSError as error:
        raise unwritable(path.parent, error) from None
    finally:
        with suppress(OSError):
            temporary.unlink()


def write_file(path: Path, content: bytes) -> None:
    with replacing(path) as file:
        file.write(content)


def unwritable(folder: Path, error: OSError) -> InputError:
    return InputError(
        f"Cannot write to {folder}: {error.strerror or error}. What is stored is safe. "
        "Mend that and give the same command again, or choose another folder."
    )
