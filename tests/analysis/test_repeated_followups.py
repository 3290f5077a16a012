"""What follows the global test, with several values a subject and with gaps."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from rankmanova import rank_manova
from rankmanova.choices import METHODS


@pytest.fixture
def visits():
    """Two arms of 15 on three occasions, strongly dependent within subjects."""
    rng = np.random.default_rng(2)
    own = rng.normal(0, 2, 30)
    rows = [
        (i, "ab"[i % 2], week, own[i] + rng.normal(week / 8), rng.normal())
        for i in range(30)
        for week in (0, 2, 8)
    ]
    return pd.DataFrame(rows, columns=["id", "arm", "week", "y", "z"])


def analyse(formula, frame, **options):
    return rank_manova(formula, frame, **{"subject": "id", "n_resamples": 199, "rng": 1} | options)


@pytest.mark.parametrize("method", METHODS)
def test_post_hoc_tests_are_the_tests_of_their_contrasts(visits, method):
    frame = visits.assign(y=visits["y"].mask(visits.index % 11 == 0))
    options = {"method": method, "missing": "keep"}
    result = analyse("y + z ~ week * arm", frame, **options)
    for posthoc, weights in (
        (result.compare_pairs("week", within="arm", adjust="closed"), [-1, 0, 1, 0, 0, 0]),
        (result.simple_effects("arm", within="week"), [-1, 1, 0, 0, 0, 0]),
    ):
        alone = analyse("y + z ~ week * arm", frame, hypothesis=weights, **options).tests
        np.testing.assert_allclose(posthoc.table[["statistic", "pvalue"]].iloc[0], alone.iloc[0])
    pvalue = result.tests.loc["week:arm", "pvalue"]
    assert result.region("week:arm", level=1 - pvalue + 1e-4).contains(0.5)
    assert not result.region("week:arm", level=1 - pvalue - 1e-4).contains(0.5)


def test_paired_wins_have_the_standard_error_of_the_placements_differences(visits):
    before, after = (visits.loc[visits["week"] == week, "y"].to_numpy() for week in (0, 8))
    row = analyse("y ~ week", visits).intervals("wins").table.loc[("8 > 0", "y")]
    placements = (before < after[:, None]).mean(axis=1), (after < before[:, None]).mean(axis=1)
    assert row["estimate"] == pytest.approx(placements[0].mean())
    assert row["se"] == pytest.approx(stats.sem(placements[0] - placements[1]))


def test_wins_of_two_cells_are_their_difference_also_with_gaps_and_several_rows(visits):
    frame = visits.assign(late=visits["week"] > 0, y=visits["y"].mask(visits.index % 7 == 0))
    result = analyse("y + z ~ late", frame, missing="keep")
    wins, pairs = result.intervals("wins").table, result.intervals("pairs").table
    np.testing.assert_allclose(wins[list(pairs)] - [0.5, 0, 0.5, 0.5], pairs)


def test_pairing_narrows_score_intervals_but_never_to_nothing():
    frame = pd.DataFrame({"id": np.arange(200) // 2, "time": np.arange(200) % 2})
    frame["y"] = frame["id"] % 2  # nobody changes
    paired = analyse("y ~ time", frame).intervals("pairs")
    independent = analyse("y ~ time", frame.assign(id=frame.index)).intervals("pairs")
    assert paired.method == "score"
    unseen = 1 - 0.025 ** (1 / 100)  # so many could change without any of 100 doing so
    assert 0.8 * unseen / 2 < paired.table["upper"].item() < independent.table["upper"].item() / 2
