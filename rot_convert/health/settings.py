"""What a user can tune about the checks on a stream."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass

from ..so3.validity import REPAIR_LIMIT, TOLERANCE, quoted

# name: (lowest, highest, description)
NUMBERS = {
    'tolerance': (0.0, 1.0, 'The largest error that counts as valid.'),
    'repair_limit': (0.0, 100.0, 'The largest error that is repaired instead of refused.'),
    'timeout': (1e-6, 1e9, 'Seconds of silence after which a stream counts as stopped.'),
    'max_angular_speed': (1e-6, 1e9, 'A sudden rotation faster than this, in rad/s, is a jump.'),
}


@dataclass(frozen=True)
class Settings:
    tolerance: float = TOLERANCE
    repair_limit: float = REPAIR_LIMIT
    timeout: float = 2.0
    max_angular_speed: float = 20.0
    correction: str = 'none'
    correction_name: str = 'correction'  # what a user must set to change it


def read_number(
    name: str, value: object, ranges: Mapping[str, tuple[float, float, str]] = NUMBERS
) -> float:
    """Return the setting as a float. Text counts too, because YAML reads 5e-06 as text."""
    lowest, highest, _ = ranges[name]
    try:
        number = float(value) if type(value) in (int, float, str) else math.nan  # type: ignore[arg-type]
    except ValueError:
        number = math.nan
    if not lowest <= number <= highest:
        raise ValueError(
            f'{name} must be a number from {lowest:g} to {highest:g}, got {quoted(value)}'
        )
    return number
