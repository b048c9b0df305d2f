"""The mends for convention mistakes. A correction is steps joined by +, applied in turn."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from ..so3.arguments.arrays import Array
from ..so3.arguments.forms import XYZW
from ..so3.covariance import rotate_covariance
from ..so3.formulas.algebra import RADIANS_PER_DEGREE, conjugate, product
from ..so3.formulas.backends import Floats, Numbers
from ..so3.frames import axes_change, frame_change
from ..so3.validity import quoted

GRAVITY = 9.80665
FROM_NED = 'ned_to_enu', 'ned_frd_to_enu_flu'
MAX_STEPS = 16
SPELLING = (
    'none, or steps joined by +: inverse, wxyz, yzwx, ned_to_enu, ned_frd_to_enu_flu, '
    'gyro_degrees, accel_g, or what the fields hold, as in quat_x_-y_-z_w, gyro_y_x_-z and '
    'accel_-x_-y_-z'
)
_ENU_FROM_NED = XYZW.from_quaternion(frame_change('world', 'ned', 'enu'), Floats)
_FRD_FROM_FLU = XYZW.from_quaternion(frame_change('body', 'flu', 'frd'), Floats)
_SLIPS = {'wxyz': 'quat_w_x_y_z', 'yzwx': 'quat_y_z_w_x'}


class Shuffle(NamedTuple):
    """Moves and scales components. Unlike a matrix, it lets no NaN spread to its neighbours."""

    sources: tuple[int, ...] = (0, 1, 2)
    factors: tuple[float, ...] = (1.0, 1.0, 1.0)

    @classmethod
    def of_matrix(cls, matrix: Array) -> Shuffle:
        sources = abs(matrix).argmax(axis=1)
        return cls(tuple(sources.tolist()), tuple(matrix.sum(axis=1).tolist()))

    def __call__(self, values: Any) -> list[Any]:
        return [factor * values[i] for i, factor in zip(self.sources, self.factors, strict=True)]

    @property
    def matrix(self) -> Array:
        return np.eye(len(self.sources))[[*self.sources]] * np.array(self.factors)[:, None]

    def then(self, other: Shuffle) -> Shuffle:
        return Shuffle.of_matrix(other.matrix @ self.matrix)

    def of_covariance(self, size: int) -> Shuffle:
        """Return what this does to a flat covariance of 3x3 or 6x6, by following its entries."""
        turn = np.sign(self.matrix)  # a mirror does to a covariance what its negative does
        labels = np.arange(1.0, size * size + 1.0)
        moved = rotate_covariance(turn * np.sign(np.linalg.det(turn)), labels).round()
        factors = np.sign(moved) * self.factors[0] ** 2
        return Shuffle(tuple(int(abs(n)) - 1 for n in moved), tuple(factors.tolist()))


AS_IT_IS = Shuffle()


class _Turn(NamedTuple):
    mend: Callable[[Numbers], Numbers]
    is_slip: bool = False  # of a quaternion's fields, which other forms do not have


@dataclass(frozen=True)
class Correction:
    steps: tuple[str, ...] = ()
    turns: tuple[_Turn, ...] = ()
    gyro: Shuffle = AS_IT_IS
    acceleration: Shuffle = AS_IT_IS
    world: Shuffle = AS_IT_IS  # of a position, and all else that is written in the world frame
    body: Shuffle = AS_IT_IS

    def quaternion(self, q: Any, sent_as_quaternion: bool = True) -> Any:
        """Return the quaternion that was meant. It serves floats and columns alike."""
        for mend, is_slip in self.turns:
            if sent_as_quaternion or not is_slip:
                q = mend(q)
        return q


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


def holdings(matrix: Array) -> list[str]:
    """Return what the fields hold, such as x, -y, -z, if this matrix mends them."""
    rows = abs(matrix).argmax(axis=0)
    return ['-' * bool(matrix[row, n] < 0) + 'xyzw'[row] for n, row in enumerate(rows)]


def _extended(old: Correction, step: str) -> Correction:
    if step == 'inverse':
        return replace(old, turns=(*old.turns, _Turn(conjugate)))
    if step == 'gyro_degrees':
        return replace(old, gyro=old.gyro.then(Shuffle(factors=(RADIANS_PER_DEGREE,) * 3)))
    if step == 'accel_g':
        return replace(old, acceleration=old.acceleration.then(Shuffle(factors=(GRAVITY,) * 3)))
    if step == 'ned_to_enu':
        turn = _Turn(lambda q: product(_ENU_FROM_NED, q))
        world = old.world.then(_change('world', 'ned', 'enu'))
        return replace(old, turns=(*old.turns, turn), world=world)
    if step == 'ned_frd_to_enu_flu':
        new, flip = _extended(old, 'ned_to_enu'), _change('body', 'frd', 'flu')
        return replace(
            new,
            turns=(*new.turns, _Turn(lambda q: product(q, _FRD_FROM_FLU))),
            gyro=new.gyro.then(flip),
            acceleration=new.acceleration.then(flip),
            body=new.body.then(flip),
        )
    match = re.fullmatch(r'(quat|gyro|accel)((?:_-?[xyzw])+)', _SLIPS.get(step, step))
    names = 'xyzw' if match and match[1] == 'quat' else 'xyz'
    held = match[2].split('_')[1:] if match else []
    if not match or sorted(word[-1] for word in held) != sorted(names):
        raise ValueError(step)
    sources = tuple([word[-1] for word in held].index(name) for name in names)
    shuffle = Shuffle(sources, tuple(-1.0 if '-' in held[i] else 1.0 for i in sources))
    if match[1] == 'quat':
        return replace(old, turns=(*old.turns, _Turn(shuffle.__call__, step in _SLIPS)))
    if match[1] == 'gyro':
        return replace(old, gyro=old.gyro.then(shuffle))
    return replace(old, acceleration=old.acceleration.then(shuffle))


def _change(kind: str, source: str, target: str) -> Shuffle:
    return Shuffle.of_matrix(np.reshape(axes_change(kind, source, target), (3, 3)))
