"""The node compares its inputs, and finds what `check` finds in the same messages."""

import numpy as np
import pytest
from nav_msgs.msg import Odometry
from rcl_interfaces.srv import GetParameters
from rclpy.serialization import deserialize_message
from sensor_msgs.msg import Imu
from support.examples import close, xyz
from support.harness import OK, RELIABLE, WARN, stamped
from support.robots import Robot, spoil
from support.workspace import sourced

import rot_convert as rc

pytest.importorskip('rosbags')

from rosbags.highlevel import AnyReader
from support.bags import Bag

PUBLISH_MOUNTING = """import sys, rclpy
from geometry_msgs.msg import TransformStamped
from rclpy.qos import DurabilityPolicy, QoSProfile
from tf2_msgs.msg import TFMessage
rclpy.init()
node, mounting = rclpy.create_node('mounting'), TransformStamped(child_frame_id='imu')
mounting.header.frame_id, q = 'base_link', mounting.transform.rotation
q.x, q.y, q.z, q.w = map(float, sys.argv[2:])
latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
node.create_publisher(TFMessage, sys.argv[1], latched).publish(TFMessage(transforms=[mounting]))
try:
    rclpy.spin(node)
except BaseException:
    pass"""


def play(peer, path):
    """Publish a bag's Imu and Odometry in order, never far ahead of the node."""
    publishers = {
        '/imu/data': peer.publisher(Imu, 'imu'),
        '/odom': peer.publisher(Odometry, 'odom'),
    }
    counts = dict.fromkeys(publishers, 0)
    with AnyReader([path]) as reader:
        for connection, _, data in reader.messages():
            if publisher := publishers.get(connection.topic):
                publisher.publish(bytes(data))
                counts[connection.topic] += 1
                if counts[connection.topic] % 2000 == 0:
                    peer.status(
                        publisher.topic_name,
                        lambda s, t=connection.topic: s['received'] == counts[t],
                    )
    for name, publisher in publishers.items():
        peer.status(publisher.topic_name, lambda s, name=name: s['received'] == counts[name])


def test_the_node_and_check_give_the_same_findings(peer, tmp_path):
    robot = Robot(4, seconds=20)
    for mistake in 'mounting', 'twist_frame', 'twist_sign':
        spoil(robot, mistake)
    robot['/imu/data']['gyro'] = np.degrees(robot['/imu/data']['gyro'])
    with Bag(tmp_path) as bag:
        bag.robot(robot)
    environment, static = sourced('tf2_msgs'), f'{peer.namespace}/tf_static'
    peer.start('-r', f'/tf_static:={static}', inputs=['imu', 'odom'], timeout=999, env=environment)
    ((_, mount),) = robot.static.values()
    peer.run(
        [peer.command[0], '-c', PUBLISH_MOUNTING, static, *map(str, mount.as_quat())],
        env=environment,
    )
    play(peer, bag.path)
    report = rc.check_recording(bag.path)
    assert len(report.findings) == 4
    for topic, name in ('imu', '/imu/data'), ('odom', '/odom'):
        stream = report.topics[name]
        kinds = {finding.kind for finding in stream.findings}
        status = peer.status(topic, lambda s, kinds=kinds: {*s['findings'].split(', ')} == kinds)
        assert status.level == WARN and status['fix'] in [f.fix for f in stream.findings]
        assert {*status['correction'].split('+')} == {*stream.values['correction'].split('+')}
    assert peer.set('compare', False).successful
    peer.status('odom', lambda status: status.level == OK)


@pytest.mark.parametrize('mistake', ['twist_frame', 'heading_mirrored'])
def test_the_correction_that_it_names_gives_the_true_data_back(peer, tmp_path, mistake):
    robot = Robot(4, seconds=20)
    true = {key: np.copy(robot['/odom'][key]) for key in ('linear', 'q')}
    spoil(robot, mistake)
    with Bag(tmp_path) as bag:
        bag.robot(robot)
    fix = rc.check_recording(bag.path).corrections['/odom']
    own = {f'overrides.{peer.namespace}/odom.correction': fix}
    peer.start(inputs=['imu', 'odom'], outputs=['corrected'], timeout=999, **own)
    heard = []
    peer.node.create_subscription(Odometry, 'odom/corrected', heard.append, RELIABLE, raw=True)
    play(peer, bag.path)
    peer.wait(lambda: len(heard) == len(true['q']))
    messages = [deserialize_message(data, Odometry) for data in heard]
    close([xyz(m.twist.twist.linear) for m in messages], true['linear'], 1e-9)
    close(
        rc.angle_between([m.pose.pose.orientation for m in messages], true['q']),
        0 * true['q'][:, 0],
        1e-9,
    )
    peer.status(
        'odom', lambda status: status.level == OK and 'twist_frame' not in status['not_checked']
    )


@pytest.mark.parametrize(
    ('given', 'child'), [({}, 'base_link'), ({'child_frame_id': 'body'}, 'body')]
)
def test_a_body_with_new_axes_gets_a_new_name(peer, given, child):
    peer.start(inputs=['odom'], outputs=['corrected'], correction='ned_frd_to_enu_flu', **given)
    publisher, heard = peer.publisher(Odometry, 'odom'), peer.listen(Odometry, 'odom/corrected')
    peer.next_status()
    publisher.publish(stamped(Odometry(child_frame_id='base_link_frd'), 1, 'odom_ned'))
    (message,) = peer.wait(heard.copy)
    assert (message.header.frame_id, message.child_frame_id) == ('odom', child)


def test_a_number_that_came_as_text_is_stored_as_a_number_and_an_override_is_named(peer):
    override = f'overrides.{peer.namespace}/imu.correction'
    node = peer.start(inputs=['imu'], **{override: 'wxyz'})
    assert (
        peer.set('tolerance', '5e-06').successful and peer.set('correction', 'inverse').successful
    )
    assert (
        peer.call(GetParameters, 'get_parameters', names=['tolerance']).values[0].double_value
        == 5e-06
    )
    peer.wait(lambda: f'{override} is in force' in node.log)
