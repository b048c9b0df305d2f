"""The corrections for convention mistakes. A correction is steps joined by +, applied in turn."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import Any, NamedTuple

import numpy as np

from ..so3.arguments.arrays import Array
from ..so3.arguments.forms import XYZW, Form
from ..so3.conversions import matrix_from_euler
from ..so3.formulas.algebra import RADIANS_PER_DEGREE, conjugate, product
from ..so3.formulas.backends import Floats, Numbers
from ..so3.frames import axes_change, frame_change
from ..so3.validity import quoted

GRAVITY = 9.80665
FROM_NED = 'ned_to_enu', 'ned_frd_to_enu_flu'
MAX_STEPS = 16
SPELLING = (
    'none, or steps joined by +: inverse, wxyz, yzwx, yaw_in_z, ned_to_enu, ned_frd_to_enu_flu, '
    'gyro_degrees, accel_g, twist_in_world, linear_twist_in_world, twist_sign, twist_degrees, '
    'mirrored, heading_mirrored, an offset as in add_heading_-90deg and add_time_0.25s, or what '
    'the fields hold, as in quat_x_-y_-z_w, gyro_y_x_-z and accel_-x_-y_-z'
)
_ENU_FROM_NED = XYZW.from_quaternion(frame_change('world', 'ned', 'enu'), Floats)
_FRD_FROM_FLU = XYZW.from_quaternion(frame_change('body', 'flu', 'frd'), Floats)
_FIELD_ORDERS = {'wxyz': 'quat_w_x_y_z', 'yzwx': 'quat_y_z_w_x'}
_NUMBER = r'(-?\d{1,10}(?:\.\d{1,17})?)'


class LinearMap(NamedTuple):
    """A matrix as the non-zero terms of each row, so that a NaN spreads to no other component."""

    rows: tuple[tuple[tuple[int, float], ...], ...]

    @classmethod
    def of(cls, matrix: Any) -> LinearMap:
        rows = np.asarray(matrix, float).tolist()
        return cls(tuple(tuple((n, f) for n, f in enumerate(row) if f) for row in rows))

    def __call__(self, values: Any) -> list[Any]:
        """Map floats, or columns."""
        return [
            row[0][1] * values[row[0][0]] if len(row) == 1 else sum(f * values[n] for n, f in row)
            for row in self.rows
        ]

    @property
    def matrix(self) -> Array:
        return np.array(self(np.eye(len(self.rows))))


IDENTITY = LinearMap.of(np.eye(3))


def covariance_map(*maps: Array) -> LinearMap:
    """Return what 3x3 maps of the consecutive parts of a vector do to its flat covariance."""
    whole = np.zeros((3 * len(maps),) * 2)
    for n, matrix in enumerate(maps):
        whole[3 * n : 3 * n + 3, 3 * n : 3 * n + 3] = matrix
    return LinearMap.of(np.kron(whole, whole))


class _RotationStep(NamedTuple):
    apply: Callable[[Numbers], Numbers]
    reorders_fields: bool = False  # which only a quaternion has


@dataclass(frozen=True)
class Correction:
    """What the steps do to each part of a message."""

    steps: tuple[str, ...] = ()
    rotation_steps: tuple[_RotationStep, ...] = ()
    gyro: LinearMap = IDENTITY
    acceleration: LinearMap = IDENTITY
    position: LinearMap = IDENTITY  # and any other vector in the world's axes
    attitude: LinearMap = IDENTITY  # a small rotation about the world's axes
    linear: LinearMap = IDENTITY  # a twist in the body's axes
    angular: LinearMap = IDENTITY
    angular_factor: float = 1.0
    in_world: tuple[str, ...] = ()  # the parts of the twist that come in the world's axes
    added_time: int = 0  # nanoseconds
    yaw_in_z: bool = False

    def undo_yaw_in_z(self, form: Form, rotations: Any) -> Any:
        """Apply the one step that precedes validation, to the rotations (..., 4) that fit it."""
        if not (self.yaw_in_z and form is XYZW and np.size(rotations)):
            return rotations
        x, y, z, w = np.transpose(rotations)
        fits = (x == 0.0) & (y == 0.0) & (w == 1.0) & np.isfinite(z)
        half = 0.5 * np.where(fits, z, 0.0)
        return np.transpose(
            [x, y, np.where(fits, np.sin(half), z), np.where(fits, np.cos(half), w)]
        )

    def quaternion(self, q: Any, sent_as_quaternion: bool = True) -> Any:
        """Return the quaternion that was meant. It serves floats and columns alike."""
        for apply, reorders_fields in self.rotation_steps:
            if sent_as_quaternion or not reorders_fields:
                q = apply(q)
        return q

    def twist_maps(self, world_from_body: Array) -> tuple[Array, Array]:
        """Return the matrices for the linear and the angular twist, at corrected orientations."""
        back = np.swapaxes(world_from_body, -1, -2)
        world = self.position.matrix
        linear = back @ world if 'linear' in self.in_world else self.linear.matrix
        angular = self.angular.matrix
        if 'angular' in self.in_world:
            angular = back @ (world * np.linalg.det(world).round())
        return linear, self.angular_factor * angular


def read_correction(name: str, value: object) -> str:
    """Return the text of a correction, or raise a ValueError that names the setting."""
    try:
        return '+'.join(parse_correction(value if isinstance(value, str) else '').steps) or 'none'
    except ValueError:
        raise ValueError(f'{name} must be {SPELLING}; got {quoted(value)}') from None


@lru_cache(maxsize=256)
def parse_correction(text: str) -> Correction:
    correction, steps = Correction(), text.split('+')
    if len(steps) > MAX_STEPS:
        raise ValueError(text)
    for step in steps:
        if step != 'none':
            correction = replace(_extended(correction, step), steps=(*correction.steps, step))
    return correction


def joined(correction: str, *more: tuple[str, ...]) -> str:
    """Return the text of a correction with more steps. One that undoes itself cancels out."""
    steps = [*parse_correction(correction).steps]
    for step in (step for group in more for step in group):
        if step in steps and not step.startswith('add_'):
            steps.remove(step)
        else:
            steps.append(step)
    return '+'.join(steps[:MAX_STEPS]) or 'none'


def holdings(matrix: Array) -> list[str]:
    """Return what the fields hold, such as x, -y, -z, if this matrix corrects them."""
    rows = abs(matrix).argmax(axis=0)
    return [('-' if matrix[row, n] < 0 else '') + 'xyzw'[row] for n, row in enumerate(rows)]


def _extended(old: Correction, step: str) -> Correction:
    if step == 'inverse':
        return _then(old, conjugate)
    if step == 'yaw_in_z':
        return replace(old, yaw_in_z=True)
    if step == 'gyro_degrees':
        return _then(old, gyro=RADIANS_PER_DEGREE * np.eye(3))
    if step == 'accel_g':
        return _then(old, acceleration=GRAVITY * np.eye(3))
    if step in FROM_NED:
        world = np.reshape(axes_change('world', 'ned', 'enu'), (3, 3))
        new = _then(old, partial(product, _ENU_FROM_NED), position=world, attitude=world)
        if step == 'ned_to_enu':
            return new
        body = np.reshape(axes_change('body', 'frd', 'flu'), (3, 3))
        parts = dict.fromkeys(('gyro', 'acceleration', 'linear', 'angular'), body)
        return _then(new, lambda q: product(q, _FRD_FROM_FLU), **parts)
    if step == 'mirrored':  # left for right; a rotation's axis mirrors with the opposite sign
        mirror = np.diag([1.0, -1.0, 1.0])
        parts = dict.fromkeys(('position', 'linear', 'acceleration'), mirror)
        parts |= dict.fromkeys(('attitude', 'angular', 'gyro'), -mirror)
        return _then(old, lambda q: (-q[0], q[1], -q[2], q[3]), **parts)
    if step == 'heading_mirrored':
        return _then(old, _negated_yaw, attitude=np.diag([1.0, 1.0, -1.0]))
    if step in ('twist_in_world', 'linear_twist_in_world'):
        parts_in_world = ('linear', 'angular') if step == 'twist_in_world' else ('linear',)
        return replace(old, in_world=old.in_world + parts_in_world)
    if factor := {'twist_sign': -1.0, 'twist_degrees': RADIANS_PER_DEGREE}.get(step):
        return replace(old, angular_factor=factor * old.angular_factor)
    if match := re.fullmatch(f'add_time_{_NUMBER}s', step, re.ASCII):
        whole, _, fraction = match[1].lstrip('-').partition('.')  # a float would lose digits
        added = int(whole + fraction.ljust(9, '0')[:9]) * (-1 if '-' in match[1] else 1)
        if abs(old.added_time + added) >= 2**32 * 10**9:  # the range of a stamp
            raise ValueError(step)
        return replace(old, added_time=old.added_time + added)
    if match := re.fullmatch(f'add_heading_{_NUMBER}deg', step, re.ASCII):
        half = 0.5 * math.radians(float(match[1]))
        turn = partial(product, (0.0, 0.0, math.sin(half), math.cos(half)))
        return _then(old, turn, attitude=matrix_from_euler([0, 0, float(match[1])], degrees=True))
    return _reordered(old, step)


def _reordered(old: Correction, step: str) -> Correction:
    match = re.fullmatch(r'(quat|gyro|accel)((?:_-?[xyzw])+)', _FIELD_ORDERS.get(step, step))
    names = 'xyzw' if match and match[1] == 'quat' else 'xyz'
    held = match[2].split('_')[1:] if match else []
    if not match or sorted(word[-1] for word in held) != sorted(names):
        raise ValueError(step)
    matrix = np.array([[(word == n) - (word == f'-{n}') for word in held] for n in names], float)
    if match[1] == 'quat':
        new = _RotationStep(LinearMap.of(matrix).__call__, step in _FIELD_ORDERS)
        return replace(old, rotation_steps=(*old.rotation_steps, new))
    return _then(old, gyro=matrix) if match[1] == 'gyro' else _then(old, acceleration=matrix)


def _then(
    old: Correction, rotation: Callable[[Numbers], Numbers] | None = None, /, **matrices: Array
) -> Correction:
    changes: Any = {k: LinearMap.of(m @ getattr(old, k).matrix) for k, m in matrices.items()}
    if rotation:
        changes['rotation_steps'] = *old.rotation_steps, _RotationStep(rotation)
    return replace(old, **changes)


def _negated_yaw(q: Numbers) -> Numbers:
    """Turn about the vertical by minus twice the yaw, which leaves roll and pitch as they are."""
    x, y, z, w = q
    yaw = np.arctan2(2.0 * (w * z + x * y), w * w + x * x - y * y - z * z)
    return product((0.0, 0.0, -np.sin(yaw), np.cos(yaw)), q)
