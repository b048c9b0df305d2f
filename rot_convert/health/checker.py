"""The one coordinator: bags, tables, `watch` and the node all feed it, and take its Report."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from ..frames.transform import Transform
from ..so3.arguments.arrays import Array
from . import monitor as monitors
from .checks.base import Check
from .checks.history import History
from .checks.track import Track, takes_part
from .comparisons.comparer import Comparer
from .findings import CheckResult, Finding
from .live_frames import LiveFrames
from .monitor import Monitor
from .names import MAX_STREAMS, Selection
from .pauses import Pauses
from .report import Report
from .samples import Samples, Source, concatenate
from .settings import Settings
from .stream_report import Moment, report_stream

MAX_TRACKS = 64  # streams that are compared
ROUND = 120.0  # seconds between the comparisons that a whole run's report is made of
IDLE = 0.5  # seconds of silence after which a live stream's checks weigh what they have put off
_TOO_MANY = f'the streams past the limit of {MAX_STREAMS} were left out'


class Checker:
    """Checks each selected stream, and compares the streams through the frame tree.

    Unless it is `timed`, a second stands for a line of a table. `frames` are static transforms
    in place of those on /tf_static.
    """

    def __init__(
        self,
        settings: Settings,
        selection: Selection,
        *,
        frames: Sequence[Transform] = (),
        timed: bool = True,
        with_history: bool = False,
    ) -> None:
        self.selection, self._settings, self._timed = selection, settings, timed
        self.monitors: dict[str, Monitor] = {}
        self.limits: list[str] = []
        self.compare = timed
        self._own_settings: Mapping[str, Settings] = {}
        self._more_checks: tuple[type[Check], ...] = (History,) if with_history else ()
        self._frames, self._pauses = LiveFrames(frames), Pauses(settings.timeout)
        self._comparer, self._tracks = Comparer(), 0
        self._start: int | None = None  # nanoseconds
        self._end, self._next_round = 0.0, ROUND
        self._concluded_at: float | None = None  # where the data ended when it last fell silent

    def configure(self, own_settings: Mapping[str, Settings]) -> None:
        """Give some topics or transforms settings of their own."""
        self._own_settings = own_settings
        for name, monitor in self.monitors.items():
            monitor.configure(self._settings_of(name, monitor.source))
        self._comparer.expire()

    def add(self, batch: Sequence[Samples]) -> None:
        """Take what has come since the last batch. Where it is cut changes no finding."""
        by_stream: dict[tuple[str, str], list[Samples]] = {}
        for samples in filter(len, batch):
            by_stream.setdefault((samples.name, samples.source.type_name), []).append(samples)
        streams = [_in_order(concatenate(parts)) for parts in by_stream.values()]
        if streams and self._start is None:
            checked = [s for s in streams if self._is_checked(s)] or streams
            self._start = min(int(s.arrival[0]) for s in checked) if self._timed else 0
        self._comparer.epoch = (self._start or 0) / 1e9
        blocks = [(samples, self._seconds(samples.arrival)) for samples in streams]
        while blocks and self.compare and max(t[-1] for _, t in blocks) >= self._next_round:
            cuts = [int(np.searchsorted(time, self._next_round)) for _, time in blocks]
            pairs = [*zip(blocks, cuts, strict=True)]
            self._check([(s.take(slice(n)), t[:n]) for (s, t), n in pairs if n])
            self._comparer.commit(self.monitors, self._frames.tree(), self._end)
            blocks = [(s.take(slice(n, None)), t[n:]) for (s, t), n in pairs if n < len(t)]
            self._next_round = (min(t[0] for _, t in blocks) // ROUND + 1.0) * ROUND
        self._check(blocks)

    def record(self, source: Source, arrival: int, finding: Finding) -> None:
        """Take a fault of a topic as a whole, such as a message that cannot be decoded."""
        if self._start is None:
            self._start = arrival if self._timed else 0
        if self.selection.has_topic(source.topic) and (
            monitor := self._monitor(source.topic, source)
        ):
            monitor.log.record((arrival - self._start) / 1e9, finding)

    def skip(self) -> None:
        """Note that some of the recording is lost here, so that the hole is no pause."""
        for monitor in self.monitors.values():
            monitor.after_hole = True

    def rewind(self) -> None:
        """Note that the robot's clock went back, as when a bag loops. Arrivals never do."""
        for monitor in self.monitors.values():
            monitor.rewind(self._end)

    def report(
        self, arrival: int | None = None, *, live: bool = False, recent: bool = False
    ) -> Report:
        """Report on the whole run, or with `recent` on what holds now, at a time in nanoseconds.

        Other topics often outlast a robot's nodes, so by default the last sample ends the run.
        A `live` report leaves alone whatever more data may still change.
        """
        start = self._start or 0
        now = self._end if arrival is None or self._start is None else (arrival - start) / 1e9
        if not live:
            self._pauses.conclude()
        for monitor in self.monitors.values():
            if not live or now - monitor.last_time > IDLE:
                monitor.conclude()
        tree, outcomes = self._frames.tree(), []
        if self.compare:
            if (not live or now - self._end > IDLE) and self._concluded_at != self._end:
                self._concluded_at = self._end
                self._comparer.expire()
            outcomes = self._comparer.outcomes(self.monitors, tree, self._end, recent)
        moment, topics = Moment(start / 1e9, now, recent), {}
        checks: list[CheckResult] = []
        for name, monitor in sorted(self.monitors.items()):
            link = monitor.link
            is_detection = bool(link and self._frames.is_detection(link))
            is_detection &= not self.selection.names_stream(name)
            topics[name] = report_stream(name, monitor, outcomes, moment, is_detection)
            checks += monitor.results(name)
            if not self._timed:
                why = 'The rows have no time. Give --time or --rate.'
                parts = ['jumps', 'pauses', *(['imu'] if monitor.is_imu else [])]
                checks += [CheckResult(part, (name,), 'not_checked', why) for part in parts]
            elif not monitor.may_be_silent:
                kinds = [finding.kind for finding in topics[name].findings]
                failed = 'stopped' in kinds
                checks.append(
                    CheckResult(
                        'pauses',
                        (name,),
                        'failed' if failed else 'passed',
                        'Found: stopped.' if failed else '',
                    )
                )
        checks += [outcome.result for outcome in outcomes]
        return Report(
            topics,
            checks,
            [*self.limits],
            self._pauses.notes(),
            transforms=tree.transforms(),
            recorded_transforms=self._frames.heard(),
        )

    def _check(self, blocks: Sequence[tuple[Samples, Array]]) -> None:
        arrivals, silences = [], []
        for samples, time in blocks:
            if samples.is_gps:
                self._comparer.add_gps(samples, time)
            elif self._is_checked(samples) and (monitor := self._monitor_of(samples)):
                steady, ended = monitor.add(samples, time)
                arrivals.append(steady)
                silences += ended
                self._end = max(self._end, monitor.last_time)
        self._pauses.add(arrivals, silences)
        for samples, now, conflict in self._frames.add(blocks):
            if monitor := self.monitors.get(samples.name):
                monitor.log.record(now, conflict)

    def _is_checked(self, samples: Samples) -> bool:
        return not samples.is_gps and self.selection.has_stream(samples.name)

    def _monitor_of(self, samples: Samples) -> Monitor | None:
        if samples.name not in self.monitors and self._tracks < MAX_TRACKS and takes_part(samples):
            self._tracks += 1
            return self._monitor(samples.name, samples.source, samples.link, Track)
        return self._monitor(samples.name, samples.source, samples.link)

    def _monitor(
        self, name: str, source: Source, link: tuple[str, str] | None = None, *more: type[Check]
    ) -> Monitor | None:
        if name not in self.monitors and len(self.monitors) >= MAX_STREAMS:
            self.limits = [_TOO_MANY]
        elif name not in self.monitors:
            checks = *monitors.CHECKS, *self._more_checks, *more
            settings = self._settings_of(name, source)
            self.monitors[name] = Monitor(source, link, settings, checks, self._timed)
        return self.monitors.get(name)

    def _settings_of(self, name: str, source: Source) -> Settings:
        own = self._own_settings
        return own.get(name) or own.get(source.topic) or self._settings

    def _seconds(self, arrival: np.typing.NDArray[np.int64]) -> Array:
        return (arrival - (self._start or 0)) / 1e9


def _in_order(samples: Samples) -> Samples:
    if (samples.arrival[1:] >= samples.arrival[:-1]).all():
        return samples
    return samples.take(np.argsort(samples.arrival, kind='stable'))
