name: stress
runs: 4000
resamples: 999
alpha: 0.05
seed: 20171219
methods:
- permutation
- {method: permutation, statistic: max, resamples: 199, name: max}
- {method: permutation, statistic: wald, resamples: 199, name: wald}
- {method: permutation, statistic: omnibus, resamples: 499, name: omnibus}
- wild
- wild-studentized
- groupwise
- chi2
- f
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
  events:
    family: ordinal
    probabilities: [0.9, 0.1]
  zeros: {family: gamma, shape: 2, zeros: 0.85}
  tails2:
    family: ordinal
    probabilities: [0.02, 0.96, 0.02]
  tails5:
    family: ordinal
    probabilities: [0.05, 0.9, 0.05]
  tails15:
    family: ordinal
    probabilities: [0.15, 0.7, 0.15]
  tails30:
    family: ordinal
    probabilities: [0.3, 0.4, 0.3]
covariances:
  identity: {exchangeable: 0}
  S1: {exchangeable: 0.5}
  S2: {autoregressive: 0.6}
  strong: {exchangeable: 0.9}
  alternating: {autoregressive: -0.6}
grids:
  spread:
    table: spread
    design: 2
    term: A
    d: 4
    distribution: normal
    covariance: S2
    var:
    - [1, 3]
    - [1, 9]
    n:
    - [7, 7]
    - [20, 20]
    - [7, 21]
    - [21, 7]
    - [15, 45]
    - [45, 15]
    - [30, 90]
    - [90, 30]
    - [7, 90]
    - [90, 7]
  dependence:
    table: dependence
    design: 2
    d: [4, 10]
    covariance:
    - [identity, S1]
    - [identity, strong]
    - [alternating, S2]
    n:
    - [10, 10]
    - [7, 21]
    - [21, 7]
  tails:
    table: tails
    design: 2
    d: 4
    distribution:
    - t3
    - cauchy
    - [normal, cauchy]
    covariance: S2
    var:
    - 1
    - [1, 9]
    n:
    - [10, 10]
    - [7, 21]
    - [21, 7]
  skew:
    table: skew
    design: 2
    d: 4
    data:
    - {distribution: lognormal, covariance: S1}
    - distribution: [exponential, normal]
      shift: -0.1242016563
      holds: true
    - distribution: [exponential, normal]
      var: [1, 9]
      shift: -0.0292757809
      holds: true
    - distribution: [exponential, normal]
      var: [9, 1]
      shift: -0.7637276152
      holds: true
    n:
    - [10, 10]
    - [7, 21]
    - [21, 7]
  discrete:
    table: discrete
    design: 2
    d: 4
    data:
    - {distribution: binary, covariance: S1}
    - distribution: binary
      covariance: [identity, S2]
    - {distribution: rare, covariance: S1}
    - {distribution: sparse, covariance: S1}
    - distribution: sparse
      covariance: [identity, S2]
    - distribution: [peaked, polarised]
      covariance: S1
    n:
    - [10, 10]
    - [7, 21]
    - [21, 7]
  groups:
    table: groups
    d: 4
    covariance: S2
    layout:
    - {design: 3, var: 1, n: 7}
    - design: 3
      var: [1, 3, 9]
      n: 10
    - design: 3
      var: [1, 3, 9]
      n: [7, 14, 21]
    - design: 3
      var: [1, 3, 9]
      n: [21, 14, 7]
    - {design: 4, var: 1, n: 7}
    - design: 4
      var: [1, 2, 4, 9]
      n: 10
    - design: 4
      var: [1, 2, 4, 9]
      n: [7, 12, 20, 40]
    - design: 4
      var: [1, 2, 4, 9]
      n: [40, 20, 12, 7]
    - {design: 5, var: 1, n: 7}
    - design: 5
      var: [1, 1, 1, 1, 9]
      n: 10
    - design: 5
      var: [1, 1, 1, 1, 9]
      n: [7, 7, 7, 7, 21]
    - design: 5
      var: [1, 1, 1, 1, 9]
      n: [21, 21, 21, 21, 7]
    - {design: 6, var: 1, n: 7}
    - design: 6
      var: [1, 2, 3, 5, 7, 9]
      n: 10
    - design: 6
      var: [1, 2, 3, 5, 7, 9]
      n: [7, 9, 12, 15, 18, 21]
    - design: 6
      var: [1, 2, 3, 5, 7, 9]
      n: [21, 18, 15, 12, 9, 7]
  outcomes:
    table: outcomes
    design: 2
    d: [1, 2, 20, 50]
    covariance: S2
    layout:
    - var: 1
      n: [10, 10]
    - var: [1, 9]
      n: [30, 30]
    - var: [1, 9]
      n: [7, 21]
    - var: [1, 9]
      n: [21, 7]
  two-way:
    table: two-way
    d: 4
    covariance: S2
    layout:
    - design: 2x2
      term: B
      shift: [0, 0, 1, 1]
      var: 1
      n: 7
    - design: 2x2
      term: B
      shift: [0, 0, 1, 1]
      var: [1, 1, 9, 9]
      n: [7, 10, 15, 21]
    - design: 2x2
      term: B
      shift: [0, 0, 1, 1]
      var: [1, 1, 9, 9]
      n: [21, 15, 10, 7]
    - design: 2x2
      term: A:B
      shift: [0, 0, 1, 1]
      var: 1
      n: 7
    - design: 2x2
      term: A:B
      shift: [0, 0, 1, 1]
      var: [1, 1, 9, 9]
      n: [7, 10, 15, 21]
    - design: 2x2
      term: A:B
      shift: [0, 0, 1, 1]
      var: [1, 1, 9, 9]
      n: [21, 15, 10, 7]
    - design: 2x3
      term: B
      shift: [0, 0, 0, 2, 2, 2]
      var: 1
      n: 7
    - design: 2x3
      term: B
      shift: [0, 0, 0, 2, 2, 2]
      var: [1, 1, 1, 9, 9, 9]
      n: [7, 9, 12, 15, 18, 21]
    - design: 2x3
      term: B
      shift: [0, 0, 0, 2, 2, 2]
      var: [1, 1, 1, 9, 9, 9]
      n: [21, 18, 15, 12, 9, 7]
    - design: 2x3
      term: A
      shift: [0, 1, 2, 0, 1, 2]
      var: 1
      n: 7
    - design: 2x3
      term: A
      shift: [0, 1, 2, 0, 1, 2]
      var: [1, 3, 9, 1, 3, 9]
      n: [7, 12, 18, 9, 15, 21]
    - design: 2x3
      term: A
      shift: [0, 1, 2, 0, 1, 2]
      var: [1, 3, 9, 1, 3, 9]
      n: [21, 15, 9, 18, 12, 7]
    - design: 2x3
      term: A:B
      shift: [0, 1, 2, 0, 1, 2]
      var: 1
      n: 7
    - design: 2x3
      term: A:B
      shift: [0, 1, 2, 0, 1, 2]
      var: [1, 3, 9, 1, 3, 9]
      n: [7, 12, 18, 9, 15, 21]
    - design: 2x3
      term: A:B
      shift: [0, 1, 2, 0, 1, 2]
      var: [1, 3, 9, 1, 3, 9]
      n: [21, 15, 9, 18, 12, 7]
    - design: 2x2
      term: B
      shift: [0, 0, 1, 1]
      distribution: exponential
      n: [7, 21, 14, 10]
    - design: 2x3
      term: A:B
      shift: [0, 0, 0, 1, 1, 1]
      distribution: ordinal
      n: [7, 21, 14, 10, 8, 18]
  rare:
    table: rare
    design: 2
    covariance: S1
    data:
    - {d: 1, distribution: events}
    - {d: 4, distribution: events}
    - {d: 4, distribution: zeros}
    - d: 4
      distribution: [tails30, tails5]
    - d: 4
      distribution: [tails15, tails2]
    n:
    - [20, 20]
    - [20, 100]
    - [100, 20]
    - [10, 60]
  tiny:
    table: tiny
    covariance: S2
    d: [1, 4]
    n: [3, 4]
    layout:
    - design: 2
      var: [1, 4]
    - design: 3
      var: [1, 1, 25]
    - design: 4
      var: [1, 2, 4, 9]
    - {design: 6, distribution: ordinal}
    - design: 2x3
      term: A:B
      shift: [0, 0, 0, 2, 2, 2]
report:
  tables: {}
  figures: {}
depends: []
timeout: null
timing: false
