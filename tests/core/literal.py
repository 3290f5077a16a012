"""The formulas, written out as slowly and plainly as possible: the twins of the kernels."""

import numpy as np


def placements(reference, values):
    """F_l(x) for each value and outcome: the share of the reference below it, plus half the share equal."""
    return ((reference < values[:, None]) + 0.5 * (reference == values[:, None])).mean(axis=1)


def effects(groups):
    return np.array([np.mean([placements(ref, own).mean(0) for ref in groups], axis=0) for own in groups])


def projection(matrix):
    matrix = np.atleast_2d(matrix).astype(float)
    return matrix.T @ np.linalg.pinv(matrix @ matrix.T, rcond=1e-10) @ matrix


def quadratic(groups, vector, t):
    return sum(map(len, groups)) * vector.ravel() @ t @ vector.ravel()


def wild_effects(groups, multipliers):
    """p* for one multiplier per subject."""
    drawn = np.split(multipliers, np.cumsum([len(group) for group in groups])[:-1])

    def mean(reference, own):
        y = placements(groups[reference], groups[own])
        return (drawn[own][:, None] * (y - y.mean(0))).mean(0)

    a = len(groups)
    return np.array([sum(mean(ref, i) - mean(i, ref) for ref in range(a)) / a for i in range(a)])


def influence(groups):
    """U, from p* = D'U."""
    return np.array([wild_effects(groups, unit).ravel() for unit in np.eye(sum(map(len, groups)))])


def covariance_shares(groups, rows=None):
    """Each group's share of Σ, with the divisor n_i - 1."""
    rows = influence(groups) if rows is None else rows
    parts = np.split(rows, np.cumsum([len(group) for group in groups])[:-1])
    return [len(rows) * len(part) * np.atleast_2d(np.cov(part.T)) for part in parts]


def eigenvalues(groups, t):
    return np.linalg.eigvalsh(t @ sum(covariance_shares(groups)) @ t).clip(min=0)


def canal_score(x, k1, k2, k3):
    df = 8 * k2**3 / k3**2
    ratio = (df + (x - k1) * np.sqrt(2 * df / k2)) / df
    roots = ratio ** (1 / 6) - ratio ** (1 / 3) / 2 + ratio ** (1 / 2) / 3 if ratio > 0 else ratio
    mean = 5 / 6 - 1 / (9 * df) - 7 / (648 * df**2) + 25 / (2187 * df**3)
    return (roots - mean) / np.sqrt(1 / (18 * df) + 1 / (162 * df**2) - 37 / (11664 * df**3))


def huynh_feldt_square(share, n):
    """tr(S²) as tr(S)² over the corrected degrees of freedom."""
    if n == 2 or np.trace(share) < 1e-14:
        return np.sum(share**2)
    box = np.trace(share) ** 2 / np.sum(share**2)
    return np.trace(share) ** 2 * max(n - 1 - box, 0) / (n * box - 2)


def sum_score(statistic, shares, sizes):
    """From T_N and each group's share of TΣT."""
    weights, sizes = np.linalg.eigvalsh(sum(shares)).clip(min=0), np.asarray(sizes)
    if statistic < 1e-14:
        return -np.inf
    if weights.sum() < 1e-14:
        return np.inf
    corrected = np.array(list(map(huynh_feldt_square, shares, sizes)))
    sum1, sum2, sum3 = (np.sum(weights**k) for k in (1, 2, 3))
    shrinkage = max((sum2 - np.sum(np.square(shares)) + corrected.sum()) / sum2, 1e-6)
    z = canal_score(statistic, sum1, 2 * sum2 * shrinkage, 8 * sum3 * shrinkage**2)
    # The variances of the cube roots of F's numerator and denominator, 2 / (9 df).
    upper, lower = 2 * sum2 * shrinkage / (9 * sum1**2), 2 * np.sum(corrected / (sizes - 1)) / (9 * sum1**2)
    root = np.cbrt(statistic / sum1)
    return (z * np.sqrt(upper) - lower * root) / np.sqrt(upper + lower * root**2)


def max_score(estimates, shares, sizes):
    """The largest squared t of an entry of √N Tp, and the largest squared normal score."""
    variances = np.array([np.diag(share) for share in shares])
    differing = estimates**2 > 1e-14
    estimates, variances = estimates[differing], variances[:, differing]
    if (variances.sum(0) < 1e-14).any():
        return np.inf, np.inf
    squares = estimates**2 / variances.sum(0)
    df = variances.sum(0) ** 2 / (variances**2 / (np.array(sizes)[:, None] - 1)).sum(0)
    scores = ((8 * df + 1) / (8 * df + 3)) ** 2 * df * np.log(1 + squares / df)
    return squares.max(initial=0), scores.max(initial=0)


def wald_form(estimates, shares, sizes, t, part):
    """The form, its rank and its degrees of freedom. `part` says which effects are standardised together."""
    variances, ranks = np.bincount(part, np.diag(sum(shares))), np.bincount(part, np.diag(t))
    varying = variances > 1e-14
    scale = np.sqrt(np.where(varying, ranks, 0) / np.where(varying, variances, 1))[part]
    if (estimates[scale == 0] ** 2 > 1e-14).any() or not varying.any():
        return np.inf if (estimates**2 > 1e-14).any() else 0, None, None
    rank, shares = ranks[varying].sum(), [share * np.outer(scale, scale) for share in shares]
    freedom = rank**2 / sum(np.trace(share) ** 2 / (n - 1) for share, n in zip(shares, sizes, strict=True))
    s, z = rank / (2 * (rank + freedom)), estimates * scale
    return z @ np.linalg.solve((1 - s) * sum(shares) + s * np.eye(len(z)), z), rank, freedom


def floored_shares(groups, t, blocks, part):
    """Each group's share of TΣT, raised to the floor. Only the groups within a block are pooled."""
    a, d, n = len(groups), groups[0].shape[1], sum(map(len, groups))
    pools = [*blocks, *([i] for i in range(a) if not any(i in block for block in blocks))]
    shares = [t @ share @ t for share in covariance_shares(groups)]
    tied = np.array([len(set(column)) < n for column in np.vstack(groups).T])
    involved = np.diag(t).reshape(a, d).max(0) > 1e-12
    equating = round(np.trace(t)) == (a - len(pools)) * involved.sum()
    for block in blocks:
        values = np.vstack([groups[i] for i in block])
        ranks = sum(
            len(pool) / a * placements(np.vstack([groups[i] for i in pool]), values) for pool in pools
        )
        centred = ranks - ranks.mean(0)
        k = 8 * tied * (centred**3).mean(0) ** 2 / np.maximum((centred**2).mean(0), 1e-20) ** 3
        ends = np.array([np.mean(values == end, axis=0) for end in (values.min(0), values.max(0))])
        pooled = equating & ((ends.max(0) > 0.5) | np.isclose(ends.sum(0), 1))
        for i in block:
            own = t[:, i * d : (i + 1) * d] * np.sqrt(np.maximum(k / (k + len(groups[i])), pooled))
            floor = n / len(groups[i]) * own @ np.atleast_2d(np.cov(ranks.T)) @ own.T
            held, due = np.bincount(part, np.diag(shares[i])), np.bincount(part, np.diag(floor))
            lacking = np.sqrt(np.maximum(1 - held / np.maximum(due, 1e-25), 0))[part]
            shares[i] = shares[i] + floor * np.outer(lacking, lacking)
    return shares


def prepivoted(groups, t):
    """The default's score, for a hypothesis that compares all groups on each outcome."""
    part = np.tile(np.arange(groups[0].shape[1]), len(groups))
    shares = floored_shares(groups, t, [range(len(groups))], part)
    return sum_score(quadratic(groups, effects(groups) - 0.5, t), shares, list(map(len, groups)))


def row_model(values, cell, subject):
    """Effects (a, d) and the subjects' scores (N, a d) for the covariance, from rows with NaN for gaps."""
    a, d = cell.max() + 1, values.shape[1]
    found, scores = np.empty((a, d)), np.zeros((subject.max() + 1, a, d))
    for j in range(d):
        rows = [np.flatnonzero((cell == c) & ~np.isnan(values[:, j])) for c in range(a)]
        for c, own in enumerate(rows):
            f = np.hstack([placements(values[other][:, [j]], values[own][:, [j]]) for other in rows])
            shares = (np.outer(f.mean(1), np.arange(a) == c) - f / a) / len(own)
            found[c, j], m = f.mean(), len(set(subject[own]))
            np.add.at(scores[:, :, j], subject[own], (shares - shares.mean(0)) * np.sqrt(m / (m - 1)))
    return found, scores.reshape(len(scores), -1)


def draw_groups(rng, sizes, d, ties):
    groups = [rng.normal(0.3 * i, 1 + i, (n, d)) + rng.normal(size=(n, 1)) for i, n in enumerate(sizes)]
    return [group.round() for group in groups] if ties else groups


def oneway(a, d):
    return np.kron(np.eye(a) - 1 / a, np.eye(d))
