"""A program written against a release keeps working: all that it could rely on is still there."""

from pathlib import Path

from tests.released.surface import surface


def test_the_surface_of_the_first_release_is_whole():
    released = Path(__file__).with_name("0.1.0.txt").read_text(encoding="utf-8").splitlines()
    present = set(surface())
    # A default may become None, so that the function can tell whether the argument was given.
    lost = [fact for fact in released if present.isdisjoint({fact, f"{fact.partition(' = ')[0]} = None"})]
    assert not lost, "\n".join(lost)
