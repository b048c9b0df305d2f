"""How two angular velocities relate: by which lag, about which axes, and in which ratio."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...so3.arguments.arrays import Array
from ..checks.base import lengths
from .motion import HOP, Integral, unit

TURNING = 0.1  # rad/s
MIN_TURNING, MIN_TURNING_FOR_SIZES = 2.0, 5.0  # s: for a sign or an axis; for a scale or a lag
ALIKE, ALIKE_FOR_SIZES = 0.9, 0.95  # the correlation for each
SAME_SCALE = 0.8, 1.25  # healthy robots in public bags were between 0.90 and 1.08
SAME_SCALE_IF_EXACT, EXACT = (0.82, 1.22), 0.995  # where the correlation shows that nothing slips
DEGREES = 45.0, 72.0  # the ratio of a rate in degrees, with the same margins
KEPT = 0.9  # the share of the windows that is fitted; the others may hold slips and glitches
MAX_LAG = 2.0  # s
LAG_GAIN = 0.6  # a lag counts if it leaves this share of the miss without it
LAG_PENALTY, LAG_COST = 0.5, 0.02  # per second, since motion that repeats fits at several lags
STILL, MAX_BIAS = 0.01, 0.1  # rad/s: of the reference at rest, and of a gyro's reading then
INDEPENDENT = 1.5  # s after which an error in a rate is taken to be a new one
SECOND_AXIS, SECOND_AXIS_SHARE = 0.05, 0.1  # its rad/s, and that over the first axis's
RIGID = 0.3  # the relative miss of a whole rotation that fits


class Alignment(NamedTuple):
    """The rotation from one body's axes to the reference's, where the motion shows all of it."""

    matrix: Array
    uncertainty: float  # rad, one standard deviation, about the least known axis
    mirrored: bool  # a reflection fits, and no rotation does
    handedness_shown: bool


@dataclass(frozen=True, eq=False)
class RateFit:
    """Mean rates of the windows in which either source turns."""

    starts: Array
    own: Array
    reference: Array
    lag: float  # seconds by which the source is late; zero unless that fits clearly better
    lag_shows: bool  # the rate changes enough for a lag to be seen

    @property
    def seconds(self) -> float:
        return HOP * len(self.starts)

    @cached_property
    def reference_axis(self) -> Array:
        axis = np.linalg.eigh(self.reference.T @ self.reference)[1][:, -1]
        return axis * np.sign(axis[abs(axis).argmax()])

    @cached_property
    def axis(self) -> Array:
        """The source's axis that turns as the reference's main axis does."""
        along = self.reference @ self.reference_axis
        strong = abs(along) >= np.median(abs(along))
        first = np.median(self.own[strong] / (along[strong, None] + 1e-300), axis=0)
        kept = _best(lengths(self.own - along[:, None] * first))
        return unit(self.own[kept].T @ along[kept])

    @cached_property
    def _along(self) -> tuple[Array, Array]:
        """Both rates about those axes, without the windows that fit worst."""
        a, b = self.own @ self.axis, self.reference @ self.reference_axis
        strong = abs(b) >= np.median(abs(b))
        kept = _best(abs(a - b * np.median(a[strong] / (b[strong] + 1e-300))))
        return a[kept], b[kept]

    @property
    def correlation(self) -> float:
        a, b = self._along
        return float(a @ b / math.sqrt((a @ a) * (b @ b) + 1e-300))

    @cached_property
    def ratio(self) -> float:
        """How far the source turns, over how far the reference does. It has no sign."""
        a, b = self._along
        if self.correlation < ALIKE:  # the axes then mean little
            return float(lengths(self.own).sum() / (lengths(self.reference).sum() + 1e-9))
        return float(abs(a).sum() / abs(b).sum())

    @property
    def scale_differs(self) -> bool:
        """Whether the ratio is off in most windows too, and not only in the sum."""
        a, b = self._along
        typical = float(np.median(abs(a) / (abs(b) + 1e-9)))
        low, high = SAME_SCALE_IF_EXACT if self.correlation > EXACT else SAME_SCALE
        return max(self.ratio, typical) < low or min(self.ratio, typical) > high

    @property
    def axis_uncertainty(self) -> float:
        along = self.own @ self.axis
        across = lengths(self.own - along[:, None] * self.axis)
        return math.sqrt((across @ across) / (along @ along + 1e-300) * INDEPENDENT / self.seconds)

    @cached_property
    def alignment(self) -> Alignment | None:
        """Kabsch's solution, if both turn about a second axis too."""
        own, reference = self.own / self.ratio, self.reference
        sizes = np.sqrt(np.linalg.eigvalsh(reference.T @ reference).clip(0.0) / len(own))[::-1]
        if sizes[1] < max(SECOND_AXIS, SECOND_AXIS_SHARE * sizes[0]):
            return None
        u, _, vt = np.linalg.svd(reference.T @ own)
        sign = np.sign(np.linalg.det(u @ vt))
        proper, mirror = (u @ np.diag([1.0, 1.0, s]) @ vt for s in (sign, -sign))
        miss, mirror_miss = (_rms(lengths(own @ m.T - reference)) for m in (proper, mirror))
        if min(miss, mirror_miss) > RIGID * math.hypot(*sizes[1:]):
            return None
        shown = max(miss, mirror_miss) > max(3.0 * min(miss, mirror_miss), SECOND_AXIS)
        uncertainty = miss / math.hypot(*sizes[1:]) * math.sqrt(INDEPENDENT / self.seconds)
        return Alignment(proper, uncertainty, bool(shown and mirror_miss < miss), bool(shown))


def fit_rates(
    own: Integral, reference: Integral, starts: Array, width: float, biased: bool = False
) -> RateFit:
    """Fit a source to a reference in windows that start on the reference's clock."""
    b = reference.mean(starts, width)
    lag, shows = _find_lag(own, b, starts, width)
    a = own.mean(starts + lag, width)
    known = np.isfinite(a[:, 0] + b[:, 0])
    still = known & (lengths(b) < STILL)
    if biased and HOP * still.sum() >= MIN_TURNING:
        bias = np.median(a[still], axis=0)
        a = a - bias if lengths(bias) < MAX_BIAS else a
    turning = known & (np.maximum(lengths(a), lengths(b)) > TURNING)
    # A source in another unit, or one that only wobbles, must not decide what counts as turning.
    both = turning & (lengths(b) > TURNING)
    if HOP * both.sum() >= MIN_TURNING:
        first = RateFit(starts[both], a[both], b[both], lag, shows)
        turning &= np.maximum(abs(a @ first.axis) / max(first.ratio, 1.0), lengths(b)) > TURNING
    return RateFit(starts[turning], a[turning], b[turning], lag, shows)


def _find_lag(own: Integral, b: Array, starts: Array, width: float) -> tuple[float, bool]:
    known = np.isfinite(b[:, 0])
    b, starts = b[known], starts[known]
    if HOP * len(b) < MIN_TURNING or not lengths(b).max() > TURNING:
        return 0.0, False
    main = np.linalg.eigh(b.T @ b)[1][:, -1]
    along = b @ main
    # The starts lie on a grid, so one set of means serves every coarse lag.
    reach = round(MAX_LAG / HOP)
    slots = np.round((starts - starts[0]) / HOP).astype(int)
    grid = np.unique(np.unique(slots // reach)[:, None] * reach + np.arange(-reach, 2 * reach))
    means, rows = own.mean(starts[0] + HOP * grid, width), np.searchsorted(grid, slots)
    coarse = np.array([_miss(means[rows + k], along) for k in range(-reach, reach + 1)])
    lags = HOP * np.arange(-reach, reach + 1)
    lag = float(lags[(coarse * (1.0 + LAG_PENALTY * abs(lags)) + LAG_COST * abs(lags)).argmin()])
    best = 1.0
    for step in HOP, 0.25 * HOP:  # the vertex of a parabola through three squared misses
        low, best, high = (
            _miss(own.mean(starts + lag + s, width), along) for s in (-step, 0, step)
        )
        curvature = low**2 - 2.0 * best**2 + high**2
        if curvature > 0.0:
            lag += step * float(np.clip(0.5 * (low**2 - high**2) / curvature, -1.0, 1.0))
    near = round(lag / HOP) + reach
    beside = min(coarse[max(near - 3, 0)], coarse[min(near + 3, 2 * reach)])
    shows = best < LAG_GAIN * max(beside, coarse[reach]) and abs(lag) < MAX_LAG
    return lag if shows and best < LAG_GAIN * coarse[reach] else 0.0, bool(shows)


def _miss(a: Array, along: Array) -> float:
    """Return the share of one rate's changes that the other's best axis leaves unexplained."""
    known = np.isfinite(a[:, 0])
    if known.sum() < max(0.5 * len(known), 2):
        return 1.0
    a, along = a[known], along[known] - along[known].mean()
    a = a @ unit(along @ a)
    a = a - a.mean()
    return math.sqrt(max(0.0, 1.0 - (a @ along) ** 2 / ((a @ a) * (along @ along) + 1e-300)))


def _best(misses: Array) -> NDArray[np.bool_]:
    return misses <= np.sort(misses)[int(KEPT * (len(misses) - 1))]


def _rms(misses: Array) -> float:
    return math.sqrt((misses[_best(misses)] ** 2).mean())
