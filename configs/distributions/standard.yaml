# Names for the axis `distribution`. Continuous errors have mean 0 and, where it exists, variance 1.
normal: {family: normal}
lognormal: {family: lognormal}
exponential: {family: exponential}
chi2: {family: chi2, df: 3}
t: {family: t, df: 5}
t3: {family: t, df: 3}
cauchy: {family: t, df: 1}

# Categories 1, 2, ... cut from a Gaussian copula.
ordinal: {family: ordinal} # outcome j is uniform on j + 1 categories
binary: {family: ordinal, probabilities: [0.5, 0.5]}
rare: {family: ordinal, probabilities: [0.85, 0.15]}
sparse: {family: ordinal, probabilities: [0.75, 0.15, 0.05, 0.03, 0.02]}
peaked: {family: ordinal, probabilities: [0.03, 0.12, 0.7, 0.12, 0.03]}
polarised: {family: ordinal, probabilities: [0.3, 0.15, 0.1, 0.15, 0.3]}

# Bounds and counts, whose shift, var and covariance are those of a latent normal vector.
floored: {family: normal, floor: 0.7} # a share of 0.7 lies at the floor
capped: {family: normal, ceiling: 0.7}
zero-inflated: {family: lognormal, zeros: 0.7}
counts: {family: negative-binomial, mean: 3, size: 1}
zero-counts: {family: poisson, mean: 3, zeros: 0.7}
