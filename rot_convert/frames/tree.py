"""Transforms joined by their frames."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Iterator
from functools import reduce

from .transform import Transform


class FrameTree:
    """Transforms can be followed in both directions, since calibrations come in either."""

    def __init__(self, transforms: Iterable[Transform] = ()) -> None:
        self._neighbours: dict[str, dict[str, Transform]] = {}
        for transform in transforms:
            self.add(transform)

    def __contains__(self, frame: str) -> bool:
        return frame in self._neighbours

    def __iter__(self) -> Iterator[str]:
        return iter(self._neighbours)

    def add(self, transform: Transform) -> None:
        self._neighbours.setdefault(transform.parent, {})[transform.child] = transform
        self._neighbours.setdefault(transform.child, {})[transform.parent] = transform

    def transforms(self) -> list[Transform]:
        pairs = self._neighbours.items()
        return [t for frame, others in pairs for t in others.values() if t.child == frame]

    def parent_transform(self, frame: str) -> Transform | None:
        return next(
            (t for t in self._neighbours.get(frame, {}).values() if t.child == frame), None
        )

    def walk(self, start: str, rigid: bool = False) -> Iterator[tuple[str, str, Transform]]:
        """Yield each frame that can be reached, the frame before it, and their transform."""
        seen, waiting = {start}, deque([start])
        while waiting:
            before = waiting.popleft()
            for frame, transform in self._neighbours.get(before, {}).items():
                if frame not in seen and not (rigid and transform.movable):
                    seen.add(frame)
                    waiting.append(frame)
                    yield frame, before, transform

    def path(self, parent: str, child: str) -> list[Transform] | None:
        """Return the transforms from one frame to another, each in that direction."""
        steps: dict[str, tuple[str, Transform]] = {}
        for frame, before, transform in self.walk(parent):
            steps[frame] = before, transform
            if frame == child:
                break
        if child != parent and child not in steps:
            return None
        path = []
        while child != parent:
            child, transform = steps[child]
            path.append(transform if transform.parent == child else transform.inverse())
        return path[::-1]

    def between(self, parent: str, child: str) -> Transform | None:
        """Return the pose of `child` in `parent`, as in tf2_echo; None if nothing joins them."""
        path = self.path(parent, child)
        if path is None:
            return None
        return reduce(Transform.then, path) if path else Transform(parent, child)

    def rigid_bodies(self) -> dict[str, str]:
        """Return a label for each frame, which frames that cannot move against it share."""
        bodies: dict[str, str] = {}
        for start in self._neighbours:
            if start not in bodies:
                bodies[start] = start
                bodies |= {frame: start for frame, _, _ in self.walk(start, rigid=True)}
        return bodies
