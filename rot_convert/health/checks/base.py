"""What a check sees, and what it may do."""

from __future__ import annotations

import math

from ...so3.formulas.backends import Numbers
from ...so3.validity import Validity
from ..faults import Faults
from ..sample import Sample
from ..settings import Settings

MAX_THINGS = 1000  # markers on one topic that are remembered
Figures = dict[str, int | float | str]


class Step:
    """One sample on its way through the checks. Each may fill in more for those after it."""

    q: Numbers = ()  # the unit quaternion as it was sent; empty if the sample was refused
    error = 0.0
    validity: Validity | None = None  # unless the sample is plainly valid
    unfilled = False  # an Imu's orientation is known never to be filled in
    dt = math.nan  # seconds since the last usable sample of the same thing
    imu_dt = math.nan  # seconds since an Imu's last sample, usable or not
    restart = False  # what was learnt of the Imu's motion no longer holds

    def __init__(self, now: float, sample: Sample) -> None:
        self.now, self.sample = now, sample


class Check:
    """Watches one stream for one kind of trouble, in constant time and memory."""

    def __init__(self, faults: Faults, settings: Settings) -> None:
        self.faults, self.settings = faults, settings

    def see(self, step: Step) -> None:
        raise NotImplementedError

    def figures(self, now: float) -> Figures:
        """Return what this check adds to the keys and values of the diagnostics."""
        return {}

    def unchecked(self) -> list[str]:
        """Return a few words for each thing that this check has not been able to judge."""
        return []

    def conclude(self, now: float) -> None:
        """Weigh whatever has been put off, because a verdict is wanted."""

    def configure(self, now: float, settings: Settings) -> None:
        self.settings = settings

    def rewind(self, now: float) -> None:
        """Follow a clock that went back, as when a bag loops."""
