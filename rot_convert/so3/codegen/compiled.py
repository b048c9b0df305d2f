"""A vectorised function that sends ordinary values through code generated at its first use.

Where one of that code's conditions fails, as for an invalid or a rounded input, the formula runs.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import cache, lru_cache, partial
from struct import Struct
from typing import Any, cast

import numpy as np

from ..arguments.arrays import BLOCK, FLOAT64, Array, Batch, Results, Shape, broadcast, shape_of
from ..arguments.forms import Operand
from ..formulas.backends import Backend, Floats
from ..validity import REPAIR_LIMIT, TOLERANCE, require_limits
from ..vectorised import Kernel, Vectorised
from . import programs
from .programs import Part, by_part
from .tracing import Trace
from .workspace import in_workspace

FEW = 14  # rows, up to which floats are quicker than columns


class Compiled(Vectorised):
    def __init__(self, kernel: Kernel, result: Operand, operands: Sequence[Operand]) -> None:
        super().__init__(kernel, result, operands)
        self._plain = Vectorised(kernel, result, operands)
        self._on_rows = cache(self._compile_for_rows)
        self._on_columns = cache(self._compile_for_columns)
        self._is_linear = cache(self._find_linear)
        self._at_once = lru_cache(maxsize=64)(self._choose_program)

    def entry(self, general: Callable[..., Any] | None = None) -> Callable[..., Any]:
        """Return the function that users' arguments reach first.

        It serves one ordinary value of a common type itself, and hands on all else.
        """
        trace, inputs, results = self._trace()
        arguments = programs.names_of('a', inputs)
        give_up = f'return general({arguments}, tolerance, repair_limit)'
        names: dict[str, Any] = {'general': general or self.run, 'limit_of': _limit_of}
        names |= {'TOLERANCE': TOLERANCE, 'REPAIR_LIMIT': REPAIR_LIMIT}
        names |= {'ndarray': np.ndarray, 'float64': np.float64}
        lines = [
            f'def run({arguments}, tolerance=TOLERANCE, repair_limit=REPAIR_LIMIT):',
            'limit = REPAIR_LIMIT if tolerance is TOLERANCE and repair_limit is REPAIR_LIMIT '
            'else limit_of(tolerance, repair_limit)',
        ]
        for n, part in enumerate(inputs):
            names[f'plain{n}'] = self._parts[n].plain
            lines += [
                f'if type(a{n}) is ndarray and a{n}.shape == {part.shape} '
                f'and a{n}.dtype is FLOAT64: {part.pattern()} = a{n}.tolist()'
                if part.shape
                else f'if type(a{n}) is float: {part.pattern()} = a{n}',
                f'elif type(a{n}) is not ndarray and (values := plain{n}(a{n})): '
                f'{", ".join(map(str, part.values))}, = values',
                f'else: {give_up}',
            ]
        body, texts = programs.on_floats(trace, results, give_up)
        for n, part in enumerate(texts):
            names[f'pack{n}'] = Struct(f'{len(part.values)}d').pack_into
            values = ', '.join(part.values)
            body.append(
                f'r{n} = empty({part.shape}); pack{n}(r{n}, 0, {values})'
                if part.shape
                else f'r{n} = float64({values})'
            )
        answer = programs.names_of('r', results)
        return programs.define([*lines, *body, f'return {answer}'], **names)

    def run(self, *arguments: Any) -> Any:
        """Serve any arguments, which are followed by `tolerance` and `repair_limit`."""
        tolerance, repair_limit = arguments[-2:]
        limit = tolerance if tolerance > repair_limit else repair_limit
        arrays = [*map(Operand.array, self._parts, arguments)]
        at_once = self._at_once(*map(shape_of, arrays))
        if at_once and (answer := at_once(limit, *arrays)) is not None:
            return answer
        runner = self._plain if at_once else self  # a program that has given up is not run again
        return runner.run_batch(Batch(arrays, self._shapes), tolerance, limit)

    def _fill(
        self,
        results: Results,
        batch: Batch,
        blocks: Sequence[slice],
        tolerance: float,
        limit: float,
    ) -> None:
        if batch.size and self._is_linear(batch.varying) and self._multiply(batch, results, limit):
            return
        program = self._on_columns(batch.varying)
        for done, block in enumerate(blocks):
            given = *batch.arrays(block), *results.arrays(block)
            if in_workspace(program, block.stop - block.start, limit, *given) is None:
                # The next blocks are likely to be no more ordinary.
                super()._fill(results, batch, blocks[done:], tolerance, limit)
                return

    def _choose_program(self, *shapes: Shape) -> Callable[..., Any] | None:
        """Return a program that takes arrays of these shapes as they are, if they fit a block."""
        shape, rows, varying = broadcast(self._shapes, *shapes)
        pairs = zip(shapes, self._shapes, strict=True)
        alike = len(shape) == 1 and all(given in (own, shape + own) for given, own in pairs)
        if not alike or not 0 < rows <= BLOCK:
            return None
        if self._is_linear(varying):
            if len(varying) > 1 or rows == 1:
                return None
            images = self._on_rows(varying)(self._parts[0].size, 0.0, _units(self._shapes[0]))  # type: ignore[misc]
            return partial(_times, images.reshape(len(images), -1), shape + self._result.shape)
        if rows <= FEW and (on_rows := self._on_rows(varying)):
            return partial(on_rows, rows)
        return partial(in_workspace, self._on_columns(varying), rows)

    def _multiply(self, batch: Batch, results: Results, limit: float) -> bool:
        """Run the formula on the unit vectors, and multiply the rows by the matrix so found."""
        part, on_rows = batch.varying.index(True), self._on_rows(batch.varying)
        size, arrays = self._parts[part].size, batch.arrays(slice(0, 1))
        arrays[part] = _units(self._shapes[part])
        images = on_rows and on_rows(size, limit, *arrays)
        if images is None:  # a repaired matrix, or an invalid one
            units = [
                Batch([*arrays[:part], unit, *arrays[part + 1 :]], self._shapes)
                for unit in arrays[part]
            ]
            images = np.array(
                [self._formula(Floats, u.floats(), limit, batch, 0, limit) for u in units]
            )
        matrix, out = images.reshape(size, -1), results.tables[0]
        with np.errstate(all='ignore'):
            for block in batch.blocks(16 * BLOCK):  # enough for BLAS to use several cores
                table = batch.table(part, block).astype(FLOAT64, order='C', copy=False)
                if len(table) > 1:  # its sums start at 0.0, so none is -0.0
                    np.matmul(table, matrix, out[block])
                else:  # numpy would take a lone row another way, with other digits
                    out[block] = np.matmul(table.repeat(2, axis=0), matrix)[:1]
                if not np.vdot(table, table) < np.inf and not np.isfinite(table).all():
                    return False
        return True

    def _trace(self, varying: Sequence[bool] = ()) -> tuple[Trace, list[Part], list[Part]]:
        """Return the record, the inputs and the results. Those that vary are columns."""
        trace = Trace()
        varying = varying or [False] * len(self._parts)
        each = [v for v, part in zip(varying, self._parts, strict=True) for _ in range(part.size)]
        inputs: list[Any] = [trace.input(f'x{n}', varies) for n, varies in enumerate(each)]
        xp, limit = cast(Backend, trace), cast(float, trace.input('limit'))
        given = self._measured(xp, inputs, limit)
        for (operand, values, _), usable in given:  # `all` records a condition of the program
            xp.all(operand.is_plainly_usable(values, limit, usable, xp))
        results = self._kernel(xp, self._result, *(argument for argument, _ in given))
        return trace, by_part(inputs, self._shapes), by_part(results, self._result.shapes)

    def _compile_for_rows(self, varying: tuple[bool, ...]) -> Callable[..., Any] | None:
        """Return the program for a few rows, unless digits would then depend on a batch's size."""
        trace, inputs, results = self._trace()
        alike = programs.rounds_alike(trace)
        return programs.on_rows(trace, inputs, results, varying) if alike else None

    def _compile_for_columns(self, varying: tuple[bool, ...]) -> Callable[..., Any]:
        return programs.on_columns(*self._trace(varying))

    def _find_linear(self, varying: tuple[bool, ...]) -> bool:
        """Say whether one argument varies, need only be finite, and enters linearly."""
        kinds = [type(part) for part, varies in zip(self._parts, varying, strict=True) if varies]
        plain = kinds == [Operand] and len(self._parts) == len(self._operands)
        return plain and programs.is_linear(self._trace(varying)[2][0].values)


def _times(matrix: Array, shape: Shape, _: float, rows: Array) -> Array | None:
    return rows.dot(matrix).reshape(shape) if np.vdot(rows, rows) < math.inf else None


@cache
def _units(shape: Shape) -> Array:
    return np.eye(math.prod(shape)).reshape(-1, *shape)


def _limit_of(tolerance: float, repair_limit: float) -> float:
    require_limits(tolerance, repair_limit)
    return max(tolerance, repair_limit)
