"""The names of the tests. Imports nothing heavy, so that a command's help can list them."""

METHODS = {
    "permutation": "prepivoted permutation test",
    "wild": "wild bootstrap",
    "wild-studentized": "studentized wild bootstrap",
    "groupwise": "group-wise bootstrap",
    "chi2": "weighted chi-square approximation",
    "f": "F-approximation",
}
MULTIPLIERS = ("rademacher", "normal", "mammen")
DEFAULT_METHOD = "permutation"
DEFAULT_RESAMPLES = 9999
