"""The value of a Python expression, as far as it can be known without running anything."""

from __future__ import annotations

import ast
import math
import operator
from collections.abc import Callable
from typing import Any

MAX_LENGTH = 10_000  # of a text or a list that an expression makes
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: lambda a, b: float(a) * float(b) if float in (type(a), type(b)) else int(a) * int(b),
    ast.Div: operator.truediv,
    ast.Pow: math.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
    ast.Not: operator.not_,
}
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{
        name: getattr(math, name)
        for name in ('radians', 'degrees', 'sqrt', 'sin', 'cos', 'tan', 'atan2')
    },
    **{
        'deg2rad': math.radians,
        'str': str,
        'repr': repr,
        'float': float,
        'int': int,
        'round': round,
    },
}


class Unknown(Exception):
    """Its text is the part of the expression that has no known value."""


def evaluate(node: ast.AST, other: Callable[[ast.AST], Any]) -> Any:
    """Work out constants, containers, arithmetic and text. `other` gets names and other calls."""
    try:
        value = _evaluate(node, other)
    except (ArithmeticError, LookupError, TypeError, ValueError, RecursionError):
        raise Unknown(ast.unparse(node)) from None
    too_large = isinstance(value, int) and abs(value) > 1e300
    if too_large or (isinstance(value, str | list) and len(value) > MAX_LENGTH):
        raise Unknown(ast.unparse(node))
    return value


def last_name(node: ast.AST) -> str:
    """Return `pi` for both pi and math.pi."""
    return getattr(node, 'attr', None) or getattr(node, 'id', '')


def _evaluate(node: ast.AST, other: Callable[[ast.AST], Any]) -> Any:
    def value(inner: ast.AST) -> Any:
        return evaluate(inner, other)

    if isinstance(node, ast.Constant):
        return node.value
    if isinstance(node, ast.List | ast.Tuple):
        groups = (value(e.value) if isinstance(e, ast.Starred) else [value(e)] for e in node.elts)
        return [item for group in groups for item in group]
    if isinstance(node, ast.Dict) and all(node.keys):
        return {
            value(k): value(v) for k, v in zip(filter(None, node.keys), node.values, strict=True)
        }
    if isinstance(node, ast.Subscript):
        return value(node.value)[value(node.slice)]
    if isinstance(node, ast.BinOp) and type(node.op) in _OPERATORS:
        left, right = value(node.left), value(node.right)
        if isinstance(node.op, ast.Add) or not any(
            isinstance(v, str | list) for v in (left, right)
        ):
            return _OPERATORS[type(node.op)](left, right)
    if isinstance(node, ast.UnaryOp) and type(node.op) in _OPERATORS:
        return _OPERATORS[type(node.op)](value(node.operand))
    if isinstance(node, ast.JoinedStr):
        return ''.join(str(value(part)) for part in node.values)
    if isinstance(node, ast.FormattedValue):
        spec = value(node.format_spec) if node.format_spec else ''
        if len(spec) <= 4:
            return format(value(node.value), spec)
    if isinstance(node, ast.Attribute) and node.attr == 'pi':
        return math.pi
    if isinstance(node, ast.Call) and not node.keywords:
        if (name := last_name(node.func)) in _FUNCTIONS:
            return _FUNCTIONS[name](*map(value, node.args))
        if name == 'split' and isinstance(node.func, ast.Attribute):
            return str.split(value(node.func.value), *map(value, node.args))
    return other(node)
