"""Where one message type keeps its rotations, and the rotations of one message."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import islice
from typing import Any, NamedTuple

from ..health.names import MAX_NAME_LENGTH
from ..health.samples import NO_ORIENTATION
from ..so3.arguments.forms import XYZW, Form
from ..so3.formulas.backends import Floats, Numbers
from ..so3.validity import Validity, refusal
from .cdr import Codec, Describe, UnreadableType
from .request import Request
from .rotation_fields import (
    PX4_TYPES,
    RotationField,
    find_rotations,
    hints,
    requested_rotation,
    stamp_at,
)

Values = list[Any]

TRANSFORMS = 'tf2_msgs/TFMessage', 'tf/tfMessage'
GPS = 'sensor_msgs/NavSatFix'
OVERLONG = '...', '...'  # stands for the frames of a transform with a name past the limit
DELETIONS = 2, 3  # a marker's actions, with which its pose means nothing
NO_ESTIMATE = refusal(
    'no_orientation',
    'PX4 has no estimate of the attitude (q[0] is NaN): see that its estimator has started',
)


class NoRotation(UnreadableType):
    """A message type that has nothing to do with rotations."""


class Rotation(NamedTuple):
    """One rotation of one message, for the node's outputs."""

    form: Form
    values: Numbers
    stamp: int = 0  # nanoseconds
    frame: bytes = b''
    position: Numbers = ()
    absence: Validity | None = None  # the verdict, where the message says that it has no rotation
    where: str = ''  # the index or field of the worst of a message's many rotations
    link: tuple[str, str] | None = None


def short_name(type_name: str) -> str:
    return type_name.replace('/msg/', '/')


def find_layout(
    type_name: str, describe: Describe, request: Request | None, topic: str, option: str
) -> Layout:
    """Return the type's layout, or raise UnreadableType. `option` is how a user sets `request`."""
    codec = Codec(short_name(type_name), describe)
    layout = Layout(codec, request)
    if layout.fields or layout.arrays or layout.is_gps:
        return layout
    if guesses := ' or '.join(f'"{hint}"' for hint in islice(hints(codec, topic), 3)):
        raise UnreadableType(
            f'{type_name} holds no geometry_msgs/Quaternion, but seems to hold a rotation: set '
            f'{option} to {guesses}'
        )
    raise NoRotation(
        f'{type_name} holds no geometry_msgs/Quaternion; name a topic with an orientation, such '
        f'as an Imu, a pose or an Odometry, or name a field with {option}'
    )


def find_layout_or_own(
    type_name: str, describe: Describe, request: Request | None, topic: str, named: bool
) -> Layout:
    """Apply a command's --read: to a topic that was named, or else to each that it fits."""
    if request:
        try:
            return find_layout(type_name, describe, request, topic, '--read')
        except UnreadableType:
            if named:
                raise
    return find_layout(type_name, describe, None, topic, '--read')


class Layout:
    """The rotations of one type: a single one, the transforms of /tf, or many."""

    def __init__(self, codec: Codec, request: Request | None = None) -> None:
        self.codec, kind = codec, codec.fields[()].kind
        self.fields = [requested_rotation(codec, request)] if request else find_rotations(codec)
        inner = ((path, Layout(each)) for path, each in codec.elements.items() if not request)
        self.arrays: list[tuple[str, int, Layout]] = [
            ('.'.join(map(str, path)), codec.indices[path], layout)
            for path, layout in inner
            if layout.fields or layout.arrays
        ]
        single = self.single = self.fields[0] if len(self.fields) == 1 else None
        self.stamp = single.stamp if single else stamp_at(codec, ('header',))
        inside = self.arrays[0][2].single if self.arrays and not self.fields else None
        self.is_tf = bool(
            kind in TRANSFORMS and inside and inside.child and inside.stamp is not None
        )
        self.gps = [
            self.index(n, 'double', 'float64') for n in ('latitude', 'longitude', 'altitude')
        ]
        self.is_gps = kind == GPS and not self.fields and None not in self.gps
        self.px4_time = self.index('timestamp', 'uint64') if kind in PX4_TYPES else None
        is_marker = kind.endswith('Marker')
        self.marker_id = self.index('id', 'int32', 'uint32') if is_marker else None
        self.marker_namespace = self.index('ns', 'string') if is_marker else None
        self.action = self.index('action', 'int32') if is_marker else None
        related = single.related if single else {}
        vectors = (each for each in related.values() if not each.is_covariance)
        self.position = next((each.where for each in vectors if each.parts == ('position',)), None)
        self._mark = (
            related['orientation_covariance'].where.start if single and single.is_imu else None
        )

    def rotations(self, values: Values) -> list[Rotation]:
        if self.is_tf:
            _, index, layout = self.arrays[0]
            return [layout._single(each, layout.link(each)) for each in values[index]]
        if self.single:
            return [] if self.is_deletion(values) else [self._single(values)]
        way, field, rotation = max(
            self.members(values), key=_badness, default=(('-',), None, XYZW.identity)
        )
        name = ''.join(f'[{p}]' if isinstance(p, int) else f'.{p}' for p in way if p != '')
        form = field.form if field else XYZW
        return [Rotation(form, rotation, *self._header(values), where=name.lstrip('.'))]

    def link(self, values: Values) -> tuple[str, str]:
        """Return a transform's parent and child."""
        assert self.stamp is not None and self.single and self.single.child
        parent, child = values[self.stamp + 2], values[self.single.child]
        if max(len(parent), len(child)) > MAX_NAME_LENGTH:
            return OVERLONG
        return text_of(parent).lstrip('/'), text_of(child).lstrip('/')

    def members(self, values: Values) -> Iterator[tuple[tuple[Any, ...], RotationField, Numbers]]:
        """Yield every rotation in a message, after the way to it."""
        if self.is_deletion(values):
            return
        for field in self.fields:
            yield (field.name,), field, read_rotation(field, values)
        for name, index, layout in self.arrays:
            for n, element in enumerate(values[index]):
                for path, field, rotation in layout.members(element):
                    yield (name, n, *path), field, rotation

    def is_deletion(self, values: Values) -> bool:
        return self.action is not None and values[self.action] in DELETIONS

    def index(self, name: str, *kinds: str) -> int | None:
        field = self.codec.fields.get((name,))
        fits = field and field.kind in kinds and not field.length
        return self.codec.indices[name,] if fits else None

    def _single(self, values: Values, link: tuple[str, str] | None = None) -> Rotation:
        field = self.single
        assert field
        rotation, absence = read_rotation(field, values), None
        stamp, frame = self._header(values)
        if self._mark is not None and values[self._mark] == -1.0:
            absence = NO_ORIENTATION
        elif self.px4_time is not None:
            stamp = 1000 * values[self.px4_time]
            absence = NO_ESTIMATE if math.isnan(rotation[0]) else None
        position = values[self.position] if self.position else ()
        return Rotation(field.form, rotation, stamp, frame, position, absence, '', link)

    def _header(self, values: Values) -> tuple[int, bytes]:
        index = self.stamp
        if index is None:
            return 0, b''
        return values[index] * 1_000_000_000 + values[index + 1], values[index + 2]


def text_of(data: bytes) -> str:
    return data.decode(errors='replace')


def read_rotation(field: RotationField, values: Values) -> Any:
    """Return the rotation's numbers; or their Slots, from a Template's values."""
    where = field.rotation
    if isinstance(where, slice):
        return values[where]
    if len(where) > 1:
        return [values[index] for index in where]
    sequence = values[where[0]]
    if len(sequence) != field.form.size:
        raise UnreadableType(
            f'{field.name} holds {len(sequence)} floats, and {field.form.name} takes '
            f'{field.form.size}'
        )
    return sequence if isinstance(sequence, list) else sequence.tolist()


def _badness(member: tuple[Any, RotationField, Numbers]) -> float:
    error, proper = member[1].form.measure(member[2], Floats)
    return error if proper else math.inf
