"""Packaged and users' methods in a study, their failures, and the fingerprints of their code."""

import numpy as np
import pytest

from rankmanova.core.projection import Projection
from rankmanova.core.sample import Sample
from rankmanova.engine.procedure import Procedure
from rankmanova.engine.pvalues import run_tests
from rankmanova.errors import InputError
from simulations.catalog.offered import PACKAGED, PROCEDURES
from simulations.own.fingerprints import source_fingerprint
from simulations.running.replay import replay_run

ONE_CELL = ["d=3", "shift=0"]


def runs_of(results, method):
    return results.runs(results.study.cells[0].scenario, method)


def test_a_study_runs_the_very_test_that_a_user_calls(run):
    results = run(f"methods=[{','.join(PACKAGED)}]", "pvalues=true", "runs=3", only=ONE_CELL)
    again = replay_run(results, [], 2, [], [])
    assert again.agrees and [one.method for one in again.outcomes] == list(PACKAGED)
    sample, hypothesis = Sample.from_stacked(again.values, [6, 8]), Projection.across_groups([1, -1], 3)
    for outcome in again.outcomes[: len(PROCEDURES)]:
        method, multipliers = PROCEDURES[outcome.method]
        (direct,) = run_tests(
            sample, [hypothesis], Procedure(method, 99, multipliers), seed=outcome.seed
        ).pvalues
        assert outcome.stored == pytest.approx(direct, rel=1e-6)


def test_stopping_early_keeps_every_pvalue_up_to_alpha(run):
    settings = [
        "methods=[wild,wild-2017,groupwise,permutation,chi2,mine.py:noisy]",
        "runs=200",
        "alpha=[0.01,0.1]",
    ]
    early, full = run(*settings, only=ONE_CELL), run(*settings, "pvalues=true", "out=full", only=ONE_CELL)
    for method in early.study.methods:
        exact = runs_of(full, method).pvalues
        assert (exact <= 0.1).any()
        assert np.array_equal(runs_of(early, method).pvalues, np.where(exact <= 0.1, exact, 1))


def test_failures_are_kept_by_run_and_nothing_is_redrawn(run, define):
    define("""
import warnings

def first(groups, rng):
    return abs(groups[0][0, 0]) / 10

def shaky(groups, rng):
    value = first(groups, rng)
    if value > 0.12:
        raise ValueError("too\\nlarge")
    if value > 0.08:
        return np.nan
    if value > 0.04:
        warnings.warn("careful")
    return value""")
    results = run("methods=[mine.py:first,mine.py:shaky]", "pvalues=true", only=ONE_CELL)
    values, shaky = runs_of(results, "first").pvalues, runs_of(results, "shaky")
    assert shaky.done.all()
    assert np.array_equal(shaky.pvalues, np.where(values > 0.08, np.nan, values), equal_nan=True)
    kinds = [
        None,
        ("warning", "UserWarning: careful"),
        ("nan", "Returned NaN."),
        ("error", "mine.py, line 24: ValueError: too large"),
    ]
    classes = np.digitize(values, [0.04, 0.08, 0.12])
    assert set(classes) == {0, 1, 2, 3}
    assert shaky.notes == [(number, *kinds[kind]) for number, kind in enumerate(classes) if kind]


def test_anything_but_a_pvalue_is_a_failure(run, define):
    define("""
RETURNS = [0.5, None, True, "0.01", 1.5, -np.inf, np.array([0.1, 0.2]), {"p_value": 0.1}, {"mean": 1.0}, {},
           {"lower": 2, "upper": 1}, {"se": -1}, {"estimate": np.inf}, {"a": {"estimate": "1"}}]

def odd(groups, rng):
    choice = rng.integers(len(RETURNS) + 3) - 3
    if choice < 0:
        raise [SystemExit(3), KeyboardInterrupt(), ValueError("x" * 10**5)][choice]
    return RETURNS[choice]""")
    runs = runs_of(run("methods=[mine.py:odd]", "runs=150", only=ONE_CELL), "odd")
    messages = " ".join({note.message for note in runs.notes})
    assert runs.failed.sum() == len(runs.notes) == 150 - (runs.pvalues == 1).sum() and not runs.targets
    for words in [
        *("Returned NoneType", "Returned bool", "Returned str", "1.5, which is not between 0 and 1", "-inf,"),
        *("2 values", "Did you mean pvalue", "return {'mean': {...}}", "0 numbers", "lower limit is above"),
        *("impossible as se", "impossible as estimate", "number as estimate"),
        *("SystemExit: 3", "KeyboardInterrupt", "x..."),
    ]:
        assert words in messages


def test_a_method_gets_what_it_names_and_cannot_spoil_anothers_data(run, define):
    define("""
def rude(groups, rng, hypothesis, resamples):
    from types import SimpleNamespace
    pvalue = hypothesis[0, 0] / resamples
    groups[0][:] = hypothesis[:] = 0
    return SimpleNamespace(pvalue=pvalue)""")
    both = run("methods=[mine.py:rude,mine.py:noisy]", "pvalues=true")
    alone = run("methods=[mine.py:noisy]", "pvalues=true", "out=alone")
    assert (runs_of(both, "rude").pvalues == 0.5 / 99).all()
    assert np.array_equal(runs_of(both, "noisy").pvalues, runs_of(alone, "noisy").pvalues)


def test_a_method_that_uses_the_global_generators_is_reproducible(run, define):
    define("import random\n\ndef legacy(groups, rng):\n    return np.random.rand() * random.random()")
    settings = ["methods=[mine.py:legacy]", "pvalues=true"]
    one, other = (runs_of(run(*settings, f"out={n}", f"block={n}"), "legacy").pvalues for n in (7, 30))
    assert np.array_equal(one, other) and len(set(one)) == 30


def test_a_generator_gets_its_axes_and_its_failures_count_for_every_method(run, define):
    define("""
def wide(sizes, d, rng, shift, covariance):
    assert covariance == "S1"
    kind = rng.integers(4)
    groups = uniform(sizes, d, rng, width=shift + 9)
    groups[0][0, 0] = np.nan if kind == 1 else 0
    return groups[:1] if kind == 0 else groups""")
    results = run("+grids.main.generator=mine.py:wide", only=ONE_CELL)
    wild, noisy = runs_of(results, "wild"), runs_of(results, "noisy")
    assert wild.notes == noisy.notes and 5 < wild.failed.sum() == len(wild.notes) < 25
    assert {note[1:] for note in wild.notes} == {
        ("nan", "The data hold NaN."),
        ("error", "Generator wide: Should return arrays of the shapes [(6, 3), (8, 3)], not [(6, 3)]."),
    }
    good = int(np.argmin(wild.failed))
    assert 5 < replay_run(results, [], good, ["wild"], [results.folder.parent / "mine.py"]).values.max() < 9


@pytest.mark.parametrize(
    ("old", "new", "changes"),
    [
        ("POWER = 2", "POWER = 3", True),
        ("rng.random()", "rng.uniform()", True),
        ("POWER = 2", "POWER  =  (2)  # squared", False),
        ("costs next to nothing", "is cheap", False),
        ("width=1", "width=2", False),
        ("POWER = 2", "POWER = 2\nif __name__ == '__main__':\n    POWER = 3", False),
        ("POWER = 2", "POWER = 2\nif __name__ == '__main__':\n    pass\nelse:\n    POWER = 3", True),
    ],
)
def test_a_fingerprint_follows_what_the_function_uses(home, old, new, changes):
    before = source_fingerprint(home / "mine.py", "noisy")
    (home / "mine.py").write_text((home / "mine.py").read_text().replace(old, new))
    assert (source_fingerprint(home / "mine.py", "noisy") != before) is changes


def test_a_fingerprint_follows_neighbouring_modules(home, define):
    define("from neighbour import LEVEL\n\ndef fixed(groups, rng):\n    return LEVEL")
    prints = set()
    for level in (0.1, 0.2):
        (home / "neighbour.py").write_text(f"LEVEL = {level}")
        prints.add(source_fingerprint(home / "mine.py", "fixed"))
    assert len(prints) == 2


def test_the_variants_of_a_method_share_its_data_and_random_numbers(run, define):
    define("def scaled(groups, rng, by, resamples):\n    return rng.random() / by / resamples")
    entries = "{method:wild,resamples:[99,49]},{method:wild,multipliers:normal,name:smooth}"
    own = "{method:mine.py:scaled,by:[1,2],resamples:5}"
    results = run(f"methods=[wild,{entries},{own}]", "pvalues=true", only=ONE_CELL)
    found = {label: runs_of(results, label).pvalues for label in results.study.methods}
    assert np.array_equal(found["wild"], found["wild(resamples=99)"])
    assert np.allclose(found["wild(resamples=49)"] * 50 % 1 % (1 - 1e-9), 0, atol=1e-8)
    assert 0 < np.abs(found["smooth"] - found["wild"]).mean() < 0.1
    assert np.array_equal(found["scaled(by=1 resamples=5)"], 2 * found["scaled(by=2 resamples=5)"])
    assert 0.1 < found["scaled(by=1 resamples=5)"].max() < 0.2
    assert replay_run(results, [], 3, [], [results.folder.parent / "mine.py"]).agrees
    with pytest.raises(InputError, match=r"smooth \(the name stood for another method, or for other param"):
        run("methods=[{method:wild,multipliers:mammen,name:smooth}]")


@pytest.mark.parametrize(
    ("entry", "words"),
    [
        ("{method:wild,resample:9}", "Did you mean resamples"),
        ("{method:wild,statistic:max}", "does not offer"),
        ("{method:wild,resamples:0}", "whole number"),
        ("{method:pillai,resamples:9}", "has no parameters"),
        ("{method:mine.py:noisy,trim:9}", "cannot be called"),
        ("{method:wild,resamples:[9,19],name:both}", "both is taken"),
        ("{resamples:9}", "names no method"),
        ("{method:wild,tests:spread}", "Say where"),
        ("{method:wild,holds:{shift:7}}", "value of shift"),
    ],
)
def test_a_wrong_entry_is_refused(run, entry, words):
    with pytest.raises(InputError, match=words):
        run(f"methods=[{entry}]")


def test_a_method_may_have_a_hypothesis_of_its_own(run):
    study = run("methods=[{method:mine.py:noisy,tests:flatness,holds:{d:3}},f]", "runs=1").study
    assert [study.variant("noisy").holds_in(cell) for cell in study.cells] == [False, False, True, True]
    assert study.variant("noisy").tests == "flatness" and study.variant("f").holds_in(study.cells[0]) is None


def test_a_function_may_have_the_name_of_a_packaged_method_that_the_study_lacks(run, define):
    define("def ats(groups, rng):\n    return 0.015")
    assert (runs_of(run("methods=[mine.py:ats]"), "ats").pvalues == 0.015).all()
    for methods in ("ats", "ats,mine.py:ats"):
        with pytest.raises(InputError, match=r"another method"):
            run(f"methods=[{methods}]")
