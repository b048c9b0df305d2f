"""Running a node until a signal asks it to end."""

from __future__ import annotations

import signal
import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

from rclpy.node import Node

from .executor import spinner

GRAPH_PERIOD = 0.2  # seconds between looks at the graph


@dataclass
class Timer:
    """It runs on the steady clock, and so while simulated time is paused too."""

    period: float
    call: Callable[[], None]
    last: float


class Loop:
    """Takes turns between the timers, the executor and deferred work, so that none can starve."""

    def __init__(self, on_signal: Callable[[], None] = lambda: None) -> None:
        self.ending = False
        self._timers: list[Timer] = []
        self._deferred: deque[Callable[[], None]] = deque()

        def end(*_: object) -> None:
            if not self.ending:
                self.ending = True
                on_signal()

        # From here on a signal only asks the loop to end, so that DDS can say goodbye.
        for number in signal.SIGINT, signal.SIGTERM:
            signal.signal(number, end)

    def every(self, period: float, call: Callable[[], None]) -> Timer:
        self._timers.append(Timer(period, call, time.monotonic()))
        return self._timers[-1]

    def soon(self, call: Callable[[], None]) -> None:
        self._deferred.append(call)

    def run(self, node: Node, on_error: Callable[[Exception], None]) -> None:
        spin_once = spinner(node)
        while not self.ending:
            try:
                now, wait = time.monotonic(), GRAPH_PERIOD
                for timer in self._timers:
                    if now - timer.last >= timer.period:
                        timer.last = max(timer.last + timer.period, now - 0.5 * timer.period)
                        timer.call()
                    wait = min(wait, timer.last + timer.period - now)
                if self._deferred:
                    self._deferred.popleft()()
                spin_once(0.0 if self._deferred else max(wait, 0.0))
            except Exception as error:  # such as a request whose text is not UTF-8
                on_error(error)
        node.destroy_node()
