name: coverage
runs: 500
resamples: 499
alpha: 0.05
seed: 20171219
methods:
- method: permutation
  gives: [effects, differences, wins, region]
  name: permutation
- {method: wild, gives: differences, name: wild}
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
  b01:
    family: ordinal
    probabilities: [0.99, 0.01]
  b05:
    family: ordinal
    probabilities: [0.95, 0.05]
  b10:
    family: ordinal
    probabilities: [0.9, 0.1]
  b15:
    family: ordinal
    probabilities: [0.85, 0.15]
  b30:
    family: ordinal
    probabilities: [0.7, 0.3]
  b95:
    family: ordinal
    probabilities: [0.05, 0.95]
  z70: {family: gamma, shape: 2, zeros: 0.7}
  z95: {family: gamma, shape: 2, zeros: 0.95}
covariances:
  identity: {exchangeable: 0}
  S1: {exchangeable: 0.5}
  S2: {autoregressive: 0.6}
  strong: {exchangeable: 0.9}
  alternating: {autoregressive: -0.6}
grids:
  rare:
    covariance: identity
    groups:
    - n: [20, 100]
      d: 1
      distribution: b10
    - n: [20, 100]
      d: 1
      distribution: [b15, b01]
    - n: [20, 100]
      d: 4
      distribution: [b30, b05]
    - n: [20, 20]
      d: 2
      distribution: [b01, b05]
    - n: [20, 20]
      d: 2
      distribution: [b05, b95]
    - n: [20, 200]
      d: 2
      distribution: [z70, z95]
    - design: 3
      n: [20, 40, 100]
      d: 2
      distribution: [b10, b01, b30]
  normal:
    design: 3
    d: 2
    n: [2, 3, 10, 30]
    covariance: S1
    shift:
    - [0, 0, 1.5]
    var:
    - [1, 1, 4]
  repeated:
    within: 3
    term: T
    n:
    - [20, 30]
    d: 1
    serial: S2
    gaps: 0.2
    trend:
    - [0, 1]
    latent: true
    distribution: [normal, b10]
report:
  tables: {}
  figures: {}
depends: []
timeout: null
timing: false
