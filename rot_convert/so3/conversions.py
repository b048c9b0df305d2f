"""The public conversions and checks, for one rotation or a batch of any leading shape.

Each names its two representations. Their formulas are in `formulas/rotations.py` (such as
`quaternion_to_matrix`) and in `formulas/euler.py`.
"""

from __future__ import annotations

from .arguments.arrays import Array
from .arguments.forms import (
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
from .arguments.inputs import Values
from .arguments.validation import check
from .dispatch import conversion
from .validity import REPAIR_LIMIT, TOLERANCE, Validity


def matrix_from_quaternion(
    q: Values,
    *,
    passive: bool = False,
    scalar_first: bool = False,
    tolerance: float = TOLERANCE,
    repair_limit: float = REPAIR_LIMIT,
) -> Array:
    """Return the matrix (..., 3, 3) of a quaternion (..., 4).

    Quaternions are x, y, z, w, or w, x, y, z with `scalar_first`. Matrices are active, or
    transposed with `passive`. Raises InvalidRotation past `tolerance` and `repair_limit`,
    ValueError for a wrong shape.
    """
    source = WXYZ if scalar_first else XYZW
    target = PASSIVE if passive else ACTIVE
    return conversion(source, target)(q, tolerance, repair_limit)


def matrix_from_axis_angle(
    axis: Values, angle: Values, *, degrees: bool = False, passive: bool = False
) -> Array:
    """Return the matrix (..., 3, 3) of a turn by angle (...) about any non-zero axis (..., 3).

    Matrices are active, or transposed with `passive`. Angles are in radians, or in degrees with
    `degrees`. Raises InvalidRotation for unusable values such as NaN, and ValueError for a wrong
    shape.
    """
    source = AXIS_DEGREES if degrees else AXIS_RADIANS
    target = PASSIVE if passive else ACTIVE
    return conversion(source, target)(axis, angle)


def matrix_from_rotation_vector(
    v: Values, *, degrees: bool = False, passive: bool = False
) -> Array:
    """Return the matrix (..., 3, 3) of a rotation vector (..., 3), whose length is the angle.

    Matrices are active, or transposed with `passive`. Angles are in radians, or in degrees with
    `degrees`. Raises InvalidRotation for unusable values such as NaN, and ValueError for a wrong
    shape.
    """
    source = VECTOR_DEGREES if degrees else VECTOR_RADIANS
    target = PASSIVE if passive else ACTIVE
    return conversion(source, target)(v)


def matrix_from_euler(
    angles: Values, sequence: str = 'rpy', *, degrees: bool = False, passive: bool = False
) -> Array:
    """Return the matrix (..., 3, 3) of Euler angles (..., 3), in the order of `sequence`.

    Matrices are active, or transposed with `passive`. Angles are in radians, or in degrees with
    `degrees`. The `sequence` 'rpy' is ROS's roll, pitch and yaw; others are named like 'intrinsic
    zyx'. Raises InvalidRotation for unusable values such as NaN, and ValueError for a wrong shape.
    """
    source = euler_form(sequence, degrees)
    target = PASSIVE if passive else ACTIVE
    return conversion(source, target)(angles)


def quaternion_from_matrix(
    matrix: Values,
    *,
    passive: bool = False,
    scalar_first: bool = False,
    tolerance: float = TOLERANCE,
    repair_limit: float = REPAIR_LIMIT,
) -> Array:
    """Return the quaternion (..., 4), with w >= 0, nearest to a matrix (..., 3, 3).

    Quaternions are x, y, z, w, or w, x, y, z with `scalar_first`. Matrices are active, or
    transposed with `passive`. Raises InvalidRotation past `tolerance` and `repair_limit`,
    ValueError for a wrong shape.
    """
    source = PASSIVE if passive else ACTIVE
    target = WXYZ if scalar_first else XYZW
    return conversion(source, target)(matrix, tolerance, repair_limit)


def quaternion_from_axis_angle(
    axis: Values, angle: Values, *, degrees: bool = False, scalar_first: bool = False
) -> Array:
    """Return the quaternion (..., 4) of a turn by angle (...) about any non-zero axis (..., 3).

    Quaternions are x, y, z, w, or w, x, y, z with `scalar_first`. Angles are in radians, or in
    degrees with `degrees`. Raises InvalidRotation for unusable values such as NaN, and ValueError
    for a wrong shape.
    """
    source = AXIS_DEGREES if degrees else AXIS_RADIANS
    target = WXYZ if scalar_first else XYZW
    return conversion(source, target)(axis, angle)


def quaternion_from_rotation_vector(
    v: Values, *, degrees: bool = False, scalar_first: bool = False
) -> Array:
    """Return the quaternion (..., 4) of a rotation vector (..., 3).

    Quaternions are x, y, z, w, or w, x, y, z with `scalar_first`. Angles are in radians, or in
    degrees with `degrees`. Raises InvalidRotation for unusable values such as NaN, and ValueError
    for a wrong shape.
    """
    source = VECTOR_DEGREES if degrees else VECTOR_RADIANS
    target = WXYZ if scalar_first else XYZW
    return conversion(source, target)(v)


def quaternion_from_euler(
    angles: Values, sequence: str = 'rpy', *, degrees: bool = False, scalar_first: bool = False
) -> Array:
    """Return the quaternion (..., 4) of Euler angles (..., 3), in the order of `sequence`.

    Quaternions are x, y, z, w, or w, x, y, z with `scalar_first`. Angles are in radians, or in
    degrees with `degrees`. The `sequence` 'rpy' is ROS's roll, pitch and yaw; others are named
    like 'intrinsic zyx'. Raises InvalidRotation for unusable values such as NaN, and ValueError
    for a wrong shape.
    """
    source = euler_form(sequence, degrees)
    target = WXYZ if scalar_first else XYZW
    return conversion(source, target)(angles)


def axis_angle_from_matrix(
    matrix: Values,
    *,
    degrees: bool = False,
    passive: bool = False,
    tolerance: float = TOLERANCE,
    repair_limit: float = REPAIR_LIMIT,
) -> tuple[Array, Array]:
    """Return the unit axis (..., 3) and the angle (...) in [0, pi] of a matrix (..., 3, 3).

    Matrices are active, or transposed with `passive`. Angles are in radians, or in degrees with
    `degrees`. Raises InvalidRotation past `tolerance` and `repair_limit`, ValueError for a wrong
    shape.
    """
    source = PASSIVE if passive else ACTIVE
    target = AXIS_DEGREES if degrees else AXIS_RADIANS
    return conversion(source, target)(matrix, tolerance, repair_limit)


def axis_angle_from_quaternion(
    q: Values,
    *,
    degrees: bool = False,
    scalar_first: bool = False,
    tolerance: float = TOLERANCE,
    repair_limit: float = REPAIR_LIMIT,
) -> tuple[Array, Array]:
    """Return the unit axis (..., 3) and the angle (...) in [0, pi] of a quaternion (..., 4).

    Quaternions are x, y, z, w, or w, x, y, z with `scalar_first`. Angles are in radians, or in
    degrees with `degrees`. Raises InvalidRotation past `tolerance` and `repair_limit`, ValueError
    for a wrong shape.
    """
    source = WXYZ if scalar_first else XYZW
    target = AXIS_DEGREES if degrees else AXIS_RADIANS
    return conversion(source, target)(q, tolerance, repair_limit)


def rotation_vector_from_matrix(
    matrix: Values,
    *,
    degrees: bool = False,
    passive: bool = False,
    tolerance: float = TOLERANCE,
    repair_limit: float = REPAIR_LIMIT,
) -> Array:
    """Return the rotation vector (..., 3), at most pi long, of a matrix (..., 3, 3).

    Matrices are active, or transposed with `passive`. Angles are in radians, or in degrees with
    `degrees`. Raises InvalidRotation past `tolerance` and `repair_limit`, ValueError for a wrong
    shape.
    """
    source = PASSIVE if passive else ACTIVE
    target = VECTOR_DEGREES if degrees else VECTOR_RADIANS
    return conversion(source, target)(matrix, tolerance, repair_limit)


def rotation_vector_from_quaternion(
    q: Values,
    *,
    degrees: bool = False,
    scalar_first: bool = False,
    tolerance: float = TOLERANCE,
    repair_limit: float = REPAIR_LIMIT,
) -> Array:
    """Return the rotation vector (..., 3), at most pi long, of a quaternion (..., 4).

    Quaternions are x, y, z, w, or w, x, y, z with `scalar_first`. Angles are in radians, or in
    degrees with `degrees`. Raises InvalidRotation past `tolerance` and `repair_limit`, ValueError
    for a wrong shape.
    """
    source = WXYZ if scalar_first else XYZW
    target = VECTOR_DEGREES if degrees else VECTOR_RADIANS
    return conversion(source, target)(q, tolerance, repair_limit)


def euler_from_matrix(
    matrix: Values,
    sequence: str = 'rpy',
    *,
    degrees: bool = False,
    passive: bool = False,
    tolerance: float = TOLERANCE,
    repair_limit: float = REPAIR_LIMIT,
) -> Array:
    """Return the Euler angles (..., 3) of a matrix (..., 3, 3); at gimbal lock the last is 0.

    Matrices are active, or transposed with `passive`. Angles are in radians, or in degrees with
    `degrees`. The `sequence` 'rpy' is ROS's roll, pitch and yaw; others are named like 'intrinsic
    zyx'. Raises InvalidRotation past `tolerance` and `repair_limit`, ValueError for a wrong shape.
    """
    source = PASSIVE if passive else ACTIVE
    target = euler_form(sequence, degrees)
    return conversion(source, target)(matrix, tolerance, repair_limit)


def euler_from_quaternion(
    q: Values,
    sequence: str = 'rpy',
    *,
    degrees: bool = False,
    scalar_first: bool = False,
    tolerance: float = TOLERANCE,
    repair_limit: float = REPAIR_LIMIT,
) -> Array:
    """Return the Euler angles (..., 3) of a quaternion (..., 4); at gimbal lock the last is 0.

    Quaternions are x, y, z, w, or w, x, y, z with `scalar_first`. Angles are in radians, or in
    degrees with `degrees`. The `sequence` 'rpy' is ROS's roll, pitch and yaw; others are named
    like 'intrinsic zyx'. Raises InvalidRotation past `tolerance` and `repair_limit`, ValueError
    for a wrong shape.
    """
    source = WXYZ if scalar_first else XYZW
    target = euler_form(sequence, degrees)
    return conversion(source, target)(q, tolerance, repair_limit)


def axis_angle_from_rotation_vector(v: Values, *, degrees: bool = False) -> tuple[Array, Array]:
    """Return the unit axis (..., 3) and the angle (...) of a rotation vector (..., 3).

    Angles are in radians, or in degrees with `degrees`. Raises InvalidRotation for unusable values
    such as NaN, and ValueError for a wrong shape.
    """
    source = VECTOR_DEGREES if degrees else VECTOR_RADIANS
    target = AXIS_DEGREES if degrees else AXIS_RADIANS
    return conversion(source, target)(v)


def axis_angle_from_euler(
    angles: Values, sequence: str = 'rpy', *, degrees: bool = False
) -> tuple[Array, Array]:
    """Return the unit axis (..., 3) and the angle (...) of Euler angles (..., 3).

    Angles are in radians, or in degrees with `degrees`. The `sequence` 'rpy' is ROS's roll, pitch
    and yaw; others are named like 'intrinsic zyx'. Raises InvalidRotation for unusable values such
    as NaN, and ValueError for a wrong shape.
    """
    source = euler_form(sequence, degrees)
    target = AXIS_DEGREES if degrees else AXIS_RADIANS
    return conversion(source, target)(angles)


def rotation_vector_from_axis_angle(
    axis: Values, angle: Values, *, degrees: bool = False
) -> Array:
    """Return the rotation vector (..., 3) of a turn by angle (...) about an axis (..., 3).

    Angles are in radians, or in degrees with `degrees`. Raises InvalidRotation for unusable values
    such as NaN, and ValueError for a wrong shape.
    """
    source = AXIS_DEGREES if degrees else AXIS_RADIANS
    target = VECTOR_DEGREES if degrees else VECTOR_RADIANS
    return conversion(source, target)(axis, angle)


def rotation_vector_from_euler(
    angles: Values, sequence: str = 'rpy', *, degrees: bool = False
) -> Array:
    """Return the rotation vector (..., 3) of Euler angles (..., 3).

    Angles are in radians, or in degrees with `degrees`. The `sequence` 'rpy' is ROS's roll, pitch
    and yaw; others are named like 'intrinsic zyx'. Raises InvalidRotation for unusable values such
    as NaN, and ValueError for a wrong shape.
    """
    source = euler_form(sequence, degrees)
    target = VECTOR_DEGREES if degrees else VECTOR_RADIANS
    return conversion(source, target)(angles)


def euler_from_axis_angle(
    axis: Values, angle: Values, sequence: str = 'rpy', *, degrees: bool = False
) -> Array:
    """Return the Euler angles (..., 3) of a turn by angle (...) about an axis (..., 3).

    Angles are in radians, or in degrees with `degrees`. The `sequence` 'rpy' is ROS's roll, pitch
    and yaw; others are named like 'intrinsic zyx'. Raises InvalidRotation for unusable values such
    as NaN, and ValueError for a wrong shape.
    """
    source = AXIS_DEGREES if degrees else AXIS_RADIANS
    target = euler_form(sequence, degrees)
    return conversion(source, target)(axis, angle)


def euler_from_rotation_vector(
    v: Values, sequence: str = 'rpy', *, degrees: bool = False
) -> Array:
    """Return the Euler angles (..., 3) of a rotation vector (..., 3).

    Angles are in radians, or in degrees with `degrees`. The `sequence` 'rpy' is ROS's roll, pitch
    and yaw; others are named like 'intrinsic zyx'. Raises InvalidRotation for unusable values such
    as NaN, and ValueError for a wrong shape.
    """
    source = VECTOR_DEGREES if degrees else VECTOR_RADIANS
    target = euler_form(sequence, degrees)
    return conversion(source, target)(v)


def check_quaternion(
    q: Values,
    *,
    scalar_first: bool = False,
    tolerance: float = TOLERANCE,
    repair_limit: float = REPAIR_LIMIT,
) -> Validity:
    """Check a quaternion (..., 4) by abs(norm - 1).

    Quaternions are x, y, z, w, or w, x, y, z with `scalar_first`. Returns a Validity. Only a wrong
    shape or type raises a ValueError.
    """
    return check(WXYZ if scalar_first else XYZW, q, tolerance, repair_limit)


def check_matrix(
    matrix: Values,
    *,
    passive: bool = False,
    tolerance: float = TOLERANCE,
    repair_limit: float = REPAIR_LIMIT,
) -> Validity:
    """Check a matrix (..., 3, 3) by its determinant and max(abs(R.T @ R - I)), as it is given.

    Matrices are active, or transposed with `passive`. Returns a Validity. Only a wrong shape or
    type raises a ValueError.
    """
    return check(PASSIVE if passive else ACTIVE, matrix, tolerance, repair_limit)


def check_axis_angle(axis: Values, angle: Values, *, degrees: bool = False) -> Validity:
    """Check an axis (..., 3) and angle (...): finite, and a zero axis only with a zero angle.

    Angles are in radians, or in degrees with `degrees`. Returns a Validity. Only a wrong shape or
    type raises a ValueError.
    """
    return check(AXIS_DEGREES if degrees else AXIS_RADIANS, (axis, angle), TOLERANCE, REPAIR_LIMIT)
