name: small-groups-statistics
runs: 2000
resamples: 199
alpha: 0.05
seed: 20171219
methods:
- {method: permutation, statistic: max, name: max}
- {method: permutation, statistic: wald, name: wald}
- {method: permutation, statistic: omnibus, name: omnibus}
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
    - d: 4
      var: [1, 9]
      covariance: S2
    - d: 20
      var: [1, 9]
      covariance: S2
    - d: 10
      covariance: [strong, identity]
    - d: 4
      covariance: [S2, identity]
      distribution: sparse
    n:
    - [7, 7]
    - [10, 10]
    - [20, 20]
    - [15, 10]
    - [30, 10]
    - [45, 15]
    - [60, 20]
    - [90, 30]
    - [120, 40]
    - [150, 60]
report:
  tables: {}
  figures: {}
depends: []
timeout: null
timing: false
