"""The cache of compiled kernels, and what importing the kernels leaves alone."""

import importlib
import os
import subprocess
import sys
from pathlib import Path

import numba
import pytest
from numba.experimental import jitclass

from rankmanova.kernels import compiler, machine_code

HEAD = "from rankmanova.kernels.compiler import kernel\n"
SOURCES = {
    "__init__": "",
    "constants": "STEP = 1\n",
    "inner": HEAD + "from .constants import (\n    STEP,\n)\n@kernel\ndef step(x):\n    return x + STEP\n",
    "outer": HEAD + "from toy import inner\n@kernel\ndef twice(x):\n    return 2 * inner.step(x)\n",
    "unrelated": "",
}


def forget():
    for name in [name for name in sys.modules if name.partition(".")[0] == "toy"]:
        del sys.modules[name]
    machine_code.cache_folders.cache_clear()
    machine_code.announce_compiling.cache_clear()


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Installs the toy package in a new folder, with some files changed, and gives its outer kernel."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))

    def install(**changed):
        package = tmp_path / f"site{len(list(tmp_path.iterdir()))}" / "toy"
        package.mkdir(parents=True)
        for name, source in (SOURCES | changed).items():
            (package / f"{name}.py").write_text(source)
        forget()
        monkeypatch.syspath_prepend(package.parent)
        return importlib.import_module("toy.outer").twice

    yield install
    forget()


def value_and_hit(twice):
    return twice(1), bool(twice.stats.cache_hits)


def test_code_is_shared_until_a_file_that_it_reaches_changes(install, tmp_path):
    assert value_and_hit(install()) == (4, False)
    assert value_and_hit(install(unrelated="changed = True")) == (4, True)
    assert value_and_hit(install(constants="STEP = 2")) == (6, False)
    assert value_and_hit(install()) == (4, True)
    assert max(len(str(path.relative_to(tmp_path / "cache"))) for path in tmp_path.rglob("*.nbc")) < 40


@pytest.mark.parametrize("damage", [lambda code: b"", lambda code: code[:500] + bytes(500) + code[1000:]])
def test_a_damaged_file_is_a_miss_and_is_replaced(install, tmp_path, damage):
    install()(1)
    for path in tmp_path.rglob("*.nbc"):
        path.write_bytes(damage(path.read_bytes()))
    assert value_and_hit(install()) == (4, False)
    assert value_and_hit(install()) == (4, True)


def test_read_only_folders_are_read_and_tried_once_each(install, monkeypatch):
    install()(1)
    attempts = []

    def refuse(path, _content):
        attempts.append(path)
        raise PermissionError

    monkeypatch.setattr(Path, "write_bytes", refuse)
    twice = install()
    assert value_and_hit(twice) == (4, True)
    assert twice(0.5) == 3
    assert len(attempts) == 3


@pytest.mark.parametrize("place", ["terminal", "notebook", "pipe"])
def test_a_person_hears_once_of_compiling(place, install, monkeypatch, capsys):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: place == "terminal")
    monkeypatch.delitem(sys.modules, "ipykernel", raising=False)
    if place == "notebook":
        monkeypatch.setitem(sys.modules, "ipykernel", sys)
    install()(1)
    install()(1)
    assert capsys.readouterr().err.count("Compiling") == (place != "pipe")


def test_the_users_own_numba_code_is_left_alone(install):
    install()(1)

    @jitclass([("x", numba.int64)])
    class Box:
        def __init__(self, x):
            self.x = x

    made = {}
    exec("def double(x): return 2 * x", made)
    assert numba.njit(made["double"])(Box(3).x) == compiler.kernel(made["double"])(3) == 6


def test_without_the_compiler_the_command_says_so_in_one_line(tmp_path):
    file = tmp_path / "data.csv"
    file.write_text("y,g\n" + "".join(f"{k},{'ab'[k % 2]}\n" for k in range(20)))
    command = [sys.executable, "-m", "rankmanova", file, "y ~ g"]
    done = subprocess.run(
        command, env=os.environ | {"NUMBA_DISABLE_JIT": "1"}, capture_output=True, text=True
    )
    assert done.returncode == 2
    assert done.stderr.count("\n") == 1 and "NUMBA_DISABLE_JIT" in done.stderr
