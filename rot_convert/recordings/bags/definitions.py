"""The fields of a recorded type: from the bag's own definition, or else from those we know."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Mapping, Sequence
from functools import cache, lru_cache, partial
from pathlib import Path
from typing import Any

from rosbags.interfaces import Nodetype
from rosbags.typesys import Stores, get_types_from_idl, get_types_from_msg, get_typestore

from ...messages.cdr import SEQUENCE, Describe, Field, TooLarge, UnreadableType
from ...messages.layout import short_name
from .container import Channel

MAX_DEFINITION = 200_000  # characters, without comments
_PLACEHOLDER = 'structure_needs_at_least_one_member'  # a byte in ROS 2, and nothing in ROS 1
_PX4_TIME = 'uint64 timestamp; uint64 timestamp_sample'
_ATTITUDE = 'float32[4] q; float32[4] delta_q_reset; uint8 quat_reset_counter'
# For bags that carry no definitions: each layout that a type has had, the newest first.
_KNOWN = {
    'rot_convert_msgs/AxisAngle': ['geometry_msgs/Vector3 axis; float64 angle'],
    'rot_convert_msgs/AxisAngleStamped': ['std_msgs/Header header; AxisAngle axis_angle'],
    'rot_convert_msgs/RotationMatrixStamped': ['std_msgs/Header header; float64[9] matrix'],
    'rot_convert_msgs/Rotation': [
        'geometry_msgs/Quaternion quaternion; float64[23] other_forms; string sequence; bool lock'
    ],
    'px4_msgs/VehicleAttitude': [f'{_PX4_TIME}; {_ATTITUDE}', f'uint64 timestamp; {_ATTITUDE}'],
    'px4_msgs/VehicleOdometry': [
        f'{_PX4_TIME}; uint8 pose_frame; float32[3] position; float32[4] q; uint8 velocity_frame; '
        'float32[3] velocity; float32[3] angular_velocity; float32[3] position_variance; '
        'float32[3] orientation_variance; float32[3] velocity_variance; uint8[2] rest',
        f'{_PX4_TIME}; uint8 local_frame; float32 x; float32 y; float32 z; float32[4] q; '
        'float32[4] q_offset; float32[21] pose_covariance; uint8 velocity_frame; float32 vx; '
        'float32 vy; float32 vz; float32 rollspeed; float32 pitchspeed; float32 yawspeed; '
        'float32[21] velocity_covariance; uint8 reset_counter',
    ],
}


def descriptions(channel: Channel, places: Sequence[Path] = ()) -> Iterator[Describe]:
    """Yield each definition that the channel's messages may have, the likeliest first.

    `places` are .msg files or folders that a user has named. The sourced workspace follows them.
    """
    name = short_name(channel.type_name)
    if channel.definition:
        yield partial(_describe, _parse(name, channel.definition), channel.encoding == 'ros1')
        return
    for distribution in Stores.ROS2_HUMBLE, Stores.ROS2_JAZZY, Stores.ROS2_FOXY:
        types = _standard(distribution)
        for text in _KNOWN.get(name, [''])[1:] if distribution == Stores.ROS2_FOXY else ():
            yield partial(_describe, {**types, **_parse(name, text.replace('; ', '\n'))}, False)
        if _long_name(name) in types:
            yield partial(_describe, types, False)
    if _message_file(name, places):
        yield partial(_from_files, places)


def _from_files(places: Sequence[Path], type_name: str) -> list[Field]:
    types = _standard(Stores.ROS2_HUMBLE)
    if file := _message_file(type_name, places):
        with file.open(errors='replace') as stream:
            types = _parse(type_name, stream.read(10 * MAX_DEFINITION))
    return _describe(types, False, type_name)


def _message_file(type_name: str, places: Sequence[Path]) -> Path | None:
    if not re.fullmatch(r'\w+/\w+', type_name, re.ASCII):
        return None
    package, name = type_name.split('/')
    prefixes = filter(None, os.environ.get('AMENT_PREFIX_PATH', '').split(os.pathsep))
    candidates = [place for place in places if place.name == f'{name}.msg']
    for place in places:
        candidates += [
            place / each / f'{name}.msg' for each in (f'{package}/msg', f'src/{package}/msg')
        ]
        if package in place.resolve().parts[-2:] or _long_name(type_name) not in _standard(
            Stores.ROS2_HUMBLE
        ):
            candidates += [
                place / f'{name}.msg',
                place / 'msg' / f'{name}.msg',
                place.parent / f'{name}.msg',
            ]
    candidates += [Path(prefix, 'share', package, 'msg', f'{name}.msg') for prefix in prefixes]
    return next((file for file in candidates if file.is_file()), None)


def _describe(types: Mapping[str, Any], ros1: bool, type_name: str) -> list[Field]:
    if type_name in ('builtin_interfaces/Time', 'builtin_interfaces/Duration'):
        return [Field('sec', 'int32'), Field('nanosec', 'uint32')]  # ROS 1 does not define these
    if _long_name(type_name) not in types:
        raise UnreadableType(f'the bag holds no usable definition of {type_name}')
    fields = []
    for name, (kind, detail) in types[_long_name(type_name)][1]:
        count = 0
        if kind in (Nodetype.ARRAY, Nodetype.SEQUENCE):
            count = detail[1] if kind == Nodetype.ARRAY else SEQUENCE
            kind, detail = detail[0]
        fields.append(
            Field(name, short_name(detail) if kind == Nodetype.NAME else detail[0], count)
        )
    fields = [field for field in fields if field.name != _PLACEHOLDER]
    return fields if fields or ros1 else [Field(_PLACEHOLDER, 'uint8')]


def _long_name(type_name: str) -> str:
    return type_name.replace('/', '/msg/') if type_name.count('/') == 1 else type_name


@lru_cache(maxsize=64)
def _parse(type_name: str, definition: str) -> Mapping[str, Any]:
    idl = bool(re.search(r'^[ \t]*module \w+ \{', definition, re.MULTILINE))
    # rosbag2 stores IDL with its #include lines, and the included text after them.
    text = re.sub(r'(?m)^[ \t]*(#|//).*\n?', '', definition)
    if len(text) > MAX_DEFINITION:
        raise TooLarge(f'its definition is longer than the limit of {MAX_DEFINITION} characters')
    try:
        if not idl:
            return get_types_from_msg(text, _long_name(type_name))
        parts = [part for part in re.split(r'={80}\nIDL: .*\n', text) if part.strip()]
        return {
            name: fields for part in parts for name, fields in get_types_from_idl(part).items()
        }
    except Exception:  # a damaged definition can fail in any way
        raise UnreadableType(f'the bag holds no usable definition of {type_name}') from None


@cache
def _standard(distribution: Stores) -> Mapping[str, Any]:
    types = dict(get_typestore(distribution).fielddefs)
    for name, layouts in _KNOWN.items():
        types |= _parse(name, layouts[0].replace('; ', '\n'))
    return types
