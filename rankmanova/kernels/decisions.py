"""One hypothesis on many data sets, without returning to Python in between.

Each kernel counts, for every data set, the resamples that reach the observed statistic. It stops
once that count passes `most`, the largest that still matters: more resamples could only raise it.
"""

import numpy as np

from rankmanova.kernels.arrays import BATCH, Array, Contrasts, Forms, Groups, Ordering, Rows
from rankmanova.kernels.compiler import kernel
from rankmanova.kernels.counts import draw_counts, scratch_for_counts
from rankmanova.kernels.multipliers import observed_traces, wild_batch
from rankmanova.kernels.ordering import of_run
from rankmanova.kernels.quadratic import count_reaching, squared_norm, studentize
from rankmanova.kernels.redraws import fill_effects, groupwise_statistics
from rankmanova.kernels.scores import observed_scores
from rankmanova.kernels.sign_tables import count_looked_up, fill_tables, room_for_tables, table_batch
from rankmanova.kernels.simd import aligned
from rankmanova.kernels.two_group_counts import LARGEST_PAIR_COUNT, fill_two_effects, split_ordering


@kernel
def scores_of_runs(
    orderings: Ordering, groups: Groups, rows: Rows | None, contrasts: Contrasts, forms: Forms
) -> tuple[Array, Array]:
    """Scores (runs, N, width) and T_N / N (runs,)."""
    runs, n = len(orderings.rows), len(groups.of_subject)
    scores, norms = np.empty((runs, n, contrasts.width)), np.empty(runs)
    for run in range(runs):
        own, estimates = observed_scores(of_run(orderings, run), groups, rows, contrasts)
        for at in range(own.size):
            scores.flat[run * own.size + at] = own.flat[at]
        norms[run] = squared_norm(forms, 0, estimates, True)
    return scores, norms


@kernel
def count_with_signs(scores: Array, norms: Array, seeds: Array, resamples: int, most: int) -> Array:
    runs, n, width = scores.shape
    tables, patterns = room_for_tables(n, width)
    statistics, reaching = np.empty(BATCH), np.zeros(runs, np.int64)
    for run in range(runs):
        own = scores[run]
        error = fill_tables(own, tables)
        for done in range(0, resamples, BATCH):
            table_batch(tables, patterns, seeds[run], done // BATCH, statistics)
            reaching[run] += count_looked_up(statistics[: resamples - done], norms[run], error, own, patterns)
            if reaching[run] > most:
                break
    return reaching


@kernel
def count_wild(
    scores: Array,
    norms: Array,
    groups: Groups,
    forms: Forms,
    law: int,
    studentized: bool,
    seeds: Array,
    resamples: int,
    most: int,
) -> Array:
    reaching = np.zeros(len(scores), np.int64)
    for run in range(len(scores)):
        traces = observed_traces(scores[run], groups, forms) if studentized else np.empty(0)
        observed = studentize(norms[run], traces[0]) if studentized else norms[run]
        for done in range(0, resamples, BATCH):
            statistics = wild_batch(scores[run], groups, forms, law, traces, seeds[run], done // BATCH)
            reaching[run] += count_reaching(statistics[0], min(BATCH, resamples - done), observed)
            if reaching[run] > most:
                break
    return reaching


@kernel
def count_groupwise(
    orderings: Ordering,
    groups: Groups,
    contrasts: Contrasts,
    forms: Forms,
    seeds: Array,
    resamples: int,
    most: int,
) -> Array:
    (runs, d, n), a, n_first = orderings.rows.shape, len(groups.weights), groups.starts[1]
    two_small_groups = a == 2 and n_first * (n - n_first) <= LARGEST_PAIR_COUNT
    counts, cumulated = aligned((n + 1, BATCH // 8)).view(np.uint8), aligned((n, BATCH // 4)).view(np.uint16)
    scratch, effects, reaching = scratch_for_counts(n), aligned((d, a, BATCH)), np.zeros(runs, np.int64)
    for run in range(runs):
        ordering = of_run(orderings, run)
        estimates = observed_scores(ordering, groups, None, contrasts)[1]
        observed = squared_norm(forms, 0, estimates, True)
        ascending, bounds = split_ordering(ordering, n_first)
        for done in range(0, resamples, BATCH):
            draw_counts(groups, seeds[run], done // BATCH, scratch, counts)
            if two_small_groups:
                fill_two_effects(ascending, bounds, counts, cumulated, effects)
            else:
                fill_effects(ordering, groups, None, counts, effects)
            statistics = groupwise_statistics(effects, contrasts, forms, estimates)
            reaching[run] += count_reaching(statistics[0], min(BATCH, resamples - done), observed)
            if reaching[run] > most:
                break
    return reaching
