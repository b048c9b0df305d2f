from collections import Counter

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from support.examples import close, imu_samples
from support.simulation import MISTAKES, MOTIONS, simulate

from rot_convert.health.findings import Level
from rot_convert.health.monitor import Monitor
from rot_convert.health.settings import Settings
from rot_convert.so3.forms import XYZW

MOVING = [motion for motion in MOTIONS if motion != 'still']


def judged(stamps, q, gyro, acceleration, correction='none'):
    monitor, zeros = Monitor(Settings(correction=correction)), np.zeros((len(q), 1))
    witnesses = np.hstack([zeros, gyro, zeros, acceleration, zeros]).tolist()
    monitor.outputs = [
        monitor.observe(100 + n / 50, (0, round(stamps[n] * 1e9)), XYZW, values, witnesses[n])
        for n, values in enumerate(q.tolist())
    ]
    return monitor


@pytest.fixture(scope='module')
def jackal(data):
    pytest.importorskip('rosbags')
    samples = imu_samples(data / 'jackal.bag', '/imu/data')
    return [np.array(column) for column in zip(*samples, strict=True)]


def test_jackal_never_has_a_fault(jackal):
    monitor = judged(*jackal)
    assert (monitor.imu_check, monitor.faults) == ('consistent', {})


@pytest.mark.parametrize('mistake', MISTAKES)
def test_mistake_in_jackal_is_named_and_mended(jackal, mistake):
    verdict, correction, spoil = MISTAKES[mistake]
    stream = jackal[0], *spoil(*jackal[1:])
    monitor = judged(*stream)
    assert (monitor.imu_check, list(monitor.faults)) == (verdict, [verdict])
    finding = monitor.status(monitor.last_time)
    assert finding.level == Level.WARN and 'residual' in finding.summary
    if correction:
        assert correction in finding.summary
        mended = judged(*stream, correction)
        assert (mended.imu_check, mended.faults) == ('consistent', {})
        close(*(Rotation.from_quat(q).as_matrix() for q in (mended.outputs, jackal[1])))


def test_no_clean_stream_in_a_thousand_raises_an_alarm():
    verdicts = Counter()
    for seed in range(1000):
        motion = [*MOTIONS][seed % 4]
        monitor = judged(*simulate(seed, motion))
        assert not monitor.faults, seed
        verdicts[motion == 'still', monitor.imu_check] += 1
    assert verdicts[True, 'undecided'] == 250
    assert verdicts[False, 'consistent'] > 700


@pytest.mark.parametrize('motion', MOVING)
@pytest.mark.parametrize('mistake', MISTAKES)
def test_mistake_in_simulated_motion_is_named_and_never_misnamed(mistake, motion):
    verdict, _, spoil = MISTAKES[mistake]
    named = 0
    for seed in range(20):
        stamps, *rest = simulate(seed, motion, gravity=True)
        monitor = judged(stamps, *spoil(*rest))
        assert set(monitor.faults) <= {verdict}, seed
        named += monitor.imu_check == verdict
    # Flat ground can hide a mistake: two readings may describe the same motion.
    assert named >= (17 if motion == 'ground' else 19)


@pytest.mark.parametrize('mistake', MISTAKES)
def test_a_still_sensor_is_never_accused(mistake):
    for seed in range(20):
        stamps, *rest = simulate(seed, 'still')
        monitor = judged(stamps, *MISTAKES[mistake][2](*rest))
        assert (monitor.imu_check, monitor.faults) == ('undecided', {})


def test_without_gravity_the_gyro_alone_speaks():
    stamps, *rest = simulate(1, 'hand', gravity=False)
    assert judged(stamps, *MISTAKES['inverse'][2](*rest)).imu_check == 'inverse'
    assert not judged(stamps, *MISTAKES['ned'][2](*rest)).faults


def test_nothing_fits():
    stamps, q, gyro, acceleration = simulate(1, 'hand')
    assert judged(stamps, q, gyro[:, [1, 2, 0]], acceleration).imu_check == 'inconsistent'


@pytest.mark.parametrize('missing', [0.0, np.nan, np.inf])
def test_absent_witnesses_decide_nothing(missing):
    stamps, q, gyro, acceleration = simulate(1, 'hand')
    absent = np.full_like(gyro, missing)
    assert judged(stamps, q, absent, absent).imu_check == 'undecided'
    assert judged(0 * stamps, q, gyro, acceleration).imu_check == 'undecided'
    assert judged(stamps, q, gyro, absent).imu_check == 'consistent'


def test_a_needless_correction_is_reported():
    monitor = judged(*simulate(1, 'hand', gravity=True), 'inverse')
    assert 'set correction to none' in monitor.status(monitor.last_time).summary
