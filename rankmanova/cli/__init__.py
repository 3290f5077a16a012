"""The `rankmanova` command. The numerical libraries load only once the arguments are understood."""

import io
import os
import sys
import warnings
from collections.abc import Sequence

from rankmanova.cli.arguments import parse_arguments
from rankmanova.errors import InputError, RankManovaWarning
from rankmanova.text import one_line

_BAD_INPUT, _INTERRUPTED, _PIPE_CLOSED = 2, 130, 141


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A label that the terminal cannot show must not cost the result.
            stream.reconfigure(errors="backslashreplace")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("default", RankManovaWarning)
            warnings.showwarning = _show_warning
            arguments = parse_arguments(argv)
            from rankmanova.cli.steps import run

            run(arguments)
    except InputError as error:
        return _fail(str(error))
    except MemoryError:
        return _fail("There is not enough memory. Use fewer threads (--threads 1), outcomes, cells or rows.")
    except KeyboardInterrupt:
        print("rankmanova: interrupted", file=sys.stderr)
        return _INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # Python flushes once more on exit
        return _PIPE_CLOSED
    return 0


def _fail(message: str) -> int:
    print(f"rankmanova: error: {one_line(message)}", file=sys.stderr)
    return _BAD_INPUT


def _show_warning(message: Warning | str, *_origin: object, **_named: object) -> None:
    print(f"rankmanova: warning: {one_line(str(message))}", file=sys.stderr)
