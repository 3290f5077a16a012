name: factorial
runs: 2000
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
  factorial:
    design: 2x3
    d: 4
    distribution: [normal, lognormal, ordinal]
    covariance: S2
    n:
    - [7, 10, 13, 16, 12, 8]
    m: [0, 10]
    effects:
    - {label: none, shift: 0}
    - label: A
      shift: [0, 0, 0, 0.4, 0.4, 0.4]
    - label: B
      shift: [0, 0.2, 0.4, 0, 0.2, 0.4]
    - label: crossing
      shift: [0, 0.2, 0.4, 0.4, 0.2, 0]
    term: [A, B, 'A:B']
report:
  tables:
    factorial:
      title: Rejections of each term, by the effect present
      rows: [distribution, m, label]
      across: term
  figures: {}
depends: []
timeout: null
timing: false
