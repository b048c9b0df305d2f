import math

import numpy as np
import pytest
from scipy.linalg import expm
from scipy.spatial.transform import Rotation
from support.examples import close

import rot_convert as rc

RANDOM = Rotation.random(40, random_state=3)
VECTORS, MATRICES = RANDOM.as_rotvec(), RANDOM.as_matrix()
SKEWS = np.cross(np.eye(3), VECTORS[:, None])


def test_skew_is_the_cross_product(each):
    skews = each(rc.skew_from_vector, VECTORS)
    close(skews @ [1, 2, 3], np.cross(VECTORS, [1, 2, 3]))
    close(each(rc.vector_from_skew, SKEWS), VECTORS, 0)
    close(each(rc.skew_from_vector, np.degrees(VECTORS), degrees=True, passive=True), -SKEWS)
    close(each(rc.vector_from_skew, -SKEWS, passive=True), VECTORS, 0)


def test_exp_is_the_power_series(each):
    series = sum(np.linalg.matrix_power(SKEWS, n) / float(math.factorial(n)) for n in range(35))
    close(each(rc.exp, SKEWS), series)
    close(each(rc.exp, SKEWS), [expm(skew) for skew in SKEWS])
    close(each(rc.log, MATRICES), SKEWS)


@pytest.mark.parametrize('passive', [False, True])
def test_generators_are_the_derivatives_at_zero(passive):
    ahead, behind = (
        rc.matrix_from_axis_angle(np.eye(3), h, passive=passive) for h in (1e-8, -1e-8)
    )
    close(rc.generators(passive=passive), (ahead - behind) / 2e-8)
    assert rc.generators(passive=passive)[2, 1, 0] == (-1 if passive else 1)


def test_axis_is_the_eigenvector_and_the_trace_gives_the_angle():
    for matrix in MATRICES:
        axis, angle = rc.axis_angle_from_matrix(matrix)
        values, vectors = np.linalg.eig(matrix)
        close(abs(vectors[:, abs(values - 1).argmin()].real @ axis), 1)
        close(1 + 2 * math.cos(angle), np.trace(matrix))


def test_exp_refuses_what_is_not_skew():
    with pytest.raises(rc.InvalidRotation, match='not skew-symmetric'):
        rc.exp(MATRICES[0])
