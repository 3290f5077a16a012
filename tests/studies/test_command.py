"""`rankmanova-sim` as a user meets it."""

import csv
import io
import re
import subprocess
import sys
import sysconfig
from pathlib import Path

import numpy as np
import pytest

from simulations.data.generators import draw

TUTORIAL = Path(__file__).parents[2] / "docs" / "tutorial.md"


def rates(folder):
    return list(csv.DictReader(Path(folder, "rates.csv").read_text().splitlines()))


def test_help_loads_no_numerical_library():
    script = """
import contextlib, sys
from simulations.cli import main
for words in (["--help"], ["run", "--help"], ["check", "--help"]):
    with contextlib.suppress(SystemExit):
        main(words)
assert not {"numpy", "hydra", "joblib", "pandas"} & set(sys.modules)"""
    shown = subprocess.run([sys.executable, "-c", script], check=True, capture_output=True, text=True).stdout
    from simulations.catalog.offered import PACKAGED
    from simulations.study.places import packaged_studies

    assert {*PACKAGED, *packaged_studies(), "replay", "merge", "discard"} <= set(re.findall(r"[\w-]+", shown))


@pytest.mark.parametrize(
    "words",
    [
        "",
        "walk",
        "status",
        "status absent",
        "report absent",
        "check absent",
        "merge absent --out x",
        "example no.csv",
    ],
)
def test_a_wrong_call_gets_one_line(home, command, words):
    code, out, err = command(*words.split())
    assert (code, out, err.count("\n")) == (2, "", 1) and err.startswith("rankmanova-sim: error: ")


def test_shards_status_merge_and_discard(home, command):
    for part in ("1/2", "2/2"):
        code, out, err = command("run", "small.yaml", "--only", "d=3", "shift=0", f"shard={part}")
        assert code == 0 and "merge" in out and "100%" in err
    status = command("status", "results/small-shard-1-of-2")[1]
    assert (
        "unfinished" in status and re.search(r"wild +15 +15 +0 +0", status) and "wild 15, noisy 15" in status
    )

    code, out, _ = command("merge", "results/small-shard-*", "--out", "all")  # as cmd.exe passes it
    assert code == 0 and "report.html" in out and [row["runs"] for row in rates("all")] == ["30", "30"]
    assert "small: finished" in command("status", "all")[1]

    assert [command("discard", "all", *names)[0] for names in ([], ["absent"])] == [2, 2]
    assert "Discarded 30 p-values" in command("discard", "all", "noisy")[1]
    assert [row["method"] for row in rates("all") if row["runs"] != "0"] == ["wild"]


def test_status_lists_failures_with_a_run_to_replay(run, define, command):
    define("def shaky(groups, rng):\n    return 1 / int(groups[0][0, 0] < 1)")
    runs = (results := run("methods=[mine.py:shaky]", only=["d=1", "shift=0"])).runs(
        results.study.scenarios[0], "shaky"
    )
    status, first = command("status", "out")[1], runs.notes[0].run
    assert re.search(rf"shaky +30 +0 +{runs.failed.sum()} +0", status)
    assert f"ZeroDivisionError: division by zero (first in run {first} of n=(6, 8) d=1" in status
    code, out, _ = command("replay", "out", "--run", first, "--code", "mine.py")
    assert code == 0 and re.search("shaky +failed +failed", out) and "ZeroDivisionError" in out


def test_replay_gives_back_the_data_and_notices_another_result(run, home, command):
    results = run("runs=120", "pvalues=true")
    scenario, replay = (
        results.study.cells[-1].scenario,
        ["replay", "out", "--only", "d=3", "shift=1", "--run", 117],
    )
    code, out, _ = command(*replay)
    stored = results.runs(scenario, "wild").pvalues[117]
    assert code == 0 and re.search(f"wild +{stored:g} +{stored:g}", out) and "needs --code" in out
    table = np.loadtxt(io.StringIO(out.split("A,y1,y2,y3\n")[1]), delimiter=",")
    assert table[:, 0].tolist() == [1] * 6 + [2] * 8
    assert np.array_equal(table[:, 1:], draw(scenario, results.study.seed, range(120))[117])

    assert command(*replay, "--code", "mine.py", "--data", "run.csv")[0] == 0
    assert np.array_equal(np.loadtxt("run.csv", delimiter=",", skiprows=1), table)
    (home / "mine.py").write_text((home / "mine.py").read_text().replace("POWER = 2", "POWER = 1"))
    code, out, err = command(*replay, "--code", "mine.py")
    assert code == 1 and "differs" in out and "noisy has changed" in err

    for wrong, words in [
        (["replay", "out", "--run", 0], "--only d=1 shift=0"),
        ([*replay, "--run", 120], "from 0 to 119"),
        ([*replay, "--method", "noisy"], "--code"),
        ([*replay, "--code", "small.yaml"], "uses no function"),
    ]:
        code, _, err = command(*wrong)
        assert code == 2 and words in err


def test_the_tutorial_works_from_an_empty_folder_with_the_installed_command(tmp_path):
    page = TUTORIAL.read_text()
    files = dict(re.findall(r"Save this as `(\S+)`.*?```\w+\n(.*?)```", page, re.DOTALL))
    assert len(files) == 2 and sum(bool(line) for text in files.values() for line in text.splitlines()) <= 22
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    program, *arguments = re.search(r"^rankmanova-sim run .*", page, re.MULTILINE)[0].split()
    command = [Path(sysconfig.get_path("scripts"), program), *arguments, "runs=20", "jobs=1"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    (folder,) = (tmp_path / "results").iterdir()
    assert {row["method"] for row in rates(folder)} == {"rank_sum", "permutation", "wild", "pillai"}
    assert all((row["runs"], row["failures"]) == ("20", "0") for row in rates(folder))
    assert "rank_sum" in (folder / "report.html").read_text()
    assert "published" not in done.stdout  # two of its cells happen to be the paper's


def test_the_tutorials_notebook_gives_bias_coverage_level_and_power_in_twenty_lines(home):
    first = re.search(r"```python\n(.*?)```", TUTORIAL.read_text(), re.DOTALL)[1]
    assert sum(map(bool, first.splitlines())) <= 20
    exec(first.replace("runs=2000", "runs=200, jobs=1"), namespace := {"__name__": "__main__"})
    rates, performance = namespace["results"].rates, namespace["results"].performance
    level, power = rates.query("method == 'welch'").groupby("shift")["rate"].mean()
    assert level < 0.1 and power > 0.4
    for measure, expected in [("bias", 0), ("cover", 0.95)]:
        rows = performance[performance["measure"] == measure]
        assert len(rows) == 4 and (abs(rows["value"] - expected) < 4 * rows["mcse"]).all()
