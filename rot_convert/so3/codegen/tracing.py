"""Recording what a formula does, by running it on symbols instead of numbers.

A formula asks `xp.all` whether its values are ordinary, and `xp.any` whether some need care. The
record follows the ordinary way, and notes each such question as a condition to be met.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any


def _operator(name: str, reflected: bool = False) -> Callable[..., Symbol]:
    def record(self: Symbol, *others: Any) -> Symbol:
        return self.trace.add(name, *((*others, self) if reflected else (self, *others)))

    return record


class Symbol:
    """The result of one operation. `varies` says that it is a column and not a float."""

    __array_ufunc__ = None

    def __init__(
        self, trace: Trace, name: str, operation: str, arguments: Sequence[Any], varies: bool
    ) -> None:
        self.trace, self.name, self.varies = trace, name, varies
        self.operation, self.arguments = operation, arguments

    def __repr__(self) -> str:
        return self.name

    def __bool__(self) -> bool:
        raise TypeError('a formula branches with xp.where, xp.any or xp.all')

    __add__, __radd__ = _operator('+'), _operator('+', True)
    __sub__, __rsub__ = _operator('-'), _operator('-', True)
    __mul__, __rmul__ = _operator('*'), _operator('*', True)
    __truediv__, __rtruediv__ = _operator('/'), _operator('/', True)
    __mod__, __neg__, __abs__ = _operator('%'), _operator('negative'), _operator('abs')
    __lt__, __le__, __gt__, __ge__ = map(_operator, ('<', '<=', '>', '>='))
    __eq__, __ne__ = _operator('=='), _operator('!=')  # type: ignore[assignment]
    __and__, __or__ = _operator('&'), _operator('|')


class Trace:
    """A backend that computes nothing. An operation that is repeated is recorded once."""

    def __init__(self) -> None:
        self.steps: dict[str, Symbol] = {}

    def input(self, name: str, varies: bool = False) -> Symbol:
        return Symbol(self, name, '', (), varies)

    def add(self, operation: str, *arguments: Any) -> Symbol:
        key = f'{operation}{arguments}'
        if key not in self.steps:
            varies = any(getattr(argument, 'varies', False) for argument in arguments)
            self.steps[key] = Symbol(self, f'v{len(self.steps)}', operation, arguments, varies)
        return self.steps[key]

    def __getattr__(self, function: str) -> Callable[..., Symbol]:
        return lambda *arguments: self.add(function, *arguments)

    def all(self, condition: Any) -> bool:
        self.add('require', condition)
        return True

    def any(self, condition: Symbol) -> bool:
        self.add('forbid', condition)
        return False

    def pivot_row(self, rows: Sequence[Sequence[Symbol]]) -> list[Symbol]:
        row = self.add('pivot_row', *(entry for row in rows for entry in row))
        return [self.add('item', row, index) for index in range(4)]

    def needed_for(self, results: Sequence[Any]) -> list[Symbol]:
        """Return the steps that the results and the conditions depend on, in order."""
        wanted, steps = set(map(repr, results)), []
        for step in reversed(self.steps.values()):
            if step.name in wanted or step.operation in ('require', 'forbid'):
                wanted.update(map(repr, step.arguments))
                steps.append(step)
        return steps[::-1]
