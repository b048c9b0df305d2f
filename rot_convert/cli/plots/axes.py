"""The picture of one rotation: the original and the turned axes, the axis and the arc."""

from __future__ import annotations

import math
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ...so3.arguments.arrays import Array
from ...so3.conversions import matrix_from_axis_angle, matrix_from_quaternion
from ...so3.summary import Summary
from .saving import AXIS_COLOURS, save

_PURPLE = '#7b3294'


def draw_rotation(summary: Summary, passive: bool, path: Path) -> None:
    axis, turned = np.array(summary.axis), matrix_from_quaternion(summary.quaternion).T
    view = _view([*np.eye(3), *turned, axis, -axis], axis)
    figure = Figure(figsize=(5.6, 5.6))
    plot: Any = figure.add_axes((0.02, 0.08, 0.96, 0.8), xlim=(-1.5, 1.5), ylim=(-1.3, 1.5))
    plot.set_aspect('equal')
    plot.set_axis_off()

    def line(points: Any, colour: str, **style: Any) -> None:
        plot.plot(*(view @ np.transpose(points)), color=colour, **style)

    def arrow(start: Array, end: Array, colour: str, **style: Any) -> None:
        shape = {'arrowstyle': '-|>', 'shrinkA': 0, 'shrinkB': 0, 'mutation_scale': 16}
        plot.annotate('', view @ end, view @ start, arrowprops=shape | style | {'color': colour})

    def label(point: Array, text: str, colour: str, **style: Any) -> None:
        x, y = view @ point * (1.0 + 0.14 / max(math.hypot(*view @ point), 0.1))
        plot.text(x, y, text, color=colour, ha='center', va='center', fontsize=12, **style)

    for tick in np.linspace(-1, 1, 5):  # the floor, for depth
        line([[tick, -1, 0], [tick, 1, 0]], '0.9', linewidth=0.8)
        line([[-1, tick, 0], [1, tick, 0]], '0.9', linewidth=0.8)
    sweep = matrix_from_axis_angle(axis, np.linspace(0, summary.angle, 61))
    for name, colour, old, new in zip('xyz', AXIS_COLOURS, np.eye(3), turned, strict=True):
        line([0 * old, 1.2 * old], colour, linestyle='--', linewidth=1.2, alpha=0.7)
        label(1.25 * old, name, colour, alpha=0.7)
        line(sweep @ old, colour, linestyle=':', linewidth=1, alpha=0.6)
        arrow(0 * new, new, colour, linewidth=2.6)
        # Where a turned axis stays near an original one, its label steps aside.
        aside = 0.13 * view[0] * (abs(new).max() > 0.98 and abs(view[1] @ new) > 0.7)
        below = -0.12 * view[1] * (abs(new).max() > 0.98 and not aside.any())
        label(0.95 * new + aside + below, f"{name}'", colour, weight='bold')
    if summary.angle:
        arrow(-0.6 * axis, 1.27 * axis, _PURPLE, linewidth=1.4)
        start = np.eye(3)[abs(axis).argmin()]
        radius = start - (start @ axis) * axis
        arc, hub = sweep @ (0.38 * radius / np.linalg.norm(radius)), 0.6 * axis
        plot.fill(*(view @ np.transpose([hub, *(hub + arc)])), color=_PURPLE, alpha=0.18)
        line(hub + arc, _PURPLE, linewidth=2)
        if summary.angle > 0.2:
            arrow(hub + arc[-2], hub + arc[-1], _PURPLE)
    x, y, z = (f'{round(value, 3) + 0.0:g}' for value in summary.axis)
    turn = f'{summary.angle_degrees:.5g}\N{DEGREE SIGN} about ({x}, {y}, {z})'
    figure.suptitle(turn if summary.angle else 'No rotation', color=_PURPLE, fontsize=14, y=0.95)
    where = 'rows of the passive' if passive else 'columns of the active'
    caption = f"dashed: the original axes\nsolid: the turned axes x', y', z', the {where} matrix"
    figure.text(0.5, 0.025, caption, ha='center', fontsize=9, color='0.3')
    save(figure, path)


def _view(directions: list[Array], axis: Array) -> Array:
    """Return the screen's right and up (2, 3) for a view from which no direction is end on."""

    def basis(azimuth: float, elevation: float) -> Array:
        a, e = math.radians(azimuth), math.radians(elevation)
        right = np.array([-math.sin(a), math.cos(a), 0.0])
        eye = np.array([math.cos(a) * math.cos(e), math.sin(a) * math.cos(e), math.sin(e)])
        return np.array([right, np.cross(eye, right), eye])

    def clarity(candidate: Array) -> float:
        lengths = np.linalg.norm(np.array(directions) @ candidate[:2].T, axis=1)
        return float(min(lengths.min(), 2.0 * abs(candidate[2] @ axis)))  # nor the arc edge on

    views = [basis(a, e) for e in (25, 35, 15) for a in (30, 15, 60, 75, -25, 115)]
    return next((view for view in views if clarity(view) > 0.5), max(views, key=clarity))[:2]
