"""The Lie view: skew matrices, the generators, exp and log, and the Jacobians.

With `passive` a skew matrix is negated, so that its exponential is the passive matrix. exp and
log need no such option: they are the matrix functions, whichever convention goes in.
"""

from __future__ import annotations

import math
from functools import cache

import numpy as np

from .arguments.arrays import Array
from .arguments.forms import ACTIVE, VECTOR, VECTOR_DEGREES, VECTOR_RADIANS, Form, Operand
from .arguments.inputs import Values
from .dispatch import conversion, vectorise
from .formulas.algebra import DEGREES_PER_RADIAN, RADIANS_PER_DEGREE, direction, transposed
from .formulas.backends import Backend, Number, Numbers
from .formulas.rotations import rodrigues
from .validity import REPAIR_LIMIT, TOLERANCE
from .vectorised import Given, Kernel


class _Skew(Form):
    """The skew matrix of a rotation vector. Its error is its symmetric part, relative to it."""

    identity = (0.0,) * 9

    def __init__(self) -> None:
        super().__init__('skew matrix', (3, 3))

    def measure(self, values: Numbers, xp: Backend) -> tuple[Number, bool]:
        a, b, c, d, e, f, g, h, i = values
        _, finite = super().measure(values, xp)
        symmetric = xp.largest(abs(a), abs(e), abs(i), abs(b + d), abs(c + g), abs(f + h))
        # The constant lets the rounding noise around a zero rotation pass.
        error = symmetric / (xp.largest(*map(abs, values)) + 1e-12)
        return xp.where(finite, error, math.inf), finite

    def diagnose(self, values: Numbers, error: float) -> tuple[str, str]:
        return 'bad_request', (
            f'the matrix is not skew-symmetric (relative error {error:.3g}): expected K.T == -K; '
            'for the skew matrix of a rotation, use log'
        )

    def to_quaternion(self, values: Numbers, error: Number, xp: Backend) -> Numbers:
        return VECTOR_RADIANS.to_quaternion(_vee(values), error, xp)

    def to_matrix(self, values: Numbers, error: Number, xp: Backend) -> Numbers:
        return VECTOR_RADIANS.to_matrix(_vee(values), error, xp)

    def from_quaternion(self, q: Numbers, xp: Backend) -> Numbers:
        return _hat(VECTOR_RADIANS.from_quaternion(q, xp))


_SKEW, _JACOBIAN = _Skew(), Operand('Jacobian', (3, 3))


def skew_from_vector(v: Values, *, degrees: bool = False, passive: bool = False) -> Array:
    """Return K (..., 3, 3), always in radians, with K @ u == cross(v, u) for v (..., 3).

    With `passive` the skew matrix is negated. Angles are in radians, or in degrees with `degrees`.
    Raises InvalidRotation for unusable values such as NaN, and ValueError for a wrong shape.
    """
    scale = (RADIANS_PER_DEGREE if degrees else 1.0) * (-1.0 if passive else 1.0)
    return vectorise(_scaled(scale), _SKEW, VECTOR)(v)


def vector_from_skew(skew: Values, *, degrees: bool = False, passive: bool = False) -> Array:
    """Return the vector (..., 3) of a skew matrix (..., 3, 3).

    With `passive` the skew matrix is negated. Angles are in radians, or in degrees with `degrees`.
    Raises InvalidRotation for unusable values such as NaN, and ValueError for a wrong shape.
    """
    scale = (DEGREES_PER_RADIAN if degrees else 1.0) * (-1.0 if passive else 1.0)
    return vectorise(_scaled(scale), VECTOR, _SKEW)(skew)


@cache
def _scaled(scale: float) -> Kernel:
    def kernel(xp: Backend, result: Operand, given: Given) -> Numbers:
        if result is _SKEW:
            return _hat([scale * value for value in given.values])
        return [scale * value for value in _vee(given.values)]

    return kernel


def generators(*, passive: bool = False) -> Array:
    """Return the derivatives (3, 3, 3) at angle zero of the turns about x, y and z.

    With `passive` the skew matrix is negated.
    """
    return skew_from_vector(np.eye(3), passive=passive)


def exp(skew: Values) -> Array:
    """Return the rotation matrix (..., 3, 3) that is the exponential of a skew matrix.

    Angles are in radians. Raises InvalidRotation for unusable values such as NaN, and ValueError
    for a wrong shape.
    """
    return conversion(_SKEW, ACTIVE)(skew)


def log(
    matrix: Values, *, tolerance: float = TOLERANCE, repair_limit: float = REPAIR_LIMIT
) -> Array:
    """Return the skew matrix (..., 3, 3), of angle at most pi, whose exponential is `matrix`.

    Angles are in radians. Raises InvalidRotation past `tolerance` and `repair_limit`, ValueError
    for a wrong shape.
    """
    return conversion(ACTIVE, _SKEW)(matrix, tolerance, repair_limit)


def left_jacobian(v: Values, *, degrees: bool = False) -> Array:
    """Return J (..., 3, 3) with exp(v + d) = exp(J d) exp(v) for a small d, at v (..., 3).

    Angles are in radians, or in degrees with `degrees`. Raises InvalidRotation for unusable values
    such as NaN, and ValueError for a wrong shape.
    """
    return vectorise(_left, _JACOBIAN, VECTOR_DEGREES if degrees else VECTOR_RADIANS)(v)


def right_jacobian(v: Values, *, degrees: bool = False) -> Array:
    """Return J (..., 3, 3) with exp(v + d) = exp(v) exp(J d) for a small d, at v (..., 3).

    Angles are in radians, or in degrees with `degrees`. Raises InvalidRotation for unusable values
    such as NaN, and ValueError for a wrong shape.
    """
    return vectorise(_right, _JACOBIAN, VECTOR_DEGREES if degrees else VECTOR_RADIANS)(v)


def _left(xp: Backend, _: Operand, v: Given) -> Numbers:
    """J = I + (1 - cos a) / a K + (1 - sin a / a) K^2, for the angle a and the unit axis's K."""
    x, y, z, angle = direction(v.values[0], v.values[1], v.values[2], xp)
    if v.form.degrees:
        angle = angle * RADIANS_PER_DEGREE
    # Both factors cancel for a small angle. One has an identity, and the other its series.
    small = angle < 1.0
    half, square = 0.5 * angle + 1e-300, xp.where(small, angle, 1.0) * xp.where(small, angle, 1.0)
    sine, series = xp.sin(half), 1.0
    for n in range(18, 2, -2):
        series = 1.0 - series * square / float(n * (n + 1))
    sinc = sine / half
    first = xp.where(angle < 1e-8, 0.5 * angle, sine * sinc)
    second = xp.where(small, series * square / 6.0, 1.0 - sinc * xp.cos(half))
    return rodrigues(x, y, z, first, second)


def _right(xp: Backend, result: Operand, v: Given) -> Numbers:
    return transposed(_left(xp, result, v))


def _hat(v: Numbers) -> Numbers:
    x, y, z = v
    return 0.0, -z, y, z, 0.0, -x, -y, x, 0.0


def _vee(k: Numbers) -> Numbers:
    """Return the vector of the antisymmetric part, exactly where there is no other part."""
    return [k[plus] - 0.5 * (k[plus] + k[minus]) for plus, minus in ((7, 5), (2, 6), (3, 1))]
