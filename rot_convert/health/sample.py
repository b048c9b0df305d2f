"""What the checks are told of one rotation in a message, a row or a recording."""

from __future__ import annotations

from collections.abc import Hashable
from typing import NamedTuple

from ..so3.arguments.forms import Form
from ..so3.formulas.backends import Numbers
from ..so3.validity import Validity, refusal

NO_ORIENTATION = refusal(
    'no_orientation',
    'the Imu has no orientation (orientation_covariance[0] is -1): use the output of an '
    'orientation filter such as imu_filter_madgwick, often imu/data instead of imu/data_raw',
)


class Witnesses(NamedTuple):
    """What an Imu says beside its orientation. A vector that it does not measure is empty."""

    gyro: Numbers
    acceleration: Numbers


class Sample(NamedTuple):
    """What a source lacks is empty."""

    form: Form
    rotation: Numbers
    stamp: int = 0  # nanoseconds
    frame: bytes = b''
    position: Numbers = ()
    imu: Witnesses | None = None
    absent: Validity | None = None  # the verdict, where the message says that it has no rotation
    identity: Hashable = None  # sets apart the things that share a topic, such as markers
    place: str = ''  # of the worst of a message's many rotations, which are not a stream
    link: tuple[str, str] | None = None  # the parent and the child of a transform on /tf


class Source(NamedTuple):
    """Where samples come from."""

    topic: str
    type_name: str
    latched: bool = False
    uneven: bool = False  # its samples may come at any spacing, as keyframes do
