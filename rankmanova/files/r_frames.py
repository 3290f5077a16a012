"""The data frames of an R file. Nothing else in it is converted, so nothing else can stand in the way."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
from rdata.parser import CharFlags, RObjectType

from rankmanova.files.r_stream import pairs, parse_objects
from rankmanova.files.variables import Variable
from rankmanova.files.wanted import choose_table

_NUMBERS = (RObjectType.LGL, RObjectType.INT, RObjectType.REAL)
_UNITS = {"secs": "s", "mins": "m", "hours": "h", "days": "D", "weeks": "W"}


def read_r(content: bytes, table: str | None, columns: Sequence[str], encoding: str | None) -> list[Variable]:
    objects, declared = parse_objects(content)
    r = _Converter(encoding or declared)
    named = {r.symbol(tag) if tag else "data": each for tag, each in objects}
    if len(named) == 1 and not r.is_frame(only := objects[0][1]) and only.info.type is RObjectType.VEC:
        named = dict(zip(r.attribute(only, "names"), only.value, strict=False))  # a list of tables
    frames = {name: each for name, each in named.items() if r.is_frame(each)}
    heads = {name: [[column or "" for column in r.attribute(each, "names")]] for name, each in frames.items()}
    variables = list(r.columns(frames[choose_table(heads, table, columns)]))
    if len({len(each.values) for each in variables if each.values is not None}) > 1:
        raise ValueError("its columns differ in length")
    return variables


class _Converter:
    def __init__(self, encoding: str | None) -> None:
        self.encoding = encoding

    def text(self, char: Any) -> str | None:
        """R marks some texts with their encoding, and a newer file names that of the others."""
        if char.value is None:
            return None
        marked = (
            "utf-8"
            if char.info.gp & CharFlags.UTF8
            else "cp1252"
            if char.info.gp & CharFlags.LATIN1
            else None
        )
        for encoding in filter(None, (marked, self.encoding, "utf-8", "cp1252")):
            try:
                return char.value.decode(encoding)
            except (UnicodeError, LookupError):
                continue
        return char.value.decode("latin-1")

    def symbol(self, tag: Any) -> str:
        return self.text((tag.referenced_object or tag).value) or ""

    def vector(self, node: Any) -> Any:
        return list(map(self.text, node.value)) if node.info.type is RObjectType.STR else node.value

    def attributes(self, node: Any) -> dict[str, Any]:
        return {self.symbol(tag): value for tag, value in pairs(node.attributes)}

    def attribute(self, node: Any, name: str) -> Any:
        found = self.attributes(node).get(name)
        return () if found is None or found.value is None else self.vector(found)

    def is_frame(self, node: Any) -> bool:
        return node.info.type is RObjectType.VEC and "data.frame" in self.attribute(node, "class")

    def columns(self, frame: Any, prefix: str = "") -> Iterator[Variable]:
        """A matrix or a frame inside gives the columns that R prints for it: m.1, m.2."""
        for own, node in zip(self.attribute(frame, "names"), frame.value, strict=True):
            name, shape = f"{prefix}{own or ''}", self.attribute(node, "dim")
            if self.is_frame(node):
                yield from self.columns(node, f"{name}.")
            elif node.info.type not in (*_NUMBERS, RObjectType.STR) or len(shape) > 2:
                yield Variable(name, None)
            elif len(shape) < 2 or shape[1] == 1:
                yield Variable(name, self.values(node), self.labels(node))
            else:
                values, named = self.values(node), self.attribute(node, "dimnames")
                parts = (self.vector(named[1]) if named else None) or range(1, shape[1] + 1)
                for k, part in enumerate(parts):
                    yield Variable(f"{name}.{part}", values.iloc[k * shape[0] : (k + 1) * shape[0]])

    def values(self, node: Any) -> pd.Series:
        classes, raw = self.attribute(node, "class"), self.vector(node)
        if node.info.type is RObjectType.STR:
            return self.without_declared(node, pd.Series(raw, dtype="string"))
        numbers, gaps = np.ma.getdata(raw), np.ma.getmaskarray(raw)
        if "factor" in classes:
            levels = self.attribute(node, "levels")
            kept = [level for level in dict.fromkeys(levels) if level is not None]  # addNA makes NA a level
            codes = np.array([-1, *pd.Index(kept, dtype=object).get_indexer(levels)])[
                np.where(gaps, 0, numbers)
            ]
            return pd.Series(pd.Categorical.from_codes(codes, kept, ordered="ordered" in classes))
        if "integer64" in classes:  # bit64 keeps them in the bits of doubles
            numbers = numbers.view(np.int64)
            gaps = numbers == np.iinfo(np.int64).min
        if numbers.dtype.kind == "f":
            values = pd.Series(np.where(np.isnan(numbers), np.nan, numbers))  # R's NA is a signalling NaN
        else:
            masked = pd.arrays.BooleanArray if numbers.dtype == bool else pd.arrays.IntegerArray
            values = pd.Series(masked(numbers, gaps))
        return self.as_moments(node, classes, self.without_declared(node, values))

    def as_moments(self, node: Any, classes: Sequence[str], values: pd.Series) -> pd.Series:
        """What pandas cannot hold stays a number, which ranks alike."""
        try:
            if "Date" in classes:
                return pd.to_datetime(values.astype(float), unit="D")
            if "POSIXct" in classes:
                moments = pd.to_datetime(values.astype(float), unit="s", utc=True)
                return moments.dt.tz_convert(next(iter(self.attribute(node, "tzone")), "") or "UTC")
            if "difftime" in classes:
                return pd.to_timedelta(values.astype(float), unit=_UNITS[self.attribute(node, "units")[0]])
        except (ValueError, KeyError, OverflowError):
            pass
        return values

    def without_declared(self, node: Any, values: pd.Series) -> pd.Series:
        """haven keeps the values that SPSS declares missing, and notes them beside the column."""
        if len(codes := self.attribute(node, "na_values")):
            values = values.mask(values.isin(list(codes)))
        if len(span := self.attribute(node, "na_range")):
            values = values.mask(values.between(*span).fillna(False).astype(bool))
        return values

    def labels(self, node: Any) -> dict[Any, str]:
        codes = self.attributes(node).get("labels")
        if codes is None or codes.info.type not in _NUMBERS:
            return {}
        named = zip(codes.value.tolist(), self.attribute(codes, "names"), strict=False)
        return {code: label for code, label in named if label}
