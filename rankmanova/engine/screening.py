"""Bounds on a permutation's prepivoted T_N, which settle most permutations without their covariance.

`kernels.screen` gives T_N and tr(TΣ) exactly, and splits the scores as U = V + E, with V'V known and E small.
Then |U'U - V'V| ≤ 2 |V|₂ |E| + |E|², where |·| is Frobenius' norm and |·|₂ the largest singular value.
Every other quantity of `prepivot.sum_score` gets an interval from that. Pairs are (lowest, highest).
"""

import numpy as np

from rankmanova.core.floor import by_row, pooled_ranks
from rankmanova.core.scheme import Scheme
from rankmanova.engine.prepivot import LEAST_SHRINKAGE, canal_moments, canal_roots
from rankmanova.kernels.arrays import QUAD, WIDE, Array, Groups, Jobs, Moves, Ordering, aligned_zeros, padded
from rankmanova.kernels.quadratic import ROUNDING_NOISE
from rankmanova.kernels.screen import LARGEST, REST, SQUARE, TRACE, Sieve, SieveRoom, sift

_ROUNDING = 1e-4  # far above any error in computing a bound
_LINES_AT_ONCE = 64


def screening_pays(sizes: Array, d: int) -> bool:
    """The bounds narrow as 1 / √N, and their cost grows as d²."""
    return sizes.sum() >= 120 and sizes.min() >= 3 and d <= 40


class Screen:
    """For one row a subject, and orthonormal contrasts (r, a) that apply to each outcome."""

    def __init__(
        self,
        orderings: Ordering,
        groups: Groups,
        contrasts: Array,
        scheme: Scheme,
        moves: Moves,
        floors: Array | None,
    ) -> None:
        (runs, d, n), (r, a) = orderings.rows.shape, contrasts.shape
        pooled = pooled_ranks(orderings, scheme.pools[groups.of_subject, 0], scheme.pools).astype(np.float32)
        pooled_by_row = np.zeros((runs, n, padded(d + 1)), np.float32)
        pooled_by_row[..., :d], pooled_by_row[..., d] = by_row(orderings, pooled).mT, 1
        lanes = QUAD if r <= QUAD else WIDE
        slices = aligned_zeros((padded(r, lanes) // lanes, a, lanes))
        slices[:] = np.pad(contrasts, ((0, -r % lanes), (0, 0))).reshape(-1, lanes, a).mT
        self._sieve = Sieve(slices, contrasts.T @ contrasts, pooled.astype(float), pooled_by_row)
        self._orderings, self._groups, self._moves, self._rank = orderings, groups, moves, r * d
        self._floors = None if floors is None else floors.mT @ floors

    @np.errstate(all="ignore")
    def bounds(self, jobs: Jobs) -> Array:
        """(2, jobs); NaN where nothing can be said."""
        wholes, by_groups = self._sift(jobs)
        sizes, leverages = np.diff(self._groups.starts)[:, None], np.diag(self._sieve.projection)[:, None]
        traces, rests, squares = by_groups[TRACE], np.maximum(by_groups[REST], 0), np.sqrt(by_groups[SQUARE])
        largest = np.minimum(by_groups[LARGEST], squares) * (leverages > ROUNDING_NOISE)
        norm, trace1, rest, top = wholes[0], traces.sum(axis=0), rests.sum(axis=0), largest.max(axis=0)

        trace2 = _perturbed(np.sqrt(wholes[1]), top, rest).clip(trace1**2 / self._rank, trace1**2)
        shares = np.nan_to_num(_perturbed(leverages * squares, leverages * largest, rests) / traces**2).clip(
            0, 1
        )
        bias, noise = (np.sum(each * traces**2, axis=1) for each in _share_errors(shares, sizes))
        eigenvalue = np.minimum((np.sqrt(top) + np.sqrt(rest)) ** 2, np.sqrt(trace2[0]))
        slope = np.array([1 / trace1, eigenvalue / trace2[0]])  # tr³ / (tr²)², by Hölder's inequality
        trace2 = np.maximum(trace2 - bias[::-1], LEAST_SHRINKAGE * trace2)

        regular = (norm > 1e3 * ROUNDING_NOISE) & (trace1 > 1e3 * ROUNDING_NOISE + 1e-6 * rest)
        scores = _score_bounds(norm, trace1, trace2, slope, noise) + np.array([[-_ROUNDING], [_ROUNDING]])
        return np.where(regular, scores, np.nan)

    def _sift(self, jobs: Jobs) -> tuple[Array, Array]:
        (_, a, lanes), (_, d, n), moves = self._sieve.weights.shape, self._orderings.rows.shape, self._moves
        width = padded(d + 1)
        room = SieveRoom(
            partners=np.empty(moves.bounds.shape[1], np.uint32),
            deck=np.empty_like(moves.members),
            seats=np.arange(n, dtype=np.uint32),
            seated=np.empty(n, np.uint32),
            group=np.empty_like(self._groups.of_subject),
            lines=aligned_zeros((_LINES_AT_ONCE, width)),
            moments=aligned_zeros((a, width, width)),
            sums=aligned_zeros((a, 3, lanes)),
            traces=np.empty((a, d)),
            lacking=np.empty(d),
        )
        wholes, by_groups = np.zeros((len(jobs.runs), 2)), np.zeros((len(jobs.runs), 4, a))
        sift(self._orderings, self._groups, moves, self._sieve, self._floors, jobs, room, wholes, by_groups)
        return wholes.T, np.ascontiguousarray(by_groups.transpose(1, 2, 0))


def _perturbed(size: Array, eigenvalue: Array, rest: Array) -> Array:
    """|U'U|², from |V'V|, a bound on |V|₂², and |E|²."""
    error = 2 * np.sqrt(eigenvalue * rest) + rest
    return np.array([np.maximum(size - error, 0), size + error]) ** 2


def _share_errors(x: Array, n: Array) -> tuple[Array, Array]:
    """`covariance.add_share_errors` over tr(S)², for x = tr(S²) / tr(S)² and n ≥ 3.

    The corrected x grows with x. Its bias is min(x, (1 - x)(1 + 2x) / (n - 2x)), whose numerator is concave.
    """
    corrected = np.maximum((n - 1) * x - 1, 0) / (n - 2 * x)
    at_ends, at_peak = ((1 - each) * (1 + 2 * each) for each in (x, np.clip(1 / 4, *x)))
    return np.minimum(x, np.array([at_ends.min(axis=0), at_peak]) / (n - 2 * x)), corrected / (n - 1)


def _score_bounds(norm: Array, trace1: Array, trace2: Array, slope: Array, noise: Array) -> Array:
    """`sum_score`, written in pieces that are each monotone. `trace2` is after its correction."""
    inverse_df = np.minimum(slope * slope * trace2, 1)
    lag, deviation = canal_moments(inverse_df)
    secant = (canal_roots(1 + (norm - trace1) * slope[::-1]) - 5 / 6) / slope[::-1]  # the roots are concave
    stretch = np.sqrt(18 / trace2[::-1])  # slope / deviation, which is this over at most √(1 + 1 / (9 df))
    stretch[0] /= np.sqrt(1 + inverse_df[1] / 9)
    root = np.cbrt(norm / trace1)
    step = noise * root * np.sqrt(2 / 9 / trace2[::-1]) / trace1
    score = _times(secant, stretch) + lag / deviation - step[::-1]
    return _times(score, 1 / np.sqrt(1 + noise[::-1] / trace2 * root**2))


def _times(signed: Array, positive: Array) -> Array:
    return np.array([(signed[0] * positive).min(axis=0), (signed[1] * positive).max(axis=0)])
