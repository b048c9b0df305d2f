"""A survey of the live graph: every topic that holds rotations, as it comes and goes."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from functools import partial

import rclpy
from rclpy.signals import SignalHandlerOptions

from ..failure import Failure
from ..health.sample import Source
from ..health.survey import Survey
from ..messages.cdr import Undecodable, UnreadableType
from ..messages.layout import OVERLONG, Layout, NoRotation, find_layout_or_own, short_name
from ..messages.request import Request
from ..so3.validity import quoted
from .listener import Listener, is_latched
from .spinning import GRAPH_PERIOD, Loop
from .types import describe, import_type


class Watch:
    """Subscribes to no other topic, and publishes nothing."""

    def __init__(self, survey: Survey, request: Request | None) -> None:
        self.survey, self._request = survey, request
        self.damage: list[str] = []
        self.left_out: dict[str, str] = {}
        self._listeners: dict[str, tuple[str, Listener | None]] = {}  # topic: its type too
        self._latched: dict[str, bool] = {}
        self._offset = time.time_ns() - time.monotonic_ns()

    @property
    def topics(self) -> list[str]:
        return sorted(self._listeners)

    @property
    def notes(self) -> list[str]:
        heard = {stream.source.topic for stream in self.survey.streams.values()}
        silent = [t for t, (_, listener) in self._listeners.items() if listener and t not in heard]
        return [f'{topic} has no messages' for topic in silent] + [
            f'{topic} was left out: {why}' for topic, why in self.left_out.items()
        ]

    def now(self) -> int:
        """Return the time in nanoseconds, immune to the clock being set."""
        return time.monotonic_ns() + self._offset

    def run(self, ros_args: Sequence[str], duration: float, show: Callable[[], None]) -> None:
        """Watch until a signal comes or the seconds are up, and call `show` twice a second."""
        loop = self._loop = Loop()
        try:
            rclpy.init(args=['watch', *ros_args], signal_handler_options=SignalHandlerOptions.NO)
            self._node = rclpy.create_node(
                f'rot_convert_watch_{self._offset % 10**6}',
                enable_rosout=False,
                start_parameter_services=False,
            )
        except Exception as error:  # rclpy has no common base for them
            raise Failure(f'ROS did not start: {" ".join(str(error).split())}') from None
        end = time.monotonic() + duration

        def tick() -> None:
            loop.tick()
            loop.ending |= time.monotonic() >= end
            self._follow_graph()

        steady = rclpy.clock.Clock(clock_type=rclpy.clock.ClockType.STEADY_TIME)
        self._node.create_timer(GRAPH_PERIOD, tick, clock=steady)
        self._node.create_timer(0.5, show, clock=steady)
        try:
            loop.run(
                self._node, lambda error: self._report(f'a message was lost to {quoted(error)}')
            )
        finally:
            rclpy.try_shutdown()

    def _follow_graph(self) -> None:
        for topic, types in self._node.get_topic_names_and_types():
            known, listener = self._listeners.get(topic, ('', None))
            if not self.survey.selection.has_topic(topic) or (not listener and known in types):
                continue
            publishers = self._node.get_publishers_info_by_topic(topic)
            offered = sorted({publisher.topic_type for publisher in publishers})
            if offered and known not in offered:
                if listener:  # DDS frees the topic's old type before the next call
                    listener.close()
                    del self._listeners[topic]
                    continue
                known, listener = self._listeners[topic] = (
                    offered[0],
                    self._listen(topic, offered[0]),
                )
            if listener:
                ours = [publisher for publisher in publishers if publisher.topic_type == known]
                self._latched[topic] = all(map(is_latched, ours)) if ours else self._latched[topic]
                listener.follow(ours)
                if listener.take_dropped():
                    self._report(f'{topic} is too fast to follow, and some of it was left out')

    def _listen(self, topic: str, type_name: str) -> Listener | None:
        self.left_out.pop(topic, None)
        chosen = bool(self.survey.selection.names)
        try:
            layout = find_layout_or_own(type_name, describe, self._request, topic, chosen)
            deliver = partial(self._judge, topic, short_name(type_name), layout)
            kind = import_type(type_name)
            return Listener(self._node, topic, kind, deliver, self._loop, not layout.is_tf)
        except (UnreadableType, RuntimeError) as error:
            if chosen or not isinstance(error, NoRotation):
                self.left_out[topic] = str(error)
            return None

    def _judge(self, topic: str, type_name: str, layout: Layout, data: bytes) -> None:
        source, now = Source(topic, type_name, self._latched[topic]), self.now()
        try:
            for sample in layout.samples(layout.codec.decode(data)):
                if sample.link is not OVERLONG:
                    self.survey.add(source, now, sample)
        except Undecodable:
            self.survey.add(source, now, None)
        except UnreadableType as error:
            self.left_out[topic] = str(error)

    def _report(self, loss: str) -> None:
        if loss not in self.damage and len(self.damage) < 100:
            self.damage.append(loss)
