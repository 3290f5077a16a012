"""Save a table in each format, with the libraries of that format."""

import bz2
import gzip
import lzma
import zipfile
from csv import QUOTE_NONNUMERIC

import pandas as pd
from pytest import importorskip


def rows_of(table):
    return [list(table), *table.astype(object).where(table.notna(), None).to_numpy().tolist()]


def xlsx(path, rows, merged=(), hidden=()):
    """`merged` has (first line, last line, first place, last place); `hidden` has lines."""
    book = importorskip("openpyxl").Workbook()
    for row in rows:
        book.active.append(row)
    for top, bottom, left, right in merged:
        book.active.merge_cells(start_row=top, end_row=bottom, start_column=left + 1, end_column=right + 1)
    for line in hidden:
        book.active.row_dimensions[line].hidden = True
    book.save(path)


def xls(path, rows, merged=(), hidden=()):
    importorskip("xlrd")
    xlwt = importorskip("xlwt")
    book = xlwt.Workbook()
    sheet = book.add_sheet("data")
    for line, row in enumerate(rows):
        for place, value in enumerate(row):
            dated = xlwt.easyxf(num_format_str="yyyy-mm-dd hh:mm") if hasattr(value, "isoformat") else None
            if value is not None:
                sheet.write(line, place, value, *filter(None, [dated]))
    sheet.merged_ranges.extend((top - 1, bottom - 1, left, right) for top, bottom, left, right in merged)
    for line in hidden:
        sheet.row(line - 1).hidden = True
    book.save(str(path))


def ods(path, rows, merged=(), hidden=()):
    importorskip("python_calamine")
    document, parts, text = (importorskip(f"odf.{name}") for name in ("opendocument", "table", "text"))
    book, sheet = document.OpenDocumentSpreadsheet(), parts.Table(name="data")
    spans = {(top, left): (bottom - top + 1, right - left + 1) for top, bottom, left, right in merged}
    for line, values in enumerate(rows, start=1):
        row = parts.TableRow(visibility="filter" if line in hidden else "visible")
        for place, value in enumerate(values):
            about = dict(
                zip(("numberrowsspanned", "numbercolumnsspanned"), spans.get((line, place), ()), strict=False)
            )
            if isinstance(value, str):
                about |= {"valuetype": "string"}
            elif hasattr(value, "year"):
                about |= {"valuetype": "date", "datevalue": value.isoformat()}
            elif hasattr(value, "hour"):
                about |= {"valuetype": "time", "timevalue": value.strftime("PT%HH%MM%SS")}
            elif value is not None:
                about |= {"valuetype": "float", "value": value}
            cell = parts.TableCell(**about)
            if value is not None:
                cell.addElement(text.P(text=str(value)))
            row.addElement(cell)
        sheet.addElement(row)
    book.spreadsheet.addElement(sheet)
    book.save(str(path))


def _zipped(table, path):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("export/table.csv", table.to_csv(index=False))
        archive.writestr("__MACOSX/export/._table.csv", b"\0\5")


def _packed(packer):
    return lambda table, path: path.write_bytes(packer.compress(table.to_csv(index=False).encode()))


def _for_r(table):
    return table.astype({name: "category" for name, column in table.items() if column.dtype.kind == "O"})


def _arrow(write):
    return lambda table, path: importorskip("pyarrow") and write(table, path)


WORKBOOKS = {"xlsx": xlsx, "xls": xls, "ods": ods}
WRITERS = {
    "csv": lambda table, path: table.to_csv(path, index=False),
    "tsv": lambda table, path: table.to_csv(path, sep="\t", na_rep="NA", encoding="utf-16"),
    "german.csv": lambda table, path: table.to_csv(
        path, sep=";", decimal=",", index=False, encoding="cp1252"
    ),
    "txt": lambda table, path: table.to_csv(path, sep=" ", index=False, quoting=QUOTE_NONNUMERIC),
    "csv.gz": _packed(gzip),
    "csv.bz2": _packed(bz2),
    "csv.xz": _packed(lzma),
    "zip": _zipped,
    "rds": lambda table, path: importorskip("rdata").write_rds(path, _for_r(table)),
    "RData": lambda table, path: importorskip("rdata").write_rda(path, {"trial": _for_r(table)}),
    "sav": lambda table, path: importorskip("pyreadstat").write_sav(table, str(path)),
    "zsav": lambda table, path: importorskip("pyreadstat").write_sav(table, str(path), compress=True),
    "xpt": lambda table, path: importorskip("pyreadstat").write_xport(table, str(path)),
    "dta": lambda table, path: table.to_stata(path, write_index=False, version=118),
    "old.dta": lambda table, path: table.to_stata(path, write_index=False, version=114),
    "parquet": _arrow(pd.DataFrame.to_parquet),
    "feather": _arrow(pd.DataFrame.to_feather),
} | {
    suffix: lambda table, path, write=write: write(path, rows_of(table))
    for suffix, write in WORKBOOKS.items()
}
