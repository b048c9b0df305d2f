"""One live stream, as the node reports it."""

import math

import numpy as np
import pytest
from support.checking import block

from rot_convert.health.checker import Checker
from rot_convert.health.findings import Level
from rot_convert.health.names import Selection
from rot_convert.health.samples import Source
from rot_convert.health.settings import Settings

HEALTHY = Level.OK, 'ok'


def yaw(angle, scale=1.0):
    return 0.0, 0.0, scale * math.sin(angle / 2), scale * math.cos(angle / 2)


def sensors(gyro_z=0.0):
    return {'gyro': (0.0, 0.0, gyro_z), 'acceleration': (0.0, 0.0, 9.81)}


class Stream:
    """A checker with a 50 Hz clock. A stream's values are its attributes."""

    def __init__(self, **settings):
        self.checker, self.source = (
            Checker(Settings(**settings), Selection()),
            Source('/a', 'test'),
        )
        self.now = self.stamp = 100.0

    def send(
        self, q, count=1, *, lag=0.0, stamped=True, link=None, frame='', covariance=None, **columns
    ):
        steps = 0.02 * np.arange(1, count + 1)
        times = self.now + steps, (self.stamp + steps - lag) * stamped
        self.now, self.stamp = self.now + steps[-1], self.stamp + steps[-1]
        columns = {name: [value] * count for name, value in columns.items()}
        if link:
            columns |= {'link': link, 'position': np.zeros((count, 3))}
        samples = block('/a', *times, [q] * count, frame, source=self.source, **columns)
        samples.covariances = {'covariance': np.tile(covariance, (count, 1))} if covariance else {}
        self.checker.add([samples])

    def report(self, later=0.0, name='/a', recent=True):
        return self.checker.report(
            round((self.now + later) * 1e9), live=True, recent=recent
        ).topics[name]

    def state(self, later=0.0, name='/a'):
        findings = self.report(later, name).findings
        return (findings[0].level, findings[0].kind) if findings else HEALTHY

    def __getattr__(self, key):
        return self.report().values[key]


def test_standing_still_is_healthy():
    stream = Stream()
    stream.send(yaw(0), 1000, **sensors(0.03))
    assert stream.state() == HEALTHY
    assert (stream.valid, stream.rate_hz, stream.imu_check) == (1000, 50, 'undecided')


def test_silence():
    stream = Stream(timeout=3)
    stream.send(yaw(1), 20)
    assert stream.state(2.9) == HEALTHY
    assert stream.state(3.1) == (Level.STALE, 'stopped')
    assert stream.report(999).values['rate_hz'] == 0
    stream.source.latched = True
    assert stream.state(999) == HEALTHY
    stream.source.publishers = 0
    assert stream.state(999) == (Level.STALE, 'stopped')
    stream.source.optional = True
    assert stream.state(999) == HEALTHY


@pytest.mark.parametrize('recent', [True, False])
def test_a_transform_that_stops_stays_stale_unless_it_is_an_unused_leaf(recent):
    stream = Stream()
    for link in ('odom', 'base_link'), ('mast', 'camera'), ('camera', 'tag'), ('mast', 'imu'):
        stream.send(yaw(1), 20, link=link)
    stream.send(yaw(1), 10000, frame='imu')
    levels = {
        n: stream.report(0, f'/a:{n}', recent)
        for n in ('odom->base_link', 'mast->camera', 'mast->imu', 'camera->tag')
    }
    assert [each.level for each in levels.values()] == [Level.STALE] * 3 + [Level.OK]
    assert 'left the view' in levels['camera->tag'].notes[0]


@pytest.mark.parametrize(
    ('sample', 'level', 'kind', 'fix'),
    [
        ({'q': yaw(1, 1.01)}, Level.WARN, 'repaired', 'keep more digits'),
        ({'q': yaw(1, 2)}, Level.ERROR, 'not_unit', 'normalise it at its source'),
        ({'q': yaw(1, 0)}, Level.ERROR, 'zero', 'set it at its source'),
        ({'q': yaw(1, math.nan)}, Level.ERROR, 'not_finite', 'look for a division by zero'),
        ({'q': yaw(1), 'absent': True}, Level.ERROR, 'no_orientation', 'an orientation filter'),
        ({'q': yaw(2)}, Level.WARN, 'jump', 'Look for a filter reset'),
        ({'q': yaw(1), 'lag': 0.5}, Level.WARN, 'stamps_backwards', "Check the source's clock"),
    ],
)
def test_fault_holds_its_level_for_five_seconds(sample, level, kind, fix):
    stream = Stream()
    stream.send(yaw(1), 10)
    stream.send(**sample)
    assert stream.invalid == (level == Level.ERROR)
    stream.send(yaw(1), 240)
    assert stream.state() == (level, kind)
    assert fix in stream.report().findings[0].message
    stream.send(yaw(1), 20)
    assert stream.state() == HEALTHY and stream.report(recent=False).level == level


def test_the_worst_fault_wins():
    stream = Stream()
    stream.send(yaw(1, 0))
    stream.send(yaw(1, 1.01))
    assert stream.state() == stream.state(3) == (Level.ERROR, 'zero')
    assert stream.max_error == 1


@pytest.mark.parametrize(('speed', 'jumps'), [(9.9, 0), (10.1, 49)])
def test_jump_is_a_turn_faster_than_the_limit(speed, jumps):
    stream = Stream(max_angular_speed=10)
    for step in range(50):
        stream.send(yaw(speed * 0.02 * step))
    assert stream.jumps == jumps


def test_a_turn_that_speeds_up_smoothly_is_no_jump():
    stream = Stream()
    for step in range(100):
        stream.send(yaw(0.5 * 15 * (0.02 * step) ** 2))
    assert stream.jumps == 0


def test_without_stamps_a_jump_is_timed_by_its_arrival():
    stream = Stream()
    stream.send(yaw(0), 20, stamped=False)
    stream.send(yaw(2.8), 20, stamped=False)
    assert stream.report().findings[0].values['radians'] == pytest.approx(2.8)


def test_sign_flips_are_counted():
    stream = Stream()
    for step in range(200):
        stream.send(yaw(0.1 * step, (-1) ** (step // 10)))
    assert (stream.sign_flips, stream.jumps, stream.state()) == (19, 0, HEALTHY)


def test_identity_while_the_gyro_turns():
    stream = Stream()
    stream.send(yaw(0), 100, **sensors(0.5))
    stream.send(yaw(0), 500, **sensors(0.0))
    assert stream.state() == (Level.WARN, 'identity')
    stream.send(yaw(0.001), **sensors())
    assert stream.state() == HEALTHY


def test_a_clock_that_loops_excuses_the_stamps():
    stream = Stream()
    stream.send(yaw(1), 100)
    stream.stamp -= 2
    stream.checker.rewind()
    stream.send(yaw(3), 10)
    assert stream.state() == HEALTHY


@pytest.mark.parametrize(('gyro', 'jumps'), [(25, 0), (math.degrees(25), 0), (2, 49), (200, 49)])
def test_a_fast_turn_that_the_gyro_confirms_is_no_jump(gyro, jumps):
    stream = Stream()
    for step in range(50):
        stream.send(yaw(25 * 0.02 * step), **sensors(gyro))
    assert stream.jumps == jumps


def test_things_that_share_a_topic_are_not_one_stream():
    stream = Stream()
    for step in range(50):
        stream.send(yaw(2 * (step % 2)), identity=step % 2, lag=step % 2)
    assert stream.state() == HEALTHY
    stream.send(yaw(3), identity=0)
    assert stream.state() == (Level.WARN, 'jump')


@pytest.mark.parametrize(
    ('covariance', 'words'),
    [
        ([0.0] * 9, ''),
        ([-1.0, *[math.nan] * 8], ''),
        ([1e-9, 0, 0, 0, 1e6, 0, 0, 0, 0], ''),
        ([4, 1.9, 0, 1.9, 1, 0, 0, 0, 1], ''),
        ([1, 0, 0, 0, math.nan, 0, 0, 0, 1], 'NaN'),
        ([1, 0, 0, 0, -0.5, 0, 0, 0, 1], 'negative variance'),
        ([1, 0.5, 0, 0, 1, 0, 0, 0, 1], 'not symmetric'),
        ([4, 2.1, 0, 2.1, 1, 0, 0, 0, 1], 'not positive semi-definite'),
        ([1, 0.9, -0.9, 0.9, 1, 0.9, -0.9, 0.9, 1], 'not positive semi-definite'),
    ],
)
def test_covariances(covariance, words):
    stream = Stream()
    stream.send(yaw(1), 3, covariance=covariance)
    findings = stream.report().findings
    assert [(f.kind, f.count, words in f.message) for f in findings] == [
        ('covariance', 3, True)
    ] * bool(words)


def test_a_yaw_in_z_is_one_finding_and_its_correction_makes_it_valid():
    for correction, state in ('none', (Level.WARN, 'yaw_in_z')), ('yaw_in_z', HEALTHY):
        stream = Stream(correction=correction)
        for step in range(60):
            stream.send((0, 0, 0.04 * step, 1))
        assert stream.state() == state and len(stream.report().findings) == (state != HEALTHY)
    assert stream.valid == 60
