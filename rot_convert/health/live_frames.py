"""The frame tree as /tf and /tf_static give it, and the frames that two transforms claim."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ..frames.transform import Location, Transform
from ..frames.tree import FrameTree
from ..so3.arguments.arrays import Array
from ..so3.validity import REPAIR_LIMIT
from .findings import Finding
from .names import MAX_STREAMS, is_static
from .samples import Samples

MAX_PARENTS = 8  # that are remembered for a frame
RIVALRY = 5.0  # seconds in which a frame's return to an earlier parent shows two publishers
MOVED = 0.005  # in metres, or in a quaternion's component (half a degree)
_REP_105 = re.compile(r'(^|[/_])(base|base_link|base_footprint|odom|map)$')


class LiveFrames:
    """`given` transforms, as from a URDF, stand in place of the static ones that they concern."""

    def __init__(self, given: Sequence[Transform] = ()) -> None:
        self._given = given
        self._heard: dict[tuple[str, str], Transform] = {}  # by namespace and child
        # When each parent and topic last claimed such a child, the latest last.
        self._claims: dict[tuple[str, str], dict[tuple[str, str], float]] = {}
        self._used: set[str] = set()  # as a parent, or as a message's frame

    def tree(self) -> FrameTree:
        """Return the tree. A transform is movable in it if it has been seen to move."""
        tree = FrameTree(self._given)
        for transform in self._heard.values():
            own = tree.parent_transform(transform.child)
            is_joint = own and own.movable and own.parent == transform.parent
            if is_joint and not is_static(transform.source.file):
                tree.add(transform)  # in its true position
            elif not self._given or tree.path(transform.parent, transform.child) is None:
                tree.add(transform)
        return tree

    def heard(self) -> list[Transform]:
        return [*self._heard.values()]

    def is_detection(self, link: tuple[str, str]) -> bool:
        """Say whether a transform leads to a leaf that nothing uses, as a tag in view is."""
        return link[1] not in self._used and not _REP_105.search(link[1])

    def add(
        self, blocks: Sequence[tuple[Samples, Array]]
    ) -> Iterator[tuple[Samples, float, Finding]]:
        """Take samples with their times, and yield each conflict among them."""
        if max(len(self._claims), len(self._used)) > 2 * MAX_STREAMS:
            self._claims.clear(), self._heard.clear(), self._used.clear()  # type: ignore[func-returns-value]
        by_child: dict[tuple[str, str], list[tuple[Samples, Array]]] = {}
        for samples, time in blocks:
            if samples.link:
                key = samples.source.topic.rpartition('/')[0], samples.link[1]
                by_child.setdefault(key, []).append((samples, time))
                self._used.add(samples.link[0])
                self._follow(key, samples)
            for frames in () if samples.link else (samples.frame, samples.child):
                self._used.update(() if frames is None else (f.lstrip('/') for f in {*frames}))
        for key, parts in by_child.items():
            claims = self._claims.setdefault(key, {})
            claimants = {*claims, *(_claimant(samples) for samples, _ in parts)}
            rows = slice(None) if len(claimants) > 1 else slice(-1, None)
            events = [(t, n) for n, (_, time) in enumerate(parts) for t in time[rows].tolist()]
            for now, n in sorted(events):
                if conflict := _conflict(claims, now, _claimant(parts[n][0]), key[1]):
                    yield parts[n][0], now, conflict

    def _follow(self, key: tuple[str, str], samples: Samples) -> None:
        assert samples.link and samples.position is not None
        with np.errstate(all='ignore'):
            norm = np.linalg.norm(samples.rotation, axis=1)
            good = (abs(norm - 1.0) <= REPAIR_LIMIT) & (abs(samples.position) < 1e15).all(axis=1)
        if not good.any():
            return
        q, position = samples.rotation[good] / norm[good, None], samples.position[good]
        topic, old = samples.source.topic, self._heard.get(key)
        if is_static(topic) or not old or old.parent != samples.link[0]:
            row = -1 if is_static(topic) else 0
            pose = tuple(position[row].tolist()), tuple(q[row].tolist())
            old = self._heard[key] = Transform(*samples.link, *pose, Location(topic))
        if not (old.movable or is_static(topic)):
            turned = 1.0 - abs(q @ old.quaternion).min() > 0.5 * MOVED**2
            if turned or abs(position - old.translation).max() > MOVED:
                self._heard[key] = replace(old, movable=True)


def _claimant(samples: Samples) -> tuple[str, str]:
    assert samples.link
    return samples.link[0], samples.source.topic


def _conflict(
    claims: dict[tuple[str, str], float], now: float, claimant: tuple[str, str], child: str
) -> Finding | None:
    """Note a claim. A frame that moves to a new parent once is no fault."""
    (parent, topic), before = claimant, claims.pop(claimant, -math.inf)
    rivals = [
        other
        for other, time in claims.items()
        if is_static(topic) or is_static(other[1]) or now - RIVALRY < before <= time
    ]
    claims[claimant] = now
    if len(claims) > MAX_PARENTS:
        del claims[next(iter(claims))]
    if not rivals:
        return None
    other_parent, other_topic = rivals[-1]
    how = f'has two parents, {other_parent!a} and {parent!a}'
    if other_parent == parent:
        how = f'comes on both {other_topic} and {topic}'
    return Finding(
        'tf_conflict',
        f'The frame {child!a} {how}, so tf gives now one and now the other. Stop one of the two '
        'publishers.',
    )
