"""Questions about a table that its own rows can settle."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from ...health.checks.base import lengths
from ...so3.arguments.arrays import Array
from ...so3.arguments.forms import Form
from ...so3.arguments.validation import unit_quaternions
from ...so3.formulas.algebra import RADIANS_PER_DEGREE
from .clock import NANOSECONDS

MIN_ROWS, MIN_TURN = 20, 0.3  # that turn, and their rad in all, for the gyro to settle anything
FITS = 0.3  # the natural logarithm by which two turns may differ
ALIKE = 0.8  # the correlation of their sizes
UNIT_NORM = 0.02


def seconds_per_row(form: Form, rotation: Array, gyro: Array) -> float:
    """Return the orientation's turn over the gyro's reading; 0 unless the two move alike."""
    q = unit_quaternions(form, rotation, 0.05, 0.05)[0]
    angle = 2.0 * np.arccos(abs((q[1:] * q[:-1]).sum(axis=1)).clip(max=1.0))
    rate = lengths(0.5 * (gyro[1:] + gyro[:-1]))
    known = np.isfinite(angle + rate)
    # Sums over a few rows, since an orientation may be updated less often than the gyro.
    count = known.sum() // 4 * 4
    angle, rate = (each[known][:count].reshape(-1, 4).sum(axis=1) for each in (angle, rate))
    turning = rate > 0.25 * np.quantile(rate, 0.95) if len(rate) else rate > 0.0
    angle, rate = angle[turning], rate[turning]
    if 4 * len(angle) < MIN_ROWS or angle.sum() < MIN_TURN:
        return 0.0
    alike = angle @ rate > ALIKE * np.sqrt((angle @ angle) * (rate @ rate))
    return float(np.median(angle / rate)) if alike else 0.0


def step_of(times: Array) -> float:
    """Return the usual step of a column that rises, or 0."""
    steps = np.diff(times[np.isfinite(times)])
    return float(np.median(steps)) if len(steps) and (steps > 0.0).mean() > 0.9 else 0.0


def matches(seconds: float, by_gyro: float) -> bool:
    """Say whether a row's duration fits the gyro, in either of its units."""
    ratios = (
        seconds * unit / by_gyro for unit in (1.0, RADIANS_PER_DEGREE) if by_gyro and seconds
    )
    return any(abs(np.log(ratio)) < FITS for ratio in ratios)


def unit_of_time(times: Array, by_gyro: float) -> str:
    step = step_of(times)
    return next((u for u, ns in NANOSECONDS.items() if matches(step * ns * 1e-9, by_gyro)), '')


def quaternion_columns(values: Array) -> Iterable[int]:
    """Yield the first of each four neighbouring columns that have unit norm in nearly all rows."""
    for first in range(values.shape[1] - 3):
        part = values[:, first : first + 4]
        varied = len(part) == 1 or (np.ptp(part, axis=0) > 0.0).any() or part.all()
        if varied and len(part) and (abs(lengths(part) - 1.0) < UNIT_NORM).mean() > 0.9:
            yield first
