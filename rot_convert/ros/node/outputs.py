"""The topics published under one input.

Every output is written as bytes directly, which costs a small part of what filling in a Python
message does.
"""

from __future__ import annotations

import math
import time
from struct import Struct, pack
from typing import Any

from geometry_msgs.msg import PoseStamped, QuaternionStamped, Vector3Stamped
from rclpy.duration import Duration
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from rot_convert_msgs.msg import AxisAngleStamped, RotationMatrixStamped, ValidityStamped

from ...health.corrections import parse_correction
from ...messages.cdr import LITTLE_ENDIAN_CDR
from ...messages.layout import Rotation
from ...so3.arguments.forms import Quaternion, forms_by_name
from ...so3.arguments.validation import validate
from ...so3.formulas.algebra import canonical
from ...so3.formulas.backends import Floats, Numbers
from ..deduplication import RESENT
from ..listener import DEPTH
from .parameters import Parameters

_TYPES = {
    'matrix': RotationMatrixStamped,
    'axis_angle': AxisAngleStamped,
    'quaternion': QuaternionStamped,
    'euler': Vector3Stamped,
    'rotation_vector': Vector3Stamped,
    'validity': ValidityStamped,
    'pose': PoseStamped,
    'corrected': None,  # the input's own type
}
_HEADER = Struct('<4siII')
_DOUBLES = [Struct(f'<{count}d') for count in range(10)]


class Outputs:
    """Reliable publishers, which reach best-effort subscribers too."""

    def __init__(self, node: Node, base: str) -> None:
        self._node, self._base, self._qos = node, base, QoSProfile(depth=DEPTH)
        self._publishers: dict[str, Any] = {}
        self._replaced: dict[str, Any] = {}  # by latched ones, but with messages still on the way
        self._latched_at = 0.0
        self._last: Numbers = ()  # quaternion

    def configure(self, parameters: Parameters, own_type: Any, silent: bool) -> None:
        self._names, self._own_type = () if silent else parameters.outputs, own_type
        self._frame_id = parameters.frame_id.encode()
        self._limits = parameters.tolerance, parameters.repair_limit
        self._correction = parse_correction(parameters.correction)
        self._forms = forms_by_name(
            sequence=parameters.sequence, degrees=parameters.degrees, passive=parameters.passive
        )
        self._offer()

    def latch(self, depth: int) -> bool:
        """Become latched, for good, and say whether any subscriber must now find us again."""
        if self._qos.durability == DurabilityPolicy.TRANSIENT_LOCAL:
            return False
        heard = any(publisher.get_subscription_count() for publisher in self._publishers.values())
        self._qos = QoSProfile(
            depth=min(depth, DEPTH), durability=DurabilityPolicy.TRANSIENT_LOCAL
        )
        self._replaced, self._publishers, self._latched_at = self._publishers, {}, time.monotonic()
        self.close_replaced()
        self._offer()
        return heard

    def close_replaced(self) -> None:
        """Destroy the replaced publishers that are done: what one has not delivered is lost."""
        for name, publisher in [*self._replaced.items()]:
            is_overdue = time.monotonic() - self._latched_at > RESENT
            if is_overdue or publisher.wait_for_all_acked(Duration(seconds=0)):
                self._node.destroy_publisher(self._replaced.pop(name))

    def publish(self, rotation: Rotation, stamp: int, lone: bool) -> bool:
        """Publish a verdict, and the forms of a message's only rotation. Say if it is usable."""
        form, given, correction = rotation.form, rotation.values, self._correction
        if correction.yaw_in_z:
            given = [*map(float, correction.undo_yaw_in_z(form, given))]
        error, proper = form.measure(given, Floats)
        usable = proper and error <= max(self._limits) and rotation.absence is None
        frame = self._frame_id or rotation.frame
        seconds, nanoseconds = divmod(stamp and stamp + correction.added_time, 1_000_000_000)
        seconds = (seconds + 2**31) % 2**32 - 2**31  # a stamp's fields may each be at their limit
        header = (
            _HEADER.pack(LITTLE_ENDIAN_CDR, seconds, nanoseconds, len(frame) + 1) + frame + b'\0'
        )
        if usable and lone and self._rotations:
            x, y, z, w = form.to_quaternion(given, error, Floats)
            norm = math.hypot(x, y, z, w)
            q = correction.quaternion(
                (x / norm, y / norm, z / norm, w / norm), isinstance(form, Quaternion)
            )
            q, start = self._continuous(q), _aligned(header, 8)
            for name, publisher in self._rotations:
                if name == 'quaternion':
                    values = q  # with the stream's sign, which the form would make canonical
                elif name == 'pose':
                    values = (*correction.position(rotation.position or (0.0, 0.0, 0.0)), *q)
                else:
                    values = self._forms[name].from_quaternion(q, Floats)
                if not all(values):
                    values = [value + 0.0 for value in values]  # turns -0.0 into 0.0
                publisher.publish(start + _DOUBLES[len(values)].pack(*values))
        if publisher := self._publishers.get('validity'):
            validity = rotation.absence
            if validity is None:
                validity = validate(form, given, *self._limits)
            where = f'at {rotation.where}: ' if rotation.where and validity.problem else ''
            data = _with_text(header + bytes([validity.status]), validity.problem)
            data = _with_text(
                _aligned(data, 8) + pack('<d', validity.error), where + validity.message
            )
            publisher.publish(data)
        return usable

    def publish_corrected(self, data: bytes) -> None:
        self._publishers['corrected'].publish(data)

    def _continuous(self, q: Numbers) -> Numbers:
        """Give a quaternion the sign nearest the one before it."""
        p = self._last
        if not p:
            q = canonical(q, Floats)
        elif q[0] * p[0] + q[1] * p[1] + q[2] * p[2] + q[3] * p[3] < 0.0:
            q = -q[0], -q[1], -q[2], -q[3]
        self._last = q
        return q

    def _offer(self) -> None:
        kinds = {name: _TYPES[name] or self._own_type for name in self._names}
        for publishers in self._publishers, self._replaced:
            for name, publisher in [*publishers.items()]:
                if kinds.get(name) is not publisher.msg_type:
                    self._node.destroy_publisher(publishers.pop(name))
        for name, kind in kinds.items():
            if kind and name not in self._publishers:
                topic = f'{self._base}/{name}'
                self._publishers[name] = self._node.create_publisher(kind, topic, self._qos)
        self.any, self.wants_corrected = bool(self._publishers), 'corrected' in self._publishers
        others = 'validity', 'corrected'
        self._rotations = [entry for entry in self._publishers.items() if entry[0] not in others]


def _aligned(data: bytes, size: int) -> bytes:
    return data + bytes((len(LITTLE_ENDIAN_CDR) - len(data)) % size)


def _with_text(data: bytes, text: str) -> bytes:
    encoded = text.encode() + b'\0'
    return _aligned(data, 4) + pack('<I', len(encoded)) + encoded
