"""What planning assumes unless it is told otherwise. Imports nothing, so that the help can say it."""

POWER = 0.8
RUNS = 10_000
RESAMPLES = 999
MAX_N = 10_000
LEVEL = 0.9
SEED = 1
