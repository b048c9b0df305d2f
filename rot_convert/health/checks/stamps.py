"""Stamps that go backwards."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ..findings import Finding
from ..samples import Samples
from ..settings import Settings
from .base import MAX_THINGS, Block, Check

GRACE = 1.0  # seconds after the clock went back, in which the stamps may follow it


class StampCheck(Check):
    name = 'stamps'

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self._stamps: dict[int, int] = {}  # the last of each thing on the topic
        self._rewound = -math.inf

    @staticmethod
    def suits(samples: Samples) -> bool:
        return samples.index is None

    def update(self, block: Block, *_: Any) -> None:
        before, stamps = np.empty_like(block.samples.stamp), block.samples.stamp
        if len(self._stamps) > MAX_THINGS:
            self._stamps.clear()
        for thing, rows in block.things():
            before[rows[0]], before[rows[1:]] = self._stamps.get(thing, 0), stamps[rows[:-1]]
            self._stamps[thing] = stamps[rows[-1]]
        back = (stamps > 0) & (stamps < before) & (block.time - self._rewound > GRACE)
        if back.any():
            seconds = (before - stamps)[back] * 1e-9
            self._record(block.time[back], _backwards(seconds[0]), _backwards(seconds[-1]))

    def rewind(self, time: float) -> None:
        """The clock and the stamps travel on different topics, so either may go back first."""
        self._stamps.clear()
        self._rewound = time
        entry = self.findings.get('stamps_backwards')
        if entry and time - entry.first_time <= GRACE:
            self.findings.clear()
        elif entry:
            entry.cleared = True


def _backwards(seconds: float) -> Finding:
    return Finding(
        'stamps_backwards',
        f"The stamps went backwards by {seconds:.3g} s. Check the source's clock, and look for a "
        'second publisher. For a bag that loops, set use_sim_time.',
        values={'seconds': float(seconds)},
    )
