"""Checking the live graph: every topic that holds rotations, as it comes and goes."""

from __future__ import annotations

import os
import time
from collections.abc import Callable, Sequence
from functools import partial

import rclpy
from rclpy.signals import SignalHandlerOptions

from ..failure import Failure
from ..health.checker import Checker
from ..health.report import Report
from ..health.samples import Source
from ..messages.layout import GPS, TRANSFORMS, Layout, NoRotation, find_layout_or_own, short_name
from ..messages.request import Request
from ..so3.validity import quoted
from .live_checker import LiveChecker
from .loop import GRAPH_PERIOD, Loop
from .topic_reader import TopicReader
from .types import describe

REDRAW = 0.5  # seconds
MAX_DAMAGE = 100  # entries


class Watch:
    """Beside the selected topics it reads only transforms and GPS fixes, and publishes nothing."""

    read_as = ()

    def __init__(self, checker: Checker, request: Request | None) -> None:
        self._checker, self._request = checker, request
        self.damage: list[str] = []
        self._readers: dict[str, TopicReader] = {}
        self._others: set[str] = set()

    @property
    def topics(self) -> list[str]:
        return sorted({*self._readers, *self._others})

    @property
    def left_out(self) -> dict[str, str]:
        selection = self._checker.selection
        return {
            topic: str(reader.problem)
            for topic, reader in self._readers.items()
            if reader.problem and selection.has_topic(topic)
            if selection.names or not isinstance(reader.problem, NoRotation)
        }

    @property
    def notes(self) -> list[str]:
        heard = {monitor.source.topic for monitor in self._checker.monitors.values()}
        read = (
            t for t, reader in self._readers.items() if reader.layout and not reader.layout.is_gps
        )
        silent = filter(self._checker.selection.has_topic, (t for t in read if t not in heard))
        return [f'{topic} has no messages' for topic in silent]

    def run(
        self, ros_args: Sequence[str], duration: float, show: Callable[[Report], None] | None
    ) -> Report:
        """Watch until a signal comes or the seconds are up, and return the report."""
        loop = self._loop = Loop()
        try:
            rclpy.init(args=['watch', *ros_args], signal_handler_options=SignalHandlerOptions.NO)
            self._node = rclpy.create_node(
                f'rot_convert_watch_{(os.getpid() + time.time_ns()) % 10**6}',
                enable_rosout=False,
                start_parameter_services=False,
            )
        except Exception as error:  # rclpy has no common base for them
            raise Failure(f'ROS did not start: {" ".join(str(error).split())}') from None
        live = self._live = LiveChecker(self._node, self._checker)
        loop.every(GRAPH_PERIOD, self._follow_graph)
        loop.every(REDRAW, (lambda: show(live.report())) if show else live.flush)
        loop.every(min(duration, 1e12), partial(setattr, loop, 'ending', True))
        try:
            loop.run(self._node, lambda e: self._report(f'a message was lost to {quoted(e)}'))
            return live.report(live=False)
        finally:
            rclpy.try_shutdown()

    def _follow_graph(self) -> None:
        for topic, types in self._node.get_topic_names_and_types():
            is_context = any(short_name(name) in (*TRANSFORMS, GPS) for name in types)
            if not (is_context or self._checker.selection.has_topic(topic)):
                self._others.add(topic)
                continue
            if topic not in self._readers:
                find, source = partial(self._layout, topic), Source(topic, '')
                reader = TopicReader(self._node, self._loop, source, topic, find, self._live.add)
                self._readers[topic] = reader
            reader = self._readers[topic]
            if not (reader.problem and reader.type_name in types):
                reader.follow()
            if reader.take_dropped():
                self._report(f'{topic} is too fast to follow, and some of it was left out')

    def _layout(self, topic: str, type_name: str) -> Layout:
        selection = self._checker.selection
        request = self._request if selection.has_topic(topic) else None
        return find_layout_or_own(type_name, describe, request, topic, bool(selection.names))

    def _report(self, loss: str) -> None:
        if loss not in self.damage and len(self.damage) < MAX_DAMAGE:
            self.damage.append(loss)
