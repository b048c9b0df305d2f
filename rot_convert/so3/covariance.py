"""Carrying a covariance into other axes, or into Euler angles."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache
from typing import Any

from .arguments.arrays import Array
from .arguments.forms import Operand
from .arguments.inputs import Values, as_array
from .dispatch import operation
from .formulas.algebra import cross, turned
from .formulas.backends import Backend, Number, Numbers
from .formulas.euler import EulerSequence, parse_sequence
from .validity import GIMBAL_LOCK_DISTANCE
from .vectorised import Given


class _Covariance(Operand):
    def measure(self, values: Numbers, xp: Backend) -> tuple[Number, bool]:
        error, finite = super().measure(values, xp)
        return error, finite & (values[0] != -1.0)

    def diagnose(self, values: Numbers, error: float) -> tuple[str, str]:
        return 'bad_request', 'a covariance that starts with -1 says that there is no estimate'


_COVARIANCES = {shape: _Covariance('covariance', shape) for shape in ((3, 3), (6, 6), (9,), (36,))}


def rotate_covariance(
    rotation: Values, covariance: Values, *, scalar_first: bool = False, passive: bool = False
) -> Array:
    """Return R C R^T for C (..., 3, 3), or for each block of (..., 6, 6); flat stays flat.

    A rotation is a quaternion (..., 4) or a matrix (..., 3, 3). Quaternions are x, y, z, w, or w,
    x, y, z with `scalar_first`. Matrices are active, or transposed with `passive`. Raises
    InvalidRotation for unusable values such as NaN, and ValueError for a wrong shape.
    """
    operand, array = _argument(covariance, 3, 6)
    return _rotation_of(operand)(scalar_first, passive)(rotation, array)


def euler_covariance(
    rotation: Values,
    covariance: Values,
    sequence: str = 'rpy',
    *,
    scalar_first: bool = False,
    passive: bool = False,
) -> Array:
    """Return the Euler angles' covariance (..., 3, 3), from that of turns about the fixed axes.

    A flat one stays flat. At gimbal lock, where the angles have no derivative, it is all NaN.

    A rotation is a quaternion (..., 4) or a matrix (..., 3, 3). Quaternions are x, y, z, w, or w,
    x, y, z with `scalar_first`. Matrices are active, or transposed with `passive`. The `sequence`
    'rpy' is ROS's roll, pitch and yaw; others are named like 'intrinsic zyx'. Raises
    InvalidRotation for unusable values such as NaN, and ValueError for a wrong shape.
    """
    operand, array = _argument(covariance, 3)
    return _euler_of(operand, parse_sequence(sequence))(scalar_first, passive)(rotation, array)


def _argument(covariance: Values, *sizes: int) -> tuple[Operand, Any]:
    array = as_array(covariance, 'covariance', ())
    shapes = [shape for n in sizes for shape in ((n, n), (n * n,))]
    for shape in shapes:
        if array.shape[-len(shape) :] == shape:
            return _COVARIANCES[shape], array
    raise ValueError(
        f'covariance must end in the shape {" or ".join(map(str, shapes))}, got {array.shape}'
    )


def _congruent(m: Numbers, covariance: Numbers) -> Numbers:
    """Return M C M^T, with M repeated along the diagonal for a 6x6."""
    size = math.isqrt(len(covariance))
    for _ in range(2):  # C M^T, then the same for its transpose
        rows = [x for n in range(0, size * size, 3) for x in turned(m, covariance[n : n + 3])]
        covariance = [x for column in range(size) for x in rows[column::size]]
    return covariance


@cache
def _rotation_of(operand: Operand) -> Callable[..., Any]:
    def kernel(xp: Backend, _: Operand, rotation: Given, covariance: Given) -> Numbers:
        return _congruent(rotation.matrix(xp), covariance.values)

    return operation(kernel, operand, None, operand)


@cache
def _euler_of(operand: Operand, sequence: EulerSequence) -> Callable[..., Any]:
    def kernel(xp: Backend, _: Operand, rotation: Given, covariance: Given) -> Numbers:
        # Each angle turns about one axis. That at one end of the sequence is fixed in the world,
        # that at the other in the body, and the middle one is perpendicular to both.
        order = slice(None, None, -1 if sequence.intrinsic else 1)
        i, j, k = ['xyz'.index(axis) for axis in sequence.axes][order]
        outer = sequence.from_quaternion(rotation.quaternion(xp), xp)[order][2]
        body, unit = (
            rotation.matrix(xp)[i::3],
            [[float(a == b) for a in range(3)] for b in range(3)],
        )
        sine, cosine, aside = xp.sin(outer), xp.cos(outer), cross(unit[k], unit[j])
        middle = [cosine * a + sine * b for a, b in zip(unit[j], aside, strict=True)]
        rows = [cross(middle, unit[k]), cross(unit[k], body), cross(body, middle)]
        volume = rows[2][k]
        volume = xp.where(abs(volume) <= GIMBAL_LOCK_DISTANCE, math.nan, volume)
        return _congruent([x / volume for row in rows[order] for x in row], covariance.values)

    return operation(kernel, operand, None, operand)
