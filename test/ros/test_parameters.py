from pathlib import Path

import pytest
import yaml
from geometry_msgs.msg import Quaternion
from rcl_interfaces import srv
from rclpy.parameter import parameter_value_to_python
from rosgraph_msgs.msg import Clock
from rot_convert_msgs.msg import RotationMatrixStamped
from sensor_msgs.msg import Imu
from support.examples import seconds
from support.harness import OK, STALE, imu, quaternion

CONFIG = Path(__file__).parents[2] / 'config' / 'rot_convert.yaml'
DEFAULTS = yaml.safe_load(CONFIG.read_text())['/**']['ros__parameters']


@pytest.mark.parametrize('ros_args', [[], ['--params-file', str(CONFIG)]], ids=['bare', 'file'])
def test_config_file_holds_every_default(peer, ros_args):
    peer.start(*ros_args, defaults=True)
    names = set(peer.call(srv.ListParameters, 'list_parameters').result.names)
    assert names - {'use_sim_time', 'start_type_description_service'} == set(DEFAULTS)
    values = peer.call(srv.GetParameters, 'get_parameters', names=[*DEFAULTS]).values
    assert [parameter_value_to_python(value) for value in values] == [*DEFAULTS.values()]
    described = peer.call(srv.DescribeParameters, 'describe_parameters', names=[*DEFAULTS])
    assert all(d.description and d.additional_constraints for d in described.descriptors)


def test_changes_while_running(either):
    either.start(tolerance='5e-06', timeout=1)
    for name in 'tolerance', 'repair_limit', 'timeout', 'max_angular_speed':
        assert all(either.set(name, value).successful for value in (5e-06, '5e-06', 1.0, 1))
        for value in -1, -1.0, float('nan'), 'high', True, [1.0]:
            result = either.set(name, value)
            assert not result.successful and name in result.reason
    assert not either.set('inputs', ['other']).successful
    either.publisher(Quaternion, 'rot_convert/quaternion').publish(quaternion([0, 0, 0, 1.5]))
    assert either.status('rot_convert/quaternion', lambda s: s['received'])['valid'] == 1


@pytest.mark.parametrize(
    ('name', 'value', 'words'),
    [
        ('tolerance', -1, 'from 0 to 1'),
        ('tolerance', -0.5, 'from 0 to 1'),
        ('outputs', ['matrices'], 'one of matrix'),
        ('sequence', 'zyx', 'intrinsic zyx'),
        ('correction', 'ned', 'ned_to_enu'),
        ('degrees', 3, 'true or false'),
        ('inputs', ['no spaces'], 'not a valid topic name'),
    ],
)
def test_bad_value_stops_the_start(peer, name, value, words):
    node = peer.spawn(**{name: value})
    assert node.wait(30) == 2
    # On a crowded machine the middleware may add lines of its own.
    (line,) = [line for line in node.log.splitlines() if 'rot_convert' in line]
    assert name in line and words in line


def test_remapping_and_two_nodes(peer):
    peer.start('-r', 'imu:=front/imu', inputs=['imu'])
    peer.start('-r', '__node:=rear', inputs=['rear_imu'])
    for node, topic in ('rot_convert', 'front/imu'), ('rear', 'rear_imu'):
        matrices = peer.listen(RotationMatrixStamped, f'{topic}/matrix')
        peer.publisher(Imu, topic).publish(imu(4))
        assert seconds(peer.wait(matrices.copy)[0]) == 4
        assert peer.status(topic, lambda s: s['received'], node)['valid'] == 1


def test_simulated_time_pauses_and_loops(either):
    either.start(inputs=['imu'], use_sim_time=True, timeout=0.5)
    matrices = either.listen(RotationMatrixStamped, 'imu/matrix')
    clock, sensor = either.publisher(Clock, '/clock', 10), either.publisher(Imu, 'imu')

    def play(start):
        for step in range(20):
            count, message = len(matrices), imu(start + step / 50)
            clock.publish(Clock(clock=message.header.stamp))
            sensor.publish(message)
            either.wait(lambda count=count: len(matrices) > count)

    for start in 100, 90:
        play(start)
        for _ in range(2):  # paused for longer than the timeout
            either.next_status()
        assert either.status('imu').level == OK
    clock.publish(Clock(clock=imu(95).header.stamp))
    assert either.status('imu', lambda s: s.level == STALE)['received'] == 40


def test_a_missing_clock_is_named(peer):
    peer.start(inputs=['imu'], use_sim_time=True)
    sensor = peer.publisher(Imu, 'imu')
    sensor.publish(imu(1))
    assert '/clock is missing' in peer.status('imu', lambda s: s['received']).message
    clock = peer.publisher(Clock, '/clock', 10)
    clock.publish(Clock(clock=imu(1).header.stamp))
    peer.status('imu', lambda s: s.level == OK)
    peer.node.destroy_publisher(clock)
    peer.status('imu', lambda s: '/clock is missing' in s.message)


def test_a_parameter_that_is_not_ours_is_logged(peer):
    log = peer.start(inputs=['imu'], corection='wxyz', **{'overrides./imu.degrees': True}).log
    assert "'corection' (the nearest is correction)" in log
    assert (
        f'not among the resolved inputs (the nearest is overrides.{peer.namespace}/imu.degrees)'
        in log
    )


def test_an_output_that_comes_back_stops_the_start(peer):
    node = peer.spawn('-r', 'a/pose:=b', '-r', 'b/pose:=a', inputs=['a', 'b'], outputs=['pose'])
    assert node.wait(30) == 2 and 'loop' in node.log
