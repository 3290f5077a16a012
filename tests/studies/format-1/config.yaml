name: kept
runs: 60
resamples: 199
alpha: [0.05, 0.1]
seed: 20171219
methods: [wild, f, 'mine.py:shaky']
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
covariances:
  identity: {exchangeable: 0}
  S1: {exchangeable: 0.5}
  S2: {autoregressive: 0.6}
  strong: {exchangeable: 0.9}
  alternating: {autoregressive: -0.6}
grids:
  packaged:
    design: 2x2
    term: A:B
    n: 6
    d: 2
    distribution: [t, binary]
    covariance: S1
    shift: [0, 2]
  own:
    generator: mine.py:uniform
    width: 2
    n:
    - [5, 7]
    d: 1
    holds: true
report:
  tables:
    shifts:
      title: By shift
      where: {distribution: t}
      rows: [method]
      across: shift
  figures: {}
