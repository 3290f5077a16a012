# @package _global_
# Repeated measures: the default's level beside the usual ANOVA-type test, on true hypotheses.
# A is the group and T the occasion. `serial` is the dependence over the occasions.
runs: 3000
resamples: 499
methods: [permutation, ats, f, wild-studentized]

grids:
  one-group:
    table: level
    design: 1
    term: T
    d: 1
    within: [2, 4, 8]
    n: [8, 20]
    data:
      - {serial: S2, growth: 9}
      - {serial: strong, distribution: lognormal, gaps: 0.15}
      - {serial: S1, distribution: sparse}
      - {serial: S2, growth: 4, gaps: 0.3}

  two-groups:
    table: level
    design: 2
    d: 1
    term: [A, T, "A:T"]
    within: [2, 4, 8]
    data:
      - {n: [10, 10], serial: S2, var: [1, 4], growth: 4}
      - {n: [20, 10], serial: [S1, S2], var: [1, 4]}
      - {n: [8, 24], serial: [identity, strong], var: [1, 4]}
      - {n: [15, 40], serial: S2, distribution: [polarised, peaked], gaps: 0.15}
      - {n: [20, 12], serial: [strong, S2], var: [1, 2], gaps: 0.3}

  more-groups:
    table: level
    term: [A, T, "A:T"]
    within: [3, 6]
    data:
      - {design: 3, d: 1, n: [8, 12, 16], serial: S2, var: [1, 2, 4]}
      - {design: 3, d: 2, n: [20, 15, 10], serial: [identity, S2, strong], covariance: S1, var: [1, 2, 4]}
      - {design: 4, d: 1, n: [10, 10, 20, 20], serial: S2, distribution: floored, gaps: 0.15}
      - {design: 4, d: 1, n: 12, serial: S1, var: [1, 1, 1, 4], dropout: 0.3}

  # One main effect is present and another term is tested.
  other-effects:
    table: level
    design: 2
    d: 1
    serial: [[S1, S2]]
    within: [3, 6]
    n: [[10, 20]]
    gaps: [0, 0.2]
    effect:
      - {term: A, trend: 2}
      - {term: "A:T", trend: 2}
      - {term: T, shift: 1.5}
      - {term: "A:T", shift: 1.5}
      - {term: T, shift: 1.5, var: [4, 1]}
      - {term: "A:T", shift: 1.5, var: [4, 1]}
