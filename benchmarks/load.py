"""A bounded load on loopback: numbered Imu messages out, and their matrices counted back in."""

import struct
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import psutil
import report  # noqa: F401 (it makes `support` importable)
from support.harness import RELIABLE, Peer, imu

# isort: split
from nav_msgs.msg import Odometry
from rclpy.serialization import serialize_message
from rot_convert_msgs.msg import RotationMatrixStamped
from scipy.spatial.transform import Rotation
from sensor_msgs.msg import Imu
from support.workspace import sourced

_STAMP = struct.Struct('<iI')  # after the four bytes that name the encoding
_RATE = np.array([0.6, -0.3, 0.9]) * 2 * np.pi / 5 / np.sqrt(1.26)  # a whole turn in five seconds


def _odometry(source: Imu) -> Odometry:
    message = Odometry(child_frame_id='base_link')
    message.header.frame_id = 'odom'
    message.pose.pose.orientation = source.orientation
    message.twist.twist.angular = source.angular_velocity
    return message


class Load:
    """A steadily turning IMU on each topic, or an Odometry on `odom`, so every check has work."""

    def __init__(
        self,
        peer: Peer,
        topics: Sequence[str] = ('imu',),
        rate: int = 1000,
        norm: float = 1.0,
        output: str = 'matrix',
    ) -> None:
        self.peer, self.step = peer, 10**9 // rate
        self._kind = Imu if output == 'corrected' else RotationMatrixStamped
        poses = Rotation.from_rotvec(np.outer(np.arange(5 * rate) / rate, _RATE))
        pairs = zip(poses.as_quat() * norm, poses.inv().apply([0, 0, 9.81]), strict=True)
        imus = [imu(0, q, _RATE, up) for q, up in pairs]
        self._messages = {Imu: [*map(serialize_message, imus)]}
        if 'odom' in topics:
            self._messages[Odometry] = [serialize_message(_odometry(each)) for each in imus]
        self._publishers = [
            peer.node.create_publisher(Odometry if topic == 'odom' else Imu, topic, RELIABLE)
            for topic in topics
        ]
        # No executor spins these. It would cost more than the node that is being measured.
        self._listener = Peer()
        self._subscriptions = [
            self._listener.node.create_subscription(
                self._kind, f'{publisher.topic_name}/{output}', lambda _: None, RELIABLE
            )
            for publisher in self._publishers
        ]
        peer.wait(lambda: all(p.get_subscription_count() for p in self._publishers))
        self.rounds = self.heard = self.reordered = 0
        self._latest = [-1] * len(topics)
        # The matches in the other direction are made once a message has come back.
        deadline = time.monotonic() + (20 if norm else 4)
        while min(self._latest) < self.rounds * self.step and time.monotonic() < deadline:
            if norm:
                self.send()
            time.sleep(0.2)
            self.collect()
        self.heard = self.rounds * len(topics)

    def __enter__(self) -> 'Load':
        return self

    def __exit__(self, *_: object) -> None:
        self._listener.__exit__()

    @property
    def lost(self) -> int:
        return self.rounds * len(self._publishers) - self.heard

    def send(self) -> None:
        self.rounds += 1
        stamp = _STAMP.pack(*divmod(self.rounds * self.step, 10**9))
        for publisher in self._publishers:
            messages = self._messages[publisher.msg_type]
            data = messages[self.rounds % len(messages)]
            publisher.publish(data[:4] + stamp + data[12:])

    def collect(self) -> None:
        for index, subscription in enumerate(self._subscriptions):
            while taken := subscription.handle.take_message(self._kind, True):
                seconds, nanoseconds = _STAMP.unpack_from(taken[0], 4)
                stamp = seconds * 10**9 + nanoseconds
                self.reordered += stamp <= self._latest[index]
                self._latest[index] = stamp
                self.heard += 1

    def run(
        self,
        rate: float,
        seconds: float,
        each_second: Callable[[], Any] = lambda: None,
        grace: float = 5.0,
    ) -> float:
        """Send at a rate, collect what is still on its way, and return the rate reached."""
        start, first, ticks = time.perf_counter(), self.rounds, 0
        while (elapsed := time.perf_counter() - start) < seconds:
            for _ in range(min(int(elapsed * rate) + 1 + first - self.rounds, 200)):
                self.send()
            self.collect()
            if elapsed >= ticks:
                ticks += 1
                each_second()
            due = start + (self.rounds - first) / rate
            time.sleep(max(0.0, due - time.perf_counter()))
        deadline = time.perf_counter() + grace  # Fast DDS may take 3 s to resend a message
        while self.lost and time.perf_counter() < deadline:
            self.collect()
        return (self.rounds - first) / seconds


def publish_tf(peer: Peer, seconds: int) -> tuple[Any, Any]:
    """Start a node on /tf and a publisher of 50 transforms at 100 Hz, and return both."""
    environment, script = sourced('tf2_msgs'), str(Path(__file__).with_name('tf_load.py'))
    node = peer.start(inputs=['tf'], env=environment, defaults=True)
    command = [sys.executable, script, f'{peer.namespace}/tf', str(seconds)]
    publisher = peer.run(command, env=environment)
    peer.wait(lambda: 'publishing' in publisher.log)
    return node, publisher


def cpu_seconds(process: Any) -> float:
    return sum(psutil.Process(process.pid).cpu_times()[:2])


def megabytes(process: Any) -> float:
    return psutil.Process(process.pid).memory_info().rss / 1e6
