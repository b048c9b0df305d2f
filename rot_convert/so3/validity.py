"""The verdict on a rotation, and every tolerance of the maths."""

from __future__ import annotations

import math
from dataclasses import dataclass
from numbers import Real
from typing import Any

VALID, REPAIRED, INVALID = 0, 1, 2
STATUS_NAMES = 'valid', 'repaired', 'invalid'

TOLERANCE = 1e-3  # real logs often have norm errors of 1e-4; tf2 starts dropping at 5e-3
REPAIR_LIMIT = 0.05
ROUNDING_ERROR = 2e-15  # a matrix this close to orthonormal is as good as floats allow
FAR_ERROR = 0.1  # beyond this a matrix needs an SVD to find its nearest rotation
SMALLEST_NORM = 1e-100  # a shorter quaternion counts as zero
GIMBAL_LOCK_DISTANCE = 1e-7  # radians; sets a flag and never changes a result


@dataclass(frozen=True)
class Validity:
    """How good a rotation is. It is true unless something is INVALID.

    For a batch, `status` and `error` are arrays of its leading shape, while `problem` and
    `message` describe the first of its worst members.
    """

    status: Any
    """VALID, REPAIRED or INVALID."""
    problem: str
    """Empty when valid, else a short code such as `not_unit`."""
    error: Any
    """The distance from a true rotation; infinite where there is none to measure."""
    message: str
    """The measured figure, the likely cause and the fix."""

    def __bool__(self) -> bool:
        refused = self.status == INVALID
        return not (refused if isinstance(refused, bool) else refused.any())


class InvalidRotation(ValueError):
    """The input is no rotation. `validity` says why; `index` says where in a batch."""

    def __init__(self, validity: Validity, index: tuple[int, ...] = ()) -> None:
        super().__init__(validity, index)
        self.validity, self.index = validity, index

    def __str__(self) -> str:
        return self.validity.message


def refusal(problem: str, message: str) -> Validity:
    """Return the verdict on something that has no error to measure."""
    return Validity(INVALID, problem, math.inf, message)


def status_of(error: float, proper: bool, tolerance: float, repair_limit: float) -> int:
    if proper and error <= tolerance:
        return VALID
    return REPAIRED if proper and error <= repair_limit else INVALID


def require_limits(tolerance: float, repair_limit: float) -> None:
    for name, limit in ('tolerance', tolerance), ('repair_limit', repair_limit):
        if not (isinstance(limit, Real) and limit >= 0):
            raise ValueError(f'{name} must be a number of at least 0, got {quoted(limit)}')


def quoted(value: object) -> str:
    """Show a user's value in a message: short, on one line, and free of control characters."""
    text = repr(value[:100] if isinstance(value, str) else value)
    return text if len(text) <= 80 else text[:77] + '...'
