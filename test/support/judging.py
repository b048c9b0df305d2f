"""Streams put through a monitor, and an independent word on whether an IMU agrees with itself."""

import numpy as np
from scipy.spatial.transform import Rotation

from rot_convert.health.corrections import parse_correction
from rot_convert.health.monitor import Monitor
from rot_convert.health.sample import Sample, Witnesses
from rot_convert.health.settings import Settings
from rot_convert.so3.arguments.forms import XYZW


class Judged(Monitor):
    """A monitor whose figures are attributes."""

    def __getattr__(self, key):
        self.conclude()
        return self.figures(self.last_time)[key]


def judged(stamps, q, gyro, acceleration, correction='none', *, arrivals=None, frame=b''):
    """Return the monitor at the end. Its `ever` has each kind that it has reported on the way."""
    monitor = Judged(Settings(correction=correction))
    monitor.ever = set()
    arrivals = np.maximum.accumulate(stamps) if arrivals is None else arrivals
    columns = (np.asarray(column).tolist() for column in (arrivals, stamps, q, gyro, acceleration))
    for now, stamp, values, *witnesses in zip(*columns, strict=True):
        monitor.observe(
            now, Sample(XYZW, values, round(stamp * 1e9), frame, (), Witnesses(*witnesses))
        )
        monitor.ever.update(monitor.faults)
    monitor.conclude()
    monitor.ever.update(monitor.faults)
    return monitor


def mended(text, stamps, q, gyro, acceleration):
    correction = parse_correction(text)
    columns = (
        correction.quaternion(q.T),
        correction.gyro(gyro.T),
        correction.acceleration(acceleration.T),
    )
    return stamps, *map(np.transpose, columns)


def agrees(stamps, q, gyro, acceleration):
    """Say by SciPy whether each axis of the gyro follows the orientation, and gravity is up."""
    poses, step = Rotation.from_quat(q), max(1, round(0.2 * len(q) / np.ptp(stamps)))
    rates = (poses[:-step].inv() * poses[step:]).as_rotvec() / (stamps[step:] - stamps[:-step])[
        :, None
    ]
    total = np.cumsum(gyro, axis=0)
    measured = (total[step:] - total[:-step]) / step
    miss = np.median(abs(rates - measured), axis=0) / np.median(abs(measured), axis=0)
    gravity = poses.apply(acceleration).mean(axis=0)
    return miss.max() < 0.6 and np.linalg.norm(gravity - [0, 0, 9.81]) < 1.5
