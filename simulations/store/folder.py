"""Reading a results folder. This takes no lock and runs no code that the folder names."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from simulations.store.disk import BLOCKS, PVALUES
from simulations.store.manifest import read_manifest
from simulations.store.packs import read_pack
from simulations.store.records import Note, Record, Runs, gather
from simulations.study.definition import Study
from simulations.study.scenario import Scenario

__all__ = ["Note", "Results", "Runs", "open_results"]

Shelves = dict[tuple[str, str], list[Record]]  # by the scenario's key and the method


@dataclass(frozen=True)
class Results:
    """A folder as it was when opened. `study` is everything that it is meant to hold."""

    folder: Path
    study: Study
    versions: dict[str, str]
    records: Shelves

    def runs(self, scenario: Scenario, method: str) -> Runs:
        """All `study.runs` runs, numbered from 0. P-values above `study.exact_up_to` are 1."""
        return gather(self.records.get((scenario.key, method), []), self.study.runs)


def open_results(folder: Path | str) -> Results:
    folder = Path(folder)
    study, versions = read_manifest(folder)
    # Blocks first: one that a running study deletes meanwhile has by then gone into the main file.
    blocks = [record for path in block_files(folder) for record in read_pack(path, study)]
    return Results(folder, study, versions, shelve(read_pack(folder / PVALUES, study) + blocks))


def block_files(folder: Path) -> list[Path]:
    try:
        return sorted((folder / BLOCKS).glob("[!.]*.zip"))
    except FileNotFoundError:
        return []


def shelve(records: Iterable[Record]) -> Shelves:
    shelves = defaultdict(list)
    for record in records:
        shelves[record.scenario, record.method].append(record)
    return dict(shelves)
