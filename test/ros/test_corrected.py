"""The node between a driver and the stack: `corrected`, and each input's own settings."""

import copy
import math

import numpy as np
import pytest
from geometry_msgs import msg as geometry
from nav_msgs.msg import Odometry, Path
from rclpy.serialization import deserialize_message, serialize_message
from rot_convert_msgs.msg import RotationMatrixStamped
from scipy.spatial.transform import Rotation
from sensor_msgs.msg import Imu
from support.examples import close, imu_samples, seconds, xyz, xyzw
from support.harness import ERROR, LATCHED, OK, WARN, imu, quaternion, stamped, vector
from support.simulation import MISTAKES

ROOT = np.random.default_rng(0).normal(size=(6, 6))
COVARIANCE = ROOT @ ROOT.T
WORLD, BODY, G = np.array([[0, 1, 0], [1, 0, 0], [0, 0, -1.0]]), np.diag([1, -1, -1.0]), 9.80665
COVARIANCES = [
    f'{name}_covariance' for name in ('orientation', 'angular_velocity', 'linear_acceleration')
]


def with_covariances(message, *changes):
    for name, change in zip(COVARIANCES, changes, strict=True):
        setattr(message, name, (change @ COVARIANCE[:3, :3] @ change.T).ravel())
    return message


def flat(message):
    matrix = Rotation.from_quat(xyzw(message.orientation)).as_matrix().ravel()
    vectors = xyz(message.angular_velocity) + xyz(message.linear_acceleration)
    return np.r_[
        seconds(message),
        matrix,
        vectors,
        np.ravel([getattr(message, name) for name in COVARIANCES]),
    ]


def test_jackal_spoiled_in_two_ways_comes_back(peer, data):
    pytest.importorskip('rosbags')
    samples, same, ns = imu_samples(data / 'jackal.bag', '/imu/data'), np.eye(3), peer.namespace
    peer.start(
        inputs=['a', 'b'],
        outputs=['corrected'],
        timeout=99,
        **{f'overrides.{ns}/a.correction': 'ned_frd_to_enu_flu'},
    )
    assert peer.set(f'overrides.{ns}/b.correction', 'inverse+gyro_degrees+accel_g').successful
    publishers = [peer.publisher(Imu, topic) for topic in 'ab']
    heard = [peer.listen(Imu, f'{topic}/corrected') for topic in 'ab']
    peer.start('-r', '__node:=judge', inputs=['a/corrected', 'b/corrected'], outputs='[]')
    peer.wait(lambda: all(peer.node.count_subscribers(f'{ns}/{t}/corrected') == 2 for t in 'ab'))
    peer.next_status()
    for stamp, q, gyro, force in samples:
        a = imu(stamp, *MISTAKES['ned_frd'][2](q, gyro, force))
        b = imu(stamp, np.multiply(q, [-1, -1, -1, 1]), np.degrees(gyro), np.divide(force, G))
        publishers[0].publish(with_covariances(a, WORLD, BODY, BODY))
        publishers[1].publish(with_covariances(b, same, np.degrees(same), same / G))
    originals = [flat(with_covariances(imu(*sample), same, same, same)) for sample in samples]
    for topic, messages in zip('ab', heard, strict=True):
        peer.wait(lambda messages=messages: len(messages) == len(samples), 90)
        close([*map(flat, messages)], originals, 1e-12)
        for node, name in ('rot_convert', topic), ('judge', f'{topic}/corrected'):
            assert (
                peer.status(name, lambda s: s['received'] > 3000, node)['imu_check']
                == 'consistent'
            )


def test_odometry_is_moved_whole_and_else_left_alone(either):
    either.start(inputs=['odom'], outputs=['corrected'])
    publisher, heard = (
        either.publisher(Odometry, 'odom'),
        either.listen(Odometry, 'odom/corrected'),
    )
    either.next_status()
    sent = stamped(Odometry(child_frame_id='base'), 5)
    pose, twist = sent.pose.pose, sent.twist.twist
    pose.position.x, pose.position.z, pose.orientation = 1.0, 3.0, quaternion([0, 0, -0.6, -0.8])
    twist.linear, twist.angular = vector([1, 2, 3]), vector([4, 5, 6])
    sent.pose.covariance = sent.twist.covariance = COVARIANCE.ravel()
    publisher.publish(sent)
    assert either.wait(heard.copy)[0] == sent
    assert (
        either.set('correction', 'ned_frd_to_enu_flu').successful
        and either.set('frame_id', 'enu').successful
    )
    broken = copy.deepcopy(sent)
    broken.pose.pose.orientation.w = math.nan
    publisher.publish(broken), publisher.publish(sent)
    out = either.wait(lambda: heard[1:])[0]
    assert (out.header.frame_id, out.child_frame_id, xyz(out.pose.pose.position)) == (
        'enu',
        'base',
        [0, 1, -3],
    )
    turn = Rotation.from_quat(xyzw(pose.orientation)).as_matrix()
    close(Rotation.from_quat(xyzw(out.pose.pose.orientation)).as_matrix(), WORLD @ turn @ BODY)
    assert xyz(out.twist.twist.linear) + xyz(out.twist.twist.angular) == [1, -2, -3, 4, -5, -6]
    for part, change in (out.pose, WORLD), (out.twist, BODY):
        both = np.kron(np.eye(2), change)
        close(part.covariance, (both @ COVARIANCE @ both.T).ravel())


def test_an_imu_without_an_orientation_still_brings_its_gyro(peer):
    peer.start(inputs=['imu:sensor_msgs/msg/Imu'], outputs=['corrected'], correction='gyro_y_x_-z')
    heard, sent = peer.listen(Imu, 'imu/corrected'), imu(1, (0, 0, 0, 0), (1, 2, math.nan))
    sent.angular_velocity_covariance[0] = -1
    peer.publisher(Imu, 'imu').publish(sent)
    out = peer.wait(heard.copy)[0]
    assert (out.orientation_covariance[0], out.angular_velocity_covariance[0]) == (-1, -1)
    assert xyz(out.angular_velocity)[:2] == [2, 1]


def test_a_latched_input_gives_latched_outputs(either):
    either.start(inputs=['imu'], outputs=['matrix', 'corrected'])
    early = either.listen(RotationMatrixStamped, 'imu/matrix')
    either.next_status()
    either.node.create_publisher(Imu, 'imu', LATCHED).publish(imu(1))
    either.wait(early.copy)
    for kind, name in (Imu, 'corrected'), (RotationMatrixStamped, 'matrix'):
        assert seconds(either.wait(either.listen(kind, f'imu/{name}', LATCHED).copy)[0]) == 1
    assert len(early) == 1


def test_an_array_is_judged_and_corrected(peer):
    peer.start(inputs=['plan'], outputs=['corrected'], correction='inverse', timeout=0.1)
    publisher, heard = peer.publisher(Path, 'plan'), peer.listen(Path, 'plan/corrected')
    peer.next_status()
    sent = Path(poses=[stamped(geometry.PoseStamped(), n, 'f' * n) for n in range(4)])
    sent.poses[2].pose.orientation = quaternion([0, 0, 0.6, 0.8])
    publisher.publish(sent)
    sent.poses[2].pose.orientation.z = -0.6
    assert peer.wait(heard.copy)[0] == sent
    assert peer.status('plan', lambda s: s.message == 'idle').level == OK
    sent.poses[3].pose.orientation.w = 0.0
    publisher.publish(sent)
    assert (
        'at poses[3].pose.orientation' in peer.status('plan', lambda s: s.level == ERROR).message
    )


def test_overrides_while_running(peer):
    peer.start(inputs=['rpy', 'imu'])
    name = f'overrides.{peer.namespace}/rpy'
    peer.node.create_publisher(geometry.Vector3Stamped, 'rpy', 10)
    assert (
        f'set {name}.read to "vector euler'
        in peer.status('rpy', lambda s: s.level == ERROR).message
    )
    for key, value in (
        ('read', 'vector euler degrees'),
        ('outputs', ['euler']),
        ('sequence', 'rzyx'),
    ):
        assert peer.set(f'{name}.{key}', value).successful
    for key, value, words in (
        ('read', 'vector', 'FIELD FORM'),
        ('timeout', -1, f'{name}.timeout must'),
        ('inputs', 'a', 'no parameter'),
    ):
        assert words in peer.set(f'{name}.{key}', value).reason
    assert (
        'not among the resolved inputs' in peer.set('overrides./absent.correction', 'wxyz').reason
    )
    heard = peer.listen(geometry.Vector3Stamped, 'rpy/euler')
    peer.publisher(geometry.Vector3Stamped, 'rpy').publish(
        geometry.Vector3Stamped(vector=vector([10, 20, 30]))
    )
    close(xyz(peer.wait(heard.copy)[0].vector), np.radians([30, 20, 10]))
    publisher = peer.publisher(Imu, 'imu')
    for n in range(200):
        publisher.publish(imu(1 + n / 50, acceleration=(0, 0, 1)))
    status = peer.status('imu', lambda s: s.level == WARN and s['received'] == 200)
    assert f'Set overrides.{peer.namespace}/imu.correction to accel_g' in status.message
    assert status['correction'] == 'accel_g'


def test_bytes_are_the_middlewares_own():
    visualization = pytest.importorskip('visualization_msgs.msg')
    Marker, MarkerArray = visualization.Marker, visualization.MarkerArray
    from rot_convert.messages.cdr import Codec
    from rot_convert.ros.types import describe

    markers = [
        Marker(ns='n' * n, id=n, points=[geometry.Point(x=1.0)] * n, text='\xe9') for n in range(9)
    ]
    sent, codec = MarkerArray(markers=markers), Codec('visualization_msgs/MarkerArray', describe)
    values = codec.decode(serialize_message(sent), whole=True)
    assert deserialize_message(codec.encode(values), MarkerArray) == sent
    assert [m[codec.elements['markers',].indices['id',]] for m in values[0]] == [*range(9)]
