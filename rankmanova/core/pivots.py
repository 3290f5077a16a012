"""What each resampling method compares: an observed statistic, and a way to draw its resampled twins."""

import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from rankmanova.core.family import lay_out
from rankmanova.core.hypothesis import Hypothesis
from rankmanova.core.limits import require_room
from rankmanova.core.procedure import Procedure
from rankmanova.core.sample import Sample
from rankmanova.kernels.covariance import estimated_laws
from rankmanova.kernels.groupwise import groupwise_batch
from rankmanova.kernels.layout import BATCH, QUAD, Array, Contrasts, Family
from rankmanova.kernels.permutation import permutation_batch, shuffle_bounds
from rankmanova.kernels.prepivot import prepivot
from rankmanova.kernels.quadratic import squared_norms, studentize
from rankmanova.kernels.wild import observed_traces, wild_batch
from rankmanova.methods import MULTIPLIERS

_OPERATIONS_PER_STEP = 10**8  # a fraction of a second, so that Ctrl-C is heard


@dataclass(frozen=True)
class Pivots:
    norms: Array  # T_N / N of each hypothesis
    transform: Callable[[int, float], float]  # (hypothesis, T_N / N) -> the statistic compared; increasing
    draw: Callable[[int], Array]  # the first resample's number -> (hypotheses, step) statistics
    step: int
    operations: int  # roughly, in one draw
    thread_bytes: int

    @property
    def observed(self) -> Array:
        return np.array([self.transform(h, norm) for h, norm in enumerate(self.norms)])


def pivots_of(sample: Sample, hypotheses: Sequence[Hypothesis], procedure: Procedure, seed: int) -> Pivots:
    build = {"groupwise": _groupwise, "permutation": _permutation}.get(procedure.method, _wild)
    return build(sample, *lay_out(hypotheses), procedure, np.uint64(seed))


def _wild(
    sample: Sample, contrasts: Contrasts, family: Family, procedure: Procedure, seed: np.uint64
) -> Pivots:
    scores, estimates = sample.scores(contrasts)
    law, studentized = MULTIPLIERS.index(procedure.multipliers), procedure.method == "wild-studentized"
    traces = observed_traces(scores, sample.groups, family) if studentized else np.empty(0)
    return Pivots(
        norms=squared_norms(family, estimates),
        transform=lambda h, norm: studentize(norm, traces[h]) if studentized else norm,
        draw=lambda first: wild_batch(scores, sample.groups, family, law, traces, seed, first // BATCH),
        step=BATCH,
        operations=BATCH * (scores.size + len(family.weights)) // 8,
        thread_bytes=16 * BATCH * (contrasts.width + len(family.first_rows)),
    )


def _groupwise(sample: Sample, contrasts: Contrasts, family: Family, _: Procedure, seed: np.uint64) -> Pivots:
    ordering, groups = sample.ordering, sample.groups
    estimates = np.zeros(contrasts.width)  # from the effects, since this method needs no scores
    by_tile = np.einsum("tiq,it->tq", contrasts.weights, sample.effects[:, contrasts.outcomes] - 0.5)
    np.add.at(estimates.reshape(-1, QUAD), contrasts.columns // QUAD, by_tile)
    scratch = threading.local()

    def draw(first: int) -> Array:
        if not hasattr(scratch, "counts"):
            # From NumPy, which asks for huge pages, and with a subject's counts on one cache line.
            spare = np.empty((sample.n_subjects + 2) * BATCH, np.uint8)
            scratch.counts = spare[-spare.ctypes.data % BATCH :][: len(spare) - BATCH].reshape(-1, BATCH)
        return groupwise_batch(
            ordering, groups, contrasts, family, estimates, seed, first // BATCH, scratch.counts
        )

    return Pivots(
        norms=squared_norms(family, estimates),
        transform=lambda h, norm: norm,
        draw=draw,
        step=BATCH,
        operations=BATCH * (sample.ranks.size + len(family.weights) // 8),
        thread_bytes=BATCH * (sample.n_subjects + 16 * sample.n_groups * sample.n_outcomes),
    )


def _permutation(
    sample: Sample, contrasts: Contrasts, family: Family, _: Procedure, seed: np.uint64
) -> Pivots:
    ordering, groups, n, width = sample.ordering, sample.groups, sample.n_subjects, contrasts.width
    side = min(n, width)
    require_room(3 * side**2, "The covariance estimate", "Use the method 'wild-studentized'.")
    scores, estimates = sample.scores(contrasts)
    laws, bounds = estimated_laws(scores, groups, family), shuffle_bounds(n)
    operations = n * width * (4 + side // 8) + len(family.weights) * side
    step = int(np.clip(_OPERATIONS_PER_STEP // operations, 1, BATCH))
    return Pivots(
        norms=squared_norms(family, estimates),
        transform=lambda h, norm: prepivot(norm, laws[h]),
        draw=lambda first: permutation_batch(ordering, groups, contrasts, family, bounds, seed, first, step),
        step=step,
        operations=step * operations,
        thread_bytes=8 * (n * width + 3 * side**2 + n),
    )
