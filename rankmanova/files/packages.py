"""The data files of R, SPSS and Stata. Labelled codes become categoricals, ordered by code."""

import warnings
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

import pandas as pd

from rankmanova.errors import InputError
from rankmanova.files.workbook import choose_table


def read_r(path: Path, table: str | None, columns: Sequence[str]) -> pd.DataFrame:
    rdata = _extra("rdata", "r")
    with warnings.catch_warnings(action="ignore"):  # about R classes, such as tibble, that add nothing here
        content = rdata.read_rds(path) if path.suffix.lower() == ".rds" else rdata.read_rda(path)
    objects = content if isinstance(content, dict) else {path.stem: content}
    frames = {
        str(name): each.rename(columns=str)
        for name, each in objects.items()
        if isinstance(each, pd.DataFrame)
    }
    return frames[choose_table({name: [list(frame)] for name, frame in frames.items()}, table, columns)]


def read_spss(path: Path) -> pd.DataFrame:
    """The values that the file declares missing are NaN."""
    pyreadstat = _extra("pyreadstat", "spss")
    frame, about = (pyreadstat.read_por if path.suffix.lower() == ".por" else pyreadstat.read_sav)(str(path))
    for name, labels in about.variable_value_labels.items():
        frame[name] = _labelled(frame[name], labels)
    return frame


def read_stata(path: Path) -> pd.DataFrame:
    with warnings.catch_warnings(action="ignore"):
        try:
            return pd.read_stata(path)
        except ValueError:  # two codes share a label, so only the codes tell them apart
            return pd.read_stata(path, convert_categoricals=False)


def _labelled(codes: pd.Series, labels: dict[Any, str]) -> pd.Series:
    """Numeric codes stay as they are unless each has a label of its own."""
    used = sorted(codes.dropna().unique())
    names = [labels.get(code) for code in used]
    if codes.dtype.kind not in "iuf" or None in names or len(set(names)) < len(names):
        return codes
    return codes.astype(pd.CategoricalDtype(used, ordered=True)).cat.rename_categories(names)


def _extra(module: str, extra: str) -> ModuleType:
    try:
        return import_module(module)
    except ImportError:
        raise InputError(
            f"This format needs the extra '{extra}'. Run 'pip install {module}', or save the data as CSV."
        ) from None
