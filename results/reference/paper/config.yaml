name: paper
runs: 5000
resamples: 5000
alpha: 0.05
seed: 20171219
methods: [wild, wild-2017, groupwise]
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
  continuous:
    table: continuous
    d: [4, 8]
    distribution: [normal, lognormal]
    covariance: [S1, S2]
    var1: 1
    var2: 1
    sizes:
    - {n1: 10, n2: 10}
    - {n1: 10, n2: 20}
    - {n1: 20, n2: 10}
    m: [0, 10, 30, 50]
    shift: 0
  heteroscedastic:
    table: heteroscedastic
    d: [4, 8]
    distribution: normal
    covariance: identity
    variances:
    - {var1: 1, var2: 2}
    - {var1: 1, var2: 1}
    - {var1: 1.2, var2: 1}
    sizes:
    - {n1: 10, n2: 10}
    - {n1: 10, n2: 20}
    - {n1: 20, n2: 10}
    m: [0, 10, 30, 50]
    shift: 0
  ordinal:
    table: ordinal
    d: [4, 8]
    distribution: ordinal
    covariance: [S1, S2]
    var1: 1
    var2: 1
    sizes:
    - {n1: 10, n2: 10}
    - {n1: 10, n2: 20}
    - {n1: 20, n2: 10}
    m: [0, 10, 30, 50]
    shift: 0
  power:
    table: power
    d: 4
    data:
    - {distribution: normal, covariance: S1, var1: 1, var2: 1}
    - {distribution: normal, covariance: S2, var1: 1, var2: 1}
    - {distribution: ordinal, covariance: S1, var1: 1, var2: 1}
    - {distribution: ordinal, covariance: S2, var1: 1, var2: 1}
    - {distribution: normal, covariance: identity, var1: 1, var2: 2}
    - {distribution: normal, covariance: identity, var1: 1, var2: 1}
    - {distribution: normal, covariance: identity, var1: 1.2, var2: 1}
    n1: 20
    n2: 10
    m: 0
    shift: [0, 0.5, 1, 1.5, 2, 3]
report:
  tables:
    continuous:
      title: Type-I error for normal and lognormal data, with m added to both sizes
      where: {table: continuous}
      rows:
      - d
      - distribution
      - covariance
      - [n1, n2]
      across: m
    heteroscedastic:
      title: Type-I error for normal data with unequal variances, with m added to
        both sizes
      where: {table: heteroscedastic}
      rows:
      - d
      - [var1, var2]
      - [n1, n2]
      across: m
    ordinal:
      title: Type-I error for ordinal data, with m added to both sizes
      where: {table: ordinal}
      rows:
      - d
      - covariance
      - [n1, n2]
      across: m
    power:
      title: Power against a shift of the second group
      where: {table: power}
      rows:
      - distribution
      - covariance
      - [var1, var2]
      - method
      across: shift
  figures:
    power:
      title: Power for normal and ordinal data
      where:
        table: power
        covariance: [S1, S2]
      rows: [distribution, covariance]
      across: shift
    power-heteroscedastic:
      title: Power for normal data with unequal variances
      where: {table: power, covariance: identity}
      rows:
      - [var1, var2]
      across: shift
depends: []
timeout: null
timing: false
