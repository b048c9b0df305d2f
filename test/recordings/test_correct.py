"""`correct`, against the data from before each mistake was put in."""

import copy
import resource
import signal
import subprocess

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from support.examples import COMMAND
from support.robots import Robot, spoil

pytest.importorskip('rosbags')

from rosbags.highlevel import AnyReader
from support.bags import CONTAINERS, Bag

import rot_convert as rc


def messages(path):
    with AnyReader([path]) as reader:
        return [
            (
                c.topic,
                time,
                data,
                reader.deserialize(data, c.msgtype) if c.topic != '/image' else None,
                (c.msgdef, c.ext),
            )
            for c, time, data in reader.messages()
        ]


def numbers(path, topic):
    """Return each message's stamp, rotation matrix, and other numbers."""

    def leaves(value):
        if hasattr(value, 'w'):
            return (
                Rotation.from_quat([value.x, value.y, value.z, value.w])
                .as_matrix()
                .ravel()
                .tolist()
            )
        if hasattr(value, 'nanosec'):
            return [value.sec % 10**6 + value.nanosec * 1e-9]
        if isinstance(value, list):
            return [leaf for inner in value for leaf in leaves(inner)]
        if hasattr(value, '__msgtype__'):
            return [leaf for inner in vars(value).values() for leaf in leaves(inner)]
        return [] if isinstance(value, str) else np.ravel(value).tolist()

    return np.array([leaves(m[3]) for m in messages(path) if m[0] == topic])


def written(folder, robot, container='mcap'):
    folder.mkdir()
    with Bag(folder, container) as bag:
        bag.robot(robot)
    return bag.path


def with_a_witness(seed, kind='level', **options):
    robot = Robot(seed, kind, **options)
    robot['/visual'] = robot.odometry(robot.base)
    robot['/visual']['arrival'] = robot['/visual']['stamp'] + 0.01
    return robot


@pytest.mark.parametrize(
    ('mistake', 'tolerance'),
    [
        *(
            (m, 1e-9)
            for m in ('twist_frame', 'twist_sign', 'turn_sign', 'heading_mirrored', 'yaw_in_z')
        ),
        ('twist_scale', 1.01e-3),  # its covariance was not in degrees, and shrinks
        ('time_offset', 0.02),
        ('heading_offset', 0.1),
    ],
)
def test_check_correct_and_check_again(command, tmp_path, mistake, tolerance):
    robot = with_a_witness(
        4, seconds=60 if mistake == 'heading_offset' else 20, gps=mistake == 'heading_offset'
    )
    healthy = written(tmp_path / 'healthy', copy.deepcopy(robot))
    topic, _ = spoil(robot, mistake)
    if mistake == 'yaw_in_z':
        yaw = Rotation.from_quat(robot['/odom']['q']).as_euler('ZYX')[:, 0]
        robot['/odom']['q'] = np.outer(yaw, [0, 0, 1, 0]) + np.array([0, 0, 0, 1])
    source = written(tmp_path / 'spoilt', robot)
    assert {finding.kind for finding in rc.check_recording(source).findings} == {mistake}
    result = command('correct', source, '-o', tmp_path / 'fixed')
    assert result.status == 0 and result.out.startswith('applied: ') and 'left' not in result.out
    assert rc.check_recording(tmp_path / 'fixed').ok
    np.testing.assert_allclose(
        numbers(tmp_path / 'fixed', topic), numbers(healthy, topic), atol=tolerance
    )


def test_a_twist_covariance_follows_into_the_body(command, tmp_path):
    turn, root = (
        Rotation.from_euler('xyz', [0.3, -0.2, 1.1]),
        np.random.default_rng(0).normal(size=(6, 6)),
    )
    with Bag(tmp_path) as bag:
        bag.odometry(
            1,
            [1, 2, 3],
            turn.as_quat(),
            turn.apply([1, 0, 0]),
            turn.apply([0, 0, 2]),
            covariance=(root @ root.T).ravel(),
        )
    command(
        'correct',
        bag.path,
        '-o',
        tmp_path / 'fixed',
        '--topic',
        '/odom',
        '--correction',
        'twist_in_world',
    )
    back = np.kron(np.eye(2), turn.inv().as_matrix())
    twist = numbers(tmp_path / 'fixed', '/odom')[0, -42:]
    np.testing.assert_allclose(
        twist, [1, 0, 0, 0, 0, 2, *(back @ root @ root.T @ back.T).ravel()], atol=1e-12
    )


@pytest.mark.parametrize('container', CONTAINERS)
def test_every_other_message_stays_byte_for_byte(command, tmp_path, container):
    with Bag(tmp_path, container) as bag:
        for n in range(50):
            bag.imu(1 + n / 50, gyro=(0, 0, 90))
            bag.imu(1 + n / 50, topic='/other')
            bag.write_bytes('/image', 1 + n / 50, 'sensor_msgs/msg/Image', bytes([n]) * 99)
    (tmp_path / 'mount').write_text('static_transform_publisher 1 2 3 0 0 0 base_link imu')
    output = tmp_path / f'fixed{bag.path.suffix}'
    options = '--topic', '/imu', '--correction', 'gyro_degrees', '--frames', tmp_path / 'mount'
    assert command('correct', bag.path, '-o', output, *options).status == 0
    before, (static, *after) = messages(bag.path), messages(output)
    assert (static[0], static[3].transforms[0].transform.translation.z) == ('/tf_static', 3)
    assert [m[:2] + m[4:] for m in before] == [m[:2] + m[4:] for m in after]
    assert [m[2] for m in before if m[0] != '/imu'] == [m[2] for m in after if m[0] != '/imu']
    assert after[0][3].angular_velocity.z == pytest.approx(np.pi / 2)
    assert {f.suffix for f in output.glob('*.*') if output.is_dir()} <= {
        '.yaml',
        '.db3' if 'sql' in container else '.mcap',
    }


def test_a_mounting_is_fixed_in_the_transform(command, tmp_path):
    robot = Robot(1, 'drone', 20)
    spoil(robot, 'mounting')
    source = written(tmp_path / 'spoilt', robot)
    assert (
        'replaced: the static transform base_link -> imu'
        in command('correct', source, '-o', tmp_path / 'fixed').out
    )
    np.testing.assert_allclose(
        numbers(tmp_path / 'fixed', '/tf_static')[0, -9:],
        robot.mount.as_matrix().ravel(),
        atol=1e-9,
    )
    assert rc.check_recording(tmp_path / 'fixed').ok
    assert rc.check_recording(source, frames=tmp_path / 'fixed').ok


@pytest.mark.parametrize(
    'name', ['x-imu_as_logged.db3', 'x-imu3_as_logged.db3', 'two_odometries.bag']
)
def test_a_real_recording_comes_out_clean_of_what_is_sure(command, data, tmp_path, name):
    def sure(path):
        return [f.kind for f in rc.check_recording(path).findings if f.sure and f.steps]

    assert sure(data / 'real' / name)
    assert command('correct', data / 'real' / name, '-o', tmp_path / name).status == 0
    assert not sure(tmp_path / name)


def test_what_two_sources_leave_open_is_left_and_named(command, tmp_path):
    robot = Robot(2, seconds=20)
    spoil(robot, 'turn_sign')
    out = command('correct', written(tmp_path / 'spoilt', robot), '-o', tmp_path / 'fixed').out
    assert 'Nothing was changed' in out and 'left: turn_sign on /odom' in out


def test_nothing_is_lost(command, tmp_path):
    source = written(tmp_path / 'a', Robot(1, seconds=20), 'ros1')
    whole, output = source.read_bytes(), tmp_path / 'out.bag'
    assert 'exists already' in command('correct', source, '-o', source).err

    def full_disk():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (len(whole) // 2,) * 2)

    done = subprocess.run(
        [*COMMAND, 'correct', source, '-o', output],
        capture_output=True,
        text=True,
        preexec_fn=full_disk,
    )
    assert (
        done.returncode == 2 and 'cannot write' in done.stderr and 'Traceback' not in done.stderr
    )
    assert [path.name for path in tmp_path.iterdir()] == ['a'] and source.read_bytes() == whole
    source.write_bytes(whole[: len(whole) // 2])
    result = command('correct', source, '-o', output)
    assert result.status == 1 and 'truncated' in result.out and len(messages(output)) > 100


def test_a_message_that_cannot_be_corrected_whole_is_refused(command, tmp_path):
    from rosbags.typesys import get_types_from_msg

    with Bag(tmp_path) as bag:
        bag.store.register(
            get_types_from_msg('geometry_msgs/Quaternion q\ngeometry_msgs/Vector3 wind', 'a/msg/B')
        )
        parts = (
            bag.make('geometry_msgs/Quaternion', 0, 0, 0, 1),
            bag.make('geometry_msgs/Vector3', 1, 2, 3),
        )
        bag.write('/b', 1, bag.make('a/B', *parts))
    result = command(
        'correct', bag.path, '-o', tmp_path / 'out', '--topic', '/b', '--correction', 'ned_to_enu'
    )
    assert result.status == 2 and 'field wind' in result.err and not (tmp_path / 'out').exists()
