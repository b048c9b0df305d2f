"""The two kinds of number that every formula runs on.

A formula is written once, on components, and takes a backend `xp`. With `Floats` a component is
a Python float, which is the fastest way through one rotation. With `Columns` it is a contiguous
numpy column that holds the same component of a block of rotations.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import reduce
from typing import Any, Protocol, cast

import numpy as np

# A column does all that a formula asks of a float, so formulas are checked as if on floats.
Number = float
Numbers = Sequence[Number]


class Backend(Protocol):
    """What a formula may ask for, beside arithmetic, comparisons, `abs`, `&` and `|`."""

    def sqrt(self, x: Number, /) -> Number: ...
    def sin(self, x: Number, /) -> Number: ...
    def cos(self, x: Number, /) -> Number: ...
    def tan(self, x: Number, /) -> Number: ...
    def atan2(self, y: Number, x: Number, /) -> Number: ...
    def copysign(self, size: Number, sign: Number, /) -> Number: ...
    def fmod(self, x: Number, divisor: Number, /) -> Number: ...
    def frexp(self, x: Number, /) -> tuple[Number, int]: ...
    def ldexp(self, x: Number, exponent: int, /) -> Number: ...
    def rint(self, x: Number, /) -> Number: ...
    def largest(self, *values: Number) -> Number: ...
    def where(self, condition: bool, yes: Number, no: Number, /) -> Number: ...
    def any(self, condition: bool, /) -> bool: ...
    def all(self, condition: bool, /) -> bool: ...

    def acute_atan2(self, y: Number, x: Number, /) -> Number:
        """Return atan2 for y >= 0 and x >= 0."""

    def pivot_row(self, rows: Sequence[Numbers], /) -> Numbers:
        """Return the row of a 4x4 matrix that has the largest diagonal entry."""


class _Floats:
    """Operations on the components of one rotation."""

    sqrt, sin, cos, tan, atan2 = math.sqrt, math.sin, math.cos, math.tan, math.atan2
    copysign, fmod, frexp, ldexp = math.copysign, math.fmod, math.frexp, math.ldexp
    rint, largest, acute_atan2 = round, max, math.atan2
    any = all = bool

    @staticmethod
    def where(condition: bool, yes: float, no: float) -> float:
        return yes if condition else no

    @staticmethod
    def pivot_row(rows: Sequence[Numbers]) -> Numbers:
        x, y, z, w = rows
        first, a = (x, x[0]) if x[0] >= y[1] else (y, y[1])
        second, b = (z, z[2]) if z[2] >= w[3] else (w, w[3])
        return first if a >= b else second


class _Columns:
    """The same operations on the components of many rotations."""

    sqrt, sin, cos, tan, atan2 = np.sqrt, np.sin, np.cos, np.tan, np.arctan2
    copysign, fmod, frexp, ldexp = np.copysign, np.fmod, np.frexp, np.ldexp
    rint, where = np.rint, np.where
    any, all = np.ndarray.any, np.ndarray.all

    @staticmethod
    def acute_atan2(y: Any, x: Any) -> Any:
        return np.arctan(y / x)  # in half the time of arctan2

    @staticmethod
    def largest(*columns: Any) -> Any:
        return reduce(np.maximum, columns)

    @staticmethod
    def pivot_row(rows: Any) -> Any:
        x, y, z, w = rows
        # Weights of 0 and 1 select exactly, and unlike np.where they mispredict no branch.
        upper = np.maximum(x[0], y[1]) >= np.maximum(z[2], w[3])
        x_wins, z_wins = x[0] >= y[1], z[2] >= w[3]
        chosen = (upper & x_wins, upper & ~x_wins, ~upper & z_wins, ~upper & ~z_wins)
        weights = [mask.astype(np.float64) for mask in chosen]
        picked = [entry * weights[0] for entry in x]
        for row, weight in zip((y, z, w), weights[1:], strict=True):
            for total, entry in zip(picked, row, strict=True):
                total += entry * weight
        return picked


Floats, Columns = cast(Backend, _Floats), cast(Backend, _Columns)
