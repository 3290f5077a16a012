# @package _global_
# An unbalanced 2 × 3 design, each term tested under each pattern of effects.
# Cells are listed with B changing fastest: A1B1, A1B2, A1B3, A2B1, A2B2, A2B3.
runs: 2000
resamples: 999
methods: [permutation, wild, wild-studentized, groupwise, chi2, f]

grids:
  factorial:
    design: 2x3
    d: 4
    distribution: [normal, lognormal, ordinal]
    covariance: S2
    n: [[7, 10, 13, 16, 12, 8]]
    m: [0, 10]
    effects:
      - {label: none, shift: 0}
      - {label: A, shift: [0, 0, 0, 0.4, 0.4, 0.4]}
      - {label: B, shift: [0, 0.2, 0.4, 0, 0.2, 0.4]}
      - {label: crossing, shift: [0, 0.2, 0.4, 0.4, 0.2, 0]}
    term: [A, B, "A:B"]

report:
  tables:
    factorial:
      title: Rejections of each term, by the effect present
      rows: [distribution, m, label]
      across: term
