"""Which sources are on one rigid body, and which of them is its reference."""

from __future__ import annotations

import re
from collections.abc import Sequence
from enum import Enum

from ...frames.tree import FrameTree
from .motion import Motion

# Controllers publish goals and errors in the types of measurements, and trackers publish targets.
_NOT_THE_ROBOT = re.compile(
    r'(?i)(^|[/_>])(goal|target|setpoint|reference|ref|desired|des|cmd|command|error|err|plan|'
    r'waypoint|carrot|lookahead|initialpose|tag|marker|aruco|landmark|object|obstacle|person|'
    r'leader|dock|detected|detection)s?\d*($|[/_])'
)
_MAY_SWIVEL = re.compile(
    r'(?i)gimbal|turret|pan|tilt|head|steer|arm|wrist|tool|trailer|leg|foot(?!p)'
)
_OWN_IMU = re.compile(r'(?i)(^|/)(base_)?(imu|gyro)(_link|_frame)?$|^$')


class Relation(Enum):
    RIGID = 'the frames say that they are on one body'
    LIKELY = 'nothing says so, and nothing speaks against it'
    DOUBTFUL = 'the names or the tree hint at a joint between them'
    APART = 'they move apart, or are on two robots'


class Bodies:
    def __init__(self, motions: Sequence[Motion], tree: FrameTree) -> None:
        self.tree, self._labels = tree, tree.rigid_bodies()
        bases = {self._label(m.body) for m in motions if m.is_base or m.is_imu}
        # A pose in one of the robot's own frames is something that the robot sees.
        self.motions = [
            m
            for m in motions
            if m.is_imu or not (_NOT_THE_ROBOT.search(m.name) or self._is_seen_from(m, bases))
        ]
        self._robots = _robot_namespaces([m.name for m in motions])

    def groups(self) -> list[list[Motion]]:
        """Return the sources of each body, with its reference first."""
        groups: list[list[Motion]] = []
        for motion in sorted(self.motions, key=_rank):
            order = [*Relation]
            ranked = [(order.index(self.relation(motion, g[0])), n) for n, g in enumerate(groups)]
            if ranked and order[min(ranked)[0]] is not Relation.APART:
                groups[min(ranked)[1]].append(motion)
            else:
                groups.append([motion])
        return groups

    def relation(self, a: Motion, b: Motion) -> Relation:
        robots = {self._robot(a), self._robot(b)} - {''}
        if len(robots) > 1:
            return Relation.APART
        if a.body and self._label(a.body) == self._label(b.body):
            return Relation.RIGID
        if a.body in self.tree and b.body in self.tree:
            # Two estimates of one robot often get a child frame each, under a common world.
            if not (a.is_imu or b.is_imu) or self.tree.path(a.body, b.body) is None:
                return Relation.DOUBTFUL
            return Relation.APART
        prefixes = {m.body.rpartition('/')[0] for m in (a, b)} - {''}
        swivels = any(_MAY_SWIVEL.search(f'{m.name} {m.body}') for m in (a, b))
        one_of_several = len(robots) == 1 and not (self._robot(a) and self._robot(b))
        return (
            Relation.DOUBTFUL
            if len(prefixes) > 1 or swivels or one_of_several
            else Relation.LIKELY
        )

    def is_surely_one_body(self, a: Motion, b: Motion) -> bool:
        """Say whether two sources must agree, however little their motion has in common."""
        relation = self.relation(a, b)
        usual = all(m.is_base or (m.is_imu and _OWN_IMU.search(m.body)) for m in (a, b))
        return relation is Relation.RIGID or (relation is Relation.LIKELY and usual)

    def nearest_topic(self, motion: Motion, topics: Sequence[str]) -> str:
        """Return the first of some topics that may belong to the same robot, or ''."""
        robot = self._robot(motion)
        if not self._robots:
            return topics[0] if topics else ''
        return next((t for t in topics if t.strip('/').partition('/')[0] == robot), '')

    def rigid_with(self, frame: str) -> list[str]:
        return [f for f, label in self._labels.items() if label == self._label(frame)]

    def _is_seen_from(self, motion: Motion, bases: set[str]) -> bool:
        frame = motion.track.frame
        own = bool(motion.body) and self._label(motion.body) == self._label(frame)
        return bool(frame) and self._label(frame) in bases and not own and not _is_world(frame)

    def _label(self, frame: str) -> str:
        return self._labels.get(frame, frame)

    def _robot(self, motion: Motion) -> str:
        names = motion.name.strip('/').partition('/')[0], motion.body.partition('/')[0]
        return next((name for name in names if name in self._robots), '')


def _is_world(frame: str) -> bool:
    return bool(re.search(r'(?i)odom|map|world', frame))


def _robot_namespaces(names: Sequence[str]) -> set[str]:
    """Return the namespaces that hold the same topics as another, and so are robots.

    One shared topic, as in /wheel/odom and /camera/odom, counts only if the names differ by a
    number or a letter alone.
    """
    topics: dict[str, set[str]] = {}
    for name in names:
        space, _, rest = name.partition(':')[0].strip('/').partition('/')
        if rest:
            topics.setdefault(space, set()).add(rest)

    def stem(space: str) -> str:
        return re.sub(r'(\d+|_[a-zA-Z])$', '', space)

    return {
        space
        for space, own in topics.items()
        for other, theirs in topics.items()
        if other != space
        and not re.search(r'(?i)imu|cam|lidar', space)
        and len(own & theirs) >= (1 if stem(space) == stem(other) else 2)
    } | {s for s in topics for o in topics if s != o and stem(s) == stem(o) and 'imu' not in s}


def _rank(motion: Motion) -> tuple[bool | str, ...]:
    """Prefer the odometry of the base. It is what a mounting is measured against."""
    return (
        not motion.stamped,
        not (motion.has_twist or motion.is_transform),
        not motion.is_base or motion.is_imu,
        not motion.has_twist,
        not motion.is_imu,
        motion.is_fused,
        motion.track.frame.endswith('map'),  # which jumps
        motion.name,
    )
