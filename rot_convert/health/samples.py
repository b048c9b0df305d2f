"""What the checks are told of a stream: its samples, in blocks with a row for each."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..so3.arguments.arrays import Array
from ..so3.arguments.forms import Form
from ..so3.validity import Validity, refusal
from .names import stream_name

NO_ORIENTATION = refusal(
    'no_orientation',
    'the Imu has no orientation (orientation_covariance[0] is -1): use the output of an '
    'orientation filter such as imu_filter_madgwick, often imu/data instead of imu/data_raw',
)


@dataclass(eq=False)
class Source:
    """A topic, or the columns of a table. A live one follows its publishers."""

    topic: str
    type_name: str
    latched: bool = False
    publishers: int = 1
    uneven: bool = False  # its samples may come at any spacing, as keyframes do
    optional: bool = False  # its silence is no fault
    required: bool = False  # its silence is a fault, however little it has sent


@dataclass(eq=False)
class Samples:
    """Consecutive samples of one stream. A column that the source lacks is None."""

    source: Source
    form: Form
    arrival: NDArray[np.int64]  # nanoseconds
    stamp: NDArray[np.int64]  # nanoseconds; zero where there is none
    rotation: Array
    frame: Any = None  # header.frame_id, as str
    child: Any = None  # child_frame_id
    position: Array | None = None
    gyro: Array | None = None  # NaN where the message marks it as not measured
    acceleration: Array | None = None
    linear: Array | None = None  # the twist
    angular: Array | None = None
    covariances: dict[str, Array] = field(default_factory=dict)  # by field name
    absent: Any = None  # true where the message says that it has no rotation
    absence: Validity = NO_ORIENTATION  # the verdict on those
    identity: Any = None  # sets apart the things that share a topic, such as markers
    index: Any = None  # of the worst of a message's many rotations, which are not a stream
    link: tuple[str, str] | None = None  # the parent and the child of a transform on /tf
    is_gps: bool = False  # there is no rotation, and `position` is latitude, longitude, altitude

    def __len__(self) -> int:
        return len(self.arrival)

    @property
    def has_rotation(self) -> bool:
        return bool(self.rotation.shape[1])

    @property
    def name(self) -> str:
        return stream_name(self.source.topic, self.link)

    def take(self, rows: Any) -> Samples:
        columns: Any = {k: v[rows] for k, v in vars(self).items() if isinstance(v, np.ndarray)}
        covariances = {name: values[rows] for name, values in self.covariances.items()}
        return replace(self, covariances=covariances, **columns)


def concatenate(parts: Sequence[Samples]) -> Samples:
    """Join blocks of one source."""
    first = parts[0]
    if len(parts) == 1:
        return first
    columns: Any = {
        name: np.concatenate([getattr(part, name) for part in parts])
        for name, column in vars(first).items()
        if isinstance(column, np.ndarray)
    }
    covariances = {
        name: np.concatenate([part.covariances[name] for part in parts])
        for name in first.covariances
    }
    return replace(first, covariances=covariances, **columns)
