name: small-groups
runs: 4000
resamples: 999
alpha: 0.05
seed: 20171219
methods: [permutation, wild, wild-studentized, groupwise, chi2, f]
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
  small-groups:
    design: 2
    data:
    - d: 1
      var: [1, 9]
    - d: 4
      var: [1, 9]
      covariance: S2
    - d: 50
      var: [1, 9]
      covariance: S2
    - d: 4
      var: [1, 9]
      covariance: S2
      distribution: [normal, cauchy]
    - d: 10
      covariance: [identity, strong]
    - {d: 4, covariance: S1, distribution: rare}
    - d: 4
      covariance: [identity, S2]
      distribution: sparse
    n:
    - [4, 4]
    - [7, 7]
    - [10, 10]
    - [15, 15]
    - [20, 20]
    - [30, 30]
    - [40, 40]
    - [12, 4]
    - [21, 7]
    - [30, 10]
    - [45, 15]
    - [60, 20]
    - [90, 30]
    - [120, 40]
report:
  tables:
    small-groups:
      title: Level by group size
      rows: [method, d, distribution, covariance, var]
      across: n
  figures: {}
depends: []
timeout: null
timing: false
