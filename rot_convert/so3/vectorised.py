"""Running a formula on one rotation or on a batch, with its arguments validated on the way."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np

from .arguments.arrays import Batch, Results
from .arguments.forms import Operand
from .arguments.validation import refuse
from .formulas.backends import Backend, Columns, Floats, Number, Numbers
from .validity import REPAIR_LIMIT, TOLERANCE, require_limits


class Given(NamedTuple):
    """An argument that has been measured."""

    form: Any
    values: Numbers
    error: Number

    def quaternion(self, xp: Backend) -> Numbers:
        return self.form.to_quaternion(self.values, self.error, xp)

    def matrix(self, xp: Backend) -> Numbers:
        return self.form.to_matrix(self.values, self.error, xp)


# Takes the backend, the result's operand and a Given for each argument.
Kernel = Callable[..., Numbers]


class Vectorised:
    """A formula, with the forms of its result and of its arguments."""

    def __init__(self, kernel: Kernel, result: Operand, operands: Sequence[Operand]) -> None:
        self._kernel, self._result, self._operands = kernel, result, operands
        self._parts = [part for operand in operands for part in operand.parts]
        self._shapes = tuple(part.shape for part in self._parts)
        self._ends = [*accumulate(operand.size for operand in operands)]

    def entry(self, general: Callable[..., Any] | None = None) -> Callable[..., Any]:
        """Return a function of the operands' parts, and optionally `tolerance` and `repair_limit`.

        `general` stands in for `run`.
        """
        count, run = len(self._parts), general or self.run

        def call(*arguments: Any) -> Any:
            limits = arguments[count:] or (TOLERANCE, REPAIR_LIMIT)
            require_limits(*limits)
            return run(*arguments[:count], *limits)

        return call

    def run(self, *arguments: Any) -> Any:
        """Serve any arguments, which are followed by `tolerance` and `repair_limit`."""
        batch = Batch([*map(Operand.array, self._parts, arguments)], self._shapes)
        return self.run_batch(batch, arguments[-2], max(arguments[-2:]))

    def run_batch(self, batch: Batch, tolerance: float, limit: float) -> Any:
        if not batch.shape:
            floats = batch.floats()
            return self._result.pack(self._formula(Floats, floats, limit, batch, 0, tolerance))
        results = Results(batch, self._result.shapes)
        self._fill(results, batch, batch.blocks(), tolerance, limit)
        return results.answer()

    def _fill(
        self,
        results: Results,
        batch: Batch,
        blocks: Sequence[slice],
        tolerance: float,
        limit: float,
    ) -> None:
        with np.errstate(all='ignore'):
            for block in blocks:
                columns = [*np.broadcast_arrays(*batch.columns(block))]
                values = self._formula(Columns, columns, limit, batch, block.start, tolerance)
                results.store(block, values)

    def _formula(
        self, xp: Backend, components: Any, limit: Any, batch: Batch, start: int, tolerance: float
    ) -> Numbers:
        given = self._measured(xp, components, limit)
        for (operand, values, _), usable in given:
            if not xp.all(usable):
                refuse(operand, values, usable, batch, start, tolerance, limit)
        return self._kernel(xp, self._result, *(argument for argument, _ in given))

    def _measured(self, xp: Backend, components: Any, limit: Any) -> list[tuple[Given, bool]]:
        """Return each argument, and whether it is usable."""
        given = []
        for operand, end in zip(self._operands, self._ends, strict=True):
            values = components[end - operand.size : end]
            error, proper = operand.measure(values, xp)
            given.append((Given(operand, values, error), proper & (error <= limit)))
        return given
