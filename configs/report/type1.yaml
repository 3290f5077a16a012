# The layout of the paper's three type-I tables.
tables:
  continuous:
    title: Type-I error for normal and lognormal data, with m added to both sizes
    where: {table: continuous}
    rows: [d, distribution, covariance, [n1, n2]]
    across: m
  heteroscedastic:
    title: Type-I error for normal data with unequal variances, with m added to both sizes
    where: {table: heteroscedastic}
    rows: [d, [var1, var2], [n1, n2]]
    across: m
  ordinal:
    title: Type-I error for ordinal data, with m added to both sizes
    where: {table: ordinal}
    rows: [d, covariance, [n1, n2]]
    across: m
