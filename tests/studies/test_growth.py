"""Work is never done twice or lost, and a folder takes nothing that does not belong to it."""

import pytest

from rankmanova.errors import InputError, RankManovaWarning
from simulations.running import runner
from simulations.store.folder import open_results
from simulations.store.maintenance import discard, merge

STORE = ("pvalues.zip", "study.json")


@pytest.fixture
def computed(monkeypatch):
    """How many p-values were stored since the last call."""
    counts, add_block = [], runner.add_block

    def counting(folder, study, records):
        counts.extend(record.stop - record.start for record in records)
        add_block(folder, study, records)

    def computed():
        total = sum(counts)
        counts.clear()
        return total

    monkeypatch.setattr(runner, "add_block", counting)
    return computed


@pytest.fixture
def as_fresh(run, contents):
    def as_fresh(folder, *settings):
        run("out=fresh", *settings)
        return all(contents(folder)[name] == contents("fresh")[name] for name in STORE)

    return as_fresh


def edit(path, old, new):
    path.write_text(path.read_text().replace(old, new))


def test_more_runs_methods_and_cells_compute_only_what_is_missing(run, computed, as_fresh):
    run("methods=[mine.py:noisy]", "runs=70", "block=9", only=["d=3"])
    assert computed() == 2 * 70
    run("methods=[mine.py:noisy]", "runs=130", only=["d=3"])
    assert computed() == 2 * 60
    run("runs=130", only=["d=3"])
    assert computed() == 2 * 130
    run("runs=130", only=["d=1"])
    assert computed() == 4 * 130
    run("runs=130")
    assert computed() == 0 and as_fresh("out", "runs=130")


def test_a_finished_folder_holds_three_files_without_a_path(run, home, contents):
    run(f"out={home / 'out'}")
    assert set(contents("out")) == {"config.yaml", *STORE} and not (home / "out/blocks").exists()
    assert not any(str(home).encode() in content for content in contents("out").values())


def test_the_stored_config_gives_the_same_study(run, as_fresh):
    run("methods=[wild]", "seed=5", "covariances.S1.exchangeable=0.2")
    assert as_fresh("out", "study=out/config.yaml")


def test_asking_for_less_loses_nothing(run, computed, as_fresh):
    run()
    with pytest.warns(RankManovaWarning, match="more runs than 10"):
        study = run("runs=10", "methods=[wild]", "grids.main.d=3", "alpha=0.01").study
    assert (study.runs, study.methods, len(study.cells)) == (10, ("wild", "noisy"), 4)
    computed()
    run()
    assert computed() == 0 and as_fresh("out")


def test_a_new_axis_keeps_the_cells_at_its_default(run, computed, as_fresh):
    run()
    computed()
    run("+grids.main.distribution=[normal,t]")
    assert computed() == 4 * 2 * 30 and as_fresh("out", "+grids.main.distribution=[normal,t]")


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("seed=1", "seed is 20171219 there, not 1"),
        ("resamples=199", "resamples is 99 there, not 199"),
        ("alpha=0.1", "exact up to 0.05"),
        ("pvalues=true", "exact up to 0.05"),
        ("study=quick", "name is small there, not quick"),
        ("covariances.S1.exchangeable=0.4", "covariance=S1 shift=0 was defined otherwise"),
    ],
)
def test_a_different_study_is_refused_and_left_untouched(run, contents, setting, words):
    run()
    before = contents("out")
    with pytest.raises(InputError, match=words):
        run(setting)
    assert contents("out") == before


def test_a_folder_of_other_files_is_refused(run, contents):
    before = contents(".")
    for out, words in [(".", "other files"), ("mine.py", "is a file"), ("mine.py/below", "Cannot write")]:
        with pytest.raises(InputError, match=words):
            run(f"out={out}")
    assert contents(".") == before


def test_changed_code_is_refused_until_its_results_are_discarded(run, home, computed, as_fresh):
    run()
    edit(home / "mine.py", "POWER = 2", "POWER = 3")
    with pytest.raises(InputError, match="rankmanova-sim discard out noisy`"):
        run()
    run("methods=[wild]")
    assert discard(home / "out", ["noisy"], []) == 4 * 30
    computed()
    run()
    assert computed() == 4 * 30 and as_fresh("out")


def test_a_changed_generator_is_noticed_too(run, home, define, as_fresh):
    define("def own(sizes, d, rng, **axes):\n    return uniform(sizes, d, rng)")
    setting = "+grids.main.generator=mine.py:own"
    run(setting)
    edit(home / "mine.py", "rng.uniform(0,", "rng.uniform(-1,")
    with pytest.raises(InputError, match="other code for own"):
        run(setting)
    assert discard(home / "out", ["own"], []) == 4 * 2 * 30
    run(setting)
    assert as_fresh("out", setting)


def test_changed_code_is_mixed_in_on_request_and_that_is_told(run, home, command):
    run()
    edit(home / "mine.py", "POWER = 2", "POWER = 2.0")
    run("runs=40", keep_stale=True)
    run("runs=50")
    assert "Mixed from several versions of the code: noisy" in command("status", "out")[1]


def test_discarded_cells_and_methods_leave_the_study_when_no_longer_asked_for(run, home, as_fresh):
    run()
    discard(home / "out", [], ["d=1"])
    discard(home / "out", ["wild"], [])
    run("methods=[mine.py:noisy]", "grids.main.d=3")
    assert as_fresh("out", "methods=[mine.py:noisy]", "grids.main.d=3")


def test_other_library_versions_are_recorded(run, monkeypatch):
    versions = run().versions
    monkeypatch.setattr(runner, "installed_versions", lambda: versions | {"numpy": "99"})
    with pytest.warns(RankManovaWarning, match="other versions of numpy"):
        assert run("runs=31").versions["numpy"] == f"{versions['numpy']}, 99"


def test_merged_shards_equal_one_run_however_they_overlap(run, home, computed, contents, as_fresh):
    shards = [run(f"shard={k}/3", f"out=part{k}", "runs=250").folder for k in (3, 1, 2)]
    assert computed() == 4 * 2 * 250
    overlapping = run("shard=1/2", "out=half", "runs=250").folder
    before = contents("part3")
    partial = merge(shards[:2], home / "all")
    assert partial.runs(partial.study.cells[0].scenario, "wild").done.sum() == 167
    merge([overlapping, *shards, shards[0]], home / "all")
    assert as_fresh("all", "runs=250") and contents("part3") == before


def test_folders_with_other_cells_and_methods_merge(run, home, computed):
    parts = [run("out=a", "methods=[wild]").folder, run("out=b", "runs=20", only=["d=3"]).folder]
    study = merge(parts, home / "out").study
    assert (study.runs, study.methods, len(study.cells)) == (30, ("wild", "noisy"), 4)
    computed()
    run()
    assert computed() == 4 * 30 - 2 * 20


@pytest.mark.parametrize("setting", ["seed=1", "alpha=0.01", "alpha=0.1", "covariances.S1.exchangeable=0.1"])
def test_different_studies_do_not_merge(run, home, setting):
    with pytest.raises(InputError, match="Cannot merge"):
        merge([run().folder, run("out=other", setting).folder], home / "all")
    assert not (home / "all").exists()


def test_shards_that_disagree_are_reported(run, home, define):
    define("def wayward(groups, rng):\n    return np.random.default_rng().random() / 100")
    parts = [run("methods=[mine.py:wayward]", f"out={out}").folder for out in "ab"]
    with pytest.warns(RankManovaWarning, match="runs have other p-values"):
        merged = merge(parts, home / "all")
    assert merged.records == open_results(parts[0]).records
