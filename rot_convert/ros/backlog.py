"""Keeping the node responsive when messages come faster than it can convert them.

The EventsExecutor queues an event for each message without bound, and timers and services wait
behind them. So when the node's timer is overdue after more messages than a burst can explain, the
busy inputs drop theirs, which is quick. If even that is too slow, they stop listening until the
timer has had its turn.
"""

from __future__ import annotations

import math
import time

DEPTH = 5000  # messages that may wait in a subscription
BUSY = 200  # messages since the timer's last turn that make an input share the blame
DROP_AFTER, HANG_UP_AFTER = 0.5, 0.8  # seconds since that turn
WARY = 5.0  # seconds after an overload in which no burst is believed


class Backlog:
    def __init__(self) -> None:
        self._count, self._since, self._overloaded_at = 0, time.monotonic(), -math.inf
        self._burst = DEPTH

    def caught_up(self) -> None:
        now = time.monotonic()
        if self._count > self._burst and now - self._since > DROP_AFTER:
            self._overloaded_at = now
        self._burst = BUSY if now - self._overloaded_at < WARY else DEPTH
        self._count, self._since = 0, now

    def delay(self) -> float:
        """Count a message, and return for how long messages have kept the timer waiting."""
        self._count += 1
        return time.monotonic() - self._since if self._count > self._burst else 0.0
