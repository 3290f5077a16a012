"""Formulas such as `y1 + y2 ~ A * B`. Formulaic parses the terms; nothing is evaluated."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import reduce

from formulaic.errors import FormulaicError
from formulaic.parser import DefaultFormulaParser
from formulaic.parser.types import ASTNode, Token

from rankmanova.errors import InputError

TermNames = tuple[str, ...]
_Term = frozenset[str]

_EXAMPLE = (
    'Write it like "y1 + y2 ~ A * B", '
    "with backticks or single quotes around a name that has spaces or signs: `IL-6`."
)
# All but ASCII can be part of a name: \w lacks the vowel signs of scripts such as Hindi's and Thai's.
_NAME = re.compile(r"(`[^`]+`|'[^']+')|(?<=%)in(?=%)|((?:[\w.]|[^\x00-\x7f\s])+)(\s*\()?")
_SYMBOL = re.compile(r"v\d+")
_CBIND = re.compile(r"\s*cbind\((.*)\)\s*", re.DOTALL)
_DECLARATION = re.compile(r"\b(?:C|factor|as\.factor)\(\s*(v\d+)\s*\)")
_SUBJECT_TERM = re.compile(r"\bError\([\s(]*(v\d+) |\|\s*(v\d+) ")
_OUTCOME_SUM = re.compile(r"\s*(\.|v\d+(\s*\+\s*v\d+)*)\s*")
# The only numbers with a meaning are powers, and the intercept, which has no part here.
_TERM_SYNTAX = re.compile(r"(v\d+|(\*\*|\^)\s*[1-9]\b|%in%|\b[01]\b|[-+*/:()\s])*")
_MAX_FACTORS = 16
_MAX_TERMS = 1024  # a design has fewer terms than cells
_TOO_MANY = "The formula expands to too many terms. Leave out some factors."


@dataclass(frozen=True)
class Formula:
    """Outcomes, factors in order of appearance, and terms from the lowest order up.

    Without outcomes, as from `. ~ A`, every column that has no other part is one.
    """

    outcomes: tuple[str, ...]
    factors: tuple[str, ...]
    terms: tuple[TermNames, ...]
    declared: frozenset[str]  # written C(x) or factor(x): factors, however continuous they look


def parse_formula(text: str, *, needs_factor: bool = True) -> Formula:
    skeleton, names = _name_the_columns(text)
    left, tilde, right = skeleton.partition("~")
    if not tilde or "~" in right or not left.strip() or not right.strip():
        raise InputError(f"The formula {text!r} needs outcomes, one '~' and factors. {_EXAMPLE}")
    if random := _SUBJECT_TERM.search(right):
        subject = names[random[1] or random[2]]
        raise InputError(
            f"The formula {text!r} has a term for subjects. Leave it out, and name their column instead: "
            f"subject={subject!r} (--subject). The data tell which factors vary within subjects."
        )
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
    if not terms and (needs_factor or written):
        raise InputError(
            f"The formula {text!r} has no factor to test. {_EXAMPLE} To compare the outcomes with each "
            "other, as occasions, add repeated='time' (--repeated)."
        )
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
        return f" {symbols.setdefault(quoted[1:-1] if quoted else bare, f'v{len(symbols)}')} "

    skeleton = _NAME.sub(replace, text)
    return skeleton, {symbol: name for name, symbol in symbols.items()}


def _expand(right: str, text: str) -> list[_Term]:
    try:
        terms = _terms(DefaultFormulaParser(include_intercept=False).get_ast(right))
    except InputError:
        raise
    except (FormulaicError, AttributeError, TypeError, ValueError, RecursionError):
        raise InputError(f"The formula {text!r} cannot be read. {_EXAMPLE}") from None
    return list(filter(None, dict.fromkeys(term - {"0", "1"} for term in terms)))


def _terms(node: ASTNode | Token) -> list[_Term]:
    """Formulaic's own expansion takes time exponential in a power, and has no limit."""
    if isinstance(node, Token):
        return [frozenset([node.token])]
    sign, (*before, last) = node.operator.symbol, node.args
    left = _terms(before[0]) if before else []
    if sign in ("^", "**"):
        return reduce(_interactions, [left] * int(last.token))
    right = _terms(last)
    match sign:
        case "+":
            return _distinct(left + right)
        case "-":
            return [term for term in left if term not in right]
        case ":":
            return _interactions(left, right)
        case "*":
            return _distinct(left + right + _interactions(left, right))
        case "/" | "in":
            outer, inner = (left, right) if sign == "/" else (right, left)
            return _distinct(outer + _interactions([reduce(frozenset.union, outer)], inner))
    raise ValueError(sign)


def _interactions(left: list[_Term], right: list[_Term]) -> list[_Term]:
    if len(left) * len(right) > 100 * _MAX_TERMS:
        raise InputError(_TOO_MANY)
    return _distinct(first | second for first in left for second in right)


def _distinct(terms: Iterable[_Term]) -> list[_Term]:
    distinct = list(dict.fromkeys(terms))
    if len(distinct) > _MAX_TERMS:
        raise InputError(_TOO_MANY)
    return distinct


def _require_distinct(names: tuple[str, ...]) -> None:
    seen: set[str] = set()
    for name in names:
        if name in seen:
            raise InputError(f"The formula uses {name!r} twice. Name it once, as an outcome or as a factor.")
        seen.add(name)
