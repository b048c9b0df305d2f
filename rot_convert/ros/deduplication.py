"""Telling a message from its copies, when several subscriptions hear one topic."""

from __future__ import annotations

import time

RELIABLE, BEST_EFFORT, LATCHED = range(3)  # the kinds of subscription
MEMORY = 1.0  # seconds, at least, that a message is remembered
RESENT = 7.0  # the same while a copy may come: Fast DDS can take 3 s for each try to resend


def content(data: bytes) -> bytes:
    """Return what all copies of a message share: transports differ in how they pad the end."""
    return data.rstrip(b'\0')


class Deduplicator:
    """rclpy does not say which publisher a message came from, so copies are known by their bytes.

    Content is new as often as the subscription that has heard it most has heard it.
    """

    def __init__(self) -> None:
        self._heard: dict[int, list[int]] = {}  # hash of the content: count in each subscription
        self._heard_before: dict[int, list[int]] = {}
        self._forgot_at = time.monotonic()

    def is_new(self, kind: int, data: bytes) -> bool:
        key = hash(content(data))
        counts = self._heard.get(key)
        if counts is None:
            counts = self._heard[key] = self._heard_before.get(key) or [0, 0, 0]
        is_new = counts[kind] == max(counts)
        counts[kind] += 1
        return is_new

    def forget_the_old(self, copies_may_come: bool) -> None:
        if time.monotonic() - self._forgot_at > (RESENT if copies_may_come else MEMORY):
            self._heard_before, self._heard, self._forgot_at = self._heard, {}, time.monotonic()

    def opened(self, kind: int) -> None:
        if kind == BEST_EFFORT:  # it gets no history, so it owes no copy of what came before
            for counts in self._counts():
                counts[kind] = max(counts)

    def closed(self, kind: int) -> None:
        for counts in self._counts():
            if (
                counts[kind] > 1
            ):  # a lead in repeated content would silence the other subscriptions
                counts[kind] = 0

    def _counts(self) -> list[list[int]]:
        return [*self._heard.values(), *self._heard_before.values()]
