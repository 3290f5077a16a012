"""What a person sees while resampling takes its time: how long it will be, a faster way, and a bar."""

import sys
import time
from typing import Any

_SECONDS_TO_JUDGE = 0.5
_SECONDS_WORTH_A_BAR = 2.0
_SECONDS_WORTH_ADVICE = 15.0


class Waiting:
    def __init__(self, total: int) -> None:
        self._total, self._done = total, 0
        self._since: tuple[float, int] | None = None
        self._bar: Any = None

    def advance(self, resamples: int, faster: str) -> None:
        self._done += resamples
        if self._bar is not None:
            self._bar.update(resamples)
        elif self._since is None:  # the first piece may include compiling, which says nothing of the rest
            self._since = time.monotonic(), self._done
        elif (seconds := time.monotonic() - self._since[0]) >= _SECONDS_TO_JUDGE:
            left = seconds * (self._total - self._done) / (self._done - self._since[1])
            if left > _SECONDS_WORTH_ADVICE:
                duration = f"{left:.0f} seconds" if left < 100 else f"{left / 60:,.0f} minutes"
                print(f"Resampling will take about {duration}. {faster}".strip(), file=sys.stderr)
            if left > _SECONDS_WORTH_A_BAR:
                self._open_bar()

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()

    def _open_bar(self) -> None:
        from tqdm import tqdm

        self._bar = tqdm(
            total=self._total,
            initial=self._done,
            unit=" resamples",
            mininterval=0.1 if sys.stderr.isatty() else 10.0,  # a log keeps every redrawing
            leave=False,
        )
