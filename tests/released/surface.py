"""List the public surface of the rankmanova that Python imports, one fact a line.

0.1.0.txt is this program's output in a checkout of that release (06d333d), and never changes:

    python path/to/surface.py > 0.1.0.txt
"""

import argparse
import contextlib
import csv
import inspect
import io
import json
import tempfile
import warnings
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd
import yaml

import rankmanova
import simulations
from rankmanova.cli import main as analysis_command
from simulations.cli import main as study_command

# Each documented axis, kind of distribution and covariance, and way to call the user's own code.
STUDY = """\
runs: 4
resamples: 19
jobs: 1
alpha: [0.05, 0.1]
methods: [wild, "own.py:own_test"]
distributions: {likert: {family: ordinal, probabilities: [0.2, 0.5, 0.3]}, heavy: {family: t, df: 4}}
covariances: {own: {matrix: [[1, 0.3], [0.3, 1]]}, fading: {autoregressive: 0.2}, even: {exchangeable: 0.2}}
grids:
  crossed: {design: 2x2, term: "A:B", d: 2, n: 5, m: 1, distribution: likert, covariance: own, label: x}
  shifted: {d: 2, n1: 5, n2: 6, var2: 2, shift: [0, 1], distribution: heavy, covariance: [fading, even]}
  own: {generator: "own.py:own_data", width: 2, n: [[5, 6]], d: 2, holds: true, table: t}
"""
OWN_CODE = """\
def own_test(groups, rng, hypothesis, resamples):
    return rng.random()

def own_data(sizes, d, rng, width):
    return [rng.uniform(0, width, (n, d)) for n in sizes]
"""


def arguments(name, function):
    yield f"name {name}"
    for place, each in enumerate(inspect.signature(function).parameters.values()):
        if each.kind is each.VAR_POSITIONAL:
            yield f"argument {name} *"
            continue
        if each.kind is not each.KEYWORD_ONLY:
            yield f"argument {name} {each.name} at {place}"
        yield f"argument {name} {each.name}"
        if each.default is not each.empty:
            yield f"default {name} {each.name} = {each.default!r}"


def members(name, value):
    for member in dir(value):
        if not member.startswith("_") or member == "_repr_html_":
            found = getattr(value, member)
            yield from arguments(f"{name}.{member}", found) if inspect.ismethod(found) else ()
            yield f"name {name}.{member}"
            if isinstance(found, pd.DataFrame):
                yield f"columns {name}.{member}: index {list(found.index.names)}, {list(found.columns)}"


def keys(name, value):
    if isinstance(value, dict):
        for key, item in value.items():
            yield f"key {name}.{key}"
            yield from keys(f"{name}.{key}", item)
    elif isinstance(value, list):
        for item in value:
            yield from keys(f"{name}[]", item)


def flags(name, parser):
    positionals = (action for action in parser._actions if not action.option_strings)
    for place, action in enumerate(positionals):
        if isinstance(action, argparse._SubParsersAction):
            for command, own in action.choices.items():
                yield f"command {name} {command}"
                yield from flags(f"{name} {command}", own)
        else:
            yield f"flag {name}: a word at {place}"
    for action in parser._actions:
        for flag in action.option_strings:
            yield f"flag {name} {flag}" + ("" if action.nargs == 0 else " VALUE")
            yield from [f"flag {name} {flag} VALUE ..."] * (action.nargs in ("+", "*"))
            yield from (f"flag {name} {flag} {choice}" for choice in action.choices or ())


def parser_of(command):
    with mock.patch.object(argparse.ArgumentParser, "print_help", autospec=True) as print_help:
        with contextlib.suppress(SystemExit):
            command(["--help"])
        return print_help.call_args.args[0]


def printed(command, *words):
    with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.redirect_stderr(io.StringIO()) as err:
        code = command(list(words))
    assert code == 0, err.getvalue()
    return out.getvalue()


def names_and_flags():
    for package in (rankmanova, simulations):
        for name in package.__all__:
            found, dotted = getattr(package, name), f"{package.__name__}.{name}"
            yield from arguments(dotted, found) if inspect.isfunction(found) else [f"name {dotted}"]
    yield from flags("rankmanova", parser_of(analysis_command))
    yield from flags("rankmanova-sim", parser_of(study_command))


def analyses():
    rng = np.random.default_rng(0)
    table = pd.DataFrame({"A": ["a", "b", "c"] * 20, "B": ["u", "v"] * 30})
    table["y"], table["z"] = 9 * (table["A"] == "c") + rng.normal(size=60), rng.normal(size=60)
    table.loc[0, "z"] = np.nan
    result = rankmanova.rank_manova("y + z ~ A * B", table, method="wild", n_resamples=999, rng=1)
    for name, value in {
        "result": result,
        "outcomes": result.compare_outcomes("A"),
        "pairs": result.compare_pairs("A", within="B"),
        "outcomes-pairs": result.compare_hierarchically("A", first="outcomes"),
        "pairs-outcomes": result.compare_hierarchically("A", first="pairs"),
        "simple": result.simple_effects("A", within="B"),
        "intervals": result.intervals(),
        "pair-intervals": result.intervals("pairs", term="A"),
        "own-intervals": result.intervals({"own": [1, -1, 0, 0, 0, 0]}),
        "region": result.region("A"),
    }.items():
        yield from members(name, value)
        yield from keys(name, value.to_dict())
    table.to_csv("table.csv", index=False)
    more = "--method wild --resamples 99 --term A --posthoc pairs --intervals pairs --region --json"
    yield from keys("--json", json.loads(printed(analysis_command, "table.csv", "y ~ A * B", *more.split())))


def studies():
    Path("study.yaml").write_text(STUDY)
    Path("own.py").write_text(OWN_CODE)
    printed(study_command, "run", "study=study.yaml", "out=out")
    settings = yaml.safe_load(Path("out/config.yaml").read_text(encoding="utf-8"))
    yield from (f"setting {key}" for key in settings)
    for kind in ("distributions", "covariances"):
        yield from (f"setting {kind}.{name}" for name in settings[kind])
    root = Path(simulations.__file__).parent
    configs = root / "configs" if (root / "configs").is_dir() else root.parent / "configs"
    yield from (f"config {path.relative_to(configs).as_posix()}" for path in configs.rglob("*.yaml"))
    for path in Path("out").rglob("*.*"):
        yield f"file {path.as_posix()}"
        if path.suffix == ".csv":
            with path.open(encoding="utf-8-sig") as file:
                yield f"columns {path.as_posix()}: {next(csv.reader(file))}"
    results = simulations.open_results("out")
    cell = results.study.cells[0]
    runs = results.runs(cell.scenario, "wild")
    yield from arguments("results.runs", results.runs)
    for name, value, documented in (
        ("study", results.study, ("cells", "exact_up_to")),
        ("cell", cell, ("axes", "scenario")),
        ("runs", runs, ("done", "failed", "pvalues", "notes")),
    ):
        yield from (f"name {name}.{member}" for member in documented if hasattr(value, member))


def surface():
    quiet = warnings.catch_warnings(action="ignore")
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder), quiet:
        return sorted({*names_and_flags(), *analyses(), *studies()})


if __name__ == "__main__":
    print(*surface(), sep="\n")
