"""Textbook formulas in 60-digit arithmetic: the reference for the last digit."""

import mpmath
import numpy as np

mp = mpmath.mp.clone()
mp.dps = 60

# name: the angles, from a uniform number in [0, 1)
BANDS = {
    '1e-30 to 0.01 rad': lambda u: mp.mpf(10) ** (-30 + 28 * u),
    '0.01 to 3.13 rad': lambda u: mp.mpf(0.01 + 3.12 * u),
    'within 0.01 of pi': lambda u: mp.pi - mp.mpf(10) ** (-14 + 12 * u),
}


def floats(value):
    array = np.array(value.tolist(), dtype=float)
    return array[:, 0] if array.shape[1] == 1 else array


def vectors(band, count, seed=0):
    """Return exact rotation vectors with random axes."""
    rng = np.random.default_rng(seed)
    axes = (mp.matrix(rng.normal(size=3).tolist()) for _ in range(count))
    return [axis / mp.norm(axis) * BANDS[band](rng.random()) for axis in axes]


def matrix_of_vector(v):
    v = mp.matrix(list(v))
    angle = mp.norm(v)
    x, y, z = v / angle
    k = mp.matrix([[0, -z, y], [z, 0, -x], [-y, x, 0]])
    return mp.eye(3) + mp.sin(angle) * k + 2 * mp.sin(angle / 2) ** 2 * k * k


def quaternion_of_vector(v):
    v = mp.matrix(list(v))
    angle = mp.norm(v)
    return mp.matrix([*(v / angle * mp.sin(angle / 2)), mp.cos(angle / 2)])


def matrix_of_euler(angles, sequence):
    kind, axes = sequence.split()
    result = mp.eye(3)
    for axis, angle in zip(axes, angles, strict=True):
        if angle:
            turn = matrix_of_vector([mp.mpf(angle) * (name == axis) for name in 'xyz'])
            result = result * turn if kind == 'intrinsic' else turn * result
    return result


def nearest_rotation(matrix):
    """Newton's iteration for the polar factor."""
    x = mp.matrix(np.asarray(matrix).tolist())
    while mp.norm(x.T * x - mp.eye(3)) > 1e-40:
        x = (x + mp.inverse(x).T) / 2
    return x


def miss(actual, exact):
    """Return the largest difference of an entry."""
    pairs = zip(np.ravel(actual).tolist(), exact, strict=True)
    return float(max(abs(a - b) for a, b in pairs))


def relative_miss(actual, exact):
    return float(mp.norm(mp.matrix(np.asarray(actual).tolist()) - exact) / mp.norm(exact))
