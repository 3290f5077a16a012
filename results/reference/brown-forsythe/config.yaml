name: brown-forsythe
runs: 10000
resamples: 999
alpha: [0.01, 0.05, 0.1]
seed: 20171219
methods:
- {method: 'brown_forsythe.py:anova', tests: equal means, holds: true}
- {method: 'brown_forsythe.py:fstar', tests: equal means, holds: true}
- {method: 'brown_forsythe.py:welch', tests: equal means, holds: true}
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
  table1:
    condition:
    - label: A
      n: [4, 4, 4, 4]
      var: 1
    - label: B
      n: [4, 4, 4, 4]
      var: [1, 4, 4, 9]
    - label: C
      n: [4, 8, 10, 12]
      var: 1
    - label: D
      n: [4, 8, 10, 12]
      var: [1, 4, 4, 9]
    - label: E
      n: [4, 8, 10, 12]
      var: [9, 4, 4, 1]
    - label: F
      n: [11, 11, 11, 11]
      var: 1
    - label: G
      n: [11, 11, 11, 11]
      var: [1, 4, 4, 9]
    - label: H
      n: [11, 16, 16, 21]
      var: 1
    - label: I
      n: [11, 16, 16, 21]
      var: [9, 4, 4, 1]
    - label: J
      n: [11, 16, 16, 21]
      var: [1, 4, 4, 9]
    - label: K
      n: [4, 4, 4, 4, 4, 4]
      var: 1
    d: 1
report:
  tables: {}
  figures: {}
  published: {file: brown_forsythe_1974.csv, citation: 'Brown and Forsythe (1974),
      Table 1, as reprinted by Miratrix and Pustejovsky'}
depends: []
timeout: null
timing: false
