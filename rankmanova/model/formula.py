"""Formulas such as `y1 + y2 ~ A * B`. Formulaic's parser expands the terms; nothing is evaluated."""

import re
from dataclasses import dataclass

from formulaic.errors import FormulaicError
from formulaic.parser import DefaultFormulaParser

from rankmanova.errors import InputError

TermNames = tuple[str, ...]

_EXAMPLE = "Write it like 'y1 + y2 ~ A * B', with backticks around a name that has spaces or signs: `IL-6`."
_NAME = re.compile(r"`([^`]+)`|(?<=%)in(?=%)|([\w.\u0300-\u036f]+)(\s*\()?")
_SYMBOL = re.compile(r"v\d+")
_CBIND = re.compile(r"\s*cbind\((.*)\)\s*", re.DOTALL)
_DECLARATION = re.compile(r"\b(?:C|factor|as\.factor)\(\s*(v\d+)\s*\)")
_OUTCOME_SUM = re.compile(r"\s*(\.|v\d+(\s*\+\s*v\d+)*)\s*")
# The only numbers with a meaning are powers, and the intercept, which has no part here.
_TERM_SYNTAX = re.compile(r"(v\d+|(\*\*|\^)\s*[1-9]\b|%in%|\b[01]\b|[-+*/:()\s])*")
_MAX_FACTORS = 16


@dataclass(frozen=True)
class Formula:
    """Outcomes, factors in order of appearance, and terms from the lowest order up.

    Without outcomes, as from `. ~ A`, every column that is not a factor is one.
    """

    outcomes: tuple[str, ...]
    factors: tuple[str, ...]
    terms: tuple[TermNames, ...]
    declared: frozenset[str]  # written C(x) or factor(x): factors, however continuous they look


def parse_formula(text: str) -> Formula:
    skeleton, names = _name_the_columns(text)
    left, tilde, right = skeleton.partition("~")
    if not tilde or "~" in right or not left.strip() or not right.strip():
        raise InputError(f"The formula {text!r} needs outcomes, one '~' and factors. {_EXAMPLE}")
    if bound := _CBIND.fullmatch(left):
        left = bound[1].replace(",", "+")
    declared = frozenset(names[symbol] for symbol in _DECLARATION.findall(right))
    right = _DECLARATION.sub(r"\1", right)
    if re.search(r"\w\(", left + "~" + right):
        raise InputError(
            f"The formula {text!r} calls a function, but nothing is evaluated. Make a column of it."
        )
    if not (_OUTCOME_SUM.fullmatch(left) and _TERM_SYNTAX.fullmatch(right)):
        raise InputError(f"The formula {text!r} cannot be read. {_EXAMPLE}")

    outcomes = tuple(names[symbol] for symbol in _SYMBOL.findall(left))
    written = list(dict.fromkeys(_SYMBOL.findall(right)))
    if len(written) > _MAX_FACTORS:
        raise InputError(f"The formula has {len(written)} factors, too many to cross. Leave some out.")
    terms = _expand(right, text)
    symbols = [symbol for symbol in written if any(symbol in term for term in terms)]
    if len(symbols) < len(written) and "-" in right:
        unused = next(names[symbol] for symbol in written if symbol not in symbols)
        raise InputError(f"The formula {text!r} subtracts {unused!r}, which no term uses. {_EXAMPLE}")
    factors = tuple(names[symbol] for symbol in symbols)
    _require_distinct(outcomes + factors)
    ordered = (
        tuple(names[symbol] for symbol in symbols if symbol in term) for term in sorted(terms, key=len)
    )
    return Formula(outcomes, factors, tuple(ordered), declared)


def _name_the_columns(text: str) -> tuple[str, dict[str, str]]:
    """Replace each column by v0, v1, ..., so that the parser never sees a user's text."""
    symbols: dict[str, str] = {}

    def replace(match: re.Match[str]) -> str:
        quoted, bare, call = match.groups()
        if call:
            return f"{bare}("
        if not quoted and (not bare or bare.isdigit() or bare == "."):
            return match[0]
        return f" {symbols.setdefault(quoted or bare, f'v{len(symbols)}')} "

    skeleton = _NAME.sub(replace, text)
    return skeleton, {symbol: name for name, symbol in symbols.items()}


def _expand(right: str, text: str) -> list[set[str]]:
    try:
        parsed = DefaultFormulaParser(include_intercept=False).get_terms(right)
        terms = [{factor.expr for factor in term.factors} - {"0", "1"} for term in parsed]
    except (FormulaicError, AttributeError, TypeError, ValueError, RecursionError):
        raise InputError(f"The formula {text!r} cannot be read. {_EXAMPLE}") from None
    if not any(terms):
        raise InputError(f"The formula {text!r} has no factor to test. {_EXAMPLE}")
    return [term for term in terms if term]


def _require_distinct(names: tuple[str, ...]) -> None:
    seen: set[str] = set()
    for name in names:
        if name in seen:
            raise InputError(f"The formula uses {name!r} twice. Name it once, as an outcome or as a factor.")
        seen.add(name)
