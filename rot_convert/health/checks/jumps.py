"""Turns too fast to be real, and flips from q to -q."""

from __future__ import annotations

import math
from collections.abc import Hashable

from ...so3.arguments.forms import Quaternion
from ...so3.formulas.algebra import RADIANS_PER_DEGREE
from ..faults import Faults
from ..findings import Finding, Level
from ..sample import Sample
from ..settings import Settings
from .base import MAX_THINGS, Check, Figures, Step

SHORTEST_STEP = 0.005  # seconds; over less, noise would pass for speed


class JumpCheck(Check):
    def __init__(self, faults: Faults, settings: Settings) -> None:
        super().__init__(faults, settings)
        self._previous: dict[Hashable, Step] = {}  # for each thing on the topic
        self._usual_dt, self._sign_flips = 0.0, 0

    def see(self, step: Step) -> None:
        q, dt, sample = step.q, step.dt, step.sample
        if not q or sample.place:
            return
        previous = self._previous.get(sample.identity)
        if not previous and len(self._previous) >= MAX_THINGS:
            self._previous.clear()
        self._previous[sample.identity] = step
        if not previous:
            return
        p = previous.q
        dot = q[0] * p[0] + q[1] * p[1] + q[2] * p[2] + q[3] * p[3]
        if dt > 0.0:
            # Drivers that stamp on arrival send bunches, so no step counts as shorter than usual.
            limit, usual = self.settings.max_angular_speed, self._usual_dt
            allowed = limit * max(dt, usual, SHORTEST_STEP)
            self._usual_dt += 0.2 * (min(dt, 0.1) - usual)
            if allowed < math.pi and abs(dot) < math.cos(0.5 * allowed) - 1e-15:
                angle = 2.0 * math.acos(abs(dot))
                explained = self.faults.stands('euler_degrees')
                if not (explained or _confirmed(angle, dt, usual, previous.sample, sample)):
                    self.faults.record(step.now, _jump(angle, dt, limit))
                    return
        if dot < 0.0 and isinstance(sample.form, Quaternion):
            self._sign_flips += 1

    def figures(self, now: float) -> Figures:
        jumps = self.faults['jump'].count if 'jump' in self.faults else 0
        return {'sign_flips': self._sign_flips, 'jumps': jumps}


def _confirmed(angle: float, dt: float, usual: float, *samples: Sample) -> bool:
    """Say whether the gyro, in either unit, shows a turn of about this angle."""
    rates = [math.hypot(*s.imu.gyro) for s in samples if s.imu and s.imu.gyro]
    return bool(rates) and any(
        0.5 * min(rates) * dt <= angle / unit <= 1.5 * max(rates) * max(dt, usual)
        for unit in (1.0, RADIANS_PER_DEGREE)
    )


def _jump(angle: float, dt: float, limit: float) -> Finding:
    return Finding(
        'jump',
        Level.WARN,
        f'the orientation jumped by {angle:.3g} rad in {dt:.3g} s: look for a filter reset or a '
        f'second publisher, or raise max_angular_speed ({limit:g} rad/s)',
    )
