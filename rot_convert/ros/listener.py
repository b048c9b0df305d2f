"""Hearing every publisher of a topic, whatever its QoS, and each message once and in order.

No one subscription will do. A reliable one misses best-effort publishers, a best-effort one can
lose what a reliable publisher sends, and only a transient-local one gets a latched message. So a
reliable subscription is always open, and the other two are open while a publisher needs them.
"""

from __future__ import annotations

import math
import time
from collections import deque
from collections.abc import Callable, Sequence
from functools import partial
from itertools import chain
from operator import itemgetter
from typing import Any

from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

from ..health.findings import Finding
from .deduplication import BEST_EFFORT, LATCHED, RELIABLE, Deduplicator, content
from .executor import waiting_messages
from .loop import Loop
from .reorder_buffer import ReorderBuffer

try:
    from rclpy.event_handler import SubscriptionEventCallbacks
except ImportError:  # Humble
    from rclpy.qos_event import SubscriptionEventCallbacks

DEPTH = 5000  # messages that may wait on each input
KEPT = 200  # of the newest, when more than that are waiting
SLICE = 0.02  # seconds of work on one input's backlog, before the others get a turn
LINGER = 3.0  # seconds that a subscription outlives its last publisher, to empty its queue
OVERLOADED = Finding(
    'overloaded',
    'Messages come faster than they can be converted, and some are dropped. Lower the rate, '
    'publish fewer outputs, or share the inputs among several nodes.',
)

_ROOM = DEPTH + 500  # so that an overflow is seen before DDS drops anything unseen
_PROFILES = (
    QoSProfile(depth=_ROOM),
    QoSProfile(depth=_ROOM, reliability=ReliabilityPolicy.BEST_EFFORT),
    QoSProfile(depth=_ROOM, durability=DurabilityPolicy.TRANSIENT_LOCAL),
)


def is_latched(publisher: Any) -> bool:
    """PX4's topics are transient-local too, but best-effort, and they are streams."""
    qos = publisher.qos_profile
    best_effort = qos.reliability == ReliabilityPolicy.BEST_EFFORT
    return qos.durability == DurabilityPolicy.TRANSIENT_LOCAL and not best_effort


class Listener:
    """Up to three subscriptions that deliver bytes to one callback.

    Unless `ordered` is false, latched history that is older than a delivered message is left out.
    """

    def __init__(
        self,
        node: Node,
        topic: str,
        message_class: Any,
        deliver: Callable[[bytes], None],
        loop: Loop,
        ordered: bool = True,
    ) -> None:
        self._node, self._topic, self._class = node, topic, message_class
        self._backlog: deque[bytes] = deque()
        # For each kind of subscription: the time of sending, that kind, and the message.
        self._taken: tuple[list[tuple[int, int, bytes]], ...] = [], [], []
        self._consume, self._deliver, self._is_deferred = deliver, self._backlog.append, False
        self._loop, self._ordered = loop, ordered
        self._deduplicator, self._dropped = Deduplicator(), 0
        self._subscriptions: dict[int, Any] = {}
        self._needed_at: dict[int, float] = {}
        self._history: list[bytes] = []  # which only the latched subscription has heard so far
        self._history_at = 0.0
        self._reorder: ReorderBuffer | None = None  # while the best-effort subscription is open
        self._open(RELIABLE)

    def take_dropped(self) -> int:
        """Return how many messages were dropped since the last call."""
        dropped, self._dropped = self._dropped, 0
        return dropped

    def follow(self, publishers: Sequence[Any]) -> None:
        """Open and close subscriptions to suit these publishers. Call it a few times a second."""
        now = self._needed_at[RELIABLE] = time.monotonic()
        for publisher in publishers:
            if publisher.qos_profile.reliability == ReliabilityPolicy.BEST_EFFORT:
                self._needed_at[BEST_EFFORT] = now
            elif is_latched(publisher):
                self._needed_at[LATCHED] = now
        for kind, needed_at in list(self._needed_at.items()):
            if kind not in self._subscriptions:
                self._open(kind)
            elif now - needed_at > LINGER:
                self._close(kind)
        if now - self._history_at > 0.15:
            self._release_history()
        if self._reorder:
            self._reorder.follow(now)
        self._deduplicator.forget_the_old(copies_may_come=BEST_EFFORT in self._subscriptions)
        self._work()

    def close(self) -> None:
        """Stop listening, and deliver all that has been heard."""
        for kind in list(self._subscriptions):
            self._close(kind)
        self._work(math.inf)

    def _open(self, kind: int) -> None:
        self._deduplicator.opened(kind)
        if kind == BEST_EFFORT:
            self._reorder = ReorderBuffer(self._deliver, DEPTH)
        # rclpy would warn about each publisher that suits another subscription.
        events = SubscriptionEventCallbacks(use_default_callbacks=False)
        self._subscriptions[kind] = self._node.create_subscription(
            self._class,
            self._topic,
            partial(self._on_message, kind),
            _PROFILES[kind],
            raw=True,
            event_callbacks=events,
        )

    def _close(self, kind: int) -> None:
        if self._taken[kind]:
            self._take(math.inf)
            self._sort_out()
        self._node.destroy_subscription(self._subscriptions.pop(kind))
        self._needed_at.pop(kind, None)
        self._deduplicator.closed(kind)
        if kind == BEST_EFFORT and self._reorder:
            self._reorder.release()
            self._reorder = None

    def _on_message(self, kind: int, data: bytes) -> None:
        # A callback is not told when its message was sent, but it is no older than the last.
        taken = self._taken[kind]
        taken.append((taken[-1][0] if taken else 0, kind, data))
        if not self._is_deferred:
            self._work()

    def _work(self, seconds: float = SLICE) -> None:
        """Take and deliver for a while. The rest waits until timers and services had a turn."""
        if any(self._taken) and self._take(time.monotonic() + seconds):
            self._sort_out()
        end = time.monotonic() + seconds
        while self._backlog:
            self._consume(self._backlog.popleft())
            if self._backlog and time.monotonic() > end:
                break
        if (self._backlog or any(self._taken)) and not self._is_deferred:
            self._is_deferred = True
            self._loop.soon(self._resume)

    def _resume(self) -> None:
        self._is_deferred = False
        self._work()

    def _take(self, end: float) -> bool:
        """Take all that waits: that shows how much it is, and keeps the subscriptions in step.

        Return whether that was done by the time `end`.
        """
        for kind, subscription in self._subscriptions.items():
            taken = self._taken[kind]
            room = DEPTH + 1 - len(taken) - len(self._backlog)  # which is enough to overflow
            for sent, data in waiting_messages(subscription, room):
                taken.append((sent, kind, data))
                if time.monotonic() > end:
                    return False
        return True

    def _sort_out(self) -> None:
        taken, self._taken = self._taken, ([], [], [])
        waiting = [*chain(*taken)]
        if len(waiting) > max(map(len, taken)):  # from several subscriptions
            waiting.sort(key=itemgetter(0))
        for _, kind, data in waiting:
            self._receive(kind, data)
        if max(len(self._backlog), *map(len, taken)) > DEPTH:
            if self._reorder:
                self._reorder.release()
            while len(self._backlog) > KEPT:
                self._backlog.popleft()
                self._dropped += 1

    def _receive(self, kind: int, data: bytes) -> None:
        is_new = self._deduplicator.is_new(kind, data)
        if kind == LATCHED and self._ordered:
            if not is_new:
                self._history.clear()
            elif len(self._history) < DEPTH:
                self._history.append(data)
                self._history_at = time.monotonic()
            else:
                self._release_history()
                self._deliver(data)
            return
        if not is_new and self._history and content(data) in map(content, self._history):
            self._release_history()
        if self._reorder and kind == RELIABLE:
            self._reorder.reliable(data, is_new)
        elif self._reorder and kind == BEST_EFFORT:
            self._reorder.best_effort(data, is_new)
        elif is_new:
            self._deliver(data)

    def _release_history(self) -> None:
        history, self._history = self._history, []
        for data in history:
            self._deliver(data)
