"""Finding each rotation in a type, and the fields that belong with it."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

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
# For a type around the rotation: its other fields, each with the part of a correction that moves
# it. A covariance follows its vector.
_COMPANIONS: dict[str, dict[str, str]] = {
    'geometry_msgs/Pose': {'position': 'world'},
    'geometry_msgs/Transform': {'translation': 'world'},
    'geometry_msgs/PoseWithCovariance': {'covariance': 'world'},
    'nav_msgs/Odometry': dict.fromkeys(
        ('twist.twist.linear', 'twist.twist.angular', 'twist.covariance'), 'body'
    ),
    'sensor_msgs/Imu': {
        'orientation_covariance': 'world',
        'angular_velocity': 'gyro',
        'angular_velocity_covariance': 'gyro',
        'linear_acceleration': 'acceleration',
        'linear_acceleration_covariance': 'acceleration',
    },
    'px4_msgs/VehicleOdometry': {
        'position': 'world',
        'x,y,z': 'world',  # before PX4 1.14
        'angular_velocity': 'body',
    },
}


@dataclass
class Site:
    """One rotation among a message's values."""

    name: str
    form: Form
    rotation: slice | list[int]  # in the form's order; one place, if a sequence holds them
    stamp: int | None = None  # the place of the seconds; nanoseconds and the frame follow
    companions: dict[str, tuple[str, slice]] = field(default_factory=dict)
    is_imu: bool = False


def find_sites(codec: Codec) -> list[Site]:
    """Return the rotations outside arrays that their types announce."""
    found = [
        (_FORMS[kind][0], path + _FORMS[kind][1])
        for path, (_, kind, count) in codec.fields.items()
        if kind in _FORMS and not count
    ]
    # A quaternion outranks our own types, as beside the axis in a Rotation.
    found = [entry for entry in found if isinstance(entry[0], Quaternion)] or found
    sites = [_site(codec, form, path, _numbers(codec, path)) for form, path in found]
    return [site for site in sites if site]


def requested_site(codec: Codec, request: Request) -> Site:
    """Return the rotation that a user has pointed to, or raise UnreadableType."""
    paths = [
        tuple(int(p) if p.isdecimal() else p for p in re.findall(r'[^.\[\]]+', name))
        for name in request.fields
    ]
    for name, path in zip(request.fields, paths, strict=True):
        if not path or (path not in codec.fields and path not in codec.places):
            known = ', '.join(str(path[0]) for path in codec.fields if len(path) == 1)
            raise UnreadableType(
                f'{codec.fields[()].kind} has no field {quoted(name)}; it has {known}'
            )
    form, first = request.form, paths[0]
    if len(paths) == 1 and codec.fields.get(first, ('', '', 0))[1:] in (
        (f, SEQUENCE) for f in _FLOATS
    ):
        return Site(request.fields[0], form, [codec.places[first]], _stamp(codec, first))
    if isinstance(form, Quaternion) and all((*first, name) in codec.places for name in 'xyzw'):
        paths = [(*first, name) for name in form.fields]  # named fields outrank scalar_first
    places = [place for path in paths for place in _numbers(codec, path)]
    site = _site(codec, form, first, places)
    if not site:
        raise UnreadableType(
            f'{quoted(",".join(request.fields))} holds {len(places)} floats, and {form.name} '
            f'takes {form.size}'
        )
    return site


def hints(codec: Codec, topic: str) -> Iterator[str]:
    """Yield a value of `read` for each field that seems to hold a rotation."""
    for path, (name, kind, count) in codec.fields.items():
        dotted = '.'.join(map(str, path))
        words = f'{topic}/{name}' if name in ('vector', 'data') else name
        size = SEQUENCE if count == SEQUENCE and kind in _FLOATS else len(_numbers(codec, path))
        if size in (4, SEQUENCE) and re.search(
            r'(?i)(\b|_)(q(\b|_)|quat|orientation$|attitude$)', words
        ):
            yield f'{dotted} quaternion [scalar_first]'
        elif size in (3, SEQUENCE) and re.search(r'(?i)rpy|euler|orientation$|attitude$', words):
            yield f'{dotted} euler [degrees]'
        elif size == 9 and re.search(r'(?i)(rot\w*|dcm|orientation)(_?matrix)?$', words):
            yield f'{dotted} matrix'
        elif name == 'roll' and all((*path[:-1], n) in codec.places for n in ('pitch', 'yaw')):
            yield ','.join(dotted[:-4] + n for n in ('roll', 'pitch', 'yaw')) + ' euler [degrees]'


def is_promising(definition: str) -> bool:
    """Say whether a type's text has a word that `find_sites` or `hints` would go by.

    Without one it is not worth the time that parsing it takes.
    """
    words = r'(?i)quat|px4|roll|rpy|euler|rot|attitude|orientation|dcm|\[4\]|(\b|_)q(\b|_)'
    return bool(re.search(words, definition))


def _numbers(codec: Codec, path: Path) -> list[int]:
    """Return the places of the floats in a field."""
    if path in codec.places:
        _, kind, count = codec.fields.get(path) or codec.fields[path[:-1]]._replace(length=0)
        return [codec.places[path]] * (kind in _FLOATS and not count)
    leaves = [leaf for leaf in codec.places if leaf[: len(path)] == path]
    return [place for leaf in leaves for place in _numbers(codec, leaf)]


def _site(codec: Codec, form: Form, path: Path, places: list[int]) -> Site | None:
    if len(places) != form.size:
        return None
    if form is XYZW and all((*path, name) in codec.places for name in 'xyzw'):
        places = [codec.places[(*path, name)] for name in 'xyzw']
    in_a_row = places == [*range(places[0], places[0] + len(places))]
    rotation = slice(places[0], places[-1] + 1) if in_a_row else places
    site = Site('.'.join(map(str, path)), form, rotation, _stamp(codec, path))
    for depth in reversed(range(len(path))):
        owner = path[:depth]
        kind = codec.fields[owner].kind
        for name, part in _COMPANIONS.get(kind, {}).items():
            paths = [(*owner, *each.split('.')) for each in name.split(',')]
            if (held := [p for each in paths for p in _numbers(codec, each)]) and len(held) in (
                3,
                9,
                36,
            ):
                site.companions[name] = part, slice(held[0], held[-1] + 1)
        site.is_imu |= (
            kind == 'sensor_msgs/Imu' and _COMPANIONS[kind].keys() <= site.companions.keys()
        )
    return site


def _stamp(codec: Codec, path: Path) -> int | None:
    """Return the place of the stamp in the outermost header around a field."""
    for depth in range(len(path) + 1):
        if (place := stamp_at(codec, (*path[:depth], 'header'))) is not None:
            return place
    return None


def stamp_at(codec: Codec, header: Path) -> int | None:
    leaves = (*header, 'stamp', 'sec'), (*header, 'stamp', 'nanosec'), (*header, 'frame_id')
    if not all(leaf in codec.places for leaf in leaves):
        return None
    kinds = [(codec.fields[leaf].kind[-5:], codec.fields[leaf].length) for leaf in leaves]
    place = codec.places[leaves[0]]
    ordered = [codec.places[leaf] - place for leaf in leaves] == [0, 1, 2]
    return place if ordered and kinds == [('int32', 0), ('int32', 0), ('tring', 0)] else None
