"""What an Imu shows without turning, or without an orientation, and what is no fault."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from support.checking import checked
from support.simulation import MISTAKES, simulate

TIMES = 100 + np.arange(0, 12, 0.02)
UP = np.array([0, 0, 9.81])


def resting(rpy=(0, 0, 40), seed=0):
    rng, pose = np.random.default_rng(seed), Rotation.from_euler('xyz', rpy, degrees=True)
    noise = rng.normal(size=(3, len(TIMES), 3))
    q = (pose * Rotation.from_rotvec(2e-5 * noise[0])).as_quat()
    return TIMES, q, 0.003 * noise[1] + 0.005, pose.inv().apply(UP) + 0.02 * noise[2]


def as_radians(q):
    return Rotation.from_euler(
        'xyz', Rotation.from_quat(q).as_euler('xyz', degrees=True)
    ).as_quat()


@pytest.mark.parametrize(
    ('order', 'factor', 'kinds', 'words'),
    [
        ([0, 1, 2], -1, ['gravity'], 'points down'),
        ([2, 0, 1], 1, ['gravity'], 'points sideways'),
        ([0, 1, 2], 1 / 9.81, ['accel_g'], 'Set correction to accel_g'),
        ([0, 1, 2], -1 / 9.81, ['gravity', 'accel_g'], 'points down'),
        ([0, 1, 2], 100, ['inconsistent'], 'measures 981'),
    ],
)
def test_gravity_needs_no_motion(order, factor, kinds, words):
    *rest, force = resting()
    result = checked(*rest, factor * force[:, order])
    assert {*result.faults} == {*kinds} and words in result.faults[kinds[0]].message


def test_a_slow_imu_still_shows_its_gravity():
    stamps, q, gyro, force = (column[::50] for column in resting())
    result = checked(stamps, q, gyro, -force)
    assert result.imu_check == 'gravity' and '0.25 s apart' in result.imu_note


@pytest.mark.parametrize('mistake', MISTAKES)
def test_a_still_sensor_is_reported_only_for_what_shows(mistake):
    for seed in range(20):
        stamps, *rest = simulate(seed, 'still')
        result = checked(stamps, *MISTAKES[mistake][2](*rest))
        assert result.ever <= {'gravity', mistake} and result.imu_note, seed


@pytest.mark.parametrize('seconds', [0.5, 3, 10, 40])
@pytest.mark.parametrize('start', [60, 120, 179])
def test_a_filter_that_settles_is_no_fault(start, seconds):
    stamps, _, gyro, force = resting((start, 0, 0))
    roll = start * (1 - np.exp((100 - TIMES) / seconds))
    q = Rotation.from_euler('x', roll[:, None], degrees=True).as_quat()
    assert not checked(stamps, q, gyro, force).ever


@pytest.mark.parametrize('gravity', [0, 1])
@pytest.mark.parametrize('sideways', [1, 3, 6])
@pytest.mark.parametrize('rate', [0.05, 0.5])
def test_a_long_turn_is_no_fault(rate, sideways, gravity):
    stamps, _, gyro, force = resting()
    q = Rotation.from_euler('z', rate * TIMES[:, None]).as_quat()
    force += np.array([0, sideways, 0]) - (1 - gravity) * UP
    assert not checked(stamps, q, gyro + np.array([0, 0, rate]), force).ever


@pytest.mark.parametrize('rpy', [(0.22, -0.31, 40), (3, -4, 100), (179.5, 0.6, 0), (20, 10, 0)])
def test_degrees_as_radians_at_rest(rpy):
    stamps, q, gyro, force = resting(rpy)
    result = checked(stamps, as_radians(q), gyro, force)
    assert (result.imu_check, [*result.faults]) == ('euler_degrees', ['euler_degrees'])


@pytest.mark.parametrize(
    ('motion', 'unit'), [('hand', 1), ('flying', 1), ('ground', 1), ('hand', 180 / np.pi)]
)
def test_degrees_as_radians_in_motion_are_not_buried_under_jumps(motion, unit):
    for seed in range(10):
        stamps, q, gyro, force = simulate(seed, motion, gravity=True, level=True)
        result = checked(stamps, as_radians(q), gyro * unit, force)
        assert (result.imu_check, result.jumps) == ('euler_degrees', 0), seed
        assert 'in the driver' in result.faults['euler_degrees'].message


@pytest.mark.parametrize('motion', ['hand', 'flying', 'ground'])
@pytest.mark.parametrize('mistake', [None, 'gyro_degrees', 'accel_g'])
def test_units_show_without_an_orientation(mistake, motion):
    named = 0
    for seed in range(10):
        stamps, *rest = simulate(seed, motion, gravity=True)
        q, gyro, force = MISTAKES[mistake][2](*rest) if mistake else rest
        result = checked(stamps, 0 * q, gyro, force)
        assert result.ever <= {'zero', mistake} and 'no orientation' in result.imu_note
        named += result.imu_check == (mistake or 'undecided')
    assert named >= 8
