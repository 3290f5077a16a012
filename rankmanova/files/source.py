"""Get a file's bytes, unpack them, and tell their format."""

import bz2
import gzip
import io
import lzma
import os
import sys
import zipfile
from pathlib import Path, PurePosixPath
from typing import IO, Any, NamedTuple

import numpy as np

from rankmanova.core.limits import MAX_ARRAY_BYTES, MAX_SUBJECTS
from rankmanova.errors import InputError
from rankmanova.names import listing, locate

File = str | os.PathLike[str] | IO[bytes] | IO[str]

_ZIP = b"PK\x03\x04"
_PACKERS: dict[tuple[bytes, ...], Any] = {
    (b"\x1f\x8b",): gzip,
    tuple(b"BZh%d1AY&SY" % level for level in range(1, 10)): bz2,
    (b"\xfd7zXZ\x00",): lzma,
}
_SIGNATURES = {
    "R": (*(b"RD%c%d\n" % (form, version) for form in b"XAB" for version in (2, 3)), b"X\n\0\0\0"),
    "sav": (b"$FL2@(#)", b"$FL3@(#)"),
    "dta": (b"<stata_dta>",),
    "sas7bdat": (bytes(12) + b"\xc2\xea\x81\x60",),
    "xpt": (b"HEADER RECORD*******LIB",),
    "parquet": (b"PAR1\x15",),
    "feather": (b"ARROW1\0\0",),
    "xls": (b"\xd0\xcf\x11\xe0",),
}
# Some files of these formats have no signature.
_SUFFIXES = {".rds": "R", ".rda": "R", ".rdata": "R", ".por": "por", ".dta": "dta"}
_CHUNK = 2**22
_MOST_LAYERS = 3
_HEADER_LINES = 1000


class Source(NamedTuple):
    content: bytes
    format: str  # "text", "xlsx", "ods", "por", or a key of _SIGNATURES
    decoded: bool = False  # it came as text, and is UTF-8 now
    chosen: bool = False  # `member` picked it from an archive


def name_of(file: File) -> str:
    if isinstance(file, str | os.PathLike):
        return os.fsdecode(file)
    if not hasattr(file, "read"):
        raise InputError(f"Give a file's name or an open file to read, not a {type(file).__name__}.")
    return name if isinstance(name := getattr(file, "name", None), str) else "The file"


def load(file: File, member: str | None) -> Source:
    """`member` chooses among the files of an archive."""
    name, decoded, chosen = name_of(file), False, False
    if file == "-":
        content = _read(sys.stdin.buffer) if sys.stdin else b""
    elif isinstance(file, str | os.PathLike):
        try:
            with Path(name).expanduser().open("rb") as stream:
                content = _read(stream)
        except OSError as error:
            raise InputError(f"{error.strerror}. Check the path.") from None
    else:
        given = file.read()
        decoded = isinstance(given, str)
        content = _read(io.BytesIO(given.encode(errors="replace") if isinstance(given, str) else given))
    for _ in range(_MOST_LAYERS):
        if packer := next((each for marks, each in _PACKERS.items() if content.startswith(marks)), None):
            content = _read(packer.open(io.BytesIO(content)), packed=True)
            name = name.removesuffix(".gz").removesuffix(".bz2").removesuffix(".xz")
        elif content.startswith(_ZIP):
            archive = zipfile.ZipFile(io.BytesIO(content))
            if workbook := _workbook_format(archive):
                _require_unpackable(sum(each.file_size for each in archive.infolist()))
                return Source(content, workbook, chosen=chosen)
            name, chosen = _choose_member(archive, member)
            content = _read(archive.open(name), packed=True)
    if content[257:263] in (b"ustar\0", b"ustar ") and b"\0" in content[:100]:
        raise InputError("It is a tar archive. Unpack it first.")
    found = _signed_format(content) or _SUFFIXES.get(Path(name).suffix.lower(), "text")
    return Source(content, found, decoded, chosen)


def _signed_format(content: bytes) -> str | None:
    return next((name for name, signatures in _SIGNATURES.items() if content.startswith(signatures)), None)


def _read(stream: IO[bytes], packed: bool = False) -> bytes:
    """In pieces, to stop as soon as a limit is passed."""
    content, lines = io.BytesIO(), 0
    chunk = stream.read(_CHUNK)
    is_text = not (_signed_format(chunk) or chunk.startswith((_ZIP, *sum(_PACKERS, ()))))
    while chunk:
        content.write(chunk)
        lines += int(np.count_nonzero(np.frombuffer(chunk, np.uint8) == ord("\n"))) if is_text else 0
        if lines > MAX_SUBJECTS + _HEADER_LINES:
            raise InputError(f"It has more rows than the limit of {MAX_SUBJECTS:,}. Use a sample of them.")
        if packed:
            _require_unpackable(content.tell())
        chunk = stream.read(_CHUNK)
    return content.getvalue()


def _require_unpackable(size: int) -> None:
    if size > MAX_ARRAY_BYTES:
        raise InputError(
            f"It unpacks to more than {MAX_ARRAY_BYTES // 2**30} GiB. Save the table as plain CSV."
        )


def _workbook_format(archive: zipfile.ZipFile) -> str | None:
    names = archive.namelist()
    if "xl/workbook.bin" in names or any(name.endswith(".iwa") for name in names):
        raise InputError("It is a binary Excel workbook or a Numbers file. Save it as xlsx or CSV.")
    return "xlsx" if "[Content_Types].xml" in names else "ods" if "content.xml" in names else None


def _choose_member(archive: zipfile.ZipFile, given: str | None) -> tuple[str, bool]:
    """Its name, and whether there was a choice. What macOS adds to an archive does not count."""
    files = [each for each in archive.infolist() if not each.is_dir()]
    names = [each.filename for each in files if not PurePosixPath(each.filename).name.startswith(".")]
    if any(each.flag_bits & 1 for each in files):
        raise InputError("It is an archive with a password. Unpack it first.")
    if len(names) == 1:
        return names[0], False
    if given is None:
        raise InputError(f"It holds the files {listing(names)}. Say which is meant (--sheet), or unpack it.")
    return names[locate([given], names, "file in the archive called")[0]], True
