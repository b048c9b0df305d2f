"""One input: its type, its publishers, and the way of each message to the outputs."""

from __future__ import annotations

import time
from collections import deque
from itertools import compress
from typing import Any

from rclpy.node import Node

from ...health.checks.base import Figures
from ...health.corrections import parse_correction
from ...health.findings import UNDECODABLE, Finding, Level
from ...health.group import Group
from ...health.names import LONGEST_NAME
from ...health.sample import Sample
from ...health.transforms import TransformTree
from ...messages.cdr import Undecodable, UnreadableType
from ...messages.correcting import Mender
from ...messages.layout import OVERLONG, Layout, Values, find_layout, short_name
from ...messages.request import parse_request
from ...so3.validity import quoted
from ..listener import DEPTH, OVERLOADED, Listener, is_latched
from ..spinning import Loop
from ..types import describe, import_type
from .entries import DEFAULT_INPUTS, Entry
from .outputs import Outputs
from .parameters import Parameters

REMATCH = 0.3  # seconds that subscribers get to find outputs that have become latched
_OVERLONG = Finding(
    'name_too_long',
    Level.WARN,
    f"a frame's name is longer than the limit of {LONGEST_NAME} bytes, so its transform is not "
    'judged: look for a string that grows',
)


class Input:
    def __init__(
        self, node: Node, entry: Entry, parameters: Parameters, loop: Loop, tree: TransformTree
    ) -> None:
        self._node, self.entry, self._loop, self._tree = node, entry, loop, tree
        self._parameters = parameters
        self._group = Group(entry.topic, parameters, tree, whole=not entry.link)
        self._outputs = Outputs(node, entry.base)
        self._clock = node.get_clock()
        self._simulated: bool = self._clock.ros_time_is_active
        self._type = self._type_problem = self._stranger = ''
        self._listener: Listener | None = None
        self._layout: Layout | None = None
        self._publishers, self._latched, self._dropped = 0, False, 0
        self._held: deque[bytes] = deque(maxlen=DEPTH)
        self._held_until = 0.0
        self._outputs.configure(parameters)
        if entry.type_name:
            self._listen(entry.type_name)

    def configure(self, parameters: Parameters) -> None:
        before, self._parameters = self._parameters, parameters
        self._group.configure(parameters)
        self._outputs.configure(parameters)
        if self._type and (parameters.read != before.read or not self._layout):
            self._listen(self._type)
        elif self._layout:
            self._prepare(self._layout)

    def follow_graph(self) -> None:
        """Adapt to the publishers that exist now."""
        self._simulated = self._clock.ros_time_is_active
        publishers = self._node.get_publishers_info_by_topic(self.entry.given)
        types = sorted({publisher.topic_type for publisher in publishers})
        if types and not self.entry.type_name and self._type not in types:
            if self._listener:  # DDS frees the topic's old type before the next call
                self._listener.close()
                self._listener = None
                self._outputs.set_own_type(None)
                return
            self._listen(types[0])
        ours = self._count(publishers)
        if self._held_until and time.monotonic() > self._held_until:
            self._held_until = 0.0
            while self._held:
                self._convert(self._held.popleft())
        if self._listener:
            self._listener.follow(ours)

    def report(self) -> tuple[Finding, Figures]:
        # Dated now, since under overload the reports may be further apart than a fault lasts.
        if self._listener and (dropped := self._listener.take_dropped()):
            self._dropped += dropped
            self._group.monitor.faults.record(self._now(), OVERLOADED)
        layout = self._layout
        # A path or a set of markers is sent when it changes, so its silence is no fault.
        sporadic = bool(
            layout and not layout.single and not layout.is_tf and self._group.monitor.received
        )
        optional = sporadic or self.entry.given in DEFAULT_INPUTS
        finding, figures = self._group.report(
            self._now(), self._publishers, self._latched, optional
        )
        if self._type_problem:
            finding = Finding('unreadable_type', Level.ERROR, self._type_problem)
        elif self._stranger:
            finding = Finding(
                'type_mismatch',
                Level.ERROR,
                f'a publisher has the type {quoted(self._stranger)}, but this input reads '
                f'{self._type}: change the type in inputs, or give that publisher another topic',
            )
        return finding, figures | {'dropped': self._dropped}

    def _count(self, publishers: list[Any]) -> list[Any]:
        """Note who publishes, and return those of our type."""
        ours = [p for p in publishers if short_name(p.topic_type) == short_name(self._type)]
        self._stranger = next((p.topic_type for p in publishers if p not in ours), '')
        self._publishers = len(ours)
        if ours:
            self._latched = all(map(is_latched, ours))
            # Not every middleware tells a publisher's depth.
            if self._latched and self._outputs.latch(sum(p.qos_profile.depth or 10 for p in ours)):
                self._held_until = time.monotonic() + REMATCH
        return ours

    def _listen(self, type_name: str) -> None:
        self._type, self._type_problem, self._layout = type_name, '', None
        read, option = self._parameters.read, f'overrides.{self.entry.name}.read'
        try:
            request = parse_request(read) if read else None
            kind = import_type(type_name)
            layout = find_layout(type_name, describe, request, self.entry.topic, option)
            if self.entry.link and not layout.is_tf:
                raise UnreadableType(f'{type_name} holds no transforms; name the topic alone')
            self._listener = self._listener or Listener(
                self._node, self.entry.given, kind, self._convert, self._loop, not layout.is_tf
            )
            self._outputs.set_own_type(kind)
            self._prepare(layout)
        except UnreadableType as error:
            self._type_problem = str(error)
        except RuntimeError as error:
            self._type_problem = f'cannot subscribe as {type_name}: {quoted(str(error))}'

    def _prepare(self, layout: Layout) -> None:
        correction = parse_correction(self._parameters.correction)
        self._layout, self._mender = (
            layout,
            Mender(layout, correction, self._parameters.frame_id.encode()),
        )

    def _now(self) -> float:
        """Return the time for judging health: simulated, or else immune to a clock being set."""
        return self._clock.now().nanoseconds * 1e-9 if self._simulated else time.monotonic()

    def _convert(self, data: bytes) -> None:
        layout, group, now = self._layout, self._group, self._now()
        if not self._publishers:  # a new one, whose first message may be its only one
            self._count(self._node.get_publishers_info_by_topic(self.entry.given))
        if self._held_until:
            self._held.append(data)
            return
        if not layout:
            return
        try:
            values = layout.codec.decode(data)
            samples = layout.samples(values)
        except Undecodable:
            group.monitor.faults.record(now, UNDECODABLE)
            return
        except UnreadableType as error:
            group.monitor.faults.record(now, Finding('undecodable', Level.ERROR, str(error)))
            return
        if layout.is_tf:
            samples = self._chosen(now, layout, values, samples)
            if not samples:
                return
        lone, usable = bool(layout.single or self.entry.link), True
        for sample in samples:
            step = group.observe(now, sample)
            own = sample.stamp or layout.stamp is not None or layout.is_tf
            self._outputs.publish(
                step, sample.stamp if own else self._clock.now().nanoseconds, lone
            )
            if not step.q:
                usable = False
        if self._outputs.wants_corrected:
            self._publish_corrected(layout, values, usable)

    def _chosen(
        self, now: float, layout: Layout, values: Values, samples: list[Sample]
    ) -> list[Sample]:
        """Keep only the transforms that this input is about, in the values too."""
        link, place = self.entry.link, layout.arrays[0][1]
        if any(sample.link is OVERLONG for sample in samples):
            self._group.monitor.faults.record(now, _OVERLONG)
        kept = [s.link == link if link else s.link is not OVERLONG for s in samples]
        for sample in samples if link else ():
            if link and sample.link and sample.link != link and sample.link[1] == link[1]:
                self._tree.conflict(now, self.entry.topic, *sample.link)  # a rival parent
        values[place] = [*compress(values[place], kept)]
        return [*compress(samples, kept)]

    def _publish_corrected(self, layout: Layout, values: Values, usable: bool) -> None:
        if usable or (layout.single and layout.single.is_imu):  # whose gyro is still of use
            self._mender.mend(values, usable)
            self._outputs.publish_corrected(layout.codec.encode(values))
