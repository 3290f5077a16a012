"""What surrounds every command: one-line errors and warnings, and exit codes."""

import argparse
import io
import os
import sys
import warnings
from collections.abc import Callable
from typing import Any, NoReturn

import rankmanova
from rankmanova.errors import InputError, RankManovaWarning
from rankmanova.text import one_line

_BAD_INPUT, _INTERRUPTED, _PIPE_CLOSED = 2, 130, 141


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See {self.prog} --help.")


class Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_given: Any, **_named: Any) -> None:
        print(f"{parser.prog} {rankmanova.__version__}")
        parser.exit()


def run_command(program: str, action: Callable[[], int | None], memory_cure: str) -> int:
    def say(kind: str, message: object) -> None:
        print(f"{program}: {kind}: {one_line(str(message))}", file=sys.stderr)

    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A label that the terminal cannot show must not cost the result.
            stream.reconfigure(errors="backslashreplace")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("default", RankManovaWarning)
            warnings.showwarning = lambda message, *_origin, **_named: say("warning", message)
            return action() or 0
    except InputError as error:
        say("error", error)
    except MemoryError:
        say("error", f"There is not enough memory. {memory_cure}")
    except KeyboardInterrupt:
        print(f"{program}: interrupted", file=sys.stderr)
        return _INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # Python flushes once more on exit
        return _PIPE_CLOSED
    return _BAD_INPUT
