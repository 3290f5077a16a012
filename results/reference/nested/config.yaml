name: nested
runs: 2000
resamples: 499
alpha: 0.05
seed: 20171219
methods: [permutation, wild-studentized, f]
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
  inner:
    table: inner
    term: B
    layout:
    - {design: 2/3, shift: 0}
    - design: 2/3
      shift: [0, 0, 0, 1, 1, 1]
    - design: 2/3
      shift: [0, 0, 0, 5, 5, 5]
    - design: 3/(2+3+4)
      shift: [0, 0, 5, 5, 5, 10, 10, 10, 10]
    data:
    - {d: 1, distribution: normal}
    - {d: 4, distribution: lognormal, covariance: S2}
    n: [3, 5, 10]
  outer:
    table: outer
    term: A
    layout:
    - {design: 2/3, shift: 0}
    - design: 2/3
      shift: [-1, 0, 1, -1, 0, 1]
    - design: 2/3
      shift: [-5, 0, 5, -5, 0, 5]
    - design: 3/(2+3+4)
      shift: [-1, 1, -2, 0, 2, 0, 0, 0, 0]
    d: [1, 4]
    covariance: S2
    n: [3, 5, 10]
  spread:
    table: spread
    design: 2/3
    d: 4
    covariance: S2
    layout:
    - term: A
      var: [1, 1, 1, 9, 9, 9]
    - term: B
      var: [1, 3, 9, 1, 3, 9]
    - term: B
      var: [1, 1, 1, 9, 9, 9]
      shift: [0, 0, 0, 5, 5, 5]
    n:
    - 7
    - [7, 9, 12, 15, 18, 21]
    - [21, 18, 15, 12, 9, 7]
  ties:
    table: ties
    design: 2/3
    d: 4
    distribution: [binary, sparse, floored]
    latent: true
    covariance: S2
    layout:
    - term: A
      shift: [-1, 0, 1, -1, 0, 1]
    - term: B
      shift: [0, 0, 0, 2, 2, 2]
    n: [5, 10]
  deeper:
    table: deeper
    layout:
    - design: 2/2/2
      term: C
      shift: [0, 0, 2, 2, 5, 5, 9, 9]
    - design: 2/2/2
      term: B
      shift: [0, 1, 0, 1, 5, 6, 5, 6]
    - design: 2x2/2
      term: C
      shift: [0, 0, 5, 5, 5, 5, 0, 0]
    - design: 2/2x2
      term: B:C
      shift: [0, 1, 0, 1, 5, 5, 5, 5]
    d: 4
    covariance: S2
    n: [3, 5, 10]
  contrasts:
    table: contrasts
    design: 4
    layout:
    - contrast: [1, -1, 0, 0]
      shift: [0, 0, 1, 1]
    - contrast: [1, -1, 0, 0]
      shift: [0, 0, 5, 5]
    - contrast: [2, -1, -1, 0]
      shift: [0, 0, 0, 5]
    - contrast:
      - [1, -1, 0, 0]
      - [0, 0, 1, -1]
      shift: [0, 0, 5, 5]
    - contrast: [1, -1, -1, 1]
      shift: [0, 1, 0, 1]
    data:
    - {d: 1, distribution: normal}
    - {d: 4, distribution: lognormal, covariance: S2}
    n: [3, 5, 10]
  power:
    table: power
    layout:
    - design: 2/3
      term: A
      shift: [0, 0, 0, 0.6, 0.6, 0.6]
    - design: 2/3
      term: B
      shift: [0, 0, 1, 5, 5, 6]
    - design: 4
      contrast: [1, -1, 0, 0]
      shift: [0, 1, 5, 5]
    d: 4
    covariance: S2
    n: [3, 5, 10]
report:
  tables:
    nested:
      title: Rejections by the size of a cell
      where:
        n: [3, 5, 10]
      rows:
      - table
      - design
      - [term, contrast]
      - shift
      - [d, distribution]
      across: n
  figures: {}
depends: []
timeout: null
timing: false
