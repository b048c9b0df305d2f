"""An Imu whose orientation is never filled in."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ...so3.arguments.forms import XYZW
from ...so3.formulas.backends import Numbers
from ..findings import Finding
from ..samples import Samples
from .base import Block, Check

TURNING = 0.2  # rad/s of smoothed gyro that neither bias nor noise explains
SMOOTHING = 0.05  # the weight of each new sample of the gyro
_NEVER_FILLED = Finding(
    'identity',
    'The orientation is never filled in. It stays exactly the identity while the gyro reports '
    'rotation. Run an orientation filter, or set orientation_covariance[0] to -1.',
)


class IdentityCheck(Check):
    """Returns which rows are known to be unfilled."""

    name = 'identity'
    _gyro: Numbers = (0.0, 0.0, 0.0)  # smoothed; empty once another orientation has come

    @staticmethod
    def suits(samples: Samples) -> bool:
        return samples.has_rotation and samples.gyro is not None

    def update(self, block: Block, *_: Any) -> Any:
        unfilled, gyro = np.zeros(len(block.time), bool), block.samples.gyro
        if not self._gyro or gyro is None:
            return unfilled
        others = np.flatnonzero(block.usable & (block.q != XYZW.identity).any(axis=1))
        rows = np.flatnonzero(block.usable[: others[0] if len(others) else None])
        rows = rows[0 if self.findings else self._first_turn(gyro[rows]) :]
        if len(rows):
            unfilled[rows] = True
            self.findings.set_active(float(block.time[rows[0]]), [_NEVER_FILLED])
            self.findings['identity'].count += len(rows) - 1
        if len(others):
            self._gyro = ()
            self.findings.set_active(float(block.time[others[0]]), [])
        return unfilled

    def _first_turn(self, gyro: Any) -> int:
        for row, rates in enumerate(gyro.tolist()):
            if math.isfinite(sum(rates)):
                pairs = zip(self._gyro, rates, strict=True)
                self._gyro = [mean + SMOOTHING * (rate - mean) for mean, rate in pairs]
            if math.hypot(*self._gyro) > TURNING:
                return row
        return len(gyro)
