"""The evidence of an Imu's own findings, for plots."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...so3.arguments.arrays import Array
from ..corrections import GRAVITY
from ..findings import Curves, Finding
from .motion import WINDOW, Motion

_OF_GRAVITY = 'gravity', 'ned', 'accel_g'
_OF_THE_GYRO = 'inverse', 'wxyz', 'yzwx', 'axes', 'gyro_degrees', 'inconsistent', 'identity'


def imu_curves(finding: Finding, sent: Motion) -> Curves | None:
    if finding.kind not in (*_OF_GRAVITY, *_OF_THE_GYRO) or len(sent.time) < 2:
        return None
    starts, fixed = sent.starts(), replace(sent, correction=finding.fix or sent.correction)
    if not len(starts):
        return None
    time = sent.offsets(starts)
    with np.errstate(all='ignore'):
        rate, gyro = sent.pose_rate.mean(starts), sent.rate.mean(starts)
        misses = np.nansum(abs(rate - gyro), axis=0)
        agrees = misses.sum() < 0.5 * np.nansum(abs(gyro)) and finding.kind != 'inconsistent'
        if finding.kind in _OF_GRAVITY or agrees or 'gravity' in finding.values:
            measured = 'accelerometer, turned into the world', _upward(sent, starts)
            after = _upward(fixed, starts) if finding.fix else None
            expected = 'gravity', np.full(len(starts), GRAVITY)
            return Curves(time, 'upward acceleration (m/s^2)', expected, measured, after)
        n = int(misses.argmax())
        corrected = [
            each.mean(starts)[:, n] for each in (fixed.rate, fixed.pose_rate) if finding.fix
        ]
    quantity = f'turn rate about {"xyz"[n]} (rad/s)'
    return Curves(
        time, quantity, ('from the orientation', rate[:, n]), ('gyro', gyro[:, n]), *corrected
    )


def _upward(motion: Motion, starts: Array) -> Array:
    """Without an orientation, it is the size of the acceleration."""
    force, up = motion.acceleration.mean(starts), motion.matrices_at(starts + 0.5 * WINDOW)[:, 2]
    return np.where(np.isnan(up[:, 0]), np.linalg.norm(force, axis=1), (up * force).sum(axis=1))
