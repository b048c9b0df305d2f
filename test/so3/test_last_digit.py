"""Accuracy against 60-digit arithmetic."""

import math

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from support import exact
from support.examples import SEQUENCES

import rot_convert as rc

ULP = 2.0**-52


def worst(measure, actual, expected):
    return max(measure(a, e) for a, e in zip(actual, expected, strict=True))


@pytest.mark.parametrize('band', exact.BANDS)
def test_to_rotation_vector(each, band):
    vectors = exact.vectors(band, 200)
    for convert, reference in (
        (rc.rotation_vector_from_matrix, exact.matrix_of_vector),
        (rc.rotation_vector_from_quaternion, exact.quaternion_of_vector),
    ):
        results = each(convert, [exact.floats(reference(v)) for v in vectors])
        assert worst(exact.relative_miss, results, vectors) < 1e-15


@pytest.mark.parametrize('band', exact.BANDS)
def test_other_conversions(each, band):
    v = [exact.floats(vector) for vector in exact.vectors(band, 200)]
    matrices = [exact.matrix_of_vector(row.tolist()) for row in v]
    quaternions = [exact.quaternion_of_vector(row.tolist()) for row in v]
    m, q = [*map(exact.floats, matrices)], [*map(exact.floats, quaternions)]
    assert worst(exact.miss, each(rc.matrix_from_rotation_vector, v), matrices) < 5 * ULP
    assert worst(exact.miss, each(rc.matrix_from_quaternion, q), matrices) < 3 * ULP
    assert worst(exact.miss, each(rc.quaternion_from_rotation_vector, v), quaternions) < 3 * ULP
    assert worst(exact.miss, each(rc.quaternion_from_matrix, m), quaternions) < 3 * ULP


def test_a_tiny_turn_keeps_its_second_order_term(each):
    (m,) = each(rc.matrix_from_rotation_vector, [[3e-20, 4e-20, 0]])
    assert m[0, 1] == pytest.approx(6e-40, rel=1e-15, abs=0)


@pytest.mark.parametrize('decimals', [6, 4, 2])
def test_rounded_matrix_lands_on_its_nearest_rotation(each, decimals):
    rounded = Rotation.random(60, random_state=decimals).as_matrix().round(decimals)
    nearest = [exact.nearest_rotation(m) for m in rounded]
    results = rc.matrix_from_quaternion(each(rc.quaternion_from_matrix, rounded))
    assert worst(exact.miss, results, nearest) < 2e-15


@pytest.mark.parametrize('sequence', SEQUENCES)
def test_euler_rebuilds_at_any_distance_from_gimbal_lock(each, sequence):
    rng = np.random.default_rng(0)
    repeats = sequence[-1] == sequence[-3]
    locks = (0, exact.mp.pi) if repeats else (-exact.mp.pi / 2, exact.mp.pi / 2)
    distances = [0, *(sign * 10.0**-n for n in range(0, 19) for sign in (1, -1))]
    middles = [lock + distance for lock in locks for distance in distances]
    given = [(rng.uniform(-3, 3), middle, rng.uniform(-3, 3)) for middle in middles]
    matrices = [exact.matrix_of_euler(angles, sequence) for angles in given]
    angles = each(rc.euler_from_matrix, [*map(exact.floats, matrices)], sequence=sequence)
    rebuilt = [exact.matrix_of_euler(row, sequence) for row in angles.tolist()]
    assert worst(exact.miss, map(exact.floats, rebuilt), matrices) < 4e-15
    assert (
        worst(exact.miss, each(rc.matrix_from_euler, angles, sequence=sequence), rebuilt) < 3 * ULP
    )
    assert (abs(angles[:, ::2]) <= math.pi).all()
    assert (float(locks[0]) <= angles[:, 1]).all() and (angles[:, 1] <= float(locks[1])).all()
