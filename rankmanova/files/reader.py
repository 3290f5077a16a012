"""`read_table`: one way in for every file format."""

import warnings
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace

import pandas as pd

from rankmanova.errors import InputError, is_whole
from rankmanova.files.decoding import decode, require_encoding
from rankmanova.files.delimited import find_separator, quoted_lines, split_rows
from rankmanova.files.entries import typed_frame
from rankmanova.files.extras import import_extra
from rankmanova.files.header import find_header
from rankmanova.files.packages import PACKAGES, TAKE_ENCODING
from rankmanova.files.regular import read_regular
from rankmanova.files.sheet import FilledRows, collect, unnamed_columns
from rankmanova.files.source import File, Source, load, name_of
from rankmanova.files.spreadsheets import WORKBOOKS
from rankmanova.files.variables import variables_frame
from rankmanova.files.wanted import Wanted
from rankmanova.files.workbook import judge_marks, sheet_rows
from rankmanova.notices import warn

Reading = tuple[pd.DataFrame, list[str]]  # a table, and what its reader should know


@dataclass(frozen=True)
class Hints:
    """What the user says about a file: the options of `read_table`."""

    na: Sequence[str] = ()
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    skip_lines: Collection[int] = ()
    sheet: str | None = None


def read_table(
    file: File,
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
    """Read a table from text, a workbook, or a file of R, SPSS, Stata, SAS or Arrow, compressed or not.

    Encoding, separator, decimal mark and header are found out. Where the file leaves one of them open, an
    InputError or a warning names the option that settles it. Text files and sheets are indexed by line.

    Parameters
    ----------
    file : path or open file
        "-" is standard input.
    columns : list of str
        Read only these. They also point to the header, and to the right sheet.
    factors : list of str
        Columns that hold labels: 1.1 and 1.10 then stay apart.
    na : list of str
        More values that mean missing, in every column, such as ``["-99", "Refused"]``. Each matches a code
        or its label; one that matches nothing draws a warning.
    encoding, separator, decimal : str
        Such as ``"cp1250"``, ``";"`` and ``","``.
    skip_lines : list of int
        Lines to ignore, counted from 1.
    sheet : str
        The sheet of a workbook, the data frame of an R file, or the file in a ZIP archive.

    Examples
    --------
    >>> from io import StringIO
    >>> read_table(StringIO("arm;pain\\nA;1,5\\nB;-99\\n"), na=[-99])["pain"].tolist()
    [1.5, nan]
    """
    lines = _items(skip_lines)
    if not all(is_whole(line) and line > 0 for line in lines):
        raise InputError("The option 'skip_lines' takes the numbers of lines, counted from 1: [1, 3].")
    hints = Hints(_texts(na), encoding, separator, decimal, set(lines), sheet)
    frame, remarks = read_file(file, Wanted(_texts(columns), _texts(factors)), hints)
    warn(remarks)
    return frame


def read_file(file: File, wanted: Wanted, hints: Hints) -> Reading:
    name = name_of(file)
    try:
        if hints.decimal not in (None, ".", ","):
            raise InputError(f"The decimal mark must be '.' or ',', not {hints.decimal!r}.")
        if hints.encoding is not None:
            require_encoding(hints.encoding)
        source = load(file, hints.sheet)
        hints, idle = _applicable(hints, source)
        if source.format == "text":
            frame, remarks = _read_text(source, wanted, hints)
        else:
            with warnings.catch_warnings(action="ignore"):  # the libraries', about parts that hold no data
                read = _read_workbook if source.format in WORKBOOKS else _read_variables
                frame, remarks = read(source, wanted, hints)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    except MemoryError:
        raise InputError(f"{name}: There is not enough memory to read it, or it is damaged.") from None
    except Exception as error:  # each format's library has its own ways to fail on a damaged file
        cause = str(error)[:200] or type(error).__name__
        raise InputError(
            f"{name}: It is damaged, or in another format ({cause}). Save it as CSV or xlsx."
        ) from error
    return frame, idle + remarks


def _applicable(hints: Hints, source: Source) -> tuple[Hints, list[str]]:
    """The hints that mean something for this format, and a remark on each of the others."""
    kind = source.format
    applies = {
        "encoding": kind in ("text", "R", *TAKE_ENCODING) and not source.decoded,
        "separator": kind == "text",
        "decimal": kind in ("text", *WORKBOOKS),
        "sheet": kind in ("R", *WORKBOOKS) or source.chosen,
    }
    idle = [name for name, used in applies.items() if not used and getattr(hints, name) is not None]
    spent = dict.fromkeys([*idle, *["sheet"] * source.chosen])
    return replace(hints, **spent), [f"--{name} has no effect on this kind of file." for name in idle]  # type: ignore[arg-type]


def _read_text(source: Source, wanted: Wanted, hints: Hints) -> Reading:
    text, skip = decode(source.content, hints.encoding, wanted.known), hints.skip_lines
    separator = find_separator(text, hints.separator, wanted.known)
    rows = FilledRows(split_rows(text, separator, skip))
    header = find_header(rows.head, wanted.known, separator, quoted_lines(text))
    regular = read_regular(
        text.content, rows.head[header.end :], header, wanted, separator, hints.decimal, skip
    )
    sheet, decimal = regular or (collect(rows, header, wanted), hints.decimal)
    frame, remarks = typed_frame(sheet, hints.na, decimal, separator)
    if text.guess and (sample := _first_non_ascii(frame)):
        remarks.append(
            f"The file is not UTF-8. As {text.guess} it has {sample!r}; if that is garbled, give --encoding."
        )
    if skip:
        remarks += _beyond(skip, sum(1 for _ in text.lines()))
    unnamed = [] if wanted.columns else unnamed_columns(rows, header)
    return frame, header.remarks + unnamed + sheet.remarks + remarks


def _read_workbook(source: Source, wanted: Wanted, hints: Hints) -> Reading:
    book = WORKBOOKS[source.format](source.content)
    found, marks = sheet_rows(book, hints.sheet, wanted.known, hints.skip_lines)
    rows = FilledRows(found)
    header = find_header(rows.head, wanted.known, None, ())
    sheet = collect(rows, header, wanted)
    hidden = judge_marks(sheet, marks, wanted.columns)
    frame, remarks = typed_frame(sheet, hints.na, hints.decimal, None)
    unnamed = [] if wanted.columns else unnamed_columns(rows, header)
    return frame, unnamed + hidden + sheet.remarks + remarks + _beyond(hints.skip_lines, marks.last_line)


def _read_variables(source: Source, wanted: Wanted, hints: Hints) -> Reading:
    if source.format == "R":
        import_extra("rdata", "r")
        from rankmanova.files.r_frames import read_r

        variables = read_r(source.content, hints.sheet, wanted.known, hints.encoding)
    else:
        variables = PACKAGES[source.format](source.content, wanted, hints.encoding)
    frame, remarks = variables_frame(variables, wanted, hints.na, hints.skip_lines)
    n_rows = max(len(each.values) for each in variables if each.values is not None)
    return frame, remarks + _beyond(hints.skip_lines, n_rows)


def _beyond(skip: Collection[int], last: int) -> list[str]:
    past = min((line for line in skip if line > last), default=None)
    return [f"--skip-lines names line {past}, but the last is {last}."] if past else []


def _items(given: object) -> list:
    return (
        list(given)
        if isinstance(given, Iterable) and not isinstance(given, str)
        else [given] * (given is not None)
    )


def _texts(given: object) -> list[str]:
    return list(map(str, _items(given)))


def _first_non_ascii(frame: pd.DataFrame) -> str | None:
    texts = (value for _, column in frame.items() if column.dtype.kind == "O" for value in column.unique())
    return next((text for text in (*frame, *texts) if isinstance(text, str) and not text.isascii()), None)
