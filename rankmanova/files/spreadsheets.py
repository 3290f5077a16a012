"""The three formats of workbooks. Their libraries give the values; the marks they omit come from the XML."""

import io
import re
import zipfile
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import islice
from typing import Any
from xml.etree.ElementTree import Element, iterparse

from rankmanova.errors import InputError
from rankmanova.files.extras import import_extra
from rankmanova.files.workbook import Marks, Worksheet

_MOST_ROWS = 2**20  # of a sheet, in Excel and LibreOffice
_MOST_CELLS = 10**8
_ANY_MARK = re.compile(rb"mergeCell|hidden=.[1t]|[<:]f[ >/]")
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_VALUE_TYPE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}value-type"


def open_xlsx(content: bytes) -> dict[str, Worksheet]:
    from openpyxl import load_workbook

    def values(sheet: Any) -> Iterator[Sequence[object]]:
        sheet.reset_dimensions()  # some programs state a wrong size, which would cut rows off
        return islice(sheet.iter_rows(values_only=True), _MOST_ROWS)

    book = load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    return {
        sheet.title: Worksheet(partial(values, sheet), partial(_xlsx_marks, sheet, content))
        for sheet in book.worksheets
    }


def _xlsx_marks(sheet: Any, content: bytes) -> Marks:
    from openpyxl.utils.cell import coordinate_to_tuple, range_boundaries

    archive, marks = zipfile.ZipFile(io.BytesIO(content)), Marks()
    xml = archive.read(sheet._worksheet_path)
    results: dict[tuple[int, int], str | None] = {}  # of the formulas
    line = 0
    for _, element in iterparse(io.BytesIO(xml)) if _ANY_MARK.search(xml) else ():
        if element.tag.endswith("}row"):
            line, column = int(float(element.get("r", line + 1))), 0
            if element.get("hidden") in ("1", "true"):
                marks.hidden.add(line)
            for cell in element:
                column = coordinate_to_tuple(cell.attrib["r"])[1] if "r" in cell.attrib else column + 1
                if cell.find("{*}f") is not None and cell.get("t") != "str":
                    results[line, column - 1] = cell.findtext("{*}v")
            element.clear()
        elif element.tag.endswith("}mergeCell"):
            column, first, _, last = range_boundaries(element.attrib["ref"])
            marks.merged[first, column - 1] = last
    # XlsxWriter saves 0 for every formula, and asks Excel to calculate when it opens the file.
    all_zero = set(results.values()) == {"0"} and b'fullCalcOnLoad="1"' in archive.read("xl/workbook.xml")
    for (line, place), result in results.items():
        if all_zero or not result:
            marks.uncalculated.setdefault(line, []).append(place)
    return marks


def open_xls(content: bytes) -> dict[str, Worksheet]:
    if "EncryptedPackage".encode("utf-16-le") in content:
        raise InputError("It is protected by a password. Save it without one.")
    xlrd = import_extra("xlrd", "xls")
    book = xlrd.open_workbook(
        file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )

    def value(cell: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_DATE:
            moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
            is_duration = book.format_map[book.xf_list[cell.xf_index].format_key].format_str.startswith("[h")
            return (
                moment - xlrd.xldate_as_datetime(0, book.datemode)
                if cell.value < 1 or is_duration
                else moment
            )
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    def values(sheet: Any) -> Iterator[Sequence[object]]:
        return (list(map(value, row)) for row in sheet.get_rows())

    def marks(sheet: Any) -> Marks:
        hidden = {row + 1 for row, about in sheet.rowinfo_map.items() if about.hidden}
        return Marks(hidden, {(first + 1, place): end for first, end, place, _ in sheet.merged_cells})

    return {sheet.name: Worksheet(partial(values, sheet), partial(marks, sheet)) for sheet in book.sheets()}


def open_ods(content: bytes) -> dict[str, Worksheet]:
    calamine = import_extra("python_calamine", "ods")
    marks = {}
    for _, element in iterparse(io.BytesIO(zipfile.ZipFile(io.BytesIO(content)).read("content.xml"))):
        if element.tag == f"{_TABLE}table":
            marks[element.get(f"{_TABLE}name")] = _ods_marks(element)
            element.clear()
    book = calamine.load_workbook(io.BytesIO(content))
    return {
        name: Worksheet(
            partial(book.get_sheet_by_name(name).to_python, skip_empty_area=False), partial(marks.pop, name)
        )
        for name in book.sheet_names
    }


def _ods_marks(table: Element) -> Marks:
    marks, line, width = Marks(), 1, 0
    for row in table.iter(f"{_TABLE}table-row"):
        place, lines = 0, range(line, line + int(row.get(f"{_TABLE}number-rows-repeated", 1)))
        for cell in row:
            if span := cell.get(f"{_TABLE}number-rows-spanned"):
                marks.merged[line, place] = line + int(span) - 1
            if cell.get(f"{_TABLE}formula") and not (cell.get(_VALUE_TYPE) or len(cell)):
                marks.uncalculated.setdefault(line, []).append(place)
            place += int(cell.get(f"{_TABLE}number-columns-repeated", 1))
            if cell.get(_VALUE_TYPE):
                width = max(width, place)
                if width * lines.stop > _MOST_CELLS:  # the library would ask for them all at once
                    raise InputError(f"A sheet spans more than {_MOST_CELLS:,} cells. Save the table as CSV.")
        if row.get(f"{_TABLE}visibility") in ("collapse", "filter"):
            marks.hidden.update(lines[:_MOST_ROWS])
        line = lines.stop
    return marks


WORKBOOKS: dict[str, Callable[[bytes], dict[str, Worksheet]]] = {
    "xlsx": open_xlsx,
    "xls": open_xls,
    "ods": open_ods,
}
