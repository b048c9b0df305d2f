"""Changing the world frame and the body frame in which an orientation is written.

An orientation turns body coordinates into world coordinates. So a change of world multiplies it
on the left, and a change of body on the right.
"""

from __future__ import annotations

from collections.abc import Sequence

from numpy.typing import ArrayLike

from .algebra import conjugate, product
from .arrays import Array
from .backends import Backend, Numbers
from .engine import Measured, apply
from .operations import rotation_argument
from .validity import quoted

# Each turns its frame's coordinates into ROS's, ENU or FLU. They are left unnormalised because
# whole numbers multiply without rounding.
_FRAMES = {
    'world': {'enu': (0, 0, 0, 1), 'ned': (1, 1, 0, 0), 'nwu': (0, 0, 1, 1)},
    'body': {'flu': (0, 0, 0, 1), 'frd': (1, 0, 0, 0), 'optical': (-1, 1, -1, 1)},
}


def frame_change(kind: str, source: str, target: str) -> Numbers:
    """Return a quaternion that turns `source` coordinates into `target` coordinates."""
    frames = _FRAMES[kind]
    for name in source, target:
        if not isinstance(name, str) or name.lower() not in frames:
            raise ValueError(f'unknown {kind} frame {quoted(name)}: use {", ".join(frames)}')
    change = product(conjugate(frames[target.lower()]), frames[source.lower()])
    return [float(component) for component in change]


def change_world_frame(
    rotation: ArrayLike,
    source: str,
    target: str,
    *,
    scalar_first: bool = False,
    passive: bool = False,
) -> Array:
    """Rewrite a quaternion or matrix for another world frame: 'enu', 'ned' or 'nwu'."""
    change = frame_change('world', source, target)
    return _sandwich(change, rotation, (0.0, 0.0, 0.0, 1.0), scalar_first, passive)


def change_body_frame(
    rotation: ArrayLike,
    source: str,
    target: str,
    *,
    scalar_first: bool = False,
    passive: bool = False,
) -> Array:
    """Rewrite a quaternion or matrix for another body frame: 'flu', 'frd' or 'optical'."""
    change = frame_change('body', source, target)
    return _sandwich((0.0, 0.0, 0.0, 1.0), rotation, conjugate(change), scalar_first, passive)


def _sandwich(
    left: Numbers, rotation: ArrayLike, right: Numbers, scalar_first: bool, passive: bool
) -> Array:
    form, array = rotation_argument(rotation, scalar_first, passive)

    def kernel(measured: Sequence[Measured], xp: Backend) -> Numbers:
        q = form.to_quaternion(*measured[0], xp)
        return form.from_quaternion(product(product(left, q), right), xp)

    return apply(kernel, [(form, array)], form)
