"""One rotation in every form: the answer of the services and of the calculator."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from .arguments.forms import Form, forms_by_name
from .arguments.validation import validate
from .formulas.algebra import DEGREES_PER_RADIAN
from .formulas.backends import Floats
from .formulas.euler import parse_sequence
from .validity import Validity


@dataclass(frozen=True)
class Summary:
    """The fields of rot_convert_msgs/Rotation. Every number is NaN unless it is given."""

    quaternion: Sequence[float] = (math.nan,) * 4
    matrix: Sequence[float] = (math.nan,) * 9
    axis: Sequence[float] = (math.nan,) * 3
    angle: float = math.nan
    angle_degrees: float = math.nan
    rotation_vector: Sequence[float] = (math.nan,) * 3
    euler: Sequence[float] = (math.nan,) * 3
    euler_degrees: Sequence[float] = (math.nan,) * 3
    sequence: str = ''
    gimbal_lock: bool = False


def summarise(
    source: Form,
    values: Sequence[float],
    *,
    sequence: str,
    passive: bool,
    tolerance: float,
    repair_limit: float,
) -> tuple[Validity, Summary]:
    """Validate one rotation and, unless it is refused, write it in every form."""
    euler = parse_sequence(sequence)
    validity = validate(source, values, tolerance, repair_limit)
    if not validity:
        return validity, Summary(sequence=euler.name)
    written = {
        name: [value + 0.0 for value in form.from_form(source, values, validity.error, Floats)]
        for name, form in forms_by_name(sequence=sequence, passive=passive).items()
    }
    *axis, angle = written.pop('axis_angle')
    return validity, Summary(
        quaternion=written['quaternion'],
        matrix=written['matrix'],
        axis=axis,
        angle=angle,
        angle_degrees=angle * DEGREES_PER_RADIAN,
        rotation_vector=written['rotation_vector'],
        euler=written['euler'],
        euler_degrees=[angle * DEGREES_PER_RADIAN for angle in written['euler']],
        sequence=euler.name,
        gimbal_lock=euler.is_locked(written['euler'][1]),
    )
