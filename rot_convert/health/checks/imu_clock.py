"""Whether an Imu's stamps measure time. Where they do not, the time of arrival stands in.

Stamps may run at any rate beside the arrivals, as in a slow simulation or a bag that is played
fast. So a rate is wrong only if the gyro sides with the arrivals.
"""

from __future__ import annotations

import math
from collections import deque
from typing import Any, NamedTuple

import numpy as np

from ...so3.arguments.arrays import Array
from ...so3.formulas.algebra import RADIANS_PER_DEGREE
from ..findings import DRIVER_ONLY, Finding
from ..imu.windows import MAX_GAP, turn_between
from ..samples import Samples
from ..settings import Settings
from .base import Block, Check

RESTART = 2.0  # s; a step in the stamps this long, and four times the last, voids the evidence
MIN_COUNT = 10  # messages that show a fault
SPAN = 0.25  # s of arrival over which the two clocks are compared
FROZEN_TIME = 1.5  # s of arrival without a new stamp
MIN_TURN, MAX_TURN = 0.05, 2.0  # rad in a span: more than noise, and too little to wrap
CRAWL, CRAWL_COUNT = 0.2, 5  # more than this many messages advance by under that share of a leap
LEAP_MEMORY = 3.0  # s after which two leaps no longer count
MIN_PERIOD, MIN_RATE = 2e-4, 0.01  # s between stamps, and their rate: no IMU is that fast
SAME_RATE = 0.77, 1.3  # of the two clocks
GYRO_FITS = 0.2  # the relative miss of the gyro's turn, on one clock
MIN_VOTES, TO_SET, TO_KEEP = 6, 0.6, 0.3  # spans against the stamps, and their share of all
PERIOD_MEMORY = 30  # messages over which the period of the arrivals is smoothed


class Timebase(NamedTuple):
    """For each row of a block."""

    dt: Array  # seconds since the row before
    restart: Any  # what was learnt of the motion no longer holds
    by_arrival: Any  # the stamps are unusable


class _Mark(NamedTuple):
    """One sample, as the start or the end of a stretch."""

    row: int  # since the stream began
    time: float
    stamp: int
    q: list[float]  # NaN if unusable
    gyro_sum: list[float]  # since the stream began
    content: list[float]


class ImuClockCheck(Check):
    """Returns the block's Timebase."""

    name = 'imu_stamps'

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self._last: _Mark | None = None
        self._frozen: _Mark | None = None  # the last sample with a new stamp, while none follows
        self._fault = ''
        self._period, self._smoothed, self._dt = 0.0, 0, 0.0
        self._advanced, self._leaps = False, 0
        self._votes: deque[float] = deque(maxlen=24)  # the stamps' rate if they lose, else 0

    @staticmethod
    def suits(samples: Samples) -> bool:
        return samples.gyro is not None

    def rewind(self, time: float) -> None:
        self._last = self._frozen = None

    def update(self, block: Block, *_: Any) -> Timebase:
        samples, last = block.samples, self._last
        gyro: Any = np.where(abs(samples.gyro) < 1e50, samples.gyro, 0.0)  # type: ignore[arg-type]
        sums = np.cumsum(np.vstack([last.gyro_sum if last else np.zeros(3), gyro]), axis=0)[1:]
        content = np.hstack([samples.rotation, gyro, samples.acceleration])  # type: ignore[list-item]
        first_row, times = last.row + 1 if last else 0, block.time.tolist()

        def mark(n: int) -> _Mark:
            if n < 0 and last:
                return last
            lists = block.q[n].tolist(), sums[n].tolist(), content[n].tolist()
            return _Mark(first_row + n, times[n], int(samples.stamp[n]), *lists)

        if not last:
            self._leap = self._span = mark(0)
        stamps = np.concatenate([[last.stamp if last else samples.stamp[0]], samples.stamp])
        dt = np.diff(stamps) * 1e-9
        unstamped = ((stamps[1:] == 0) | (stamps[:-1] == 0)).tolist()
        restart, by_arrival = np.zeros((2, len(times)), bool)
        steps, due = dt.tolist(), self._span.time + SPAN
        for n in range(0 if last else 1, len(times)):
            step = steps[n]
            if 0.0 < step <= MAX_GAP and times[n] < due and not (self._frozen or self._fault):
                self._advanced = True
                if not unstamped[n]:
                    continue
            self._follow_stamps(step, mark, n)
            zero = self._frozen and unstamped[n] and first_row + n - self._frozen.row == MIN_COUNT
            if times[n] >= due or zero:
                restart[n] = self._review(mark(n), mark(n - 1) if self._frozen else None)
                due = times[n] + SPAN
            if self._fault or unstamped[n]:
                dt[n] = self._arrival_step(times[n] - (times[n - 1] if n else mark(-1).time))
                by_arrival[n] = bool(self._fault)
        sizes = abs(np.concatenate([[self._dt], dt]))
        restart |= (sizes[1:] > RESTART) & (4.0 * sizes[:-1] < RESTART)
        self._last, self._dt = mark(len(times) - 1), float(dt[-1])
        if not last:
            dt[0] = math.nan
        return Timebase(dt, restart, by_arrival)

    def _follow_stamps(self, step: float, mark: Any, n: int) -> None:
        """Note stamps that stand still, and stamps that leap."""
        self._advanced |= bool(step)
        self._frozen = None if step else self._frozen or mark(n - 1)
        if step > MAX_GAP:
            before, leap = mark(n - 1), self._leap
            slow = (before.stamp - leap.stamp) * 1e-9 < CRAWL * step
            self._leaps = self._leaps + 1 if slow and before.row - leap.row >= CRAWL_COUNT else 0
            self._leap = mark(n)

    def _arrival_step(self, arrived: float) -> float:
        """Messages arrive in bunches, so each counts as the usual step, unless after a gap."""
        self._smoothed += 1
        self._period += (min(arrived, 1.0) - self._period) / min(self._smoothed, PERIOD_MEMORY)
        return arrived if arrived > max(MAX_GAP, 3.0 * self._period) else self._period

    def _review(self, now: _Mark, before: _Mark | None) -> bool:
        """Bring the finding up to date, and say whether the clock in use has changed."""
        fault, values = self._find_fault(now, before)
        switched = bool(fault) != bool(self._fault) and bool(now.stamp)
        self._fault, self._span = fault, now
        if fault or self.findings:
            message = (
                f'header.stamp {fault}, so the time of arrival is used instead. {DRIVER_ONLY}: '
                'stamp each message with the time of its measurement.'
            )
            found = [Finding('stamps_unusable', message, values=values)] if fault else []
            self.findings.set_active(now.time, found)
        if switched:
            self._smoothed = 0
        return switched

    def _find_fault(self, now: _Mark, before: _Mark | None) -> tuple[str, dict[str, float]]:
        frozen = self._frozen
        if frozen and before and now.row - frozen.row >= MIN_COUNT:
            if not now.stamp:
                return 'is zero', {}
            if now.time - frozen.time > FROZEN_TIME:
                # A paused simulation stands still with its clock.
                changing = str(now.content) != str(before.content) and not self._advanced
                moved = changing or turn_between(now.q, frozen.q) > MIN_TURN
                return 'is frozen' if moved or self._fault else '', {}
        if self._leaps >= 2 and now.time - self._leap.time < LEAP_MEMORY:
            return 'barely advances and then jumps, as when nanosec holds microseconds', {}
        self._vote(self._span, now)
        lost = sorted(filter(None, self._votes))
        if len(lost) >= MIN_VOTES and len(lost) > (TO_KEEP if self._fault else TO_SET) * len(
            self._votes
        ):
            rate = lost[len(lost) // 2]
            return f'runs at {rate:.3g} times the true rate', {'ratio': rate}
        return '', {}

    def _vote(self, start: _Mark, end: _Mark) -> None:
        arrived, stamped = end.time - start.time, (end.stamp - start.stamp) * 1e-9
        count, angle = end.row - start.row, turn_between(start.q, end.q)
        if 0.0 < stamped <= MIN_PERIOD * count and stamped < MIN_RATE * arrived:
            self._votes.append(stamped / arrived)
        elif MIN_TURN < angle < MAX_TURN and stamped > 0.0 and arrived > 0.0:
            if SAME_RATE[0] < stamped / arrived < SAME_RATE[1]:
                self._votes.append(0.0)
                return
            rate = math.dist(start.gyro_sum, end.gyro_sum) / count / angle
            by_arrival, by_stamps = (
                min(abs(rate * seconds * unit - 1.0) for unit in (1.0, RADIANS_PER_DEGREE))
                for seconds in (arrived, stamped)
            )
            self._votes.append(stamped / arrived if by_arrival < GYRO_FITS < by_stamps else 0.0)
