"""A results folder as users get it: with its tables as DataFrames, and its report in a notebook."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from simulations.store import folder as store
from simulations.study.definition import conditions_of

if TYPE_CHECKING:
    import pandas as pd

    from simulations.running.replay import Replay


@dataclass(frozen=True, repr=False)
class StudyResults(store.Results):
    """What a folder held when it was opened. As the last line of a notebook's cell, it shows its report.

    `study` describes the cells and methods, and `runs(cell.scenario, method)` gives every single result.
    `verdict` is the summary that the command prints, if `run_study` has just written the report.
    """

    verdict: str = field(default="", compare=False)

    @cached_property
    def rates(self) -> "pd.DataFrame":
        """As rates.csv: how often each method rejected in each cell."""
        from simulations.reporting.frames import rates_frame

        return rates_frame(self)

    @cached_property
    def performance(self) -> "pd.DataFrame":
        """As performance.csv: bias, coverage and the like, each with its Monte Carlo error."""
        from simulations.reporting.frames import performance_frame

        return performance_frame(self)

    def replay(
        self,
        run: int,
        only: Mapping[str, Any] | Sequence[str] = (),
        code: Sequence[Any] | Mapping[str, Any] = (),
    ) -> "Replay":
        """Draw and test one run of the cell `only` again. The result's `groups` are its data.

        Your own methods and generators run only if `code` holds them, or their files.
        """
        from simulations.own.sandbox import close_idle
        from simulations.running.replay import replay_run

        try:
            return replay_run(self, conditions_of(only), run, [], code)
        finally:
            close_idle()

    def __repr__(self) -> str:
        return self.verdict or f"The study {self.study.name} in {self.folder}. See .rates and .performance."

    def _repr_html_(self) -> str:
        from simulations.reporting import report_html

        return report_html(self)


def open_results(folder: Path | str) -> StudyResults:
    """Read a results folder, also while its study runs. No code that the folder names is run.

    >>> open_results("results/reference/paper").study.runs
    5000
    """
    return StudyResults(**vars(store.open_results(folder)))
