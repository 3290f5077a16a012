# @package _global_
# The hardest kinds of cell in `stress` as the groups grow: from what size does each method hold its level?
# The second group has the larger spread or the stronger dependence, and is never the larger one.
runs: 4000
resamples: 999
methods: [permutation, wild, wild-studentized, groupwise, chi2, f]

grids:
  small-groups:
    design: 2
    data:
      - {d: 1, var: [1, 9]}
      - {d: 4, var: [1, 9], covariance: S2}
      - {d: 50, var: [1, 9], covariance: S2}
      - {d: 4, var: [1, 9], covariance: S2, distribution: [normal, cauchy]}
      - {d: 10, covariance: [identity, strong]}
      - {d: 4, covariance: S1, distribution: rare}
      - {d: 4, covariance: [identity, S2], distribution: sparse}
    n: [[4, 4], [7, 7], [10, 10], [15, 15], [20, 20], [30, 30], [40, 40],
        [12, 4], [21, 7], [30, 10], [45, 15], [60, 20], [90, 30], [120, 40]]

report:
  tables:
    small-groups:
      title: Level by group size
      rows: [method, d, distribution, covariance, var]
      across: n
