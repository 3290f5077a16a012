"""Sizes beyond which an analysis is refused at once, instead of exhausting memory later."""

from rankmanova.errors import InputError

MAX_SUBJECTS = 20_000_000
MAX_GROUPS = 500
MAX_OUTCOMES = 10_000
MAX_RESAMPLES = 100_000_000
MAX_ARRAY_BYTES = 2**31  # any one working array
THREAD_BYTES = 2**29  # the threads' working arrays together; fewer threads run if need be


def require_at_most(count: int, limit: int, what: str, cure: str) -> None:
    if count > limit:
        raise InputError(f"{count:,} {what} are more than the limit of {limit:,}. {cure}")


def require_room(numbers: int, what: str, cure: str) -> None:
    """Refuse an array of this many doubles if it is too large."""
    if 8 * numbers > MAX_ARRAY_BYTES:
        raise InputError(
            f"{what} would take {8 * numbers / 2**30:,.1f} GiB, "
            f"more than the limit of {MAX_ARRAY_BYTES // 2**30} GiB. {cure}"
        )
