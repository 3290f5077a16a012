# @package _global_
# As `small-groups`, for the statistics that weigh outcomes by their variances.
runs: 2000
resamples: 199
methods:
  - {method: permutation, statistic: max, name: max}
  - {method: permutation, statistic: wald, name: wald}
  - {method: permutation, statistic: omnibus, name: omnibus}

grids:
  small-groups:
    design: 2
    data:
      - {d: 4, var: [1, 9], covariance: S2}
      - {d: 20, var: [1, 9], covariance: S2}
      - {d: 10, covariance: [strong, identity]}
      - {d: 4, covariance: [S2, identity], distribution: sparse}
    n: [[7, 7], [10, 10], [20, 20], [15, 10], [30, 10], [45, 15], [60, 20], [90, 30], [120, 40], [150, 60]]
