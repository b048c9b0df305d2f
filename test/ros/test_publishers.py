"""Any publisher is heard, and each message once."""

import itertools
import re
import signal
import struct
import sys
from types import SimpleNamespace

import pytest
from geometry_msgs.msg import PoseStamped, Quaternion
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.serialization import deserialize_message, serialize_message
from rot_convert_msgs.msg import RotationMatrixStamped
from sensor_msgs.msg import Imu
from support.examples import seconds
from support.harness import BEST_EFFORT, LATCHED, OK, RELIABLE, STALE, WARN, imu

from rot_convert.ros.listener import KEPT, Listener, is_latched


def send(peer, publisher, matrices, stamps):
    """Publish one at a time, so that even a best-effort publisher loses nothing."""
    for stamp in stamps:
        count = len(matrices)
        publisher.publish(imu(stamp))
        peer.wait(lambda count=count: len(matrices) > count)


def test_a_mix_is_converted_once(either):
    either.start(inputs=['imu'])
    matrices = either.listen(RotationMatrixStamped, 'imu/matrix')
    publishers = [either.publisher(Imu, 'imu', qos) for qos in (RELIABLE, BEST_EFFORT, LATCHED)]
    for stamp in range(1, 91):
        send(either, publishers[stamp % 3], matrices, [stamp])
    either.next_status()
    assert either.status('imu')['received'] == 90
    assert [seconds(matrix) for matrix in matrices] == list(range(1, 91))


def test_equal_messages_all_count(peer):
    peer.start()
    topic = 'rot_convert/quaternion'
    publisher, _ = (peer.publisher(Quaternion, topic, qos) for qos in (RELIABLE, BEST_EFFORT))
    for _ in range(50):
        publisher.publish(Quaternion())
    peer.status(topic, lambda s: s['received'] >= 50)
    peer.next_status()
    assert peer.status(topic)['received'] == 50


def test_restart_with_another_qos(either):
    either.start(inputs=['imu'])
    assert 'no publisher yet' in either.status('imu', lambda s: s.level == WARN).message
    matrices = either.listen(RotationMatrixStamped, 'imu/matrix')
    for round_, qos in enumerate((BEST_EFFORT, RELIABLE, LATCHED, BEST_EFFORT)):
        publisher = either.publisher(Imu, 'imu', qos)
        send(either, publisher, matrices, range(10 * round_ + 1, 10 * round_ + 11))
        either.node.destroy_publisher(publisher)
    status = either.status('imu', lambda s: s.level == STALE)
    assert 'stopped' in status.message and status['received'] == 40
    assert [seconds(matrix) for matrix in matrices] == list(range(1, 41))


SUBSCRIBER = """
import sys, rclpy
from sensor_msgs.msg import Imu
rclpy.init()
node = rclpy.create_node('subscriber')
node.create_subscription(Imu, sys.argv[1], lambda m: print('heard', m.header.stamp.sec), 1000)
try:
    rclpy.spin(node)
except BaseException:
    pass
"""


def test_a_slow_subscriber_loses_nothing_when_the_outputs_become_latched(peer):
    peer.start(inputs=['imu'], outputs=['corrected'])
    topic = peer.node.resolve_topic_name('imu/corrected')
    slow = peer.run([sys.executable, '-u', '-c', SUBSCRIBER, topic])

    def heard():
        return [int(stamp) for stamp in re.findall(r'heard (\d+)', slow.log)]

    def latched():
        return [*map(is_latched, peer.node.get_publishers_info_by_topic(topic))]

    publisher = peer.publisher(Imu, 'imu')
    timer = peer.node.create_timer(0.05, lambda: publisher.publish(imu(0)))
    peer.wait(heard)
    timer.cancel()
    slow.send_signal(signal.SIGSTOP)
    prompt = peer.listen(Imu, topic)
    peer.next_status()
    for stamp in range(1, 301):
        publisher.publish(imu(stamp))
    peer.wait(lambda: prompt and seconds(prompt[-1]) == 300)
    peer.node.destroy_publisher(publisher)
    peer.node.create_publisher(Imu, 'imu', LATCHED)
    peer.wait(lambda: any(latched()))
    slow.send_signal(signal.SIGCONT)
    peer.wait(lambda: 300 in heard())
    assert [stamp for stamp in heard() if stamp] == list(range(1, 301))
    peer.wait(lambda: latched() == [True])


def test_restart_with_another_type(peer):
    peer.start(inputs=['imu'])
    publisher = peer.publisher(Imu, 'imu')
    publisher.publish(imu(1))
    peer.status('imu', lambda s: s['received'] == 1)
    peer.node.destroy_publisher(publisher)
    peer.publisher(PoseStamped, 'imu').publish(PoseStamped())
    assert peer.status('imu', lambda s: s['received'] == 2).level == OK


def test_latched_before_the_start_is_heard_and_stays_healthy(either):
    either.node.create_publisher(Imu, 'imu', LATCHED).publish(imu(1))
    either.start(inputs=['imu'], timeout=0.1)
    status = either.status('imu', lambda s: s.message == 'idle')
    assert (status.level, status['received']) == (OK, 1)


@pytest.mark.parametrize('qos', [RELIABLE, BEST_EFFORT], ids=['reliable', 'best effort'])
def test_outputs_reach_any_subscriber(peer, qos):
    peer.start(inputs=['imu'])
    matrices = peer.listen(RotationMatrixStamped, 'imu/matrix', qos)
    send(peer, peer.publisher(Imu, 'imu'), matrices, [1, 2])
    assert [seconds(matrix) for matrix in matrices] == [1, 2]


def test_a_latched_history_never_follows_newer_messages(either):
    either.start(inputs=['imu:sensor_msgs/msg/Imu'])
    matrices = either.listen(RotationMatrixStamped, 'imu/matrix')
    either.next_status()
    history = QoSProfile(depth=10, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    publisher, stamps = either.node.create_publisher(Imu, 'imu', history), itertools.count(1)
    for _ in range(10):
        publisher.publish(imu(next(stamps)))
    either.node.create_timer(0.05, lambda: publisher.publish(imu(next(stamps))))
    either.wait(lambda: len(matrices) >= 30)
    heard = [seconds(matrix) for matrix in matrices]
    assert heard == sorted(set(heard)) and heard[-15:] == [heard[-1] - n for n in range(15)][::-1]
    assert either.status('imu', lambda s: s['received'] >= 30).level == OK


def burst(publishers, count):
    data = serialize_message(imu(1))
    for n in range(1, count + 1):
        for publisher in publishers:
            publisher.publish(data[:4] + struct.pack('<iI', 1, n) + data[12:])


def test_a_burst_of_mixed_qos_is_converted_once(either):
    either.start(inputs=['imu'])
    reliable, _ = (either.publisher(Imu, 'imu', qos) for qos in (RELIABLE, BEST_EFFORT))
    burst([reliable], 5000)
    either.status('imu', lambda s: s['received'] >= 5000, timeout=90)
    either.status('imu', lambda s: s.level == STALE)
    assert either.status('imu')['received'] == 5000


def test_each_input_has_its_own_depth(either):
    topics = [f'imu{n}' for n in range(10)]
    either.start(inputs=topics, outputs='[]')
    publishers = [either.node.create_publisher(Imu, topic, RELIABLE) for topic in topics]
    either.wait(lambda: all(publisher.get_subscription_count() for publisher in publishers))
    either.next_status()
    burst(publishers, 3000)
    for topic in topics:
        assert (
            either.status(topic, lambda s: s['received'] + s['dropped'] >= 3000, timeout=120)[
                'dropped'
            ]
            == 0
        )


def test_an_overflow_keeps_the_newest_messages_and_counts_the_others(peer, monkeypatch):
    monkeypatch.setattr('rot_convert.ros.listener.DEPTH', 300)
    heard, count = [], 350
    idle = SimpleNamespace(soon=lambda call: call())
    listener = Listener(peer.node, 'flood', Imu, heard.append, idle)
    publisher = peer.node.create_publisher(
        Imu, 'flood', RELIABLE
    )  # in one process, DDS delivers at once
    peer.wait(publisher.get_subscription_count)
    for n in range(count):
        publisher.publish(imu(1 + n))
    peer.wait(lambda: heard and deserialize_message(heard[-1], Imu).header.stamp.sec == count)
    dropped = listener.take_dropped()
    assert dropped >= 300 - KEPT and dropped + len(heard) == count


def test_a_best_effort_transient_local_stream_that_stops_is_stale(peer):
    peer.start(inputs=['imu'], timeout=0.5)
    as_px4 = QoSProfile(
        depth=100,
        reliability=ReliabilityPolicy.BEST_EFFORT,
        durability=DurabilityPolicy.TRANSIENT_LOCAL,
    )
    publisher, count = peer.publisher(Imu, 'imu', as_px4), itertools.count(1)
    timer = peer.node.create_timer(0.02, lambda: publisher.publish(imu(next(count) / 50)))
    peer.status('imu', lambda status: status['received'] > 10)
    timer.cancel()
    assert 'stopped' in peer.status('imu', lambda status: status.level == STALE).message
