name: sensitivity
runs: 1000
resamples: 499
alpha: 0.05
seed: 20171219
methods:
- permutation
- {method: permutation, statistic: max, name: max}
- {method: permutation, statistic: wald, name: wald}
- {method: permutation, statistic: omnibus, name: omnibus}
- plain-permutation
- kruskal-holm
- pillai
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
  counts: {family: poisson, mean: 3, zeros: 0.85}
  zero-counts: {family: poisson, mean: 3, zeros: 0.7}
  events5:
    family: ordinal
    probabilities: [0.95, 0.05]
  events20:
    family: ordinal
    probabilities: [0.8, 0.2]
  grades:
    family: ordinal
    probabilities: [0.9, 0.05, 0.03, 0.02]
  ceiling: {family: normal, ceiling: 0.8}
covariances:
  identity: {exchangeable: 0}
  S1: {exchangeable: 0.5}
  S2: {autoregressive: 0.6}
  strong: {exchangeable: 0.9}
  alternating: {autoregressive: -0.6}
  low: {exchangeable: 0.2}
  high: {exchangeable: 0.8}
grids:
  rare:
    table: rare
    latent: true
    covariance: S1
    distribution: [events5, events20, grades, counts]
    layout:
    - d: 1
      n: [20, 100]
      shift: [0.9, 0]
    - d: 1
      n: [20, 100]
      shift: [0, 0.9]
    - d: 1
      n: [10, 100]
      shift: [1.1, 0]
    - d: 1
      n: [10, 100]
      shift: [0, 1.3]
    - d: 4
      n: [15, 60]
      shift: [0.8, 0]
    - d: 4
      n: [15, 60]
      shift: [0, 0.8]
    - d: 4
      n: [15, 150]
      shift: [1.2, 0]
      shifted: 1
    - d: 4
      n: [30, 30]
      shift: [0, 0.9]
      shifted: 2
    - d: 2
      n: [10, 30, 60]
      shift: [1.1, 0, 0]
    - d: 2
      n: [10, 30, 60]
      shift: [0, 0, 0.8]
    - d: 1
      n: [12, 12, 40, 40]
      shift: [0.9, 0.9, 0, 0]
    - d: 1
      n: [8, 10, 15, 20, 30, 40]
      shift: [1.5, 0, 0, 0, 0, 0]
  ceiling:
    table: rare
    latent: true
    covariance: high
    distribution: ceiling
    d: [1, 3]
    layout:
    - n: [15, 60]
      shift: [-0.9, 0]
    - n: [15, 60]
      shift: [0, -0.9]
    - n: [8, 80]
      shift: [-1.2, 0]
    - n: [8, 80]
      shift: [0, -1.2]
    - n: [10, 20, 50]
      shift: [-1.1, 0, 0]
    - n: [10, 20, 50]
      shift: [0, 0, -0.8]
  outcomes:
    table: outcomes
    latent: true
    distribution: [normal, ordinal]
    covariance: [low, S1, high]
    layout:
    - d: 8
      n: [25, 25]
      shift: 0.7
      shifted: 1
    - d: 8
      n: [25, 25]
      shift: 0.6
      shifted: 4
    - d: 8
      n: [25, 25]
      shift: 0.6
    - d: 20
      n: [15, 15]
      shift: 1.2
      shifted: 1
    - d: 4
      n: [10, 50]
      shift: 0.9
      shifted: 2
    - d: 4
      n: [15, 15, 15]
      shift: 0.9
      shifted: 1
    - d: 4
      n: [15, 15, 15]
      shift: 0.7
    - d: 3
      n: [8, 8, 8, 8, 8, 8]
      shift: 1.2
      shifted: 2
report:
  tables: {}
  figures: {}
depends: []
timeout: null
timing: false
