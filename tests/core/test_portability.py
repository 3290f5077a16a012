"""The kernels on a processor without wide vectors, where nothing can be written, and as they compile."""

import os
import subprocess
import sys
import tempfile

import numba
import pytest

from rankmanova.kernels import compiler

SCRIPT = """
import numpy as np
from rankmanova.core.projection import Projection
from rankmanova.engine.procedure import Procedure
from rankmanova.engine.batch import batch_pvalues
values = np.random.default_rng(0).normal(size=(4, 30, 3)).round(1)
two = Projection.across_groups([1, -1], 3)
for method in ("wild", "groupwise", "permutation"):
    print(batch_pvalues(values, (13, 17), two, Procedure(method), seeds=range(4)))
"""


def test_a_generic_processor_gives_the_same_p_values(capsys):
    exec(SCRIPT, {})
    generic = subprocess.run(
        [sys.executable, "-c", SCRIPT],
        env=os.environ | {"NUMBA_CPU_NAME": "generic"},
        capture_output=True,
        text=True,
        check=True,
    )
    assert generic.stdout == capsys.readouterr().out


@pytest.mark.parametrize("terminal", [True, False])
def test_only_a_terminal_hears_of_compiling_and_only_once(terminal, monkeypatch, capsys):
    def step(x):
        return x + 1

    step.__module__ = compiler.__name__
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    monkeypatch.setattr(compiler._ANNOUNCER, "done", False)
    assert numba.njit(step)(1) == numba.njit(step)(1.0) == 2
    assert capsys.readouterr().err.count("Compiling") == terminal


@pytest.fixture
def fresh_choice():
    compiler.cache_folder.cache_clear()
    yield
    compiler.cache_folder.cache_clear()


def test_kernels_compile_where_no_folder_is_writable(monkeypatch, fresh_choice):
    def refuse(**_):
        raise PermissionError

    monkeypatch.setattr(tempfile, "TemporaryFile", refuse)
    assert compiler.cache_folder() is None
    assert compiler.kernel(lambda x: x + 1)(1) == 2
