"""A yaw that was written into the quaternion's z, with w left at 1."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...so3.arguments.forms import XYZW
from ..findings import Finding
from ..names import is_static
from ..samples import Samples
from .base import Block, Check

MIN_YAW = 0.1  # rad; under it, the pattern is only a rounded small rotation
MAX_YAW = 7.0  # rad, a full turn and a little; a first value past it is no yaw in radians
MIN_CHANGES = 3  # of z, since one odd value is no pattern


class YawInZCheck(Check):
    name, needs_time = 'yaw_in_z', False
    _refuted, _changes, _last, _largest = False, 0, 0.0, 0.0

    @staticmethod
    def suits(samples: Samples) -> bool:
        return (
            samples.has_rotation
            and samples.form is XYZW
            and samples.index is None
            and not is_static(samples.source.topic)
        )

    def update(self, block: Block, *_: Any) -> None:
        if self._refuted:
            return
        rotation = block.samples.rotation
        filled = np.isfinite(rotation).all(axis=1) & rotation.any(axis=1)
        (x, y, z, w), time = rotation[filled].T, block.time[filled]
        if not len(z):
            return
        steps = np.diff(z, prepend=self._last)
        if x.any() or y.any() or (w != 1.0).any() or (abs(steps) > MAX_YAW).any():
            self._refuted = True
            self.findings.clear()
            return
        changes = self._changes + np.cumsum(steps != 0.0)
        largest = np.maximum(np.maximum.accumulate(abs(z)), self._largest)
        self._changes, self._last, self._largest = changes[-1], z[-1], float(largest[-1])
        shown = time[(changes >= MIN_CHANGES) & (largest > MIN_YAW)]
        if len(shown):
            self.findings.set_active(float(shown[0]), [self._finding()])
            self.findings['yaw_in_z'].count += len(shown) - 1

    def _finding(self) -> Finding:
        sure = self._largest > 1.0  # which the sine of half the yaw never is
        doubt = ' If z is the sine of half the yaw instead, set w to its cosine in the driver.'
        return Finding(
            'yaw_in_z',
            "The yaw was written into the quaternion's z, and w was left at 1. In every sample x "
            f'and y are 0 and w is 1, while z reaches {self._largest:.3g}.{"" if sure else doubt}',
            values={'largest_z': self._largest},
            steps=('yaw_in_z',),
            sure=sure,
        )
