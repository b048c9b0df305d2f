"""One input: the way of each message to the outputs, and to the checks."""

from __future__ import annotations

import time
from collections import deque
from itertools import compress

from rclpy.node import Node

from ...health.corrections import parse_correction
from ...health.findings import Finding, Level
from ...health.report import Report
from ...health.samples import Source
from ...messages.cdr import Undecodable, UnreadableType
from ...messages.correcting import Corrector, Uncorrectable
from ...messages.layout import OVERLONG, Layout, Values, find_layout
from ...messages.request import parse_request
from ...so3.validity import quoted
from ..listener import DEPTH, OVERLOADED
from ..live_checker import LiveChecker
from ..loop import Loop
from ..topic_reader import TopicReader
from ..types import describe, import_type
from .entries import DEFAULT_INPUTS, Entry
from .outputs import Outputs
from .parameters import Parameters
from .status import Status, status_of

REMATCH = 0.3  # seconds that subscribers get to find outputs that have become latched


class Input:
    """Of several inputs on one topic, only the one that `feeds` hands messages to the checks."""

    def __init__(
        self,
        node: Node,
        loop: Loop,
        live: LiveChecker,
        entry: Entry,
        parameters: Parameters,
        feeds: bool,
    ) -> None:
        self.entry, self._parameters, self._live, self._feeds = entry, parameters, live, feeds
        self._clock, self._outputs = node.get_clock(), Outputs(node, entry.base)
        source = Source(entry.topic, entry.type_name, optional=entry.given in DEFAULT_INPUTS)
        self._reader = TopicReader(node, loop, source, entry.given, self._layout, self._receive)
        self._reader.on_change = self._adapt
        self._prepared: tuple[Layout | None, Parameters] | None = None
        self._corrector: Corrector | None = None
        self._refusal, self._received, self._dropped = '', 0, 0
        self._held: deque[bytes] = deque(maxlen=DEPTH)
        self._held_until = 0.0
        self._adapt()
        if entry.type_name:
            self._reader.listen(entry.type_name)

    def configure(self, parameters: Parameters) -> None:
        before, self._parameters, reader = self._parameters, parameters, self._reader
        if reader.type_name and (parameters.read != before.read or not reader.layout):
            reader.listen(reader.type_name)
        self._adapt()

    def follow_graph(self) -> None:
        if self._held_until and time.monotonic() > self._held_until:
            self._held_until = 0.0
            while self._held and self._reader.layout:
                self._convert(self._reader.layout, self._held.popleft())
        self._outputs.close_replaced()
        self._reader.follow()

    def note_overload(self) -> None:
        if dropped := self._reader.take_dropped():
            self._dropped += dropped
            self._live.checker.record(self._reader.source, self._live.now(), OVERLOADED)

    def status(self, report: Report) -> Status:
        reader = self._reader
        finding, values = status_of(self.entry, reader, report, self._parameters, self._received)
        if reader.problem:
            finding = Finding('unreadable_type', str(reader.problem), Level.ERROR)
        elif reader.stranger:
            finding = Finding(
                'type_mismatch',
                f'A publisher has the type {quoted(reader.stranger)}, but this input reads '
                f'{reader.type_name}. Change the type in inputs, or give that publisher another '
                'topic.',
                Level.ERROR,
            )
        elif self._refusal and self._outputs.wants_corrected:
            message = f'Nothing is published on `corrected`: {self._refusal}.'
            finding = Finding('uncorrectable', message, Level.ERROR)
        return finding, values | {'dropped': self._dropped}

    def _layout(self, type_name: str) -> Layout:
        read, option = self._parameters.read, f'overrides.{self.entry.name}.read'
        request = parse_request(read) if read else None
        layout = find_layout(type_name, describe, request, self.entry.topic, option)
        if self.entry.link and not layout.is_tf:
            raise UnreadableType(f'{type_name} holds no transforms; name the topic alone')
        return layout

    def _adapt(self) -> None:
        """Follow a change of the parameters, the type or the publishers."""
        reader, parameters = self._reader, self._parameters
        layout = reader.layout
        if self._prepared != (layout, parameters):
            self._prepared, self._corrector, self._refusal = (layout, parameters), None, ''
            reader.source.required = bool(self.entry.link or not (layout and layout.is_tf))
            own_type = import_type(reader.type_name) if layout else None
            self._outputs.configure(parameters, own_type, silent=bool(layout and layout.is_gps))
            limit = max(parameters.tolerance, parameters.repair_limit)
            names = parameters.frame_id, parameters.child_frame_id
            try:
                correction = parse_correction(parameters.correction)
                self._corrector = Corrector(layout, correction, limit, names) if layout else None
            except Uncorrectable as error:
                self._refusal = str(error)
        # Not every middleware tells a publisher's depth.
        depth = sum(publisher.qos_profile.depth or 10 for publisher in reader.publishers)
        if depth and reader.source.latched and self._outputs.latch(depth):
            self._held_until = time.monotonic() + REMATCH

    def _receive(self, reader: TopicReader, data: bytes) -> None:
        assert reader.layout
        self._received += 1
        if self._held_until:
            self._held.append(data)
        elif self._outputs.any:
            self._convert(reader.layout, data)
        if self._feeds:
            self._live.add(reader, data)

    def _convert(self, layout: Layout, data: bytes) -> None:
        try:
            values = layout.codec.decode(data)
            rotations = layout.rotations(values)
        except (Undecodable, UnreadableType):
            return  # the checks report it
        if layout.is_tf:
            link, index = self.entry.link, layout.arrays[0][1]
            kept = [r.link == link if link else r.link is not OVERLONG for r in rotations]
            values[index], rotations = (
                [*compress(each, kept)] for each in (values[index], rotations)
            )
            if not rotations:
                return
        lone, usable = bool(layout.single or self.entry.link), True
        for rotation in rotations:
            own = rotation.stamp or layout.stamp is not None or layout.is_tf
            stamp = rotation.stamp if own else self._clock.now().nanoseconds
            usable &= self._outputs.publish(rotation, stamp, lone)
        if self._corrector and self._outputs.wants_corrected:
            self._publish_corrected(self._corrector, layout, values, usable)

    def _publish_corrected(
        self, corrector: Corrector, layout: Layout, values: Values, usable: bool
    ) -> None:
        if not (corrector.correct(values) and usable):
            if not (layout.single and layout.single.is_imu):  # whose gyro is still of use
                return
            values[layout.single.related['orientation_covariance'].where.start] = -1.0
        self._outputs.publish_corrected(layout.codec.encode(values))
