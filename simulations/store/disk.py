"""The names in a results folder, and writing that leaves a whole file or none."""

import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from rankmanova.errors import InputError

MANIFEST = "study.json"
CONFIG = "config.yaml"
PVALUES = "pvalues.zip"
BLOCKS = "blocks"
LOCK = ".lock"
UNFINISHED = ".unfinished-"


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    temporary = path.with_name(UNFINISHED + uuid.uuid4().hex)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with temporary.open("wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        temporary.replace(path)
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
