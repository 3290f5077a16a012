"""A digest of what Python code does, blind to its comments, docstrings and layout."""

import ast
from typing import Any

from simulations.study.scenario import digest


def code_digest(statements: list[ast.stmt]) -> str:
    return digest(_plain(statements))


def _plain(node: Any) -> Any:
    """Empty fields are left out, because each version of Python adds some."""
    if isinstance(node, list):
        return [_plain(part) for part in node if not _is_prose(part)]
    if isinstance(node, ast.AST):
        fields = {name: _plain(value) for name, value in ast.iter_fields(node) if value not in (None, [])}
        return [type(node).__name__, fields]
    return repr(node)


def _is_prose(node: Any) -> bool:
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
