"""What an analysis or a study can choose from. Imports nothing, so that a command's help can list it."""

# Each is defined by the file of its name in rankmanova/methods.
METHODS = {
    "permutation": "prepivoted permutation test",
    "wild": "wild bootstrap",
    "wild-studentized": "studentized wild bootstrap",
    "groupwise": "group-wise bootstrap",
    "chi2": "weighted chi-square approximation",
    "f": "F-approximation",
}
STUDIES_ONLY = {"wild-2017": "wild"}  # not valid in general; and what an analysis should use
MULTIPLIERS = ("rademacher", "normal", "mammen")
STATISTICS = {"sum": "T_N", "max": "max |t|", "wald": "Wald", "omnibus": "min p"}  # and their headings
DEFAULT_METHOD = "permutation"
DEFAULT_STATISTIC = "sum"
DEFAULT_RESAMPLES = 9999
