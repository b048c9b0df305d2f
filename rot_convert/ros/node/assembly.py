"""The node: inputs, checks, services and diagnostics, put together."""

from __future__ import annotations

from dataclasses import replace

from rclpy.node import Node

from ...health.checker import Checker
from ...health.findings import Finding, Level
from ...health.names import Selection
from ...health.samples import Source
from ...messages.layout import find_layout
from ...so3.validity import quoted
from ..live_checker import LiveChecker
from ..loop import GRAPH_PERIOD, Loop
from ..topic_reader import TopicReader
from ..types import describe
from .diagnostics import Diagnostics
from .inputs import Input
from .overrides import Configuration
from .services import Services

TF_STATIC = '/tf_static'
_NO_CLOCK = Finding(
    'no_clock',
    'use_sim_time is set, but /clock is missing, so time stands still and silence is not noticed. '
    'Start the simulator, play the bag with --clock, or unset use_sim_time.',
)


class RotConvert(Node):
    def __init__(self, loop: Loop) -> None:
        # An override exists only once it is set. Configuration refuses all other names.
        super().__init__('rot_convert', allow_undeclared_parameters=True)
        configuration = self._configuration = Configuration(self, self._configure, loop.soon)
        entries, shared = configuration.entries, configuration.shared
        checker = Checker(shared, Selection([entry.name for entry in entries]))
        self._live, self._diagnostics = LiveChecker(self, checker), Diagnostics(self)
        feeding = {entry.topic: entry for entry in reversed(entries)}
        self._inputs = [
            Input(self, loop, self._live, e, configuration.of_input(e.name), feeding[e.topic] is e)
            for e in entries
        ]
        static = Source(self.resolve_topic_name(TF_STATIC), '')
        self._mountings = TopicReader(
            self,
            loop,
            static,
            TF_STATIC,
            lambda name: find_layout(name, describe, None, TF_STATIC, 'read'),
            self._live.add,
        )
        self._reads_mountings = bool(entries) and static.topic not in feeding
        self._conversions = Services(self, shared)
        loop.every(GRAPH_PERIOD, self._follow_graph)
        self._reporting = loop.every(shared.diagnostics_period, self._report)
        self._configure()
        topics = ', '.join(ascii(entry.name)[1:-1] for entry in entries) or 'no topic'
        outputs = ', '.join(shared.outputs) or 'nothing'
        self.get_logger().info(f'ready: reading {topics}; publishing {outputs} under each')

    def report_surprise(self, error: Exception) -> None:
        """Log an exception from the loop, after which the node carries on."""
        name = type(error).__name__
        message = f'A message or a request was dropped after {name}: {quoted(str(error))}'
        self._diagnostics.log('executor', Finding(name, message, Level.ERROR))

    def _configure(self) -> None:
        configuration, checker = self._configuration, self._live.checker
        self._live.flush()  # what has come so far came under the old settings
        self._conversions.settings, checker.compare = (
            configuration.shared,
            configuration.shared.compare,
        )
        self._reporting.period = configuration.shared.diagnostics_period
        own = {each.entry.name: configuration.of_input(each.entry.name) for each in self._inputs}
        checker.configure(own)
        for each in self._inputs:
            each.configure(own[each.entry.name])

    def _follow_graph(self) -> None:
        for each in self._inputs:
            each.follow_graph()
        if self._reads_mountings and self._live.checker.compare:
            self._mountings.follow()
        elif self._mountings.layout:
            self._mountings.close()

    def _report(self) -> None:
        for each in self._inputs:
            each.note_overload()
        report = self._live.report(recent=True)
        statuses = {each.entry.name: each.status(report) for each in self._inputs}
        clock = self.get_clock()
        if clock.ros_time_is_active and not (
            clock.now().nanoseconds and self.get_publishers_info_by_topic('/clock')
        ):
            for name, (finding, values) in statuses.items():
                both = replace(finding, message=f'{finding.message} {_NO_CLOCK.message}')
                statuses[name] = both if finding.level == Level.ERROR else _NO_CLOCK, values
        self._diagnostics.publish(statuses | {'services': self._conversions.report()})
