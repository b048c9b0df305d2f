"""The topics published under one input.

Every output is written as bytes directly, which costs a small part of what filling in a Python
message does.
"""

from __future__ import annotations

from struct import Struct, pack
from typing import TYPE_CHECKING, Any

from geometry_msgs.msg import PoseStamped, QuaternionStamped, Vector3Stamped
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from rot_convert_msgs.msg import AxisAngleStamped, RotationMatrixStamped, ValidityStamped

from ...health.checks.base import Step
from ...health.corrections import parse_correction
from ...health.mended import Continuity, mended, validity_of
from ...messages.cdr import LITTLE_ENDIAN_CDR
from ...so3.arguments.forms import forms_by_name
from ...so3.formulas.backends import Floats
from ..listener import DEPTH

if TYPE_CHECKING:
    from .parameters import Parameters

OUTPUTS = {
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
        self._own_type: Any = None
        self._continuous = Continuity()

    def configure(self, parameters: Parameters) -> None:
        self._names, self._frame_id = parameters.outputs, parameters.frame_id.encode()
        self._correction = parse_correction(parameters.correction)
        self._forms = forms_by_name(
            sequence=parameters.sequence, degrees=parameters.degrees, passive=parameters.passive
        )
        self._offer()

    def set_own_type(self, message_class: Any) -> None:
        self._own_type = message_class
        self._offer()

    def latch(self, depth: int) -> bool:
        """Become latched, for good, and say whether any subscriber must now find us again."""
        if self._qos.durability == DurabilityPolicy.TRANSIENT_LOCAL:
            return False
        heard = any(publisher.get_subscription_count() for publisher in self._publishers.values())
        self._qos = QoSProfile(
            depth=min(depth, DEPTH), durability=DurabilityPolicy.TRANSIENT_LOCAL
        )
        self._offer(afresh=True)
        return heard

    def publish(self, step: Step, stamp: int, lone: bool) -> None:
        """Publish the verdict on a sample, and its forms if it is its message's one rotation."""
        frame = self._frame_id or step.sample.frame
        seconds, nanoseconds = divmod(stamp, 1_000_000_000)
        seconds = (seconds + 2**31) % 2**32 - 2**31  # a stamp's fields may each be at their limit
        header = (
            _HEADER.pack(LITTLE_ENDIAN_CDR, seconds, nanoseconds, len(frame) + 1) + frame + b'\0'
        )
        if step.q and lone and self._rotations:
            q, start = self._continuous(mended(step, self._correction)), _aligned(header, 8)
            for name, publisher in self._rotations:
                if name == 'quaternion':
                    values = q  # with the stream's sign, which the form would make canonical
                elif name == 'pose':
                    values = (*self._correction.world(step.sample.position or (0.0, 0.0, 0.0)), *q)
                else:
                    values = self._forms[name].from_quaternion(q, Floats)
                if not all(values):
                    values = [value + 0.0 for value in values]  # turns -0.0 into 0.0
                publisher.publish(start + _DOUBLES[len(values)].pack(*values))
        if publisher := self._publishers.get('validity'):
            validity = validity_of(step)
            data = _with_text(header + bytes([validity.status]), validity.problem)
            data = _with_text(_aligned(data, 8) + pack('<d', validity.error), validity.message)
            publisher.publish(data)

    def publish_corrected(self, data: bytes) -> None:
        self._publishers['corrected'].publish(data)

    def _offer(self, afresh: bool = False) -> None:
        kinds = {name: OUTPUTS[name] or self._own_type for name in self._names}
        for name, publisher in [*self._publishers.items()]:
            if afresh or kinds.get(name) is not publisher.msg_type:
                self._node.destroy_publisher(self._publishers.pop(name))
        for name, kind in kinds.items():
            if kind and name not in self._publishers:
                topic = f'{self._base}/{name}'
                self._publishers[name] = self._node.create_publisher(kind, topic, self._qos)
        self.wants_corrected = 'corrected' in self._publishers
        others = 'validity', 'corrected'
        self._rotations = [entry for entry in self._publishers.items() if entry[0] not in others]


def _aligned(data: bytes, size: int) -> bytes:
    return data + bytes((len(LITTLE_ENDIAN_CDR) - len(data)) % size)


def _with_text(data: bytes, text: str) -> bytes:
    encoded = text.encode() + b'\0'
    return _aligned(data, 4) + pack('<I', len(encoded)) + encoded
