"""Whether each sample is a rotation at all."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np

from ...so3.arguments.validation import validate
from ...so3.validity import INVALID, REPAIRED, STATUS_NAMES, Validity
from ..findings import Finding, Level
from ..samples import Samples
from ..settings import Settings
from .base import Block, Check, Values


class ValidityCheck(Check):
    name, needs_time = 'validity', False
    explained_by: ClassVar = {'not_unit': 'yaw_in_z', 'repaired': 'yaw_in_z'}

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self._counts = np.zeros(len(STATUS_NAMES), int)
        self._max_error, self._last_problem = 0.0, ''

    @staticmethod
    def suits(samples: Samples) -> bool:
        return samples.has_rotation

    def update(self, block: Block, *_: Any) -> None:
        self._counts += np.bincount(block.status, minlength=len(STATUS_NAMES))
        finite = block.error < math.inf
        self._max_error = float(block.error.max(initial=self._max_error, where=finite))
        bad = np.flatnonzero(block.status)
        if not len(bad):
            return
        # Rows with equal values have one verdict, and an unfilled field repeats itself.
        values, absent = block.samples.rotation[bad], block.samples.absent
        new = np.r_[True, (values[1:] != values[:-1]).any(axis=1)]
        if absent is not None:
            new[1:] = np.where(absent[bad[1:]], False, new[1:]) | np.diff(absent[bad])
        problems = ['repaired'] * int(new.sum())
        for n, row in enumerate(bad[new].tolist()):
            if block.status[row] == INVALID:
                problems[n] = self._validity(block, row).problem
        kinds = np.array(problems)[np.cumsum(new) - 1]
        for kind in dict.fromkeys(problems):
            rows = bad[kinds == kind]
            first, latest = (self._finding(block, row) for row in rows[[0, -1]])
            self._record(block.time[rows], first, latest)
        self._last_problem = self._validity(block, bad[-1]).problem

    def values(self, now: float, found: Mapping[str, Any]) -> Values:
        counts = dict(zip(STATUS_NAMES, self._counts.tolist(), strict=True))
        return counts | {'max_error': self._max_error, 'last_problem': self._last_problem}

    def _validity(self, block: Block, row: int) -> Validity:
        samples, limits = block.samples, (self.settings.tolerance, self.settings.repair_limit)
        if samples.absent is not None and samples.absent[row]:
            return samples.absence
        return validate(samples.form, samples.rotation[row].tolist(), *limits)

    def _finding(self, block: Block, row: int) -> Finding:
        validity, index = self._validity(block, row), block.samples.index
        what = validity.message if index is None else f'at {index[row]}: {validity.message}'
        values = {'error': validity.error} if validity.error < math.inf else {}
        if block.status[row] == REPAIRED:
            return Finding('repaired', f'A rotation was repaired: {what}.', values=values)
        return Finding(validity.problem, f'A rotation is invalid: {what}.', Level.ERROR, values)
