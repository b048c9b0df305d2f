"""The Report as one HTML page that needs nothing else. Every text in it is escaped."""

from __future__ import annotations

import shlex
from base64 import b64encode
from collections.abc import Iterable, Iterator, Sequence
from html import escape
from itertools import islice
from pathlib import Path

from matplotlib.figure import Figure

from .. import __version__
from ..frames.lines import tree_lines
from ..health.findings import Finding
from ..health.report import Report
from .plots.evidence import figure_of, subjects
from .plots.frames import draw_frames
from .plots.saving import rendered, write
from .report import (
    COLUMNS,
    MANUAL,
    causes,
    gaps,
    names_of,
    node_parameters,
    notes,
    shown,
    table_rows,
    when,
)
from .terminal import printable

MAX_ROWS = 200  # of each list
_MARKS = {
    'passed': '\N{CHECK MARK} passed',
    'failed': '\N{BALLOT X} failed',
    'not_checked': '? not checked',
}
_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #202124; max-width: 52rem; margin: auto;
  padding: 1rem; overflow-wrap: anywhere }
h1 { font-size: 1.6rem; line-height: 1.25; margin: 0 } h2 { margin-top: 2rem } h3 { margin: 0 }
header, article { border: 1px solid #c4c7c5; border-left: 8px solid var(--mark); padding: .8rem;
  border-radius: 6px; margin: 1rem 0; --mark: #5f6368 }
.OK { --mark: #137333 } .WARN { --mark: #c77700 } .ERROR, .STALE { --mark: #b3261e }
img { max-width: 100%; display: block; margin: .5rem auto; break-inside: avoid }
pre { background: #f1f3f4; padding: .6rem; white-space: pre-wrap; margin: .3rem 0;
  font-size: .85rem }
table { border-collapse: collapse; font-size: .85rem } .wide { overflow-x: auto }
td, th { text-align: left; padding: .2rem .6rem .2rem 0; border-bottom: 1px solid #e0e0e0;
  vertical-align: top } .wide td, th { white-space: nowrap } td:first-child { white-space: nowrap }
small, footer { color: #5f6368 } button { font: inherit; padding: .2rem .8rem }
@media print { button { display: none } article { break-inside: avoid } body { font-size: 11pt } }
"""
_SCRIPT = """
for (const button of document.querySelectorAll('button')) button.onclick = () => {
  getSelection().selectAllChildren(button.previousElementSibling);
  button.textContent = document.execCommand('copy') ? 'Copied' : 'Selected';
};
"""
_POLICY = (
    "default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'"
)


def write_page(report: Report, path: Path, source: str, command: str) -> None:
    head = (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">'
        f'<title>rot_convert: {_text(source)}</title><style>{_STYLE}</style></head><body>'
    )
    foot = (
        f'<footer><p>Made by rot_convert {__version__}. Its '
        f'{MANUAL}</p></footer><script>{_SCRIPT}</script></body></html>\n'
    )
    parts = head, *_verdict(report, source), *_findings(report, command), *_rest(report), foot
    write('\n'.join(parts).encode(errors='replace'), path)


def _verdict(report: Report, source: str) -> Iterator[str]:
    count, open_count = len(causes(report)), sum(c.result == 'not_checked' for c in report.checks)
    level = max((s.level for s in report.topics.values()), key=lambda level: level.urgency).name
    if count:
        title = f'{count} finding{"s" if count > 1 else ""} to look into'
    elif report.damage:
        title, level = 'The recording is damaged', 'ERROR'
    elif open_count:
        title, level = (
            f'{open_count} check{"s" if open_count > 1 else ""} could not be made; the others '
            'passed',
            '',
        )
    else:
        title = 'No faults found'
    yield f'<header class="{level}"><h1>{title}</h1><small>{_text(source)}</small><ul>'
    for n, ((name, finding), *_) in enumerate(_by_urgency(report)):
        first = finding.message.partition('. ')[0].rstrip('.')
        yield (
            f'<li><a href="#f{n}">{finding.level.name} {_text(shown(name))}</a>: '
            f'{_text(first)}.</li>'
        )
    yield from (f'<li>Damaged: {_text(line)}.</li>' for line in report.damage[:MAX_ROWS])
    passed = sum(entry.result == 'passed' for entry in report.checks)
    yield (
        f'</ul>{passed} checks passed, and <a href="#checks">{open_count} could not be '
        'made</a>.</header>'
    )


def _findings(report: Report, command: str) -> Iterator[str]:
    plots = {
        (name, finding and finding.kind): (name, s, finding)
        for name, s, finding in subjects(report)
    }
    for n, cause in enumerate(_by_urgency(report)):
        name, finding = cause[0]
        level = finding.level.name
        yield (
            f'<article id="f{n}" class="{level}"><h3>{level} {_text(names_of(cause))}: '
            f'{_text(finding.kind)}</h3><small>first at {when(finding)}</small>'
        )
        for each in cause:
            yield from _advice(*each, command, named=len(cause) > 1)
        if subject := plots.get((name, finding.kind)):
            curves = finding.curves
            what = f'{curves.expected[0]} and {curves.measured[0]}' if curves else name
            yield _image(figure_of(subject), f'A plot of {what} over time')
        yield '</article>'
    if report.corrections and report.read_as:
        yield '<h2>To correct it</h2><p>Give <code>rot_convert export</code> this option:</p>'
        yield _to_copy(f'--correction {next(iter(report.corrections.values()))}')
    elif line := node_parameters(report):
        yield '<h2>To correct it</h2>'
        if command:
            yield (
                '<p>This writes a copy of the bag with the fixes that are '
                f'sure:</p>{_to_copy(command)}'
            )
        yield (
            '<p>With this in a launch file, the node publishes corrected '
            f'topics:</p>{_to_copy(line)}'
        )
    for (name, kind), subject in plots.items():
        if not kind:
            yield f'<h2>{_text(shown(name))}</h2>'
            yield _image(figure_of(subject), f'The angles of {name} over time')


def _rest(report: Report) -> Iterator[str]:
    if report.transforms:
        lines = '\n'.join(map(_text, islice(tree_lines(report.transforms), MAX_ROWS)))
        image = _image(draw_frames(report.transforms), 'The axes of each frame')
        yield f'<h2>Frame tree</h2>{image}<pre>{lines}</pre>'
    yield from _list('<h2 id="checks">What was not checked</h2>', [*gaps(report)] or ['Nothing.'])
    yield from _list('<h2>Notes</h2>', [*report.read_as, *notes(report)])
    results: dict[tuple[str, str], list[str]] = {}
    for entry in sorted(report.checks, key=lambda entry: entry.result):
        if entry.result != 'not_checked':
            results.setdefault((entry.result, ' against '.join(entry.streams)), []).append(
                entry.check
            )
    rows = (
        [_MARKS[result], shown(streams), ', '.join(checks)]
        for (result, streams), checks in results.items()
    )
    yield f'<h2>What was checked</h2>{_table(["result", "streams", "checks"], rows)}'
    streams, folded = table_rows(report, everything=False)
    yield (
        f'<h2>Streams</h2><div class="wide">{_table(["level", "topic", *COLUMNS], streams)}</div>'
    )
    yield f'<p>And {_text(folded.partition(";")[0])}.</p>' if folded else ''


def _advice(name: str, finding: Finding, command: str, named: bool) -> Iterator[str]:
    message, fix = finding.message, finding.fix
    if fix and finding.transform:
        message = message.removesuffix(fix)
    elif fix and command:
        message += ' This command does that to a copy of the bag:'
        fix = f'{command} {shlex.join(["--topic", name, "--correction", fix])}'
    whose = f'<b>{_text(shown(name))}</b>: ' if named else ''
    yield f'<p>{whose}{_text(message)}</p>{_to_copy(fix) if fix else ""}'


def _by_urgency(report: Report) -> list[list[tuple[str, Finding]]]:
    return sorted(causes(report), key=lambda cause: -cause[0][1].level.urgency)[:MAX_ROWS]


def _list(heading: str, items: Sequence[str]) -> Iterator[str]:
    if items:
        yield (
            f'{heading}<ul>{"".join(f"<li>{_text(item)}</li>" for item in items[:MAX_ROWS])}</ul>'
        )


def _table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    cells = [
        ''.join(f'<td>{_text(cell)}</td>' for cell in row) for row in islice(rows, MAX_ROWS + 1)
    ]
    cells[MAX_ROWS:] = ['<td>and more; see --json</td>'] if cells[MAX_ROWS:] else []
    head = ''.join(f'<th>{heading}</th>' for heading in headings)
    return f'<table>{"".join(f"<tr>{row}</tr>" for row in (head, *cells))}</table>'


def _to_copy(text: str) -> str:
    return f'<pre>{_text(text)}</pre><button type="button">Copy</button>'


def _image(figure: Figure, description: str) -> str:
    data = b64encode(rendered(figure, 'svg')).decode()
    return f'<img alt="{_text(description)}" src="data:image/svg+xml;base64,{data}">'


def _text(text: str) -> str:
    return escape(printable(text))
