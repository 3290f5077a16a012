"""A table's columns as outcomes, factors and subjects, before any row is left out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from rankmanova.errors import InputError
from rankmanova.kernels.arrays import Array
from rankmanova.model.columns import Factor, Outcome, as_factor, as_outcome
from rankmanova.model.orders import Order, read_order
from rankmanova.model.stacking import stack_columns
from rankmanova.model.subjects import Subjects
from rankmanova.model.wide import Occasions
from rankmanova.names import locate


@dataclass(frozen=True, eq=False)
class Measurements:
    """An outcome has the rows of one occasion after those of another."""

    index: pd.Index
    occasions: Occasions
    outcomes: Sequence[Outcome]
    factors: Sequence[Factor]
    subject_columns: Sequence[Factor]

    @cached_property
    def gaps(self) -> dict[str, Array]:
        """For each column that has any, the rows without a value."""
        gaps = {
            column: gap
            for outcome in self.outcomes
            for column, gap in zip(
                self.occasions.columns[outcome.name], self._by_occasion(outcome), strict=True
            )
        } | {label.name: label.missing for label in self.labels}
        return {column: gap for column, gap in gaps.items() if gap.any()}

    @property
    def labels(self) -> list[Factor]:
        return [*self.factors, *self.subject_columns]

    @cached_property
    def labelled(self) -> Array:
        """The rows whose subject and cell are known."""
        return ~_any([label.missing for label in self.labels], len(self.index))

    @property
    def complete(self) -> Array:
        return ~_any(list(self.gaps.values()), len(self.index))

    @cached_property
    def observed(self) -> Array:
        """(occasions, rows): whether any outcome has a value."""
        return _any(
            [~self._by_occasion(each) for each in self.outcomes], (self.occasions.count, len(self.index))
        )

    def subjects(self, rows: Array) -> Subjects:
        return Subjects(tuple(column.take(rows) for column in self.subject_columns))

    def _by_occasion(self, outcome: Outcome) -> Array:
        return outcome.missing.reshape(self.occasions.count, -1)


def read_measurements(
    columns: Mapping[str, pd.Series],
    occasions: Occasions,
    factors: Sequence[str],
    subjects: Sequence[str],
    order: Mapping[str, Any],
    decimals: int | None,
) -> Measurements:
    orders = _orders(order, occasions, factors)

    def factor(name: str) -> Factor:
        return as_factor(name, columns[name], _order_of(name, columns[name], orders))

    return Measurements(
        index=next(iter(columns.values())).index,
        occasions=replace(occasions, factors=tuple(_in_order(each, orders) for each in occasions.factors)),
        outcomes=[
            _outcome(name, {each: columns[each] for each in own}, orders, decimals)
            for name, own in occasions.columns.items()
        ],
        factors=list(map(factor, factors)),
        subject_columns=list(map(factor, subjects)),
    )


def _orders(order: Mapping[str, Any], occasions: Occasions, factors: Sequence[str]) -> dict[str, Any]:
    """By the name of the outcome or factor. The order of one occasion's column holds for all."""
    owner = {column: name for name, own in occasions.columns.items() for column in (*own, name)}
    owner |= {name: name for name in (*factors, *(factor.name for factor in occasions.factors))}
    names = list(owner)
    orders: dict[str, list[Any]] = {}
    for place, given in zip(
        locate(order, names, "column in the formula called"), order.values(), strict=True
    ):
        orders.setdefault(owner[names[place]], []).append(given)
    return orders


def _order_of(name: str, column: pd.Series, orders: Mapping[str, list[Any]]) -> Order | None:
    if name not in orders:
        return None
    first, *others = [read_order(name, given, column) for given in orders[name]]
    if any(other != first for other in others):
        raise InputError(
            f"Different orders are given for {name!r}, whose values are ranked together. Give one."
        )
    return first


def _in_order(factor: Factor, orders: Mapping[str, list[Any]]) -> Factor:
    levels = list(factor.levels)
    if (order := _order_of(factor.name, pd.Series(levels), orders)) is None:
        return factor
    return as_factor(factor.name, pd.Series(levels).iloc[factor.codes], order)


def _outcome(
    name: str, columns: Mapping[str, pd.Series], orders: Mapping[str, list[Any]], decimals: int | None
) -> Outcome:
    """Its columns one below the other, because the occasions of an outcome are ranked together."""
    stacked = stack_columns(list(columns.values()))
    order = _order_of(name, stacked, orders)
    try:
        return as_outcome(name, stacked, order, decimals)
    except InputError:
        for own_name, column in columns.items():  # a refusal that names the column says more
            as_outcome(own_name, column, order, decimals)
        raise


def _any(masks: Sequence[Array], shape: int | tuple[int, int]) -> Array:
    found = np.zeros(shape, bool)
    for mask in masks:
        found |= mask
    return found
