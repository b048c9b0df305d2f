"""Covariances that no filter can use."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ...so3.arguments.arrays import Array
from ..findings import DRIVER_ONLY, Finding
from ..samples import Samples
from ..settings import Settings
from .base import Block, Check

MAX_ASYMMETRY = 1e-3  # of a correlation; float32 and printed values stay well under it
MIN_EIGENVALUE = -1e-3  # of the matrix of correlations, for the same reason
ROUNDING = 1e-12  # an entry this small, in any unit, is a filter's rounding noise
_PROBLEMS = (
    'holds NaN or infinity',
    'has a negative variance',
    'is not symmetric',
    'is not positive semi-definite: a correlation is larger than its variances allow',
)


class CovarianceCheck(Check):
    """All zero means unknown, and -1 in the first place means that there is no such estimate."""

    name, needs_time = 'covariance', False

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self._all_zero: dict[str, bool] = {}

    @staticmethod
    def suits(samples: Samples) -> bool:
        return bool(samples.covariances)

    def update(self, block: Block, *_: Any) -> None:
        found = {}
        for name, table in block.samples.covariances.items():
            new = np.concatenate([[True], (table[1:] != table[:-1]).any(axis=1)])
            distinct = table[new]  # most drivers send one covariance for ever
            self._all_zero[name] = self._all_zero.get(name, True) and not distinct.any()
            if (problems := _problems(distinct)).any():
                found[name] = problems[np.cumsum(new) - 1]
        if found:
            rows = np.flatnonzero(np.any([*found.values()], axis=0))
            first, latest = (
                next(_finding(name, each[row]) for name, each in found.items() if each[row])
                for row in rows[[0, -1]]
            )
            self._record(block.time[rows], first, latest)

    def notes(self) -> list[str]:
        if not all(self._all_zero.values()):
            return []
        return ['Its covariances are all zero, which means unknown. A filter needs real ones.']


def _problems(table: Array) -> Any:
    """Return for each row its place in _PROBLEMS, counted from 1; or 0."""
    size = math.isqrt(table.shape[1])
    finite = np.asarray(np.isfinite(table).all(axis=1))
    matrices = np.where(finite[:, None], table, 0.0).reshape(-1, size, size)
    variances = matrices.diagonal(axis1=1, axis2=2)
    unused = variances == -1.0  # as drivers mark an axis that they do not estimate
    scale = np.sqrt(np.maximum(variances, ROUNDING / MAX_ASYMMETRY))
    correlations = (matrices / scale[:, :, None] / scale[:, None, :]).clip(-1e6, 1e6)
    correlations[:, range(size), range(size)] = 1.0
    asymmetric = abs(correlations - correlations.transpose(0, 2, 1)).max(axis=(1, 2))
    indefinite = abs(correlations).sum(axis=2).max(axis=1) > 2.0  # else Gershgorin rules it out
    if indefinite.any():
        indefinite[indefinite] = (
            np.linalg.eigvalsh(correlations[indefinite])[:, 0] < MIN_EIGENVALUE
        )
    negative = ((variances < -ROUNDING) & ~unused).any(axis=1)
    problems = np.select([~finite, negative, asymmetric > MAX_ASYMMETRY, indefinite], [1, 2, 3, 4])
    return np.where(table[:, 0] == -1.0, 0, problems)


def _finding(name: str, problem: int) -> Finding:
    return Finding(
        'covariance',
        f'{name} {_PROBLEMS[problem - 1]}, so no filter can use it. {DRIVER_ONLY}: send positive '
        'variances on the diagonal, or all zeros if they are unknown.',
        values={'field': name},
    )
