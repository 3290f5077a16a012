"""The families of distributions. A new one needs a line in `FAMILIES`, and nothing else."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from rankmanova.errors import InputError
from simulations.study.scenario import Spec
from simulations.study.values import as_list, number, require_known

BOUNDS = ("floor", "ceiling", "zeros")
Errors = tuple[np.ndarray, float]  # with mean 0; and their standard deviation, or 1 where there is none


class Distributions(NamedTuple):
    """A family. `law` takes scipy.stats and the parameters, all positive, and returns a frozen distribution.

    `errors` is an optional way to draw without SciPy, from a generator, a shape and the parameters.
    """

    words: str
    parameters: tuple[str, ...]
    law: Callable[..., Any]
    errors: Callable[..., Errors] | None = None
    symmetric: bool = False
    counts: bool = False


def _lognormal_errors(rng: np.random.Generator, shape: tuple[int, ...]) -> Errors:
    errors = rng.standard_normal(shape)
    np.exp(errors, out=errors)
    errors -= math.sqrt(math.e)
    return errors, math.sqrt(math.e * (math.e - 1))


FAMILIES = {
    "normal": Distributions(
        "normal",
        (),
        lambda stats: stats.norm(),
        lambda rng, shape: (rng.standard_normal(shape), 1.0),
        symmetric=True,
    ),
    "lognormal": Distributions("lognormal", (), lambda stats: stats.lognorm(1), _lognormal_errors),
    "exponential": Distributions(
        "exponential",
        (),
        lambda stats: stats.expon(),
        lambda rng, shape: (rng.standard_exponential(shape) - 1, 1.0),
    ),
    "t": Distributions(
        "t with {} degrees of freedom",
        ("df",),
        lambda stats, df: stats.t(df),
        lambda rng, shape, df: (rng.standard_t(df, shape), math.sqrt(df / (df - 2)) if df > 2 else 1.0),
        symmetric=True,
    ),
    "chi2": Distributions(
        "chi-squared with {} degrees of freedom",
        ("df",),
        lambda stats, df: stats.chi2(df),
        lambda rng, shape, df: (rng.chisquare(df, shape) - df, math.sqrt(2 * df)),
    ),
    "gamma": Distributions("gamma with shape {}", ("shape",), lambda stats, shape: stats.gamma(shape)),
    "uniform": Distributions("uniform", (), lambda stats: stats.uniform(), symmetric=True),
    "laplace": Distributions("Laplace", (), lambda stats: stats.laplace(), symmetric=True),
    "logistic": Distributions("logistic", (), lambda stats: stats.logistic(), symmetric=True),
    "poisson": Distributions(
        "Poisson with mean {}", ("mean",), lambda stats, mean: stats.poisson(mean), counts=True
    ),
    "negative-binomial": Distributions(
        "negative binomial with mean {} and size {}",
        ("mean", "size"),
        lambda stats, mean, size: stats.nbinom(size, size / (size + mean)),
        counts=True,
    ),
}


def keys_of(family: Any) -> tuple[str, ...]:
    """What a definition may say beside its family."""
    require_known([family], [*FAMILIES, "ordinal"], "family")
    return ("probabilities",) if family == "ordinal" else FAMILIES[family].parameters + BOUNDS


def read_law(definition: dict[str, Any]) -> Spec:
    family: Any = definition.get("family")
    require_known(definition, ["family", *keys_of(family)], "key")
    if family == "ordinal":
        return Spec(family, _shares(definition["probabilities"]) if "probabilities" in definition else ())
    parameters = {name: number(definition.get(name), name) for name in FAMILIES[family].parameters}
    for name, value in parameters.items():
        if value <= 0:
            raise InputError(f"{name} must be positive.")
    bounds = {name: number(definition.get(name, 0), name) for name in BOUNDS}
    if min(bounds.values()) < 0 or sum(bounds.values()) >= 1:
        raise InputError(
            "floor, ceiling and zeros are shares of the values, such as 0.3, that sum to under 1."
        )
    law = Spec(family, tuple(parameters.values()), **bounds)
    if law.zeros and (law.floor or scipy_law(law).support()[0] != 0):
        raise InputError("zeros needs a family of positive values, and no floor. Otherwise use floor alone.")
    return law


def needs_latent(law: Spec) -> bool:
    """Whether a shift of the values themselves would move their bounds, or leave the whole numbers."""
    return bool(law.floor or law.ceiling or law.zeros) or (law.kind in FAMILIES and FAMILIES[law.kind].counts)


def scipy_law(law: Spec) -> Any:
    from scipy import stats

    return FAMILIES[law.kind].law(stats, *law.numbers)


def standardisation(frozen: Any) -> tuple[float, float]:
    """Mean and standard deviation; the median and 1 for a law without a variance."""
    mean, deviation = float(frozen.mean()), float(frozen.std())
    return (mean, deviation) if math.isfinite(deviation) else (float(frozen.median()), 1.0)


def centred_errors(law: Spec, shape: tuple[int, ...], rng: np.random.Generator) -> Errors:
    if errors := FAMILIES[law.kind].errors:
        return errors(rng, shape, *law.numbers)
    frozen = scipy_law(law)
    centre, deviation = standardisation(frozen)
    return frozen.rvs(shape, random_state=rng) - centre, deviation


def _shares(listed: Any) -> tuple[float, ...]:
    shares = tuple(number(share, "A probability") for share in as_list(listed, "It"))
    if not 2 <= len(shares) <= 100 or min(shares) < 1e-6 or abs(sum(shares) - 1) > 1e-8:
        raise InputError("Give 2 to 100 positive probabilities that sum to 1.")
    return shares
