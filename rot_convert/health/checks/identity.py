"""An Imu whose orientation is never filled in."""

from __future__ import annotations

import math

from ...so3.arguments.forms import XYZW
from ...so3.formulas.backends import Numbers
from ..findings import Finding, Level
from .base import Check, Step

TURNING = 0.2  # rad/s of smoothed gyro that neither bias nor noise explains
_NEVER_FILLED = Finding(
    'identity',
    Level.WARN,
    'the orientation has only ever been exactly the identity while the gyro turns, so it is '
    'never filled in: run an orientation filter, or set orientation_covariance[0] to -1',
)


class IdentityCheck(Check):
    """Marks the step as unfilled while that finding stands."""

    _gyro: Numbers = (0.0, 0.0, 0.0)  # smoothed; empty once another orientation has come

    def see(self, step: Step) -> None:
        if not (self._gyro and step.sample.imu and step.q):
            return
        if step.q != XYZW.identity:
            self._gyro = ()
            self.faults.stand(step.now, [], instead_of=[_NEVER_FILLED])
            return
        gyro = step.sample.imu.gyro
        if gyro and math.isfinite(sum(gyro)):
            pairs = zip(self._gyro, gyro, strict=True)
            self._gyro = [mean + 0.05 * (rate - mean) for mean, rate in pairs]
        if 'identity' in self.faults or math.hypot(*self._gyro) > TURNING:
            step.unfilled = True
            self.faults.stand(step.now, [_NEVER_FILLED], instead_of=[])
