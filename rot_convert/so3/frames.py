"""Changing the axes in which an orientation is written.

An orientation turns body coordinates into world coordinates. So a change of world multiplies it
on the left, and a change of body on the right.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import Any

from .arguments.arrays import Array
from .arguments.forms import Form
from .arguments.inputs import Values
from .dispatch import operation
from .formulas.algebra import conjugate, determinant, product, turned
from .formulas.backends import Backend, Floats, Numbers
from .formulas.rotations import matrix_to_quaternion
from .validity import quoted
from .vectorised import Given

# The letters for ROS's x, y and z, and then for their opposites.
_LETTERS = {'world': 'enuwsd', 'body': 'flubrd'}
_ALIASES = {'optical': 'rdf', 'opengl': 'rub'}
_EXAMPLES = {'world': 'enu, ned, nwu', 'body': 'flu, frd, optical, opengl'}


def axes_change(kind: str, source: str, target: str) -> Numbers:
    """Return the matrix that turns `source` coordinates into `target` ones; it may mirror."""
    old, new = _axes(kind, source), _axes(kind, target)
    return tuple(value for row in new for value in turned([*old[0], *old[1], *old[2]], row))


def frame_change(kind: str, source: str, target: str) -> Numbers:
    """Return a quaternion that turns `source` coordinates into `target` coordinates.

    It is left unnormalised, because whole numbers multiply without rounding.
    """
    for name in source, target:
        if determinant(axes_change(kind, name, _LETTERS[kind][:3])) < 0:
            raise ValueError(
                f'the {kind} frame {quoted(name)} is left-handed, so it cannot change alone; '
                'change_axes changes the world and the body together'
            )
    return tuple(matrix_to_quaternion(axes_change(kind, source, target), 0.0, Floats))


def _axes(kind: str, name: str) -> list[list[float]]:
    """Return where a frame's x, y and z point, in ROS's axes."""
    text = _ALIASES.get(name.lower(), name.lower()) if isinstance(name, str) else ''
    places = [_LETTERS[kind].find(letter) for letter in text[:4]]
    if -1 in places or sorted(place % 3 for place in places) != [0, 1, 2]:
        raise ValueError(
            f'unknown {kind} frame {quoted(name)}: use {_EXAMPLES[kind]}, or three of the letters '
            f'{" ".join(_LETTERS[kind])} for where x, y and z point'
        )
    return [[(place == i) - (place == i + 3) + 0.0 for i in range(3)] for place in places]


def change_world_frame(
    rotation: Values,
    source: str,
    target: str,
    *,
    scalar_first: bool = False,
    passive: bool = False,
) -> Array:
    """Rewrite a quaternion or matrix for another world frame, such as 'enu', 'ned' or 'nwu'.

    A rotation is a quaternion (..., 4) or a matrix (..., 3, 3). Quaternions are x, y, z, w, or w,
    x, y, z with `scalar_first`. Matrices are active, or transposed with `passive`. Raises
    InvalidRotation for unusable values such as NaN, and ValueError for a wrong shape.
    """
    return _change('world', source, target)(scalar_first, passive)(rotation)


def change_body_frame(
    rotation: Values,
    source: str,
    target: str,
    *,
    scalar_first: bool = False,
    passive: bool = False,
) -> Array:
    """Rewrite a quaternion or matrix for another body frame, such as 'flu', 'frd' or 'optical'.

    A rotation is a quaternion (..., 4) or a matrix (..., 3, 3). Quaternions are x, y, z, w, or w,
    x, y, z with `scalar_first`. Matrices are active, or transposed with `passive`. Raises
    InvalidRotation for unusable values such as NaN, and ValueError for a wrong shape.
    """
    return _change('body', source, target)(scalar_first, passive)(rotation)


def change_axes(
    rotation: Values,
    source: str,
    target: str,
    *,
    scalar_first: bool = False,
    passive: bool = False,
) -> Array:
    """Rewrite a rotation for other axes of both world and body, which may be left-handed.

    A rotation is a quaternion (..., 4) or a matrix (..., 3, 3). Quaternions are x, y, z, w, or w,
    x, y, z with `scalar_first`. Matrices are active, or transposed with `passive`. Raises
    InvalidRotation for unusable values such as NaN, and ValueError for a wrong shape.
    """
    return _change('both', source, target)(scalar_first, passive)(rotation)


def _change(kind: str, source: str, target: str) -> Callable[..., Any]:
    if not (isinstance(source, str) and isinstance(target, str)):
        raise ValueError(f'unknown frame among {quoted(source)} and {quoted(target)}: use names')
    return _named_change(kind, source.lower(), target.lower())


@cache
def _named_change(kind: str, source: str, target: str) -> Callable[..., Any]:
    if kind == 'world':
        left = frame_change(kind, source, target)
    elif kind == 'body':
        right = conjugate(frame_change(kind, source, target))
    else:
        compass = source not in _ALIASES and set(source) & set('enws')
        change = axes_change('world' if compass else 'body', source, target)
        # C R C^T is the same for -C, which is a rotation where C is a mirror.
        proper = [value * determinant(change) for value in change]

    def kernel(xp: Backend, form: Form, rotation: Given) -> Numbers:
        q = rotation.quaternion(xp)
        if kind == 'both':  # which only moves and negates components, and so is exact
            return form.from_quaternion((*turned(proper, q[:3]), q[3]), xp)
        return form.from_quaternion(product(left, q) if kind == 'world' else product(q, right), xp)

    return operation(kernel, None, None)
