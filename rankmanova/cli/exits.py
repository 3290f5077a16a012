"""What every command does around its work: one-line errors and warnings, and exit codes."""

import argparse
import atexit
import errno
import gc
import io
import os
import re
import sys
import warnings
from collections.abc import Callable
from functools import cache, partial
from typing import Any, NoReturn

import rankmanova
from rankmanova.errors import InputError, RankManovaWarning
from rankmanova.notices import warn
from rankmanova.text import one_line

_BAD_INPUT, _INTERRUPTED, _PIPE_CLOSED = 2, 130, 141


class Parser(argparse.ArgumentParser):
    """Reports a mistake in one line, without the usage, and says when one flag overrides another."""

    def __init__(self, *given: Any, **named: Any) -> None:
        super().__init__(*given, **named)
        self._negative_number_matcher = re.compile(r"-\.?\d")  # so that -1,0,1 is a value too
        self.register("action", None, _Store)
        self.register("action", "store_const", partial(_Store, nargs=0))

    def error(self, message: str) -> NoReturn:
        if message.startswith("unrecognized") and ("~" in message or message.endswith("'")):
            message += '. Put a formula in double quotes: "y ~ arm"'
        raise InputError(f"{message}. See {self.prog} --help.")


class _Store(argparse.Action):
    def __call__(self, _: Any, given: argparse.Namespace, value: Any, flag: str | None = None) -> None:
        value = self.const if self.nargs == 0 else value
        stored = vars(given).setdefault("_stored", {})
        if flag and self.dest in stored and stored[self.dest] != value:
            warn([f"{flag} takes one value: {str(value)!r} counts, and {str(stored[self.dest])!r} does not."])
        stored[self.dest] = value
        setattr(given, self.dest, value)


class Version(argparse.Action):
    """Looks the version up only when asked. Add it with `nargs=0`."""

    def __call__(self, parser: argparse.ArgumentParser, *_given: Any, **_named: Any) -> None:
        print(f"{parser.prog} {rankmanova.__version__}")
        parser.exit()


def run_command(program: str, action: Callable[[], int | None], memory_cure: str) -> int:
    """The action's exit code, or that of what stopped it."""

    def say(text: str) -> None:
        if sys.stderr:  # pythonw has none, and print would then write among the results
            print(f"{program}: {one_line(text)}", file=sys.stderr)

    say_once = cache(say)  # a table and its plot may have the same warning

    atexit.register(gc.freeze)  # spares the exit a last search of the libraries' objects for garbage
    _prepare_streams()
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("default", RankManovaWarning)
            warnings.showwarning = lambda message, *_origin, **_named: say_once(f"warning: {message}")
            try:
                return action() or 0
            finally:
                if sys.stdout:
                    sys.stdout.flush()  # now, so that a closed pipe is met here
    except InputError as error:
        say(f"error: {error}")
        return _BAD_INPUT
    except MemoryError:
        say(f"error: There is not enough memory. {memory_cure}")
        return _BAD_INPUT
    except KeyboardInterrupt:
        say("interrupted")
        return _INTERRUPTED
    except OSError as error:
        if not _is_closed_pipe(error):
            say(f"error: {error}")
        if sys.__stdout__ and sys.stdout is sys.__stdout__:  # it would fail again when Python exits
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.__stdout__.fileno())
        return _PIPE_CLOSED if _is_closed_pipe(error) else _BAD_INPUT


def _prepare_streams() -> None:
    """Files and pipes get UTF-8, on Windows too. What a terminal cannot show must not cost the result."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            keep = stream.isatty() or "PYTHONIOENCODING" in os.environ
            stream.reconfigure(encoding=None if keep else "utf-8", errors="backslashreplace")


def _is_closed_pipe(error: OSError) -> bool:
    """Windows calls it an invalid argument."""
    on_windows = sys.platform == "win32" and error.errno == errno.EINVAL and error.filename is None
    return on_windows or isinstance(error, BrokenPipeError)
