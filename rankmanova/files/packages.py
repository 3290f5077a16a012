"""The data files of SPSS, SAS, Stata and Arrow."""

import io
import subprocess
import sys
from collections.abc import Callable
from functools import partial

import pandas as pd

from rankmanova.core.limits import MAX_SUBJECTS, require_at_most
from rankmanova.files.extras import import_extra
from rankmanova.files.variables import Variable
from rankmanova.files.wanted import Wanted

TAKE_ENCODING = ("sav", "sas7bdat", "xpt")
_TRIAL = "metadataonly=True, output_format='dict'"


def _read_stat(function: str, extra: str, content: bytes, _: Wanted, encoding: str | None) -> list[Variable]:
    """The values that the file declares missing are NaN."""
    read = getattr(import_extra("pyreadstat", extra), function)
    if function in ("read_sav", "read_sas7bdat") and _crashes(function, content):
        raise ValueError("its list of variables cannot be read")
    frame, about = read(io.BytesIO(content), **({"encoding": encoding} if encoding else {}))
    return [
        Variable(name, values, about.variable_value_labels.get(name, {})) for name, values in frame.items()
    ]


def _crashes(function: str, content: bytes) -> bool:
    """A damaged list of variables can end the process inside pyreadstat, so another process tries first."""
    if not sys.executable or getattr(sys, "frozen", False):
        return False
    trial = (
        f"import io, sys, pyreadstat; pyreadstat.{function}(io.BytesIO(sys.stdin.buffer.read()), {_TRIAL})"
    )
    ended = subprocess.run([sys.executable, "-P", "-c", trial], input=content, capture_output=True)
    return ended.returncode not in (0, 1)  # 1 is an exception, which the real reading will raise again


def _read_stata(content: bytes, *_: object) -> list[Variable]:
    """pandas would apply the labels, but then the codes are lost, and one label used twice is an error."""
    with pd.read_stata(io.BytesIO(content), iterator=True, convert_categoricals=False) as reader:
        frame, labels = reader.read(), reader.value_labels()
        sets = [labels.get(name, {}) for name in reader._lbllist]
    return [
        Variable(name, values, own, True) for (name, values), own in zip(frame.items(), sets, strict=True)
    ]


def _read_arrow(kind: str, content: bytes, wanted: Wanted, _: object) -> list[Variable]:
    arrow, module = import_extra("pyarrow", "parquet"), import_extra(f"pyarrow.{kind}", "parquet")
    if kind == "parquet":
        file = module.ParquetFile(arrow.BufferReader(content))
        require_at_most(file.metadata.num_rows, MAX_SUBJECTS, "rows", "Use a sample of them.")
        names = file.schema_arrow.names
        table = file.read([names[place] for place in wanted.places(names)])
    else:
        table = module.open_file(arrow.BufferReader(content)).read_all()
    table.validate(full=True)
    whole = {arrow.int64(): pd.Int64Dtype(), arrow.uint64(): pd.UInt64Dtype()}  # exact beside gaps too
    return [
        Variable(
            name, None if arrow.types.is_nested(values.type) else values.to_pandas(types_mapper=whole.get)
        )
        for name, values in zip(table.column_names, table.columns, strict=True)
        if not name.startswith("__index_level_")
    ]


PACKAGES: dict[str, Callable[[bytes, Wanted, str | None], list[Variable]]] = {
    "sav": partial(_read_stat, "read_sav", "spss"),
    "por": partial(_read_stat, "read_por", "spss"),
    "sas7bdat": partial(_read_stat, "read_sas7bdat", "sas"),
    "xpt": partial(_read_stat, "read_xport", "sas"),
    "dta": _read_stata,
    "parquet": partial(_read_arrow, "parquet"),
    "feather": partial(_read_arrow, "ipc"),
}
