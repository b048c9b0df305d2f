"""From a stream's monitor, and the comparisons that concern it, to its part of the Report."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from .checks.history import History
from .checks.track import Track
from .comparisons.imu_curves import imu_curves
from .comparisons.motion import Motion
from .comparisons.outcome import Outcome
from .corrections import joined
from .findings import Finding, Occurrences
from .monitor import Monitor
from .pauses import stopped
from .report import StreamReport


class Moment(NamedTuple):
    start: float  # the time of the run's first sample, on its own clock
    now: float  # seconds after that
    recent: bool  # the report is on what holds now, and not on the whole run


def report_stream(
    name: str, monitor: Monitor, outcomes: Sequence[Outcome], moment: Moment, is_detection: bool
) -> StreamReport:
    entries = [o for o in monitor.occurrences() if not moment.recent or o.is_current(moment.now)]
    notes = monitor.notes()
    for outcome in outcomes:
        finding = outcome.findings.get(name)
        if finding and all(entry.first.kind != finding.kind for entry in entries):
            time = finding.first_offset or 0.0
            entries.append(Occurrences(finding, time, finding, moment.now, 1, active=True))
        if outcome.note and outcome.result.streams[0] == name and outcome.note not in notes:
            notes.append(outcome.note)
    silence, timeout = moment.now - monitor.last_time, monitor.settings.timeout
    if monitor.received and silence > timeout and not monitor.may_be_silent:
        end, time = stopped(silence, timeout), monitor.last_time
        earlier = [entry for entry in entries if entry.first.kind == 'stopped']
        entries = [entry for entry in entries if entry not in earlier]
        entries += [replace(entry, count=entry.count + 1) for entry in earlier] or [
            Occurrences(end, time, end, time, 1)
        ]
    if is_detection and (gone := [entry for entry in entries if entry.first.kind == 'stopped']):
        entries.remove(gone[0])
        notes.append(
            f'It stopped at {gone[0].first_time:.1f} s. No message uses its frame, so it is taken '
            'for a detection that left the view.'
        )
    # An overload, and then a convention mistake, may cause their equals, so they come first.
    entries.sort(key=lambda e: (-e.first.level.urgency, *_precedence(e, moment), e.first.kind))
    values = monitor.values(moment.now)
    if not moment.recent:
        span = monitor.last_time - monitor.first_time
        rate = (monitor.received - 1) / span if span > 0 and monitor.timed else 0.0
        values['rate_hz'] = round(rate, 2)
    sure = [e.first.steps for e in entries if e.first.sure and not e.first.fix]
    correction = values['correction'] = joined(str(values['correction']), *sure)
    findings = [_as_reported(entry, monitor, correction, moment) for entry in entries]
    history, track = monitor.get(History), monitor.get(Track)
    if history and track and monitor.is_imu:
        sent = Motion(name, '', track, monitor.settings.correction)
        findings = [replace(f, curves=f.curves or imu_curves(f, sent)) for f in findings]
    return StreamReport(
        monitor.source.type_name,
        values,
        findings,
        notes,
        monitor.settings.correction,
        monitor.static,
        silence,
        history and history.envelope(),
    )


def _precedence(entry: Occurrences, moment: Moment) -> tuple[float, ...]:
    if moment.recent:
        return entry.first.kind != 'overloaded', not entry.active, entry.first_time
    return (entry.first_time,)


def _as_reported(entry: Occurrences, monitor: Monitor, correction: str, moment: Moment) -> Finding:
    finding, time = entry.latest if moment.recent else entry.first, entry.first_time
    if (finding.steps or finding.fix) and not finding.transform:
        whole = correction if finding.sure or finding.fix else joined(correction, finding.steps)
        whole = whole if entry.active or not finding.fix else finding.fix
        setting = f'{monitor.settings.correction_name} to {whole}.'
        advice = f'Set {setting}' if finding.sure or finding.fix else f'If so, set {setting}'
        finding = replace(finding, message=f'{finding.message} {advice}', fix=whole)
    if not monitor.timed:
        return replace(finding, count=entry.count, first_line=round(time))
    return replace(
        finding, count=entry.count, first_offset=round(time, 9), first_time=moment.start + time
    )
