"""Performance measures against cases whose answers, and whose Monte Carlo errors, are known."""

import math
import re
import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from simulations import assert_no_drift
from simulations.checking.shifts import Shift, differences_of, shift_pvalue, z_of
from simulations.measures.performance import MEASURES
from simulations.measures.quantities import performance
from simulations.measures.rates import Estimate
from simulations.reporting import report_html, write_report
from simulations.reporting.frames import performance_frame, rates_frame
from simulations.reporting.measured import with_error
from simulations.store.records import Runs
from simulations.study.variant import Variant

N, SIGMA, TRUTH, BIAS = 10, 2.0, 3.0, 0.25
ARM = stats.t(N - 1).ppf(0.975)


def t_intervals(rng, runs, bias=0.0, narrowed=1.0, truth=TRUTH):
    """The mean of N normal values, and Student's interval."""
    estimate = rng.normal(truth + bias, SIGMA / math.sqrt(N), runs)
    se = narrowed * SIGMA * np.sqrt(rng.chisquare(N - 1, runs) / (N - 1) / N)
    return {"estimate": estimate, "se": se, "lower": estimate - ARM * se, "upper": estimate + ARM * se}


@pytest.fixture(scope="module")
def design(study):
    """One method, in cells that know the true value."""
    cells = tuple(replace(cell, truths={"": TRUTH}) for cell in study().cells)
    return lambda **changes: study(**{"cells": cells, "methods": ("mine",), "variants": {}} | changes)


@pytest.fixture(scope="module")
def measure(design):
    def measured(targets, cell=0, **changes):
        study = design(**changes)
        columns = {(name, key): np.array(own[key], float) for name, own in targets.items() for key in own}
        count = len(next(iter(columns.values())))
        runs = Runs(np.ones(count, bool), np.full(count, np.nan), [], columns)
        found = performance(study, study.cells[cell], "mine", runs)
        return {(one.target, one.measure): estimate for one, estimate in found.items()}

    return measured


def test_four_runs_by_hand(measure):
    fields = {"estimate": [1, 2, 4, 7, np.nan], "se": [1, 1, 2, 2, np.nan]}
    fields |= {"lower": [0, 1, 3, 5, np.nan], "upper": [2, 3, 5, 11, np.nan]}
    expected = {
        "bias": (0.5, math.sqrt(7 / 4)),
        "empse": (math.sqrt(7), math.sqrt(7 / 6)),
        "modelse": (math.sqrt(2.5), math.sqrt(3 / (4 * 4 * 2.5))),
        "mse": (5.5, math.sqrt((1.5**2 + 2 * 4.5**2 + 10.5**2) / 12)),
        "cover": (0.5, 0.25),  # an end that equals the true value covers it
        "width": (3, 1),
    }
    assert measure({"": fields}) == {("", name): pytest.approx(pair) for name, pair in expected.items()}


def test_values_match_theory_and_errors_match_the_spread_over_repeated_studies(measure):
    rng, se = np.random.default_rng(1), SIGMA / math.sqrt(N)
    studies = [measure({"": t_intervals(rng, 400, BIAS)}) for _ in range(1000)]
    theory = {
        "bias": BIAS,
        "empse": se * stats.chi(399).mean() / math.sqrt(399),
        "modelse": se,
        "mse": se**2 + BIAS**2,
        "cover": np.diff(stats.nct(N - 1, BIAS / se).cdf([-ARM, ARM]))[0],
        "width": 2 * ARM * se * stats.chi(N - 1).mean() / math.sqrt(N - 1),
    }
    for name, true in theory.items():
        values, errors = np.array([one["", name] for one in studies]).T
        assert values.mean() == pytest.approx(true, abs=4 * values.std() / math.sqrt(1000)), name
        assert errors.mean() == pytest.approx(values.std(), rel=0.08), name


def test_familywise_error_and_simultaneous_coverage_of_independent_targets(measure):
    rng = np.random.default_rng(2)
    tests = {f"pairs: {i}": {"pvalue": rng.random(20_000), "holds": np.ones(20_000)} for i in range(3)}
    tests["pairs: false"] = {"pvalue": np.zeros(20_000), "holds": np.zeros(20_000)}
    found = measure(tests | {name: t_intervals(rng, 20_000) for name in "ab"}, cell=1)
    for key, true in {("pairs", "fwer"): 1 - 0.95**3, ("", "cover_all"): 0.95**2}.items():
        assert found[key].value == pytest.approx(true, abs=4 * found[key].mcse)
        assert found[key].mcse == pytest.approx(math.sqrt(true * (1 - true) / 20_000), rel=0.03)
    assert found["pairs: false", "rejection"].value == 1


def test_targets_without_holds_follow_the_cell_or_the_methods_own_hypothesis(measure):
    tests = {"a": {"pvalue": [0.01, 0.5]}, "b": {"pvalue": [0.5, np.nan]}}
    assert measure(tests, cell=0)["", "fwer"].value == 0.5
    assert ("", "fwer") not in measure(tests, cell=1)
    assert ("", "fwer") in measure(tests, cell=1, variants={"mine": Variant("mine", holds=True)})


def test_odd_answers(measure, study):
    assert set(measure({"": {"estimate": [1, 2]}}, cells=study().cells)) == {("", "thetamean"), ("", "empse")}
    assert measure({"": {"estimate": [1, 2], "truth": [1, 1]}})["", "bias"].value == 0.5
    assert measure({"": {"lower": [2, 4]}}) == {("", "cover"): (0.5, math.sqrt(0.125))}
    endless = measure({"": {"lower": [-np.inf, 4], "upper": [np.inf, 5]}})
    assert (endless["", "cover"].value, endless["", "width"].value) == (0.5, np.inf)
    assert math.isnan(measure({"": {"estimate": [1]}})["", "empse"].value)


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.lists(st.integers(-100, 100), min_size=2, max_size=30))
def test_the_squared_error_is_bias_squared_plus_variance(errors):
    errors, n = np.array(errors, float), len(errors)
    bias, empse = (MEASURES[name].of(errors).value for name in ("bias", "empse"))
    assert MEASURES["mse"].of(errors**2).value == pytest.approx(bias**2 + empse**2 * (n - 1) / n)


@pytest.mark.parametrize(
    ("estimate", "text"),
    [
        ((0.51234, 0.0312), "0.512 (0.031)"),
        ((1234.5, 210), "1234 (210)"),
        ((2e-9, 1e-10), "2e-09 (1e-10)"),
        ((2, 0), "2"),
    ],
)
def test_a_value_has_the_digits_of_its_error(estimate, text):
    assert with_error(Estimate(*estimate), "bias") == text


@pytest.fixture(scope="module")
def estimated(design, store):
    def stored(seed=0, **faults):
        rng = np.random.default_rng(seed)
        return store(design(seed=seed, runs=2000), lambda *_: {"": t_intervals(rng, 2000, **faults)})

    return stored


def test_a_method_that_only_estimates_has_measures_and_no_rates(estimated):
    results = estimated()
    verdict = write_report(results)
    assert "Failed" not in verdict and "Level" not in verdict and "cover %" in verdict
    frame, stored = performance_frame(results), pd.read_csv(results.folder / "performance.csv")
    assert list(frame) == ["d", "n", "shift", "method", "target", "measure", "value", "mcse"]
    pd.testing.assert_frame_equal(frame.drop(columns="target"), stored.drop(columns="target"))
    assert list(frame.measure[:6]) == ["bias", "empse", "modelse", "mse", "cover", "width"]
    assert rates_frame(results).empty
    figures = {path.stem for path in results.folder.glob("figures/*.pdf")}
    assert figures == {"zip", "loops-bias", "loops-mse", "loops-cover"}
    assert report_html(results).startswith("<iframe")


def test_parameters_and_alpha_are_axes(design, store):
    variants = {f"m(trim={trim})": Variant("m", {"trim": trim, "d": 7}) for trim in (0.1, 0.2)}
    study = design(methods=(*variants, "plain"), variants=variants, alphas=(0.01, 0.05), runs=2)
    results = store(study, lambda *_: {"a": {"pvalue": [0.03, 1], "estimate": [1, 2]}})
    rates, measures = rates_frame(results), performance_frame(results)
    assert list(rates)[3:7] == list(measures)[3:7] == ["trim", "method.d", "alpha", "method"]
    assert rates.trim[:3].tolist() == pytest.approx([0.1, 0.2, np.nan], nan_ok=True)
    assert measures.query("measure == 'rejection'").groupby("alpha").value.mean().to_dict() == {
        0.01: 0,
        0.05: 0.5,
    }
    assert measures.query("measure == 'bias'").alpha.isna().sum() == 12


def failure(results, **options):
    with pytest.raises(AssertionError) as caught:
        assert_no_drift(results.folder, **options)
    return str(caught.value).splitlines()[-1]


def test_right_intervals_pass_the_check(estimated):
    assert "12 values of measures are compared" in assert_no_drift(estimated().folder, nominal="exact")
    for seed in (0, 1):
        assert "24 values" in assert_no_drift(estimated(seed), against=estimated())


def test_the_nominal_check_names_the_measure_at_fault(estimated):
    assert re.fullmatch(r"FAILED: bias of mine [^;]*", failure(estimated(bias=0.05), nominal="exact"))
    assert_no_drift(estimated(bias=0.05).folder, nominal="liberal")
    narrow = estimated(narrowed=0.75)
    assert "modelse of mine drifts in 4" in failure(narrow, nominal="liberal")
    assert "cover of mine drifts in 4" in failure(narrow, nominal="liberal")
    assert_no_drift(narrow.folder, nominal="liberal", measures=["bias"])


def test_a_baseline_shows_a_small_change_on_the_same_seed_and_a_larger_on_another(estimated):
    baseline = estimated().folder
    found = failure(estimated(bias=0.001), against=baseline)
    assert "bias of mine drifts in 4 of 4" in found and "empse" not in found and "width" not in found
    assert_no_drift(estimated(bias=1e-12).folder, against=baseline)
    assert "width of mine drifts" in failure(estimated(1, narrowed=1.05), against=baseline)


def test_measures_that_the_baseline_lacks_fail(estimated, design, store):
    baseline = store(design(seed=0, runs=2000), lambda *_: {"": {"estimate": np.zeros(2000)}})
    assert "not in the baseline" in failure(estimated(), against=baseline.folder)


def test_an_unadjusted_family_fails_and_bonferronis_passes(design, store):
    def family(factor):
        rng = np.random.default_rng(3)
        return store(
            design(), lambda *_: {name: {"pvalue": (factor * rng.random(1000)).clip(0, 1)} for name in "abcd"}
        )

    assert_no_drift(family(4).folder, nominal="exact")
    assert "fwer of mine drifts in 2 of 2 cells" in failure(family(1), nominal="liberal")
    assert_no_drift(family(1).folder, nominal="exact", measures="rejection")


@pytest.mark.parametrize("law", ["normal", "lognormal", "standard_cauchy"])
def test_the_test_of_a_mean_holds_its_level_with_any_tails(law):
    draws = getattr(np.random.default_rng(4), law)(size=(3000, 2, 100)) ** 2
    z = [z_of(differences_of(*pair)) for pair in draws]
    alarms = sum(shift_pvalue([Shift(0, 0, 100, one, one)]) <= 0.02 for one in z)
    assert alarms <= stats.binom(3000, 0.02).ppf(0.999)


def test_degenerate_answers_and_markup_in_a_target_are_reported_and_checked(design, store):
    markup = r"<img src=x> $\oops & _#{"
    targets = {
        markup: {"estimate": [3, 3], "se": [0, 0], "lower": [3, 3], "upper": [3, 3]},
        "endless": {"estimate": [np.inf, 1], "se": [1, np.inf], "lower": [-np.inf, 0], "upper": [np.inf, 9]},
        "once": {"estimate": [1, np.nan], "lower": [0, np.nan], "upper": [5, np.nan]},
    }
    results, again = (store(design(runs=2, cells=design().cells[:1]), lambda *_: targets) for _ in range(2))
    with warnings.catch_warnings(action="error", category=RuntimeWarning):
        write_report(results)
        assert "bias of mine drifts in 1 of 3 cells" in failure(results, nominal="liberal")
        unchanged = failure(results, against=again)
    assert "too few runs" in unchanged and "drifts" not in unchanged
    assert "<img src=x>" not in (results.folder / "report.html").read_text("utf-8")
    assert markup in performance_frame(results).target.tolist()
