"""What the user's own spellings of a missing value (--na) refer to, in a file of any format."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from rankmanova.files.numbers import EXACT_FLOATS, MISSING, number_in
from rankmanova.kernels.arrays import Array
from rankmanova.names import key, listing, matches


class MissingCodes(NamedTuple):
    texts: set[str]
    numbers: list[float]
    remarks: list[str]

    def among(self, values: Array) -> Array:
        """Which of these numbers are missing."""
        found = np.zeros(len(values), bool)
        for number in self.numbers:
            found |= _equal(values, number)
        return found


def resolve_codes(codes: Sequence[str], texts: Collection[str], numbers: Sequence[Array]) -> MissingCodes:
    """`texts` are a table's entries and value labels, `numbers` its numeric columns.

    A code with commas is a list, as in 98,99, unless the table has it as it stands.
    """
    if not codes:
        return MissingCodes(set(), [], [])
    words = list(texts)
    numbers = [*numbers, np.array([value for value in map(number_in, words) if value is not None], object)]

    def occurs(code: str) -> bool:
        if code in texts:
            return True
        if (number := number_in(code)) is not None:
            return any(_equal(values, number).any() for values in numbers)
        return bool(matches([code], words)[0]) or (key(code) in MISSING and _has_gaps(numbers))

    chosen, remarks = [], []
    for code in map(str.strip, codes):
        parts = [part.strip() for part in code.split(",") if part.strip()]
        is_list = len(parts) > 1 and not occurs(code)
        if len(parts) > 1 and not is_list and all(map(occurs, parts)):
            remarks.append(f"--na {code!r} was read as one value. For {listing(parts)}, give one --na each.")
        for each in parts if is_list else [code]:
            chosen.append(each)
            if not occurs(each):
                within = f", of the list {code!r}," if is_list else ""
                remarks.append(f"--na {each!r}{within} matches nothing in the columns that were read.")
    loose = [code for code in chosen if code not in texts and number_in(code) is None]
    absent = {*chosen, *(words[place] for places in matches(loose, words) for place in places)}
    return MissingCodes(absent, [value for value in map(number_in, chosen) if value is not None], remarks)


def _equal(values: Array, number: float) -> Array:
    """Stata keeps -99.9 in single precision, and a file converted from it shows -99.90000153."""
    if abs(number) >= EXACT_FLOATS and isinstance(number, int):
        return values.astype(object) == number
    with np.errstate(over="ignore"):
        found = values == number
        return found | (values == float(np.float32(number))) if np.isfinite(number) and number % 1 else found


def _has_gaps(numbers: Sequence[Array]) -> bool:
    return any((values != values).any() for values in numbers)
