"""The judgement of a whole run, recorded or live, in which a fault counts once it has occurred."""

from __future__ import annotations

from . import findings
from .checks.base import Figures
from .faults import Fault
from .findings import Finding, Level
from .monitor import CHECKS, STREAM_LENGTH, TIMELESS_CHECKS, Monitor
from .names import MAX_STREAMS, Selection, is_static, stream_name
from .pauses import Pauses
from .sample import Sample, Source
from .settings import Settings
from .trace import TraceCheck
from .transforms import TransformTree

_UNEVEN = 20  # In an uneven stream, a pause is this many times the mean spacing.


class Stream:
    """One topic or transform."""

    def __init__(
        self, settings: Settings, source: Source, traced: bool, timed: bool, now: float
    ) -> None:
        self.source, self.static, self.timed = source, is_static(source.topic), timed
        checks = CHECKS if timed else TIMELESS_CHECKS
        self.monitor = Monitor(settings, (*checks, TraceCheck) if traced else checks)
        self.faults, self.first_time = self.monitor.faults, now
        self.stamp = 0  # of the latest sample
        self.steady = False  # it has sent enough, and is of a kind, for silence to be a fault

    @property
    def level(self) -> Level:
        return self.ranked_faults[0].first.level if self.faults else Level.OK

    @property
    def ranked_faults(self) -> list[Fault]:
        return sorted(self.faults.values(), key=lambda f: (-f.first.level.urgency, f.first_time))

    def unchecked(self) -> list[str]:
        if not self.timed:
            return ['jumps, pauses and the IMU check, for lack of time,']
        return [] if self.static else self.monitor.unchecked()

    def totals(self) -> Figures:
        """Return the keys of the diagnostics, with the rate over the whole run."""
        monitor = self.monitor
        span = monitor.last_time - self.first_time
        rate = round((monitor.received - 1) / span, 2) if span > 0 and self.timed else 0.0
        return monitor.figures(monitor.last_time) | {'rate_hz': rate}


class Survey:
    """Its times are in seconds after the first sample, which came at `start`.

    Unless it is `timed`, a second stands for a line of a table.
    """

    def __init__(
        self, settings: Settings, selection: Selection, traced: bool = False, timed: bool = True
    ) -> None:
        self._timed = timed
        self.settings, self.selection, self._traced = settings, selection, traced
        self.streams: dict[str, Stream] = {}
        self.start: int | None = None  # nanoseconds
        self.limits: list[str] = []
        self._end = 0.0
        self._pauses, self._tree = Pauses(settings.timeout), TransformTree()

    def add(self, source: Source, time: int, sample: Sample | None) -> None:
        """Take a sample that came at a time in nanoseconds; None if it could not be decoded."""
        if self.start is None:
            self.start = time * self._timed
        now = (time - self.start) / 1e9
        name = stream_name(source.topic, sample and sample.link)
        stream = self.streams.get(name) or self._open(name, source, now)
        if not stream:
            return
        if not sample:
            stream.faults.record(now, findings.UNDECODABLE)
            return
        if now > self._end:
            self._end = now
        monitor = stream.monitor
        if stream.static:  # the stamp of a static transform means nothing
            sample = sample._replace(stamp=0)
        if stream.steady:
            stamped = (sample.stamp - stream.stamp) * 1e-9
            if stream.faults and stream.faults.stands('stamps_unusable'):
                stamped = 0.0
            silence = now - monitor.last_time
            if source.uneven and silence * monitor.received < _UNEVEN * (now - stream.first_time):
                silence = 0.0
            self._pauses.hear(now, stream.faults, silence, stamped)
        elif monitor.received + 1 >= STREAM_LENGTH:
            stream.steady = self._timed and not (source.latched or stream.static or sample.place)
        stream.stamp = sample.stamp
        monitor.observe(now, sample)
        if sample.link and (conflict := self._tree.conflict(now, source.topic, *sample.link)):
            stream.faults.record(now, conflict)

    def skip(self) -> None:
        """Note that some of the recording is lost here, so that the hole is no pause."""
        for stream in self.streams.values():
            stream.steady = False

    def update(self) -> None:
        """Bring the verdicts up to date."""
        self.streams = dict(sorted(self.streams.items()))
        for stream in self.streams.values():
            stream.monitor.conclude()

    def finish(self, end: int | None = None) -> None:
        """End the run. Other topics often outlast a robot's nodes, so by default rotations do."""
        self.update()
        self._pauses.conclude()
        for name, finding in self.silences(end).items():
            self.streams[name].faults.record(self.streams[name].monitor.last_time, finding)

    def silences(self, time: int | None) -> dict[str, Finding]:
        """Return the streams that have stopped by a time, or by that of the last sample."""
        now = self._end if time is None or self.start is None else (time - self.start) / 1e9
        return {
            name: findings.stopped(now - stream.monitor.last_time, self.settings.timeout)
            for name, stream in self.streams.items()
            if stream.steady and now - stream.monitor.last_time > self.settings.timeout
        }

    @property
    def notes(self) -> list[str]:
        return self._pauses.notes

    def _open(self, name: str, source: Source, now: float) -> Stream | None:
        if name != source.topic and not self.selection.has_stream(name):
            return None
        if len(self.streams) >= MAX_STREAMS:
            self.limits = [f'the streams past the limit of {MAX_STREAMS} were left out']
            return None
        stream = self.streams[name] = Stream(self.settings, source, self._traced, self._timed, now)
        return stream
