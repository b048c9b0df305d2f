"""Faults of an orientation that no mapping of axes describes."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...so3.arguments.arrays import Array
from ...so3.conversions import matrix_from_euler, matrix_from_quaternion
from ...so3.formulas.algebra import DEGREES_PER_RADIAN
from ..corrections import Correction
from .units import MIN_TIME, STILL, is_steady
from .windows import Windows, directions, lengths, quantile

SETTLING = math.radians(0.25)  # per second; a filter that nears gravity faster is left to finish
GYRO_BIAS = 0.03  # rad/s that are not counted as the gyro's share of that
MIN_UPWARD_AT_REST, MIN_UPWARD_MOVING = 0.88, 0.45  # g: the cosines of 28 and of 63 degrees
ONE_G = 0.8, 1.25  # the size of an acceleration whose direction is taken for gravity's
# Degrees that are sent as radians, at rest.
MAX_REST_RATE = 5.0  # of the gyro, which may be in degrees per second
WANDERING = 0.8  # the net change of the tilt over its path: less is noise, more is a drift
ROAMING, MAX_ROAMING_STEP = 0.4, 0.2  # rad of path, and what one step may count for
DRIFT = 0.02  # rad; a tilt that has moved this far in one direction is still settling
SLIGHT = 2.0  # degrees; as radians, such a tilt has not wrapped round
MIN_MISS = 0.02  # rad that are always allowed between the tilt and its prediction
SLIGHT_MISS, WRAPPED_MISS = (0.2, 30.0), (0.5, 4.0)  # more: at most, and times the wander
PASSES, BETTER = 0.15, 0.25  # rad by which a roaming tilt passes it; its miss over that as sent
MIN_TILT = 0.1  # rad by which the tilt must be off, or must move, to show anything
FOLLOWS = 0.5  # rad within which the tilt follows gravity
# An orientation that outruns the gyro.
MIN_OUTRUNNING, MAX_BETWEEN = 15, 0.15  # windows, and the seconds between two of them
MAX_SHOWN_TURN, TIMES_57 = 2.0, (0.4, 2.0)  # rad in a window; the turn over 57 times the gyro's
GYRO_VARIES = 0.3  # rad/s about its mean, which no bias explains


class Tilt(NamedTuple):
    """How far the rotated acceleration is from up."""

    angle: float
    wrong: bool
    settling: bool


def tilt_of(windows: Windows, gravity: float, correction: Correction) -> Tilt:
    along = directions(windows.acceleration @ correction.acceleration.matrix.T)
    start, middle, end = (
        _angles(matrix_from_quaternion(np.transpose(correction.quaternion(q.T)))[:, 2], along)
        for q in (windows.start, windows.halfway, windows.end)
    )
    angle, sizes = quantile(middle), lengths(windows.acceleration) / gravity
    # A push along the ground leaves 1 g upward, however far it leans the acceleration.
    upward = quantile(sizes * np.cos(middle), 0.8)
    at_rest = is_steady(windows) and windows.angle.max() < STILL
    limit = MIN_UPWARD_AT_REST if at_rest else MIN_UPWARD_MOVING
    wrong = upward < limit and math.cos(angle) < limit and ONE_G[0] < quantile(sizes) < ONE_G[1]
    nearer = start - end  # by the orientation's own doing
    unexplained = nearer - np.minimum(
        lengths(windows.turn) - GYRO_BIAS * windows.duration, nearer
    ).clip(0)
    settling = (
        unexplained.sum() > SETTLING * windows.duration.sum() and quantile(nearer, 0.2) > 0.0
    )
    return Tilt(angle, wrong, bool(settling))


def degrees_as_radians_at_rest(windows: Windows, settled: bool) -> str:
    """Return the evidence that the tilt which gravity shows in degrees is sent in radians."""
    if (
        len(windows) < 2
        or not is_steady(windows)
        or quantile(lengths(windows.turn) / windows.duration) > MAX_REST_RATE
    ):
        return ''
    ups = matrix_from_quaternion(np.concatenate([windows.start, windows.end]))[:, 2]
    up, along = directions(ups.mean(axis=0)), directions(windows.acceleration.mean(axis=0))
    as_sent = float(_angles(up, np.array([along, -along])).min())  # in NED it points down
    # Some tilt fits by chance, unless the fit is close or the wander is 57 times a sensor's too.
    steps = np.diff(ups[: len(windows)], axis=0)
    wander = quantile(lengths(steps)) * (
        lengths(steps.sum(axis=0)) < WANDERING * lengths(steps).sum()
    )
    roaming = settled and lengths(steps).clip(max=MAX_ROAMING_STEP).sum() > ROAMING
    if not (wander or roaming) and lengths(steps.sum(axis=0)) > DRIFT:
        return ''  # it is on its way somewhere
    for x, y, z in along, -along:
        roll, pitch = np.degrees([math.atan2(y, z), math.atan2(-x, math.hypot(y, z))])
        expected = matrix_from_euler([roll, pitch, 0.0])[2]
        miss = float(_angles(up, expected))
        most, factor = SLIGHT_MISS if math.hypot(roll, pitch) < SLIGHT else WRAPPED_MISS
        allowed = MIN_MISS + min(most, factor * wander)
        passes = roaming and _angles(ups, expected).min() < PASSES
        if as_sent > MIN_TILT and (passes or miss < min(BETTER * as_sent, allowed)):
            return f'A tilt of {roll:.2f} and {pitch:.2f} degrees is sent as that many radians'
    return ''


def tumbles_alone(windows: Windows) -> bool:
    """Say whether the orientation tilts this way and that, and gravity does not follow."""
    ups = matrix_from_quaternion(windows.end)[:, 2]
    along = directions(windows.acceleration)
    tilting, shown = (quantile(lengths(np.diff(each, axis=0))) for each in (ups, along))
    return bool(along.any()) and tilting > max(MIN_TILT, 2.0 * shown)


def stays_off(windows: Windows) -> bool:
    ups = matrix_from_quaternion(windows.halfway)[:, 2]
    return quantile(_angles(ups, directions(windows.acceleration)), 0.8) > MIN_TILT


def tilts_with_gravity(windows: Windows) -> bool:
    ups = matrix_from_quaternion(windows.halfway)[:, 2]
    miss = quantile(_angles(ups, directions(windows.acceleration)))
    return (
        min(miss, math.pi - miss) < FOLLOWS
        and quantile(lengths(ups - ups.mean(axis=0))) > MIN_TILT
    )


def outrun(windows: Windows) -> tuple[float, float] | None:
    """Return the orientation's rate, and its ratio to the gyro's, if it outruns that for long.

    A filter that settles turns without the gyro too, but by half a turn at the most.
    """
    if len(windows) < MIN_OUTRUNNING or np.diff(windows.time).clip(max=1.0).sum() < MIN_TIME:
        return None
    rates = windows.angle / windows.duration
    close_together = quantile(np.diff(windows.time) - windows.duration[1:]) < MAX_BETWEEN
    if not close_together or rates[1:] @ np.diff(windows.time).clip(max=1.0) < 2.0 * math.pi:
        return None
    return quantile(rates), quantile(windows.angle / lengths(windows.turn))


def turns_by_degrees(windows: Windows) -> bool:
    """Say whether each turn is about 57 times the gyro's, as far as a half turn can show."""
    expected = np.minimum(DEGREES_PER_RADIAN * lengths(windows.turn), MAX_SHOWN_TURN)
    return TIMES_57[0] < quantile(windows.angle / expected) < TIMES_57[1]


def is_frozen(windows: Windows) -> bool:
    """Say whether the orientation never changes while the gyro starts and stops."""
    if len(windows) < 4 or not windows.oriented.all() or (windows.end != windows.start[0]).any():
        return False
    rates = windows.turn / windows.duration[:, None]
    return quantile(lengths(rates - rates.mean(axis=0))) > GYRO_VARIES


def _angles(a: Array, b: Array) -> Array:
    return np.arccos(np.clip((a * b).sum(axis=-1), -1.0, 1.0))
