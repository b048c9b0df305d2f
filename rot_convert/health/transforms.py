"""Frames that more than one transform claims."""

from __future__ import annotations

import math

from .findings import Finding, Level
from .names import MAX_STREAMS, is_static

MAX_PARENTS = 8  # that are remembered for a frame
RIVALRY = 5.0  # seconds in which a frame's return to an earlier parent shows two publishers


class TransformTree:
    """Follows /tf and /tf_static together. A frame that moves to a new parent once is no fault."""

    def __init__(self) -> None:
        # (namespace, child): when each (parent, topic) last claimed it, the latest last
        self._claims: dict[tuple[str, str], dict[tuple[str, str], float]] = {}

    def conflict(self, now: float, topic: str, parent: str, child: str) -> Finding | None:
        if len(self._claims) > MAX_STREAMS:
            self._claims.clear()
        claims = self._claims.setdefault((topic.rpartition('/')[0], child), {})
        claim = parent, topic
        before = claims.pop(claim, -math.inf)
        rivals = [
            other
            for other, time in claims.items()
            if is_static(topic) or is_static(other[1]) or now - RIVALRY < before <= time
        ]
        claims[claim] = now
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
            Level.WARN,
            f'the frame {child!a} {how}, so tf gives now one and now the other: stop one of the '
            'two publishers',
        )
