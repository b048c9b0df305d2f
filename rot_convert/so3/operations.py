"""Operations on rotations. Batches broadcast, and a result has the form of the first rotation."""

from __future__ import annotations

import math
from numbers import Integral
from typing import Any

import numpy as np

from .arguments.arrays import Array, Shape
from .arguments.forms import ACTIVE, VECTOR, WXYZ, XYZW, Form, Operand
from .arguments.inputs import Values
from .dispatch import conversion, operation, vectorise
from .formulas.algebra import DEGREES_PER_RADIAN, conjugate, cross, direction, product, turned
from .formulas.backends import Backend, Number, Numbers
from .formulas.rotations import axis_angle_to_quaternion, quaternion_to_axis_angle
from .validity import ROUNDING_ERROR, TOLERANCE, quoted
from .vectorised import Given


class _Direction(Operand):
    """A vector that must not be zero."""

    def measure(self, values: Numbers, xp: Backend) -> tuple[Number, bool]:
        error, finite = super().measure(values, xp)
        return error, finite & ((values[0] != 0.0) | (values[1] != 0.0) | (values[2] != 0.0))

    def diagnose(self, values: Numbers, error: float) -> tuple[str, str]:
        return 'zero', f'the {self.name} is zero and has no direction; give a non-zero one'


_ANGLE, _FRACTION = Operand('angle', ()), Operand('fraction', ())
_START, _END = _Direction('start vector', (3,)), _Direction('end vector', (3,))


def compose(a: Values, b: Values, *, scalar_first: bool = False, passive: bool = False) -> Array:
    """Return b followed by a, about fixed axes: for active matrices, a @ b.

    So compose(world_from_body, body_from_sensor) is world_from_sensor.

    A rotation is a quaternion (..., 4) or a matrix (..., 3, 3). Quaternions are x, y, z, w, or w,
    x, y, z with `scalar_first`. Matrices are active, or transposed with `passive`. Raises
    InvalidRotation for unusable values such as NaN, and ValueError for a wrong shape.
    """
    return _COMPOSE(scalar_first, passive)(a, b)


def _compose(xp: Backend, form: Form, a: Given, b: Given) -> Numbers:
    return form.from_quaternion(product(a.quaternion(xp), b.quaternion(xp)), xp)


def invert(rotation: Values, *, scalar_first: bool = False, passive: bool = False) -> Array:
    """Return the rotation that undoes this one.

    A rotation is a quaternion (..., 4) or a matrix (..., 3, 3). Quaternions are x, y, z, w, or w,
    x, y, z with `scalar_first`. Matrices are active, or transposed with `passive`. Raises
    InvalidRotation for unusable values such as NaN, and ValueError for a wrong shape.
    """
    return _INVERT(scalar_first, passive)(rotation)


def _invert(xp: Backend, form: Form, rotation: Given) -> Numbers:
    return form.from_quaternion(conjugate(rotation.quaternion(xp)), xp)


def rotate(
    rotation: Values, vector: Values, *, scalar_first: bool = False, passive: bool = False
) -> Array:
    """Return the vector (..., 3) turned by the rotation: for an active matrix, R @ v.

    A rotation is a quaternion (..., 4) or a matrix (..., 3, 3). Quaternions are x, y, z, w, or w,
    x, y, z with `scalar_first`. Matrices are active, or transposed with `passive`. Raises
    InvalidRotation for unusable values such as NaN, and ValueError for a wrong shape.
    """
    return _ROTATE(scalar_first, passive)(rotation, vector)


def _rotate(xp: Backend, _: Operand, rotation: Given, vector: Given) -> Numbers:
    return turned(rotation.matrix(xp), vector.values)


def angle_between(
    a: Values,
    b: Values,
    *,
    degrees: bool = False,
    scalar_first: bool = False,
    passive: bool = False,
) -> Array:
    """Return the angle (...), in [0, pi], of the turn that takes a to b.

    A rotation is a quaternion (..., 4) or a matrix (..., 3, 3). Quaternions are x, y, z, w, or w,
    x, y, z with `scalar_first`. Matrices are active, or transposed with `passive`. Angles are in
    radians, or in degrees with `degrees`. Raises InvalidRotation for unusable values such as NaN,
    and ValueError for a wrong shape.
    """
    angle = _ANGLE_BETWEEN(scalar_first, passive)(a, b)
    if degrees:
        angle *= DEGREES_PER_RADIAN
    return angle


def _angle_between(xp: Backend, _: Operand, a: Given, b: Given) -> Numbers:
    x, y, z, w = product(conjugate(a.quaternion(xp)), b.quaternion(xp))
    return [2.0 * xp.acute_atan2(direction(x, y, z, xp)[3], abs(w))]


def slerp(
    a: Values, b: Values, fraction: Values, *, scalar_first: bool = False, passive: bool = False
) -> Array:
    """Return the rotation that is a fraction (...) of the way along the shortest turn from a to b.

    A fraction outside [0, 1] carries the turn on.

    A rotation is a quaternion (..., 4) or a matrix (..., 3, 3). Quaternions are x, y, z, w, or w,
    x, y, z with `scalar_first`. Matrices are active, or transposed with `passive`. Raises
    InvalidRotation for unusable values such as NaN, and ValueError for a wrong shape.
    """
    return _SLERP(scalar_first, passive)(a, b, fraction)


def slerp_formula(xp: Backend, form: Form, a: Given, b: Given, fraction: Given) -> Numbers:
    p, share = a.quaternion(xp), fraction.values[0]
    x, y, z, angle = quaternion_to_axis_angle(product(conjugate(p), b.quaternion(xp)), xp)
    if xp.any(abs(share) >= 1e300):  # the product could overflow, and no digit means anything
        share = xp.fmod(share, 1e300)
    turn = axis_angle_to_quaternion((x, y, z, angle * share), False, xp)
    return form.from_quaternion(product(p, turn), xp)


def quaternion_between_vectors(start: Values, end: Values, *, scalar_first: bool = False) -> Array:
    """Return the shortest rotation (..., 4) that points `start` (..., 3) along `end` (..., 3).

    Opposite vectors get a half turn about an axis perpendicular to them.

    Quaternions are x, y, z, w, or w, x, y, z with `scalar_first`. Raises InvalidRotation for
    unusable values such as NaN, and ValueError for a wrong shape.
    """
    return vectorise(_between, WXYZ if scalar_first else XYZW, _START, _END)(start, end)


def _between(xp: Backend, form: Form, start: Given, end: Given) -> Numbers:
    a, b = (direction(x, y, z, xp)[:3] for x, y, z in (start.values, end.values))
    total, difference = [b[i] + a[i] for i in range(3)], [b[i] - a[i] for i in range(3)]
    cosine, sine = (direction(x, y, z, xp)[3] for x, y, z in (total, difference))
    # a x b cancels when b is nearly a or -a. Crossing a with the small remainder does not.
    normal = cross(a, [xp.where(cosine > sine, difference[i], total[i]) for i in range(3)])
    opposite = cosine <= ROUNDING_ERROR
    if xp.any(opposite):
        upright = abs(a[2]) > 0.9
        spare = (
            xp.where(upright, a[2], -a[0] * a[2]),
            xp.where(upright, 0.0, -a[1] * a[2]),
            xp.where(upright, -a[0], a[0] * a[0] + a[1] * a[1]),
        )
        normal = [xp.where(opposite, spare[i], normal[i]) for i in range(3)]
        cosine = xp.where(opposite, 0.0, cosine)
    x, y, z, _ = direction(normal[0], normal[1], normal[2], xp)
    return form.from_quaternion((x * sine, y * sine, z * sine, cosine), xp)


def nearest_rotation(matrix: Values) -> Array:
    """Return the rotation nearest to any matrix (..., 3, 3) of positive determinant.

    Raises InvalidRotation for unusable values such as NaN, and ValueError for a wrong shape.
    """
    return conversion(ACTIVE, ACTIVE)(matrix, TOLERANCE, math.inf)


def random(shape: int | Shape = (), rng: Any = None, *, scalar_first: bool = False) -> Array:
    """Return uniformly distributed quaternions `(*shape, 4)`. `rng` is a Generator or a seed.

    Quaternions are x, y, z, w, or w, x, y, z with `scalar_first`. Raises ValueError for a bad
    `shape` or `rng`.
    """
    sizes = tuple(shape) if isinstance(shape, tuple | list) else (shape,)
    if not all(isinstance(size, Integral) and size >= 0 for size in sizes):
        raise ValueError(f'shape must be a count or a tuple of counts, got {quoted(shape)}')
    try:
        generator = rng if hasattr(rng, 'standard_normal') else np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise ValueError(f'rng must be a numpy Generator or a seed, got {quoted(rng)}') from None
    # A normal distribution looks the same in every direction.
    normal = generator.standard_normal((*sizes, 4))
    normal /= np.copysign(np.sqrt(np.einsum('...i,...i', normal, normal)), normal[..., 3])[
        ..., None
    ]
    return np.roll(normal, 1, axis=-1) if scalar_first else normal


_COMPOSE = operation(_compose, None, None, None)
_INVERT = operation(_invert, None, None)
_ROTATE = operation(_rotate, VECTOR, None, VECTOR)
_ANGLE_BETWEEN = operation(_angle_between, _ANGLE, None, None)
_SLERP = operation(slerp_formula, None, None, None, _FRACTION)
