"""The comparisons on simulated robots, whose truth is known."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation
from support.checking import blocks_of, nanoseconds, report_on
from support.robots import KINDS, START, Robot, spoil

from rot_convert.health import monitor
from rot_convert.health.checker import Checker
from rot_convert.health.names import Selection
from rot_convert.health.settings import Settings

MISTAKES = (
    *('twist_frame', 'twist_sign', 'twist_scale', 'twist_spike', 'heading_mirrored'),
    *('turn_sign', 'turn_scale', 'time_offset', 'clock_mismatch', 'mounting', 'heading_offset'),
)
# An Imu without an orientation is an error of its own, and a paused simulation is a pause.
EXPECTED = {'no_orientation'}


def found(report):
    streams = report.topics.items()
    return {(name, f.kind): f for name, s in streams for f in s.findings if f.kind not in EXPECTED}


def result(report, check):
    return {entry.result for entry in report.checks if entry.check == check}


@pytest.mark.sweep
@pytest.mark.parametrize('first', range(0, 1000, 28))
def test_no_healthy_robot_in_a_thousand_raises_an_alarm(first):
    for seed in range(first, first + 28):
        kind = KINDS[seed % len(KINDS)]
        robot = Robot(seed, kind, gps=kind not in ('two robots',) and seed % 3 == 0)
        assert not {key: f.message for key, f in found(report_on(robot)).items()}, (seed, kind)


def is_named(seed, mistake):
    kind = ('level', 'slopes', 'reversing', 'slow')[seed % 4]
    if mistake == 'heading_offset':  # which needs some way to be made
        robot = Robot(seed, kind.replace('reversing', 'omni'), 100.0, gps=True)
    else:
        robot = Robot(seed, kind, 60.0)
    topic, truth = spoil(robot, mistake)
    findings = found(report_on(robot))
    assert {kind for _, kind in findings} <= {mistake}, (seed, findings)  # one cause, one kind
    if not (finding := findings.get((topic, mistake))):
        return False
    if mistake == 'mounting':
        ups = [
            r.inv().apply([0, 0, 1])
            for r in (truth, Rotation.from_quat(finding.values['quaternion']))
        ]
        return np.degrees(np.arccos(min(np.dot(*ups), 1.0))) < 5
    key, tolerance = {
        'time_offset': ('seconds', 0.02),
        'clock_mismatch': ('seconds', 0.05),
        'turn_scale': ('ratio', 0.1),
        'heading_offset': ('radians', 0.15),
    }.get(mistake, ('', 0))
    return not key or abs(finding.values[key] - truth) < tolerance


@pytest.mark.parametrize('mistake', MISTAKES)
def test_each_mistake_is_named(mistake):
    assert all(is_named(seed, mistake) for seed in range(3))


@pytest.mark.sweep(whole_only=True)
@pytest.mark.parametrize('mistake', MISTAKES)
def test_each_mistake_is_named_in_95_of_100_drives(mistake):
    missed = [seed for seed in range(100) if not is_named(seed, mistake)]
    assert len(missed) <= 5, missed


def test_motion_about_two_axes_gives_the_whole_mounting():
    for seed in range(4):
        robot = Robot(seed, 'drone', mount=Rotation.random(random_state=seed))
        robot.static['base_link', 'imu_link'] = (
            robot.offset,
            Rotation.from_euler('z', 1) * robot.mount,
        )
        finding = found(report_on(robot))['/imu/data', 'mounting']
        error = (Rotation.from_quat(finding.values['quaternion']) * robot.mount.inv()).magnitude()
        assert np.degrees(error) < 2 and finding.values['uncertainty'] < 0.03 and finding.sure


def test_acceleration_shows_a_ground_robots_yaw():
    robot = Robot(1, mount=Rotation.from_euler('z', 90, degrees=True))
    robot.static['base_link', 'imu_link'] = robot.offset, Rotation.identity()
    finding = found(report_on(robot))['/imu/data', 'mounting']
    assert finding.values['quaternion'] == pytest.approx([0, 0, 0.5**0.5, 0.5**0.5])
    assert (
        '--qz 0.707107 --qw 0.707107 --frame-id base_link --child-frame-id imu_link' in finding.fix
    )


def test_without_a_transform_a_turned_imu_is_a_note():
    robot = Robot(1, mount=Rotation.from_euler('x', np.pi))
    robot.static.clear()
    report = report_on(robot)
    assert not found(report) and result(report, 'mounting') == {'not_checked'}
    assert 'z down' in report.topics['/imu/data'].notes[-1]


def test_a_third_source_says_which_is_wrong():
    robot = Robot(2)
    spoil(robot, 'turn_sign')
    assert {*found(report_on(robot))} == {('/odom', 'turn_sign'), ('/imu/data', 'turn_sign')}
    robot['/visual/odom'] = robot.odometry(robot.base) | {'frame': 'map'}
    robot['/visual/odom']['arrival'] = robot['/visual/odom']['stamp']
    assert {key: f.fix for key, f in found(report_on(robot)).items()} == {
        ('/odom', 'turn_sign'): 'mirrored'
    }


@pytest.mark.parametrize('seed', range(4))
@pytest.mark.parametrize('wrong', ['/imu/data', '/odom'])
def test_a_stream_that_is_made_from_another_is_no_third_source(seed, wrong):
    robot = Robot(seed, mount=Rotation.identity())
    spoil(robot, 'turn_scale')
    robot['/imu/data']['oriented'], source = True, robot[wrong]
    position = source.get('position', np.zeros((len(source['q']), 3)))
    # As the node's outputs are, or the transform of an orientation filter.
    name = '/odom/pose' if wrong == '/odom' else '/filter/pose'
    copy = {key: source[key][::3] for key in ('stamp', 'arrival', 'q')}
    robot[name] = copy | {'type': 'pose', 'frame': 'odom', 'position': position[::3]}
    findings = found(report_on(robot))
    assert ('/odom', 'turn_scale') in findings or ('/imu/data', 'turn_scale') in findings
    assert not any(finding.sure for finding in findings.values())


@pytest.mark.parametrize('wheels', ['/odom', '/wheel/odom'])
def test_a_filter_that_follows_the_imu_does_not_outvote_the_wheels(wheels):
    robot = Robot(2)
    spoil(robot, 'turn_sign')
    robot[wheels] = robot.pop('/odom')
    fused = robot.odometry(robot.base)
    robot['/odometry/filtered'] = fused = fused | {'arrival': fused['stamp']}
    robot['/tf:odom->base_link'] = fused | {'type': 'transform'}
    findings = found(report_on(robot))
    assert {(wheels, 'turn_sign'), ('/imu/data', 'turn_sign')} <= {*findings}
    assert not any(finding.sure for finding in findings.values())


def test_a_wxyz_quaternion_is_not_also_a_mounting():
    for seed in range(6):
        robot = Robot(seed, 'drone' if seed % 2 else 'level', gps=True)
        robot['/imu/data'] |= {'q': np.roll(robot['/imu/data']['q'], 1, axis=1), 'oriented': True}
        kinds = {kind for _, kind in found(report_on(robot))}
        assert kinds and kinds.isdisjoint(MISTAKES), (seed, kinds)


def test_what_the_motion_cannot_show_is_not_checked():
    robot = Robot(3, seconds=1.45)
    report = report_on(robot)
    for check in 'turn_sign', 'turn_scale', 'time_offset', 'twist_frame':
        assert result(report, check) == {'not_checked'}, check


@settings(max_examples=4)
@given(st.lists(st.floats(0, 130), max_size=40), st.sampled_from(MISTAKES), st.integers(0, 9))
def test_the_report_does_not_depend_on_the_batches(cuts, mistake, seed):
    robot = Robot(seed, seconds=130, gps=True)
    spoil(robot, mistake)
    robot['/imu/data']['q'][1000:1003] = 0.0
    robot['/odom']['q'][500] = [1, 0, 0, 0]
    assert report_on(robot, START + np.sort(cuts)).as_dict() == report_on(robot).as_dict()


def test_blocks_give_what_one_message_at_a_time_gives():
    robot = Robot(5, seconds=12)
    spoil(robot, 'mounting')
    robot['/imu/data'] |= {'gyro': np.degrees(robot['/imu/data']['gyro']), 'oriented': True}
    robot['/odom']['q'][[40, 41, 70]] *= [[1.01], [0], [-1]]
    each = np.sort(np.concatenate([topic['arrival'] for topic in robot.values()]))
    whole = report_on(robot)
    assert len(whole.findings) == 4 and report_on(robot, each).as_dict() == whole.as_dict()


@pytest.mark.parametrize('order', [reversed, lambda c: sorted(c, key=lambda k: k.__name__)])
def test_any_order_of_the_checks_gives_the_same_report(monkeypatch, order):
    robot = Robot(1, 'drone')
    robot['/imu/data'] |= {'q': np.roll(robot['/imu/data']['q'], 1, axis=1), 'oriented': True}
    usual = report_on(robot)
    monkeypatch.setattr(monitor, 'CHECKS', tuple(order(monitor.CHECKS)))
    assert usual.findings and report_on(robot).as_dict() == usual.as_dict()


def test_a_static_transform_counts_though_it_comes_after_the_last_sample():
    robot = Robot(4, seconds=20)
    _, true = spoil(robot, 'mounting')
    checker = Checker(Settings(), Selection([*robot]))

    def mounting_after(blocks):
        checker.add(blocks)
        return result(checker.report(nanoseconds(START + 25), live=True, recent=True), 'mounting')

    *streams, wrong = blocks_of(robot)
    assert mounting_after(streams) == {'not_checked'}
    assert mounting_after([wrong]) == {'failed'}
    robot.static = {link: (offset, true) for link, (offset, _) in robot.static.items()}
    assert mounting_after(blocks_of(robot)[-1:]) == {'passed'}


def test_a_live_report_at_the_last_sample_does_not_change_the_final_one():
    robot = Robot(2, 'drone', seconds=4.7)  # so short that the IMU's verdict comes at the end
    robot['/imu/data'] |= {'q': np.roll(robot['/imu/data']['q'], 1, axis=1), 'oriented': True}
    checker = Checker(Settings(), Selection())
    checker.add(blocks_of(robot))
    checker.report(live=True)
    assert checker.report().as_dict() == report_on(robot).as_dict()
