"""The packaged generators, vectorised over a chunk of runs.

Independent groups follow the paper: X = shift + sqrt(variance) V^(1/2) ε, or shift + categories that
correlate as V. Repeated measures and latent scenarios pass a normal vector through each value's margin.
"""

import math

import numpy as np

from rankmanova.errors import InputError
from simulations.data.copula import category_shares, thresholds
from simulations.data.covariances import correlation_root, covariance_matrix, covariance_root, latent_root
from simulations.data.families import centred_errors
from simulations.data.gaps import lost_values
from simulations.data.marginals import margin_of, uses_copula
from simulations.data.seeds import CHUNK, data_stream
from simulations.study.scenario import Population, Scenario, Spec

_INDEPENDENT = Spec("exchangeable", (0.0,))


def draw(scenario: Scenario, seed: int, runs: range) -> np.ndarray:
    """The data sets of these runs, (runs, *scenario.shape), groups one below the other, NaN in gaps."""
    chunks = range(runs.start // CHUNK, -(-runs.stop // CHUNK))
    values = np.empty((len(chunks), CHUNK, sum(scenario.sizes), scenario.occasions, scenario.d))
    borders = np.cumsum(scenario.sizes)[:-1]
    for chunk, data in zip(chunks, values, strict=True):
        rng = data_stream(seed, scenario, chunk)
        for group, subjects in enumerate(np.split(data, borders, axis=1)):
            _fill_group(subjects, scenario, group, rng)
    return values.reshape(-1, *scenario.shape)[runs.start % CHUNK :][: len(runs)]


def require_drawable(scenario: Scenario) -> None:
    for serial in scenario.serial:
        _require_serial(serial, scenario.occasions)
    for cell in dict.fromkeys(scenario.populations):
        if cell.variance <= 0:
            raise InputError(f"var must be positive, not {cell.variance:g}.")
        covariance_root(cell.covariance, scenario.d)
        if uses_copula(scenario):
            _ = margin_of(scenario, cell, 0).transform  # building it checks the law
        elif cell.law.kind == "ordinal":
            if cell.variance != 1:
                raise InputError(
                    "var does not apply to ordinal data. Vary the probabilities instead, or add latent: true."
                )
            latent_root(cell.law, cell.covariance, scenario.d)


def _require_serial(serial: Spec, occasions: int) -> None:
    if serial.kind == "matrix" and len(serial.numbers) != occasions**2:
        raise InputError(f"serial needs a matrix with {occasions} rows, one an occasion.")
    if not np.allclose(np.diag(covariance_matrix(serial, occasions)), 1):
        raise InputError(
            "serial needs a correlation matrix. Put ones on its diagonal, and the spread in var."
        )
    covariance_root(serial, occasions)


def _fill_group(data: np.ndarray, scenario: Scenario, group: int, rng: np.random.Generator) -> None:
    """`data` is (runs, subjects, occasions, d)."""
    cells = scenario.populations[group * scenario.occasions :][: scenario.occasions]
    serial = correlation_root(scenario.serial[group] if scenario.serial else _INDEPENDENT, len(cells))
    first_outcome = None
    if uses_copula(scenario):
        normal = rng.standard_normal(data.shape)
        normal = np.einsum("rnsj,st->rntj", normal, serial, optimize=True)
        normal = normal @ correlation_root(cells[0].covariance, scenario.d)
        for occasion, outcome in np.ndindex(data.shape[2:]):
            margin = margin_of(scenario, cells[occasion], outcome)
            data[:, :, occasion, outcome] = margin.values(normal[:, :, occasion, outcome])
        first_outcome = normal[..., 0]
    else:
        (_fill_ordinal if cells[0].law.kind == "ordinal" else _fill_mixed)(data[:, :, 0], cells[0], rng)
        if any(cells[0].shift):
            data += cells[0].shift
    if scenario.gaps:
        data[lost_values(scenario.gaps[group], data.shape, rng, first_outcome, serial)] = np.nan


def _fill_mixed(data: np.ndarray, group: Population, rng: np.random.Generator) -> None:
    runs, size, d = data.shape
    errors, deviation = centred_errors(group.law, (runs * size, d), rng)
    root = covariance_root(group.covariance, d) * (math.sqrt(group.variance) / deviation)
    data[:] = (errors @ root).reshape(data.shape)


def _fill_ordinal(data: np.ndarray, group: Population, rng: np.random.Generator) -> None:
    runs, size, d = data.shape
    latent = latent_root(group.law, group.covariance, d) @ rng.standard_normal((d, runs * size))
    categories = np.empty(latent.shape, dtype=np.int8)
    for outcome in range(d):
        above = latent[outcome] > thresholds(category_shares(group.law, outcome))[:, None]
        above.view(np.int8).sum(axis=0, dtype=np.int8, initial=1, out=categories[outcome])
    data[:] = categories.T.reshape(data.shape)
