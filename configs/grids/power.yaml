# @package grids.power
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
shift: [0, 0.5, 1, 1.5, 2, 3] # added to every outcome of group 2
