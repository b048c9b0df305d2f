"""Keeping reliable messages in order, though the best-effort subscription hears them too."""

from __future__ import annotations

import time
from collections import deque
from collections.abc import Callable

from .deduplication import content

PATIENCE = 1.5  # seconds for the reliable subscription to move on; less than the default timeout


class ReorderBuffer:
    """While DDS resends a lost reliable message, the best-effort subscription runs ahead.

    So what it hears first is held back, for as long as it has only ever heard copies. Once it has
    had a message of its own, nothing is held: that publisher's messages must not wait.
    """

    def __init__(self, deliver: Callable[[bytes], None], depth: int) -> None:
        self._deliver, self._depth = deliver, depth
        self._held: deque[bytes] = deque()
        self._copied = self._own = False
        self._moved_at = 0.0

    def best_effort(self, data: bytes, is_new: bool) -> None:
        if not is_new:
            self._copied = True
            self.release()  # the reliable subscription has gone past those
        elif self._own or not self._copied:
            self._deliver(data)
        else:
            if not self._held:
                self._moved_at = time.monotonic()
            self._held.append(data)
            if len(self._held) > self._depth:
                self.release()

    def reliable(self, data: bytes, is_new: bool) -> None:
        self._copied |= not is_new
        self._moved_at = time.monotonic()
        if self._held and content(self._held[0]) == content(data):
            self._deliver(self._held.popleft())
        elif is_new:
            self._deliver(data)
        elif content(data) in map(content, self._held):
            self.release()

    def follow(self, now: float) -> None:
        if now - self._moved_at > PATIENCE:
            self.release()

    def release(self) -> None:
        while self._held:
            self._own = True
            self._deliver(self._held.popleft())
