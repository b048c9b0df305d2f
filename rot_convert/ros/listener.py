"""Hearing every publisher of a topic, whatever its QoS, and each message once and in order.

No one subscription will do. A reliable one misses best-effort publishers, a best-effort one can
lose what a reliable publisher sends, and only a transient-local one gets a latched message. So a
reliable subscription is always open, and the other two are open while a publisher needs them.
"""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Sequence
from functools import partial
from operator import itemgetter
from typing import Any

from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

from ..health.findings import Finding, Level
from .backlog import Backlog
from .deduplication import BEST_EFFORT, LATCHED, RELIABLE, Copies, content
from .reorder_buffer import Overtaking
from .spinning import Loop

try:
    from rclpy.event_handler import SubscriptionEventCallbacks
except ImportError:  # Humble
    from rclpy.qos_event import SubscriptionEventCallbacks

DEPTH = 5000  # messages that may wait on each input
KEPT = 200  # of the newest, when more than that are waiting
LINGER = 3.0  # seconds that a subscription outlives its last publisher, to empty its queue
OVERLOADED = Finding(
    'overloaded',
    Level.WARN,
    'messages come faster than they can be converted, and some are dropped: lower the rate, '
    'publish fewer outputs, or share the inputs among several nodes',
)

_ROOM = DEPTH + 500  # so that an overflow is seen before DDS drops anything unseen
_PROFILES = (
    QoSProfile(depth=_ROOM),
    QoSProfile(depth=_ROOM, reliability=ReliabilityPolicy.BEST_EFFORT),
    QoSProfile(depth=_ROOM, durability=DurabilityPolicy.TRANSIENT_LOCAL),
)


def is_latched(publisher: Any) -> bool:
    return publisher.qos_profile.durability == DurabilityPolicy.TRANSIENT_LOCAL


class Listener:
    """Up to three subscriptions, the lanes, that deliver bytes to one callback.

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
        self._backlog = Backlog(node, deliver)
        self._deliver = self._backlog.add
        self._loop, self._ordered, self._copies, self._dropped = loop, ordered, Copies(), 0
        self._lanes: dict[int, Any] = {}
        self._needed_at: dict[int, float] = {}
        self._history: list[bytes] = []  # which only the latched lane has heard so far
        self._history_at = 0.0
        self._overtaking: Overtaking | None = None  # while the best-effort lane is open
        self._open(RELIABLE)

    def take_dropped(self) -> int:
        """Return how many messages were dropped since the last call."""
        dropped, self._dropped = self._dropped, 0
        return dropped

    def follow(self, publishers: Sequence[Any]) -> None:
        """Open and close lanes to suit these publishers. Call it a few times a second."""
        now = self._needed_at[RELIABLE] = time.monotonic()
        for publisher in publishers:
            if publisher.qos_profile.reliability == ReliabilityPolicy.BEST_EFFORT:
                self._needed_at[BEST_EFFORT] = now
            elif is_latched(publisher):
                self._needed_at[LATCHED] = now
        for lane, needed_at in list(self._needed_at.items()):
            if lane not in self._lanes:
                self._open(lane)
            elif now - needed_at > LINGER:
                self._close(lane)
        if now - self._history_at > 0.15:
            self._release_history()
        if self._overtaking:
            self._overtaking.follow(now)
        self._copies.forget_the_old(copies_may_come=BEST_EFFORT in self._lanes)

    def close(self) -> None:
        """Stop listening, and deliver all that has been heard."""
        self._close_lanes()
        self._backlog.work(math.inf)

    def _close_lanes(self) -> None:
        for lane in list(self._lanes):
            self._close(lane)

    def _open(self, lane: int) -> None:
        self._copies.opened(lane)
        if lane == BEST_EFFORT:
            self._overtaking = Overtaking(self._deliver, DEPTH)
        # rclpy would warn about each publisher that suits another lane.
        events = SubscriptionEventCallbacks(use_default_callbacks=False)
        self._lanes[lane] = self._node.create_subscription(
            self._class,
            self._topic,
            partial(self._on_message, lane),
            _PROFILES[lane],
            raw=True,
            event_callbacks=events,
        )

    def _close(self, lane: int) -> None:
        self._node.destroy_subscription(self._lanes.pop(lane))
        self._needed_at.pop(lane, None)
        self._copies.closed(lane)
        if lane == BEST_EFFORT and self._overtaking:
            self._overtaking.release()
            self._overtaking = None

    def _on_message(self, lane: int, data: bytes) -> None:
        if not self._lanes:  # the EventsExecutor first works off the events that it has queued
            self._dropped += self._copies.is_new(lane, data)
            return
        if not (self._loop.may_be_behind or self._backlog.waiting):
            self._receive(lane, data)
            return
        # Taking all that waits shows how much it is, and keeps the lanes in step with each other.
        waiting, overflow = [(0, lane, data)], False
        for each, subscription in self._lanes.items():
            count = int(each == lane)
            with subscription.handle:
                while count <= DEPTH and (
                    taken := subscription.handle.take_message(self._class, True)
                ):
                    waiting.append((taken[1]['source_timestamp'], each, taken[0]))
                    count += 1
            overflow |= count > DEPTH
        if len(self._lanes) > 1:
            waiting.sort(key=itemgetter(0))
        backlog = self._backlog
        backlog.gathering = True
        for _, each, message in waiting:
            self._receive(each, message)
        backlog.gathering = False
        if overflow or len(backlog.waiting) > DEPTH or self._loop.ending:
            if self._overtaking:
                self._overtaking.release()
            self._dropped += backlog.keep_newest(0 if self._loop.ending else KEPT)
            if self._loop.queues_events:
                self._close_lanes()  # until the timer has had its turn, and opens them again
        backlog.start()

    def _receive(self, lane: int, data: bytes) -> None:
        is_new = self._copies.is_new(lane, data)
        if lane == LATCHED and self._ordered:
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
        if self._overtaking and lane == RELIABLE:
            self._overtaking.reliable(data, is_new)
        elif self._overtaking and lane == BEST_EFFORT:
            self._overtaking.best_effort(data, is_new)
        elif is_new:
            self._deliver(data)

    def _release_history(self) -> None:
        history, self._history = self._history, []
        for data in history:
            self._deliver(data)
