"""What a check sees, and what it gives."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np

from ...so3.arguments.arrays import Array
from ...so3.arguments.validation import unit_quaternions
from ...so3.validity import INVALID
from ..corrections import parse_correction
from ..findings import Finding, FindingLog, Occurrences
from ..samples import Samples
from ..settings import Settings

MAX_THINGS = 1000  # markers on one topic that are remembered
Values = dict[str, int | float | str]


class Block:
    """Samples with their times in seconds, and their rotations as they were sent."""

    def __init__(self, samples: Samples, time: Array, settings: Settings) -> None:
        rotation = parse_correction(settings.correction).undo_yaw_in_z(
            samples.form, samples.rotation
        )
        samples = samples if rotation is samples.rotation else replace(samples, rotation=rotation)
        self.samples, self.time = samples, time
        given = samples.rotation if samples.has_rotation else np.full((len(time), 4), math.nan)
        self.q, self.error, self.status = unit_quaternions(
            samples.form, given, settings.tolerance, settings.repair_limit
        )
        if samples.absent is not None:
            absent = samples.absent
            self.q[absent], self.error[absent], self.status[absent] = math.nan, math.inf, INVALID
        self.usable = self.status != INVALID

    def things(self) -> Iterator[tuple[int, Any]]:
        """Yield each thing on the topic, such as a marker, with its rows."""
        identity = self.samples.identity
        if identity is None:
            yield 0, np.arange(len(self.time))
            return
        order = np.argsort(identity, kind='stable')
        for rows in np.split(order, np.flatnonzero(np.diff(identity[order])) + 1):
            yield int(identity[rows[0]]), rows


class Check:
    """Watches one stream for one kind of trouble, in constant memory.

    Its findings do not depend on where the blocks are cut. It knows no other check, except for
    what it declares in `needs` and `explained_by`.
    """

    name: ClassVar[str] = ''  # in the report; empty for one that only gathers
    needs: ClassVar[tuple[type[Check], ...]] = ()  # `update` gets what theirs have returned
    explained_by: ClassVar[Mapping[str, str]] = {}  # a kind of ours: another's that is its cause
    needs_time: ClassVar[bool] = True
    is_partial: ClassVar[bool] = False  # without time it only counts, and so passes nothing
    timed = True

    def __init__(self, settings: Settings) -> None:
        self.settings, self.findings = settings, FindingLog()

    @staticmethod
    def suits(samples: Samples) -> bool:
        """Say whether a stream's data calls for this check."""
        return True

    def update(self, block: Block, *needed: Any) -> Any:
        raise NotImplementedError

    def conclude(self) -> None:
        """Weigh whatever has been put off, because no more data is coming for now."""

    def rewind(self, time: float) -> None:
        """Follow a clock that went back, as when a bag loops."""

    def values(self, now: float, found: Mapping[str, Occurrences]) -> Values:
        """Return what this adds to the stream's values. `found` lacks what others explain."""
        return {}

    def not_checked(self) -> dict[str, str]:
        """Return the reason for each part that could not be checked, by that part's name."""
        return {}

    def notes(self) -> list[str]:
        return []

    def _record(self, times: Array, first: Finding, latest: Finding) -> None:
        """Record a block's occurrences of one kind."""
        self.findings.record(float(times[0]), first)
        self.findings.record(float(times[-1]), latest, len(times) - 1)


def lengths(vectors: Array) -> Array:
    return np.sqrt(np.einsum('...i,...i', vectors, vectors))
