"""Giving a Report out in each way that the options ask for."""

from __future__ import annotations

from argparse import Namespace

from ..health.report import Report
from .report import lines_of
from .terminal import print_json


def present(report: Report, arguments: Namespace, command: str = '') -> int:
    """Print and draw a report as the options ask, and return the exit status.

    `command` is the one that corrects the recording, if it is one.
    """
    if arguments.json:
        print_json(report.as_dict())
    else:
        print(*lines_of(report, arguments.all, command), sep='\n')
    if arguments.plot:
        from .plots.evidence import draw_report

        draw_report(report, arguments.plot)
    if arguments.report:
        from .page import write_page

        write_page(
            report, arguments.report, str(getattr(arguments, 'source', 'the live graph')), command
        )
    return int(not report.ok)
