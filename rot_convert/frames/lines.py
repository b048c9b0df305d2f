"""A transform as one line: to paste, or in words."""

from __future__ import annotations

import math
import shlex
from collections.abc import Iterable, Iterator, Sequence
from html import escape

import numpy as np

from ..so3.arguments.arrays import Array
from ..so3.arguments.forms import XYZW, euler_form
from ..so3.conversions import euler_from_matrix
from ..so3.formulas.backends import Floats
from .transform import Transform

MAX_INDENT = 20  # levels
NEAR_RIGHT_ANGLES = math.radians(10.0)
OPTICAL = np.array([[0.0, 0.0, 1.0], [-1.0, 0.0, 0.0], [0.0, -1.0, 0.0]])  # in a body frame
_DIRECTIONS = ('forward', 'backward'), ('left', 'right'), ('up', 'down')


def numbers(values: Iterable[float], digits: int = 15) -> list[str]:
    """Fifteen digits paste back to within 1e-15, and do not show 90 as 90.00000000000001."""
    rounded = (value if digits >= 15 else round(value, digits) for value in values)
    return [f'{value + 0.0:.15g}' for value in rounded]


def urdf_origin(transform: Transform, digits: int = 15) -> str:
    rpy = euler_form('rpy', False).from_quaternion(transform.quaternion, Floats)
    xyz, rpy_text = (' '.join(numbers(each, digits)) for each in (transform.translation, rpy))
    return f'<origin xyz="{xyz}" rpy="{rpy_text}"/>'


def urdf_joint(transform: Transform) -> str:
    return (
        f'<joint name="{escape(transform.child)}_joint" type="fixed">\n'
        f'  <parent link="{escape(transform.parent)}"/>\n'
        f'  <child link="{escape(transform.child)}"/>\n'
        f'  {urdf_origin(transform)}\n'
        '</joint>'
    )


def static_publisher_line(transform: Transform, digits: int = 15) -> str:
    quaternion = XYZW.from_quaternion(transform.quaternion, Floats)
    flags = *'xyz', 'qx', 'qy', 'qz', 'qw', 'frame-id', 'child-frame-id'
    frames = map(shlex.quote, (transform.parent, transform.child))
    values = *numbers([*transform.translation, *quaternion], digits), *frames
    pairs = (f'--{flag} {value}' for flag, value in zip(flags, values, strict=True))
    return f'ros2 run tf2_ros static_transform_publisher {" ".join(pairs)}'


def is_near_right_angles(matrix: Array) -> bool:
    return bool(abs(matrix).max(axis=0).min() > math.cos(NEAR_RIGHT_ANGLES))


def in_words(matrix: Array) -> str:
    """Say where a frame's axes point, if its parent has x forward, y left and z up."""
    if not is_near_right_angles(matrix):
        roll, pitch, yaw = euler_from_matrix(matrix, degrees=True).round() + 0.0
        return f'roll {roll:.0f}, pitch {pitch:.0f}, yaw {yaw:.0f} degrees'
    rows = abs(matrix).argmax(axis=0)
    x, y, z = (_DIRECTIONS[row][int(matrix[row, n] < 0)] for n, row in enumerate(rows))
    if (matrix.round() == OPTICAL).all():
        return 'z forward, x right: optical'
    return f'x {x}, y {y}, z {z}'


def described(transform: Transform) -> str:
    """Return a transform in metres and degrees, and in words where it is near right angles."""
    matrix = transform.rotation
    xyz = ' '.join(numbers(transform.translation, 4))
    rpy = ' '.join(numbers(euler_from_matrix(matrix, degrees=True).tolist(), 2))
    turned = is_near_right_angles(matrix) and (matrix.round() != np.eye(3)).any()
    words = f'  ({in_words(matrix)})' if turned else ''
    return (
        f'xyz {xyz} m  rpy {rpy} deg{words}{"  (movable, at zero)" if transform.movable else ""}'
    )


def tree_lines(transforms: Sequence[Transform]) -> Iterator[str]:
    children: dict[str, list[Transform]] = {}
    for transform in transforms:
        children.setdefault(transform.parent, []).append(transform)
    below = {transform.child for transform in transforms}
    for root in [frame for frame in children if frame not in below]:
        yield root
        waiting = [(each, 1) for each in reversed(children.pop(root))]
        while waiting:
            each, depth = waiting.pop()
            yield (
                f'{"  " * min(depth, MAX_INDENT)}{each.child}  {described(each)}  [{each.source}]'
            )
            waiting += [(inner, depth + 1) for inner in reversed(children.pop(each.child, []))]
