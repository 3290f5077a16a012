"""Whether a study's rates have drifted from the published ones, a baseline or the nominal level."""

from argparse import Namespace


def run_check(arguments: Namespace) -> int:
    """Print the outcome of `rankmanova-sim check`, and return its exit code."""
    from simulations.checking.check import check

    options = ("against", "nominal", "methods", "only", "false_alarm", "max_failures")
    outcome = check(arguments.folder, **{name: getattr(arguments, name) for name in options})
    print(outcome.text)
    return 0 if outcome.passed else 1
