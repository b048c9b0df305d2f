"""Sudden rotations that are too fast to be real, and flips from q to -q."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np

from ...so3.arguments.arrays import Array
from ...so3.arguments.forms import Quaternion
from ...so3.formulas.algebra import RADIANS_PER_DEGREE
from ..findings import Finding
from ..samples import Samples
from ..settings import Settings
from .base import MAX_THINGS, Block, Check, Values, lengths
from .imu_clock import ImuClockCheck, Timebase

MIN_STEP = 0.005  # s; over less, noise would pass for speed
MIN_ARRIVAL_STEP = 0.05  # s; the same without stamps, since messages arrive in bunches
MAX_USUAL_STEP = 0.1  # s; a longer step is a gap, and says nothing of the usual one
HISTORY = 8  # samples that give the usual step
SMOOTH = 0.25  # the share by which a real speed changes from one step to the next, at most
CALM = 0.25  # without stamps, the steps before a jump must be under this share of the limit
GYRO_CONFIRMS = 0.5, 1.5  # the rotation, over the gyro's

_ROW = np.dtype(
    [
        *(('time', float), ('stamp', np.int64), ('q', float, 4)),
        *(('gyro', float), ('imu_dt', float), ('jumped', bool)),
    ]
)


class JumpCheck(Check):
    name, needs, needs_time = 'jumps', (ImuClockCheck,), False
    explained_by: ClassVar = {'jump': 'euler_degrees'}
    is_partial = True

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self._history: dict[int, Any] = {}  # the last usable rows of each thing on the topic
        self._sign_flips = 0

    @staticmethod
    def suits(samples: Samples) -> bool:
        return samples.has_rotation and samples.index is None

    def update(self, block: Block, *needed: Any) -> None:
        samples, timebase = block.samples, needed[0]
        table = np.zeros(len(block.time), _ROW)
        table['time'], table['stamp'], table['q'] = block.time, samples.stamp, block.q
        table['gyro'] = math.nan if samples.gyro is None else lengths(samples.gyro)
        table['imu_dt'] = math.nan
        if timebase:
            table['imu_dt'][timebase.by_arrival] = timebase.dt[timebase.by_arrival]
        if len(self._history) > MAX_THINGS:
            self._history.clear()
        jumps: list[tuple[float, float, float]] = []
        for thing, rows in block.things():
            new, old = table[rows[block.usable[rows]]], self._history.get(thing, table[:0])
            series = np.concatenate([old, new])
            if len(new) and len(series) > 1:
                jumps += self._find_jumps(series, max(len(old), 1), samples)
            self._history[thing] = series[-HISTORY - 2 :].copy()
        since = self._valid_from(block, timebase)
        if jumps := sorted(jump for jump in jumps if jump[0] >= since):
            first, latest = (self._finding(*jump[1:]) for jump in (jumps[0], jumps[-1]))
            self._record(np.array([jump[0] for jump in jumps]), first, latest)

    def values(self, now: float, found: Mapping[str, Any]) -> Values:
        jumps = found.get('jump')
        return {'sign_flips': self._sign_flips, 'jumps': jumps.count if jumps else 0}

    def _valid_from(self, block: Block, timebase: Timebase | None) -> float:
        """Forget the jumps that were measured by stamps which have proved unusable."""
        if timebase and (switches := timebase.restart & timebase.by_arrival).any():
            self.findings.clear()
            return float(block.time[switches][-1])
        return -math.inf

    def _find_jumps(
        self, series: Any, start: int, samples: Samples
    ) -> list[tuple[float, float, float]]:
        """Return the time, the angle and the seconds of each jump to a row from `start` on."""
        q, stamps, limit = series['q'], series['stamp'], self.settings.max_angular_speed
        dot = np.einsum('ij,ij->i', q[1:], q[:-1])
        angle = 2.0 * np.arccos(np.minimum(abs(dot), 1.0))
        unstamped = (stamps[1:] == 0) | (stamps[:-1] == 0)
        dt = np.where(unstamped, np.diff(series['time']), np.diff(stamps) * 1e-9)
        dt = np.where(np.isnan(series['imu_dt'][1:]), dt, series['imu_dt'][1:])
        shortest = np.where(unstamped, MIN_ARRIVAL_STEP, MIN_STEP)
        fast = (dt > 0.0) & (angle > limit * np.maximum(dt, shortest) + 1e-7) & self.timed
        if samples.source.optional:  # such as rotations that are only sent to be converted
            fast &= ~unstamped
        jumps = []
        for n in (start - 1 + np.flatnonzero(fast[start - 1 :])).tolist():
            before = slice(max(0, n - HISTORY), n)
            # Drivers that stamp on arrival send bunches, so no step counts as shorter than usual.
            usual = float(dt[before].clip(0.0, MAX_USUAL_STEP).mean()) if n else 0.0
            allowed = limit * max(dt[n], usual, shortest[n])
            if angle[n] <= allowed or _gyro_confirms(
                series['gyro'][n : n + 2], angle[n], dt[n], usual
            ):
                continue
            if unstamped[n] and (n < HISTORY or angle[before].max() > CALM * allowed):
                continue
            if n and not series['jumped'][n] and dt[n - 1] > 0.0:
                speed, last_speed = angle[n] / dt[n], angle[n - 1] / dt[n - 1]
                if abs(speed - last_speed) < SMOOTH * speed:
                    continue
            series['jumped'][n + 1] = True
            jumps.append((float(series['time'][n + 1]), float(angle[n]), float(dt[n])))
        if isinstance(samples.form, Quaternion):
            self._sign_flips += int(((dot < 0.0) & ~series['jumped'][1:])[start - 1 :].sum())
        return jumps

    def _finding(self, angle: float, dt: float) -> Finding:
        limit = self.settings.max_angular_speed
        return Finding(
            'jump',
            f'The orientation jumped by {angle:.3g} rad in {dt:.3g} s. Look for a filter reset or '
            f'a second publisher. If the motion is real, raise max_angular_speed ({limit:g} '
            'rad/s).',
            values={'radians': angle, 'seconds': dt},
        )


def _gyro_confirms(rates: Array, angle: float, dt: float, usual: float) -> bool:
    """Say whether the gyro, in either unit, shows a rotation of about this angle."""
    low, high = GYRO_CONFIRMS
    return any(
        low * rates.min() * dt <= angle / unit <= high * rates.max() * max(dt, usual)
        for unit in (1.0, RADIANS_PER_DEGREE)
    )
