"""Each mistake between sources, put into a healthy TurtleBot3's bag: found, and corrected."""

import math

import pytest

pytest.importorskip('rosbags')

from rosbags.highlevel import AnyReader
from rosbags.rosbag1 import Writer
from scipy.spatial.transform import Rotation

from rot_convert import check_recording


def rotation(q):
    return Rotation.from_quat([q.x, q.y, q.z, q.w])


def turn(vector, by):
    vector.x, vector.y, vector.z = by.apply([vector.x, vector.y, vector.z])


def twist_in_world(odom):
    turn(odom.twist.twist.linear, rotation(odom.pose.pose.orientation))


def twist_times(factor):
    def change(odom):
        odom.twist.twist.angular.z *= factor

    return change


def mirrored_heading(odom):
    odom.pose.pose.orientation.z *= -1
    odom.twist.twist.angular.z *= -1


def late(message):
    stamp = message.header.stamp
    stamp.sec, stamp.nanosec = divmod(stamp.sec * 10**9 + stamp.nanosec + 300_000_000, 10**9)


def upside_down(imu):
    flip, q = Rotation.from_euler('x', math.pi), imu.orientation
    q.x, q.y, q.z, q.w = (rotation(q) * flip).as_quat()
    turn(imu.angular_velocity, flip)
    turn(imu.linear_acceleration, flip)


def findings(path):
    return [f for topic in check_recording(path).topics.values() for f in topic.findings]


@pytest.mark.parametrize(
    ('type_name', 'change', 'kind'),
    [
        ('Odometry', twist_in_world, 'twist_frame'),
        ('Odometry', twist_times(-1), 'twist_sign'),
        ('Odometry', twist_times(math.degrees(1)), 'twist_scale'),
        ('Odometry', mirrored_heading, 'heading_mirrored'),
        ('Imu', late, 'time_offset'),
        ('Imu', upside_down, 'mounting'),
    ],
)
def test_a_mistake_in_a_real_bag(command, data, tmp_path, type_name, change, kind):
    path = tmp_path / 'wrong.bag'
    with AnyReader([data / 'real' / 'turtlebot3.bag']) as reader, Writer(path) as writer:
        types, copies = reader.typestore, {}
        for source, time, raw in reader.messages():
            if source.topic not in copies:
                copies[source.topic] = writer.add_connection(
                    source.topic, source.msgtype, typestore=types, latching=source.ext.latching
                )
            if source.msgtype.endswith(f'/{type_name}'):
                message = reader.deserialize(raw, source.msgtype)
                change(message)
                raw = types.serialize_ros1(message, source.msgtype)
            writer.write(copies[source.topic], time, raw)
    assert {finding.kind for finding in findings(path)} == {kind}
    assert command('correct', path, '-o', tmp_path / 'fixed.bag').status == 0
    # This IMU has no gravity, so a mirrored odometry would look the same: `correct` must leave it.
    left = ['mounting'] if kind == 'mounting' else []
    assert [finding.kind for finding in findings(tmp_path / 'fixed.bag')] == left
