"""A stream's last minutes, thinned, for comparisons with others."""

from __future__ import annotations

import math
import re
from typing import Any

import numpy as np

from ...so3.arguments.arrays import Array
from ...so3.arguments.forms import Quaternion
from ..imu.windows import MAX_GAP, MAX_READING
from ..names import is_static
from ..samples import Samples
from ..settings import Settings
from .base import Block, Check
from .imu_clock import ImuClockCheck

STEP = 0.04  # s between the rows that are kept
MAX_ROWS = 3500  # which is a little more than the time between two rounds of comparisons
MAX_TWIST_GAP = 1.0  # s over which a twist is integrated
BASE = re.compile(r'(?i)(^|[/_])(base|base_link|base_footprint|footprint|chassis)\d*$')
_WORLD = re.compile(r'(?i)odom|map|world|earth|init|origin|global|mocap|vicon|optitrack')
_FILTER_INPUTS = 'sensor_msgs/Imu', 'nav_msgs/Odometry'
_INTEGRATED = 'gyro', 'acceleration', 'linear', 'angular'


def takes_part(samples: Samples) -> bool:
    """Say whether a stream may be the motion of a body, and not a joint or a set of things."""
    if samples.identity is not None or samples.index is not None:
        return False
    if not samples.link:
        return True
    parent, child = samples.link
    moves_body = BASE.search(child) or (_WORLD.search(parent) and not _WORLD.search(child))
    return bool(moves_body) and not is_static(samples.source.topic)


class Track(Check):
    """Rates are kept as running integrals, so that thinning loses none of them.

    An integral has a fourth column, which counts the steps that were unknown.
    """

    needs = (ImuClockCheck,)

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self.columns: dict[str, Array] = {}
        self.frame = self.child = ''
        self.is_quaternion, self.is_named_type = True, False
        self._last: dict[str, Array] = {}  # the last sample's columns, and its readings

    def update(self, block: Block, *needed: Any) -> None:
        samples, (timebase,) = block.samples, needed
        self._follow_frames(samples)
        stamp = np.where(samples.stamp > 0, samples.stamp * 1e-9, math.nan)
        if timebase:
            stamp[timebase.by_arrival] = math.nan
        new = {'time': block.time, 'stamp': stamp, 'q': block.q}
        new['sent'] = (
            samples.rotation[:, 2] if samples.rotation.shape[1] == 4 else stamp * math.nan
        )  # z
        if samples.position is not None:
            new['position'] = samples.position
        readings = {name: v for name in _INTEGRATED if (v := getattr(samples, name)) is not None}
        if {*new, *readings} != {*self.columns}:  # the topic's type has changed
            self.columns, self._last = {}, {}
        time, stamps = self._with_last('time', block.time), self._with_last('stamp', stamp)
        dt = np.where(np.isnan(np.diff(stamps)), np.diff(time), np.diff(stamps))
        for name, values in readings.items():
            longest = MAX_TWIST_GAP if name in ('linear', 'angular') else MAX_GAP
            both = self._with_last(name, values)
            mean = 0.5 * (both[1:] + both[:-1])
            known = (dt >= 0.0) & (dt <= longest) & (abs(mean) < MAX_READING).all(axis=1)
            terms = np.column_stack([np.where(known[:, None], mean * dt[:, None], 0.0), ~known])
            total = self._last.get(f'{name} integral', np.zeros((1, 4)))
            new[name] = np.cumsum(np.vstack([total, terms]), axis=0)[1:]
            self._last[f'{name} integral'] = new[name][-1:].copy()
        slots = np.where(np.isnan(stamps), time, stamps) // STEP
        kept = slots[1:] != slots[:-1]
        for name, column in new.items():
            old = self.columns.get(name, column[:0])
            self.columns[name] = np.concatenate([old, column[kept]])[-MAX_ROWS:]

    def notes(self) -> list[str]:
        unnamed = self.is_named_type and not self.frame
        return ['Its frame_id is empty, so tf cannot place it.'] if unnamed else []

    def _with_last(self, name: str, values: Array) -> Array:
        before = self._last.get(name, np.full_like(values[:1], math.nan))
        self._last[name] = values[-1:].copy()
        return np.concatenate([before, values])

    def _follow_frames(self, samples: Samples) -> None:
        self.is_quaternion = isinstance(samples.form, Quaternion)
        self.is_named_type = (
            samples.frame is not None and samples.source.type_name in _FILTER_INPUTS
        )
        if samples.link:
            self.frame, self.child = samples.link
        elif samples.frame is not None:
            self.frame = samples.frame[-1].lstrip('/')
            self.child = '' if samples.child is None else samples.child[-1].lstrip('/')
