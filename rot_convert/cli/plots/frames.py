"""The axes of a robot's frames: a small picture for each, in its root's axes."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ...frames.lines import numbers
from ...frames.transform import Transform
from ...frames.tree import FrameTree
from .saving import AXIS_COLOURS, literal

MAX_FRAMES, COLUMNS = 24, 4
_VIEW = np.array([[0.87, -0.62, 0.0], [0.3, 0.42, 0.95]])  # from behind, the right and above


def draw_frames(transforms: Sequence[Transform]) -> Figure:
    tree = FrameTree(transforms)
    poses: list[Transform] = []
    for root in (frame for frame in tree if not tree.parent_transform(frame)):
        frames = [root, *(frame for frame, _, _ in tree.walk(root))][: MAX_FRAMES - len(poses)]
        poses += filter(None, (tree.between(root, frame) for frame in frames))
    columns = max(1, min(COLUMNS, len(poses)))
    rows = max(1, math.ceil(len(poses) / columns))
    figure = Figure(figsize=(max(1.7 * columns, 4.0), 1.9 * rows + 0.4), constrained_layout=True)
    plots = figure.subplots(rows, columns, squeeze=False).ravel()
    for plot in plots:
        plot.set(xlim=(-1.4, 1.4), ylim=(-1.4, 1.4), aspect='equal')
        plot.set_axis_off()
    for plot, pose in zip(plots, poses, strict=False):
        _draw(plot, pose)
    more = (
        f'; the first {len(poses)} of {len([*tree])} frames' if len([*tree]) > len(poses) else ''
    )
    figure.supxlabel(f"Each frame's axes and position in its root{more}.", fontsize=9, color='0.3')
    return figure


def _draw(plot: Any, pose: Transform) -> None:
    for tick in -0.8, 0.0, 0.8:  # the root's floor, for depth
        for line in [[tick, -0.8, 0], [tick, 0.8, 0]], [[-0.8, tick, 0], [0.8, tick, 0]]:
            plot.plot(*(_VIEW @ np.transpose(line)), color='0.88', linewidth=0.8)
    for name, colour, axis in zip('xyz', AXIS_COLOURS, pose.rotation.T, strict=True):
        tip = _VIEW @ axis
        style = {'arrowstyle': '-|>', 'color': colour, 'linewidth': 2, 'shrinkA': 0, 'shrinkB': 0}
        plot.annotate('', tip, (0, 0), arrowprops=style)
        beyond = tip * (1.0 + 0.22 / max(math.hypot(*tip), 0.1))
        plot.text(*beyond, name, color=colour, ha='center', va='center', weight='bold')
    place = 'root' if pose.parent == pose.child else f'{" ".join(numbers(pose.translation, 3))} m'
    plot.set_title(f'{literal(pose.child[-24:])}\n{place}', fontsize=9)
