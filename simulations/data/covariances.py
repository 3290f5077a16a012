"""Covariance structures: their definitions, matrices and roots."""

import math
from functools import lru_cache
from typing import Any

import numpy as np

from rankmanova.errors import InputError
from simulations.data.copula import latent_correlations
from simulations.study.scenario import Spec
from simulations.study.values import as_list, number, require_known

MAX_ORDINAL_OUTCOMES = 30  # for the law whose categories grow with the outcome


def read_covariance(definition: dict[str, Any]) -> Spec:
    require_known(definition, ("exchangeable", "autoregressive", "matrix"), "key")
    if len(definition) != 1:
        raise InputError("Give exactly one of exchangeable: RHO, autoregressive: RHO and matrix: ROWS.")
    ((kind, value),) = definition.items()
    if kind != "matrix":
        return Spec(kind, (number(value, kind),))
    rows = [as_list(row, "A row") for row in as_list(value, "matrix")]
    if any(len(row) != len(rows) for row in rows):
        raise InputError("The matrix must be a list of d rows of d numbers.")
    return Spec(kind, tuple(number(entry, "An entry") for row in rows for entry in row))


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
def correlation_root(covariance: Spec, d: int) -> np.ndarray:
    """Independent standard normals, times this from the right, have the correlations of `covariance`."""
    root = covariance_root(covariance, d)
    return root / np.linalg.norm(root, axis=0)


@lru_cache(maxsize=32)
def latent_root(law: Spec, covariance: Spec, d: int) -> np.ndarray:
    """The root for a normal vector whose categories have `covariance` as their Pearson correlations."""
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
