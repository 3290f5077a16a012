"""A study's settings, checked."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

import yaml

from rankmanova.errors import InputError
from simulations.loading.composition import SUFFIXES, compose_study, own_file
from simulations.study.values import as_list, as_whole, number, require_known, whole

MAX_RUNS = 10_000_000
_ALSO_AXES = {"name", "block", "depends", "timeout", "timing"}


@dataclass(frozen=True)
class Config:
    """Every key that a study may set. configs/config.yaml holds the defaults."""

    name: str
    runs: int
    resamples: int
    alpha: Any
    seed: int
    methods: Any
    pvalues: bool | float
    distributions: dict[str, Any]
    covariances: dict[str, Any]
    grids: dict[str, Any]
    report: dict[str, Any]
    out: str | None
    jobs: int
    backend: str
    scheduler: str | None
    shard: str | None
    block: int | None
    depends: Any
    timeout: float | None
    timing: bool
    sizes: dict[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        whole(self.runs, "runs", 1, MAX_RUNS)
        whole(self.resamples, "resamples", 1, 10**8)
        whole(self.seed, "seed", 0, 2**128)
        if whole(self.jobs, "jobs", -1, 4096) == 0:
            raise InputError("jobs must be a number of workers, or -1 for all cores, not 0.")
        if self.block is not None:
            whole(self.block, "block", 1, MAX_RUNS)
        if self.timeout is not None and number(self.timeout, "timeout") <= 0:
            raise InputError(f"timeout must be a positive number of seconds, not {self.timeout}.")
        if not isinstance(self.timing, bool):
            raise InputError(f"timing must be true or false, not {self.timing!r}.")
        require_known([self.backend], ("loky", "dask"), "backend")
        if self.scheduler and self.backend != "dask":
            raise InputError("A scheduler is used by Dask only. Add backend=dask.")
        for key in ("distributions", "covariances", "grids", "report", "sizes"):
            if not isinstance(getattr(self, key), dict):
                raise InputError(f"{key} must map names to definitions, not be {getattr(self, key)!r}.")
        require_known(self.sizes, ("d", "n", "m"), "key of sizes")
        _ = self.part, self.exact_up_to  # reading these checks them

    @property
    def alphas(self) -> tuple[float, ...]:
        alphas = sorted({number(alpha, "alpha") for alpha in as_list(self.alpha, "alpha")})
        if not 0 < alphas[0] <= alphas[-1] < 1:
            raise InputError(f"alpha must lie between 0 and 1, such as 0.05, not {self.alpha}.")
        return tuple(alphas)

    @property
    def exact_up_to(self) -> float:
        """Larger p-values are stored as 1, which lets resampling stop early."""
        limit = float(self.pvalues) if isinstance(self.pvalues, bool) else number(self.pvalues, "pvalues")
        if not 0 <= limit <= 1:
            raise InputError(f"pvalues must be true, false or a number from 0 to 1, not {self.pvalues}.")
        return max(limit, *self.alphas)

    @property
    def part(self) -> tuple[int, int]:
        """The shard as (which, of how many), counted from 1."""
        match = re.fullmatch(r"(\d+)/(\d+)", "1/1" if self.shard is None else str(self.shard))
        if not match or not 1 <= int(match[1]) <= int(match[2]):
            raise InputError(f"shard must be K/N with K from 1 to N, such as 2/10, not {self.shard}.")
        return int(match[1]), int(match[2])

    @property
    def folder(self) -> Path:
        if self.out is not None:
            return Path(str(self.out)).expanduser()
        return Path("results", self.name + ("-shard-{}-of-{}".format(*self.part) if self.shard else ""))

    def as_yaml(self) -> str:
        """The resolved keys that define results. Those about this machine stay out."""
        local = ("out", "jobs", "backend", "scheduler", "shard", "block", "sizes")
        kept = {key: value for key, value in vars(self).items() if key not in local}
        return yaml.safe_dump(kept, sort_keys=False, default_flow_style=None, allow_unicode=True)


def is_setting(word: str) -> bool:
    """Whether KEY=VALUE sets something, rather than naming an axis. Names that suit both mean the axis."""
    key = word.partition("=")[0].lstrip("+~")
    settings = {"study", *(one.name for one in fields(Config))} - _ALSO_AXES
    return ("." in key and not key.startswith("truth.")) or key in settings


def load_config(
    overrides: Sequence[str], study: Mapping[str, Any] | None = None, changes: Mapping[str, Any] | None = None
) -> tuple[Config, Path]:
    """The config for KEY=VALUE arguments, and the folder where its own functions are looked for.

    `study` stands for a file with its keys, and `changes` replace keys at the very end.
    """
    chosen, out, others = "paper", None, []
    for override in overrides:
        key, equals, value = override.partition("=")
        if key == "study" or (not equals and key.lower().endswith(SUFFIXES)):
            chosen = value if equals else key
        elif key == "out" and value:  # a path is taken as it is
            out = value
        elif equals or key.startswith("~"):
            others.append(override)
        else:
            raise InputError(f"Cannot read {override!r}. Write settings as KEY=VALUE, such as study=quick.")
    file, keys = own_file(chosen) if study is None else None, [key.name for key in fields(Config)]
    settings = compose_study(file or chosen if study is None else study, others, changes or {}, keys)
    require_known(settings, keys, "key")
    if missing := [key for key in keys if key not in {*settings, "sizes"}]:
        raise InputError(f"The key {missing[0]} cannot be removed. Give it a value.")
    settings["name"] = str(settings["name"] or (Path(chosen).stem if study is None else "study"))
    settings["out"] = out or settings["out"]
    for key in ("runs", "resamples", "seed", "jobs", "block"):
        settings[key] = as_whole(settings[key])
    return Config(**settings), file.resolve().parent if file else Path.cwd()
