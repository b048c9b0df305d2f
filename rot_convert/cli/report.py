"""The Report as text, which `check` and `watch` share."""

from __future__ import annotations

import shlex
import textwrap
from collections.abc import Iterator, Sequence
from pathlib import Path

from ..health.findings import Finding, Level
from ..health.names import absolute
from ..health.report import Report, listed
from .terminal import coloured, printable, table

COLUMNS = 'received', 'rate_hz', 'repaired', 'invalid', 'jumps', 'imu_check'
MANUAL = 'docs/findings.md explains each kind of finding.'
MAX_NAME_WIDTH = 120


def table_rows(report: Report, everything: bool) -> tuple[list[list[str]], str]:
    """Return a row for each stream, and one line for the healthy static transforms."""
    quiet = {name for name, s in report.topics.items() if s.static and not s.findings}
    quiet = set() if everything or len(quiet) < 2 else quiet
    rows = [
        [stream.level.name, shown(name), *(str(stream.values.get(key, '')) for key in COLUMNS)]
        for name, stream in report.topics.items()
        if name not in quiet
    ]
    return rows, f'{len(quiet)} static transforms; --all lists them' if quiet else ''


def causes(report: Report) -> list[list[tuple[str, Finding]]]:
    """Return the findings by their cause: two streams that disagree with each other share one."""
    found: dict[tuple[str, frozenset[str]], list[tuple[str, Finding]]] = {}
    for name, stream in report.topics.items():
        for finding in stream.findings:
            streams = frozenset({name, finding.other or name})
            found.setdefault((finding.kind, streams), []).append((name, finding))
    return [*found.values()]


def names_of(cause: Sequence[tuple[str, Finding]]) -> str:
    return ' or '.join(shown(name) for name, _ in cause)


def notes(report: Report) -> Iterator[str]:
    """Yield each note once, after the streams that it is on."""
    streams: dict[str, list[str]] = {}
    for name, stream in report.topics.items():
        for note in stream.notes:
            streams.setdefault(note, []).append(name)
    yield from (f'{listed(names)}: {note}' for note, names in streams.items())
    yield from report.notes
    for name in _already_corrected(report):
        yield f'{name} is already corrected: {name}/corrected is healthy, so read that.'


def gaps(report: Report) -> Iterator[str]:
    """Yield the checks that were not made, with each reason once."""
    by_reason: dict[str, tuple[dict[str, None], dict[str, None]]] = {}
    for entry in report.checks:
        if entry.result == 'not_checked':
            checks, streams = by_reason.setdefault(entry.reason, ({}, {}))
            checks[entry.check] = streams[entry.streams[0]] = None
    for reason, (checks, streams) in by_reason.items():
        yield f'{", ".join(checks)} on {listed([*streams])}: {reason}'


def when(finding: Finding) -> str:
    if finding.first_line is not None:
        return f'line {finding.first_line}'
    return f'{finding.first_offset:.2f} s (time {finding.first_time:.2f})'


def verdict(report: Report) -> str:
    """Return the last line. It claims health only for what was checked."""
    unchecked = f'Not checked: {"; ".join(report.unchecked)}.' if report.unchecked else ''
    if report.ok:
        return f'{unchecked} The other checks passed.' if unchecked else 'No faults found.'
    return unchecked


def node_parameters(report: Report) -> str:
    """Return the launch file's line that has the node correct what can be; '' if nothing can."""
    done = _already_corrected(report)
    fixes = {absolute(name): text for name, text in report.corrections.items() if name not in done}
    overrides = {f'overrides.{name}.correction': text for name, text in fixes.items()}
    line = f'parameters={[{"inputs": [*fixes], "outputs": ["corrected"], **overrides}]},'
    return line if fixes else ''


def shown(name: str) -> str:
    name = printable(name)
    return name if len(name) <= MAX_NAME_WIDTH else f'{name[: MAX_NAME_WIDTH - 3]}...'


def correct_command(source: Path, frames: Sequence[Path] = ()) -> str:
    name = 'corrected' + (source.suffix if source.suffix in ('.bag', '.mcap', '.db3') else '')
    words = [source, *(word for file in frames for word in ('--frames', file)), '-o', name]
    return f'rot_convert correct {shlex.join(map(str, words))}'


def lines_of(report: Report, everything: bool, command: str) -> Iterator[str]:
    yield from map(printable, report.read_as)
    rows, folded = table_rows(report, everything)
    heading, *lines = table([['level', 'topic', *COLUMNS], *rows], '<<>>>>><')
    yield heading
    yield from (coloured(line[:5], Level[line[:5].strip()]) + line[5:] for line in lines)
    if folded:
        yield f'{coloured("OK   ", Level.OK)}  {folded}'
    for cause in causes(report):
        first = cause[0][1]
        level = coloured(first.level.name, first.level)
        yield f'\n{level} {names_of(cause)}, first at {when(first)}: {first.kind}'
        for name, finding in cause:
            whose = f'{shown(name)}: ' if cause[1:] else ''
            yield textwrap.indent(whose + printable(finding.message), '  ')
    yield ''
    for line in report.damage:
        yield f'{coloured("damaged", Level.ERROR)}: {printable(line)}; the rest was checked'
    yield from (f'note: {printable(note)}' for note in notes(report))
    yield from (f'not checked: {printable(gap)}' for gap in gaps(report))
    if report.findings:
        yield MANUAL
    last, paste = verdict(report), ''
    if report.corrections and report.read_as:
        yield 'To correct it, give export this option:'
        paste = f'--correction {next(iter(report.corrections.values()))}'
    elif paste := node_parameters(report):
        if command:
            yield f'To correct a copy of the bag, run: {printable(command)}'
        yield (
            'To correct it live, give rot_convert_node this in a launch file, and read '
            '<topic>/corrected:'
        )
    if paste or last:
        yield printable(f'{paste}  # {last}' if paste and last else paste or last)


def _already_corrected(report: Report) -> list[str]:
    healthy = {name for name, s in report.topics.items() if s.values['valid'] and not s.findings}
    return [name for name in report.corrections if f'{name}/corrected' in healthy]
