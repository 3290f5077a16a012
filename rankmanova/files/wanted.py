"""Which columns of a file are asked for, and which table if it holds several."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

from rankmanova.errors import InputError
from rankmanova.names import key, listing, locate, matches


@dataclass(frozen=True)
class Wanted:
    columns: Sequence[str] = ()  # none means all
    factors: Sequence[str] = ()
    perhaps: Sequence[str] = ()  # factors that the file may lack
    also: Callable[[str], bool] | None = None  # picks further columns of labels by name, if there are any

    @property
    def known(self) -> Sequence[str]:
        """Names that the header is sure to have."""
        return self.columns or self.factors

    def places(self, names: Sequence[str]) -> list[int]:
        if not self.columns:
            return [place for place, name in enumerate(names) if name]
        places = locate(self.columns, names, "column") + self._found(names)
        taken = {key(names[place]) for place in places}
        for place, name in enumerate(names if self.also else ()):
            if self.also and self.also(name) and key(name) not in taken:
                places.append(place)
                taken.add(key(name))
        return list(dict.fromkeys(places))

    def labels(self, names: Sequence[str]) -> set[int]:
        """The places of the columns whose entries are labels, not measurements."""
        beside = (
            set(self.places(names)) - set(locate(self.columns, names, "column"))
            if self.columns and self.also
            else set()
        )
        return beside | {*locate(self.factors, names, "column"), *self._found(names)}

    def _found(self, names: Sequence[str]) -> list[int]:
        return [place for places in matches(self.perhaps, names) for place in places]


def count_names(rows: Iterable[Sequence[str]], columns: Sequence[str]) -> Iterator[int]:
    """For each row, how many of these columns it names; it ends with a row that names them all."""
    wanted = set(map(key, columns))
    for row in rows:
        yield (found := len(wanted.intersection(map(key, row))) if wanted else 0)
        if found == len(wanted):
            return


def choose_table(heads: dict[str, list[list[str]]], given: str | None, columns: Sequence[str]) -> str:
    """Among the tables of one file, known by their first rows: the one named, or that has the columns."""
    titles = list(heads)
    if not titles:
        raise InputError("It holds no table. Check that it was saved as meant.")
    if given is not None:
        return titles[locate([given], titles, "table")[0]]
    found = [
        next(count_names([[entry for row in head for entry in row]], columns)) for head in heads.values()
    ]
    in_one_row = [max(count_names(head, columns)) for head in heads.values()]
    scores = list(zip(in_one_row, found, strict=True))
    best = [title for title, score in zip(titles, scores, strict=True) if score == max(scores)]
    if len(best) > 1:
        raise InputError(f"It holds the tables {listing(best)}. Say which is meant (--sheet).")
    return best[0]
