"""Checking a bag or a table."""

from __future__ import annotations

from argparse import Namespace

from ..health.names import Selection
from ..recordings.checking import check
from .presenting import present
from .report import correct_command
from .sources import frames_of, open_source, progress_bar, settings_of, wants_plots


def run(arguments: Namespace) -> int:
    source, plots = open_source(arguments, context=True), wants_plots(arguments)
    selection, frames = Selection(arguments.topic), frames_of(arguments)
    with progress_bar() as progress:
        report = check(source, selection, settings_of(arguments), frames, progress, plots)
    return present(
        report,
        arguments,
        '' if source.is_table else correct_command(arguments.source, arguments.frames),
    )
