import itertools
import re
from collections import Counter

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from support.checking import agrees, checked, corrected
from support.examples import close, imu_samples
from support.simulation import MISTAKES, MOTIONS, simulate

from rot_convert.health.findings import Level

MOVING = [motion for motion in MOTIONS if motion != 'still']
ORDERS = [
    (list(order), np.array([*signs, 1]))
    for order in itertools.permutations(range(4))
    for signs in itertools.product((1, -1), repeat=3)
]
AXES = [
    (list(order), np.array(signs))
    for order in itertools.permutations(range(3))
    for signs in itertools.product((1, -1), repeat=3)
]
G = 9.80665


@pytest.fixture(scope='module')
def jackal(data):
    pytest.importorskip('rosbags')
    samples = imu_samples(data / 'jackal.bag', '/imu/data')
    return [np.array(column) for column in zip(*samples, strict=True)]


def test_jackal_never_has_a_fault(jackal):
    result = checked(*jackal)
    assert (result.imu_check, result.faults) == ('consistent', {})


@pytest.mark.parametrize('mistake', MISTAKES)
def test_mistake_in_jackal_is_named_and_corrected(jackal, mistake):
    verdict, correction, spoil = MISTAKES[mistake]
    stream = jackal[0], *spoil(*jackal[1:])
    result = checked(*stream)
    assert (result.imu_check, list(result.faults)) == (verdict, [verdict])
    finding = result.faults[verdict]
    assert finding.level == Level.WARN and finding.fix == correction
    assert mistake == 'accel_g' or finding.values['corrected_residual'] < 0.2
    if correction:
        assert correction in finding.message
        again = checked(*stream, correction)
        assert (again.imu_check, again.faults) == ('consistent', {})
        outputs = corrected(correction, *stream)[1]
        close(*(Rotation.from_quat(q).as_matrix() for q in (outputs, jackal[1])))


@pytest.mark.sweep
@pytest.mark.parametrize('first', range(0, 1000, 100))
def test_no_clean_stream_in_a_thousand_raises_an_alarm(first):
    verdicts = Counter()
    for seed in range(first, first + 100):
        motion = [*MOTIONS][seed % 4]
        result = checked(*simulate(seed, motion))
        assert not result.ever, seed
        assert result.imu_note or result.imu_check == 'consistent'
        verdicts[motion == 'still', result.imu_check] += 1
    assert verdicts[True, 'undecided'] == 25
    assert verdicts[False, 'consistent'] >= 65


@pytest.mark.sweep
@pytest.mark.parametrize('motion', MOVING)
@pytest.mark.parametrize('mistake', MISTAKES)
def test_mistake_in_simulated_motion_is_named_and_never_misnamed(mistake, motion):
    verdict, _, spoil = MISTAKES[mistake]
    named = 0
    for seed in range(20):
        stamps, *rest = simulate(seed, motion, gravity=True)
        result = checked(stamps, *spoil(*rest))
        assert set(result.faults) <= {verdict, 'gravity'} or 'several' in result.imu_note, seed
        named += result.imu_check == verdict
    # Flat ground can hide a mistake: two readings may describe the same motion.
    assert named >= (16 if motion == 'ground' or mistake == 'accel_g' else 19)


@pytest.mark.sweep
@pytest.mark.parametrize('first', range(0, 192, 24))
def test_every_order_of_a_hand_held_quaternion_is_corrected(first):
    for seed, (order, signs) in [*enumerate(ORDERS)][first : first + 24]:
        stamps, q, *sensors = simulate(seed, 'hand', gravity=True)
        stream = stamps, q[:, order] * signs, *sensors
        assert agrees(*corrected(checked(*stream).correction, *stream)), seed


@pytest.mark.sweep
@pytest.mark.parametrize('first', range(0, 192, 24))
def test_every_order_of_a_real_quaternion_is_corrected(data, first):
    pytest.importorskip('rosbags')
    samples = imu_samples(data / 'real' / 'x-imu_as_logged.db3', '/imu')[::2]
    stamps, q, *sensors = map(np.array, zip(*samples, strict=True))
    for order, signs in ORDERS[first : first + 24]:
        stream = stamps, q[:, order] * signs, *sensors
        assert agrees(*corrected(checked(*stream).correction, *stream)), (order, signs)


@pytest.mark.sweep
@pytest.mark.parametrize('first', range(0, 192, 48))
def test_on_the_ground_a_wrong_correction_comes_with_its_doubt(first):
    for seed, (order, signs) in [*enumerate(ORDERS)][first : first + 48]:
        stamps, q, *sensors = simulate(seed, 'ground', gravity=True)
        stream = stamps, q[:, order] * signs, *sensors
        result = checked(*stream)
        _, *hand = simulate(seed, 'hand', gravity=True)  # motion that shows every axis
        if not agrees(*corrected(result.correction, _, hand[0][:, order] * signs, *hand[1:])):
            assert 'each of its three axes' in result.imu_note, seed
            if result.correction != 'none':
                assert 'one of several' in result.message


@pytest.mark.sweep
@pytest.mark.parametrize('sensor', ['gyro', 'accelerometer', 'both'])
def test_any_axes_of_the_sensors_are_corrected(sensor):
    for seed, (order, signs) in enumerate(AXES):
        stamps, q, gyro, force = simulate(seed, 'hand', 20, gravity=True)
        if sensor != 'accelerometer':
            gyro = gyro[:, order] * signs
        if sensor != 'gyro':
            force = force[:, order] * signs
        result = checked(stamps, q, gyro, force)
        assert agrees(*corrected(result.correction, stamps, q, gyro, force)), seed


def test_several_mistakes_get_a_finding_each_and_one_correction():
    stamps, q, gyro, force = simulate(3, 'hand', gravity=True)
    q, _, _ = MISTAKES['inverse'][2](*MISTAKES['ned'][2](q, gyro, force))
    stream = stamps, q, np.degrees(gyro) * [1, -1, 1], force / G
    result = checked(*stream)
    assert set(result.faults) == {'inverse', 'ned', 'axes', 'gyro_degrees', 'accel_g'}
    assert all(result.correction in fault.message for fault in result.faults.values())
    assert agrees(*corrected(result.correction, *stream))
    again = checked(*stream, result.correction)
    assert (again.imu_check, again.ever, again.correction) == (
        'consistent',
        set(),
        result.correction,
    )
    assert 'inverse' not in checked(*stream, 'inverse').faults


@pytest.mark.parametrize('lag', [-0.2, 0.1, 0.3, 0.6])
@pytest.mark.parametrize('mistake', [None, 'inverse'])
def test_a_lag_is_reported_and_passes_for_nothing_else(lag, mistake):
    for seed in range(8):
        stamps, *rest = simulate(seed, 'hand', gravity=True, lag=lag)
        result = checked(stamps, *(MISTAKES[mistake][2](*rest) if mistake else rest))
        assert result.imu_check == (mistake or 'consistent') and len(result.faults) == bool(
            mistake
        )
        shown = float(re.search(r'lags the \w+ by (\S+)', result.imu_note)[1])
        assert abs(shown - abs(lag)) < 0.04 and ('orientation lags' in result.imu_note) == (
            lag > 0
        )


def test_without_gravity_the_gyro_alone_speaks():
    stamps, *rest = simulate(1, 'hand', gravity=False)
    assert checked(stamps, *MISTAKES['inverse'][2](*rest)).imu_check == 'inverse'
    assert not checked(stamps, *MISTAKES['ned'][2](*rest)).faults


@pytest.mark.parametrize(
    ('spoil', 'words'),
    [
        (lambda gyro: 2 * gyro, r'turns [12]\S* times as far'),
        (np.radians, 'converted to radians twice'),
        (Rotation.from_euler('z', 45, degrees=True).apply, 'turned by 4[3-7] degrees'),
    ],
)
def test_nothing_fits(spoil, words):
    stamps, q, gyro, acceleration = simulate(1, 'hand')
    result = checked(stamps, q, spoil(gyro), acceleration)
    assert result.imu_check == 'inconsistent'
    assert re.search(words, result.faults['inconsistent'].message)


def test_a_frozen_orientation():
    stamps, q, gyro, acceleration = simulate(1, 'hand')
    result = checked(stamps, np.tile(q[0], (len(q), 1)), gyro, acceleration)
    assert 'never changes' in result.faults['inconsistent'].message


@pytest.mark.parametrize('missing', [0.0, np.nan, np.inf])
def test_absent_sensors_decide_nothing(missing):
    stamps, q, gyro, _ = simulate(1, 'hand')
    absent = np.full_like(gyro, missing)
    result = checked(stamps, q, absent, absent)
    assert result.imu_check == 'undecided' and 'gyro is absent' in result.imu_note
    result = checked(stamps, q, gyro, absent)
    assert result.imu_check == 'consistent' and 'no gravity' in result.imu_note


@pytest.mark.parametrize('needless', ['inverse', 'ned_to_enu', 'gyro_degrees', 'accel_g'])
def test_a_needless_correction_is_reported(needless):
    result = checked(*simulate(1, 'hand', gravity=True), needless)
    assert 'Set correction to none' in result.message


@pytest.mark.sweep
@pytest.mark.parametrize('motion', ['hand', 'still'])
def test_ned_is_right_in_a_frame_that_says_so(motion):
    stamps, *rest = simulate(2, motion, gravity=True)
    stream = stamps, *MISTAKES['ned_frd'][2](*rest)
    assert checked(*stream).faults and not checked(*stream, frame='imu_link_ned').ever
