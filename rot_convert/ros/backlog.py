"""Keeping the node responsive when messages come faster than it can convert them.

The EventsExecutor queues an event for each message without bound, and timers and services wait
behind them. So when the node's timer is overdue after more messages than a burst can explain, the
busy inputs drop theirs, which is quick. If even that is too slow, they stop listening until the
timer has had its turn.
"""

from __future__ import annotations

import time

DEPTH = 5000  # messages that may wait in a subscription
BUSY = 200  # messages since the timer's last turn that make an input share the blame
DROP_AFTER, HANG_UP_AFTER = 0.5, 0.8  # seconds since that turn


class Backlog:
    def __init__(self) -> None:
        self._count, self._since = 0, time.monotonic()

    def caught_up(self) -> None:
        self._count, self._since = 0, time.monotonic()

    def delay(self) -> float:
        """Count a message, and return for how long messages have kept the timer waiting."""
        self._count += 1
        return time.monotonic() - self._since if self._count > DEPTH else 0.0
