"""Euler angles: the names of the 24 sequences, and their formulas on components.

An intrinsic sequence is the extrinsic one read backwards, and renaming the axes turns every
extrinsic sequence into x, y, z or x, y, x. So two sets of formulas serve all 24.
"""

from __future__ import annotations

import math
import re
from functools import lru_cache

from ..validity import GIMBAL_LOCK_DISTANCE, ROUNDING_ERROR, quoted
from .algebra import sin_cos
from .backends import Backend, Number, Numbers

_AXES = [a + b + c for a in 'xyz' for b in 'xyz' for c in 'xyz' if a != b != c]
SEQUENCE_NAMES = [f'{kind} {axes}' for kind in ('extrinsic', 'intrinsic') for axes in _AXES]


class EulerSequence:
    """One of the 24 sequences. Angles are in the order that its name gives."""

    def __init__(self, name: str, axes: str, intrinsic: bool) -> None:
        self.name, self.axes, self.intrinsic = name, axes, intrinsic
        self.repeats_axis = axes[0] == axes[2]
        i, j = ('xyz'.index(axis) for axis in (axes[::-1] if intrinsic else axes)[:2])
        self._real_axes = i, j, 3 - i - j  # what the formulas' x, y and z stand for
        self._formula_axes = [self._real_axes.index(axis) for axis in range(3)]
        # Where the renaming is a mirror image, the formulas' z points the opposite way.
        self._mirrored = (j - i) % 3 != 1

    def to_quaternion(self, angles: Numbers, degrees: bool, xp: Backend) -> Numbers:
        sa, ca, sb, cb, sc, cc = self._sines([0.5 * angle for angle in angles], degrees, xp)
        ss, sc_, cs, cc_ = sa * sc, sa * cc, ca * sc, ca * cc
        if self.repeats_axis:
            x, y, z, w = cb * (sc_ + cs), sb * (cc_ + ss), sb * (cs - sc_), cb * (cc_ - ss)
        else:
            x, y = cb * sc_ - sb * cs, sb * cc_ + cb * ss
            z, w = cb * cs - sb * sc_, cb * cc_ + sb * ss
        vector = x, y, -z if self._mirrored else z
        i, j, k = self._formula_axes
        return vector[i], vector[j], vector[k], w

    def to_matrix(self, angles: Numbers, degrees: bool, xp: Backend) -> Numbers:
        sa, ca, sb, cb, sc, cc = self._sines(angles, degrees, xp)
        ss, sc_, cs, cc_ = sa * sc, sa * cc, ca * sc, ca * cc
        if self.repeats_axis:
            m = [
                [cb, sb * sa, sb * ca],
                [sb * sc, cc_ - cb * ss, -sc_ - cb * cs],
                [-sb * cc, cs + cb * sc_, cb * cc_ - ss],
            ]
        else:
            m = [
                [cb * cc, sb * sc_ - cs, sb * cc_ + ss],
                [cb * sc, sb * ss + cc_, sb * cs - sc_],
                [-sb, cb * sa, cb * ca],
            ]
        if self._mirrored:
            m[0][2], m[1][2], m[2][0], m[2][1] = -m[0][2], -m[1][2], -m[2][0], -m[2][1]
        return [m[row][column] for row in self._formula_axes for column in self._formula_axes]

    def from_quaternion(self, q: Numbers, xp: Backend) -> Numbers:
        """Return the angles in radians. At gimbal lock the last one is zero.

        Two complex numbers p and d have half the sum and half the difference of the outer angles
        as their arguments. Near gimbal lock one shrinks, and its growing uncertainty enters both
        outer angles so that it cancels in the rotation that they rebuild.
        """
        i, j, k = self._real_axes
        x, y, z, w = q[i], q[j], -q[k] if self._mirrored else q[k], q[3]
        pr, pi, dr, di = (w, x, y, z) if self.repeats_axis else (w - y, x + z, w + y, z - x)
        p, d = xp.sqrt(pr * pr + pi * pi), xp.sqrt(dr * dr + di * di)
        if self.repeats_axis:
            middle = 2.0 * xp.acute_atan2(d, p)
        else:
            middle = xp.atan2(2.0 * (w * y - x * z), p * d)
        no_d, no_p = d <= 0.5 * ROUNDING_ERROR * p, p <= 0.5 * ROUNDING_ERROR * d
        if xp.any(no_d | no_p):
            sign = 1.0 if self.intrinsic else -1.0
            dr, di = xp.where(no_d, pr, dr), xp.where(no_d, sign * pi, di)
            pr, pi = xp.where(no_p, dr, pr), xp.where(no_p, sign * di, pi)
        rr, ii, ri, ir = pr * dr, pi * di, pr * di, pi * dr
        last_sine = -(ir + ri) if self._mirrored and not self.repeats_axis else ir + ri
        # Adding zero turns -0.0 into 0.0, and so a half turn into +pi.
        first, last = xp.atan2(ir - ri + 0.0, rr + ii), xp.atan2(last_sine + 0.0, rr - ii)
        return (last, middle, first) if self.intrinsic else (first, middle, last)

    def is_locked(self, middle: float) -> bool:
        """Say whether this middle angle, in radians, lines the outer axes up."""
        distance = math.sin(middle) if self.repeats_axis else math.cos(middle)
        return abs(distance) <= GIMBAL_LOCK_DISTANCE

    def _sines(self, angles: Numbers, degrees: bool, xp: Backend) -> tuple[Number, ...]:
        a, b, c = angles[::-1] if self.intrinsic else angles
        if self._mirrored and not self.repeats_axis:
            c = -c
        return (*sin_cos(a, degrees, xp), *sin_cos(b, degrees, xp), *sin_cos(c, degrees, xp))


def parse_sequence(name: str) -> EulerSequence:
    """Return the sequence of that name, or raise a ValueError that offers the right spellings."""
    if not isinstance(name, str):
        raise ValueError(f"sequence must be a name such as 'rpy', got {type(name).__name__}")
    return _parse(name)


@lru_cache(maxsize=128)
def _parse(name: str) -> EulerSequence:
    text = name.strip().lower()
    if text == 'rpy':
        return EulerSequence('rpy', 'xyz', intrinsic=False)
    match = re.fullmatch(r'((?:in|ex)trinsic[ _-]*|[rs]|)([xyz]{3})', text)
    if not match or match[2] not in _AXES:
        raise ValueError(
            f"unknown sequence {quoted(name)}: use 'rpy', or 'intrinsic' or 'extrinsic' and three "
            "axes with no two neighbours alike, such as 'intrinsic zyx', or a code such as 'sxyz'"
        )
    kind, axes = match.groups()
    if not kind:
        raise ValueError(
            f"sequence {quoted(name)} is ambiguous: write 'intrinsic {axes}' (the axes turn with "
            f"the body) or 'extrinsic {axes}' (the axes stay fixed)"
        )
    intrinsic = kind[0] in 'ir'
    return EulerSequence(f'{"intrinsic" if intrinsic else "extrinsic"} {axes}', axes, intrinsic)
