"""What every command does around its work: one-line errors and warnings, and exit codes."""

import argparse
import atexit
import gc
import io
import os
import sys
import warnings
from collections.abc import Callable
from functools import cache
from typing import Any, NoReturn

import rankmanova
from rankmanova.errors import InputError, RankManovaWarning
from rankmanova.text import one_line

_BAD_INPUT, _INTERRUPTED, _PIPE_CLOSED = 2, 130, 141


class Parser(argparse.ArgumentParser):
    """Reports a mistake in one line, without the usage."""

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See {self.prog} --help.")


class Version(argparse.Action):
    """Looks the version up only when asked. Add it with `nargs=0`."""

    def __call__(self, parser: argparse.ArgumentParser, *_given: Any, **_named: Any) -> None:
        print(f"{parser.prog} {rankmanova.__version__}")
        parser.exit()


def run_command(program: str, action: Callable[[], int | None], memory_cure: str) -> int:
    """The action's exit code, or that of what stopped it."""

    def say(text: str) -> None:
        print(f"{program}: {one_line(text)}", file=sys.stderr)

    say_once = cache(say)  # a table and its plot may have the same warning

    atexit.register(gc.freeze)  # spares the exit a last search of the libraries' objects for garbage
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A label that the terminal cannot show must not cost the result.
            stream.reconfigure(errors="backslashreplace")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("default", RankManovaWarning)
            warnings.showwarning = lambda message, *_origin, **_named: say_once(f"warning: {message}")
            return action() or 0
    except InputError as error:
        say(f"error: {error}")
        return _BAD_INPUT
    except MemoryError:
        say(f"error: There is not enough memory. {memory_cure}")
        return _BAD_INPUT
    except KeyboardInterrupt:
        say("interrupted")
        return _INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # Python flushes once more on exit
        return _PIPE_CLOSED
