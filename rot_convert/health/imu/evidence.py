"""The windows that are kept, sorted by what they can tell."""

from __future__ import annotations

import math
from collections import deque

from ...so3.arguments.arrays import Array
from ...so3.formulas.backends import Numbers
from .windows import LAGS, Window, WindowCutter

LEAST_TURN, LEAST_RATE = 0.02, 0.1  # less motion is no evidence, in rad and rad/s
_SPACING = 0.08  # seconds between kept windows, so that a fast turn cannot crowd out the rest


class Evidence:
    def __init__(self) -> None:
        self.cutter = WindowCutter()
        self.recent: deque[Window] = deque(maxlen=40)  # of every kind
        self.moving: deque[Window] = deque(maxlen=64)  # the orientation and the gyro both turn
        self.lagged: deque[Array] = deque(maxlen=64)  # the turn of each of those, at every lag
        self.racing: deque[Window] = deque(maxlen=40)  # the orientation far outruns the gyro
        self._waiting: list[Window] = []  # moving, until the gyro's later history has come

    def add(self, dt: float, q: Numbers, gyro: Numbers, acceleration: Numbers) -> bool:
        """Take a sample, and say whether it has added to the evidence."""
        window = self.cutter.add(dt, q, gyro, acceleration)
        if not window or (self.recent and window.time - self.recent[-1].time < _SPACING):
            return False
        self.recent.append(window)
        angle, gyro_angle = window.angle, math.hypot(*window.turn)
        least = LEAST_TURN + LEAST_RATE * window.duration
        # Both witnesses must move. A gyro alone may be bias, and an orientation alone may be a
        # filter that settles.
        if angle > max(least, 8.0 * gyro_angle) and gyro_angle:
            self.racing.append(window)
        elif min(angle, gyro_angle) >= least and window.roughness <= 0.35 * gyro_angle:
            self._waiting.append(window)
        for old in self.racing, self.moving:  # neither kind may outlast a long run of the other
            other = self.moving if old is self.racing else self.racing
            if len(other) == other.maxlen and old and old[-1].time < other[0].time:
                old.clear()
        return True

    def catch_up(self) -> bool:
        """Take in the moving windows that have waited long enough, and say if there were any."""
        ready = [w for w in self._waiting if w.time - LAGS[0] <= self.cutter.time]
        if ready:
            del self._waiting[: len(ready)]
            self.moving += ready
            self.lagged.extend(self.cutter.lagged_turns(ready))
        while len(self.lagged) > len(self.moving):
            self.lagged.popleft()
        return bool(ready)
