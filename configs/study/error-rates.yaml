# @package _global_
# Family-wise errors of pairs and of own contrasts, where the groups compared are alike and others lie apart.
runs: 1000
resamples: 199
methods:
  - {method: permutation, gives: [pairs, contrasts], adjust: holm, name: holm}
  - {method: permutation, gives: pairs, adjust: closed, name: closed}
  - {method: wild, gives: pairs, adjust: closed, name: wild}
  - {method: f, gives: pairs, adjust: closed, name: f}
grids:
  apart:
    design: 4
    d: 2
    n: [3, 5, 10]
    covariance: S1
    shift: [[0, 0, 5, 5]]
    contrast: &own [[[1, -1, 0, 0], [0, 0, 1, -1]]]
  near:
    design: 4
    d: 2
    n: 10
    covariance: S1
    shift: [[0, 0, 1.5, 1.5]]
    var: [[1, 1, 4, 4]]
    contrast: *own
