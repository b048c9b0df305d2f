"""How other systems write a pose. The docs show this table, and `identify` searches it."""

from __future__ import annotations

from typing import NamedTuple

from .formulas.algebra import conjugate, determinant, product, transposed, turned
from .formulas.backends import Numbers
from .formulas.rotations import quaternion_to_matrix
from .frames import axes_change, frame_change


class Pose(NamedTuple):
    quaternion: Numbers  # of any length
    translation: Numbers = ()  # where there is one

    def inverted(self) -> Pose:
        back = transposed(quaternion_to_matrix(self.quaternion))
        shift = self.translation and [-value for value in turned(back, self.translation)]
        return Pose(conjugate(self.quaternion), shift)

    def in_world(self, source: str, target: str) -> Pose:
        turn = product(frame_change('world', source, target), self.quaternion)
        change = axes_change('world', source, target)
        return Pose(turn, self.translation and turned(change, self.translation))

    def in_body(self, source: str, target: str) -> Pose:
        turn = product(self.quaternion, conjugate(frame_change('body', source, target)))
        return Pose(turn, self.translation)

    def in_axes(self, source: str, target: str) -> Pose:
        """Change the world and the body together, to axes that may be left-handed."""
        change, (x, y, z, w) = axes_change('body', source, target), self.quaternion
        vector = [determinant(change) * value for value in turned(change, (x, y, z))]
        return Pose((*vector, w), self.translation and turned(change, self.translation))


class Angles(NamedTuple):
    """Three Euler angles, as a system lists them."""

    labels: tuple[str, str, str]
    sequence: str
    degrees: bool
    axes: str  # about which each listed one turns, in the system's own axes
    signs: Numbers = (1.0, 1.0, 1.0)  # -1 where it counts the other way round

    @property
    def places(self) -> list[int]:
        """Return where each angle of the sequence stands in the list."""
        return [self.axes.index(axis) for axis in self.sequence[-3:]]

    def as_listed(self, angles: Numbers) -> Numbers:
        pairs = zip(self.axes, self.signs, strict=True)
        return [sign * angles[self.sequence[-3:].index(axis)] for axis, sign in pairs]


_RPY = Angles(('roll', 'pitch', 'yaw'), 'extrinsic xyz', False, 'xyz')
_ROTATOR = Angles(('pitch', 'yaw', 'roll'), 'extrinsic xyz', True, 'yzx', (-1.0, 1.0, -1.0))


class System(NamedTuple):
    title: str
    form: str  # in which it shows a pose
    scalar_first: bool = False
    angles: Angles = _RPY
    axes: str = 'flu'  # of its world and its bodies alike; a quaternion keeps its formulas in them
    world: str = 'enu'  # where the world has axes of its own
    per_metre: float = 1.0

    def to_ros(self, pose: Pose) -> Pose:
        pose = Pose(pose.quaternion, [value / self.per_metre for value in pose.translation])
        if self.world != 'enu':
            return pose.in_world(self.world, 'enu').in_body(self.axes, 'flu')
        return pose if self.axes == 'flu' else pose.in_axes(self.axes, 'flu')

    def from_ros(self, pose: Pose) -> Pose:
        if self.world != 'enu':
            pose = pose.in_world('enu', self.world).in_body('flu', self.axes)
        elif self.axes != 'flu':
            pose = pose.in_axes('flu', self.axes)
        return Pose(pose.quaternion, [value * self.per_metre for value in pose.translation])

    @property
    def whose(self) -> str:
        return f"{self.title}'s".replace("s's", "s'")


SYSTEMS = {
    'ros': System('ROS', 'quaternion'),
    'px4': System('PX4', 'quaternion', True, axes='frd', world='ned'),
    'mujoco': System(
        'MuJoCo', 'quaternion', True, Angles(('x', 'y', 'z'), 'intrinsic xyz', True, 'xyz')
    ),
    'isaac': System('Isaac Sim', 'quaternion', True),
    'unity': System(
        'Unity', 'quaternion', False, Angles(('x', 'y', 'z'), 'extrinsic zxy', True, 'xyz'), 'ruf'
    ),
    'unreal': System('Unreal', 'euler', False, _ROTATOR, 'fru', per_metre=100.0),
    'carla': System('CARLA', 'euler', False, _ROTATOR, 'fru'),
    'kuka': System(
        'KUKA',
        'euler',
        False,
        Angles(('A', 'B', 'C'), 'intrinsic zyx', True, 'zyx'),
        per_metre=1000.0,
    ),
    'fanuc': System(
        'FANUC',
        'euler',
        False,
        Angles(('W', 'P', 'R'), 'extrinsic xyz', True, 'xyz'),
        per_metre=1000.0,
    ),
    'abb': System(
        'ABB',
        'quaternion',
        True,
        Angles(('EZ', 'EY', 'EX'), 'intrinsic zyx', True, 'zyx'),
        per_metre=1000.0,
    ),
    'ur': System('Universal Robots', 'rotation_vector'),
}
