# The power table and the paper's two power figures.
tables:
  power:
    title: Power against a shift of the second group
    where: {table: power}
    rows: [distribution, covariance, [var1, var2], method]
    across: shift
figures:
  power:
    title: Power for normal and ordinal data
    where: {table: power, covariance: [S1, S2]}
    rows: [distribution, covariance]
    across: shift
  power-heteroscedastic:
    title: Power for normal data with unequal variances
    where: {table: power, covariance: identity}
    rows: [[var1, var2]]
    across: shift
