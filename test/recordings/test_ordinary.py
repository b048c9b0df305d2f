"""Ordinary files in the layouts of real ones, each with its right answer."""

import csv
import shlex

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from support.checking import checked
from support.simulation import simulate

import rot_convert as rc


@pytest.mark.parametrize(
    ('name', 'valid', 'kinds', 'imu_check'),
    [
        ('motive.csv', 40, [], None),
        ('labelled_comment.txt', 40, [], None),
        ('extra_headings.csv', 40, [], None),
        ('word_in_first_row.csv', 11, [], None),
        ('t_us.csv', 240, ['gyro_degrees'], 'gyro_degrees'),
        ('rotation_rate.csv', 400, [], 'consistent'),
        ('qr_qi_qj_qk.csv', 40, [], None),
        ('witmotion_layout.txt', 240, [], 'consistent'),
        ('planar.csv', 40, [], None),
        ('z_is_yaw.csv', 2, ['yaw_in_z'], None),
        ('slow_g_y_up.csv', 40, ['accel_g', 'gravity'], 'gravity'),
        ('smooth_fast_turn.csv', 400, [], None),
        ('unstamped_jump', 60, ['jump'], None),
        ('landmark_leaves_view', 15, [], None),
    ],
)
def test_verdict(data, name, valid, kinds, imu_check):
    pytest.importorskip('rosbags')
    report = rc.check_recording(data / 'ordinary' / name)
    values = next(iter(report.topics.values())).values
    assert (values['valid'], values.get('imu_check')) == (valid, imu_check)
    assert [finding.kind for finding in report.findings] == kinds
    assert len(report.damage) == (name == 'word_in_first_row.csv')


def first_angles(result):
    row = next(csv.DictReader(result.out.splitlines()))
    return [float(row[key]) for key in ('roll', 'pitch', 'yaw')]


@pytest.mark.parametrize(
    ('name', 'angles'),
    [
        *(
            (name, [0, 24.11, 46.89])
            for name in (
                'labelled_comment.txt',
                'qr_qi_qj_qk.csv',
                'motive.csv',
                'witmotion_layout.txt',
            )
        ),
        ('android_angles.csv', [0, 7.23, 14.07]),
    ],
)
def test_first_row(command, data, name, angles):
    assert first_angles(command('export', data / 'ordinary' / name, '--degrees')) == pytest.approx(
        angles, abs=0.01
    )


def test_a_question_comes_with_a_whole_command(command, data):
    question = command('export', data / 'ordinary' / 'euler_hrp.csv').err
    suggested = shlex.split(question.partition('Run rot_convert ')[2].partition(', or ')[0])
    assert first_angles(command(*suggested, '--degrees')) == pytest.approx(
        [0, 24.11, 46.89], abs=0.01
    )
    assert (
        'Roll, Pitch, Yaw are empty'
        in command('check', data / 'ordinary' / 'empty_angles.txt').err
    )


def log(tmp_path, headings, *columns):
    np.savetxt(
        tmp_path / 'log.csv', np.column_stack(columns), '%.9g', ',', header=headings, comments=''
    )
    return tmp_path / 'log.csv'


@pytest.mark.parametrize(
    ('heading', 'factor'), [('sys_time', 1e3), ('Zeitpunkt', 1e6), ('time', 1)]
)
def test_the_gyro_settles_the_time(tmp_path, heading, factor):
    stamps, q, gyro, force = simulate(1, 'hand', gravity=True)
    times = (stamps * factor).round(4 if factor == 1 else 0)
    times[3] = np.nan
    report = rc.check_recording(
        log(
            tmp_path, f'{heading},qx,qy,qz,qw,gx,gy,gz,ax,ay,az', times, q, np.degrees(gyro), force
        )
    )
    assert [finding.kind for finding in report.findings] == ['gyro_degrees']
    assert report.damage == ['line 5 has no time']


def test_a_gyro_and_an_accelerometer_alone_have_their_units_checked(tmp_path):
    stamps, _, gyro, force = simulate(1, 'hand', gravity=True)
    report = rc.check_recording(
        log(tmp_path, 'time,gx,gy,gz,ax,ay,az', stamps, gyro, force / 9.81)
    )
    assert [finding.kind for finding in report.findings] == ['accel_g'] and report.unchecked


def test_an_accelerometer_in_g_is_found_in_brisk_motion():
    for seed in range(8):
        stamps, q, gyro, force = simulate(seed, 'hand', 20, gravity=True)
        shaking = 12 * np.sin(np.outer(stamps, [7.0, 9.0, 11.0]))
        force = force + Rotation.from_quat(q).inv().apply(shaking)
        assert checked(stamps, q, gyro, force / 9.81).correction == 'accel_g', seed


def test_a_quoted_line_break_is_one_cell(tmp_path):
    (tmp_path / 'a.csv').write_text(
        'time,note,qx,qy,qz,qw\n0.5,"two\nlines",0,0,0,1\n0.6,one,0,0,0,1\n0.7,x,0,0,0,1\n'
    )
    report = rc.check_recording(tmp_path / 'a.csv')
    assert report.ok and report.topics['a.csv'].values['valid'] == 3


def test_a_type_without_a_definition_is_read_from_the_workspace(
    command, data, tmp_path, monkeypatch
):
    pytest.importorskip('rosbags')
    bag, folder = data / 'ordinary' / 'custom_type_humble', tmp_path / 'share' / 'my_msgs' / 'msg'
    assert '--definition' in command('check', bag).err
    folder.mkdir(parents=True)
    (folder / 'WrappedImu.msg').write_text('std_msgs/Header header\nsensor_msgs/Imu imu')
    assert (
        rc.check_recording(bag, definition=folder / 'WrappedImu.msg')
        .topics['/imu']
        .values['valid']
        == 20
    )
    monkeypatch.setenv('AMENT_PREFIX_PATH', str(tmp_path))
    assert rc.check_recording(bag).topics['/imu'].values['valid'] == 20


@pytest.mark.parametrize('container', ['ros1', 'sqlite3', 'mcap'])
def test_messages_that_are_stored_out_of_order_are_read_in_order(tmp_path, container):
    pytest.importorskip('rosbags')
    from support.bags import Bag

    with Bag(tmp_path, container) as bag:
        for n in *range(1000, 2000), *range(1000):
            bag.imu(100 + n / 50)
    report = rc.check_recording(bag.path)
    assert report.ok and report.topics['/imu'].values['rate_hz'] == 50


@pytest.mark.parametrize(('reliability', 'kinds'), [(1, []), (2, ['stopped'])])
def test_only_a_reliable_publisher_is_latched(tmp_path, reliability, kinds):
    pytest.importorskip('rosbags')
    import sqlite3
    from contextlib import closing

    from support.bags import Bag

    with Bag(tmp_path, 'sqlite3') as bag:
        for n in range(300):
            for topic in ['/on', '/off'][: 1 + (n < 50)]:
                bag.imu(1 + n / 50, topic=topic)
    with closing(sqlite3.connect(next(bag.path.glob('*.db3')))) as database, database:
        database.execute(
            'UPDATE topics SET offered_qos_profiles = ?',
            [f'- reliability: {reliability}\n  durability: 1'],
        )
    assert [finding.kind for finding in rc.check_recording(bag.path).findings] == kinds
