"""Which readings of an IMU's data agree with its motion.

Any order and signs of a quaternion's fields, and any change of the world's or the body's axes,
turn q into L q R or L q* R. So there are two hypotheses, q and its inverse. Under each, the gyro's
turns must be the orientation's in some mapping of the axes, and the acceleration in some
mapping must point along one fixed axis of the world. The fit scores all of them.
"""

from __future__ import annotations

import itertools
import math
from typing import Any, NamedTuple

import numpy as np

from ...so3.alignment import align_vectors
from ...so3.arguments.arrays import Array
from ...so3.conversions import matrix_from_quaternion, rotation_vector_from_matrix
from ...so3.formulas.algebra import RADIANS_PER_DEGREE
from ...so3.operations import angle_between, rotate
from .windows import LAGS, NO_LAG, Windows, directions, lengths, quantile

# The 48 ways to order and sign three axes. The first leaves them as they are.
AXIS_MAPS = np.array(
    [
        np.eye(3)[[*order]] * np.array(signs)[:, None] + 0.0
        for order in itertools.permutations(range(3))
        for signs in itertools.product((1, -1), repeat=3)
    ]
)
HANDEDNESS = np.linalg.det(AXIS_MAPS).round()
UP, DOWN = 2, 5  # among a world's directions x, y, z, -x, -y, -z
# A residual is the miss between two turns, relative to the smaller. Healthy data leaves 0.01, or
# 0.16 against motion capture; a mistake leaves up to 2.
FITS = 0.45
FAILS = 0.5  # what must remain of it after noise and bias are allowed for
NOISE, BIAS = 0.03, 0.05  # that allowance, in rad and rad/s
DEGREES_RATIO = 7.5  # of the gyro's turn to the orientation's: the geometric mean of 1 and 57
MIN_SCALE = 0.02  # rad; a smaller turn does not magnify its miss
NEAR_BEST, NEAR_BEST_MARGIN = 1.5, 0.06  # a reading within this of the best one is not refuted
KEPT_SHARE = 0.8  # of the windows; the worst may be glitches
LAG_PENALTY, LAG_COST = 2.0, 0.1  # per second of lag: relative to the miss, and added to it
LAG_GAIN, LAG_MARGIN = 0.7, 0.01  # a lag must bring the miss under that share, less this
KNOCK = 4.0  # times the median acceleration; more is clipped
MIN_UPWARD = 0.6  # of the best reading's upward acceleration
COARSE_MISS = 0.5  # rad past the best reading's miss, which refutes one in any motion
FINE_FACTOR, FINE_MARGIN, SENSOR_MISS = 1.4, 0.03, 0.2  # the same where gravity moves in the body
FOLLOWS = 0.85  # the best miss over the acceleration's own spread, for that finer choice
MAX_FINE_LAG = 0.15  # s; a longer lag blurs the finer choice
SAME_SCALE = 0.7, 1.4  # of the gyro's turn to the orientation's
_FLAT = AXIS_MAPS.reshape(48, 9).T


class GyroFit(NamedTuple):
    """The arrays are indexed by hypothesis, then by the axis mapping of the gyro."""

    in_degrees: bool
    lag: float
    residual: Array
    possible: Any  # not refuted


class GravityFit(NamedTuple):
    """The arrays are indexed by hypothesis, the world's direction of up, and axis mapping."""

    upward: Array  # the mean, in the accelerometer's unit
    miss: Array  # the root mean square of the angle from up, nearly in radians
    possible: Any


def turns_of(windows: Windows) -> Array:
    """Return (2, n, 3): each window's turn in the body frame, under both hypotheses."""
    start, end = matrix_from_quaternion([windows.start, windows.end])
    back = start.transpose(0, 2, 1)
    return rotation_vector_from_matrix(np.array([back @ end, start @ end.transpose(0, 2, 1)]))


def fit_gyro(windows: Windows, lagged: Array) -> GyroFit:
    turns, angle = turns_of(windows), windows.angle
    in_degrees = quantile(lengths(windows.turn) / angle) > DEGREES_RATIO
    unit = RADIANS_PER_DEGREE if in_degrees else 1.0
    index = _lag(turns, unit * lagged)
    gyro, coning = unit * lagged[:, index], unit * unit * windows.coning
    # A cross product changes its sign in a mirror.
    whole = gyro + HANDEDNESS[:, None, None] * coning
    miss = lengths(turns[:, None] - whole @ AXIS_MAPS.transpose(0, 2, 1))
    scale = np.maximum(np.minimum(angle, lengths(gyro)), MIN_SCALE)
    allowance = (
        NOISE + BIAS * windows.duration + windows.integration_error / lengths(windows.turn) * angle
    )
    residual, excess = _typical(miss / scale), _typical(np.maximum(miss - allowance, 0) / scale)
    possible = excess <= min(FAILS, NEAR_BEST * residual.min() + NEAR_BEST_MARGIN)
    return GyroFit(in_degrees, float(LAGS[index]), residual, possible)


def _typical(values: Array) -> Array:
    """Return the root mean square without the worst windows."""
    kept = np.sort(values, axis=-1)[..., : math.ceil(KEPT_SHARE * values.shape[-1])]
    return lengths(kept) / math.sqrt(kept.shape[-1])


def _lag(turns: Array, lagged: Array) -> int:
    """Return the index of the lag at which the best axis mapping fits clearly best."""
    sizes = (turns[0] ** 2).sum(axis=1)
    weights = 1.0 / (sizes + (lagged[:, NO_LAG] ** 2).sum(axis=1))
    products = (turns * weights[:, None]).transpose(0, 2, 1)[:, None] @ lagged.transpose(1, 0, 2)
    agreement = (products.reshape(2, len(LAGS), 9) @ _FLAT).max(axis=(0, 2))
    squares = weights @ (sizes[:, None] + (lagged**2).sum(axis=2)) - 2.0 * agreement
    miss = np.sqrt(np.maximum(2.0 * squares / len(sizes), 0.0))
    # Motion that repeats itself fits at several lags, so a longer one must fit better.
    index = int((miss * (1.0 + LAG_PENALTY * abs(LAGS)) + LAG_COST * abs(LAGS)).argmin())
    return index if miss[index] < LAG_GAIN * miss[NO_LAG] - LAG_MARGIN else NO_LAG


def fit_gravity(windows: Windows, gyro: GyroFit) -> GravityFit:
    """Score the accelerometer under the hypotheses that the gyro has left."""
    hypotheses, middles = gyro.possible.any(axis=1), windows.time - 0.5 * windows.duration
    later = abs(middles - gyro.lag - middles[:, None]).argmin(axis=1) if gyro.lag else slice(None)
    matrices = matrix_from_quaternion(windows.halfway[later])
    axes = np.array([matrices, matrices.transpose(0, 2, 1)]).transpose(0, 2, 3, 1)
    along, sizes = directions(windows.acceleration), lengths(windows.acceleration)
    clipped = along * np.minimum(sizes, KNOCK * quantile(sizes))[:, None]
    upward, cosine = (
        np.concatenate([half, -half], axis=1) / len(windows)
        for half in ((axes @ vectors).reshape(2, 3, 9) @ _FLAT for vectors in (clipped, along))
    )
    miss = np.sqrt(np.maximum(2.0 - 2.0 * cosine, 0.0))
    best = miss[hypotheses].min()
    possible = (upward > MIN_UPWARD * upward[hypotheses].max()) & (miss < best + COARSE_MISS)
    # A steady push, as in a long turn or from a rotor, is as good as gravity to some wrong
    # reading. So a finer choice is made only by one that follows the acceleration as it moves.
    spread = math.sqrt(max(0.0, 1.0 - float(lengths(along.mean(axis=0))) ** 2))
    if best < FOLLOWS * spread and abs(gyro.lag) < MAX_FINE_LAG:
        possible &= miss < math.hypot(FINE_FACTOR * best + FINE_MARGIN, SENSOR_MISS)
    return GravityFit(upward, miss, possible)


def disagreement(windows: Windows, fit: GyroFit) -> str:
    """Describe a gyro that no mapping of its axes brings to agree, if that can be done."""
    turns, gyro = (
        turns_of(windows)[0],
        windows.turn * (RADIANS_PER_DEGREE if fit.in_degrees else 1.0),
    )
    scale = quantile(lengths(gyro) / windows.angle)
    if not SAME_SCALE[0] < scale < SAME_SCALE[1]:
        return f'The gyro turns {quantile(lengths(windows.turn) / windows.angle):.3g} times as far'
    mount = align_vectors(directions(gyro), directions(turns))
    if quantile(lengths(rotate(mount, gyro) - turns) / windows.angle) < 0.5 * FITS:
        angle = angle_between(mount, [0.0, 0.0, 0.0, 1.0], degrees=True)
        return f"The gyro's axes are turned by {angle:.0f} degrees"
    return ''
