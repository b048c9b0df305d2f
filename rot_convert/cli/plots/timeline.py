"""The picture of a recording: angles and error over time, with the faults marked."""

from __future__ import annotations

import math
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ...health.survey import Stream
from ...health.trace import TraceCheck
from ...so3.conversions import euler_from_quaternion
from .saving import AXIS_COLOURS, literal, save

MAX_STREAMS = 6
_FAULT_COLOURS = 'black', 'darkorange', 'magenta', 'saddlebrown', 'teal'
_FLOOR = 1e-16  # where a logarithmic axis shows an error of zero


def draw_timelines(streams: dict[str, Stream], path: Path) -> None:
    shown = sorted(
        streams.items(), key=lambda item: (-item[1].level.urgency, -item[1].monitor.received)
    )
    del shown[MAX_STREAMS:]
    figure = Figure(figsize=(10, 0.5 + 3.6 * len(shown)), constrained_layout=True)
    plots = figure.subplots(
        2 * len(shown), sharex=True, gridspec_kw={'height_ratios': [2, 1] * len(shown)}
    )
    for (name, stream), angles, errors in zip(shown, plots[::2], plots[1::2], strict=True):
        angles.set_title(literal(f'{name[:80]}: {stream.level.name}'), loc='left')
        _draw(stream, angles, errors)
    plots[-1].set_xlabel('seconds after the first orientation')
    if len(streams) > len(shown):
        figure.suptitle(f'{len(shown)} of {len(streams)} streams, worst first; see --topic')
    save(figure, path)


def _draw(stream: Stream, angles: Any, errors: Any) -> None:
    points = next(c.points for c in stream.monitor.checks if isinstance(c, TraceCheck))
    times = [point.time for point in points]
    absent = [math.nan] * 3
    rpy: Any = [
        euler_from_quaternion(p.quaternion, degrees=True) if p.quaternion else absent
        for p in points
    ]
    size = 2 if len(points) > 50 else 6
    for name, values, colour in zip(
        ('roll', 'pitch', 'yaw'), np.reshape(rpy, (-1, 3)).T, AXIS_COLOURS, strict=True
    ):
        angles.plot(times, values, '.', markersize=size, color=colour, label=name)
    if not any(point.quaternion for point in points):
        angles.text(0.5, 0.45, 'no usable rotation', ha='center', transform=angles.transAxes)
    for row, fault in enumerate(stream.ranked_faults):
        kind, colour = fault.first.kind, _FAULT_COLOURS[row % len(_FAULT_COLOURS)]
        when = [point.time for point in points if kind in point.faults] or [fault.first_time]
        top = {'transform': angles.get_xaxis_transform(), 'color': colour, 'markersize': 4}
        angles.plot(when, [0.96 - 0.05 * row] * len(when), 'v', label=kind, **top)
        for plot in angles, errors:
            plot.axvline(fault.first_time, color=colour, linewidth=0.8, linestyle=':')
    angles.margins(y=0.25)
    angles.set_ylabel('degrees')
    errors.semilogy(
        times, [max(p.error, _FLOOR) for p in points], '.', markersize=size, color='0.3'
    )
    for name, style in ('tolerance', '--'), ('repair_limit', '-'):
        limit = max(getattr(stream.monitor.settings, name), _FLOOR)
        errors.axhline(limit, color='0.5', linewidth=0.8, linestyle=style, label=name)
    errors.set_ylabel('error')
    for plot in angles, errors:
        plot.legend(loc='upper left', bbox_to_anchor=(1, 1), frameon=False, markerscale=2)
