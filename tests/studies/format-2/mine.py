"""The folder `kept` holds the first half of these runs, partly in a block that was not yet joined."""


def counted(sizes, d, rng):
    return [rng.integers(64, size=(n, d)) for n in sizes]


def ends(groups, rng, scale):
    first, last = groups[0][0, 0] / scale, groups[1][-1, 0] / scale
    if first == last:
        raise ValueError("tied")
    return {"pvalue": first, "last": {"estimate": last, "lower": last - 1, "upper": float("inf")}}
