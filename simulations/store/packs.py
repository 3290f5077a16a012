"""Records in a ZIP file, whose checksums reveal damage."""

import json
import zlib
from collections.abc import Iterable
from pathlib import Path
from typing import BinaryIO
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile, ZipInfo

from rankmanova.errors import InputError
from simulations.store.disk import FileInUse, patiently
from simulations.store.records import Record
from simulations.study.definition import Study

_INDEX, _PAYLOADS = "index.json", "payloads.bin"
_DAMAGE = (BadZipFile, zlib.error, EOFError, KeyError, TypeError, ValueError, RuntimeError, OSError)


def write_pack(file: BinaryIO, study: Study, records: Iterable[Record]) -> None:
    rows = []
    with ZipFile(file, "w") as pack:  # a bare ZipInfo has a fixed date, so equal results are equal bytes
        with pack.open(ZipInfo(_PAYLOADS), "w", force_zip64=True) as payloads:
            for record in records:
                payloads.write(record.payload)
                rows.append([record.scenario, record.method, record.start, record.stop, len(record.payload)])
        pack.writestr(ZipInfo(_INDEX), json.dumps({"of": _origin(study), "records": rows}), ZIP_DEFLATED)


def read_pack(path: Path, study: Study) -> list[Record]:
    """No records if there is no such file."""
    try:
        with patiently(lambda: ZipFile(path), path) as pack:
            index, payloads = json.loads(pack.read(_INDEX)), pack.read(_PAYLOADS)
        origin, records, end = index["of"], [], 0
        for scenario, method, start, stop, size in index["records"]:
            records.append(Record(scenario, method, start, stop, payloads[end : end + size]))
            end += size
    except FileNotFoundError:
        return []
    except FileInUse:
        raise InputError(f"Cannot read {path}: permission denied.") from None
    except _DAMAGE:
        raise InputError(
            f"{path} is damaged. Restore it from a copy, or delete it and run the study again, "
            "which computes the runs that it held."
        ) from None
    if origin != _origin(study):
        raise InputError(f"{path} belongs to another study. Move it away; `merge` combines folders.")
    return records


def _origin(study: Study) -> list[float]:
    return [study.seed, study.resamples, study.exact_up_to]
