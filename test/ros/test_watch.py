import fcntl
import json
import os
import pty
import signal
import struct
import subprocess
import termios
from contextlib import suppress

import pytest
from geometry_msgs.msg import Vector3
from sensor_msgs.msg import Imu
from support.examples import COMMAND
from support.harness import BEST_EFFORT, imu


def stream(peer, topic):
    publisher, count = peer.node.create_publisher(Imu, topic, BEST_EFFORT), iter(range(1, 10**6))
    peer.node.create_timer(
        0.02, lambda: publisher.publish(imu(next(count) / 10, acceleration=(0, 0, -9.8)))
    )
    return publisher


def test_off_a_terminal_it_prints_only_the_report(peer):
    watch = peer.run([*COMMAND, 'watch', '--json', '--timeout', '99'])
    other = peer.node.create_publisher(Vector3, 'other', 10)
    publisher = stream(peer, 'imu')
    peer.wait(publisher.get_subscription_count)
    heard = peer.listen(Imu, 'imu', BEST_EFFORT)
    peer.wait(lambda: len(heard) > 100)
    assert not other.get_subscription_count()
    assert not [
        t
        for t, _ in peer.node.get_topic_names_and_types()
        if t.startswith(f'{publisher.topic_name}/')
    ]
    watch.send_signal(signal.SIGINT)
    assert watch.wait(30) == 1
    entry = json.loads(watch.log)['topics'][publisher.topic_name]
    assert entry['imu_check'] == 'gravity' and 'three axes' in entry['imu_note']


def test_a_duration_ends_it(peer):
    watch = peer.run(
        [*COMMAND, 'watch', f'{peer.namespace}/none', '--duration', '0.5', '--ros-args']
    )
    assert watch.wait(30) == 2 and len(watch.log.splitlines()) == 1


def test_on_a_terminal_it_redraws_in_place(peer):
    ours, theirs = pty.openpty()
    fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack('4H', 30, 80, 0, 0))
    os.set_blocking(ours, False)
    command, screen = [*COMMAND, 'watch', stream(peer, 'imu').topic_name], bytearray()

    def shows(text):
        with suppress(BlockingIOError):
            screen.extend(os.read(ours, 65536))
        return text in screen

    watch = subprocess.Popen(command, stdout=theirs, env=os.environ | {'TERM': 'xterm'})
    try:
        peer.wait(lambda: shows(b'points down'))
        watch.terminate()
        peer.wait(lambda: shows(b'Not checked'))
        assert watch.wait(30) == 1 and b'\x1b[1A\x1b[2K' in screen
    finally:
        watch.kill(), watch.wait(), os.close(ours), os.close(theirs)


@pytest.mark.parametrize('name', ['watch', 'demo'])
def test_a_ros_that_was_built_for_another_python_is_named(name):
    prelude = 'import sys; sys.modules["rclpy._rclpy_pybind11"] = None; '
    command = [*COMMAND[:-1], prelude + COMMAND[-1], name]
    result = subprocess.run(command, capture_output=True, text=True, timeout=300)
    assert result.returncode == 2 and 'Traceback' not in result.stderr
    assert 'does not load' in result.stderr and '_rclpy_pybind11' in result.stderr


def test_ctrl_c_on_a_healthy_topic_is_no_overload(peer):
    publisher, count = peer.node.create_publisher(Imu, 'imu', BEST_EFFORT), iter(range(1, 10**6))
    peer.node.create_timer(0.005, lambda: publisher.publish(imu(next(count) / 200)))
    watch = peer.run([*COMMAND, 'watch', publisher.topic_name, '--json', '--timeout', '99'])
    peer.wait(publisher.get_subscription_count)
    heard = peer.listen(Imu, 'imu', BEST_EFFORT)
    peer.wait(lambda: len(heard) > 200)
    watch.send_signal(signal.SIGINT)
    peer.wait(lambda: watch.poll() is not None)
    assert (watch.returncode, json.loads(watch.log)['damage']) == (0, [])
