"""Feeding live messages to the Checker, a batch at a time."""

from __future__ import annotations

import time

from rclpy.node import Node

from ..health.checker import Checker
from ..health.findings import Finding, Level
from ..health.report import Report
from ..health.samples import Source
from ..messages.cdr import Undecodable
from ..messages.layout import Layout
from ..messages.sampling import UNDECODABLE, NameTooLong, sample
from .topic_reader import TopicReader

BATCH, BATCH_BYTES = 1200, 4 << 20  # after which messages are checked without a report being due


class LiveChecker:
    def __init__(self, node: Node, checker: Checker) -> None:
        self.checker, self._clock = checker, node.get_clock()
        self._waiting: dict[tuple[Source, Layout], tuple[list[int], list[bytes]]] = {}
        self._count = self._size = 0
        self._simulated, self._has_heard = self._clock.ros_time_is_active, False
        self._offset = 0 if self._simulated else time.time_ns() - time.monotonic_ns()
        self._last = self._read_clock()

    def now(self) -> int:
        """Return nanoseconds that never go back: simulated, or immune to the clock being set."""
        last, self._last = self._last, self._read_clock()
        if self._has_heard and (
            self._last < last or (self._last and not last)
        ):  # a bag loops, or /clock begins
            self._offset += last - self._last
            self.flush()
            self.checker.rewind()
        return self._last + self._offset

    def add(self, reader: TopicReader, data: bytes) -> None:
        assert reader.layout
        now = self.now()
        times, messages = self._waiting.setdefault((reader.source, reader.layout), ([], []))
        times.append(now)
        messages.append(data)
        self._count, self._size, self._has_heard = self._count + 1, self._size + len(data), True
        if self._count >= BATCH or self._size >= BATCH_BYTES:
            self.flush()

    def flush(self) -> None:
        waiting, self._waiting, self._count, self._size = self._waiting, {}, 0, 0
        read = {
            source: sample(layout, source, *held) for (source, layout), held in waiting.items()
        }
        self.checker.add([samples for each in read.values() for samples in each.samples])
        for source, each in read.items():
            for arrival, error in each.errors:
                self.checker.record(source, arrival, _finding(error))

    def report(self, live: bool = True, recent: bool = False) -> Report:
        if self._clock.ros_time_is_active != self._simulated:  # use_sim_time was set
            before, self._simulated = self.now(), not self._simulated
            self._last = self._read_clock()
            self._offset = before - self._last
        self.flush()
        return self.checker.report(self.now(), live=live, recent=recent)

    def _read_clock(self) -> int:
        return self._clock.now().nanoseconds if self._simulated else time.monotonic_ns()


def _finding(error: ValueError) -> Finding:
    if isinstance(error, Undecodable):
        return UNDECODABLE
    if isinstance(error, NameTooLong):
        message = (
            f'A transform is not checked, because {error} bytes. Look for a string that grows.'
        )
        return Finding('name_too_long', message)
    return Finding('undecodable', f'A message could not be read: {error}.', Level.ERROR)
