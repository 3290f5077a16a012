name: repeated
runs: 3000
resamples: 499
alpha: 0.05
seed: 20171219
methods: [permutation, ats, f, wild-studentized]
pvalues: false
distributions:
  normal: {family: normal}
  lognormal: {family: lognormal}
  exponential: {family: exponential}
  chi2: {family: chi2, df: 3}
  t: {family: t, df: 5}
  t3: {family: t, df: 3}
  cauchy: {family: t, df: 1}
  ordinal: {family: ordinal}
  binary:
    family: ordinal
    probabilities: [0.5, 0.5]
  rare:
    family: ordinal
    probabilities: [0.85, 0.15]
  sparse:
    family: ordinal
    probabilities: [0.75, 0.15, 0.05, 0.03, 0.02]
  peaked:
    family: ordinal
    probabilities: [0.03, 0.12, 0.7, 0.12, 0.03]
  polarised:
    family: ordinal
    probabilities: [0.3, 0.15, 0.1, 0.15, 0.3]
  floored: {family: normal, floor: 0.7}
  capped: {family: normal, ceiling: 0.7}
  zero-inflated: {family: lognormal, zeros: 0.7}
  counts: {family: negative-binomial, mean: 3, size: 1}
  zero-counts: {family: poisson, mean: 3, zeros: 0.7}
covariances:
  identity: {exchangeable: 0}
  S1: {exchangeable: 0.5}
  S2: {autoregressive: 0.6}
  strong: {exchangeable: 0.9}
  alternating: {autoregressive: -0.6}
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
    term: [A, T, 'A:T']
    within: [2, 4, 8]
    data:
    - n: [10, 10]
      serial: S2
      var: [1, 4]
      growth: 4
    - n: [20, 10]
      serial: [S1, S2]
      var: [1, 4]
    - n: [8, 24]
      serial: [identity, strong]
      var: [1, 4]
    - n: [15, 40]
      serial: S2
      distribution: [polarised, peaked]
      gaps: 0.15
    - n: [20, 12]
      serial: [strong, S2]
      var: [1, 2]
      gaps: 0.3
  more-groups:
    table: level
    term: [A, T, 'A:T']
    within: [3, 6]
    data:
    - design: 3
      d: 1
      n: [8, 12, 16]
      serial: S2
      var: [1, 2, 4]
    - design: 3
      d: 2
      n: [20, 15, 10]
      serial: [identity, S2, strong]
      covariance: S1
      var: [1, 2, 4]
    - design: 4
      d: 1
      n: [10, 10, 20, 20]
      serial: S2
      distribution: floored
      gaps: 0.15
    - design: 4
      d: 1
      n: 12
      serial: S1
      var: [1, 1, 1, 4]
      dropout: 0.3
  other-effects:
    table: level
    design: 2
    d: 1
    serial:
    - [S1, S2]
    within: [3, 6]
    n:
    - [10, 20]
    gaps: [0, 0.2]
    effect:
    - {term: A, trend: 2}
    - {term: 'A:T', trend: 2}
    - {term: T, shift: 1.5}
    - {term: 'A:T', shift: 1.5}
    - term: T
      shift: 1.5
      var: [4, 1]
    - term: A:T
      shift: 1.5
      var: [4, 1]
report:
  tables: {}
  figures: {}
depends: []
timeout: null
timing: false
