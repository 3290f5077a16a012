"""The one door for tables: whatever holds the data becomes a DataFrame of types that pandas knows well."""

import os
from collections.abc import Mapping, Sequence
from typing import Any

import narwhals.stable.v2 as nw
import numpy as np
import pandas as pd

from rankmanova.errors import InputError
from rankmanova.names import locate, matches

USAGE = "Call rank_manova('y1 + y2 ~ A', table), or give one array per group: rank_manova([x1, x2])."


def as_frame(data: Any) -> pd.DataFrame:
    """A table of pandas, polars, Arrow or the like, a dict of columns, or records."""
    if isinstance(data, pd.DataFrame):
        return data
    if isinstance(data, str | os.PathLike):
        raise InputError(f"The data must be a table, not a file's name. Pass read_table({str(data)!r}).")
    if data is None:
        raise InputError(f"A formula needs data. {USAGE}")
    try:
        if (table := _foreign_table(data)) is not None:
            return _from_narwhals(table)
        if isinstance(data, Mapping):
            return pd.DataFrame({name: as_column(column) for name, column in data.items()})
        data = as_column(data)
        return pd.DataFrame(data.to_pandas() if hasattr(data, "to_pandas") else data)
    except (TypeError, ValueError, OverflowError, nw.exceptions.NarwhalsError) as error:
        raise InputError(f"The data are not a table ({error}). Pass a DataFrame.") from None


def names_its_columns(data: Any) -> bool:
    if isinstance(data, np.ndarray):
        return data.dtype.names is not None
    if isinstance(data, list | tuple):
        return bool(data) and all(isinstance(row, Mapping) for row in data)
    return isinstance(data, Mapping) or hasattr(data, "columns")


def as_column(values: Any) -> Any:
    """A column of polars or Arrow as an array for pandas. Anything else stays what it is."""
    if _is_arrow(values, "Array"):
        import pyarrow as pa

        values = pa.chunked_array([values])
    if isinstance(values, pd.Series):
        return values
    series = nw.from_native(values, series_only=True, pass_through=True)
    return _array(series) if isinstance(series, nw.Series) else values


def headers_of(frame: pd.DataFrame) -> list[object]:
    """The names of the columns, then those of the index."""
    return [*frame.columns, *(name for name in frame.index.names if name is not None)]


def column_at(frame: pd.DataFrame, place: int) -> pd.Series:
    """By its place among the headers."""
    if place < frame.shape[1]:
        return plain(frame.iloc[:, place])
    level = [i for i, name in enumerate(frame.index.names) if name is not None][place - frame.shape[1]]
    return plain(pd.Series(frame.index.get_level_values(level).array, frame.index))


def find_columns(frame: pd.DataFrame, names: Sequence[str]) -> dict[str, pd.Series]:
    """The columns that were typed so. What is no column may be a level of the index."""
    found = matches(names, list(frame.columns))
    places = [
        own[0] if len(own) == 1 else locate([name], headers_of(frame), "column")[0]
        for name, own in zip(names, found, strict=True)
    ]
    if len(set(places)) < len(places):
        twice = next(name for name, place in zip(names, places, strict=True) if places.count(place) > 1)
        raise InputError(f"The formula spells the column {twice!r} in two ways. Name it once.")
    return {name: column_at(frame, place) for name, place in zip(names, places, strict=True)}


def plain(column: pd.Series) -> pd.Series:
    """Without the kinds of storage that pandas cannot group or sort: Arrow, sparse, big-endian."""
    dtype = column.dtype
    if isinstance(dtype, pd.ArrowDtype):
        return pd.Series(as_column(column.array.__arrow_array__()), column.index)
    if isinstance(dtype, pd.SparseDtype):
        return column.sparse.to_dense()
    if isinstance(dtype, np.dtype) and not dtype.isnative:
        return column.astype(dtype.newbyteorder("="))
    if dtype == np.float16:
        return column.astype(np.float32)
    return column


def _is_arrow(data: Any, kind: str) -> bool:
    arrow = nw.dependencies.get_pyarrow()  # None unless the user has imported it
    return arrow is not None and isinstance(data, getattr(arrow, kind))


def _foreign_table(data: Any) -> "nw.DataFrame[Any] | None":
    if _is_arrow(data, "RecordBatch") or _is_arrow(data, "RecordBatchReader"):
        return nw.from_arrow(data, backend="pyarrow")
    table = nw.from_native(data, pass_through=True)
    if isinstance(table, nw.LazyFrame):
        return table.collect()
    return table if isinstance(table, nw.DataFrame) else None


def _from_narwhals(table: "nw.DataFrame[Any]") -> pd.DataFrame:
    native = table.to_native()
    if table.implementation.is_pandas_like():
        return table.to_pandas()
    # An Arrow table that was a DataFrame remembers its index, and the order of its categories.
    origin = (native.schema.pandas_metadata if _is_arrow(native, "Table") else None) or {}
    arranged = {each["name"] for each in origin.get("columns", ()) if each["pandas_type"] == "categorical"}
    frame = pd.DataFrame({name: _array(table[name], name in arranged) for name in table.columns}, copy=False)
    index = [name for name in origin.get("index_columns", ()) if name in table.columns]
    return frame.set_index(index) if index else frame


def _array(series: "nw.Series[Any]", arranged: bool = False) -> Any:
    """Exact values, with their gaps. Categories without an order are text: theirs follows the rows."""
    dtype, gaps = series.dtype, series.is_null().to_numpy()
    if dtype in (nw.Categorical, nw.Enum):
        native = series.to_native()
        ordered = native.type.ordered if _is_arrow(native, "ChunkedArray") else dtype == nw.Enum
        if ordered or arranged:
            categories = [each for each in series.cat.get_categories().to_list() if each is not None]
            return pd.Categorical(series.to_list(), list(dict.fromkeys(categories)), ordered)
    whole = (dtype.is_integer() and dtype not in (nw.Int128, nw.UInt128)) or dtype == nw.Boolean
    if gaps.all() or not (whole or dtype.is_float() or dtype in (nw.Datetime, nw.Duration)):
        return np.fromiter(series.to_list(), object, len(gaps))
    present = series.drop_nulls().to_numpy()
    values = np.zeros(len(gaps), present.dtype)
    values[~gaps] = present
    if whole:
        masked = pd.arrays.BooleanArray if dtype == nw.Boolean else pd.arrays.IntegerArray
        return masked(values, gaps) if gaps.any() else values
    values[gaps] = np.nan if dtype.is_float() else "NaT"
    zone = getattr(dtype, "time_zone", None)
    return pd.array(values).tz_localize("UTC").tz_convert(zone) if zone else values
