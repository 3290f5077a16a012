"""The `rankmanova` command."""

import io
import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from rankmanova import rank_manova

FORMULA = "y1 + y2 ~ A * B"
QUICK = ["trial.csv", FORMULA, "--method", "wild", "--resamples", "499", "--seed", "1"]
COMMAND = [sys.executable, "-m", "rankmanova"]


@pytest.fixture
def result(trial):
    return rank_manova(FORMULA, trial, method="wild", n_resamples=499, rng=1)


def test_results_go_to_standard_output_and_warnings_to_standard_error(command, result):
    code, out, err = command(*QUICK)
    assert (code, out) == (0, result.to_text(warnings=False) + "\n")
    assert err == f"rankmanova: warning: {result.warnings[0]}\n"


def test_json_has_the_promised_fields(command, result):
    content = json.loads(command(*QUICK, "--json").out)
    assert content == result.to_dict()
    assert [test["term"] for test in content["tests"]] == ["A", "B", "A:B"]
    assert set(content["tests"][0]) == {"term", "statistic", "pvalue"}
    effect = result.effects.loc[("a1", "b2"), "y1"]
    assert content["effects"][2] == {
        "cell": {"A": "a1", "B": "b2"},
        "n": 13,
        "outcome": "y1",
        "effect": effect,
    }


@pytest.mark.parametrize(
    ("flags", "field", "ask"),
    [
        (
            "--posthoc outcomes --term A --adjust closed",
            "posthoc",
            lambda r: r.compare_outcomes("A", adjust="closed"),
        ),
        ("--posthoc pairs --term B --control b2", "posthoc", lambda r: r.compare_pairs("B", control="b2")),
        ("--posthoc simple --term A --within B", "posthoc", lambda r: r.simple_effects("A", within="B")),
        (
            "--posthoc outcomes-pairs --term A --alpha 0.1",
            "posthoc",
            lambda r: r.compare_hierarchically("A", first="outcomes", alpha=0.1),
        ),
        (
            "--posthoc pairs-outcomes --term A --overall",
            "posthoc",
            lambda r: r.compare_hierarchically("A", first="pairs", overall=True),
        ),
        ("--intervals effects --level 0.9", "intervals", lambda r: r.intervals(level=0.9)),
        (
            "--intervals pairs --term B --within A",
            "intervals",
            lambda r: r.intervals("pairs", term="B", within="A"),
        ),
        (
            "--intervals hypothesis --hypothesis 1,-1,0,0,0,0",
            "intervals",
            lambda r: r.intervals([1, -1, 0, 0, 0, 0]),
        ),
        (
            "--intervals wins --term B --alpha 0.01 --pvalues",
            "intervals",
            lambda r: r.intervals("wins", term="B", level=0.99, pvalues=True),
        ),
        (
            "--posthoc outcomes --term A --outcomes y2",
            "posthoc",
            lambda r: r.compare_outcomes("A", outcomes="y2"),
        ),
        ("--posthoc pairs --term B --letters", "letters", lambda r: r.compare_pairs("B").letters()),
        (
            "--region --term A --outcomes y2 --outcomes y1",
            "regions",
            lambda r: r.region("A", outcomes=["y2", "y1"]),
        ),
        ("--region --term A --outcomes y2", "regions", lambda r: r.region("A", outcomes="y2")),
    ],
)
def test_flags_give_what_python_gives(command, result, flags, field, ask):
    assert json.loads(command(*QUICK, *flags.split(), "--json").out)[field] == [ask(result).to_dict()]


def test_each_hypothesis_and_term_counts(command, trial, result):
    flags = "--hypothesis -1,0,1,0,0,0 --hypothesis late=0,0,0,-1,0,1 --intervals hypothesis --json"
    content = json.loads(command(*QUICK, *flags.split()).out)
    rows = {"hypothesis 1": [[-1, 0, 1, 0, 0, 0]], "late": [[0, 0, 0, -1, 0, 1]]}
    own = rank_manova(FORMULA, trial, method="wild", n_resamples=499, rng=1, hypothesis=rows)
    assert (content["tests"], content["intervals"]) == (
        own.to_dict()["tests"],
        [own.intervals(rows).to_dict()],
    )
    content = json.loads(command(*QUICK, "--posthoc=pairs", "--term=A", "--term=B", "--json").out)
    assert content["posthoc"] == [result.compare_pairs(term).to_dict() for term in "AB"]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--alpha 0.01", "--alpha has no effect without"),
        ("--alpha 0.01 --level 0.9 --intervals effects", "--alpha has no effect beside --level"),
        ("--level 0.9 --posthoc pairs --term B", "--level has no effect without --intervals"),
        ("--term A --plot distributions=d.png", "--term has no effect"),
        ("--method f", "--resamples has no effect"),
        ("--seed 2", "--seed takes one value: '2' counts"),
        ("--json --format latex", "--format takes one value"),
        ("--na -98,-99", "--na '-99', of the list '-98,-99', matches nothing"),
    ],
)
def test_no_flag_is_dropped_in_silence(command, flags, message):
    code, _, err = command(*QUICK, *flags.split())
    assert code == 0
    assert message in err


def test_repeated_measures_and_gaps(command, trial):
    wide = trial.assign(id=range(len(trial)), y1=trial["y1"].mask(trial.index == 3))
    wide.to_csv("wide.csv", index=False)
    wide.melt(["id", "A"], ["y1", "y2"], "time").to_csv("long.csv", index=False)
    flags = ["--missing", "keep", "--statistic", "max", "--resamples", "99", "--seed", "1", "--json"]
    options = {"missing": "keep", "statistic": "max", "n_resamples": 99, "rng": 1}
    expected = rank_manova("y1 + y2 ~ A", wide, repeated="time", **options).to_dict()["tests"]
    assert (
        json.loads(command("wide.csv", "y1 + y2 ~ A", "--repeated", "time", *flags).out)["tests"] == expected
    )
    long = command("long.csv", "value ~ A * time", "--subject", "id", "--plot", "profiles=p.png", *flags)
    assert json.loads(long.out)["tests"] == expected
    assert Path("p.png").exists()
    assert "--subject" in command("long.csv", "value ~ A * time", "--method", "f").err


def test_redirected_output_is_utf8_and_a_closed_pipe_is_quiet(command, trial):
    trial.assign(A=trial["A"].str.replace("a", "α")).to_csv("trial.csv", index=False)
    legacy = os.environ | {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}
    legacy.pop("PYTHONIOENCODING", None)
    arguments = [*COMMAND, "trial.csv", "y1 ~ A", "--method", "f"]
    assert "α1".encode() in subprocess.run(arguments, env=legacy, capture_output=True).stdout
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert b"rror" not in process.stderr.read()
    assert process.returncode == 141


def test_a_warning_is_given_once(command):
    err = command(*QUICK, "--term", "B", "--intervals=pairs", "--plot=pairs=pairs.svg", "--resamples=9").err
    assert err.count("too few for this level") == 1


def test_every_plot_is_written(command):
    kinds = ("effects", "pairs", "wins", "interaction", "distributions", "region")
    assert (
        command(
            *QUICK, "--term", "B", "--font=DejaVu Serif", *(f"--plot={kind}={kind}.svg" for kind in kinds)
        ).code
        == 0
    )
    assert all("DejaVuSerif" in Path(f"{kind}.svg").read_text(encoding="utf-8") for kind in kinds)


def test_standard_input(command, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(Path("trial.csv").read_bytes())))
    assert command("-", *QUICK[1:]) == command(*QUICK)


def test_letters_that_an_ascii_locale_left_undecoded(command, trial):
    trial.rename(columns={"y1": "Größe"}).to_csv("trial.csv", index=False)
    undecoded = "Größe ~ A".encode().decode("ascii", "surrogateescape")
    assert command("trial.csv", undecoded, *QUICK[2:]) == command("trial.csv", "Größe ~ A", *QUICK[2:])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "required"),
        (["none.csv", FORMULA], "none.csv: No such file"),
        ([".", FORMULA], "Check the path"),
        (["trial.csv", "y3 ~ A"], "no column 'y3'"),
        ([*QUICK[:2], "--method", "wlid"], "Unknown method"),
        ([*QUICK[:2], "--resamples", "0"], "at least 1"),
        ([*QUICK[:2], "--seed", "-1"], "seed"),
        ([*QUICK, "--level", "95"], "between 0 and 1"),
        ([*QUICK, "--adjust", "closed"], "no effect on its own"),
        ([*QUICK, "--posthoc", "simple"], "--within"),
        ([*QUICK, "--intervals", "hypothesis"], "--hypothesis"),
        ([*QUICK, "--plot", "effects=missing/plot.png"], "no folder"),
        ([*QUICK, "--hypothesis", "1 x"], "write it like"),
        ([*QUICK, "--letters", "--posthoc", "outcomes"], "no effect on its own"),
        ([*QUICK, "--plot=effects=a.png", "--plot=pairs=a.png"], "twice for the file"),
        ([*QUICK, "--order=A=a1,a2", "--order=A=a2,a1"], "twice for the column"),
        ([*QUICK, "--plot=effects=a.png", "--term=A", "--term=B"], "one term"),
        (["trial.csv", "'y1", "~", "A'"], "double quotes"),
    ],
)
def test_bad_input_gets_one_line_and_exit_2(command, arguments, message):
    code, out, err = command(*arguments)
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert message in err


def test_help_loads_no_numerical_library():
    run = subprocess.run(
        [sys.executable, "-X", "importtime", *COMMAND[1:], "--help"], capture_output=True, text=True
    )
    loaded = {line.split("|")[-1].strip() for line in run.stderr.splitlines()}
    assert "wild-studentized" in run.stdout
    assert "argparse" in loaded
    assert not loaded & {"numpy", "pandas", "scipy", "numba", "matplotlib", "statsmodels", "formulaic"}


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
@pytest.mark.usefixtures("command")
def test_a_long_analysis_shows_progress_and_stops_on_ctrl_c():
    def hear_ctrl_c():  # a background job inherits it ignored
        signal.signal(signal.SIGINT, signal.default_int_handler)

    arguments = [*COMMAND, "trial.csv", FORMULA, "--resamples", "100000000"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(arguments, preexec_fn=hear_ctrl_c, **pipes) as process:
        try:
            shown = b""
            while b"resamples" not in shown and process.poll() is None:
                shown += os.read(process.stderr.fileno(), 1000)
            process.send_signal(signal.SIGINT)
            out, err = process.communicate(timeout=60)
        finally:
            process.kill()
    assert (process.returncode, out) == (130, b"")
    assert err.strip().endswith(b"rankmanova: interrupted")
    assert b"Traceback" not in err
