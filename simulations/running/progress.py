"""Progress on standard error: a bar in a terminal, and a line now and then in a log."""

import shutil
import sys
import time

from tqdm import tqdm

_FORMAT = "{percentage:3.0f}%|{bar}| {elapsed} so far, {remaining} left"


class Progress:
    def __init__(self, total: int) -> None:
        self._total, self._done, self._live = total, 0, sys.stderr.isatty()
        self._started = self._shown = time.monotonic()
        if self._live:
            self._show()

    def advance(self, amount: int) -> None:
        self._done += amount
        if time.monotonic() - self._shown > (0.2 if self._live else 15) or self._done >= self._total:
            self._show()

    def close(self) -> None:
        if self._live:
            print(file=sys.stderr)

    def _show(self) -> None:
        self._shown = time.monotonic()
        width = min(shutil.get_terminal_size().columns - 1, 79)
        plain = not self._live or not (sys.stderr.encoding or "").lower().startswith("utf")
        line = tqdm.format_meter(
            self._done, self._total, self._shown - self._started, width, ascii=plain, bar_format=_FORMAT
        )
        print(f"\r{line}" if self._live else f"{line}\n", end="", file=sys.stderr, flush=True)
