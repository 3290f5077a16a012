"""`read_table`: one way in for every file format."""

import os
import sys
from collections.abc import Collection, Sequence
from pathlib import Path

import pandas as pd

from rankmanova.errors import InputError
from rankmanova.files import packages
from rankmanova.files.decoding import decode
from rankmanova.files.delimited import find_separator, split_rows
from rankmanova.files.entries import typed_frame
from rankmanova.files.numbers import read_number
from rankmanova.files.sheet import collect
from rankmanova.files.workbook import sheet_rows
from rankmanova.names import locate
from rankmanova.notices import warn

_R, _SPSS, _STATA = (".rda", ".rdata", ".rds"), (".sav", ".zsav", ".por"), (".dta",)
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def read_table(
    file: str | os.PathLike[str],
    *,
    columns: Sequence[str] = (),
    factors: Sequence[str] = (),
    na: Sequence[str] = (),
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    skip_lines: Collection[int] = (),
    sheet: str | None = None,
) -> pd.DataFrame:
    """Read a CSV, TSV, xlsx, R, SPSS or Stata file; "-" is standard input.

    Encoding, separator, decimal mark and header are found out. Where the file leaves one of them open, an
    InputError or a warning names the option that settles it. Text files and sheets are indexed by line.

    Parameters
    ----------
    columns : list of str
        Read only these. They also point to the header, and to the right sheet.
    factors : list of str
        Columns that hold labels: 1.1 and 1.10 then stay apart.
    na : list of str
        More spellings of a missing value, for every column, such as ``["-99", "NA"]``.
    encoding, separator, decimal : str
        Such as ``"cp1250"``, ``";"`` and ``","``.
    skip_lines : list of int
        Lines to ignore, counted from 1.
    sheet : str
        The sheet of a workbook, or the data frame of an R file.
    """
    if decimal not in (None, ".", ","):
        raise InputError(f"The decimal mark must be '.' or ',', not {decimal!r}.")
    path = Path(file).expanduser()
    columns, factors, na = _texts(columns), _texts(factors), _texts(na)
    known = columns or factors
    try:
        if path.suffix.lower() in _R + _SPSS + _STATA:
            return _read_package_file(path, columns, na, sheet)
        content = sys.stdin.buffer.read() if file == "-" else path.read_bytes()
        if content.startswith(_OLD_EXCEL):
            raise InputError(
                "It is an old or password-protected Excel file. Save it as plain xlsx or as CSV."
            )
        text = None if content.startswith(_ZIP) else decode(content, encoding, known)
        if text is None:
            rows = sheet_rows(content, sheet, known, set(skip_lines))
        else:
            separator = find_separator(text, separator, known)
            rows = split_rows(text.lines(), separator, set(skip_lines))
        grid = collect(rows, columns, known)
        frame, remarks = typed_frame(grid, factors, na, decimal, separator)
    except InputError as error:
        raise InputError(f"{file}: {error}") from None
    except MemoryError:
        raise
    except Exception as error:  # each format's library has its own ways to fail on a damaged file
        if isinstance(error, OSError) and error.strerror:
            raise InputError(f"{file}: {error.strerror}. Check the path.") from None
        raise InputError(
            f"{file}: It is damaged, or in another format ({error}). Save it as CSV or xlsx."
        ) from error
    if text and text.guessed and (sample := _first_non_ascii(frame)):
        remarks.append(
            f"The file is not UTF-8. As {text.encoding} it has {sample!r}; "
            "if that is garbled, give --encoding."
        )
    warn(grid.remarks + remarks)
    return frame


def _texts(values: Sequence[object]) -> list[str]:
    return [values] if isinstance(values, str) else list(map(str, values))


def _read_package_file(
    path: Path, columns: Sequence[str], na: Sequence[str], sheet: str | None
) -> pd.DataFrame:
    path.open("rb").close()  # the same plain message for a wrong path, whatever the format
    suffix = path.suffix.lower()
    if suffix in _R:
        frame = packages.read_r(path, sheet, columns)
    else:
        frame = packages.read_spss(path) if suffix in _SPSS else packages.read_stata(path)
    if columns:
        frame = frame.iloc[:, list(dict.fromkeys(locate(columns, list(frame), "column")))]
    absent = [*na, *(number for number in map(read_number, na) if number is not None)]
    frame = frame.mask(frame.isin(absent)) if na else frame
    return frame.set_axis(pd.RangeIndex(1, len(frame) + 1))


def _first_non_ascii(frame: pd.DataFrame) -> str | None:
    texts = (value for _, column in frame.items() if column.dtype.kind == "O" for value in column.unique())
    return next((text for text in (*frame, *texts) if isinstance(text, str) and not text.isascii()), None)
