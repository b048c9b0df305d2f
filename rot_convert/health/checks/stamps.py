"""Stamps that go backwards."""

from __future__ import annotations

import math
from collections.abc import Hashable

from ..faults import Faults
from ..findings import Finding, Level
from ..settings import Settings
from .base import MAX_THINGS, Check, Step


class StampCheck(Check):
    """Gives the step its dt."""

    def __init__(self, faults: Faults, settings: Settings) -> None:
        super().__init__(faults, settings)
        # For each thing on the topic: the stamp of its last sample, and of its last usable one.
        self._stamps: dict[Hashable, tuple[int, int]] = {}
        self._rewound, self._stamped = -math.inf, False

    def see(self, step: Step) -> None:
        sample, stamps = step.sample, self._stamps
        if sample.place:
            self._stamped = True  # its rotations are not a stream, so nothing is missed
            return
        stamp, (last, usable) = sample.stamp, stamps.get(sample.identity, (0, 0))
        if 0 < stamp < last and step.now - self._rewound > 1.0:
            self.faults.record(step.now, _backwards((last - stamp) * 1e-9))
        if step.q and stamp and usable:
            step.dt = (stamp - usable) * 1e-9
        if stamp or sample.imu:
            self._stamped = True
        if not last and len(stamps) >= MAX_THINGS:
            stamps.clear()
        stamps[sample.identity] = stamp, stamp if step.q else usable

    def unchecked(self) -> list[str]:
        return [] if self._stamped else ['jumps, for lack of stamps,']

    def rewind(self, now: float) -> None:
        """The clock and the stamps travel on different topics, so either may go back first."""
        self._stamps = {thing: (0, usable) for thing, (_, usable) in self._stamps.items()}
        self._rewound = now
        if fault := self.faults.get('stamps_backwards'):
            fault.over = True


def _backwards(seconds: float) -> Finding:
    return Finding(
        'stamps_backwards',
        Level.WARN,
        f"the stamps went backwards by {seconds:.3g} s: check the source's clock and look for a "
        'second publisher; for a bag that loops, set use_sim_time',
    )
