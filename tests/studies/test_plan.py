"""Blocks cover just what is missing, at a size that suits the method."""

from types import SimpleNamespace

from hypothesis import given, settings
from hypothesis import strategies as st

from simulations.running import progress
from simulations.running.block import Finished
from simulations.running.schedule import Pace, missing, shard_of
from simulations.store.folder import shelve
from simulations.store.records import Record
from simulations.study.scenario import Scenario

SCENARIO = Scenario((2,), (0,), (10, 10), 4)
METHODS = ["wild", "f"]
spans = st.lists(st.tuples(st.sampled_from(METHODS), st.integers(0, 400), st.integers(1, 150)), max_size=6)


def timed(stretches, seconds_a_run):
    pace, blocks = Pace(stretches, 2, None), []
    for block in pace.blocks():
        pace.record(Finished(block, [], len(block.runs) * seconds_a_run))
        blocks.append(block)
    return blocks


@settings(max_examples=50, deadline=None, derandomize=True)
@given(spans, st.integers(1, 500), st.integers(1, 7), st.sampled_from([1e-5, 1e-3, 1]))
def test_shards_and_blocks_cover_each_missing_run_once(stored, runs, parts, seconds):
    shelves = shelve(
        Record(SCENARIO.key, method, start, start + count, b"") for method, start, count in stored
    )
    held = {(method, run) for method, start, count in stored for run in range(start, start + count)}
    planned = [
        (method, run)
        for which in range(1, parts + 1)
        for block in timed(missing(shelves, [SCENARIO], METHODS, shard_of(runs, which, parts)), seconds)
        for method in block.methods
        for run in block.runs
    ]
    assert sorted(planned) == sorted({(method, run) for method in METHODS for run in range(runs)} - held)


def test_blocks_take_seconds_whatever_a_run_takes_and_shrink_toward_the_end():
    for method, seconds, runs in [("wild", 1e-4, 10**6), ("own", 0.05, 2000)]:
        times = [
            len(one.runs) * seconds for one in timed(missing({}, [SCENARIO], [method], range(runs)), seconds)
        ]
        assert (
            1.8 < max(times) <= 2.001 and times[0] <= 0.05 and max(times[-3:]) <= 0.101 and len(times) < 120
        )


def test_time_left_follows_the_pace_after_the_first_block(monkeypatch, capsys):
    clock = SimpleNamespace(monotonic=lambda: 0)
    monkeypatch.setattr(progress, "time", clock)
    bar = progress.Progress(100)
    for now, amount in [(60, 10), (80, 20)]:
        clock.monotonic = lambda now=now: now
        bar.advance(amount)
    first, second = capsys.readouterr().err.splitlines()
    assert first.endswith("01:00 so far") and second.startswith(" 30%") and second.endswith("01:10 left")
