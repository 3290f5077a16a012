# @package grids.heteroscedastic
table: heteroscedastic
d: ${sizes.d}
distribution: normal
covariance: identity
variances:
  - {var1: 1, var2: 2}
  - {var1: 1, var2: 1}
  - {var1: 1.2, var2: 1}
sizes: ${sizes.n}
m: ${sizes.m}
shift: 0
