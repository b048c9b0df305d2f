"""Finding each rotation in a type, and the fields that belong with it."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from ..so3.arguments.forms import ACTIVE, AXIS_RADIANS, WXYZ, XYZW, Form, Quaternion
from ..so3.validity import quoted
from .cdr import SEQUENCE, Codec, Path, UnreadableType
from .request import Request

PX4_TYPES = 'px4_msgs/VehicleAttitude', 'px4_msgs/VehicleOdometry'
_FLOATS = 'double', 'float64', 'float', 'float32'
_FORMS: dict[str, tuple[Form, Path]] = {
    'geometry_msgs/Quaternion': (XYZW, ()),
    'rot_convert_msgs/AxisAngle': (AXIS_RADIANS, ()),
    'rot_convert_msgs/RotationMatrixStamped': (ACTIVE, ('matrix',)),
    **dict.fromkeys(PX4_TYPES, (WXYZ, ('q',))),
}
# For a type around the rotation: its related fields, each with the parts of a Correction that
# move it. A covariance has a part for each three of its rows.
_RELATED: dict[str, dict[str, tuple[str, ...]]] = {
    'geometry_msgs/Pose': {'position': ('position',)},
    'geometry_msgs/Transform': {'translation': ('position',)},
    'geometry_msgs/PoseWithCovariance': {'covariance': ('position', 'attitude')},
    'nav_msgs/Odometry': {
        'twist.twist.linear': ('linear',),
        'twist.twist.angular': ('angular',),
        'twist.covariance': ('linear', 'angular'),
    },
    'sensor_msgs/Imu': {
        'orientation_covariance': ('attitude',),
        'angular_velocity': ('gyro',),
        'angular_velocity_covariance': ('gyro',),
        'linear_acceleration': ('acceleration',),
        'linear_acceleration_covariance': ('acceleration',),
    },
    'px4_msgs/VehicleOdometry': {
        'position': ('position',),
        'angular_velocity': ('angular',),
        'x,y,z': ('position',),  # before PX4 1.14
        'rollspeed,pitchspeed,yawspeed': ('angular',),
    },
}


class Related(NamedTuple):
    """A vector or a covariance that belongs with a rotation."""

    name: str  # with the whole path
    parts: tuple[str, ...]
    where: slice

    @property
    def is_covariance(self) -> bool:
        return self.where.stop - self.where.start > 3


@dataclass
class RotationField:
    """One rotation among a message's values."""

    name: str
    form: Form
    rotation: slice | list[int]  # in the form's order; one index, if a sequence holds them
    stamp: int | None = None  # the index of the seconds; nanoseconds and the frame follow
    related: dict[str, Related] = field(default_factory=dict)  # by the name in `_RELATED`
    child: int | None = None  # the index of child_frame_id
    is_imu: bool = False


def find_rotations(codec: Codec) -> list[RotationField]:
    """Return the rotations outside arrays that their types announce."""
    found = [
        (_FORMS[kind][0], path + _FORMS[kind][1])
        for path, (_, kind, count) in codec.fields.items()
        if kind in _FORMS and not count
    ]
    # A quaternion outranks our own types, as beside the axis in a Rotation.
    found = [entry for entry in found if isinstance(entry[0], Quaternion)] or found
    fields = [_field(codec, form, path, floats_in(codec, path)) for form, path in found]
    return [rotation for rotation in fields if rotation]


def requested_rotation(codec: Codec, request: Request) -> RotationField:
    """Return the rotation that a user has pointed to, or raise UnreadableType."""
    paths = [
        tuple(int(p) if p.isdecimal() else p for p in re.findall(r'[^.\[\]]+', name))
        for name in request.fields
    ]
    for name, path in zip(request.fields, paths, strict=True):
        if not path or (path not in codec.fields and path not in codec.indices):
            known = ', '.join(str(path[0]) for path in codec.fields if len(path) == 1)
            raise UnreadableType(
                f'{codec.fields[()].kind} has no field {quoted(name)}; it has {known}'
            )
    form, first = request.form, paths[0]
    if len(paths) == 1 and codec.fields.get(first, ('', '', 0))[1:] in (
        (f, SEQUENCE) for f in _FLOATS
    ):
        return RotationField(request.fields[0], form, [codec.indices[first]], _stamp(codec, first))
    if isinstance(form, Quaternion) and all((*first, name) in codec.indices for name in 'xyzw'):
        paths = [(*first, name) for name in form.fields]  # named fields outrank scalar_first
    indices = [index for path in paths for index in floats_in(codec, path)]
    rotation = _field(codec, form, first, indices)
    if not rotation:
        raise UnreadableType(
            f'{quoted(",".join(request.fields))} holds {len(indices)} floats, and {form.name} '
            f'takes {form.size}'
        )
    return rotation


def hints(codec: Codec, topic: str) -> Iterator[str]:
    """Yield a value of `read` for each field that seems to hold a rotation."""
    for path, (name, kind, count) in codec.fields.items():
        dotted = '.'.join(map(str, path))
        words = f'{topic}/{name}' if name in ('vector', 'data') else name
        size = SEQUENCE if count == SEQUENCE and kind in _FLOATS else len(floats_in(codec, path))
        if size in (4, SEQUENCE) and re.search(
            r'(?i)(\b|_)(q(\b|_)|quat|orientation$|attitude$)', words
        ):
            yield f'{dotted} quaternion [scalar_first]'
        elif size in (3, SEQUENCE) and re.search(r'(?i)rpy|euler|orientation$|attitude$', words):
            yield f'{dotted} euler [degrees]'
        elif size == 9 and re.search(r'(?i)(rot\w*|dcm|orientation)(_?matrix)?$', words):
            yield f'{dotted} matrix'
        elif name == 'roll' and all((*path[:-1], n) in codec.indices for n in ('pitch', 'yaw')):
            yield ','.join(dotted[:-4] + n for n in ('roll', 'pitch', 'yaw')) + ' euler [degrees]'


def is_promising(definition: str) -> bool:
    """Say whether a type's text has a word that `find_rotations` or `hints` would go by.

    Without one it is not worth the time that parsing it takes.
    """
    words = r'(?i)quat|px4|roll|rpy|euler|rot|attitude|orientation|dcm|\[4\]|(\b|_)q(\b|_)'
    return bool(re.search(words, definition))


def floats_in(codec: Codec, path: Path) -> list[int]:
    """Return the indices of the floats in a field."""
    if path in codec.indices:
        _, kind, count = codec.fields.get(path) or codec.fields[path[:-1]]._replace(length=0)
        return [codec.indices[path]] * (kind in _FLOATS and not count)
    leaves = [leaf for leaf in codec.indices if leaf[: len(path)] == path]
    return [index for leaf in leaves for index in floats_in(codec, leaf)]


def _field(codec: Codec, form: Form, path: Path, indices: list[int]) -> RotationField | None:
    if len(indices) != form.size:
        return None
    if form is XYZW and all((*path, name) in codec.indices for name in 'xyzw'):
        indices = [codec.indices[(*path, name)] for name in 'xyzw']
    in_a_row = indices == [*range(indices[0], indices[0] + len(indices))]
    rotation = slice(indices[0], indices[-1] + 1) if in_a_row else indices
    found = RotationField('.'.join(map(str, path)), form, rotation, _stamp(codec, path))
    for depth in reversed(range(len(path))):
        owner = path[:depth]
        kind = codec.fields[owner].kind
        for name, parts in _RELATED.get(kind, {}).items():
            paths = [(*owner, *each.split('.')) for each in name.split(',')]
            held = [index for each in paths for index in floats_in(codec, each)]
            if len(held) in (3 * len(parts), 9 * len(parts) ** 2) and len(held) != 6:
                whole = '.'.join([*map(str, owner), name])
                found.related[name] = Related(whole, parts, slice(held[0], held[-1] + 1))
        found.is_imu |= kind == 'sensor_msgs/Imu' and _RELATED[kind].keys() <= found.related.keys()
        if codec.fields.get((*owner, 'child_frame_id'), ())[1:] == ('string', 0):
            found.child = codec.indices[(*owner, 'child_frame_id')]
    return found


def _stamp(codec: Codec, path: Path) -> int | None:
    """Return the index of the stamp in the outermost header around a field."""
    for depth in range(len(path) + 1):
        if (index := stamp_at(codec, (*path[:depth], 'header'))) is not None:
            return index
    return None


def stamp_at(codec: Codec, header: Path) -> int | None:
    leaves = (*header, 'stamp', 'sec'), (*header, 'stamp', 'nanosec'), (*header, 'frame_id')
    if not all(leaf in codec.indices for leaf in leaves):
        return None
    kinds = [(codec.fields[leaf].kind[-5:], codec.fields[leaf].length) for leaf in leaves]
    index = codec.indices[leaves[0]]
    ordered = [codec.indices[leaf] - index for leaf in leaves] == [0, 1, 2]
    return index if ordered and kinds == [('int32', 0), ('int32', 0), ('tring', 0)] else None
