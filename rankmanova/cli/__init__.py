"""The `rankmanova` command. The numerical libraries load only once the arguments are understood."""

import gc
from collections.abc import Sequence

from rankmanova.cli.exits import run_command
from rankmanova.cli.flags import parse_arguments
from rankmanova.cli.takers import judge_flags
from rankmanova.notices import warn


def main(argv: Sequence[str] | None = None) -> int:
    def analyse() -> None:
        arguments = parse_arguments(argv)
        warn(remarks := judge_flags(arguments))
        gc.disable()  # searching the libraries for garbage as they load takes longer than a small analysis
        try:
            from rankmanova.cli.steps import run
        finally:
            gc.freeze()
            gc.enable()
        run(arguments, remarks)

    return run_command("rankmanova", analyse, "Use fewer threads (--threads 1), outcomes, cells or rows.")
