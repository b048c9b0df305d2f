"""Cutting an IMU's stream into short windows in which its witnesses can be compared."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from ...so3.arguments.arrays import Array
from ...so3.formulas.backends import Numbers

SHORTEST, LONGEST = 0.2, 1.0  # seconds
LONGEST_GAP = 0.25  # seconds; the gyro cannot be integrated across a longer one
LAGS = np.arange(-25, 51) * 0.02  # seconds by which the orientation may trail the gyro
NO_LAG = 25  # the place of zero among them
# A slow turn gets a longer window, to stand out from noise. A fast one is cut short, since the
# gyro's integral is only good for small turns. Both are cosines of half the angle.
_ENOUGH_TURN, _LARGE_TURN = math.cos(0.1 / 2), math.cos(0.6 / 2)
_ZERO, _IDENTITY = (0.0, 0.0, 0.0), (0.0, 0.0, 0.0, 1.0)


class Window(NamedTuple):
    time: float  # at its end, on the cutter's own clock
    duration: float
    oriented: bool  # if not, `start` and `end` mean nothing
    roughness: float  # how far off the turn may be, because the gyro changes between samples
    start: Numbers  # the orientation, as received
    end: Numbers
    turn: Numbers  # the integral of the gyro; zero where there is none
    coning: Numbers  # what the turn lacks because rotations do not commute; quadratic in the gyro
    acceleration: Numbers  # the mean, in the body frame; zero where there is none

    @property
    def angle(self) -> float:
        """Return how far the orientation has turned."""
        return turn_between(self.start, self.end)


class Windows:
    """Some windows, with a row for each in every array."""

    def __init__(self, windows: Iterable[Window]) -> None:
        rows = [(*w[:4], w.angle, *w.start, *w.end, *w.turn, *w.coning, *w[-1]) for w in windows]
        table = np.array(rows).reshape(len(rows), 22)
        self.time, self.duration, self.oriented, self.roughness, self.angle = table[:, :5].T
        self.start, self.end = table[:, 5:9], table[:, 9:13]
        self.turn, self.coning, self.acceleration = table[:, 13:16], table[:, 16:19], table[:, 19:]

    def __len__(self) -> int:
        return len(self.time)

    @property
    def halfway(self) -> Array:
        """Return the unit quaternion in the middle of each."""
        sign = np.copysign(1.0, (self.start * self.end).sum(axis=1, keepdims=True))
        return directions(self.start + sign * self.end)


def turn_between(p: Numbers, q: Numbers) -> float:
    """Return the angle between unit quaternions: quickly, and to about 1e-8 rad."""
    (a, b, c, d), (e, f, g, h) = p, q
    return 2.0 * math.acos(min(1.0, abs(a * e + b * f + c * g + d * h)))


def lengths(vectors: Array) -> Array:
    return np.sqrt((vectors * vectors).sum(axis=-1))


def directions(vectors: Array) -> Array:
    return vectors / (lengths(vectors)[..., None] + 1e-300)


def quantile(values: Array, share: float = 0.5) -> float:
    """Return the value that this share is below, at a small part of numpy's cost."""
    return sorted(values.tolist())[int(share * (len(values) - 1) + 0.5)]


class WindowCutter:
    """Integrates the gyro and the accelerometer in constant memory."""

    def __init__(self) -> None:
        self.time = 0.0
        self._start: Numbers = ()
        self._gyro: Numbers = ()
        self._sums: Numbers = (0.0,) * 11
        self._before: Numbers = _ZERO  # the gyro's integral up to this window
        self._history: deque[Numbers] = deque([(0.0, *_ZERO)], maxlen=400)  # time and integral

    def add(self, dt: float, q: Numbers, gyro: Numbers, acceleration: Numbers) -> Window | None:
        """Take a sample that came dt after the last, and return a window if it completes one."""
        before = self._gyro
        gyro = self._gyro = gyro or _ZERO
        acceleration = acceleration or _ZERO
        if not (0.0 <= dt <= LONGEST_GAP and before and bool(q) == bool(self._start)):
            self._cut(q)
            if not dt > LONGEST_GAP:
                return None
            self.time += min(dt, LONGEST)  # too slow for the gyro, but gravity can still speak
            lone = q or _IDENTITY
            return self._checked(
                min(dt, LONGEST), bool(q), 0.0, lone, lone, _ZERO, _ZERO, acceleration
            )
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
        time = self.time = self.time + dt
        if time - self._history[-1][0] >= 0.015 and abs(x + dx) + abs(y + dy) + abs(z + dz) < 1e50:
            bx, by, bz = self._before
            self._history.append((time, bx + x + dx, by + y + dy, bz + z + dz))
        start = self._start
        if q:
            near = abs(q[0] * start[0] + q[1] * start[1] + q[2] * start[2] + q[3] * start[3])
            if (
                near > (_LARGE_TURN if duration < SHORTEST else _ENOUGH_TURN)
                and duration < LONGEST
            ):
                return None
        elif duration < SHORTEST:
            return None
        self._cut(q)
        if not duration:
            return None
        coning, mean = [0.5 * c for c in sums[4:7]], [a / duration for a in sums[8:]]
        ends = start or _IDENTITY, q or _IDENTITY
        return self._checked(duration, bool(q), math.sqrt(sums[7]), *ends, sums[1:4], coning, mean)

    def lagged_turns(self, windows: list[Window]) -> Array:
        """Return (windows, LAGS, 3): each window's turn, if the orientation trails by that lag."""
        times, *integrals = np.array(self._history).T
        ends = np.array([(w.time - w.duration, w.time) for w in windows])[..., None] - LAGS
        at_ends = np.stack([np.interp(ends, times, integral) for integral in integrals], axis=-1)
        turns = at_ends[:, 1] - at_ends[:, 0]
        turns[:, NO_LAG] = [window.turn for window in windows]
        return turns

    def _cut(self, q: Numbers) -> None:
        turn = self._sums[1:4]
        if sum(map(abs, turn)) < 1e50:  # NaN fails this too
            self._before = [a + b for a, b in zip(self._before, turn, strict=True)]
        self._start, self._sums = q, (0.0,) * 11

    def _checked(self, *fields: Any) -> Window:
        """Return a window in which a witness that is not finite is absent."""
        window = Window(self.time, *fields)
        if not sum(map(abs, (*window.turn, *window.coning, window.roughness))) < 1e50:
            window = window._replace(turn=_ZERO, coning=_ZERO, roughness=0.0)
        if not sum(map(abs, window.acceleration)) < 1e50:
            window = window._replace(acceleration=_ZERO)
        return window
