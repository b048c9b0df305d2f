"""The units of the accelerometer and the gyro."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...so3.arguments.arrays import Array
from ...so3.conversions import matrix_from_quaternion
from ..corrections import GRAVITY
from .fit import UP, GravityFit, GyroFit
from .windows import Windows, directions, lengths, quantile

MIN_TIME = 1.9  # s of evidence for anything
STEADY = 0.04  # the change of the acceleration, relative to its mean, of a sensor at rest
STILL = 0.05  # rad in a window
VERTICAL = 0.9  # the cosine within which two directions count as one
FIXED = 0.98  # the share of an acceleration along one axis of the world, if it is gravity alone
IN_SI = 0.85, 1.25  # gravity at rest, relative to 9.81, with an uncalibrated sensor's error
# An acceleration without gravity can measure 1 m/s^2 too. So the less the motion shows, the
# nearer to 1 the size must be, and the longer and the steadier it must stay there.
G_AT_REST, G_AT_REST_TIME = (0.88, 1.12), 9.0  # s, where it is not vertical
G_UNORIENTED, G_UNORIENTED_SPREAD = (0.85, 1.2), 0.4
G_LEVEL, G_LEVEL_SPREAD, G_LEVEL_TIME = (0.92, 1.08), 0.1, 6.0
G_MOVING, G_MOVING_TIME, G_MOVING_SIZE = (0.85, 1.15), 4.0, 1.2  # upward; s; size over upward
G_TUMBLING_SPREAD, G_UPRIGHT_SPREAD, G_UPRIGHT = 0.45, 0.15, 0.8
# In brisk motion the size says nothing. But a mean of 1 upward in each third of this many seconds
# would, without gravity, be a climb that gains speed for all that time.
G_BRISK, G_BRISK_TIME, G_BRISK_SIDEWAYS = (0.75, 1.25), 7.5, 0.35
SI_MOVING, SI_SIZE, SI_SPREAD = 0.7, 0.75, 1.5  # upward and size, relative to 9.81; spread
ODD_AT_REST, ODD_VERTICAL, ODD_MOVING, ODD_SPREAD = 2.0 * GRAVITY, 2.5, 8.0 * GRAVITY, 0.5
# The gyro is in degrees if it claims, in rad/s, rotation that nothing else shows.
BRISK_RATE, SAME_TURN, AGREEING = 0.5, 0.3, 0.7  # rad/s; relative miss; share of the windows
ONLY_GRAVITY, UNSHOWN = 0.15, 0.1  # relative miss of its size; share of the gyro's turn
# A multirotor tilts without its acceleration showing it, but not fast or far for long.
MAX_HIDDEN_TILT, MAX_HIDDEN_SPIN = (4.0, 8.0), (12.0, 30.0)  # rad/s, and times the shown rate
MAX_NET_TILT, MAX_BIAS = 3.0, 0.6  # rad, and rad/s


def is_steady(windows: Windows) -> bool:
    """Say whether the acceleration keeps its size and its direction in the body."""
    mean = windows.acceleration.mean(axis=0)
    return bool(quantile(lengths(windows.acceleration - mean), 0.8) < STEADY * lengths(mean))


def size_of_gravity(windows: Windows) -> float:
    """Return what gravity measures: GRAVITY, 1, some other figure, or 0 if it does not show."""
    sizes, seconds = lengths(windows.acceleration), windows.duration.sum()
    size = quantile(sizes)
    if seconds < MIN_TIME or not size:
        return 0.0
    spread, oriented = _spread(sizes), bool(windows.oriented.all())
    still = len(windows) > 1 and windows.angle.max() < STILL and is_steady(windows)
    if still and not _within(size / GRAVITY, IN_SI):
        vertical = _is_vertical(windows, size)
        if _within(size, G_AT_REST) and (vertical or not oriented or seconds > G_AT_REST_TIME):
            return 1.0
        odd = size > ODD_AT_REST or (size > ODD_VERTICAL and vertical and len(windows) > 4)
        return size if odd else 0.0
    if size > ODD_MOVING and spread < ODD_SPREAD:
        return size
    if size > SI_SIZE * GRAVITY and spread < SI_SPREAD:
        return GRAVITY
    if not oriented:  # and so nothing can have removed gravity
        return float(_within(size, G_UNORIENTED) and spread < G_UNORIENTED_SPREAD)
    level = seconds > G_LEVEL_TIME and _within(size, G_LEVEL) and spread < G_LEVEL_SPREAD
    # Some worlds have y up. A push without gravity would turn with the body instead.
    upright = level and not is_steady(windows) and abs(_in_world(windows)).max() > FIXED * size
    return float(upright or (level and _is_vertical(windows, size)))


def size_in_motion(moving: Windows, gyro: GyroFit, gravity: GravityFit) -> float:
    """Return 1 or GRAVITY if the best reading of the accelerometer shows that much upward."""
    sizes, seconds = lengths(moving.acceleration), np.ptp(moving.time)
    upward = gravity.upward[gyro.possible.any(axis=1)].max()
    if upward > SI_MOVING * GRAVITY:
        return GRAVITY
    if seconds > G_BRISK_TIME and _is_brisk_in_g(moving, gyro):
        return 1.0
    plausible = _within(upward, G_MOVING) and quantile(sizes) < G_MOVING_SIZE * upward
    if not plausible or seconds <= G_MOVING_TIME:
        return 0.0
    if lengths(moving.acceleration.mean(axis=0)) < VERTICAL * sizes.mean():
        return float(_spread(sizes) < G_TUMBLING_SPREAD)
    # In a long turn, an acceleration without gravity is steady too, but across the turn.
    along_turn = abs((directions(moving.turn) * directions(moving.acceleration)).sum(axis=1))
    vertical = quantile(along_turn) > VERTICAL or abs(gravity.upward[0, UP, 0]) > G_UPRIGHT
    return float(vertical and _spread(sizes) < G_UPRIGHT_SPREAD)


def gyro_must_be_degrees(windows: Windows, gravity: float) -> bool:
    """Say whether the gyro claims turns that the other two would have shown, and do not."""
    brisk = (windows.oriented > 0) & (windows.angle > BRISK_RATE * windows.duration)
    factor = np.radians(lengths(windows.turn)[brisk]) / windows.angle[brisk]
    if (abs(factor - 1.0) < SAME_TURN).sum() >= max(3, AGREEING * len(factor)):
        return True
    if not gravity and windows.oriented.all() and is_steady(windows):
        gravity = quantile(lengths(windows.acceleration))  # the orientation shows enough
    if len(windows) < 2 or not 0.0 < gravity <= GRAVITY:
        return False
    along, rates = directions(windows.acceleration), windows.turn / windows.duration[:, None]
    tilting = np.cross(rates, along)
    shown = lengths(np.gradient(along, axis=0)) / windows.duration
    unshown = abs(lengths(windows.acceleration) / gravity - 1.0) < ONLY_GRAVITY
    unshown &= windows.angle < UNSHOWN * lengths(windows.turn)
    fast = lengths(tilting) > MAX_HIDDEN_TILT[0] + MAX_HIDDEN_TILT[1] * shown
    fast |= lengths(rates) > MAX_HIDDEN_SPIN[0] + MAX_HIDDEN_SPIN[1] * shown
    net = lengths((tilting * windows.duration[:, None]).sum(axis=0))
    biased = net > max(MAX_NET_TILT, MAX_BIAS * windows.duration.sum()) and unshown.all()
    return bool(
        (biased and is_steady(windows)) or windows.duration[fast & unshown].sum() >= MIN_TIME
    )


def _is_brisk_in_g(moving: Windows, gyro: GyroFit) -> bool:
    hypothesis = int(gyro.residual[:, 0].argmin())
    if not gyro.possible[hypothesis, 0]:
        return False
    matrices = matrix_from_quaternion(moving.halfway, passive=bool(hypothesis))
    in_world = (matrices @ moving.acceleration[..., None])[..., 0]
    means = np.array([part.mean(axis=0) for part in np.array_split(in_world, 3)])
    mean = means.mean(axis=0)
    axis = int(abs(mean).argmax())
    sideways = lengths(np.delete(mean, axis))
    steady = all(_within(value, G_BRISK) for value in means[:, axis] * np.sign(mean[axis]))
    return bool(steady and sideways < G_BRISK_SIDEWAYS)


def _is_vertical(windows: Windows, size: float) -> bool:
    return bool(abs(_in_world(windows)[UP]) > VERTICAL * size)


def _in_world(windows: Windows) -> Array:
    in_world = matrix_from_quaternion(windows.halfway) @ windows.acceleration[..., None]
    return in_world[..., 0].mean(axis=0)


def _spread(sizes: Array) -> float:
    """Return the range of the middle three fifths, relative to the median."""
    return (quantile(sizes, 0.8) - quantile(sizes, 0.2)) / quantile(sizes)


def _within(value: Any, bounds: tuple[float, float]) -> bool:
    return bool(bounds[0] < value < bounds[1])
