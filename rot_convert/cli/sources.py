"""Opening the bag or the table that a command names, with a progress bar on a terminal."""

from __future__ import annotations

import sys
import time
from argparse import Namespace
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

from ..failure import require_extra
from ..frames.transform import Transform
from ..health.names import Selection
from ..health.settings import NUMBERS, Settings
from ..recordings.checking import TABLE_OPTIONS, open_recording

if TYPE_CHECKING:
    from ..recordings.bags.bag import Bag
    from ..recordings.tables.table import Table


def settings_of(arguments: Namespace) -> Settings:
    numbers = {name: getattr(arguments, name) for name in NUMBERS if hasattr(arguments, name)}
    return Settings(correction=arguments.correction, **numbers)


def open_source(arguments: Namespace, context: bool = False) -> Bag | Table:
    options = {name: getattr(arguments, name, None) for name in TABLE_OPTIONS}
    selection, definitions = Selection(arguments.topic), arguments.definition
    return open_recording(
        arguments.source, selection, arguments.read, definitions, options, context
    )


def frames_of(arguments: Namespace) -> Sequence[Transform]:
    if not arguments.frames:
        return ()
    from ..recordings.frames import read_frames

    return read_frames(arguments.frames, dict(arguments.arg), dict(arguments.alias))


def wants_plots(arguments: Namespace) -> bool:
    """Say whether something is to be drawn, and fail now if it could not be."""
    for option in 'plot', 'report':
        if getattr(arguments, option):
            require_extra('plot', f'--{option}', 'matplotlib.figure')
    return bool(arguments.plot or arguments.report)


@contextmanager
def progress_bar(wanted: bool = True) -> Iterator[Callable[[float], None]]:
    if not (wanted and sys.stderr.isatty()):
        yield lambda _: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TimeRemainingColumn

    columns = BarColumn(), '{task.percentage:>3.0f}%', TimeRemainingColumn()
    console, due = Console(stderr=True, force_terminal=True), 0.0
    with Progress(
        *columns, console=console, transient=True, auto_refresh=False, redirect_stdout=False
    ) as bar:
        task = bar.add_task('', total=1.0)

        def show(fraction: float) -> None:
            nonlocal due
            if time.monotonic() > due:
                due = time.monotonic() + 0.1
                bar.update(task, completed=fraction, refresh=True)

        yield show
