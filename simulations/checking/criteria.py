"""The numbers by which a check judges."""

FALSE_ALARM = 0.01
POWER = 0.8  # with which the drift that a check calls visible is found
FEWEST_RUNS = 30  # below which a test of a measure could hardly fail
# Where a level counts as right, in multiples of alpha. Liberal and stringent are Bradley's criteria (1978).
BANDS = {"liberal": (0.5, 1.5), "moderate": (0.8, 1.2), "stringent": (0.9, 1.1), "exact": (1.0, 1.0)}
