"""The conversions between quaternion, matrix and axis-angle, on components.

A matrix is nine components, row by row. A quaternion here need not have unit length: every
formula that reads one divides the length out, which saves a rounding.
"""

from __future__ import annotations

import math

import numpy as np

from ..validity import FAR_ERROR, ROUNDING_ERROR
from .algebra import determinant, direction, rescaled, sign_of_largest, sin_cos
from .backends import Backend, Number, Numbers


def quaternion_to_matrix(q: Numbers) -> Numbers:
    """R = ((w^2 - v.v) I + 2 v v^T + 2 w [v]x) / |q|^2, with v = (x, y, z).

    From J. Sola, "Quaternion kinematics for the error-state Kalman filter" (2017), section 2.5.
    """
    x, y, z, w = q
    xx, yy, zz, ww = x * x, y * y, z * z, w * w
    wz_sum, xy_sum, wz_difference, xy_difference = ww + zz, xx + yy, ww - zz, xx - yy
    # Dividing, instead of multiplying by a reciprocal, keeps quarter turns exact.
    norm = wz_sum + xy_sum
    half = 0.5 * norm
    xy, xz, yz, wx, wy, wz = x * y, x * z, y * z, w * x, w * y, w * z
    return (
        (wz_difference + xy_difference) / norm, (xy - wz) / half, (xz + wy) / half,
        (xy + wz) / half, (wz_difference - xy_difference) / norm, (yz - wx) / half,
        (xz - wy) / half, (yz + wx) / half, (wz_sum - xy_sum) / norm,
    )  # fmt: skip


def axis_angle_to_matrix(unit: Numbers, degrees: bool, xp: Backend) -> Numbers:
    """Rodrigues' formula, R = I + sin(angle) K + (1 - cos(angle)) K^2, for a unit axis."""
    x, y, z, angle = unit
    # 1 - cos(angle), the versine, cancels for a small angle, so it comes from an identity.
    if degrees:
        sine, cosine = sin_cos(angle, True, xp)
        versine = xp.where(cosine > 0.9, sine * sine / (1.0 + abs(cosine)), 1.0 - cosine)
    else:
        tangent = xp.tan(0.5 * angle)
        square = tangent * tangent
        half_secant = 0.5 + 0.5 * square
        sine, versine = tangent / half_secant, square / half_secant
    return rodrigues(x, y, z, sine, versine)


def rodrigues(x: Number, y: Number, z: Number, sine: Number, versine: Number) -> Numbers:
    """Return I + sine K + versine K^2, where K is the skew matrix of a unit axis."""
    sx, sy, sz = sine * x, sine * y, sine * z
    vx, vy = versine * x, versine * y
    xx, yy, zz, xy, xz, yz = vx * x, vy * y, versine * z * z, vx * y, vx * z, vy * z
    return (
        1.0 - (yy + zz), xy - sz, xz + sy,
        xy + sz, 1.0 - (xx + zz), yz - sx,
        xz - sy, yz + sx, 1.0 - (xx + yy),
    )  # fmt: skip


def axis_angle_to_quaternion(unit: Numbers, degrees: bool, xp: Backend) -> Numbers:
    """q = (axis sin(angle / 2), cos(angle / 2)), the Euler-Rodrigues parameters."""
    x, y, z, angle = unit
    sine, cosine = sin_cos(0.5 * angle, degrees, xp)
    return x * sine, y * sine, z * sine, cosine


def quaternion_to_axis_angle(q: Numbers, xp: Backend) -> Numbers:
    """Return the canonical unit axis, and the angle in [0, pi]."""
    w = q[3]
    x, y, z, sine = direction(q[0], q[1], q[2], xp)
    angle = 2.0 * xp.acute_atan2(sine, abs(w))
    sign = xp.copysign(1.0, w)
    either_sign = (angle == math.pi) | (sine == 0.0)
    if xp.any(either_sign):
        sign = xp.where(either_sign, sign_of_largest(x, y, z, xp), sign)
    return x * sign, y * sign, z * sign, angle


def matrix_to_quaternion(m: Numbers, error: Number, xp: Backend) -> Numbers:
    """Return a quaternion of the rotation nearest to m, given m's orthonormality error.

    For a rotation the symmetric matrix `k` is 4 q q^T, so each row is a multiple of q, and the
    row with the largest diagonal entry is never small. For any other m the nearest rotation is
    the dominant eigenvector of k, and each multiplication by k shrinks the distance to it by a
    factor below `error`. The choice of the row is Shepperd's (1978), and the eigenvector is
    Bar-Itzhack's (2000), both in the Journal of Guidance and Control.
    """
    inexact = xp.any(error > ROUNDING_ERROR)
    if inexact and xp.any(error > FAR_ERROR):
        far = error > FAR_ERROR
        m = [xp.where(far, new, old) for new, old in zip(_polar_factor(m, xp), m, strict=True)]
        error = xp.where(far, 2.0 * ROUNDING_ERROR, error)
    m00, m01, m02, m10, m11, m12, m20, m21, m22 = m
    xy, xz, yz, wx, wy, wz = m01 + m10, m02 + m20, m12 + m21, m21 - m12, m02 - m20, m10 - m01
    plus, minus, total, difference = 1.0 + m22, 1.0 - m22, m00 + m11, m00 - m11
    k = (
        (minus + difference, xy, xz, wx),
        (xy, minus - difference, yz, wy),
        (xz, yz, plus - total, wz),
        (wx, wy, wz, plus + total),
    )
    q = xp.pivot_row(k)
    distance = error
    while inexact:
        x, y, z, w = q
        better = [a * x + b * y + c * z + d * w for a, b, c, d in k]
        needed = distance > ROUNDING_ERROR
        if not xp.all(needed):  # a row's digits must not depend on its neighbours in the batch
            better = [xp.where(needed, new, old) for new, old in zip(better, q, strict=True)]
        q, distance = better, distance * error
        inexact = xp.any(distance > ROUNDING_ERROR)
    return q


def _polar_factor(m: Numbers, xp: Backend) -> Numbers:
    """Return the nearest rotation by singular value decomposition, however far it is."""
    stack = np.stack(rescaled(m, xp), axis=-1)
    u, _, vt = np.linalg.svd(stack.reshape(*stack.shape[:-1], 3, 3))
    # A singular value lost in rounding leaves the sign of its vector to chance.
    u[..., 2] *= np.sign(determinant((u @ vt).reshape(stack.shape).T))[..., None]
    entries = (u @ vt).reshape(stack.shape).T
    return entries.tolist() if stack.ndim == 1 else list(entries)
