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
    return np.trace(share) ** 2 * (n - 1 - box) / (n * box - 2)


def prepivoted(groups, t):
    statistic, weights = quadratic(groups, effects(groups) - 0.5, t), eigenvalues(groups, t)
    if statistic < 1e-14:
        return -np.inf
    if weights.sum() < 1e-14:
        return np.inf
    shares, sizes = [t @ share @ t for share in covariance_shares(groups)], np.array(list(map(len, groups)))
    corrected = np.array(list(map(huynh_feldt_square, shares, sizes)))
    sum1, sum2, sum3 = (np.sum(weights**k) for k in (1, 2, 3))
    shrinkage = max((sum2 - np.sum(np.square(shares)) + corrected.sum()) / sum2, 1e-6)
    z = canal_score(statistic, sum1, 2 * sum2 * shrinkage, 8 * sum3 * shrinkage**2)
    # The variances of the cube roots of F's numerator and denominator, 2 / (9 df).
    upper, lower = 2 * sum2 * shrinkage / (9 * sum1**2), 2 * np.sum(corrected / (sizes - 1)) / (9 * sum1**2)
    root = np.cbrt(statistic / sum1)
    return (z * np.sqrt(upper) - lower * root) / np.sqrt(upper + lower * root**2)


def draw_groups(rng, sizes, d, ties):
    groups = [rng.normal(0.3 * i, 1 + i, (n, d)) + rng.normal(size=(n, 1)) for i, n in enumerate(sizes)]
    return [group.round() for group in groups] if ties else groups


def oneway(a, d):
    return np.kron(np.eye(a) - 1 / a, np.eye(d))
