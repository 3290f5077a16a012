"""rates.csv and performance.csv as DataFrames, straight from the store."""

import math

import pandas as pd

from simulations.reporting.arrangement import is_number
from simulations.reporting.csv_files import Listing, performance_sheet, rates_sheet
from simulations.reporting.summary import summarize
from simulations.store.folder import Results
from simulations.study.values import as_text


def rates_frame(results: Results) -> pd.DataFrame:
    return _frame(rates_sheet(summarize(results)))


def performance_frame(results: Results) -> pd.DataFrame:
    return _frame(performance_sheet(summarize(results)))


def _frame(sheet: Listing) -> pd.DataFrame:
    frame = pd.DataFrame(sheet.rows, columns=sheet.header)
    for axis in sheet.header[: sheet.axes]:
        frame[axis] = _typed(frame[axis].tolist())
    return frame


def _typed(texts: list[str]) -> list[str] | list[bool] | list[float]:
    """Numbers and truth values become such. A label like 007 or 1.10 stays text."""
    given = set(texts) - {""}
    if given <= {"true", "false"} and "" not in texts:
        return [text == "true" for text in texts]
    if not given or not all(is_number(text) and as_text(_value(text)) == text for text in given):
        return texts
    return [_value(text) if text else math.nan for text in texts]


def _value(text: str) -> float:
    return int(text) if text.removeprefix("-").isdigit() else float(text)
