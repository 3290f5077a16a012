# @package _global_
# Power with repeated measures, what keeping incomplete subjects gains, and what selective dropout does.
runs: 1000
resamples: 499
methods:
  - permutation
  - ats
  - {method: permutation, missing: drop, name: complete-subjects}

grids:
  power:
    table: power
    design: 2
    d: 1
    within: 4
    serial: S2
    n: [[15, 15], [15, 30]]
    gaps: [0, 0.1, 0.25]
    effect:
      - {term: A, shift: 0.7}
      - {term: T, trend: 0.5}
      - {term: "A:T", trend: [0, 1]}

  # No effect in the complete data. In the second group alone, subjects leave; with `informative`, the high ones.
  dropout:
    table: dropout
    design: 2
    d: 1
    within: 4
    serial: S2
    n: [[20, 20], [80, 80]]
    term: "A:T"
    dropout: [[0, 0.3]]
    cause:
      - {informative: 0}
      - {informative: 0.8, dropout_on: last}
      - {informative: 0.8, dropout_on: missed}
