"""What the motion has shown of an Imu's units and axes."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ..corrections import GRAVITY
from . import symptoms, units
from .evidence import Evidence
from .explanations import signature_of
from .fit import FITS, MIN_UPWARD, GravityFit, GyroFit, fit_gravity, fit_gyro
from .windows import Windows, lengths, quantile

MIN_WINDOWS = 6  # of motion, for any verdict on it
FADED = 0.5  # of gravity's size; an acceleration under it has lost its gravity


class Motion:
    """The fits to the windows with motion. The units are kept until the data contradicts them."""

    def __init__(self) -> None:
        self.windows = Windows([])
        self.gyro: GyroFit | None = None
        self.gravity: GravityFit | None = None
        self.gravity_size = 0.0  # what gravity measures; zero while that is unknown
        self.gyro_in_degrees = False

    @property
    def some_reading_fits(self) -> bool:
        return bool(self.gyro and self.gyro.residual.min() < FITS)

    def refit(self, evidence: Evidence) -> None:
        if evidence.catch_up() or len(self.windows) > len(evidence.moving):
            self.windows = Windows(evidence.moving)
            enough = len(self.windows) >= MIN_WINDOWS
            self.gyro = fit_gyro(self.windows, np.array(evidence.lagged)) if enough else None
            self._fit_gravity()

    def weigh_units(self, recent: Windows) -> None:
        size = units.size_of_gravity(recent)
        faded = quantile(lengths(recent.acceleration)) < FADED * self.gravity_size
        if (size or faded) and size != self.gravity_size:
            self.gravity_size = size
            self._fit_gravity()
        if self.gyro and self.some_reading_fits:
            self.gyro_in_degrees = self.gyro.in_degrees
        elif not self.gyro_in_degrees and not symptoms.is_frozen(recent):
            self.gyro_in_degrees = units.gyro_must_be_degrees(recent, self.gravity_size)

    def residual(self, steps: Sequence[str]) -> float:
        """Return by how much the orientation misses the gyro after these steps."""
        assert self.gyro
        signature = signature_of('+'.join(steps) or 'none')
        return float(self.gyro.residual[signature.hypothesis, signature.gyro])

    def miss(self, steps: Sequence[str], ned_is_right: bool) -> float:
        """Return how closely all the data fits after these steps; infinity if it is refuted."""
        gyro, gravity = self.gyro, self.gravity
        hypothesis, up, gyro_axes, accel_axes = signature_of('+'.join(steps) or 'none')
        if not gyro or not gyro.possible[hypothesis, gyro_axes]:
            return math.inf
        misses = [0.0]
        if gravity:
            ups = (up, (up + 3) % 6) if ned_is_right else (up,)
            indices = [(hypothesis, each, accel_axes) for each in ups]
            misses = [gravity.miss[i] if gravity.possible[i] else math.inf for i in indices]
        return float(gyro.residual[hypothesis, gyro_axes] + min(misses))

    def _fit_gravity(self) -> None:
        self.gravity = None
        if not self.gyro or not self.gyro.possible.any():
            return
        if not (size := quantile(lengths(self.windows.acceleration))):
            return
        gravity = fit_gravity(self.windows, self.gyro)
        if self.gravity_size != GRAVITY or size < FADED * GRAVITY:
            shown = units.size_in_motion(self.windows, self.gyro, gravity)
            self.gravity_size = 1.0 if shown == 1.0 else self.gravity_size or shown
        least = MIN_UPWARD * self.gravity_size
        if 0.0 < least < size:
            self.gravity = gravity._replace(possible=gravity.possible & (gravity.upward > least))
