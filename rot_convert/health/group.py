"""The streams of one live topic, with one status for them all."""

from __future__ import annotations

from .checks.base import Figures, Step
from .findings import Finding, Level
from .monitor import STREAM_LENGTH, Monitor
from .names import MAX_STREAMS, is_static
from .sample import Sample
from .settings import Settings
from .transforms import TransformTree

FORGOTTEN = 60.0  # seconds of silence after which a transform has gone, as a tag out of view does
_TOO_MANY = Finding(
    'too_many_streams',
    Level.WARN,
    f'the transforms past the limit of {MAX_STREAMS} are not judged: look for ever new frames',
)
_TOTALS = 'received', 'valid', 'repaired', 'invalid', 'sign_flips', 'jumps'


class Group:
    """A topic that is one stream, or that has one for each of its transforms."""

    def __init__(self, topic: str, settings: Settings, tree: TransformTree, whole: bool) -> None:
        self._topic, self._tree, self._whole = topic, tree, whole
        self._static = is_static(topic)
        self.monitor = Monitor(settings)  # of the topic itself
        self._links: dict[tuple[str, str], Monitor] = {}

    def observe(self, now: float, sample: Sample) -> Step:
        monitor, link = self.monitor, sample.link
        if not link:
            return monitor.observe(now, sample)
        if self._whole:
            monitor = self._links.get(link) or self._open(now, link)
        step = monitor.observe(now, sample._replace(stamp=0) if self._static else sample)
        if conflict := self._tree.conflict(now, self._topic, *link):
            monitor.faults.record(now, conflict)
        return step

    def configure(self, settings: Settings) -> None:
        for monitor in self.monitor, *self._links.values():
            monitor.configure(settings)

    def report(
        self, now: float, publishers: int, latched: bool, optional: bool
    ) -> tuple[Finding, Figures]:
        latched |= self._static
        if not self._links:
            own = self.monitor.status(
                now, publishers=publishers, latched=latched, optional=optional
            )
            return own, self.monitor.figures(now)
        newest = max(monitor.last_time for monitor in self._links.values())
        reports = [('', fault.latest) for fault in self.monitor.faults.current(now)]
        for link, monitor in self._links.items():
            # Beside others that go on, one that was never steady, or is long gone, may be silent.
            lull = newest - monitor.last_time
            passing = lull > 0.0 and (monitor.received < STREAM_LENGTH or lull > FORGOTTEN)
            status = monitor.status(now, publishers=publishers, latched=latched, optional=passing)
            reports.append((ascii('->'.join(link))[1:-1], status))
        name, worst = max(reports, key=lambda report: report[1].level.urgency)
        each = [monitor.figures(now) for monitor in self._links.values()]
        figures = max(each, key=lambda f: (bool(f['last_problem']), f['max_error']))
        figures |= {key: sum(int(f[key]) for f in each) for key in _TOTALS}
        figures |= {'rate_hz': max(f['rate_hz'] for f in each), 'transforms': len(each)}
        if worst.level == Level.OK:
            return worst._replace(summary=f'{len(each)} transforms'), figures
        return worst._replace(summary=f'{name}: ' * bool(name) + worst.summary), figures

    def _open(self, now: float, link: tuple[str, str]) -> Monitor:
        monitor = Monitor(self.monitor.settings)
        if len(self._links) < MAX_STREAMS:
            self._links[link] = monitor
        else:
            self.monitor.faults.record(now, _TOO_MANY)
        return monitor
