"""Progress on standard error: a bar in a terminal, and a line now and then in a log."""

import shutil
import sys
import time

from tqdm import tqdm

_FORMAT = "{percentage:3.0f}%|{bar}| {elapsed} so far"


class Progress:
    def __init__(self, total: int) -> None:
        self._total, self._done, self._live = total, 0, sys.stderr.isatty()
        self._started = self._shown = time.monotonic()
        self._warm: tuple[float, int] | None = None  # when the first block came, and how large it was
        if self._live:
            self._show()

    def advance(self, amount: int) -> None:
        self._done += amount
        self._warm = self._warm or (time.monotonic(), amount)
        if time.monotonic() - self._shown > (0.2 if self._live else 15) or self._done >= self._total:
            self._show()

    def close(self) -> None:
        if self._live:
            print(file=sys.stderr)

    def _time_left(self) -> str:
        """At the pace since the first block: the workers' start says nothing about the rest."""
        since, before = self._warm or (self._shown, 0)
        if self._shown - since < 2 or self._done >= self._total:
            return ""
        seconds = (self._total - self._done) * (self._shown - since) / max(self._done - before, 1)
        return f", {tqdm.format_interval(seconds)} left"

    def _show(self) -> None:
        self._shown = time.monotonic()
        width = min(shutil.get_terminal_size().columns - 1, 79)
        plain = not self._live or not (sys.stderr.encoding or "").lower().startswith("utf")
        layout = _FORMAT + self._time_left()
        line = tqdm.format_meter(
            self._done, self._total, self._shown - self._started, width, ascii=plain, bar_format=layout
        )
        print(f"\r{line}" if self._live else f"{line}\n", end="", file=sys.stderr, flush=True)
