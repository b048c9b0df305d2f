"""A stream's history for a picture, in bounded memory."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

from ..so3.formulas.backends import Numbers
from .checks.base import Check, Step
from .corrections import parse_correction
from .faults import Faults
from .mended import mended
from .settings import Settings

MAX_POINTS = 2000


@dataclass
class Point:
    """Some consecutive samples: the first usable rotation, the largest error and every fault."""

    time: float
    quaternion: Numbers | None
    error: float
    faults: set[str] = field(default_factory=set)

    def absorb(self, other: Point) -> Point:
        self.quaternion = self.quaternion or other.quaternion
        self.error = max(self.error, other.error)
        self.faults |= other.faults
        return self


class TraceCheck(Check):
    """Halves its resolution whenever it is full."""

    def __init__(self, faults: Faults, settings: Settings) -> None:
        super().__init__(faults, settings)
        self.points: list[Point] = []
        self._stride, self._count = 1, 0

    def see(self, step: Step) -> None:
        kinds = {
            kind for kind, f in self.faults.items() if f.standing or f.latest_time == step.now
        }
        q = step.q and mended(step, parse_correction(self.settings.correction))
        point = Point(step.now, q, step.error if step.error < math.inf else 0.0, kinds)
        if self._count % self._stride:
            self.points[-1].absorb(point)
        else:
            if len(self.points) == MAX_POINTS:
                self.points = list(map(Point.absorb, self.points[::2], self.points[1::2]))
                self._stride *= 2
            self.points.append(point)
        self._count += 1
