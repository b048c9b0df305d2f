"""The evidence of findings. Lines differ in their dashes and widths as well as in colour."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ...health.checks.history import Envelope
from ...health.findings import Curves, Finding
from ...health.report import Report, StreamReport
from .saving import AXIS_COLOURS, literal, save

MAX_PLOTS, MAX_HEALTHY = 12, 3
WIDTH = 6.4  # inches
_EXPECTED = {'color': '#8a94a0', 'linewidth': 3.5, 'solid_capstyle': 'butt'}
_MEASURED = {'color': '#b3261e', 'linewidth': 1.3, 'linestyle': '--'}
_FIXED = {'color': '#0b57d0', 'linewidth': 1.3}
_FLOOR = 1e-16  # where a logarithmic axis shows an error of zero
# The quantity of a stream's history that shows a kind of finding. Others get the angles.
_QUANTITIES = {
    **dict.fromkeys(
        ('repaired', 'not_unit', 'zero', 'not_orthonormal', 'reflection', 'yaw_in_z'),
        ('error', 'distance from a rotation'),
    ),
    'jump': ('speed', 'turn rate of the pose (rad/s)'),
    'twist_spike': ('twist', 'twist.angular.z (rad/s)'),
    **dict.fromkeys(('stamps_backwards', 'stamps_unusable'), ('stamp', 'step of the stamps (s)')),
    'stopped': ('gap', 'time between messages (s)'),
}

Subject = tuple[str, StreamReport, Finding | None]


def subjects(report: Report) -> list[Subject]:
    """Return what gets a plot: the findings, or without any, the busiest streams."""
    streams = [(name, stream) for name, stream in report.topics.items() if stream.history]
    found: list[Subject] = [(n, s, finding) for n, s in streams for finding in s.findings]
    found.sort(key=lambda each: -each[2].level.urgency if each[2] else 0)
    busiest = sorted(streams, key=lambda each: -each[1].values['received'])[:MAX_HEALTHY]
    return found[:MAX_PLOTS] or [(name, stream, None) for name, stream in busiest]


def draw_report(report: Report, path: Path) -> None:
    shown = subjects(report)
    heights = [_height(subject) for subject in shown] or [1.0]
    figure = Figure(
        figsize=(1.3 * WIDTH, sum(heights) + 0.3 * len(heights)), constrained_layout=True
    )
    parts = figure.subfigures(len(heights), squeeze=False, height_ratios=heights)[:, 0]
    for part, (name, stream, finding) in zip(parts, shown, strict=False):
        part.suptitle(literal(f'{name[:70]}: {finding.kind if finding else "OK"}'), weight='bold')
        _draw(part, stream, finding)
    save(figure, path)


def figure_of(subject: Subject) -> Figure:
    figure = Figure(figsize=(WIDTH, _height(subject)), constrained_layout=True)
    _draw(figure, *subject[1:])
    return figure


def _height(subject: Subject) -> float:
    curves = subject[2] and subject[2].curves
    return 4.8 if curves and curves.fixed is not None else 3.0


def _draw(figure: Any, stream: StreamReport, finding: Finding | None) -> None:
    if finding and finding.curves:
        plots = _draw_curves(figure, finding.curves)
    else:
        plots = [figure.subplots()]
        _draw_history(plots[0], stream.history, finding)
    by_line = finding and finding.first_line is not None
    plots[-1].set_xlabel('line' if by_line else 'seconds after the first sample')
    for plot in plots:
        plot.grid(color='0.92')
        plot.spines[['top', 'right']].set_visible(False)
        plot.legend(
            loc='lower right',
            bbox_to_anchor=(1, 1),
            ncol=4,
            frameon=False,
            fontsize=9,
            borderaxespad=0.1,
            columnspacing=1,
        )


def _draw_curves(figure: Any, curves: Curves) -> list[Any]:
    (expected_name, expected), (measured_name, measured) = curves.expected, curves.measured
    panels = [('as recorded', expected, measured, measured_name, _MEASURED)]
    if curves.fixed is not None:
        after = expected if curves.expected_after is None else curves.expected_after
        panels.append(('after the fix', after, curves.fixed, measured_name, _FIXED))
    plots = figure.subplots(len(panels), sharex=True, squeeze=False)[:, 0]
    for plot, (title, reference, values, name, style) in zip(plots, panels, strict=True):
        plot.plot(curves.time, _finite(reference), label=literal(expected_name[-32:]), **_EXPECTED)
        plot.plot(curves.time, _finite(values), label=literal(name[-40:]), **style)
        plot.set_title(title, loc='left', fontsize=11, pad=18)
    # A tight scale would magnify what the fix leaves, where nothing should be.
    if (
        len(plots) > 1
        and np.ptp(plots[1].get_ylim()) < 0.3 * np.ptp(plots[0].get_ylim())
        and 'm/s)' in curves.quantity
    ):
        plots[1].set_ylim(plots[0].get_ylim())
    figure.supylabel(curves.quantity.replace('^2', '\N{SUPERSCRIPT TWO}'), fontsize=10)
    return [*plots]


def _draw_history(plot: Any, history: Envelope, finding: Finding | None) -> None:
    """Each stretch of time is drawn from its least to its greatest value, so no spike is lost."""
    quantity, label = _QUANTITIES.get(finding.kind if finding else '', ('', 'degrees'))
    styles = zip(('roll', 'pitch', 'yaw'), AXIS_COLOURS, (':', '--', '-'), strict=True)
    for name, colour, dashes in [(quantity, '#202124', '-')] if quantity else styles:
        values = np.ravel([history.low[name], history.high[name]], 'F')
        values = np.maximum(values, _FLOOR) if name == 'error' else values
        marker = '.' if len(values) < 60 else ''
        plot.plot(
            history.time.repeat(2),
            values,
            color=colour,
            linestyle=dashes,
            linewidth=1.2,
            marker=marker,
            label=None if quantity else name,
        )
        if not np.isfinite(values).any() and name in (quantity, 'yaw'):
            plot.text(0.5, 0.5, 'no usable rotation', ha='center', transform=plot.transAxes)
    if quantity == 'error' and np.isfinite(history.high['error']).any():
        plot.set_yscale('log')
    if finding:
        first = finding.first_offset if finding.first_line is None else finding.first_line
        plot.axvline(first, color=_MEASURED['color'], linestyle=':', label=finding.kind)
    plot.set_ylabel(label)


def _finite(values: Any) -> Any:
    return np.where(abs(values) < 1e100, values, np.nan)
