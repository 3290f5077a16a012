"""study.json: what a folder is meant to hold, and the libraries that computed it."""

import json
import platform
from dataclasses import asdict
from pathlib import Path
from typing import Any

from rankmanova.errors import InputError
from simulations.catalog.identity import from_format_1
from simulations.store.disk import MANIFEST, write_file
from simulations.study.definition import GridCell, Layout, Study
from simulations.study.scenario import Scenario, digest
from simulations.study.variant import Variant

FORMAT = 2
_LIBRARIES = ("rankmanova", "numpy", "scipy", "numba", "statsmodels", "joblib")


def installed_versions() -> dict[str, str]:
    from importlib.metadata import version

    return {"python": platform.python_version()} | {name: version(name) for name in _LIBRARIES}


def write_manifest(folder: Path, study: Study, versions: dict[str, str]) -> None:
    content = {"format": FORMAT, "versions": versions, **asdict(study)}
    content["checksum"] = digest(content)
    cells = ",\n  ".join(map(json.dumps, content.pop("cells")))
    lines = [f" {json.dumps(key)}: {json.dumps(value)}," for key, value in content.items()]
    write_file(folder / MANIFEST, "\n".join(["{", *lines, f' "cells": [\n  {cells}\n ]', "}\n"]).encode())


def read_manifest(folder: Path) -> tuple[Study, dict[str, str]]:
    path = folder / MANIFEST
    try:
        content = json.loads(path.read_bytes())
        newer = content["format"] > FORMAT
        intact = newer or content.pop("checksum") == digest(content)
    except (FileNotFoundError, NotADirectoryError):
        problem = f"holds no study: it has no {MANIFEST}" if folder.is_dir() else "is not a folder"
        raise InputError(f"{folder} {problem}. Give the folder that `run` wrote its results to.") from None
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    except (ValueError, KeyError, TypeError):
        newer = intact = False
    if newer:
        raise InputError(
            f"{folder} is stored in format {content['format']}, and this version reads up to {FORMAT}. "
            "Upgrade rankmanova."
        )
    if not intact:
        raise InputError(
            f"{path} is damaged or was edited. Restore it from a copy, or run the study in a new folder."
        )
    if content.pop("format") == 1:
        code, own = content["code"], content["own"]
        content["code"] = {name: from_format_1(code[name], name in own) for name in code}
    versions = content.pop("versions")
    return _study(content), versions


def _study(stored: dict[str, Any]) -> Study:
    parts: dict[str, Any] = {
        "alphas": tuple(stored["alphas"]),
        "methods": tuple(stored["methods"]),
        "cells": tuple(
            GridCell(**cell | {"scenario": Scenario.from_json(cell["scenario"])}) for cell in stored["cells"]
        ),
        "variants": {label: Variant(**one) for label, one in stored.get("variants", {}).items()},
        "tables": {name: Layout(**layout) for name, layout in stored["tables"].items()},
        "figures": {name: Layout(**layout) for name, layout in stored["figures"].items()},
    }
    return Study(**stored | parts)
