"""Vector, quaternion and angle arithmetic on components. Quaternions are (x, y, z, w)."""

from __future__ import annotations

import math
import sys

from .backends import Backend, Number, Numbers

DEGREES_PER_RADIAN = 180.0 / math.pi
RADIANS_PER_DEGREE = math.pi / 180.0


def cross(a: Numbers, b: Numbers) -> Numbers:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


def determinant(m: Numbers) -> Number:
    a, b, c, d, e, f, g, h, i = m
    return a * (e * i - f * h) + b * (f * g - d * i) + c * (d * h - e * g)


def transposed(m: Numbers) -> Numbers:
    return m[0], m[3], m[6], m[1], m[4], m[7], m[2], m[5], m[8]


def turned(m: Numbers, v: Numbers) -> Numbers:
    x, y, z = v
    return [m[row] * x + m[row + 1] * y + m[row + 2] * z for row in (0, 3, 6)]


def rescaled(values: Numbers, xp: Backend) -> Numbers:
    """Scale by a power of two, which is exact, so that the largest value is near 1."""
    _, exponent = xp.frexp(xp.largest(*map(abs, values)))
    return [xp.ldexp(value, -exponent) for value in values]


def direction(x: Number, y: Number, z: Number, xp: Backend) -> Numbers:
    """Return a vector's unit direction and its length. The zero vector points along x."""
    length = xp.sqrt(x * x + y * y + z * z)
    if xp.all((length > 1e-140) & (length < 1e140)):
        return x / length, y / length, z / length, length
    # The squares have left the range of a float. Powers of two bring them back exactly.
    scale = xp.where(length <= 1e-140, 2.0**600, xp.where(length >= 1e140, 2.0**-600, 1.0))
    x, y, z = x * scale, y * scale, z * scale
    scaled = xp.sqrt(x * x + y * y + z * z)
    length = scaled / scale
    length = xp.where(length == math.inf, sys.float_info.max, length)
    zero = scaled == 0.0
    scaled = scaled + zero
    return (x + zero) / scaled, y / scaled, z / scaled, length


def product(p: Numbers, q: Numbers) -> Numbers:
    """Return the Hamilton product: the rotation q, then the rotation p."""
    px, py, pz, pw = p
    qx, qy, qz, qw = q
    # So paired, the terms cancel exactly when p is the conjugate of q.
    return (
        (pw * qx + px * qw) + (py * qz - pz * qy),
        (pw * qy + py * qw) + (pz * qx - px * qz),
        (pw * qz + pz * qw) + (px * qy - py * qx),
        pw * qw - px * qx - py * qy - pz * qz,
    )


def conjugate(q: Numbers) -> Numbers:
    return -q[0], -q[1], -q[2], q[3]


def sign_of_largest(x: Number, y: Number, z: Number, xp: Backend) -> Number:
    """Return the sign of the largest component; of equal ones, the first."""
    largest = xp.where(abs(y) > abs(x), y, x)
    return xp.copysign(1.0, xp.where(abs(z) > abs(largest), z, largest))


def canonical(q: Numbers, xp: Backend) -> Numbers:
    """Return the unit quaternion with w >= 0; at w = 0 its largest component is positive."""
    x, y, z, w = q
    norm = xp.copysign(xp.sqrt((w * w + z * z) + (x * x + y * y)), w)
    x, y, z, w = x / norm, y / norm, z / norm, w / norm
    if xp.any(w == 0.0):
        sign = xp.where(w == 0.0, sign_of_largest(x, y, z, xp), 1.0)
        return x * sign, y * sign, z * sign, w
    return x, y, z, w


def sin_cos(angle: Number, degrees: bool, xp: Backend) -> tuple[Number, Number]:
    """Return the sine and cosine; in degrees, correctly rounded at 0, 30, 45 and their kin."""
    if not degrees:
        return xp.sin(angle), xp.cos(angle)
    # Quarter turns come off exactly in degrees, before pi's rounding can enter.
    angle = xp.fmod(angle, 360.0)
    quarters = xp.rint(angle / 90.0)
    rest = angle - 90.0 * quarters
    sine, cosine = xp.sin(rest * RADIANS_PER_DEGREE), xp.cos(rest * RADIANS_PER_DEGREE)
    sine = xp.where(abs(rest) == 30.0, xp.copysign(0.5, rest), sine)
    sine = xp.where(abs(rest) == 45.0, xp.copysign(cosine, rest), sine)
    quarters = quarters % 4
    odd = quarters % 2 == 1
    sine, cosine = xp.where(odd, cosine, sine), xp.where(odd, -sine, cosine)
    sign = xp.where(quarters >= 2, -1.0, 1.0)
    return sine * sign, cosine * sign
