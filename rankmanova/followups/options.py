"""The choices of the post-hoc tests. Imports nothing heavy, so that the command's help can list them."""

from numbers import Real

from rankmanova.errors import InputError

ADJUSTMENTS = {
    "holm": "Holm's adjustment",
    "closed": "closed testing of every intersection",
    "bonferroni": "Bonferroni's adjustment",
    "fdr_bh": "Benjamini and Hochberg's adjustment",
    "fdr_by": "Benjamini and Yekutieli's adjustment",
    "none": "no adjustment",
}
FAMILY_WISE = ("holm", "closed", "bonferroni")
DEFAULT_ADJUSTMENT = "holm"


def require_probability(value: float, name: str) -> None:
    if not isinstance(value, Real) or not 0 < value < 1:
        raise InputError(f"The option {name!r} must lie between 0 and 1, not {value!r}. Write 5 % as 0.05.")
