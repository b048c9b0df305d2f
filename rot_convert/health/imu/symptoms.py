"""Faults of an orientation that no arrangement of axes describes."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...so3.arguments.arrays import Array
from ...so3.conversions import matrix_from_euler, matrix_from_quaternion
from ...so3.formulas.algebra import DEGREES_PER_RADIAN
from ..corrections import Correction
from .units import LEAST_TIME, is_steady
from .windows import Windows, directions, lengths, quantile

_SETTLING = math.radians(0.25)  # per second; a filter that nears gravity faster is left to finish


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
    limit = 0.88 if is_steady(windows) and windows.angle.max() < 0.05 else 0.45
    wrong = upward < limit and math.cos(angle) < limit and 0.8 < quantile(sizes) < 1.25
    nearer = start - end  # by the orientation's own doing
    unexplained = nearer - np.minimum(
        lengths(windows.turn) - 0.03 * windows.duration, nearer
    ).clip(0)
    settling = (
        unexplained.sum() > _SETTLING * windows.duration.sum() and quantile(nearer, 0.2) > 0.0
    )
    return Tilt(angle, wrong, bool(settling))


def degrees_as_radians_at_rest(windows: Windows, settled: bool) -> str:
    """Return the evidence that the tilt which gravity shows in degrees is sent in radians."""
    if (
        len(windows) < 2
        or not is_steady(windows)
        or quantile(lengths(windows.turn) / windows.duration) > 5.0
    ):
        return ''
    ups = matrix_from_quaternion(np.concatenate([windows.start, windows.end]))[:, 2]
    up, along = directions(ups.mean(axis=0)), directions(windows.acceleration.mean(axis=0))
    as_sent = float(_angles(up, np.array([along, -along])).min())  # in NED it points down
    # Some tilt fits by chance, unless the fit is close or the wander is 57 times a sensor's too.
    steps = np.diff(ups[: len(windows)], axis=0)
    wander = quantile(lengths(steps)) * (lengths(steps.sum(axis=0)) < 0.8 * lengths(steps).sum())
    roaming = settled and lengths(steps).clip(max=0.2).sum() > 0.4
    if not (wander or roaming) and lengths(steps.sum(axis=0)) > 0.02:
        return ''  # it is on its way somewhere
    for x, y, z in along, -along:
        roll, pitch = np.degrees([math.atan2(y, z), math.atan2(-x, math.hypot(y, z))])
        expected = matrix_from_euler([roll, pitch, 0.0])[2]
        miss = float(_angles(up, expected))
        slight = math.hypot(roll, pitch) < 2.0  # and so not wrapped round
        allowed = 0.02 + (min(0.2, 30.0 * wander) if slight else min(0.5, 4.0 * wander))
        passes = roaming and _angles(ups, expected).min() < 0.15
        if as_sent > 0.1 and (passes or miss < min(0.25 * as_sent, allowed)):
            return f'a tilt of {roll:.2f} and {pitch:.2f} degrees is sent as that many radians'
    return ''


def tumbles_alone(windows: Windows) -> bool:
    """Say whether the orientation tilts this way and that, and gravity does not follow."""
    ups = matrix_from_quaternion(windows.end)[:, 2]
    along = directions(windows.acceleration)
    tilting, shown = (quantile(lengths(np.diff(each, axis=0))) for each in (ups, along))
    return bool(along.any()) and tilting > max(0.1, 2.0 * shown)


def stays_off(windows: Windows) -> bool:
    ups = matrix_from_quaternion(windows.halfway)[:, 2]
    return quantile(_angles(ups, directions(windows.acceleration)), 0.8) > 0.1


def tilts_with_gravity(windows: Windows) -> bool:
    ups = matrix_from_quaternion(windows.halfway)[:, 2]
    miss = quantile(_angles(ups, directions(windows.acceleration)))
    return min(miss, math.pi - miss) < 0.5 and quantile(lengths(ups - ups.mean(axis=0))) > 0.1


def outrun(windows: Windows) -> tuple[float, float] | None:
    """Return the orientation's rate, and its ratio to the gyro's, if it outruns that for long.

    A filter that settles turns without the gyro too, but by half a turn at the most.
    """
    if len(windows) < 15 or np.diff(windows.time).clip(max=1.0).sum() < LEAST_TIME:
        return None
    rates = windows.angle / windows.duration
    close_together = quantile(np.diff(windows.time) - windows.duration[1:]) < 0.15
    if not close_together or rates[1:] @ np.diff(windows.time).clip(max=1.0) < 2.0 * math.pi:
        return None
    return quantile(rates), quantile(windows.angle / lengths(windows.turn))


def turns_by_degrees(windows: Windows) -> bool:
    """Say whether each turn is about 57 times the gyro's, as far as a half turn can show."""
    expected = np.minimum(DEGREES_PER_RADIAN * lengths(windows.turn), 2.0)
    return 0.4 < quantile(windows.angle / expected) < 2.0


def is_frozen(windows: Windows) -> bool:
    """Say whether the orientation keeps every digit while the gyro starts and stops."""
    if len(windows) < 4 or not windows.oriented.all() or (windows.end != windows.start[0]).any():
        return False
    rates = windows.turn / windows.duration[:, None]
    return quantile(lengths(rates - rates.mean(axis=0))) > 0.3


def _angles(a: Array, b: Array) -> Array:
    return np.arccos(np.clip((a * b).sum(axis=-1), -1.0, 1.0))
