"""One live topic: its publishers, its type, and the messages that wait to be checked."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from rclpy.node import Node

from ..health.samples import Source
from ..messages.cdr import UnreadableType
from ..messages.layout import Layout, short_name
from ..so3.validity import quoted
from .listener import Listener, is_latched
from .loop import Loop
from .types import import_type


class TopicReader:
    """Subscribes with the type that it is given, or else with that of the publishers.

    `given` is the topic's name before remapping. `find` gives a type's layout.
    """

    def __init__(
        self,
        node: Node,
        loop: Loop,
        source: Source,
        given: str,
        find: Callable[[str], Layout],
        deliver: Callable[[TopicReader, bytes], None],
    ) -> None:
        self._node, self._loop, self._given = node, loop, given
        self._find, self._deliver, self._is_fixed = find, deliver, bool(source.type_name)
        self.source, self.type_name = source, source.type_name
        self.layout: Layout | None = None
        self.problem: UnreadableType | None = None
        self.publishers: list[Any] = []  # of our type
        self.stranger = ''  # the type of another publisher
        self.on_change: Callable[[], None] = lambda: None  # of the layout or the publishers
        self._listener: Listener | None = None
        source.publishers = 0

    def follow(self) -> None:
        """Adapt to the publishers that exist now. Call it a few times a second."""
        publishers = self._node.get_publishers_info_by_topic(self._given)
        types = sorted({publisher.topic_type for publisher in publishers})
        if types and not self._is_fixed and self.type_name not in types:
            if self._listener:  # DDS frees the topic's old type before the next call
                self.close()
                return
            self.listen(types[0])
        self._count(publishers)
        if self._listener:
            self._listener.follow(self.publishers)

    def listen(self, type_name: str) -> None:
        """Read the topic as this type, or say in `problem` why that cannot be done."""
        self.type_name, self.problem, self.layout = type_name, None, None
        self.source.type_name = short_name(type_name)
        try:
            kind, layout = import_type(type_name), self._find(type_name)
            self._listener = self._listener or Listener(
                self._node, self._given, kind, self._on_message, self._loop, not layout.is_tf
            )
            self.layout = layout
        except UnreadableType as error:
            self.problem = error
        except RuntimeError as error:
            self.problem = UnreadableType(f'cannot subscribe as {type_name}: {quoted(str(error))}')
        self.on_change()

    def close(self) -> None:
        if self._listener:
            self._listener.close()
        self._listener, self.layout, self.type_name = None, None, ''
        self.on_change()

    def take_dropped(self) -> int:
        return self._listener.take_dropped() if self._listener else 0

    def _count(self, publishers: list[Any]) -> None:
        ours = [p for p in publishers if short_name(p.topic_type) == short_name(self.type_name)]
        self.stranger = next((p.topic_type for p in publishers if p not in ours), '')
        self.publishers, self.source.publishers = ours, len(ours)
        if ours:
            self.source.latched = all(map(is_latched, ours))
            self.on_change()

    def _on_message(self, data: bytes) -> None:
        if not self.publishers:  # a new one, whose first message may be its only one
            self._count(self._node.get_publishers_info_by_topic(self._given))
        if self.layout:
            self._deliver(self, data)
