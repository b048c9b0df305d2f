"""How often messages come."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..findings import HOLD
from ..settings import Settings
from .base import Block, Check, Values

SPACING = 0.25  # seconds between the counts that are kept


class RateCheck(Check):
    """Gives the rate over the last few seconds."""

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self._marks: deque[tuple[float, int]] = deque(maxlen=32)  # a time, and the count by then
        self._count, self._last_time = 0, -math.inf

    def update(self, block: Block, *_: Any) -> None:
        slots = np.concatenate([[self._last_time], block.time]) // SPACING
        rows = np.flatnonzero(slots[1:] != slots[:-1])[-32:]
        self._marks += zip(
            block.time[rows].tolist(), (self._count + 1 + rows).tolist(), strict=True
        )
        self._count, self._last_time = self._count + len(block.time), float(block.time[-1])

    def values(self, now: float, found: Mapping[str, Any]) -> Values:
        start, count = next(((t, n) for t, n in self._marks if now - t <= HOLD), (math.inf, 0))
        span = self._last_time - start
        return {'rate_hz': round((self._count - count) / span, 2) if span > 0 else 0.0}
