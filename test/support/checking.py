"""Streams put through the Checker, and an independent test that an IMU agrees with itself."""

import numpy as np
from scipy.spatial.transform import Rotation

from rot_convert.health.checker import Checker
from rot_convert.health.corrections import parse_correction
from rot_convert.health.names import Selection
from rot_convert.health.samples import Samples, Source
from rot_convert.health.settings import Settings
from rot_convert.so3.arguments.forms import XYZW


def nanoseconds(seconds):
    return np.round(np.asarray(seconds, float) * 1e9).astype(np.int64)


def block(topic, arrivals, stamps, q, frame='', child=None, source=None, **columns):
    count = len(arrivals)
    arrays = {k: v if k in ('link', 'is_gps') else np.array(v) for k, v in columns.items()}
    names = {'frame': np.full(count, frame, object)}
    if child is not None:
        names['child'] = np.full(count, child, object)
    source = source or Source(topic, 'test')
    q = np.array(q, float)
    return Samples(source, XYZW, nanoseconds(arrivals), nanoseconds(stamps), q, **names, **arrays)


class Checked:
    """One stream's report, whose values are attributes. `ever` has each kind seen on the way."""

    def __init__(self, stream, ever):
        self.ever, self.faults = ever, {finding.kind: finding for finding in stream.findings}
        self.message = stream.findings[0].message if stream.findings else ''
        vars(self).update(stream.values)


def checked(stamps, q, gyro, acceleration, correction='none', *, arrivals=None, frame=''):
    arrivals = np.maximum.accumulate(stamps) if arrivals is None else arrivals
    samples = block('/imu', arrivals, stamps, q, frame, gyro=gyro, acceleration=acceleration)
    checker, ever = Checker(Settings(correction=correction), Selection()), set()
    checker.compare = False
    seconds = np.cumsum(np.diff(stamps, prepend=stamps[0]).clip(0.005, 0.05))
    for rows in np.split(np.arange(len(samples)), np.flatnonzero(np.diff(seconds // 0.9)) + 1):
        checker.add([samples.take(rows)])
        ever.update(entry.first.kind for entry in checker.monitors['/imu'].occurrences())
    stream = checker.report().topics['/imu']
    return Checked(stream, ever | {finding.kind for finding in stream.findings})


def blocks_of(robot):
    blocks = []
    for name, topic in robot.items():
        times, kind = (topic['arrival'], topic['stamp']), topic['type']
        if kind == 'gps':
            empty = np.empty((len(times[0]), 0))
            blocks.append(block(name, *times, empty, position=topic['position'], is_gps=True))
            continue
        parts = {
            'imu': ('gyro', 'acceleration'),
            'odometry': ('position', 'linear', 'angular', 'child'),
        }.get(kind, ('position',))
        columns = {part: topic[part] for part in parts}
        if kind == 'imu':
            columns['absent'] = np.full(len(times[0]), not topic['oriented'])
        if kind == 'transform':
            name, columns['link'] = '/tf', (topic['frame'], topic['child'])
        blocks.append(block(name, *times, topic['q'], topic['frame'], **columns))
    first = [min(topic['arrival'][0] for topic in robot.values())]
    for link, (offset, rotation) in robot.static.items():
        blocks.append(
            block('/tf_static', first, [0], [rotation.as_quat()], link=link, position=[offset])
        )
    return blocks


def report_on(robot, cuts=(), **options):
    """Check a robot, in batches that end at these times of arrival."""
    checker, blocks = Checker(Settings(), Selection(), **options), blocks_of(robot)
    ends = [*nanoseconds(cuts), 2**63 - 1]
    for start, end in zip([-1, *ends], ends, strict=False):
        checker.add([b.take((b.arrival > start) & (b.arrival <= end)) for b in blocks])
    return checker.report()


def corrected(text, stamps, q, gyro, acceleration):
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
