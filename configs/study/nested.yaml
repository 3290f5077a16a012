# @package _global_
# Nested terms and own contrasts: true hypotheses beside effects elsewhere, and a few that are false.
# Cells are listed with the inner factor changing fastest. Where spread differs, so do the sizes, both ways.
runs: 2000
resamples: 499
methods: [permutation, wild-studentized, f]

grids:
  # B within A, beside an outer factor that is absent, moderate, or separates its levels.
  inner:
    table: inner
    term: B
    layout:
      - {design: 2/3, shift: 0}
      - {design: 2/3, shift: [0, 0, 0, 1, 1, 1]}
      - {design: 2/3, shift: [0, 0, 0, 5, 5, 5]}
      - {design: 3/(2+3+4), shift: [0, 0, 5, 5, 5, 10, 10, 10, 10]}
    data: &data
      - {d: 1, distribution: normal}
      - {d: 4, distribution: lognormal, covariance: S2}
    n: [3, 5, 10]

  # A, beside inner effects that cancel within each of its levels.
  outer:
    table: outer
    term: A
    layout:
      - {design: 2/3, shift: 0}
      - {design: 2/3, shift: [-1, 0, 1, -1, 0, 1]}
      - {design: 2/3, shift: [-5, 0, 5, -5, 0, 5]}
      - {design: 3/(2+3+4), shift: [-1, 1, -2, 0, 2, 0, 0, 0, 0]}
    d: [1, 4]
    covariance: S2
    n: [3, 5, 10]

  spread:
    table: spread
    design: 2/3
    d: 4
    covariance: S2
    layout:
      - {term: A, var: [1, 1, 1, 9, 9, 9]}
      - {term: B, var: [1, 3, 9, 1, 3, 9]}
      - {term: B, var: [1, 1, 1, 9, 9, 9], shift: [0, 0, 0, 5, 5, 5]}
    n: [7, [7, 9, 12, 15, 18, 21], [21, 18, 15, 12, 9, 7]]

  ties:
    table: ties
    design: 2/3
    d: 4
    distribution: [binary, sparse, floored]
    latent: true
    covariance: S2
    layout:
      - {term: A, shift: [-1, 0, 1, -1, 0, 1]}
      - {term: B, shift: [0, 0, 0, 2, 2, 2]}
    n: [5, 10]

  deeper:
    table: deeper
    layout:
      - {design: 2/2/2, term: C, shift: [0, 0, 2, 2, 5, 5, 9, 9]}
      - {design: 2/2/2, term: B, shift: [0, 1, 0, 1, 5, 6, 5, 6]}
      - {design: 2x2/2, term: C, shift: [0, 0, 5, 5, 5, 5, 0, 0]}
      - {design: 2/2x2, term: "B:C", shift: [0, 1, 0, 1, 5, 5, 5, 5]}
    d: 4
    covariance: S2
    n: [3, 5, 10]

  # Own contrasts, with the other groups near or far.
  contrasts:
    table: contrasts
    design: 4
    layout:
      - {contrast: [1, -1, 0, 0], shift: [0, 0, 1, 1]}
      - {contrast: [1, -1, 0, 0], shift: [0, 0, 5, 5]}
      - {contrast: [2, -1, -1, 0], shift: [0, 0, 0, 5]}
      - {contrast: [[1, -1, 0, 0], [0, 0, 1, -1]], shift: [0, 0, 5, 5]}
      - {contrast: [1, -1, -1, 1], shift: [0, 1, 0, 1]}
    data: *data
    n: [3, 5, 10]

  power:
    table: power
    layout:
      - {design: 2/3, term: A, shift: [0, 0, 0, 0.6, 0.6, 0.6]}
      - {design: 2/3, term: B, shift: [0, 0, 1, 5, 5, 6]}
      - {design: 4, contrast: [1, -1, 0, 0], shift: [0, 1, 5, 5]}
    d: 4
    covariance: S2
    n: [3, 5, 10]

report:
  tables:
    nested:
      title: Rejections by the size of a cell
      where: {n: [3, 5, 10]}
      rows: [table, design, [term, contrast], shift, [d, distribution]]
      across: n
