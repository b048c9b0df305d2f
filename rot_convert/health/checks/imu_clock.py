"""Whether an Imu's stamps measure time. Where they do not, the time of arrival stands in.

Stamps may run at any rate beside the arrivals, as in a slow simulation or a bag that is played
fast. So a rate is wrong only if the gyro sides with the arrivals.
"""

from __future__ import annotations

import math
from collections import deque

from ...so3.formulas.algebra import RADIANS_PER_DEGREE
from ...so3.formulas.backends import Numbers
from ..faults import Faults
from ..findings import Finding, Level
from ..imu.windows import LONGEST_GAP, turn_between
from ..sample import Sample
from ..settings import Settings
from .base import Check, Step

RESTART = 2.0  # a step in the stamps this long, in seconds, voids the evidence on the Imu
FEWEST = 10  # messages that show a fault
SPAN = 0.25  # seconds of arrival over which the two clocks are compared


class _Run:
    """The samples since some moment."""

    def __init__(self, step: Step) -> None:
        self.now, self.sample, self.q = step.now, step.sample, step.q
        self.count = 0
        self.gyro: Numbers = (0.0, 0.0, 0.0)  # the sum

    def stamped(self, sample: Sample) -> float:
        return (sample.stamp - self.sample.stamp) * 1e-9

    def turned(self, q: Numbers) -> float:
        return turn_between(q, self.q) if q and self.q else 0.0


class ImuClockCheck(Check):
    """Gives the step its imu_dt, and says when the evidence must start afresh."""

    def __init__(self, faults: Faults, settings: Settings) -> None:
        super().__init__(faults, settings)
        self._last: Step | None = None
        self._findings: list[Finding] = []
        self._period = self._dt = 0.0  # the smoothed step of the arrivals; that of the stamps
        self._advanced, self._stairs, self._smoothed = False, 0, 0
        self._votes: deque[float] = deque(maxlen=24)  # the stamps' rate if they lose, else 0

    def see(self, step: Step) -> None:
        sample, last = step.sample, self._last
        if not sample.imu:
            return
        self._last = step
        if last is None:
            self._frozen, self._stair, self._span = _Run(step), _Run(step), _Run(step)
            return
        arrived, dt = step.now - last.now, (sample.stamp - last.sample.stamp) * 1e-9
        self._frozen.count += 1
        self._stair.count += 1
        span = self._span
        span.count += 1
        if gyro := sample.imu.gyro:
            span.gyro = span.gyro[0] + gyro[0], span.gyro[1] + gyro[1], span.gyro[2] + gyro[2]
        if dt:
            self._advanced = True
            self._frozen.now, self._frozen.q, self._frozen.count = step.now, step.q, 0
        if dt > LONGEST_GAP:
            crawled = self._stair.count > 5 and self._stair.stamped(last.sample) < 0.2 * dt
            self._stairs, self._stair = (self._stairs + 1) * crawled, _Run(step)
        if step.now - span.now >= SPAN or (not sample.stamp and self._frozen.count == FEWEST):
            self._review(step, last)
        if self._findings or not (sample.stamp and last.sample.stamp):
            # Messages arrive in bunches, so each counts as the usual step, unless after a gap.
            self._smoothed += 1
            self._period += (min(arrived, 1.0) - self._period) / min(self._smoothed, 30)
            dt = arrived if arrived > max(LONGEST_GAP, 3.0 * self._period) else self._period
            if self._findings:
                step.dt = dt
        step.imu_dt = dt
        step.restart |= abs(dt) > RESTART > 4.0 * abs(self._dt)
        self._dt = dt

    def rewind(self, now: float) -> None:
        self._last = None

    def _review(self, step: Step, last: Step) -> None:
        how, was = self._fault(step, last), bool(self._findings)
        summary = (
            f'the stamps {how}, so the time of arrival is used: stamp each message with the '
            'time of its measurement'
        )
        old, self._findings = (
            self._findings,
            [Finding('stamps_unusable', Level.WARN, summary)] * bool(how),
        )
        self.faults.stand(step.now, self._findings, instead_of=old)
        if bool(how) != was and step.sample.stamp:
            step.restart, self._smoothed = True, 0
            if how:
                self.faults.pop('jump', None)  # those were measured by the stamps
        self._span = _Run(step)

    def _fault(self, step: Step, last: Step) -> str:
        sample, span, frozen = step.sample, self._span, self._frozen
        if frozen.count >= FEWEST and not sample.stamp:
            return 'are zero'
        # A paused simulation stands still with its clock.
        changing = sample[1:] != last.sample[1:] and not self._advanced
        if frozen.count >= FEWEST and step.now - frozen.now > 1.5:
            return (
                'are frozen' if changing or frozen.turned(step.q) > 0.05 or self._findings else ''
            )
        if self._stairs >= 2 and step.now - self._stair.now < 3.0:
            return 'crawl and then leap, as when their fraction of a second has the wrong unit'
        arrived, stamped = step.now - span.now, span.stamped(sample)
        if 0.0 < stamped <= 2e-4 * span.count and stamped < 0.01 * arrived:
            self._votes.append(stamped / arrived)  # no IMU is that fast
        elif 0.05 < (angle := span.turned(step.q)) < 2.0 and stamped > 0.0:
            rate = math.hypot(*span.gyro) / span.count / angle
            by_arrival, by_stamps = (
                min(abs(rate * seconds * unit - 1.0) for unit in (1.0, RADIANS_PER_DEGREE))
                for seconds in (arrived, stamped)
            )
            apart = not 0.77 < stamped / arrived < 1.3
            self._votes.append(stamped / arrived * (apart and by_arrival < 0.2 < by_stamps))
        lost = sorted(filter(None, self._votes))
        if len(lost) >= 6 and len(lost) > (0.3 if self._findings else 0.6) * len(self._votes):
            return f'run at {lost[len(lost) // 2]:.3g} times the true rate'
        return ''
