"""Dates and times that are written so that their order is sure: 2024-03-01, 2024-03-01 08:30, 8:30."""

import re
from typing import Any

import pandas as pd

from rankmanova.files.numbers import MISSING

_DAY = r"\d{4}(-\d\d-|/\d\d/)\d\d"
_MOMENT = rf"{_DAY}([T ]\d\d:\d\d(:\d\d(\.\d+)?)?)?"
_SIXTY = r":[0-5]\d"
# A column keeps to one form: 59:30 beside 1:02:03, or a zone on some entries only, leaves the order open.
_DATES = re.compile(_MOMENT, re.ASCII), re.compile(rf"{_MOMENT} ?(Z|[+-]\d\d:?\d\d)", re.ASCII)
_CLOCKS = tuple(re.compile(rf"\d{{1,6}}{_SIXTY * parts}(\.\d+)?", re.ASCII) for parts in (1, 2))


def read_moments(texts: list[str], as_written: bool) -> Any:
    """An array of moments or durations, or None. `as_written` keeps the texts, as ordered categories."""
    given = [None if text.casefold() in MISSING else text for text in texts]
    form = next((form for form in _DATES + _CLOCKS if _all_match(form, given)), None)
    if form is None:
        return None
    if form in _DATES:
        values = pd.to_datetime(given, format="ISO8601", utc=form is _DATES[1], errors="coerce")
    else:
        seconds = [None if text is None else _seconds(text) for text in given]
        values = pd.to_timedelta(seconds, unit="s", errors="coerce")
    if values.isna().sum() > given.count(None):  # such as 2024-02-30
        return None
    # 1:30 may be minutes or hours: its order is sure, its length is not.
    if not as_written and form is not _CLOCKS[0]:
        return values.array
    codes, _ = pd.factorize(values, sort=True)
    spelling = dict(zip(codes.tolist(), given, strict=True))
    return pd.Categorical.from_codes(codes, [spelling[code] for code in range(codes.max() + 1)], ordered=True)


def _all_match(form: re.Pattern[str], texts: list[str | None]) -> bool:
    return any(texts) and all(form.fullmatch(text) for text in texts if text)


def _seconds(text: str) -> float:
    return sum(float(part) * 60**place for place, part in enumerate(reversed(text.split(":"))))
