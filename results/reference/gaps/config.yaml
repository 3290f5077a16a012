name: gaps
runs: 1000
resamples: 499
alpha: 0.05
seed: 20171219
methods:
- permutation
- ats
- {method: permutation, missing: drop, name: complete-subjects}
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
  power:
    table: power
    design: 2
    d: 1
    within: 4
    serial: S2
    n:
    - [15, 15]
    - [15, 30]
    gaps: [0, 0.1, 0.25]
    effect:
    - {term: A, shift: 0.7}
    - {term: T, trend: 0.5}
    - term: A:T
      trend: [0, 1]
  dropout:
    table: dropout
    design: 2
    d: 1
    within: 4
    serial: S2
    n:
    - [20, 20]
    - [80, 80]
    term: A:T
    dropout:
    - [0, 0.3]
    cause:
    - {informative: 0}
    - {informative: 0.8, dropout_on: last}
    - {informative: 0.8, dropout_on: missed}
report:
  tables: {}
  figures: {}
depends: []
timeout: null
timing: false
