# @package _global_
# Table 1 of Brown and Forsythe (1974), Technometrics 16: the levels of three tests of equal means.
# brown_forsythe_1974.csv has it as Miratrix and Pustejovsky reprint it in "Designing Monte Carlo
# Simulations in R". Its 10,000 runs are assumed.
runs: 10000
alpha: [0.01, 0.05, 0.1]
methods:
  - {method: brown_forsythe.py:anova, tests: equal means, holds: true}
  - {method: brown_forsythe.py:fstar, tests: equal means, holds: true}
  - {method: brown_forsythe.py:welch, tests: equal means, holds: true}

grids:
  table1:
    condition:
      - {label: A, n: [4, 4, 4, 4], var: 1}
      - {label: B, n: [4, 4, 4, 4], var: [1, 4, 4, 9]}
      - {label: C, n: [4, 8, 10, 12], var: 1}
      - {label: D, n: [4, 8, 10, 12], var: [1, 4, 4, 9]}
      - {label: E, n: [4, 8, 10, 12], var: [9, 4, 4, 1]}
      - {label: F, n: [11, 11, 11, 11], var: 1}
      - {label: G, n: [11, 11, 11, 11], var: [1, 4, 4, 9]}
      - {label: H, n: [11, 16, 16, 21], var: 1}
      - {label: I, n: [11, 16, 16, 21], var: [9, 4, 4, 1]}
      - {label: J, n: [11, 16, 16, 21], var: [1, 4, 4, 9]}
      - {label: K, n: [4, 4, 4, 4, 4, 4], var: 1}
    d: 1

report:
  published:
    file: brown_forsythe_1974.csv
    citation: Brown and Forsythe (1974), Table 1, as reprinted by Miratrix and Pustejovsky
