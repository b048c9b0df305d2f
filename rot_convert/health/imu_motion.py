"""Cutting an IMU's stream into short windows in which its witnesses can be compared."""

from __future__ import annotations

import math
from typing import NamedTuple

from ..so3.backends import Numbers

SHORTEST, LONGEST = 0.2, 1.0  # seconds
LONGEST_GAP = 0.25  # seconds; the gyro cannot be integrated across a longer one
# A slow turn gets a longer window, to stand out from noise. A fast one is cut short, since the
# gyro's integral is only good for small turns. Both are cosines of half the angle.
_ENOUGH_TURN, _LARGE_TURN = math.cos(0.1 / 2), math.cos(0.6 / 2)


class Window(NamedTuple):
    duration: float
    start: Numbers  # the orientation, as received
    end: Numbers
    turn: Numbers  # the integral of the gyro
    coning: Numbers  # what the turn lacks because rotations do not commute; quadratic in the gyro
    roughness: float  # how far off the turn may be, because the gyro changes between samples
    acceleration: Numbers  # the mean, in the body frame


class WindowCutter:
    """Integrates the gyro and the accelerometer in constant memory."""

    def __init__(self) -> None:
        self._start: Numbers = ()
        self._gyro: Numbers = ()
        self._sums: Numbers = (0.0,) * 11

    def add(self, dt: float, q: Numbers, gyro: Numbers, acceleration: Numbers) -> Window | None:
        """Take a sample that came dt after the last, and return a window if it completes one."""
        before, self._gyro = self._gyro, gyro
        if not (0.0 <= dt <= LONGEST_GAP and before):
            self._start, self._sums = q, (0.0,) * 11
            return None
        (x0, y0, z0), (x1, y1, z1), (fx, fy, fz) = before, gyro, acceleration
        duration, x, y, z, cx, cy, cz, rough, ax, ay, az = self._sums
        half = 0.5 * dt
        dx, dy, dz = (x0 + x1) * half, (y0 + y1) * half, (z0 + z1) * half
        ex, ey, ez = (x1 - x0) * half, (y1 - y0) * half, (z1 - z0) * half
        duration += dt
        sums = self._sums = (
            duration,
            x + dx, y + dy, z + dz,
            cx + y * dz - z * dy, cy + z * dx - x * dz, cz + x * dy - y * dx,
            rough + ex * ex + ey * ey + ez * ez,
            ax + fx * dt, ay + fy * dt, az + fz * dt,
        )  # fmt: skip
        start = self._start
        near = abs(q[0] * start[0] + q[1] * start[1] + q[2] * start[2] + q[3] * start[3])
        if near > (_LARGE_TURN if duration < SHORTEST else _ENOUGH_TURN) and duration < LONGEST:
            return None
        self._start, self._sums = q, (0.0,) * 11
        if not (duration and sum(map(abs, sums[:8])) < 1e50):  # NaN fails this too
            return None
        coning, mean = [0.5 * c for c in sums[4:7]], [a / duration for a in sums[8:]]
        return Window(duration, start, q, sums[1:4], coning, math.sqrt(sums[7]), mean)
