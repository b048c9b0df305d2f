"""The public conversions and checks.

Each takes one rotation or a batch of any leading shape, and returns float64. A conversion raises
InvalidRotation unless the input's error is within `tolerance` or `repair_limit`.
"""

from __future__ import annotations

from math import hypot, isfinite, sqrt

from numpy.typing import ArrayLike

from .arrays import Array
from .backends import Floats
from .engine import check, convert
from .forms import (
    ACTIVE,
    AXIS_DEGREES,
    AXIS_RADIANS,
    PASSIVE,
    VECTOR_DEGREES,
    VECTOR_RADIANS,
    WXYZ,
    XYZW,
    euler_form,
)
from .formulas import axis_angle_to_matrix, quaternion_to_matrix
from .validity import REPAIR_LIMIT, TOLERANCE, Validity


def matrix_from_quaternion(
    q: ArrayLike,
    *,
    passive: bool = False,
    scalar_first: bool = False,
    tolerance: float = TOLERANCE,
    repair_limit: float = REPAIR_LIMIT,
) -> Array:
    """Return the matrix (..., 3, 3) of a quaternion (..., 4)."""
    # The general route costs as much as the formula, so one plainly good value skips it.
    values = XYZW.plain(q)
    if values and not passive and tolerance is TOLERANCE and repair_limit is REPAIR_LIMIT:
        a, b, c, d = values
        if abs(hypot(a, b, c, d) - 1.0) < TOLERANCE:
            return ACTIVE.pack(quaternion_to_matrix((b, c, d, a) if scalar_first else values))
    source = WXYZ if scalar_first else XYZW
    target = PASSIVE if passive else ACTIVE
    return convert(source, target, q, tolerance, repair_limit)


def matrix_from_axis_angle(
    axis: ArrayLike, angle: ArrayLike, *, degrees: bool = False, passive: bool = False
) -> Array:
    """Return the matrix (..., 3, 3) of a turn by angle (...) about any non-zero axis (..., 3)."""
    values = VECTOR_RADIANS.plain(axis)
    if values and not passive and isinstance(angle, float) and isfinite(angle):  # as above
        x, y, z = values
        length = sqrt(x * x + y * y + z * z)
        if 1e-140 < length < 1e140:
            unit = x / length, y / length, z / length, float(angle)
            return ACTIVE.pack(axis_angle_to_matrix(unit, degrees, Floats))
    source = AXIS_DEGREES if degrees else AXIS_RADIANS
    target = PASSIVE if passive else ACTIVE
    return convert(source, target, (axis, angle), TOLERANCE, REPAIR_LIMIT)


def matrix_from_rotation_vector(
    v: ArrayLike, *, degrees: bool = False, passive: bool = False
) -> Array:
    """Return the matrix (..., 3, 3) of a rotation vector (..., 3), whose length is the angle."""
    source = VECTOR_DEGREES if degrees else VECTOR_RADIANS
    target = PASSIVE if passive else ACTIVE
    return convert(source, target, v, TOLERANCE, REPAIR_LIMIT)


def matrix_from_euler(
    angles: ArrayLike, sequence: str = 'rpy', *, degrees: bool = False, passive: bool = False
) -> Array:
    """Return the matrix (..., 3, 3) of Euler angles (..., 3), in the order of `sequence`."""
    source = euler_form(sequence, degrees)
    target = PASSIVE if passive else ACTIVE
    return convert(source, target, angles, TOLERANCE, REPAIR_LIMIT)


def quaternion_from_matrix(
    matrix: ArrayLike,
    *,
    passive: bool = False,
    scalar_first: bool = False,
    tolerance: float = TOLERANCE,
    repair_limit: float = REPAIR_LIMIT,
) -> Array:
    """Return the quaternion (..., 4), with w >= 0, nearest to a matrix (..., 3, 3)."""
    source = PASSIVE if passive else ACTIVE
    target = WXYZ if scalar_first else XYZW
    return convert(source, target, matrix, tolerance, repair_limit)


def quaternion_from_axis_angle(
    axis: ArrayLike, angle: ArrayLike, *, degrees: bool = False, scalar_first: bool = False
) -> Array:
    """Return the quaternion (..., 4) of a turn by angle (...) about any non-zero axis (..., 3)."""
    source = AXIS_DEGREES if degrees else AXIS_RADIANS
    target = WXYZ if scalar_first else XYZW
    return convert(source, target, (axis, angle), TOLERANCE, REPAIR_LIMIT)


def quaternion_from_rotation_vector(
    v: ArrayLike, *, degrees: bool = False, scalar_first: bool = False
) -> Array:
    """Return the quaternion (..., 4) of a rotation vector (..., 3)."""
    source = VECTOR_DEGREES if degrees else VECTOR_RADIANS
    target = WXYZ if scalar_first else XYZW
    return convert(source, target, v, TOLERANCE, REPAIR_LIMIT)


def quaternion_from_euler(
    angles: ArrayLike, sequence: str = 'rpy', *, degrees: bool = False, scalar_first: bool = False
) -> Array:
    """Return the quaternion (..., 4) of Euler angles (..., 3), in the order of `sequence`."""
    source = euler_form(sequence, degrees)
    target = WXYZ if scalar_first else XYZW
    return convert(source, target, angles, TOLERANCE, REPAIR_LIMIT)


def axis_angle_from_matrix(
    matrix: ArrayLike,
    *,
    degrees: bool = False,
    passive: bool = False,
    tolerance: float = TOLERANCE,
    repair_limit: float = REPAIR_LIMIT,
) -> tuple[Array, Array]:
    """Return the unit axis (..., 3) and the angle (...) in [0, pi] of a matrix (..., 3, 3)."""
    source = PASSIVE if passive else ACTIVE
    target = AXIS_DEGREES if degrees else AXIS_RADIANS
    return convert(source, target, matrix, tolerance, repair_limit)


def axis_angle_from_quaternion(
    q: ArrayLike,
    *,
    degrees: bool = False,
    scalar_first: bool = False,
    tolerance: float = TOLERANCE,
    repair_limit: float = REPAIR_LIMIT,
) -> tuple[Array, Array]:
    """Return the unit axis (..., 3) and the angle (...) in [0, pi] of a quaternion (..., 4)."""
    source = WXYZ if scalar_first else XYZW
    target = AXIS_DEGREES if degrees else AXIS_RADIANS
    return convert(source, target, q, tolerance, repair_limit)


def rotation_vector_from_matrix(
    matrix: ArrayLike,
    *,
    degrees: bool = False,
    passive: bool = False,
    tolerance: float = TOLERANCE,
    repair_limit: float = REPAIR_LIMIT,
) -> Array:
    """Return the rotation vector (..., 3), at most pi long, of a matrix (..., 3, 3)."""
    source = PASSIVE if passive else ACTIVE
    target = VECTOR_DEGREES if degrees else VECTOR_RADIANS
    return convert(source, target, matrix, tolerance, repair_limit)


def rotation_vector_from_quaternion(
    q: ArrayLike,
    *,
    degrees: bool = False,
    scalar_first: bool = False,
    tolerance: float = TOLERANCE,
    repair_limit: float = REPAIR_LIMIT,
) -> Array:
    """Return the rotation vector (..., 3), at most pi long, of a quaternion (..., 4)."""
    source = WXYZ if scalar_first else XYZW
    target = VECTOR_DEGREES if degrees else VECTOR_RADIANS
    return convert(source, target, q, tolerance, repair_limit)


def euler_from_matrix(
    matrix: ArrayLike,
    sequence: str = 'rpy',
    *,
    degrees: bool = False,
    passive: bool = False,
    tolerance: float = TOLERANCE,
    repair_limit: float = REPAIR_LIMIT,
) -> Array:
    """Return the Euler angles (..., 3) of a matrix (..., 3, 3); at gimbal lock the last is 0."""
    source = PASSIVE if passive else ACTIVE
    target = euler_form(sequence, degrees)
    return convert(source, target, matrix, tolerance, repair_limit)


def euler_from_quaternion(
    q: ArrayLike,
    sequence: str = 'rpy',
    *,
    degrees: bool = False,
    scalar_first: bool = False,
    tolerance: float = TOLERANCE,
    repair_limit: float = REPAIR_LIMIT,
) -> Array:
    """Return the Euler angles (..., 3) of a quaternion (..., 4); at gimbal lock the last is 0."""
    source = WXYZ if scalar_first else XYZW
    target = euler_form(sequence, degrees)
    return convert(source, target, q, tolerance, repair_limit)


def check_quaternion(
    q: ArrayLike,
    *,
    scalar_first: bool = False,
    tolerance: float = TOLERANCE,
    repair_limit: float = REPAIR_LIMIT,
) -> Validity:
    """Judge a quaternion (..., 4) by abs(norm - 1). Only a wrong shape or type raises."""
    return check(WXYZ if scalar_first else XYZW, q, tolerance, repair_limit)


def check_matrix(
    matrix: ArrayLike,
    *,
    passive: bool = False,
    tolerance: float = TOLERANCE,
    repair_limit: float = REPAIR_LIMIT,
) -> Validity:
    """Judge a matrix (..., 3, 3) by its determinant and max(abs(R.T @ R - I)), as it is given."""
    return check(PASSIVE if passive else ACTIVE, matrix, tolerance, repair_limit)


def check_axis_angle(axis: ArrayLike, angle: ArrayLike, *, degrees: bool = False) -> Validity:
    """Judge an axis (..., 3) and angle (...): finite, and a zero axis only with a zero angle."""
    return check(AXIS_DEGREES if degrees else AXIS_RADIANS, (axis, angle), TOLERANCE, REPAIR_LIMIT)
