"""Simulated robots and the mistakes between their topics, built on numpy and SciPy alone.

A robot is a dict of topics. A topic is a dict of arrays with a row for each message.
"""

import numpy as np
from scipy.integrate import cumulative_trapezoid
from scipy.spatial.transform import Rotation

KINDS = (
    *('level', 'slopes', 'reversing', 'skid', 'omni', 'boat', 'drone', 'gimbal', 'steered'),
    *('two robots', 'target', 'jumps', 'slow', 'paused'),
)
STEP, START, UP = 0.005, 1.7e9, np.array([0.0, 0.0, 9.81])
RIGHT_ANGLES = Rotation.create_group('O')


def _commands(rng, times, choices, seconds):
    """Return a driver's piecewise constant commands, as a motor smooths them."""
    ends = np.cumsum(rng.uniform(*seconds, 400))
    held = rng.choice(choices, 400)[np.searchsorted(ends, times)] * rng.uniform(0.8, 1.2)
    window = np.hanning(int(rng.uniform(0.6, 1.4) / STEP))
    return np.convolve(held * (times > 1.5), window / window.sum(), 'same')


def _waves(rng, times, size, hertz):
    speeds, phases = 2 * np.pi * hertz * rng.uniform(0.2, 1, 3), rng.uniform(0, 7, 3)
    return size * np.sin(times[:, None] * speeds + phases).sum(axis=1) / 2


def _integral(values):
    return cumulative_trapezoid(values, dx=STEP, axis=0, initial=0)


def _euler(yaw, pitch=0.0, roll=0.0):
    return Rotation.from_euler('ZYX', np.transpose(np.broadcast_arrays(yaw, pitch, roll)))


class Body:
    """The true motion of a frame, on a fine grid."""

    def __init__(self, rotation, position):
        self.rotation, self.position = rotation, position
        turns = (rotation[:-1].inv() * rotation[1:]).as_rotvec() / STEP
        self.rate = 0.5 * (np.vstack([turns[:1], turns]) + np.vstack([turns, turns[-1:]]))
        self.velocity = np.gradient(position, STEP, axis=0)

    def carrying(self, rotation, offset):
        return Body(self.rotation * rotation, self.position + self.rotation.apply(offset))


class Robot(dict):
    def __init__(self, seed, kind='level', seconds=40.0, mount=None, gps=False):
        rng = self.rng = np.random.default_rng(seed)
        self.kind, self.times = kind, np.arange(0, seconds, STEP)
        self.base, self.wheels = self._drive()
        self.mount = RIGHT_ANGLES[int(rng.integers(24))] if mount is None else mount
        self.offset = rng.uniform(-0.25, 0.25, 3)
        self.static = {('base_link', 'imu_link'): (self.offset, self.mount)}
        sensor = self.base.carrying(self.mount, self.offset)
        if kind in ('gimbal', 'steered'):
            sensor = self._on_a_joint()
        self['/imu/data'] = self.imu(sensor, 'imu_link')
        self['/odom'] = self.odometry(self.base if kind == 'drone' else self.wheels)
        if rng.random() < 0.5:
            self['/tf:odom->base_link'] = {**self['/odom'], 'type': 'transform'}
        if gps:
            self['/fix'] = self._gps()
        if kind == 'two robots':
            self._add_second_robot()
        if kind == 'target':
            follows = np.maximum(np.arange(len(self.times)) - rng.integers(0, 2) * 160, 0)
            other = self._drive()[0] if rng.random() < 0.5 else self.base
            target = Body(other.rotation[follows], other.position[follows] + 2.0)
            self['/target_pose'] = {**self.odometry(target), 'type': 'pose', 'frame': 'map'}
            seen = self.base.rotation.inv()
            post = Body(seen, seen.apply([3.0, 1.0, 0.0] - self.base.position))
            self['/pose'] = {**self.odometry(post), 'type': 'pose', 'frame': 'base_link'}
        if kind == 'jumps':
            self['/odometry/filtered'] = self._localisation()
        self._set_arrivals()

    def _drive(self):
        rng, t, kind = self.rng, self.times, self.kind
        speeds = [-0.6, -0.3, 0, 0.5, 1.0] if kind == 'reversing' else [0, 0.4, 0.8, 1.3]
        speed = _commands(rng, t, speeds, (2, 5)) * (2.0 if kind in ('boat', 'drone') else 1.0)
        rate = _commands(rng, t, [-0.7, -0.35, 0, 0, 0.35, 0.7], (1.5, 4))
        sideways, pitch, roll = 0 * t, _waves(rng, t, 0.008, 1.5), _waves(rng, t, 0.008, 1.5)
        if kind in ('omni', 'drone'):
            sideways = _commands(rng, t, [-0.8, 0, 0.8], (2, 5))
        if kind == 'slopes':
            pitch, roll = (
                _waves(rng, t, 0.25, 0.06) + rng.uniform(-0.15, 0.15),
                _waves(rng, t, 0.15, 0.06),
            )
        if kind == 'boat':
            pitch, roll = (
                _waves(rng, t, 0.08, 0.5),
                _waves(rng, t, 0.15, 0.4) + rng.uniform(-0.33, 0.33),
            )
            sideways = rng.uniform(-0.5, 0.5) * speed
        if kind == 'drone':
            pitch, roll = _waves(rng, t, 0.35, 0.5), _waves(rng, t, 0.35, 0.5)
        yaw, local = _integral(rate) + rng.uniform(-3, 3), np.transpose([speed, sideways, 0 * t])
        rotation = _euler(yaw, pitch, roll)
        velocity = (_euler(yaw) if kind in ('boat', 'drone') else rotation).apply(local)
        if kind == 'boat':
            velocity += [*rng.uniform(-0.3, 0.3, 2), 0]
        base = Body(rotation, _integral(velocity))
        slip = rng.uniform(0.97, 1.03)
        if kind == 'skid':
            slip = rng.uniform(0.98, 1.12) + _waves(rng, t, 0.12, 0.5)
        if kind == 'boat':  # whose odometry is a compass and a GPS
            return base, Body(_euler(yaw), base.position)
        planar = _euler(_integral(base.rate[:, 2] * slip) + rng.choice([0, rng.uniform(-3, 3)]))
        return base, Body(planar, _integral(planar.apply(local)))

    def _rows(self, rates):
        rows = np.arange(2, len(self.times) - 2, round(1 / self.rng.choice(rates) / STEP))
        return rows[self.rng.random(len(rows)) > self.rng.choice([0, 0.02])]

    def _noise(self, most, count):
        return self.rng.normal(0, self.rng.uniform(0, most), (count, 3))

    def imu(self, body, frame):
        rows, rng = self._rows([50, 100, 200]), self.rng
        force = body.rotation.inv().apply(np.gradient(body.velocity, STEP, axis=0) + UP)[rows]
        return {
            'type': 'imu',
            'frame': frame,
            'stamp': START + self.times[rows],
            'q': (
                body.rotation[rows] * Rotation.from_rotvec(self._noise(0.002, len(rows)))
            ).as_quat(),
            'gyro': body.rate[rows] + self._noise(0.02, len(rows)) + rng.normal(0, 0.006, 3),
            'acceleration': force + self._noise(0.3, len(rows)) + rng.normal(0, 0.05, 3),
            'oriented': rng.random() < 0.75,
        }

    def odometry(self, body, child='base_link'):
        rows = self._rows([10, 20, 50])
        late = np.maximum(rows - self.rng.choice([0, 0, 60]), 0)  # as an averaged twist is
        return {
            'type': 'odometry',
            'frame': 'odom',
            'child': child,
            'stamp': START + self.times[rows],
            'q': body.rotation[rows].as_quat(),
            'position': body.position[rows],
            'linear': body.rotation[late].inv().apply(body.velocity[late])
            + self._noise(0.01, len(rows)) * [1, 0, 0],
            'angular': body.rate[late] + self._noise(0.01, len(rows)) * [0, 0, 1],
        }

    def _gps(self):
        rows = self._rows([1, 5])
        east, north, _ = (self.base.position[rows] + self._noise(0.15, len(rows))).T
        latitude = 48.0 + np.degrees(north / 6.371e6)
        longitude = 11.0 + np.degrees(east / 6.371e6 / np.cos(np.radians(48.0)))
        fixes = np.transpose([latitude, longitude, 0 * east])
        return {
            'type': 'gps',
            'frame': 'gps',
            'stamp': START + self.times[rows],
            'position': fixes,
        }

    def _on_a_joint(self):
        yaw = _waves(self.rng, self.times, 0.7, 0.15)
        if self.kind == 'gimbal':  # which keeps its heading
            yaw = 0.2 * yaw - _integral(self.base.rate[:, 2])
        joint = Body(_euler(yaw), np.zeros((len(yaw), 3)))
        self['/tf:base_link->mast'] = {
            **self.odometry(joint, 'mast'),
            'type': 'transform',
            'frame': 'base_link',
        }
        self.static = {('mast', 'imu_link'): (self.offset, self.mount)}
        return Body(self.base.rotation * joint.rotation, self.base.position).carrying(
            self.mount, self.offset
        )

    def _add_second_robot(self):
        base, wheels = self._drive()
        if self.rng.random() < 0.5:  # it follows the first in formation
            rows = np.maximum(np.arange(len(self.times)) - 150, 0)
            base, wheels = (
                Body(b.rotation[rows], b.position[rows]) for b in (self.base, self.wheels)
            )
        prefixed, first = self.rng.random() < 0.5, dict(self)
        second = {
            '/imu/data': self.imu(base.carrying(self.mount, self.offset), 'imu_link'),
            '/odom': self.odometry(wheels),
        }
        self.clear()
        names = self.rng.choice([['robot1', 'robot2'], ['alice', 'bob']])
        mounting = self.static.popitem()[1]
        for space, topics in zip(names, (first, second), strict=True):
            prefix = f'{space}/' if prefixed else ''
            self.static[f'{prefix}base_link', f'{prefix}imu_link'] = mounting
            for name in '/imu/data', '/odom':
                frames = {
                    k: prefix + v for k, v in topics[name].items() if k in ('frame', 'child')
                }
                self[f'/{space}{name}'] = topics[name] | frames

    def _localisation(self):
        topic = {**self.odometry(self.wheels), 'frame': 'map'}
        count = len(topic['stamp'])
        jumps = self.rng.random(count) < 15 / count
        yaw = np.cumsum(jumps * self.rng.normal(0, 0.06, count))
        topic['q'] = (_euler(yaw) * Rotation.from_quat(topic['q'])).as_quat()
        topic['position'] = topic['position'] + np.cumsum(
            jumps[:, None] * self.rng.normal(0, 0.3, (count, 3)) * [1, 1, 0], axis=0
        )
        return topic

    def _set_arrivals(self):
        speed = self.rng.uniform(0.2, 0.7) if self.kind == 'slow' else 1.0
        pause = (
            (self.rng.uniform(5, 30), self.rng.uniform(3, 20)) if self.kind == 'paused' else (0, 0)
        )
        for topic in self.values():
            since = topic['stamp'] - START
            delay = self.rng.uniform(0.001, 0.03) + self.rng.uniform(0, 0.003, len(since))
            topic['arrival'] = START + np.sort(
                since / speed + delay + pause[1] * (since > pause[0])
            )
            if self.kind in ('slow', 'paused'):
                topic['stamp'] = since + 10.0


def _mirrored_yaw(topic):
    yaw, pitch, roll = Rotation.from_quat(topic['q']).as_euler('ZYX').T
    topic['q'] = _euler(-yaw, pitch, roll).as_quat()


def _scaled_yaw(topic, factor):
    yaw = np.unwrap(Rotation.from_quat(topic['q']).as_euler('ZYX')[:, 0])
    old, new = Rotation.from_quat(topic['q']), _euler(factor * yaw)
    steps = (new * old.inv())[:-1].apply(np.diff(topic['position'], axis=0))
    topic['q'], topic['angular'] = new.as_quat(), factor * topic['angular']
    topic['position'] = np.vstack([np.zeros(3), np.cumsum(steps, axis=0)])


def spoil(robot, mistake):
    """Put a mistake in, and return the topic that has it and its true size."""
    rng, odom, imu = robot.rng, robot['/odom'], robot['/imu/data']
    robot.pop('/tf:odom->base_link', None)
    if mistake == 'twist_frame':
        for part in 'linear', 'angular':
            odom[part] = Rotation.from_quat(odom['q']).apply(odom[part])
    elif mistake == 'twist_sign':
        odom['angular'] = -odom['angular']
    elif mistake == 'twist_scale':
        odom['angular'] = np.degrees(odom['angular'])
    elif mistake == 'twist_spike':
        row = len(odom['stamp']) // 2
        odom['angular'][row, 2] -= 2 * np.pi / np.median(np.diff(odom['stamp']))
    elif mistake == 'heading_mirrored':
        _mirrored_yaw(odom)
    elif mistake == 'turn_sign':
        odom['q'], odom['angular'] = odom['q'] * [-1, 1, -1, 1], odom['angular'] * [-1, 1, -1]
        odom['position'], odom['linear'] = (
            odom['position'] * [1, -1, 1],
            odom['linear'] * [1, -1, 1],
        )
    elif mistake == 'turn_scale':
        _scaled_yaw(odom, factor := rng.choice([0.5, 0.7, 1.4, 2.0]))
        return '/odom', factor
    elif mistake in ('time_offset', 'clock_mismatch'):
        seconds = rng.uniform(0.15, 0.9) if mistake == 'time_offset' else rng.uniform(100, 1e6)
        imu['stamp'] = imu['stamp'] + (
            seconds := seconds * rng.choice([-1, 1][robot.kind == 'slow' :])
        )
        return '/imu/data', seconds
    elif mistake == 'heading_offset':
        angle = rng.choice([-1, 1]) * rng.uniform(0.7, 2.4)
        imu['q'], imu['oriented'] = (_euler(angle) * Rotation.from_quat(imu['q'])).as_quat(), True
        return '/imu/data', angle
    elif mistake == 'mounting':
        tilt = rng.choice([0.5 * np.pi, np.pi, rng.uniform(0.6, 3)])
        heading = rng.choice([0, 0.5 * np.pi])
        wrong = Rotation.from_rotvec([tilt * np.cos(heading), tilt * np.sin(heading), 0])
        robot.static['base_link', 'imu_link'] = robot.offset, wrong * robot.mount
        return '/imu/data', robot.mount
    return '/odom', None
