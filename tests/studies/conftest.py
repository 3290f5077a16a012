"""A user's folder with a small study, and ways to run it."""

import copy
from pathlib import Path

import pytest

from simulations.cli import main
from simulations.loading import config
from simulations.loading.request import load_request
from simulations.running.runner import run_request

STUDY = """\
runs: 30
resamples: 99
jobs: 1
methods: [wild, mine.py:noisy]
grids:
  main:
    n: [[6, 8]]
    d: [1, 3]
    covariance: S1
    shift: [0, 1]
"""

FUNCTIONS = '''\
import numpy as np

POWER = 2


def noisy(groups, rng):
    """Depends on the data and on the generator, and costs next to nothing."""
    return (rng.random() / (1 + abs(groups[0].mean() - groups[1].mean()))) ** POWER


def uniform(sizes, d, rng, width=1):
    return [rng.uniform(0, width, (n, d)) for n in sizes]
'''


@pytest.fixture(scope="session")
def compose_once():
    """Hydra takes longer to compose these studies than they take to run."""
    compose, composed = config.compose_study, {}

    def compose_once(study, *others):
        key = repr((study, [file.read_bytes() for file in sorted(Path().rglob("*.[yY]*"))], others))
        if isinstance(study, Path) and study.is_absolute():
            return compose(study, *others)
        if key not in composed:
            composed[key] = compose(study, *others)
        return copy.deepcopy(composed[key])

    return compose_once


@pytest.fixture
def home(tmp_path, monkeypatch, compose_once):
    monkeypatch.setattr(config, "compose_study", compose_once)
    (tmp_path / "small.yaml").write_text(STUDY)
    (tmp_path / "mine.py").write_text(FUNCTIONS)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def run(home):
    """The study without its report."""

    def run(*settings, only=(), keep_stale=False):
        return run_request(load_request(["study=small", "out=out", *settings]), only, keep_stale)

    return run


@pytest.fixture
def define(home):
    """Add source code to the user's file."""

    def define(source):
        (home / "mine.py").write_text((home / "mine.py").read_text() + "\n\n" + source + "\n")

    return define


@pytest.fixture
def command(capsys):
    """The exit code, output and error output of `rankmanova-sim`."""

    def command(*arguments):
        capsys.readouterr()
        return main(list(map(str, arguments))), *capsys.readouterr()

    return command


@pytest.fixture
def contents(home):
    def contents(folder):
        files = (path for path in (home / folder).rglob("*") if path.is_file())
        return {str(path.relative_to(home / folder)): path.read_bytes() for path in files}

    return contents
