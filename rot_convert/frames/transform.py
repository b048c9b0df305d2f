"""One transform: the pose of a child frame in its parent."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..so3.arguments.arrays import Array
from ..so3.conversions import matrix_from_quaternion, quaternion_from_matrix
from ..so3.formulas.backends import Numbers
from ..so3.operations import angle_between


class Location(NamedTuple):
    """A line of a file, or a topic."""

    file: str = ''
    line: int | None = None

    def __str__(self) -> str:
        return f'{self.file}:{self.line}' if self.line else self.file


@dataclass(frozen=True)
class Transform:
    """It takes the child's coordinates to the parent's, as a transform on /tf does."""

    parent: str
    child: str
    translation: Numbers = (0.0, 0.0, 0.0)  # metres
    quaternion: Numbers = (0.0, 0.0, 0.0, 1.0)  # x, y, z, w
    source: Location = Location()  # noqa: RUF009 (a tuple)
    movable: bool = False

    @property
    def rotation(self) -> Array:
        return matrix_from_quaternion(self.quaternion)

    @property
    def affine(self) -> Array:
        from transforms3d.affines import compose  # only now: it loads 4 MB of numpy.random

        return compose(self.translation, self.rotation, np.ones(3))

    def with_affine(self, affine: Array) -> Transform:
        translation, quaternion = affine[:3, 3] + 0.0, quaternion_from_matrix(affine[:3, :3])
        return replace(
            self, translation=tuple(translation.tolist()), quaternion=tuple(quaternion.tolist())
        )

    def inverse(self) -> Transform:
        back, (x, y, z, w) = self.rotation.T, self.quaternion
        translation = tuple((0.0 - back @ self.translation).tolist())
        quaternion = 0.0 - x, 0.0 - y, 0.0 - z, w
        return Transform(
            self.child, self.parent, translation, quaternion, self.source, self.movable
        )

    def then(self, other: Transform) -> Transform:
        """Chain a transform whose parent is this one's child."""
        ends = Transform(self.parent, other.child, movable=self.movable or other.movable)
        return ends.with_affine(self.affine @ other.affine)

    def distance_to(self, other: Transform) -> tuple[float, float]:
        """Return the radians and the metres between two poses."""
        metres = np.linalg.norm(np.subtract(self.translation, other.translation))
        return float(angle_between(self.quaternion, other.quaternion)), float(metres)
