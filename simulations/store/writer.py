"""Changing a results folder: one process at a time, and by steps that each leave it whole."""

import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from rankmanova.errors import InputError
from simulations.store.disk import (
    BLOCKS,
    LOCK,
    MANIFEST,
    PVALUES,
    UNFINISHED,
    remove_file,
    replacing,
    unwritable,
)
from simulations.store.folder import Results, Shelves, block_files, open_results
from simulations.store.packs import write_pack
from simulations.store.records import Record, joined
from simulations.study.definition import Study


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """The system frees the lock when its process ends, however that happens."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock = FileLock(folder / LOCK, timeout=0)
        lock.acquire()
    except Timeout:
        raise InputError(
            f"Another process is writing to {folder}. Wait for it to end, or choose another folder."
        ) from None
    except OSError as error:
        raise unwritable(folder, error) from None
    try:
        for leftover in [*folder.glob(f"{UNFINISHED}*"), *folder.glob(f"*/{UNFINISHED}*")]:
            with suppress(OSError):
                leftover.unlink()
        yield
    finally:
        with suppress(OSError):  # Windows keeps an open file; there, releasing deletes it
            (folder / LOCK).unlink()
        lock.release()


def held_in(folder: Path) -> Results | None:
    """The results in a folder that is about to be written to, or None if it is new or empty."""
    if (folder / MANIFEST).exists():
        return open_results(folder)
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Choose a folder for the results.")
    if (folder / PVALUES).exists() or block_files(folder):
        raise InputError(f"{folder} is damaged: {MANIFEST} is gone. Restore it, or choose a new folder.")
    if other := next(folder.glob("[!.]*"), None):
        raise InputError(
            f"{folder} holds no study but other files, such as {other.name}. Choose a new or empty folder."
        )
    return None


def add_block(folder: Path, study: Study, records: Iterable[Record]) -> None:
    with replacing(folder / BLOCKS / f"{uuid.uuid4().hex}.zip") as file:
        write_pack(file, study, records)


def rewrite(folder: Path, study: Study, shelves: Shelves) -> None:
    """Put these records in one file, in place of all that is stored."""
    records = (
        record
        for key in sorted(shelves)
        for record in joined(shelves[key], (study.variant(key[1]).resamples or study.resamples) + 1)
    )
    with replacing(folder / PVALUES) as file:
        write_pack(file, study, records)
    for path in block_files(folder):
        remove_file(path)
    with suppress(OSError):
        (folder / BLOCKS).rmdir()


def compact(folder: Path) -> Results:
    results = open_results(folder)
    if (folder / BLOCKS).exists():
        rewrite(folder, results.study, results.records)
    return results
