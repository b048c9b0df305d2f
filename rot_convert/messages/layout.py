"""From a message's values to its samples."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import islice
from typing import Any

from ..health.names import LONGEST_NAME
from ..health.sample import NO_ORIENTATION, Sample, Witnesses
from ..so3.arguments.forms import XYZW
from ..so3.formulas.backends import Floats, Numbers
from ..so3.validity import refusal
from .cdr import Codec, Describe, UnreadableType
from .request import Request
from .rotation_fields import PX4_TYPES, Site, find_sites, hints, requested_site, stamp_at

Values = list[Any]

TRANSFORMS = 'tf2_msgs/TFMessage', 'tf/tfMessage'
OVERLONG = '...', '...'  # stands for the frames of a transform with a name past the limit
_DELETE, _DELETE_ALL = 2, 3  # a marker's actions, with which its pose means nothing
_NO_ESTIMATE = refusal(
    'no_orientation',
    'PX4 has no estimate of the attitude (q[0] is NaN): see that its estimator has started',
)


class NoRotation(UnreadableType):
    """A message type that has nothing to do with rotations."""


def short_name(type_name: str) -> str:
    return type_name.replace('/msg/', '/')


def find_layout(
    type_name: str, describe: Describe, request: Request | None, topic: str, option: str
) -> Layout:
    """Return the type's layout, or raise UnreadableType. `option` is how a user sets `request`."""
    codec = Codec(short_name(type_name), describe)
    layout = Layout(codec, request)
    if layout.sites or layout.arrays:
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
        self.codec, kind, places = codec, codec.fields[()].kind, codec.places
        self.sites = [requested_site(codec, request)] if request else find_sites(codec)
        inner = (
            (path, Layout(element)) for path, element in codec.elements.items() if not request
        )
        self.arrays: list[tuple[str, int, Layout]] = [
            ('.'.join(map(str, path)), places[path], layout)
            for path, layout in inner
            if layout.sites or layout.arrays
        ]
        self.single = self.sites[0] if len(self.sites) == 1 else None
        self.stamp = self.single.stamp if self.single else stamp_at(codec, ('header',))
        self._child = self._place('child_frame_id', 'string')
        inside = self.arrays[0][2] if self.arrays else self
        self.is_tf = (
            kind in TRANSFORMS and not self.sites and bool(inside.single and inside._child)
        )
        self.is_tf &= inside.stamp is not None
        self._px4_time = self._place('timestamp', 'uint64') if kind in PX4_TYPES else None
        marker = [self._place('id', 'int32', 'uint32'), self._place('ns', 'string')]
        self._identity = [p for p in marker if p is not None and kind.endswith('Marker')]
        self._action = self._place('action', 'int32') if self._identity else None
        found = self.single.companions if self.single else {}
        self._position = next(
            (found[n][1] for n in ('position', 'translation', 'x,y,z') if n in found), None
        )
        self._imu = (
            [where for _, where in found.values()] if self.single and self.single.is_imu else []
        )

    def samples(self, values: Values) -> list[Sample]:
        if self.is_tf:
            _, place, layout = self.arrays[0]
            return [
                layout.sample(transform, layout.link(transform)) for transform in values[place]
            ]
        if self.single:
            return [] if self.is_deletion(values) else [self.sample(values)]
        stamp, frame = self._header(values)
        way, site, rotation = max(
            self.members(values), key=_badness, default=(('-',), None, XYZW.identity)
        )
        name = ''.join(
            f'[{part}]' if isinstance(part, int) else f'.{part}' for part in way if part != ''
        )
        return [
            Sample(site.form if site else XYZW, rotation, stamp, frame, place=name.lstrip('.'))
        ]

    def sample(self, values: Values, link: tuple[str, str] | None = None) -> Sample:
        site = self.single
        assert site
        rotation, imu, absent, identity = read_rotation(site, values), None, None, None
        stamp, frame = self._header(values)
        if self._imu:  # a covariance that starts with -1 says that there is no such measurement
            own, gyro, gyro_mark, force, force_mark = self._imu[:5]
            imu = Witnesses(
                values[gyro] if values[gyro_mark.start] != -1.0 else (),
                values[force] if values[force_mark.start] != -1.0 else (),
            )
            absent = NO_ORIENTATION if values[own.start] == -1.0 else None
        elif self._identity:
            identity = hash(tuple(values[place] for place in self._identity))
        elif self._px4_time is not None:
            stamp = 1000 * values[self._px4_time]
            absent = _NO_ESTIMATE if math.isnan(rotation[0]) else None
        position = values[self._position] if self._position else ()
        return Sample(site.form, rotation, stamp, frame, position, imu, absent, identity, '', link)

    def link(self, values: Values) -> tuple[str, str]:
        """Return a transform's parent and child."""
        assert self.stamp is not None and self._child
        parent, child = values[self.stamp + 2], values[self._child]
        if len(parent) > LONGEST_NAME or len(child) > LONGEST_NAME:
            return OVERLONG
        return parent.decode(errors='replace').lstrip('/'), child.decode(errors='replace').lstrip(
            '/'
        )

    def members(self, values: Values) -> Iterator[tuple[tuple[str | int, ...], Site, Numbers]]:
        """Yield every rotation in a message, after the way to it."""
        if self.is_deletion(values):
            return
        for site in self.sites:
            yield (site.name,), site, read_rotation(site, values)
        for name, place, layout in self.arrays:
            for index, element in enumerate(values[place]):
                for path, site, rotation in layout.members(element):
                    yield (name, index, *path), site, rotation

    def is_deletion(self, values: Values) -> bool:
        return self._action is not None and values[self._action] in (_DELETE, _DELETE_ALL)

    def _header(self, values: Values) -> tuple[int, bytes]:
        place = self.stamp
        if place is None:
            return 0, b''
        return values[place] * 1_000_000_000 + values[place + 1], values[place + 2]

    def _place(self, name: str, *kinds: str) -> int | None:
        field = self.codec.fields.get((name,))
        return (
            self.codec.places[name,]
            if field and field.kind in kinds and not field.length
            else None
        )


def read_rotation(site: Site, values: Values) -> Numbers:
    where = site.rotation
    if isinstance(where, slice):
        return values[where]
    if len(where) > 1:
        return [values[place] for place in where]
    sequence = values[where[0]]
    if len(sequence) != site.form.size:
        raise UnreadableType(
            f'{site.name} holds {len(sequence)} floats, and {site.form.name} takes '
            f'{site.form.size}'
        )
    return sequence.tolist()


def _badness(member: tuple[Any, Site, Numbers]) -> float:
    error, proper = member[1].form.measure(member[2], Floats)
    return error if proper else math.inf
