import math

import pytest
from support.judging import Judged

from rot_convert.health.findings import Level
from rot_convert.health.mended import Continuity
from rot_convert.health.sample import NO_ORIENTATION, Sample, Witnesses
from rot_convert.health.settings import Settings
from rot_convert.so3.arguments.forms import XYZW


def yaw(angle, scale=1.0):
    return 0.0, 0.0, scale * math.sin(angle / 2), scale * math.cos(angle / 2)


def witnesses(gyro_z=0.0):
    return Witnesses((0.0, 0.0, gyro_z), (0.0, 0.0, 9.81))


class Stream(Judged):
    """A monitor with a 50 Hz clock."""

    def __init__(self, **settings):
        super().__init__(Settings(**settings))
        self.now, self.continuous = 100.0, Continuity()

    def send(self, q, count=1, *, lag=0.0, **fields):
        for _ in range(count):
            self.now += 0.02
            step = self.observe(self.now, Sample(XYZW, q, round((self.now - lag) * 1e9), **fields))
        return self.continuous(step.q) if step.q else None

    def state(self, later=0.0, **graph):
        finding = self.status(self.now + later, **graph)
        return finding.level, finding.kind


HEALTHY = Level.OK, 'ok'


def test_before_any_message():
    assert Stream().state(publishers=0) == (Level.WARN, 'no_publisher')
    assert Stream().state() == (Level.WARN, 'no_message')
    assert Stream().state(publishers=0, optional=True) == HEALTHY


def test_standing_still_is_healthy():
    stream = Stream()
    stream.send(yaw(0), 1000, imu=witnesses(0.03))
    assert stream.state() == HEALTHY
    figures = stream.figures(stream.now)
    assert (figures['valid'], figures['rate_hz'], figures['imu_check']) == (1000, 50, 'undecided')


def test_silence():
    stream = Stream(timeout=3)
    stream.send(yaw(1), 20)
    assert stream.state(2.9) == HEALTHY
    assert stream.state(3.1) == (Level.STALE, 'stopped')
    assert stream.state(999, latched=True) == stream.state(999, optional=True) == HEALTHY
    assert stream.figures(stream.now + 999)['rate_hz'] == 0


@pytest.mark.parametrize(
    ('sample', 'level', 'kind'),
    [
        ({'q': yaw(1, 1.01)}, Level.WARN, 'repaired'),
        ({'q': yaw(1, 2)}, Level.ERROR, 'not_unit'),
        ({'q': yaw(1, 0)}, Level.ERROR, 'zero'),
        ({'q': yaw(1, math.nan)}, Level.ERROR, 'not_finite'),
        ({'q': yaw(1), 'absent': NO_ORIENTATION}, Level.ERROR, 'no_orientation'),
        ({'q': yaw(2)}, Level.WARN, 'jump'),
        ({'q': yaw(1), 'lag': 0.5}, Level.WARN, 'stamps_backwards'),
    ],
)
def test_fault_holds_its_level_for_five_seconds(sample, level, kind):
    stream = Stream()
    stream.send(yaw(1), 10)
    assert (stream.send(**sample) is None) == (level == Level.ERROR)
    stream.send(yaw(1), 240)
    assert stream.state() == (level, kind)
    summary = stream.status(stream.now).summary
    assert '\n' not in summary and (':' in summary or ';' in summary)
    stream.send(yaw(1), 20)
    assert stream.state() == HEALTHY


def test_the_worst_fault_wins():
    stream = Stream()
    stream.send(yaw(1, 0))
    stream.send(yaw(1, 1.01))
    assert stream.state() == stream.state(3) == (Level.ERROR, 'zero')
    assert stream.figures(stream.now)['max_error'] == 1


@pytest.mark.parametrize(('speed', 'jumps'), [(9.9, 0), (10.1, 49)])
def test_jump_is_a_turn_faster_than_the_limit(speed, jumps):
    stream = Stream(max_angular_speed=10)
    for step in range(50):
        stream.send(yaw(speed * 0.02 * step))
    assert stream.jumps == jumps


def test_sign_flip_is_counted_and_hidden():
    stream = Stream()
    for step in range(200):
        assert stream.send(yaw(0.1 * step, (-1) ** (step // 10))) == pytest.approx(yaw(0.1 * step))
    assert (stream.sign_flips, stream.jumps, stream.state()) == (19, 0, HEALTHY)


def test_identity_while_the_gyro_turns():
    stream = Stream()
    stream.send(yaw(0), 100, imu=witnesses(0.5))
    stream.send(yaw(0), 500, imu=witnesses(0.0))
    assert stream.state() == (Level.WARN, 'identity')
    stream.send(yaw(0.001), imu=witnesses())
    assert stream.state() == HEALTHY


def test_a_clock_that_loops_excuses_the_stamps():
    stream = Stream()
    stream.send(yaw(1), 100)
    stream.now -= 2
    stream.send(yaw(3), 10)
    assert stream.state() == HEALTHY


@pytest.mark.parametrize(('gyro', 'jumps'), [(25, 0), (math.degrees(25), 0), (2, 49), (200, 49)])
def test_a_fast_turn_that_the_gyro_confirms_is_no_jump(gyro, jumps):
    stream = Stream()
    for step in range(50):
        stream.send(yaw(25 * 0.02 * step), imu=witnesses(gyro))
    assert stream.jumps == jumps


def test_things_that_share_a_topic_are_not_one_stream():
    stream = Stream()
    for step in range(50):
        stream.send(yaw(2 * (step % 2)), identity=step % 2, lag=step % 2)
    assert stream.state() == HEALTHY
    stream.send(yaw(3), identity=0)
    assert stream.state() == (Level.WARN, 'jump')
