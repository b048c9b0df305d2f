"""Between arrays and the components that formulas work on."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import lru_cache
from operator import attrgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..formulas.backends import Numbers

Array = NDArray[np.float64]
Shape = tuple[int, ...]

BLOCK = 8192  # rows at a time: a formula's temporaries stay in the cache, and memory stays flat
FLOAT64 = np.dtype(np.float64)
ZERO = np.array(0.0)
shape_of = attrgetter('shape')


class Batch:
    """Arrays broadcast against each other, and read as columns a block at a time."""

    def __init__(self, arrays: Sequence[NDArray[Any]], shapes: tuple[Shape, ...]) -> None:
        self._arrays, self._shapes = arrays, shapes
        self.shape, self.size, self.varying = broadcast(shapes, *map(shape_of, arrays))

    def floats(self) -> list[float]:
        """Return the components of a batch of shape ()."""
        return [float(value) for array in self._arrays for value in array.ravel().tolist()]

    def blocks(self, rows: int = BLOCK) -> Sequence[slice]:
        """Return the place of each block in the flattened batch."""
        if self.size <= rows:
            return (slice(0, self.size),) if self.size else ()
        # glibc hands each block's temporaries back to the kernel, which triples the time, until
        # it has once seen a larger allocation freed. This one is never touched.
        np.empty(120 * BLOCK)
        return [slice(n, min(n + rows, self.size)) for n in range(0, self.size, rows)]

    def arrays(self, rows: slice) -> list[NDArray[Any]]:
        """Return a block of each array that varies, and the others as they are."""
        pairs = enumerate(zip(self._arrays, self.varying, strict=True))
        return [self._block(part, rows) if varies else array for part, (array, varies) in pairs]

    def table(self, part: int, rows: slice) -> NDArray[Any]:
        """Return a block of one array, with a row for each member."""
        block = self._block(part, rows)
        return block if block.ndim == 2 else block.reshape(len(block), -1)

    def _block(self, part: int, rows: slice) -> NDArray[Any]:
        array, shape = self._arrays[part], self._shapes[part]
        if array.shape != self.shape + shape:
            array = np.broadcast_to(array, self.shape + shape)
        if len(self.shape) == 1:
            return array[rows]
        if array.flags.c_contiguous:
            return array.reshape(self.size, *shape)[rows]
        return array[np.unravel_index(np.r_[rows], self.shape)]  # flattening would copy all of it

    def columns(self, rows: slice) -> list[Any]:
        """Return a copy of a block's columns; what does not vary is a float."""
        columns: list[Any] = []
        for part, varies in enumerate(self.varying):
            if varies:
                table = self.table(part, rows).T.astype(FLOAT64, order='C')
                columns += map(table.__getitem__, range(len(table)))
            else:
                columns += self._arrays[part].astype(FLOAT64, copy=False).ravel().tolist()
        return columns

    def index(self, position: int) -> Shape:
        return tuple(int(i) for i in np.unravel_index(position, self.shape))


@lru_cache(maxsize=256)
def broadcast(members: tuple[Shape, ...], *given: Shape) -> tuple[Shape, int, tuple[bool, ...]]:
    """Return a batch's shape and size, and which arrays vary; the others hold for every row."""
    leading = [a[: len(a) - len(b)] for a, b in zip(given, members, strict=True)]
    shape = max(leading)
    if len({*leading, ()}) > 2:
        try:
            shape = np.broadcast_shapes(*leading)
        except ValueError:
            sizes = ' and '.join(map(str, leading))
            raise ValueError(f'batches of shape {sizes} do not broadcast together') from None
    return shape, math.prod(shape), tuple(map(bool, leading))


class Results:
    """A table for each part of a result, filled a block at a time."""

    def __init__(self, batch: Batch, shapes: Sequence[Shape]) -> None:
        self._leading, self._shapes = batch.shape, shapes
        self.tables: list[Array] = []
        for shape in shapes:
            self.tables.append(np.empty((batch.size, math.prod(shape))))

    def arrays(self, rows: slice) -> list[Array]:
        """Return a block of each table, in the shape of its part."""
        pairs = zip(self.tables, self._shapes, strict=True)
        return [table[rows].reshape(-1, *shape) for table, shape in pairs]

    def store(self, rows: slice, values: Numbers) -> None:
        columns = [column for table in self.tables for column in table[rows].T]
        for column, value in zip(columns, values, strict=True):
            np.add(value, ZERO, column)  # adding zero turns -0.0 into 0.0

    def answer(self) -> Any:
        if len(self.tables) == 1:
            return self.tables[0].reshape(self._leading + self._shapes[0])
        pairs = zip(self.tables, self._shapes, strict=True)
        return tuple(table.reshape(self._leading + shape) for table, shape in pairs)
