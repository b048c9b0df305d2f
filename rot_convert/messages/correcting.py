"""A message in its own type, with a correction applied to all of it."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from ..health.corrections import IDENTITY, Correction, LinearMap, covariance_map
from ..so3.arguments.forms import Quaternion
from ..so3.formulas.backends import Floats, Numbers
from ..so3.formulas.rotations import quaternion_to_matrix
from .cdr import UnreadableType
from .layout import Layout, Values, read_rotation
from .rotation_fields import PX4_TYPES, Related, RotationField, floats_in

_PX4_BODY_FRAME = 3  # the value of velocity_frame
_VECTOR_TYPES = re.compile(r'geometry_msgs/(Vector3|Point|Point32)$')
_SIZES = re.compile(r'scale|size|dimension|extent')  # which are no directions
_TRIANGLE = np.triu_indices(6)


class Uncorrectable(UnreadableType):
    """A message that the correction would leave in two conventions."""


class Corrector:
    """Changes a message's values in place. Raises Uncorrectable if it cannot do the whole type.

    `limit` is the largest error of a usable rotation. With `normalise`, quaternions get unit
    length even if no step changes them.
    """

    def __init__(
        self,
        layout: Layout,
        correction: Correction,
        limit: float,
        frame_ids: tuple[str, str] = ('', ''),
        normalise: bool = True,
    ) -> None:
        self._layout, self._correction, self._limit = layout, correction, limit
        self._frame_id, self._child_frame_id = (name.encode() for name in frame_ids)
        self._rewrites = bool(normalise or correction.rotation_steps or correction.yaw_in_z)
        if name := next(_fields_in_doubt(layout, correction), None):
            raise Uncorrectable(
                f'{layout.codec.fields[()].kind} cannot be corrected whole, because the type does '
                f'not say in which frame its field {name} is'
            )
        own_header = layout.single is not None  # then an array's poses are in that same frame
        self._arrays = [
            (
                name,
                index,
                Corrector(
                    inner,
                    correction,
                    limit,
                    (frame_ids[0], '' if own_header else frame_ids[1]),
                    normalise,
                ),
            )
            for name, index, inner in layout.arrays
        ]
        self._maps = [
            [
                move
                for related in field.related.values()
                if (move := self._move(related, np.eye(3)))
            ]
            for field in layout.fields
        ]

    def correct(self, values: Values) -> bool:
        """Say whether every rotation was usable. An Imu's sensors are corrected even if not."""
        layout, whole = self._layout, True
        if layout.is_deletion(values):
            return True
        for field, maps in zip(layout.fields, self._maps, strict=True):
            marked = (
                field.is_imu
                and values[field.related['orientation_covariance'].where.start] == -1.0
            )
            q = () if marked else self._rotate(field, values)
            whole &= bool(q)
            if q and self._correction.in_world:
                matrix = np.reshape(quaternion_to_matrix(q), (3, 3))
                maps = [*filter(None, (self._move(r, matrix) for r in field.related.values()))]
            for related, move in maps:
                if not (related.is_covariance and values[related.where.start] == -1.0):
                    values[related.where] = move(values[related.where])
            self._rename(field, values)
        if layout.codec.fields[()].kind in PX4_TYPES:
            self._move_px4(values)
        if not layout.fields and layout.stamp is not None:
            self._restamp(layout.stamp, values, self._correction.position != IDENTITY)
        for _, index, corrector in self._arrays:
            for element in values[index]:
                whole &= corrector.correct(element)
        return whole

    def _move(self, related: Related, orientation: Any) -> tuple[Related, LinearMap] | None:
        correction = self._correction
        twist = dict(zip(('linear', 'angular'), correction.twist_maps(orientation), strict=True))
        matrices = [
            twist[p] if p in twist else getattr(correction, p).matrix for p in related.parts
        ]
        if all((matrix == np.eye(3)).all() for matrix in matrices):
            return None
        return related, covariance_map(*matrices) if related.is_covariance else LinearMap.of(
            matrices[0]
        )

    def _rotate(self, field: RotationField, values: Values) -> Numbers:
        """Correct one rotation, and return its quaternion; nothing if it is unusable."""
        form, given, correction = field.form, read_rotation(field, values), self._correction
        is_quaternion = isinstance(form, Quaternion)
        if correction.yaw_in_z:
            given = [*map(float, correction.undo_yaw_in_z(form, given))]
        error, proper = form.measure(given, Floats)
        if not (proper and error <= self._limit):
            return ()
        q = correction.quaternion(form.to_quaternion(given, error, Floats), is_quaternion)
        unchanged = not error and all(step.reorders_fields for step in correction.rotation_steps)
        if not self._rewrites or (unchanged and not is_quaternion):
            return q
        if is_quaternion:  # which keeps its sign
            norm = math.hypot(*q)
            new: Numbers = [q['xyzw'.index(name)] / norm for name in form.fields]
        else:
            new = form.from_quaternion(q, Floats)
        where = field.rotation
        if isinstance(where, slice):
            values[where] = new
        elif len(where) == 1:
            values[where[0]] = np.array(new, values[where[0]].dtype)
        else:
            for index, value in zip(where, new, strict=True):
                values[index] = value
        return q

    def _rename(self, field: RotationField, values: Values) -> None:
        """A frame whose axes have changed must not keep a name that states the old ones."""
        new_body, new_world = (
            m != IDENTITY for m in (self._correction.linear, self._correction.position)
        )
        if field.stamp is not None and field is self._first_under(field.stamp):
            self._restamp(field.stamp, values, new_body if field.is_imu else new_world)
        if field.child is not None:
            own = _without_suffix(values[field.child]) if new_body else values[field.child]
            values[field.child] = self._child_frame_id or own

    def _first_under(self, stamp: int) -> RotationField:
        return next(field for field in self._layout.fields if field.stamp == stamp)

    def _restamp(self, index: int, values: Values, new_axes: bool) -> None:
        own = _without_suffix(values[index + 2]) if new_axes else values[index + 2]
        values[index + 2] = self._frame_id or own
        if (added := self._correction.added_time) and (values[index] or values[index + 1]):
            stamp = values[index] * 10**9 + values[index + 1] + added
            values[index : index + 2] = divmod(min(max(stamp, 1), 2**31 * 10**9 - 1), 10**9)

    def _move_px4(self, values: Values) -> None:
        """Move the fields that only PX4 has. VehicleOdometry names the frame of its velocity."""
        codec, correction = self._layout.codec, self._correction
        frame = codec.indices.get(('velocity_frame',))
        in_body = frame is not None and values[frame] == _PX4_BODY_FRAME
        velocity = correction.linear if in_body else correction.position
        moves: dict[str, LinearMap | Callable[[Any], Any]] = {
            'velocity': velocity,
            'vx,vy,vz': velocity,
            'velocity_variance': LinearMap.of(velocity.matrix**2),
            'position_variance': LinearMap.of(correction.position.matrix**2),
            'orientation_variance': LinearMap.of(correction.angular.matrix**2),
            'pose_covariance': partial(_triangle, correction.position, correction.angular),
            'velocity_covariance': partial(_triangle, velocity, correction.angular),
            'delta_q_reset': lambda q: [q[0], *correction.attitude(q[1:])],
            'q_offset': lambda q: [q[0], *correction.attitude(q[1:])],
        }
        for name, move in moves.items():
            held = [n for each in name.split(',') for n in floats_in(codec, (each,))]
            if len(held) == (21 if 'covariance' in name else 4 if 'q_' in name else 3):
                values[held[0] : held[-1] + 1] = move(values[held[0] : held[-1] + 1])
        for name in 'timestamp', 'timestamp_sample':
            if (index := self._layout.index(name, 'uint64')) is not None and values[index]:
                values[index] = min(
                    max(values[index] + correction.added_time // 1000, 1), 2**64 - 1
                )


def _without_suffix(frame: bytes) -> bytes:
    return re.sub(rb'(?<=.)_(ned|frd)$', b'', frame)


def _triangle(first: LinearMap, second: LinearMap, upper: Numbers) -> Numbers:
    """Map the upper triangle of a 6x6 covariance. A NaN first means that it is unknown."""
    if math.isnan(upper[0]):
        return upper
    full = np.zeros((6, 6))
    full[_TRIANGLE] = full.T[_TRIANGLE] = upper
    moved = covariance_map(first.matrix, second.matrix)(full.ravel())
    return np.reshape(moved, (6, 6))[_TRIANGLE].tolist()


def _fields_in_doubt(layout: Layout, correction: Correction) -> Iterator[str]:
    """Yield each vector that a change of axes may concern, and that belongs to no rotation."""
    codec, new_body = layout.codec, correction.linear != IDENTITY
    if not (new_body or correction.position != IDENTITY):
        return
    related = [r.where for field in layout.fields for r in field.related.values()]
    known = {index for where in related for index in range(where.start, where.stop)}
    for field in layout.fields:
        where = field.rotation
        known.update(range(where.start, where.stop) if isinstance(where, slice) else where)
    for path, (name, kind, length) in codec.fields.items():
        if _VECTOR_TYPES.match(kind) and not _SIZES.search(name):
            on_the_body = layout.marker_id is not None  # a marker's points move with its pose
            if (length or not known.issuperset(floats_in(codec, path))) and (
                new_body or not on_the_body
            ):
                yield '.'.join(map(str, path))
