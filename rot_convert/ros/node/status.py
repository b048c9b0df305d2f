"""One input's diagnostic status, made from the Report."""

from __future__ import annotations

from dataclasses import replace

from ...health.checks.base import Values
from ...health.findings import Finding, Level
from ...health.monitor import NOTHING_YET
from ...health.names import MAX_STREAMS
from ...health.report import Report, StreamReport
from ...health.settings import Settings
from ..topic_reader import TopicReader
from .entries import Entry

Status = tuple[Finding, Values]

_NO_PUBLISHER = Finding(
    'no_publisher',
    'There is no publisher yet. Start it, or check the topic name, the namespace and '
    'ROS_DOMAIN_ID.',
)
_NO_MESSAGE = Finding(
    'no_message',
    'A publisher exists, but no message has come yet. Check that its driver is producing data.',
)
_TOO_MANY = Finding(
    'too_many_streams',
    f'The transforms past the limit of {MAX_STREAMS} are not checked. Look for a publisher that '
    'keeps making new frames.',
)
_TOTALS = 'received', 'valid', 'repaired', 'invalid', 'sign_flips', 'jumps'


def status_of(
    entry: Entry, reader: TopicReader, report: Report, settings: Settings, received: int
) -> Status:
    is_tf = bool(reader.layout and reader.layout.is_tf and not entry.link)
    names = [name for name in (entry.topic, entry.name) if name in report.topics]
    links = [name for name in report.topics if is_tf and name.startswith(f'{entry.topic}:')]
    streams = {name: report.topics[name] for name in [*names, *links]}
    values = _values([streams[name] for name in links or names[-1:]], settings)
    if links:
        values['transforms'] = len(links)
    elif reader.layout and reader.layout.is_gps:
        values['received'] = received
    found = [(name, each) for name, stream in streams.items() for each in stream.findings]
    if links and report.damage:
        found.append(('', _TOO_MANY))
    if not (values['received'] or reader.source.optional):
        found.append(('', _NO_MESSAGE if reader.publishers else _NO_PUBLISHER))
    gaps = (
        c.check for c in report.checks if c.result == 'not_checked' and c.streams[0] in streams
    )
    values['not_checked'] = ', '.join(dict.fromkeys(gaps))
    values['findings'] = ', '.join(dict.fromkeys(finding.kind for _, finding in found))
    values['fix'] = next((finding.fix for _, finding in found if finding.fix), '')
    if not found:
        idle = all(stream.silence > settings.timeout for stream in streams.values())
        state = (
            f'{len(links)} transforms' if links else 'idle' if streams and idle else 'converting'
        )
        message = state if values['received'] else 'no message yet; this input is optional'
        return Finding('ok', message, Level.OK), values
    name, worst = max(found, key=lambda each: each[1].level.urgency)
    others = dict.fromkeys(finding.kind for _, finding in found if finding.kind != worst.kind)
    where = f'{ascii(name.partition(":")[2])[1:-1]}: ' if name in links else ''
    also = f' (also: {", ".join(others)})' if others else ''
    return replace(worst, message=where + worst.message + also), values


def _values(streams: list[StreamReport], settings: Settings) -> Values:
    each = [stream.values for stream in streams]
    if not each:
        return {'received': 0, 'correction': settings.correction, **NOTHING_YET}
    worst = max(each, key=lambda values: (bool(values['last_problem']), values['max_error']))
    totals = {key: sum(values[key] for values in each) for key in _TOTALS}
    return worst | totals | {'rate_hz': max(values['rate_hz'] for values in each)}
