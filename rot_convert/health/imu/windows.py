"""Cutting an IMU's stream into short windows in which its three outputs can be compared."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from operator import sub
from typing import Any, NamedTuple

import numpy as np

from ...so3.arguments.arrays import Array
from ...so3.formulas.backends import Numbers

MIN_DURATION, MAX_DURATION = 0.2, 1.0  # seconds, of a window
MAX_READING = 1e9  # in any unit; a larger gyro or acceleration is garbage, as NaN is
MAX_GAP = 0.25  # seconds; the gyro cannot be integrated across a longer one
LAGS = np.arange(-25, 51) * 0.02  # seconds by which the orientation may trail the gyro
NO_LAG = 25  # the index of zero among them
# A slow turn gets a longer window, to stand out from noise. A fast one is cut short, since the
# gyro's integral is only good for small turns. Both are cosines of half the angle.
_ENOUGH_TURN, _LARGE_TURN = math.cos(0.1 / 2), math.cos(0.6 / 2)
_MEMORY, _HISTORY_STEP = 8.0, 0.015  # seconds of the gyro's integral that are kept, and their step
_SUMS = 13
_ZERO, _IDENTITY = (0.0, 0.0, 0.0), (0.0, 0.0, 0.0, 1.0)


class Window(NamedTuple):
    time: float  # at its end, on the cutter's own clock
    duration: float
    oriented: bool  # if not, `start` and `end` mean nothing
    integration_error: (
        float  # how far off the turn may be, because the gyro changes between samples
    )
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
        rows = [
            (*w[:4], w.angle, *w.start, *w.end, *w.turn, *w.coning, *w.acceleration)
            for w in windows
        ]
        table = np.array(rows).reshape(len(rows), 22)
        self.time, self.duration, self.oriented, self.integration_error, self.angle = table[
            :, :5
        ].T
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
    return 2.0 * math.acos(min(1.0, abs(a * e + b * f + c * g + d * h)))  # 0 for NaN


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
        self.time = 0.0  # seconds of data up to the last sample or window
        self._last = np.full(11, math.nan)  # row
        self._sums = np.zeros(_SUMS)  # since the stream began
        self._start: tuple[Numbers, Numbers] = (), ()  # the open window's orientation and sums
        self._history = np.zeros((1, 4))  # a time, and the gyro's integral by then

    def cut(self, table: Array) -> Iterator[tuple[int, Window]]:
        """Yield each window with the row that ends it.

        A row holds the seconds since the row before, the quaternion (NaN if there is none), the
        gyro and the acceleration.
        """
        if not len(table):
            return
        oriented = ~np.isnan(np.concatenate([self._last[1:2], table[:, 1]]))
        dt = table[:, 0]
        joined = (dt >= 0.0) & (dt <= MAX_GAP) & (oriented[1:] == oriented[:-1])
        joined[0] &= bool(self._start[1])
        sums = self._integrate(table, joined)
        start, before = self._start
        rows = zip(joined.tolist(), sums[:, 0].tolist(), *table[:, 1:5].T.tolist(), strict=True)
        for n, (is_joined, time, x, y, z, w) in enumerate(rows):
            if is_joined:
                duration = time - before[0]
                if start:
                    near = abs(x * start[0] + y * start[1] + z * start[2] + w * start[3])
                    enough = _LARGE_TURN if duration < MIN_DURATION else _ENOUGH_TURN
                    if near > enough and duration < MAX_DURATION:
                        continue
                elif duration < MIN_DURATION:
                    continue
            q, now, window = (x, y, z, w) if oriented[n + 1] else (), sums[n].tolist(), None
            if is_joined and duration:
                window = _window(start, q, before, now)
            elif dt[n] > MAX_GAP:  # too slow for the gyro, but gravity can still speak
                force, lone = table[n, 8:], q or _IDENTITY
                mean = force.tolist() if (abs(force) < MAX_READING).all() else _ZERO
                seconds = min(dt[n], MAX_DURATION)
                window = Window(time, seconds, bool(q), 0.0, lone, lone, _ZERO, _ZERO, mean)
            start, before = self._start = q, now
            if window:
                self.time = time
                yield n, window
        self.time = float(sums[-1, 0])

    def lagged_turns(self, windows: list[Window]) -> Array:
        """Return (windows, LAGS, 3): each window's turn, if the orientation trails by that lag."""
        first, last = np.searchsorted(
            self._history[:, 0], [self.time - _MEMORY, self.time], 'right'
        )
        times, *integrals = self._history[max(first - 1, 0) : last].T
        ends = np.array([(w.time - w.duration, w.time) for w in windows])[..., None] - LAGS
        at_ends = np.stack([np.interp(ends, times, integral) for integral in integrals], axis=-1)
        turns = at_ends[:, 1] - at_ends[:, 0]
        turns[:, NO_LAG] = [window.turn for window in windows]
        return turns

    def _integrate(self, table: Array, joined: Any) -> Array:
        """Return the running sums after each row, in the order that `_window` names them."""
        dt, step = table[:, 0], np.where(joined, table[:, 0], 0.0)[:, None]
        readings = np.vstack([self._last[5:], table[:, 5:]])
        known = abs(readings) < MAX_READING
        gyro, force = np.hsplit(np.where(known, readings, 0.0), 2)
        terms = np.empty((len(table) + 1, _SUMS))
        terms[0] = self._sums
        terms[1:, 0] = np.where(dt > MAX_GAP, np.minimum(dt, MAX_DURATION), step[:, 0])
        turn = terms[1:, 1:4] = 0.5 * (gyro[1:] + gyro[:-1]) * step
        terms[1:, 4:7] = np.cross(np.cumsum(terms[:-1, 1:4], axis=0), turn)
        terms[1:, 7] = ((0.5 * np.diff(gyro, axis=0) * step) ** 2).sum(axis=1)
        terms[1:, 8:11] = force[1:] * step
        terms[1:, 11] = ~(known[1:, :3] & known[:-1, :3]).all(axis=1)
        terms[1:, 12] = ~known[1:, 3:].all(axis=1)
        sums = np.cumsum(terms, axis=0)
        kept = self._history[
            np.searchsorted(self._history[:, 0], self.time - _MEMORY, 'right') - 1 :
        ]
        new = sums[1:, :4][np.diff(sums[:, 0] // _HISTORY_STEP) > 0.0]
        self._history = np.vstack([self._history if self.time < _MEMORY else kept, new])
        self._last, self._sums = table[-1].copy(), sums[-1].copy()
        return sums[1:]


def _window(start: Numbers, end: Numbers, before: Numbers, after: Numbers) -> Window:
    """Return the window between two running sums. A sensor with an unknown reading is absent."""
    duration, x, y, z, cx, cy, cz, squares, ax, ay, az, no_gyro, no_force = map(sub, after, before)
    _, bx, by, bz, *_ = before
    # The coning term is half the integral of (turn since the start) x gyro.
    coning = (
        0.5 * (cx - by * z + bz * y),
        0.5 * (cy - bz * x + bx * z),
        0.5 * (cz - bx * y + by * x),
    )
    return Window(
        after[0],
        duration,
        bool(end),
        0.0 if no_gyro else math.sqrt(squares),
        start or _IDENTITY,
        end or _IDENTITY,
        _ZERO if no_gyro else (x, y, z),
        _ZERO if no_gyro else coning,
        _ZERO if no_force else (ax / duration, ay / duration, az / duration),
    )
