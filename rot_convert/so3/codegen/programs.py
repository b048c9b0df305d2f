"""Turning the record of a formula into straight-line Python, for floats or for columns.

The program does the formula's operations in the formula's order, so it gives the same digits. It
only saves the calls, tuples and temporaries between them. Its text is made of our own names and
numbers; nothing of a user's gets into it.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import chain, islice
from struct import pack_into
from typing import Any, NamedTuple

import numpy as np

from ..arguments.arrays import FLOAT64, ZERO, Shape
from ..formulas.backends import Columns, Floats
from .tracing import Symbol, Trace

_ON_FLOATS = {
    **{sign: f'({{}} {sign} {{}})' for sign in ('+', '-', '*', '/', '%', '<', '<=', '>', '>=')},
    '==': '({} == {})', '!=': '({} != {})', '&': '({} and {})', '|': '({} or {})',
    'negative': '(-{})', 'abs': 'abs({})', 'where': '({1} if {0} else {2})', 'item': '{}[{}]',
    'pivot_row': 'pivot_row((' + '({}, {}, {}, {}), ' * 4 + '))',
}  # fmt: skip
# These can write into an array that exists already.
_ARITHMETIC = {
    '+': np.add, '-': np.subtract, '*': np.multiply, '/': np.true_divide,
    'negative': np.negative, 'abs': np.absolute, 'sqrt': np.sqrt, 'copysign': np.copysign,
}  # fmt: skip
_ON_COLUMNS = {
    **_ON_FLOATS,
    **{operation: f'_{ufunc.__name__}({{all}})' for operation, ufunc in _ARITHMETIC.items()},
    '&': '({} & {})', '|': '({} | {})', 'where': '_where({all})',
    'pivot_row': f'_{_ON_FLOATS["pivot_row"]}',
}  # fmt: skip
# numpy may round these differently from Python.
_LIBRARY = {'sin', 'cos', 'tan', 'atan2', 'acute_atan2'}
_FUNCTIONS = [*_LIBRARY, 'sqrt', 'copysign', 'fmod', 'rint', 'largest', 'where', 'pivot_row']
_NAMES = {
    **{name: getattr(Floats, name) for name in _FUNCTIONS},
    **{f'_{name}': getattr(Columns, name) for name in _FUNCTIONS},
    **{f'_{ufunc.__name__}': ufunc for ufunc in _ARITHMETIC.values()},
    'inf': math.inf,
    'nan': math.nan,
    'empty': np.empty,
    'pack_into': pack_into,
    'FLOAT64': FLOAT64,
    'ZERO': ZERO,
}
_AS_FLOATS = 'a{}.astype(FLOAT64, copy=False).tolist()'


class Part(NamedTuple):
    """The components of one argument or result."""

    shape: Shape
    values: Sequence[Any]

    def pattern(self) -> str:
        """Return the target that unpacks such an array's `tolist` into its components."""
        return str(np.reshape([*map(str, self.values)], self.shape).tolist()).replace("'", '')


def by_part(components: Sequence[Any], shapes: Sequence[Shape]) -> list[Part]:
    remaining = iter(components)
    return [Part(shape, [*islice(remaining, math.prod(shape))]) for shape in shapes]


def names_of(letter: str, parts: Sequence[Any]) -> str:
    return ', '.join(f'{letter}{n}' for n in range(len(parts)))


def define(lines: Sequence[str], **names: Any) -> Callable[..., Any]:
    """Return the function that is written in these lines, of which the first is `def run`."""
    scope = _NAMES | names
    exec(compile('\n    '.join(lines), '<rot_convert formula>', 'exec'), scope)
    return scope['run']


def rounds_alike(trace: Trace) -> bool:
    """Say whether floats and columns give the same digits on every machine."""
    return not any(step.operation in _LIBRARY for step in trace.steps.values())


def is_linear(results: Sequence[Any]) -> bool:
    """Say whether the results only add up columns that are each multiplied by a float."""

    def linear(value: Any) -> bool:
        if not getattr(value, 'varies', False):
            return False
        varying = [a for a in value.arguments if getattr(a, 'varies', False)]
        sums = value.operation in ('', '+', '-', 'negative') and len(varying) == len(
            value.arguments
        )
        return (sums or (value.operation, len(varying)) == ('*', 1)) and all(map(linear, varying))

    return all(linear(result) or (type(result) is float and not result) for result in results)


def on_floats(trace: Trace, parts: Sequence[Part], give_up: str) -> tuple[list[str], list[Part]]:
    """Return the lines of the program, and an expression for each result, free of -0.0."""
    results = [value for part in parts for value in part.values]
    steps = trace.needed_for(results)
    uses = Counter(map(repr, [*results, *(a for step in steps for a in step.arguments)]))
    lines: list[str] = []
    inline: dict[str, str] = {}
    for step in steps:
        texts = [inline.get(repr(a), repr(a)) for a in step.arguments]
        if step.operation in ('require', 'forbid'):
            lines.append(f'if {"not " * (step.operation == "require")}{texts[0]}: {give_up}')
        elif uses[step.name] == 1:
            inline[step.name] = _expression(step, texts)
        else:
            lines.append(f'{step} = {_expression(step, texts)}')
    texts = [f'{inline.get(repr(result), repr(result))} + 0.0' for result in results]
    return lines, by_part(texts, [part.shape for part in parts])


def on_rows(
    trace: Trace, inputs: Sequence[Part], results: Sequence[Part], varying: Sequence[bool]
) -> Callable[..., Any]:
    """Return a function that serves a few rows as floats, or gives None if a condition fails.

    It takes the number of rows, the limit, and an array for each of the inputs.
    """
    body, texts = on_floats(trace, results, 'return None')
    lines, members, lists = [f'def run(rows, limit, {names_of("a", inputs)}):'], [], []
    for n, (part, varies) in enumerate(zip(inputs, varying, strict=True)):
        if varies:
            members.append(part.pattern())
            lists.append(_AS_FLOATS.format(n))
        else:
            lines.append(f'{part.pattern()} = {_AS_FLOATS.format(n)}')
    lines += [f'f{n} = []' for n in range(len(results))]
    lines.append(f'for {", ".join(members)}, in zip({", ".join(lists)}):')
    lines += [f'    {line}' for line in body]
    for n, part in enumerate(texts):
        lines.append(f'    f{n} += {", ".join(part.values)},')
    for n, part in enumerate(results):
        lines.append(f'r{n} = empty((rows, *{part.shape}))')
        lines.append(f'pack_into("%dd" % len(f{n}), r{n}, 0, *f{n})')
    return define([*lines, f'return {names_of("r", results)}'])


def on_columns(
    trace: Trace, inputs: Sequence[Part], results: Sequence[Part]
) -> Callable[..., Any]:
    """Return a function like that of `on_rows`, for a block. It takes a workspace first.

    Arrays that follow the inputs are filled with the results, instead of new ones.
    """
    homes = [[f'r{n}_{k}' for k in range(len(part.values))] for n, part in enumerate(results)]
    values = chain(*(part.values for part in results))
    body, spares, constants = _column_steps(trace, dict(zip(chain(*homes), values, strict=True)))
    batches = {f'i{n}': part for n, part in enumerate(inputs) if part.values[0].varies}
    batches |= {f'o{n}': Part(part.shape, homes[n]) for n, part in enumerate(results)}
    batches['spare'] = Part((len(spares),), spares)
    views = ', '.join(map(str, chain(batches, *(part.values for part in batches.values()))))
    optional = ', '.join(f'r{n}=None' for n in range(len(results)))
    lines = [
        f'def run(workspace, rows, limit, {names_of("a", inputs)}, {optional}):',
        f'{views} = workspace.views({tuple(part.shape for part in batches.values())}, rows)',
    ]
    for n, part in enumerate(inputs):
        varies = f'i{n}' in batches
        lines.append(
            f'i{n}[...] = a{n}' if varies else f'{part.pattern()} = {_AS_FLOATS.format(n)}'
        )
    for n in range(len(results)):  # adding zero turns -0.0 into 0.0
        body += [f'if r{n} is None: r{n} = o{n}.copy()', f'else: r{n}[...] = o{n}']
        body.append(f'_add(r{n}, ZERO, r{n})')
    return define([*lines, *body, f'return {names_of("r", results)}'], **constants)


def _column_steps(
    trace: Trace, results: dict[str, Any]
) -> tuple[list[str], list[str], dict[str, Any]]:
    """Return lines that fill the named columns, and the spare columns and constants they need.

    A column is reused as soon as it is spent.
    """
    steps = trace.needed_for([*results.values()])
    last_use = {repr(a): step for step in steps for a in step.arguments}
    homes = {repr(result): column for column, result in results.items()}
    unfilled, constants = dict(results), dict[str, Any]()
    lines, spares, spent = list[str](), list[str](), list[str]()
    for step in steps:
        texts = [*map(repr, step.arguments)]
        for n, argument in enumerate(step.arguments):
            if step.varies and type(argument) is float:  # numpy takes an array more quickly
                texts[n] = f'c{len(constants)}'
                constants[texts[n]] = np.array(argument)
        spent += {
            a.name: None
            for a in step.arguments
            if isinstance(a, Symbol) and a.varies and a.operation in ('', *_ARITHMETIC)
            if last_use[a.name] is step and a.name not in homes
        }
        if step.operation in ('require', 'forbid'):
            bad = step.operation == 'forbid'  # searching bytes is quicker than any, or all
            found = f'{bad:d} in {texts[0]}.tobytes()' if step.varies else f'{texts[0]} == {bad}'
            lines.append(f'if {found}: return None')
        else:
            if step.varies and step.operation in _ARITHMETIC:
                if step.name in homes:
                    del unfilled[homes[step.name]]
                    texts.append(homes[step.name])
                elif spent:
                    texts.append(spent.pop())
                else:
                    spares.append(f's{len(spares)}')
                    texts.append(spares[-1])
            lines.append(f'{step} = {_expression(step, texts)}')
    lines += [f'{column}[:] = {result!r}' for column, result in unfilled.items()]
    return lines, spares, constants


def _expression(step: Symbol, texts: Sequence[str]) -> str:
    templates, prefix = (_ON_COLUMNS, '_') if step.varies else (_ON_FLOATS, '')
    template = templates.get(step.operation, f'{prefix}{step.operation}({{all}})')
    return template.format(*texts, all=', '.join(texts))
