"""The windows that are kept, sorted by what they can tell."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterator

from ...so3.arguments.arrays import Array
from .windows import LAGS, Window, WindowCutter

MIN_TURN, MIN_RATE = 0.02, 0.1  # rad and rad/s; less motion is no evidence
SPACING = 0.08  # s between kept windows, so that a fast turn cannot crowd out the rest
OUTRUNS = 8.0  # times the gyro's turn; no error of scale or of lag makes an orientation that fast
MAX_INTEGRATION_ERROR = 0.35  # of the turn; past it the gyro is sampled too slowly to be of use


class Evidence:
    def __init__(self) -> None:
        self.cutter = WindowCutter()
        self.recent: deque[Window] = deque(maxlen=40)  # of every kind
        self.moving: deque[Window] = deque(maxlen=64)  # the orientation and the gyro both turn
        self.lagged: deque[Array] = deque(maxlen=64)  # the turn of each of those, at every lag
        self.outrunning: deque[Window] = deque(maxlen=40)  # the orientation far outruns the gyro
        self._waiting: list[Window] = []  # moving, until the gyro's later history has come

    def add(self, table: Array) -> Iterator[int]:
        """Take the rows that WindowCutter takes, and yield each that adds to the evidence."""
        for row, window in self.cutter.cut(table):
            if not self.recent or window.time - self.recent[-1].time >= SPACING:
                self._keep(window)
                yield row

    def _keep(self, window: Window) -> None:
        self.recent.append(window)
        angle, gyro_angle = window.angle, math.hypot(*window.turn)
        least = MIN_TURN + MIN_RATE * window.duration
        # Both must move. A gyro alone may be bias, and an orientation alone a filter that settles.
        if angle > max(least, OUTRUNS * gyro_angle) and gyro_angle:
            self.outrunning.append(window)
        elif least <= min(angle, gyro_angle) and (
            window.integration_error <= MAX_INTEGRATION_ERROR * gyro_angle
        ):
            self._waiting.append(window)
        # Neither kind may outlast a long run of the other.
        for old, other in (self.outrunning, self.moving), (self.moving, self.outrunning):
            if len(other) == other.maxlen and old and old[-1].time < other[0].time:
                old.clear()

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
