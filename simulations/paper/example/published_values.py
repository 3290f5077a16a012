"""The data example's numbers in Dobler, Friedrich and Pauly, arXiv:1712.06983v2.

Effects are (Income, Edu). P-values are (both outcomes, Income, Edu), as printed.
"""

ROWS, ONE_WAY_ROWS, TWO_WAY_ROWS = 8993, 8907, 8423
TINY = "<0.0001"
_ALL_TINY = (TINY, TINY, TINY)

ONE_WAY_SIZES = {"Male": 4041, "Female": 4866}
ONE_WAY_EFFECTS = {"Male": (0.511, 0.517), "Female": (0.489, 0.483)}
ONE_WAY_PVALUE = TINY

TWO_WAY_EFFECTS = {
    ("Male", "English"): (0.586, 0.605),
    ("Male", "Spanish"): (0.560, 0.568),
    ("Male", "Other"): (0.464, 0.407),
    ("Female", "English"): (0.401, 0.367),
    ("Female", "Spanish"): (0.529, 0.554),
    ("Female", "Other"): (0.460, 0.499),
}
TWO_WAY_PVALUES = {"Sex": _ALL_TINY, "Language": _ALL_TINY, "Sex:Language": _ALL_TINY}

LANGUAGE_PVALUES = {
    ("Male", ("English", "Spanish", "Other")): _ALL_TINY,
    ("Male", ("English", "Spanish")): _ALL_TINY,
    ("Male", ("English", "Other")): ("0.028", "0.067", "0.029"),
    ("Male", ("Spanish", "Other")): (TINY, "0.042", TINY),
    ("Female", ("English", "Spanish", "Other")): _ALL_TINY,
    ("Female", ("English", "Spanish")): _ALL_TINY,
    ("Female", ("English", "Other")): (TINY, TINY, "0.018"),
    ("Female", ("Spanish", "Other")): (TINY, "0.069", TINY),
}
