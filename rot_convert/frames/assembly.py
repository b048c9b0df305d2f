"""Several sources as one tree, and what is wrong with it."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from ..so3.arguments.forms import XYZW, Euler
from ..so3.arguments.validation import validate
from ..so3.formulas.backends import Floats
from ..so3.operations import angle_between
from ..so3.validity import REPAIR_LIMIT, REPAIRED, TOLERANCE
from .differences import MAX_METRES, MAX_RADIANS, explanation, is_same
from .entry import Document, Entry
from .lines import OPTICAL, in_words, numbers, urdf_origin
from .transform import Location, Transform
from .tree import FrameTree

FULL_TURN = 2.0 * math.pi + 0.02  # rad; 6.3 is a full turn, typed short
NEAR_OPTICAL = math.radians(20.0)
MAX_TRANSLATION = 1e9  # m


@dataclass(frozen=True)
class Problem:
    kind: str
    source: Location
    message: str
    values: Mapping[str, Any] = field(default_factory=dict)
    other: str | None = None  # the source that it was compared with
    fix: str | None = None
    is_error: bool = False


class Assembly:
    """Where sources overlap, the first is in the tree and the others are compared with it."""

    def __init__(self, documents: Sequence[Document], aliases: Mapping[str, str]) -> None:
        self._aliases: dict[str, str] = {}
        for each in *(document.aliases for document in documents), aliases:
            for name, same in each.items():
                if self.name(name) != self.name(same):
                    self._aliases[self.name(name)] = self.name(same)
        self.problems: list[Problem] = []
        self.notes = [note for document in documents for note in document.unknown]
        self.repeated: list[Transform] = []  # that add nothing to the tree
        self._parents: dict[str, Transform] = {}  # of the transforms that are published
        self._roots: dict[str, str] = {}  # a union-find of the frames that are joined
        self.tree = FrameTree()
        for entry in (entry for document in documents for entry in document.entries):
            entry = replace(entry, parent=self.name(entry.parent), child=self.name(entry.child))
            if transform := self._validated(entry):
                self._add(entry, transform)
        self.transforms = [*self._from_the_roots()]
        self.tree = FrameTree(self.transforms)
        self.problems += filter(None, map(self._optical_problem, self._parents.values()))

    def name(self, frame: str) -> str:
        frame = frame.lstrip('/')
        while frame in self._aliases:
            frame = self._aliases[frame]
        return frame

    def _validated(self, entry: Entry) -> Transform | None:
        form, values, what = entry.form, entry.rotation, f'{entry.parent} -> {entry.child}'
        validity = validate(form, values, TOLERANCE, REPAIR_LIMIT)
        if not all(abs(value) < MAX_TRANSLATION for value in entry.translation):
            message = f'The translation of {what} is not a finite length.'
            self.problems.append(Problem('not_finite', entry.source, message, is_error=True))
            return None
        if not validity:
            message = f'The rotation of {what} is invalid: {validity.message}.'
            self.problems.append(Problem(validity.problem, entry.source, message, is_error=True))
            return None
        if validity.status == REPAIRED:
            self.notes.append(f'{entry.source}: {validity.message}')
        q = XYZW.from_quaternion(form.to_quaternion(values, validity.error, Floats), Floats)
        transform = Transform(
            entry.parent,
            entry.child,
            tuple(entry.translation),
            tuple(q),
            entry.source,
            entry.movable,
        )
        largest = max(map(abs, values))
        if (
            isinstance(form, Euler)
            and not form.degrees
            and largest > FULL_TURN
            and abs(math.sin(2.0 * largest)) > 0.005
        ):
            radians = ' '.join(numbers(map(math.radians, values), 9))
            message = (
                f'The angles of {what} look like degrees: {largest:g} rad is more than a full '
                f'turn. In radians, roll, pitch and yaw would be {radians}.'
            )
            self.problems.append(
                Problem('euler_degrees', entry.source, message, {'radians': largest}, fix=radians)
            )
        return transform

    def _add(self, entry: Entry, new: Transform) -> None:
        rival = self._parents.get(new.child) if entry.on_tf else None
        if rival and rival.parent != new.parent:
            message = (
                f'The frame {new.child} has two parents: {new.parent} here, and {rival.parent} '
                f'at {rival.source}. tf allows one, so remove or invert one of the transforms.'
            )
            self.problems.append(
                Problem('tf_conflict', new.source, message, other=str(rival.source))
            )
        elif entry.on_tf and (loop := self._loop(new)):
            message = f'The transforms form a loop: {" -> ".join(loop)}. Remove one of them.'
            self.problems.append(Problem('tf_loop', new.source, message))
            self.repeated.append(new)
            return
        elif entry.on_tf and not rival and self._parents.get(new.parent, new).parent != new.child:
            self._parents[new.child] = new
        ends = self._root(new.parent), self._root(new.child)
        if ends[0] != ends[1]:
            self._roots[ends[1]] = ends[0]
            self.tree.add(new)
            return
        self.repeated.append(new)
        if new.parent != new.child and not (rival and rival.parent != new.parent):
            self._compare(entry, new)

    def _loop(self, new: Transform) -> list[str]:
        """Return the frames of a loop. Two files may give one transform in either direction."""
        chain = [new.parent]
        while (
            chain[-1] != new.child
            and chain[-1] in self._parents
            and len(chain) <= len(self._parents)
        ):
            chain.append(self._parents[chain[-1]].parent)
        twice = len(chain) == 2 and self._parents[new.parent].source.file != new.source.file
        return [*chain[::-1], new.child] if chain[-1] == new.child and not twice else []

    def _root(self, frame: str) -> str:
        root = frame
        while root in self._roots:
            root = self._roots[root]
        if root != frame:
            self._roots[frame] = root
        return root

    def _compare(self, entry: Entry, new: Transform) -> None:
        path = self.tree.path(new.parent, new.child) or []
        known = self.tree.between(new.parent, new.child)
        assert known
        other = ', '.join(dict.fromkeys(str(step.source) for step in path))
        radians, metres = new.distance_to(known)
        what = f'{new.parent} -> {new.child}'
        size = f'{math.degrees(radians):.3g} degrees and {metres:.3g} m'
        if is_same(new, known) or (known.movable and (len(path) > 1 or not new.movable)):
            if known.movable and not is_same(new, known):
                self.notes.append(
                    f'{new.source}: {what} is not compared with {other}, which has a movable joint'
                )
            elif radians > 0.1 * MAX_RADIANS or metres > 0.1 * MAX_METRES:
                self.notes.append(f'{new.source}: {what} agrees with {other} to within {size}')
            return
        values = {'radians': radians, 'metres': metres}
        if is_same(new.inverse(), known):
            message = (
                f'{what} is the inverse of what {other} gives, so one of the two is written in '
                f'the wrong direction. They differ by {size}. `frames --between {new.parent} '
                f'{new.child} --to NAME` on the right file writes the other.'
            )
            self.problems.append(Problem('transform_inverted', new.source, message, values, other))
        else:
            message = (
                f'{what} differs from what {other} gives by {size}. '
                f'{explanation(entry, new, known)}'
            )
            self.problems.append(Problem('transform_mismatch', new.source, message, values, other))

    def _from_the_roots(self) -> Iterator[Transform]:
        """Yield the tree's transforms, with calibrations turned to point away from a root."""
        published = {t.parent for t in self._parents.values()} - {*self._parents}
        order = sorted(
            self.tree,
            key=lambda f: (f not in published, f != 'imu', bool(self.tree.parent_transform(f))),
        )
        seen: set[str] = set()
        for root in order:
            if root not in seen:
                seen.add(root)
                for frame, before, transform in self.tree.walk(root):
                    seen.add(frame)
                    yield transform if transform.parent == before else transform.inverse()

    def _optical_problem(self, transform: Transform) -> Problem | None:
        parent, child = transform.parent, transform.child
        if 'optical' not in child.lower() or 'optical' in parent.lower():
            return None
        own_body = re.sub(r'_(link|frame)$', '', parent) in child and 'base' not in parent
        unturned = angle_between(transform.quaternion, XYZW.identity) < NEAR_OPTICAL
        above: Transform | None = transform
        pose = Transform(child, child)
        for _ in range(len(self._parents)):  # the turn may be further up, with y down from there
            if not above:
                break
            pose, above = above.then(pose), self._parents.get(above.parent)
            if angle_between(pose.rotation, OPTICAL) < NEAR_OPTICAL or (
                pose.rotation[2, 1] < -0.9 and not above
            ):
                return None
        if not (own_body or unturned):
            return None
        fix = urdf_origin(replace(transform, quaternion=(-0.5, 0.5, -0.5, 0.5)), digits=9)
        message = (
            f'{child} is named optical, but lacks the optical turn. In {parent} it has '
            f'{in_words(transform.rotation)}, and an optical frame has z forward, x right and y '
            f'down. If {parent} has x forward and z up, use {fix}'
        )
        return Problem('optical_frame', transform.source, message, fix=fix)
