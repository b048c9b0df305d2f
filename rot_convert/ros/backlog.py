"""Keeping the node responsive when messages come faster than it can convert them."""

from __future__ import annotations

import time

from .listener import DEPTH

PATIENCE = 0.5  # seconds


class Backlog:
    """Says when to drop messages.

    The EventsExecutor queues an event for each message without bound, and timers and services
    wait behind them. So when the node's timer is overdue after more messages than a burst can
    explain, messages are dropped, which is quick, until the timer has had its turn.
    """

    def __init__(self) -> None:
        self._count, self._deadline = 0, time.monotonic() + PATIENCE

    def caught_up(self) -> None:
        self._count, self._deadline = 0, time.monotonic() + PATIENCE

    def must_drop(self) -> bool:
        self._count += 1
        return self._count > DEPTH and time.monotonic() > self._deadline
