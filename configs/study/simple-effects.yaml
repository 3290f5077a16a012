# @package _global_
# Family-wise errors of the simple effects of B, which has none, within the levels of a strong factor A.
runs: 1000
resamples: 199
methods:
  - {method: permutation, gives: simple, adjust: holm, name: holm}
grids:
  strong:
    term: B
    d: 2
    n: [3, 5, 10]
    covariance: S1
    layout:
      - {design: 4x2, shift: [0, 0, 5, 5, 10, 10, 15, 15]}
      - {design: 2x3, shift: [0, 0, 0, 5, 5, 5]}
