"""The columns that a program works in, kept from one call to the next.

New ones would cost a small batch as much as its arithmetic, and numpy does not align them to the
processor's vectors.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from contextvars import Context
from itertools import accumulate, pairwise
from typing import Any

import numpy as np

from ..arguments.arrays import Array, Shape

_LINE = 8  # floats in a cache line
_MAX_LAYOUTS = 64


class Workspace:
    """Memory for one block. Only one call at a time may use it."""

    def __init__(self) -> None:
        self._memory: Array = np.empty(0)
        self._layouts: dict[tuple[tuple[Shape, ...], int], list[Array]] = {}
        self.quietly: Callable[..., Any] = _with_errstate
        if np.lib.NumpyVersion(np.__version__).major >= 2:  # then errstate belongs to a context
            self.quietly = Context().run
            self.quietly(np.seterr, all='ignore')

    def views(self, shapes: tuple[Shape, ...], rows: int) -> list[Array]:
        """Return a batch of each shape, and then each of their columns, which are contiguous."""
        views = self._layouts.get((shapes, rows))
        if views is None:
            ends = [*accumulate(map(math.prod, shapes), initial=0)]
            count, stride = ends[-1], (rows // _LINE + 1) * _LINE
            if len(self._memory) < count * stride:
                memory = np.empty(count * stride + _LINE)
                self._memory, self._layouts = memory[-memory.ctypes.data // 8 % _LINE :], {}
            if len(self._layouts) == _MAX_LAYOUTS:
                self._layouts = {}
            columns = self._memory[: count * stride].reshape(count, stride)[:, :rows]
            batches = [
                columns[a:b].T.reshape(rows, *shape)
                for (a, b), shape in zip(pairwise(ends), shapes, strict=True)
            ]
            views = self._layouts[shapes, rows] = [*batches, *columns]
        return views


_IDLE: list[Workspace] = []


def in_workspace(program: Callable[..., Any], *arguments: Any) -> Any:
    """Run a program in a workspace that no other thread has, without numpy's warnings."""
    try:
        workspace = _IDLE.pop()
    except IndexError:
        workspace = Workspace()
    answer = workspace.quietly(program, workspace, *arguments)
    _IDLE.append(workspace)
    return answer


def _with_errstate(function: Callable[..., Any], *arguments: Any) -> Any:
    with np.errstate(all='ignore'):
        return function(*arguments)
