"""`check` on the live graph, redrawn in place."""

from __future__ import annotations

import sys
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from ..failure import Failure
from ..health.checker import Checker
from ..health.findings import Level
from ..health.names import Selection
from ..health.report import Report
from ..recordings.checking import completed
from ..ros.interfaces import BuildError, require_ros
from .presenting import present
from .report import COLUMNS, gaps, notes, table_rows
from .sources import frames_of, settings_of, wants_plots
from .terminal import printable

_STYLES = dict(zip(Level, ('green', 'yellow', 'red', 'magenta'), strict=True))
_HEADINGS = {'received': 'count', 'rate_hz': 'Hz', 'repaired': 'rep.', 'invalid': 'inv.'}


def run(arguments: Namespace) -> int:
    try:
        require_ros()
    except BuildError as error:
        raise Failure(str(error)) from None
    plots, frames = wants_plots(arguments), frames_of(arguments)
    from ..ros.watch import Watch

    selection = Selection(arguments.topic + arguments.topics)
    checker = Checker(settings_of(arguments), selection, frames=frames, with_history=plots)
    watch = Watch(checker, arguments.read)
    with _screen(sys.stdout.isatty() and not arguments.json) as draw:
        report = watch.run(arguments.ros_args, arguments.duration, draw)
    return present(completed(report, watch, selection, 'the graph'), arguments)


@contextmanager
def _screen(live: bool) -> Iterator[Callable[[Report], None] | None]:
    if not live:
        yield None
        return
    from rich.live import Live

    with Live(auto_refresh=False, transient=True) as screen:
        yield lambda report: screen.update(_view(report), refresh=True)


def _view(report: Report) -> Any:
    """Return the table and the findings. Every text is a Text, so that none is read as markup."""
    from rich.console import Group
    from rich.padding import Padding
    from rich.table import Table
    from rich.text import Text

    if not report.topics:
        return Text('Waiting for a topic with rotations. Ctrl-C ends.')
    grid = Table(box=None, pad_edge=False, padding=(0, 1, 0, 0))
    grid.add_column('level', no_wrap=True)
    grid.add_column('topic', overflow='fold')
    for key in COLUMNS:
        side: Any = 'left' if key == 'imu_check' else 'right'
        grid.add_column(_HEADINGS.get(key, key), justify=side, no_wrap=True)
    rows, folded = table_rows(report, everything=False)
    for level, *cells in rows:
        grid.add_row(Text(level, _STYLES[Level[level]]), *map(Text, cells))
    parts: list[Any] = [grid, Text.assemble(('OK    ', 'green'), folded)] if folded else [grid]
    for name, stream in report.topics.items():
        for finding in stream.findings:
            head = f'\n{finding.level.name} ', _STYLES[finding.level]
            parts.append(Text.assemble(head, printable(f'{name}: {finding.kind}')))
            parts.append(Padding(Text(printable(finding.message)), (0, 0, 0, 2)))
    parts += [Text(f'\nnote: {printable(note)}') for note in notes(report)]
    parts += [Text(f'\nnot checked: {printable(gap)}') for gap in gaps(report)]
    return Group(*parts, Text('\nCtrl-C ends with the report.', 'dim'))
