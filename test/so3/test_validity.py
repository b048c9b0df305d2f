import math
import pickle

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from support.examples import close

import rot_convert as rc

TURN = Rotation.from_rotvec([0.3, -0.5, 0.9]).as_matrix()


@pytest.mark.parametrize(
    ('check', 'value', 'problem', 'words'),
    [
        (rc.check_quaternion, [0, 0, 0, 0], 'zero', 'all zero'),
        (rc.check_quaternion, [0, 0, 1, 1], 'not_unit', 'w was probably left at its default'),
        (rc.check_quaternion, [0, 0, 1.2, 1.6], 'not_unit', 'scaled by 2'),
        (rc.check_quaternion, [0, 0, 90, 1], 'not_unit', 'Euler angles'),
        (rc.check_quaternion, [0, 0, 1, 1.57], 'not_unit', 'an axis and an angle'),
        (rc.check_quaternion, [0, math.nan, 0, 1], 'not_finite', 'NaN'),
        (rc.check_matrix, TURN * [1, -1, 1], 'reflection', 'one axis is mirrored'),
        (rc.check_matrix, -1e-200 * TURN, 'reflection', 'mirrored'),
        (rc.check_matrix, 2 * TURN, 'not_orthonormal', 'scaled by 2'),
        (rc.check_matrix, TURN * [1, 2, 3], 'not_orthonormal', 'scaled by 1, 2 and 3'),
        (
            rc.check_matrix,
            [[1, 0.5, 0], [0, 1, 0], [0, 0, 1]],
            'not_orthonormal',
            'sheared by 0.5',
        ),
        (rc.check_matrix, TURN * [1, 1, 0], 'not_orthonormal', 'singular'),
        (rc.check_matrix, np.zeros((3, 3)), 'zero', 'all zero'),
        (rc.check_matrix, TURN * math.inf, 'not_finite', 'infinity'),
    ],
)
def test_refusal_names_its_cause(check, value, problem, words):
    for validity in check(value), check([value]):
        assert not validity
        assert (validity.status, validity.problem) == (rc.INVALID, problem)
        assert words in validity.message


def test_axis_angle():
    assert rc.check_axis_angle([0, 0, 0], 0).status == rc.VALID
    assert rc.check_axis_angle([0, 0, 0], 1e-300).problem == 'zero'
    assert rc.check_axis_angle([0, 0, 1], math.inf).problem == 'not_finite'
    assert 'degrees' in rc.check_axis_angle([0, 0, 1], 90).message
    assert not rc.check_axis_angle([0, 0, 1], 90, degrees=True).message


def test_error_and_status_follow_the_limits():
    scales = np.array([1.0009, 0.998, 1.049, 1.051])
    validity = rc.check_quaternion(np.outer(scales, [0, 0.6, 0, 0.8]))
    close(validity.error, abs(scales - 1))
    assert validity.status.tolist() == [rc.VALID, rc.REPAIRED, rc.REPAIRED, rc.INVALID]
    assert 'at index 3' in validity.message
    rounded = TURN.round(2)
    close(rc.check_matrix(rounded).error, abs(rounded.T @ rounded - np.eye(3)).max())
    assert rc.check_matrix(rounded).status == rc.REPAIRED
    assert rc.check_matrix(rounded, tolerance=0.1).status == rc.VALID
    assert rc.check_matrix(rounded, repair_limit=1e-3).status == rc.INVALID


def test_no_repair_limit_admits_a_reflection_or_zero():
    assert not rc.check_matrix(-TURN, repair_limit=math.inf)
    assert not rc.check_quaternion([0, 0, 0, 0], tolerance=1, repair_limit=math.inf)


@pytest.mark.parametrize('limit', [-1, math.nan, '1e-3', None])
def test_bad_limit(limit):
    with pytest.raises(ValueError, match='tolerance must be a number'):
        rc.matrix_from_quaternion([0.0, 0.0, 0.0, 1.0], tolerance=limit)


def test_batch_names_its_first_bad_index():
    q = np.tile([0.0, 0, 0, 1], (3, 20000, 1))
    q[1, 15000] = q[2, 5] = 0
    with pytest.raises(ValueError, match=r'at index \(1, 15000\).*all zero') as caught:
        rc.matrix_from_quaternion(q)
    copy = pickle.loads(pickle.dumps(caught.value))  # as between worker processes
    assert (copy.index, copy.validity.problem) == ((1, 15000), 'zero')
