"""The check on folders whose counts are chosen."""

import subprocess
import sys
from dataclasses import replace

import pytest

from rankmanova.errors import InputError
from simulations import assert_no_drift
from simulations.cli import main
from simulations.paper.published_rates import TABLE


def failure(results, **options):
    with pytest.raises(AssertionError) as caught:
        assert_no_drift(results.folder, **options)
    return str(caught.value)


@pytest.fixture(scope="module")
def flat(study, store, counted):
    return lambda rejections=50, **changes: store(
        study(**changes), lambda cell, method: counted(rejections, changes.get("runs", 1000))
    )


@pytest.fixture(scope="module")
def like_the_paper(study, store, counted, published):
    def stored(extra):
        def pvalues(cell, method):
            return counted(
                round(5000 * published[cell.scenario.key, TABLE.columns[method]]) + extra(cell, method), 5000
            )

        return store(study("type1", methods=tuple(TABLE.columns)), pvalues)

    return stored


def test_every_published_rate_belongs_to_a_cell_of_the_study(study, published):
    cells = study("type1").cells
    assert set(published) == {
        (cell.scenario.key, column) for cell in cells for column in TABLE.columns.values()
    }
    assert len(published) == 432
    named = (
        "table=heteroscedastic d=8 distribution=normal covariance=identity var1=1.2 var2=1 n1=10 n2=20 m=10"
    )
    [cell] = [cell for cell in cells if str(cell).startswith(named)]
    assert [published[cell.scenario.key, column] for column in ("wild", "groupwise")] == pytest.approx(
        [0.022, 0.043]
    )


def test_a_small_drift_shared_by_all_cells_is_found_by_pooling_alone(like_the_paper):
    text = failure(like_the_paper(lambda cell, method: 10 * (method == "groupwise")))
    assert text.endswith("FAILED: groupwise drifts when pooled.")
    assert "+0.20" in text


def test_one_drifting_cell_is_named_first(like_the_paper, study):
    odd = study("type1").cells[77]
    text = failure(like_the_paper(lambda cell, method: 170 * (cell == odd and method == "wild-2017")))
    assert text.endswith("FAILED: wild-2017 drifts in 1 of 216 cells.")
    assert text.split("Worst cells")[1].splitlines()[1].endswith(f"drift  {odd}")


@pytest.mark.parametrize(
    ("rejections", "band", "passes"),
    [
        (1400, "liberal", True),
        (1400, "moderate", False),
        (1080, "stringent", True),
        (1100, "exact", False),
        (300, "liberal", False),
    ],
)
def test_bands(flat, rejections, band, passes):
    code = main(["check", str(flat(rejections, runs=20_000).folder), "--nominal", band])
    assert code == (0 if passes else 1)


def test_the_level_is_checked_in_null_cells_only_and_shared_runs_count_once(study, store, counted):
    twice = study(cells=(*study().cells, replace(study().cells[0], axes={"label": "again"})))
    results = store(twice, lambda cell, method: counted(50 if cell.holds else 900))
    assert "4 of its 8 rates are compared" in assert_no_drift(results.folder, nominal="exact")


def test_the_same_seed_shows_a_drift_that_another_seed_cannot(flat):
    baseline = flat(50).folder
    assert "run by run" in failure(flat(55), against=baseline)
    assert "another seed" in assert_no_drift(flat(55, seed=1).folder, against=baseline)


def test_a_deliberate_subset_passes_and_says_what_it_covers(flat, study):
    subset = flat(runs=200, cells=study().cells[:1], methods=("wild",))
    assert "wild, groupwise in 4 cells" in assert_no_drift(subset.folder, against=flat().folder)


def test_cells_that_the_baseline_lacks_fail_unless_left_out(flat, study):
    results, baseline = flat(), flat(cells=study().cells[:2], methods=("wild",)).folder
    assert failure(results, against=baseline).endswith("FAILED: not in the baseline.")
    assert_no_drift(results.folder, against=baseline, methods=["wild"], only=["n=(10, 10)"])


@pytest.mark.parametrize("done", [0, 999])
def test_an_unfinished_cell_fails_on_either_side(study, store, flat, counted, done):
    last = study().cells[-1]
    unfinished = store(study(), lambda cell, method: counted(50)[: done if cell == last else None])
    assert f"{last}: {done} of 1,000 are done" in failure(unfinished, nominal="liberal")
    assert "FAILED: missing runs." in failure(unfinished, against=flat().folder)
    assert "FAILED: missing runs in the baseline" in failure(flat(), against=unfinished.folder)


def test_a_folder_without_runs_fails(study, store):
    assert failure(store(study(), lambda cell, method: []), nominal="liberal").endswith(
        "FAILED: missing runs."
    )


def test_failures_fail_beyond_the_share_allowed_and_are_shown_within_it(study, store, counted):
    results = store(study(), lambda cell, method: counted(50, failures=10))
    assert "10 of 1,000 (no convergence)" in failure(results, nominal="liberal")
    assert "FAILED: failed runs" in failure(results, nominal="liberal", max_failures=0.009)
    assert "Failed runs, allowed" in assert_no_drift(results.folder, nominal="liberal", max_failures=0.01)


def test_too_few_runs_to_see_anything_is_no_pass(flat):
    assert "too few runs" in failure(flat(0, runs=2), nominal="liberal")


def test_each_alpha_is_checked(flat):
    text = failure(flat(alphas=(0.01, 0.05)), nominal="liberal", methods=["wild"])
    assert text.endswith("FAILED: wild, alpha = 0.01 drifts in 2 of 2 cells and when pooled.")


def test_nothing_in_common_is_an_error(flat, study):
    results = flat()
    no_nulls = flat(cells=tuple(cell for cell in study().cells if not cell.holds))
    for folder, options in [
        (results.folder, {}),
        (results.folder, {"against": flat(alphas=(0.06,), exact_up_to=0.06).folder}),
        (results.folder, {"against": flat(methods=("f",)).folder}),
        (no_nulls.folder, {"nominal": "liberal"}),
    ]:
        with pytest.raises(InputError, match="nothing to compare"):
            assert_no_drift(folder, **options)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--against SELF", "is the folder being checked"),
        ("--against nowhere", "is not a folder"),
        ("--against nominal", "write --nominal"),
        ("--nominal --methods wilde", "Did you mean wild?"),
        ("--nominal --only d=3", "No cell has d=3"),
        ("--nominal --false-alarm 5", "such as 0.01"),
        ("--nominal --false-alarm nan", "must be a number"),
        ("--nominal --max-failures 1", "below 1"),
    ],
)
def test_bad_flags_get_one_line(flat, capsys, flags, message):
    folder = str(flat().folder)
    assert main(["check", folder, *(folder if flag == "SELF" else flag for flag in flags.split())]) == 2
    [line] = capsys.readouterr().err.splitlines()
    assert message in line


def test_the_flags_load_no_numerical_library():
    code = "import sys, simulations.cli.check_flags; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
