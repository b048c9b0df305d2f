"""Recordings written by rosbags, in each container."""

import numpy as np
from rosbags import rosbag1, rosbag2
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

CONTAINERS = [
    *('ros1', 'ros1 bz2', 'ros1 lz4'),
    *('sqlite3', 'sqlite3 file', 'sqlite3 message'),
    *('mcap', 'mcap storage', 'mcap file'),
]
_STORES = {True: get_typestore(Stores.ROS1_NOETIC), False: get_typestore(Stores.ROS2_JAZZY)}
_TF = get_types_from_msg('geometry_msgs/TransformStamped[] transforms', 'tf2_msgs/msg/TFMessage')
_STORES[True].register(_TF)


class Bag:
    def __init__(self, folder, container='mcap'):
        kind, _, compression = container.upper().partition(' ')
        self._ros1, self._connections = kind == 'ROS1', {}
        self.store, self.path = _STORES[self._ros1], folder / ('run.bag' if self._ros1 else 'run')
        if self._ros1:
            self._writer = rosbag1.Writer(self.path)
            self._writer.chunk_threshold = 50_000
            if compression:
                self._writer.set_compression(rosbag1.Writer.CompressionFormat[compression])
        else:
            plugin = rosbag2.StoragePlugin[kind]
            self._writer = rosbag2.Writer(self.path, version=9, storage_plugin=plugin)
            if compression:
                mode = rosbag2.CompressionMode[compression]
                self._writer.set_compression(mode, rosbag2.CompressionFormat.ZSTD)

    def __enter__(self):
        self._writer.open()
        return self

    def __exit__(self, *_):
        self._writer.close()

    def make(self, name, *fields):
        return self.store.types[name.replace('/', '/msg/')](*fields)

    def header(self, seconds, frame=''):
        stamp = self.make('builtin_interfaces/Time', *divmod(round(seconds * 1e9), 10**9))
        return self.make('std_msgs/Header', *[0] * self._ros1, stamp, frame)

    def write(self, topic, seconds, message):
        serialise = self.store.serialize_ros1 if self._ros1 else self.store.serialize_cdr
        self.write_bytes(
            topic, seconds, message.__msgtype__, serialise(message, message.__msgtype__)
        )

    def write_bytes(self, topic, seconds, kind, data):
        if topic not in self._connections:
            self._connections[topic] = self._writer.add_connection(
                topic, kind, typestore=self.store
            )
        self._writer.write(self._connections[topic], round(seconds * 1e9), data)

    def imu(
        self,
        seconds,
        q=(0, 0, 0.6, 0.8),
        gyro=(0, 0, 0),
        force=(0, 0, 9.8),
        topic='/imu',
        stamp=None,
    ):
        parts = [
            self.make('geometry_msgs/Quaternion', *q),
            *(self.make('geometry_msgs/Vector3', *vector) for vector in (gyro, force)),
        ]
        fields = [field for part in parts for field in (part, 1e-4 * np.eye(3).ravel())]
        self.write(
            topic,
            seconds,
            self.make('sensor_msgs/Imu', self.header(stamp or seconds, 'imu'), *fields),
        )

    def transforms(self, topic, seconds, children, parent='odom'):
        def stamped(child, q):
            parts = (
                self.make('geometry_msgs/Vector3', 0, 0, 0),
                self.make('geometry_msgs/Quaternion', *q),
            )
            transform = self.make('geometry_msgs/Transform', *parts)
            return self.make(
                'geometry_msgs/TransformStamped', self.header(seconds, parent), child, transform
            )

        transforms = [stamped(child, q) for child, q in children.items()]
        self.write(topic, seconds, self.make('tf2_msgs/TFMessage', transforms))

    def odometry(
        self, seconds, position, q, linear, angular, topic='/odom', stamp=None, covariance=None
    ):
        covariance = 1e-3 * np.eye(6).ravel() if covariance is None else covariance
        pose = (
            self.make('geometry_msgs/Point', *position),
            self.make('geometry_msgs/Quaternion', *q),
        )
        twist = (self.make('geometry_msgs/Vector3', *vector) for vector in (linear, angular))
        parts = (
            self.make(
                'geometry_msgs/PoseWithCovariance',
                self.make('geometry_msgs/Pose', *pose),
                covariance,
            ),
            self.make(
                'geometry_msgs/TwistWithCovariance',
                self.make('geometry_msgs/Twist', *twist),
                covariance,
            ),
        )
        header = self.header(stamp or seconds, 'odom')
        self.write(topic, seconds, self.make('nav_msgs/Odometry', header, 'base_link', *parts))

    def robot(self, robot):
        """Write a simulated robot's Imu, Odometry and GPS, and the IMU's mounting."""
        rows = [
            (t, name, n) for name, topic in robot.items() for n, t in enumerate(topic['arrival'])
        ]
        for _, mount in robot.static.values():
            self.transforms('/tf_static', min(rows)[0], {'imu': mount.as_quat()}, 'base_link')
        for time, name, n in sorted(rows):
            topic = robot[name]
            stamp, kind = topic['stamp'][n], topic['type']
            if kind == 'imu':
                self.imu(time, *(topic[k][n] for k in ('q', 'gyro', 'acceleration')), name, stamp)
            elif kind == 'odometry':
                parts = (topic[k][n] for k in ('position', 'q', 'linear', 'angular'))
                self.odometry(time, *parts, name, stamp, topic.get('covariance'))
            elif kind == 'gps':
                status, header = (
                    self.make('sensor_msgs/NavSatStatus', 0, 1),
                    self.header(stamp, 'gps'),
                )
                fix = self.make(
                    'sensor_msgs/NavSatFix', header, status, *topic['position'][n], np.zeros(9), 0
                )
                self.write(name, time, fix)
