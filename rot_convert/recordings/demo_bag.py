"""The bag of a simulated robot with three mistakes.

Its gyro is in degrees, its twist is in the world's axes, and its IMU is upside down although
/tf_static says that it is upright.
"""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from rosbags.interfaces import (
    Qos,
    QosDurability,
    QosHistory,
    QosLiveliness,
    QosReliability,
    QosTime,
)
from rosbags.rosbag2 import StoragePlugin, Writer
from rosbags.typesys import Stores, get_typestore

from ..health.corrections import GRAVITY
from ..so3.arguments.arrays import Array
from ..so3.conversions import quaternion_from_euler
from ..so3.operations import compose, invert, rotate
from .output import staged

SECONDS, RATE, ODOMETRY_EVERY = 40.0, 100, 5  # s; Hz of the IMU; its samples for one of odometry
START = 1_700_000_000  # s
_STORE = get_typestore(Stores.ROS2_HUMBLE)
_UPSIDE_DOWN = 1.0, 0.0, 0.0, 0.0
_STATIC = {
    ('base_link', 'imu_link'): ((0.0, 0.0, 0.1), (0.0, 0.0, 0.0, 1.0)),
    ('base_link', 'camera_link'): ((0.3, 0.0, 0.25), (0.0, 0.0, 0.0, 1.0)),
    ('camera_link', 'camera_optical_frame'): ((0.0, 0.0, 0.0), (-0.5, 0.5, -0.5, 0.5)),
}
_NEVER = QosTime(0, 0)
_LATCHED = Qos(
    QosHistory.KEEP_LAST, 1, QosReliability.RELIABLE, QosDurability.TRANSIENT_LOCAL,
    _NEVER, _NEVER, QosLiveliness.AUTOMATIC, _NEVER, False,
)  # fmt: skip


def write_demo_bag(path: Path) -> None:
    # Version 8 and sqlite3 are what every distribution since Humble has a reader for.
    with (
        staged(path) as target,
        Writer(target, version=8, storage_plugin=StoragePlugin.SQLITE3) as writer,
    ):
        connections: dict[str, Any] = {}
        for topic, stamp, message in _messages():
            kind = message.__msgtype__
            if topic not in connections:
                qos = [_LATCHED] if topic == '/tf_static' else []
                connections[topic] = writer.add_connection(
                    topic, kind, typestore=_STORE, offered_qos_profiles=qos
                )
            writer.write(connections[topic], stamp, _STORE.serialize_cdr(message, kind))


def _messages() -> Iterator[tuple[str, int, Any]]:
    t = np.arange(0.0, SECONDS, 1.0 / RATE)
    speed, rate = 0.9 - 0.7 * np.cos(1.1 * t), 0.6 * np.sin(0.45 * t) + 0.25 * np.sin(1.3 * t)
    yaw, zero = np.cumsum(rate) / RATE - 0.5 * rate / RATE, np.zeros_like(t)
    base = quaternion_from_euler(np.transpose([zero, zero, yaw]))
    velocity, angular = (
        rotate(base, np.transpose([speed, zero, zero])),
        np.transpose([zero, zero, rate]),
    )
    position, sensor = np.cumsum(velocity, axis=0) / RATE, compose(base, _UPSIDE_DOWN)
    noise = np.random.RandomState(0).normal(size=(2, len(t), 3))
    gyro = np.degrees(rotate(_UPSIDE_DOWN, angular) + 0.004 * noise[0])
    push = np.gradient(velocity, 1.0 / RATE, axis=0) + np.array([0.0, 0.0, GRAVITY])
    force = rotate(invert(sensor), push) + 0.05 * noise[1]
    statics = [
        _make(
            'geometry_msgs/TransformStamped',
            _header(0, parent),
            child,
            _make('geometry_msgs/Transform', _vector(shift), _quaternion(q)),
        )
        for (parent, child), (shift, q) in _STATIC.items()
    ]
    yield '/tf_static', _stamp(0), _make('tf2_msgs/TFMessage', statics)
    small, large = (1e-3 * np.eye(size).ravel() for size in (3, 6))
    for n in range(len(t)):
        parts = _quaternion(sensor[n]), small, _vector(gyro[n]), small, _vector(force[n]), small
        yield '/imu/data', _stamp(n), _make('sensor_msgs/Imu', _header(n, 'imu_link'), *parts)
        if n % ODOMETRY_EVERY == 0:
            pose = _make(
                'geometry_msgs/Pose',
                _make('geometry_msgs/Point', *position[n]),
                _quaternion(base[n]),
            )
            twist = _make('geometry_msgs/Twist', _vector(velocity[n]), _vector(angular[n]))
            parts2 = (
                _make('geometry_msgs/PoseWithCovariance', pose, large),
                _make('geometry_msgs/TwistWithCovariance', twist, large),
            )
            yield (
                '/odom',
                _stamp(n),
                _make('nav_msgs/Odometry', _header(n, 'odom'), 'base_link', *parts2),
            )


def _stamp(n: int) -> int:
    return START * 10**9 + n * 10**9 // RATE


def _make(name: str, *fields: Any) -> Any:
    return _STORE.types[name.replace('/', '/msg/')](*fields)


def _header(n: int, frame: str) -> Any:
    return _make(
        'std_msgs/Header', _make('builtin_interfaces/Time', *divmod(_stamp(n), 10**9)), frame
    )


def _vector(values: Array | tuple[float, ...]) -> Any:
    return _make('geometry_msgs/Vector3', *values)


def _quaternion(values: Array | tuple[float, ...]) -> Any:
    return _make('geometry_msgs/Quaternion', *values)
