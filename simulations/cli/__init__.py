"""The `rankmanova-sim` command. The numerical libraries load only once the arguments are understood."""

from collections.abc import Sequence

from rankmanova.cli.exits import run_command
from simulations.cli.arguments import PROGRAM, parse_arguments


def main(argv: Sequence[str] | None = None) -> int:
    def action() -> int | None:
        arguments = parse_arguments(argv)
        return arguments.command(arguments)

    return run_command(PROGRAM, action, "Lower jobs, or the sizes of the largest cells.")
