"""The random draws of the kernels, in plain Python integers."""

import numpy as np

WORD = 2**64 - 1
GOLDEN = 0x9E3779B97F4A7C15


def mix(z):
    z = (z ^ (z & WORD) >> 30) * 0xBF58476D1CE4E5B9 & WORD
    z = (z ^ z >> 27) * 0x94D049BB133111EB & WORD
    return z ^ z >> 31


def xoshiro(s):
    def rotate(x, k):
        return (x << k | x >> 64 - k) & WORD

    while True:
        yield rotate(s[0] + s[3] & WORD, 23) + s[0] & WORD
        t = s[1] << 17 & WORD
        s[2] ^= s[0]
        s[3] ^= s[1]
        s[1] ^= s[2]
        s[0] ^= s[3]
        s[2] ^= t
        s[3] = rotate(s[3], 45)


def stream(seed, number):
    def state(lane):
        return [
            mix(mix(seed + (8 * w + lane + 1) * GOLDEN & WORD) + number * GOLDEN & WORD) for w in range(4)
        ]

    for words in zip(*(xoshiro(state(lane)) for lane in range(8)), strict=True):
        yield np.array(words, np.uint64)


def integers(source, bounds, bits=32):
    bounds = np.asarray(bounds, np.int64)
    while True:
        scaled = next(source).view(f"uint{bits}").astype(np.int64) * bounds
        if (scaled % 2**bits >= 2**bits % bounds).all():
            return scaled >> bits


def multipliers(law, n, seed, batch):
    """(n, 64)"""
    source, octets = stream(seed, batch), -(-n // 8)
    if law == "rademacher":
        patterns = np.array([next(source).view(np.uint8) for _ in range(octets)])
        return 1.0 - 2 * np.unpackbits(patterns, axis=0, bitorder="little")[:n]
    uniform = ((np.array([next(source) for _ in range(64 * octets)]) >> 12) + 0.5).reshape(-1, 64) / 2**52
    if law == "mammen":
        root = np.sqrt(5)
        return np.where(uniform < (root + 1) / (2 * root), (1 - root) / 2, (1 + root) / 2)[:n]
    radius, angle = np.sqrt(-2 * np.log(uniform[::2])), 2 * np.pi * uniform[1::2]
    return np.stack([radius * np.cos(angle), radius * np.sin(angle)], axis=1).reshape(-1, 64)[:n]


def resample_indices(sizes, seed, batch):
    """For each group, (n_i, 64) indices into it. Groups have at most 4,096 subjects."""
    source = stream(seed, batch)

    def next_row(n):
        if n <= 128:
            return np.column_stack([integers(source, n, 16) for _ in range(2)]).ravel()
        return np.concatenate([integers(source, n) for _ in range(4)])

    return [np.array([next_row(n) for _ in range(n)]) for n in sizes]


def seats(n, seed, number, blocks=None):
    """Each item's seat, when the items of each block are shuffled and any others stay."""
    blocks = [np.arange(n)] if blocks is None else blocks
    source, bounds = stream(seed, number), np.concatenate([np.arange(len(block)) + 1 for block in blocks])
    bounds = np.r_[bounds, bounds[-1] + 1 + np.arange(-len(bounds) % 16)]
    partners = iter(np.concatenate([integers(source, some) for some in bounds.reshape(-1, 16)]))
    order = np.arange(n)
    for block in blocks:
        for item, partner in zip(block, partners, strict=False):
            order[[item, block[partner]]] = order[[block[partner], item]]
    return order
