"""The answers of one method in consecutive runs of one scenario, compressed."""

import json
import zlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from simulations.own.answers import SECONDS, Answers, Columns, Note


@dataclass(frozen=True)
class Runs:
    """One entry a run. A number is NaN where the run failed, is not done, or did not give it."""

    done: np.ndarray
    pvalues: np.ndarray
    notes: list[Note]
    columns: Columns = field(default_factory=dict)

    @property
    def targets(self) -> dict[str, dict[str, np.ndarray]]:
        """Estimates, intervals and the like, by target and field. An only target has the name ""."""
        targets: dict[str, dict[str, np.ndarray]] = {}
        for (target, name), values in self.columns.items():
            if (target, name) != SECONDS:
                targets.setdefault(target, {})[name] = values
        return targets

    def answers(self, run: int) -> Answers:
        columns = {key: values[[run]] for key, values in self.columns.items()}
        return Answers(self.pvalues[[run]], [note for note in self.notes if note.run == run], columns)

    @property
    def seconds(self) -> np.ndarray | None:
        return self.columns.get(SECONDS)

    @property
    def tested(self) -> bool:
        """False for a method that only estimates."""
        return not self.columns.keys() - {SECONDS} or not np.isnan(self.pvalues).all()

    @property
    def failed(self) -> np.ndarray:
        if self.tested:
            return self.done & np.isnan(self.pvalues)
        return np.isin(np.arange(len(self.done)), [note.run for note in self.notes if note.kind != "warning"])


@dataclass(frozen=True, slots=True)
class Record:
    """Runs `start` to `stop - 1`. docs/store.md describes the bytes of `payload`."""

    scenario: str
    method: str
    start: int
    stop: int
    payload: bytes

    @classmethod
    def of(
        cls,
        scenario: str,
        method: str,
        start: int,
        pvalues: np.ndarray,
        notes: Sequence[Note],
        grid: int,
        columns: Columns | None = None,
    ) -> Self:
        """P-values that are all multiples of 1 / `grid` are kept as whole numbers, which are far smaller."""
        listed = pvalues != 1
        values = pvalues[listed].astype("<f8")
        if np.array_equal(np.rint(values * grid) / grid, values):
            values = np.rint(values * grid).astype("<u8")
        else:
            grid = 0
        header: dict[str, Any] = {"grid": grid, "notes": notes}
        if columns := {key: column for key, column in (columns or {}).items() if not np.isnan(column).all()}:
            header["columns"] = list(columns)
            values = np.concatenate([values.view("<f8"), *columns.values()], dtype="<f8")
        parts = [json.dumps(header).encode() + b"\n", np.packbits(listed).tobytes()]
        parts += [plane.tobytes() for plane in values.view(np.uint8).reshape(-1, 8).T]
        packer = zlib.compressobj()
        # Each part has its own frequencies of bytes, so each gets its own Huffman code.
        payload = b"".join(packer.compress(part) + packer.flush(zlib.Z_BLOCK) for part in parts)
        return cls(scenario, method, start, start + len(pvalues), payload + packer.flush())

    def read(self) -> Answers:
        line, _, rest = zlib.decompress(self.payload).partition(b"\n")
        header, count = json.loads(line), self.stop - self.start
        bits, planes = np.split(np.frombuffer(rest, np.uint8), [-(-count // 8)])
        listed = np.unpackbits(bits, count=count).view(bool)
        values, further = np.split(planes.reshape(8, -1).T.ravel().copy().view("<f8"), [listed.sum()])
        pvalues = np.ones(count)
        pvalues[listed] = values.view("<u8") / header["grid"] if header["grid"] else values
        columns = dict(zip(map(tuple, header.get("columns", [])), further.reshape(-1, count), strict=True))
        return Answers(pvalues, [Note(*note) for note in header["notes"]], columns)


def gather(records: Iterable[Record], count: int) -> Runs:
    """The first `count` runs. Where records overlap, the earlier one counts."""
    done, pvalues, notes = np.zeros(count, dtype=bool), np.full(count, np.nan), []
    columns: Columns = {}
    places: dict[tuple[str, str], tuple[int, int]] = {}  # so that their order is that of the runs
    for record in records:
        span = slice(record.start, record.stop)
        if (new := ~done[span]).any():
            answers = record.read()
            pvalues[span][new] = answers.pvalues[: len(new)][new]
            for place, (key, values) in enumerate(answers.columns.items()):
                if key not in columns:
                    columns[key], places[key] = np.full(count, np.nan), (record.start, place)
                columns[key][span][new] = values[: len(new)][new]
                places[key] = min(places[key], (record.start, place))
            notes += [note for note in answers.notes if note.run < count and not done[note.run]]
            done[span] = True
    columns = {key: columns[key] for key in sorted(columns, key=places.__getitem__)}
    return Runs(done, pvalues, sorted(notes, key=lambda note: note.run), columns)


def covered(records: Iterable[Record]) -> list[range]:
    """The runs that these records hold, as few ranges as possible, in order."""
    spans: list[range] = []
    for record in sorted(records, key=lambda record: record.start):
        if spans and record.start <= spans[-1].stop:
            spans[-1] = range(spans[-1].start, max(spans[-1].stop, record.stop))
        else:
            spans.append(range(record.start, record.stop))
    return spans


def joined(records: Sequence[Record], grid: int) -> Iterator[Record]:
    """One method's records on one scenario, in the form that does not depend on how they were cut."""
    if len(records) == 1:
        yield from records
        return
    spans = covered(records)
    runs = gather(records, spans[-1].stop)
    for span in spans:
        notes = [note for note in runs.notes if note.run in span]
        part = slice(span.start, span.stop)
        columns = {key: values[part] for key, values in runs.columns.items()}
        first = records[0]
        yield Record.of(first.scenario, first.method, span.start, runs.pvalues[part], notes, grid, columns)
