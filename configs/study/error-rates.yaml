# @package _global_
# Family-wise errors of the post-hoc tests, and simultaneous coverage of regions and intervals, under partial nulls.
runs: 2000
resamples: 999
methods:
  - {method: permutation, gives: &all [effects, differences, wins, region, pairs, outcomes], adjust: closed, name: permutation}
  - {method: wild, gives: *all, adjust: closed, name: wild}
  - {method: wild-studentized, gives: *all, adjust: closed, name: wild-studentized}
  - {method: groupwise, gives: *all, adjust: closed, name: groupwise}
  - {method: chi2, gives: *all, adjust: closed, name: chi2}
  - {method: f, gives: *all, adjust: closed, name: f}
  - {method: permutation, gives: pairs, adjust: none, name: unadjusted}
grids:
  # Some groups have twice the standard deviation on every outcome, and are shifted on the first. So the
  # second and third outcomes are true nulls, and so is each pair of groups of the same kind.
  normal:
    design: 4
    d: 3
    n: [10, 50]
    covariance: S1
    groups:
      - {label: two pairs of equal groups, var: [1, 1, 4, 4], shift: [0, 0, 1.5, 1.5]}
      - {label: three equal groups and one apart, var: [1, 1, 1, 4], shift: [0, 0, 0, 1.5]}
    shifted: 1
