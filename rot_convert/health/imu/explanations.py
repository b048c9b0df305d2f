"""From the readings that fit to the simplest mistake that a driver could have made.

The gyro and the accelerometer cannot see a heading, nor a turn of all three of them together.
So several corrections give each reading, and the one with the fewest, commonest steps is named.
"""

from __future__ import annotations

import itertools
from functools import cache, lru_cache
from typing import Any, NamedTuple

import numpy as np

from ...so3.arguments.arrays import Array
from ...so3.conversions import matrix_from_quaternion
from ...so3.formulas.algebra import product
from ..corrections import holdings, parse_correction
from .fit import AXIS_MAPS, DOWN, UP, GravityFit, GyroFit

_RELEASED = {'x_y_z_w': '', '-x_-y_-z_w': 'inverse', 'w_x_y_z': 'wxyz', 'y_z_w_x': 'yzwx'}
# What each step counts for: released names are the common mistakes, and cost least.
_COSTS = {'': 0.0, 'inverse': 1.0, 'wxyz': 1.0, 'yzwx': 1.05, 'ned_to_enu': 1.0}
_ANY_ORDER, _ONE_SENSOR, _BOTH_SENSORS = 1.6, 1.75, 1.8
_MISFIT = 0.3  # the cost of a residual of 1, so that of equally simple ones the closer fit wins
_CHANGE, _SIGN = 1e-3, 1e-4  # tie-breakers: for each entry that changes, and each minus sign
# Any unit quaternions without a symmetry will do. numpy.random would cost megabytes.
_PROBES = np.array([[1, 2, 4, 10], [8, -2, 7, 2], [-6, 9, 2, 0]]) / 11
_CHANGES = (np.eye(3) != AXIS_MAPS).sum(axis=(1, 2))


class Signature(NamedTuple):
    """All that the sensors can see of a correction: its indices in the arrays of the fits."""

    hypothesis: int
    up: int
    gyro: int
    acceleration: int


class _Orders(NamedTuple):
    """The 192 orders and signs of a quaternion, and then each with a change from NED."""

    steps: list[tuple[str, ...]]
    cost: Array
    hypothesis: Any
    up: Any
    arranged: Any  # for each, and each axis mapping of a sensor, its index in the fits


@lru_cache(maxsize=256)
def signature_of(text: str) -> Signature:
    correction = parse_correction(text)
    hypothesis, up, body = _split(np.array([correction.quaternion(q) for q in np.eye(4)]).T[None])
    sensors = np.sign([correction.gyro.matrix, correction.acceleration.matrix])
    return Signature(int(hypothesis[0]), int(up[0]), *_index(body @ sensors).tolist())


def simplest(
    gyro: GyroFit, gravity: GravityFit | None, ned_is_right: bool
) -> tuple[str, ...] | None:
    """Return the steps on axes of the simplest explanation that fits, if there is one."""
    orders = _orders()
    hypothesis, arranged = orders.hypothesis[:, None], orders.arranged
    gyro_cost = np.where(gyro.possible, _MISFIT * gyro.residual, np.inf)[hypothesis, arranged]
    accel_cost = np.zeros_like(gyro_cost)
    if gravity:
        costs = np.where(gravity.possible, _MISFIT * gravity.miss, np.inf)
        accel_cost = costs[hypothesis, orders.up[:, None], arranged]
    apart, together = (
        (_CHANGES > 0) * c + _CHANGE * _CHANGES for c in (_ONE_SENSOR, _BOTH_SENSORS)
    )
    choices = gyro_cost + apart, accel_cost + apart, gyro_cost + accel_cost + together
    for_gyro, for_accel, for_both = (choice.min(axis=1) for choice in choices)
    total = orders.cost + np.minimum(for_gyro + for_accel, for_both)
    if ned_is_right:
        total[len(total) // 2 :] -= _COSTS['ned_to_enu']
    n = total.argmin()
    if total[n] == np.inf:
        return None
    pair = choices[2:] * 2 if for_both[n] < for_gyro[n] + for_accel[n] else choices[:2]
    return orders.steps[n] + tuple(
        '_'.join([sensor, *holdings(AXIS_MAPS[place])])
        for sensor, choice in zip(('gyro', 'accel'), pair, strict=True)
        if (place := choice[n].argmin())
    )


def in_released_names(steps: tuple[str, ...]) -> tuple[str, ...]:
    """Return two familiar steps in place of an order that the sensors cannot tell from them."""
    for name in filter(None, _RELEASED.values()):
        if (
            steps
            and steps[0].startswith('quat')
            and signature_of(steps[0]) == signature_of(f'{name}+ned_to_enu')
        ):
            return name, 'ned_to_enu', *steps[1:]
    return steps


def leaving_the_heading(steps: tuple[str, ...]) -> tuple[str, ...]:
    """Map the sensors' axes in place of an order that looks the same but turns the world too."""
    if len(steps) == 1 and (axes := '_'.join(sensor_axes(steps[0]))) and moves_heading(steps[0]):
        return f'gyro_{axes}', f'accel_{axes}'
    return steps


def sensor_axes(step: str) -> list[str]:
    """Return the axes of both sensors that look the same as this order of the quaternion."""
    signature = signature_of(step)
    alike = step.startswith('quat') and not signature.hypothesis and signature.up == UP
    return holdings(AXIS_MAPS[signature.gyro]) if alike else []


def moves_heading(step: str) -> bool:
    """Say whether a step does more than rename the body's axes."""
    corrected = parse_correction(step).quaternion
    renamed = product(_PROBES[0], corrected((0.0, 0.0, 0.0, 1.0)))
    return not np.isclose(abs(np.dot(renamed, corrected(_PROBES[0]))), 1.0)


@cache
def _orders() -> _Orders:
    matrices = np.array(
        [
            np.eye(4)[[*order]] * np.array([*signs, 1])[:, None]
            for order in itertools.permutations(range(4))
            for signs in itertools.product((1, -1), repeat=3)
        ]
    )
    names = ['_'.join(holdings(matrix)) for matrix in matrices]
    names = [_RELEASED.get(name, f'quat_{name}') for name in names]
    changes = (_CHANGE * (matrices != np.eye(4)) + _SIGN * (matrices < 0)).sum(axis=(1, 2))
    cost = np.array([_COSTS.get(name, _ANY_ORDER) for name in names]) + changes
    hypothesis, up, body = _split(matrices)
    steps = [(name,) if name else () for name in names]
    return _Orders(
        steps + [(*each, 'ned_to_enu') for each in steps],
        np.concatenate([cost, cost + _COSTS['ned_to_enu']]),
        np.tile(hypothesis, 2),
        np.concatenate([up, (up + DOWN - UP) % 6]),
        np.tile(_index(body[:, None] @ AXIS_MAPS), (2, 1)),
    )


def _split(maps: Array) -> tuple[Any, Any, Array]:
    """Write each linear map of quaternions as L q R or L q* R: return which, L's up, and R."""
    hypothesis = (np.linalg.det(maps) < 0).astype(int)
    sent = matrix_from_quaternion(_PROBES)
    sent = np.array([sent, sent.transpose(0, 2, 1)])[hypothesis]
    meant = matrix_from_quaternion(_PROBES @ maps.transpose(0, 2, 1))
    # L is an axis mapping, and the right one makes R the same for every probe.
    rights = sent[:, None].swapaxes(-1, -2) @ AXIS_MAPS[:, None].swapaxes(-1, -2) @ meant[:, None]
    spread = rights.std(axis=2).sum(axis=(2, 3)) + (np.linalg.det(AXIS_MAPS) < 0)
    left = spread.argmin(axis=1)
    row = AXIS_MAPS[left, 2]
    up = abs(row).argmax(axis=1) + 3 * (row.sum(axis=1) < 0)
    return hypothesis, up, rights[np.arange(len(maps)), left, 0].round()


def _index(matrices: Array) -> Any:
    return (matrices.reshape(*matrices.shape[:-2], 9) @ AXIS_MAPS.reshape(48, 9).T).argmax(-1)
