"""The p-values and notes of consecutive runs of one method on one scenario, compressed."""

import json
import zlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np


class Note(NamedTuple):
    """What went wrong in a run. `kind` is "error" or "nan", which are failures, or "warning"."""

    run: int
    kind: str
    message: str


@dataclass(frozen=True)
class Runs:
    """One entry a run. A p-value is NaN where the run failed or is not done."""

    done: np.ndarray
    pvalues: np.ndarray
    notes: list[Note]

    @property
    def failed(self) -> np.ndarray:
        return self.done & np.isnan(self.pvalues)


@dataclass(frozen=True, slots=True)
class Record:
    """Runs `start` to `stop - 1`. docs/studies.md describes the bytes of `payload`."""

    scenario: str
    method: str
    start: int
    stop: int
    payload: bytes

    @classmethod
    def of(
        cls, scenario: str, method: str, start: int, pvalues: np.ndarray, notes: Sequence[Note], grid: int
    ) -> Self:
        """P-values that are all multiples of 1 / `grid` are kept as whole numbers, which are far smaller."""
        listed = pvalues != 1
        values = pvalues[listed].astype("<f8")
        if np.array_equal(np.rint(values * grid) / grid, values):
            values = np.rint(values * grid).astype("<u8")
        else:
            grid = 0
        parts = [json.dumps({"grid": grid, "notes": notes}).encode() + b"\n", np.packbits(listed).tobytes()]
        parts += [plane.tobytes() for plane in values.view(np.uint8).reshape(-1, 8).T]
        packer = zlib.compressobj()
        # Each part has its own frequencies of bytes, so each gets its own Huffman code.
        payload = b"".join(packer.compress(part) + packer.flush(zlib.Z_BLOCK) for part in parts)
        return cls(scenario, method, start, start + len(pvalues), payload + packer.flush())

    def read(self) -> tuple[np.ndarray, list[Note]]:
        line, _, rest = zlib.decompress(self.payload).partition(b"\n")
        header, count = json.loads(line), self.stop - self.start
        bits, planes = np.split(np.frombuffer(rest, np.uint8), [-(-count // 8)])
        values = planes.reshape(8, -1).T.ravel().copy()
        pvalues = np.ones(count)
        pvalues[np.unpackbits(bits, count=count).view(bool)] = (
            values.view("<u8") / header["grid"] if header["grid"] else values.view("<f8")
        )
        return pvalues, [Note(*note) for note in header["notes"]]


def gather(records: Iterable[Record], count: int) -> Runs:
    """The first `count` runs. Where records overlap, the earlier one counts."""
    done, pvalues, notes = np.zeros(count, dtype=bool), np.full(count, np.nan), []
    for record in records:
        span = slice(record.start, record.stop)
        if (new := ~done[span]).any():
            values, own = record.read()
            pvalues[span][new] = values[: len(new)][new]
            notes += [note for note in own if note.run < count and not done[note.run]]
            done[span] = True
    return Runs(done, pvalues, sorted(notes, key=lambda note: note.run))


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
        pvalues = runs.pvalues[span.start : span.stop]
        yield Record.of(records[0].scenario, records[0].method, span.start, pvalues, notes, grid)
