"""Writing a result into a message."""

from __future__ import annotations

from typing import TypeVar

from .arguments.forms import VECTOR, WXYZ, XYZW
from .arguments.inputs import Values
from .arguments.validation import validate
from .validity import REPAIR_LIMIT, TOLERANCE, InvalidRotation, quoted

Message = TypeVar('Message')


def fill_message(message: Message, values: Values, *, scalar_first: bool = False) -> Message:
    """Write four values into a Quaternion, or three into a Vector3 or a Point, and return it.

    Quaternions are x, y, z, w, or w, x, y, z with `scalar_first`. Raises InvalidRotation for
    unusable values such as NaN, and ValueError for a wrong shape.
    """
    if not all(hasattr(message, field) for field in 'xyz'):
        raise ValueError(f'message must have the fields x, y and z, got {quoted(message)}')
    operand = (WXYZ if scalar_first else XYZW) if hasattr(message, 'w') else VECTOR
    array = operand.array(values)
    if array.shape != operand.shape:
        raise ValueError(f'a message holds one {operand.name}, got the shape {array.shape}')
    floats = [*map(float, array)]
    validity = validate(operand, floats, TOLERANCE, REPAIR_LIMIT)
    if not validity:
        raise InvalidRotation(validity)
    for field, value in zip(operand.fields, floats, strict=True):
        setattr(message, field, value)
    return message
