"""An Imu's orientation against its own gyro and accelerometer."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..imu.analysis import Analysis
from ..imu.verdict import Verdict
from ..imu.windows import MAX_GAP
from ..samples import Samples
from ..settings import Settings
from .base import Block, Check, Values
from .identity import IdentityCheck
from .imu_clock import ImuClockCheck

# Seconds of data between verdicts: at first, and once there has been LONG seconds of it.
OFTEN, SELDOM, LONG = 1.0, 4.0, 10.0


class ImuCheck(Check):
    name, needs = 'imu', (ImuClockCheck, IdentityCheck)

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self.verdict, self._analysis = Verdict(), Analysis()
        self._weighed_with: Settings | None = None  # None while there is news
        self._due = self._skipped = self._time = 0.0
        self._ned_is_right = self._by_arrival = self._has_news = False

    @staticmethod
    def suits(samples: Samples) -> bool:
        return samples.gyro is not None

    def update(self, block: Block, *needed: Any) -> None:
        (timebase, unfilled), samples = needed, block.samples
        q = block.q if unfilled is None else np.where(unfilled[:, None], np.nan, block.q)
        table = np.column_stack([timebase.dt, q, samples.gyro, samples.acceleration])  # type: ignore[list-item]
        rows = self._step_over_bad_samples(table, block.usable)
        parts = np.split(rows, np.searchsorted(rows, np.flatnonzero(timebase.restart)))
        for part in parts:
            if part is not parts[0]:
                self._analysis, self._due, self._has_news = Analysis(), 0.0, True
            evidence = self._analysis.evidence
            for n in evidence.add(table[part]):
                row, self._has_news = part[n], True
                frame = '' if samples.frame is None else samples.frame[row]
                self._ned_is_right = frame.endswith('_ned')  # as REP 145 allows
                if (time := evidence.cutter.time) >= self._due:
                    self._due = time + (OFTEN if time < LONG else SELDOM)
                    self._time, self._by_arrival = block.time[row], timebase.by_arrival[row]
                    self.conclude()
        self._time, self._by_arrival = block.time[-1], timebase.by_arrival[-1]

    def conclude(self) -> None:
        if not self._has_news and self._weighed_with is self.settings:
            return
        self._has_news, self._weighed_with = False, self.settings
        old, new = self.verdict, self._analysis.verdict(self.settings, self._ned_is_right)
        if new.early and old.findings and not self._by_arrival:
            return  # after a restart, the last verdict holds until there is a new one
        self.verdict = new
        self.findings.set_active(float(self._time), new.findings)
        kinds = {finding.kind for finding in new.findings}
        for kind in {finding.kind for finding in old.findings} - kinds:
            # A better explanation replaces a guess, and gravity may have been a filter's start.
            if (kinds and not old.proved) or kind == 'gravity' or self._by_arrival:
                self.findings.pop(kind, None)

    def values(self, now: float, found: Mapping[str, Any]) -> Values:
        verdict = self.verdict
        name, notes = verdict.name, [*verdict.not_checked.values(), *verdict.notes]
        if self._by_arrival:
            name = name if verdict.findings else 'stamps_unusable'
            notes.insert(0, 'The stamps are unusable, so the time of arrival is used.')
        correction = verdict.correction or self.settings.correction
        return {'imu_check': name, 'imu_note': ' '.join(notes), 'correction': correction}

    def not_checked(self) -> dict[str, str]:
        return self.verdict.not_checked

    def notes(self) -> list[str]:
        return self.verdict.notes

    def _step_over_bad_samples(self, table: Any, usable: Any) -> Any:
        """Return the rows to use. After more than a few bad ones, there is no orientation."""
        kept = np.ones(len(table), bool)
        after_bad = np.concatenate([[self._skipped > 0.0], ~usable[:-1]])
        for row in np.flatnonzero(~usable | after_bad).tolist():
            dt = table[row, 0]
            if usable[row]:
                table[row, 0] += self._skipped if self._skipped <= MAX_GAP else 0.0
                self._skipped = 0.0
            else:
                self._skipped += dt if dt > 0.0 else 0.0
                kept[row] = self._skipped > MAX_GAP
        return np.flatnonzero(kept)
