# @package grids.continuous
table: continuous
d: ${sizes.d}
distribution: [normal, lognormal]
covariance: [S1, S2]
var1: 1
var2: 1
sizes: ${sizes.n}
m: ${sizes.m}
shift: 0
