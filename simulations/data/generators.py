"""The packaged generators, vectorised over a chunk of runs."""

import math
from functools import lru_cache

import numpy as np

from rankmanova.errors import InputError
from simulations.data.copula import category_shares, latent_correlations, thresholds
from simulations.data.seeds import CHUNK, data_stream
from simulations.study.scenario import Population, Scenario, Spec

MAX_ORDINAL_OUTCOMES = 30  # for the law whose categories grow with the outcome


def draw(scenario: Scenario, seed: int, runs: range) -> np.ndarray:
    """The data sets of these runs, (runs, N, d), each with its groups one below the other."""
    chunks = range(runs.start // CHUNK, -(-runs.stop // CHUNK))
    values = np.empty((len(chunks), CHUNK, sum(scenario.sizes), scenario.d))
    for chunk, data in zip(chunks, values, strict=True):
        rng, first = data_stream(seed, scenario, chunk), 0
        for size, group in zip(scenario.sizes, scenario.populations, strict=True):
            (_fill_ordinal if group.law.kind == "ordinal" else _fill)(
                data[:, first : first + size], group, rng
            )
            if any(group.shift):
                data[:, first : first + size] += group.shift
            first += size
    return values.reshape(-1, *values.shape[2:])[runs.start % CHUNK :][: len(runs)]


def require_drawable(scenario: Scenario) -> None:
    for group in scenario.populations:
        if group.variance <= 0:
            raise InputError(f"var must be positive, not {group.variance:g}.")
        covariance_root(group.covariance, scenario.d)
        if group.law.kind == "ordinal":
            if group.variance != 1:
                raise InputError("var does not apply to ordinal data. Vary the probabilities instead.")
            _latent_root(group.law, group.covariance, scenario.d)


def covariance_matrix(covariance: Spec, d: int) -> np.ndarray:
    if covariance.kind == "matrix":
        if len(covariance.numbers) != d * d:
            raise InputError(
                f"A covariance matrix has {math.isqrt(len(covariance.numbers))} rows, but d is {d}."
            )
        matrix = np.reshape(covariance.numbers, (d, d))
        if not np.allclose(matrix, matrix.T):
            raise InputError("A covariance matrix is not symmetric. Mirror its entries.")
        return matrix
    lags = np.abs(np.arange(d)[:, None] - np.arange(d))
    return covariance.numbers[0] ** (lags if covariance.kind == "autoregressive" else np.minimum(lags, 1))


@lru_cache(maxsize=32)
def covariance_root(covariance: Spec, d: int) -> np.ndarray:
    """The symmetric root. With errors that are not normal, Cholesky's would give another law."""
    described = covariance.kind + ("" if covariance.kind == "matrix" else f": {covariance.numbers[0]:g}")
    return _root(covariance_matrix(covariance, d), f"The covariance ({described})")


@lru_cache(maxsize=32)
def _latent_root(law: Spec, covariance: Spec, d: int) -> np.ndarray:
    target = covariance_matrix(covariance, d)
    if not np.allclose(np.diag(target), 1):
        raise InputError("Ordinal data need a correlation matrix. Put ones on its diagonal.")
    if not law.numbers and d > MAX_ORDINAL_OUTCOMES:
        raise InputError(f"For more than {MAX_ORDINAL_OUTCOMES} ordinal outcomes, give their probabilities.")
    return _root(latent_correlations(law, target), "The latent correlation matrix of the ordinal outcomes")


def _root(matrix: np.ndarray, what: str) -> np.ndarray:
    eigenvalues, vectors = np.linalg.eigh(matrix)
    if not eigenvalues[0] > 1e-12 * eigenvalues[-1]:
        raise InputError(
            f"{what} is not positive definite at d={len(matrix)}: its smallest eigenvalue is "
            f"{eigenvalues[0]:.3g}. Weaken the correlations."
        )
    return (vectors * np.sqrt(eigenvalues)) @ vectors.T


def _fill(data: np.ndarray, group: Population, rng: np.random.Generator) -> None:
    runs, size, d = data.shape
    errors, deviation = _centred_errors(group.law, (runs * size, d), rng)
    root = covariance_root(group.covariance, d) * (math.sqrt(group.variance) / deviation)
    data[:] = (errors @ root).reshape(data.shape)


def _centred_errors(law: Spec, shape: tuple[int, int], rng: np.random.Generator) -> tuple[np.ndarray, float]:
    """Independent errors with mean 0, and their standard deviation (1 where there is none)."""
    match law.kind, law.numbers:
        case "lognormal", _:
            errors = rng.standard_normal(shape)
            np.exp(errors, out=errors)
            errors -= math.sqrt(math.e)
            return errors, math.sqrt(math.e * (math.e - 1))
        case "exponential", _:
            return rng.standard_exponential(shape) - 1, 1.0
        case "chi2", (df,):
            return rng.chisquare(df, shape) - df, math.sqrt(2 * df)
        case "t", (df,):
            return rng.standard_t(df, shape), math.sqrt(df / (df - 2)) if df > 2 else 1.0
    return rng.standard_normal(shape), 1.0


def _fill_ordinal(data: np.ndarray, group: Population, rng: np.random.Generator) -> None:
    runs, size, d = data.shape
    latent = _latent_root(group.law, group.covariance, d) @ rng.standard_normal((d, runs * size))
    categories = np.empty(latent.shape, dtype=np.int8)
    for outcome in range(d):
        above = latent[outcome] > thresholds(category_shares(group.law, outcome))[:, None]
        above.view(np.int8).sum(axis=0, dtype=np.int8, initial=1, out=categories[outcome])
    data[:] = categories.T.reshape(data.shape)
