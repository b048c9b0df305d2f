"""A stream's whole history for plots, in bounded memory and without losing a spike."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from ...so3.arguments.arrays import Array
from ...so3.arguments.forms import Quaternion
from ...so3.conversions import euler_from_quaternion
from ..corrections import parse_correction
from ..settings import Settings
from .base import Block, Check

MAX_BINS = 600
QUANTITIES = 'roll', 'pitch', 'yaw', 'error', 'speed', 'twist', 'stamp', 'gap'


class Envelope(NamedTuple):
    """The least and the greatest value of each quantity, in each stretch of time."""

    time: Array
    low: dict[str, Array]
    high: dict[str, Array]


class History(Check):
    """Doubles the width of its bins whenever it is full.

    Angles are in degrees, `speed` and `twist` in rad/s, and `stamp` and `gap` are the
    seconds since the sample before, by its stamp and by its arrival.
    """

    needs_time = False

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self._width, self._first_stamp = 1.0 / 1024.0, 0
        self._low = self._high = np.empty((0, 1 + len(QUANTITIES)))  # the time comes first
        self._last = np.full((1, 6), math.nan)  # a time, a stamp and a quaternion

    def update(self, block: Block, *_: Any) -> None:
        samples, usable = block.samples, block.usable
        self._first_stamp = self._first_stamp or int(samples.stamp[0])
        stamp = np.where(samples.stamp > 0, (samples.stamp - self._first_stamp) * 1e-9, math.nan)
        both = np.vstack([self._last, np.column_stack([block.time, stamp, block.q])])
        self._last, (gap, dt) = both[-1:].copy(), np.diff(both[:, :2], axis=0).T
        angle = 2.0 * np.arccos(abs((both[1:, 2:] * both[:-1, 2:]).sum(axis=1)).clip(max=1.0))
        table = np.full((len(usable), 1 + len(QUANTITIES)), math.nan)
        correction = parse_correction(self.settings.correction)
        q = correction.quaternion(block.q[usable].T, isinstance(samples.form, Quaternion))
        table[usable, 1:4] = euler_from_quaternion(np.transpose(q), degrees=True)
        table[:, 0], table[:, 4], table[:, 7], table[:, 8] = block.time, block.error, dt, gap
        table[:, 5] = angle / np.where(dt > 0.0, dt, gap).clip(min=0.005)
        table[:, 6] = math.nan if samples.angular is None else samples.angular[:, 2]
        table[~(abs(table) < 1e100)] = math.nan
        low, high = np.vstack([self._low, table]), np.vstack([self._high, table])
        while low[-1, 0] - low[0, 0] > MAX_BINS * self._width:
            self._width *= 2.0
        starts = np.flatnonzero(np.diff(low[:, 0] // self._width, prepend=-math.inf))
        self._low, self._high = np.fmin.reduceat(low, starts), np.fmax.reduceat(high, starts)

    def envelope(self) -> Envelope:
        low, high = (dict(zip(QUANTITIES, t.T[1:], strict=True)) for t in (self._low, self._high))
        return Envelope(self._low[:, 0], low, high)
