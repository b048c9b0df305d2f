"""Telling a message from its copies, when several subscriptions hear one topic."""

from __future__ import annotations

import time
from collections.abc import Callable
from functools import lru_cache

RELIABLE, BEST_EFFORT, LATCHED = range(3)  # the kinds of subscription
MEMORY = 1.0  # seconds, at least, that a message is remembered
RESENT = 7.0  # the same while a copy may come: Fast DDS can take 3 s for each try to resend

Counts = tuple[int, ...]  # how often each kind of subscription has heard some content


def content(data: bytes) -> bytes:
    """Return what all copies of a message share: transports differ in how they pad the end."""
    return data.rstrip(b'\0')


class Deduplicator:
    """rclpy does not say which publisher a message came from, so copies are known by their bytes.

    Content is new as often as the subscription that has heard it most has heard it.
    """

    def __init__(self) -> None:
        self._heard: dict[int, Counts] = {}  # by the hash of the content
        self._heard_before: dict[int, Counts] = {}
        self._forgot_at = time.monotonic()

    def is_new(self, kind: int, data: bytes) -> bool:
        key = hash(content(data))
        counts = self._heard.get(key) or self._heard_before.get(key) or (0, 0, 0)
        self._heard[key] = _with(counts, kind, counts[kind] + 1)
        return counts[kind] == max(counts)

    def forget_the_old(self, copies_may_come: bool) -> None:
        if time.monotonic() - self._forgot_at > (RESENT if copies_may_come else MEMORY):
            self._heard_before, self._heard, self._forgot_at = self._heard, {}, time.monotonic()

    def opened(self, kind: int) -> None:
        if kind == BEST_EFFORT:  # it gets no history, so it owes no copy of what came before
            self._set(kind, max)

    def closed(self, kind: int) -> None:
        # A lead in repeated content would silence the other subscriptions.
        self._set(kind, lambda counts: counts[kind] if counts[kind] <= 1 else 0)

    def _set(self, kind: int, count: Callable[[Counts], int]) -> None:
        for heard in self._heard, self._heard_before:
            heard |= {key: _with(counts, kind, count(counts)) for key, counts in heard.items()}


@lru_cache  # nearly all messages have the same counts, and so share one tuple
def _with(counts: Counts, kind: int, count: int) -> Counts:
    return (*counts[:kind], count, *counts[kind + 1 :])
