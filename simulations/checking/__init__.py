"""Whether a study's rates and measures have drifted from a published table, a baseline or their level."""

from argparse import Namespace


def run_check(arguments: Namespace) -> int:
    """Print the outcome of `rankmanova-sim check`, and return its exit code."""
    from simulations.checking.check import check

    options = ("against", "nominal", "methods", "measures", "only", "false_alarm", "max_failures")
    verdict = check(arguments.folder, **{name: getattr(arguments, name) for name in options})
    print(verdict.text)
    return 0 if verdict.passed else 1
