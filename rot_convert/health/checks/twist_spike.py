"""An angular twist that leaps, because it is the difference of two yaws that wrap."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..findings import DRIVER_ONLY, Finding
from ..samples import Samples
from .base import Block, Check

MIN_SPIKE = 10.0  # rad/s; healthy robots in public bags reached 5.3
ISOLATION = 10.0  # a spike is this many times the samples on either side of it
MAX_SHOWN = 0.1  # the share of the spike that the pose may show


class TwistSpikeCheck(Check):
    name = 'twist_spike'
    _history: Any = np.empty((0, 7))  # the last two rows: time, stamp, rate, quaternion

    @staticmethod
    def suits(samples: Samples) -> bool:
        return samples.angular is not None

    def update(self, block: Block, *_: Any) -> None:
        samples = block.samples
        assert samples.angular is not None
        new = np.column_stack([block.time, samples.stamp * 1e-9, samples.angular[:, 2], block.q])
        table = np.vstack([self._history, new])
        self._history, size = table[-2:].copy(), abs(table[:, 2])
        beside = np.maximum(size[:-2], size[2:])
        rows = 1 + np.flatnonzero((size[1:-1] > MIN_SPIKE) & (size[1:-1] > ISOLATION * beside))
        before, after = table[rows - 1], table[rows + 1]
        seconds = np.where(after[:, 1] > 0.0, (after - before)[:, 1], (after - before)[:, 0])
        turned = 2.0 * np.arccos(abs((before[:, 3:] * after[:, 3:]).sum(axis=1)).clip(max=1.0))
        # A twist in degrees has lone large values too, but they are no full turn in one step.
        claimed = 0.5 * seconds * size[rows]
        rows = rows[(turned < MAX_SHOWN * claimed) & (claimed > 1.5) & np.isfinite(claimed)]
        if len(rows):
            self._record(table[rows, 0], _finding(table[rows[0], 2]), _finding(table[rows[-1], 2]))


def _finding(rate: float) -> Finding:
    return Finding(
        'twist_spike',
        f'The angular twist leaps to {rate:.0f} rad/s for one message, and the pose shows no such '
        f'turn. This happens where the yaw wraps by a full turn. {DRIVER_ONLY}: wrap the '
        'difference of the two yaws to [-pi, pi] before dividing it by the time.',
        values={'radians_per_second': float(rate)},
    )
