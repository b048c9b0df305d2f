"""The ways to write a rotation, each with its conventions built in.

A form knows its shape, how far given values are from a rotation, and the way to and from a
quaternion. That is all that the conversions, services, topics and commands ask of it.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from numpy import array, errstate, float64, ndarray, stack  # by name: `np.` is slow to look up
from numpy.typing import NDArray

from ..formulas import rotations as formulas
from ..formulas.algebra import (
    DEGREES_PER_RADIAN,
    canonical,
    determinant,
    direction,
    rescaled,
    transposed,
)
from ..formulas.backends import Backend, Columns, Floats, Number, Numbers
from ..formulas.euler import parse_sequence
from ..validity import FAR_ERROR, SMALLEST_NORM
from . import diagnosis
from .arrays import FLOAT64, Shape
from .inputs import Values, as_array

_PLAIN = frozenset({float, int, float64})


def _floats(values: Numbers) -> Numbers | None:
    try:
        return [*map(float, values)] if _PLAIN.issuperset(map(type, values)) else None
    except OverflowError:
        return None


class Operand:
    """Finite numbers of some shape: an argument or a result."""

    def __init__(self, name: str, shape: Shape) -> None:
        self.name, self.shape, self.size = name, shape, math.prod(shape)
        self.parts: Sequence[Operand] = [self]  # what users give and get as separate values
        self.shapes: tuple[Shape, ...] = (shape,)
        self.fields = 'xyz' if shape == (3,) else ''  # of a message that holds it
        self._length = self.size if shape else -1

    def plain(self, value: Values) -> Numbers | None:
        """Return the components of one value of a common type at once; else None."""
        kind = type(value)
        if kind is list or kind is tuple:
            if len(value) == self._length:
                for item in value:
                    if type(item) is not float:
                        return _floats(value)
                return value
            if self.shape == (len(value), 3) and all(
                type(r) is kind and len(r) == 3 for r in value
            ):
                return _floats([*value[0], *value[1], *value[2]])
            return None
        if kind is ndarray:
            fits = value.shape == self.shape and value.dtype is FLOAT64
            return value.ravel().tolist() if fits else None
        if not self.shape:
            return _floats([value])
        return _floats(self.numbers_of(value)) if self._has_fields(value) else None

    def array(self, value: Values) -> NDArray[Any]:
        """Return any value or batch as an array, or raise ValueError."""
        if type(value) is ndarray and value.dtype is FLOAT64 and value.shape[1:] == self.shape:
            return value
        return as_array(value, self.name, self.shape, self.numbers_of)

    def numbers_of(self, item: Any) -> Any:
        """Return the numbers that an object such as a message names; else the object."""
        return [getattr(item, field) for field in self.fields] if self._has_fields(item) else item

    def _has_fields(self, item: Any) -> bool:
        named = hasattr(item, 'x') and hasattr(item, 'y') and hasattr(item, 'z')
        return named and len(self.fields) == 3 + hasattr(item, 'w')

    def pack(self, values: Numbers) -> Any:
        """Return one result as users get it."""
        if len(self.parts) > 1:
            return self.parts[0].pack(values[:-1]), self.parts[1].pack(values[-1:])
        return array([value + 0.0 for value in values]).reshape(self.shape)[()]  # without -0.0

    def measure(self, values: Numbers, xp: Backend) -> tuple[Number, bool]:
        """Return the error, and whether the values are proper: fit to use if the error allows."""
        # A sum is finite only if its terms are, but finite terms may overflow it.
        error = sum(values[1:], values[0]) * 0.0
        if xp.all(error == 0.0):
            return error, error == 0.0
        error = sum(value * 0.0 for value in values)
        return error, error == 0.0

    def is_plainly_usable(self, values: Numbers, limit: Number, usable: bool, xp: Backend) -> bool:
        """Return `usable`, or a condition that implies it and takes fewer operations."""
        return usable

    def diagnose(self, values: Numbers, error: float) -> tuple[str, str]:
        """Return the problem and message for finite floats that are not valid."""
        raise NotImplementedError(f'every finite {self.name} is valid')

    def hint(self, values: Numbers) -> str:
        """Return a doubt about floats that are valid, or ''."""
        return ''


class Form(Operand):
    """A way to write a rotation. Values reach the conversions only once they are measured."""

    identity: Numbers

    def numbers_of(self, item: Any) -> Any:
        if not hasattr(item, 'as_quat'):
            return super().numbers_of(item)
        q = item.as_quat()  # SciPy's Rotation
        with errstate(all='ignore'):
            columns: Any = self.from_form(XYZW, [*q.reshape(-1, 4).T], 0.0, Columns)
        return stack(columns, axis=-1).reshape(q.shape[:-1] + self.shape)

    def to_quaternion(self, values: Numbers, error: Number, xp: Backend) -> Numbers:
        """Return x, y, z, w of the nearest rotation, of any sign and moderate length."""
        raise NotImplementedError

    def from_quaternion(self, q: Numbers, xp: Backend) -> Numbers:
        """Return the canonical values for such a quaternion."""
        raise NotImplementedError

    def to_matrix(self, values: Numbers, error: Number, xp: Backend) -> Numbers:
        """Return the active matrix. Forms with a direct formula override this."""
        return formulas.quaternion_to_matrix(self.to_quaternion(values, error, xp))

    def from_form(self, source: Form, values: Numbers, error: Number, xp: Backend) -> Numbers:
        return self.from_quaternion(source.to_quaternion(values, error, xp), xp)


class Quaternion(Form):
    def __init__(self, scalar_first: bool = False) -> None:
        super().__init__('quaternion', (4,))
        self.scalar_first, self.fields = scalar_first, 'wxyz' if scalar_first else 'xyzw'
        self.identity = (1.0, 0.0, 0.0, 0.0) if scalar_first else (0.0, 0.0, 0.0, 1.0)

    def measure(self, values: Numbers, xp: Backend) -> tuple[Number, bool]:
        a, b, c, d = values
        norm = xp.sqrt(a * a + b * b + c * c + d * d)
        return abs(norm - 1.0), (norm > SMALLEST_NORM) & (norm < 1e100)

    def is_plainly_usable(self, values: Numbers, limit: Number, usable: bool, xp: Backend) -> bool:
        # The square is further from 1 than the norm, and the formulas have summed it already.
        x, y, z, w = self.to_quaternion(values, 0.0, xp)
        return abs((w * w + z * z) + (x * x + y * y) - 1.0) < xp.where(limit < 0.9, limit, 0.9)

    def diagnose(self, values: Numbers, error: float) -> tuple[str, str]:
        return diagnosis.diagnose_quaternion(self.to_quaternion(values, error, Floats), error)

    def to_quaternion(self, values: Numbers, error: Number, xp: Backend) -> Numbers:
        return (values[1], values[2], values[3], values[0]) if self.scalar_first else values

    def from_quaternion(self, q: Numbers, xp: Backend) -> Numbers:
        x, y, z, w = canonical(q, xp)
        return (w, x, y, z) if self.scalar_first else (x, y, z, w)


class Matrix(Form):
    identity = 1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0

    def __init__(self, passive: bool = False) -> None:
        super().__init__('matrix', (3, 3))
        self.passive = passive

    def numbers_of(self, item: Any) -> Any:
        return item.matrix if hasattr(item, 'matrix') else super().numbers_of(item)

    def measure(self, values: Numbers, xp: Backend) -> tuple[Number, bool]:
        a, b, c, d, e, f, g, h, i = values
        error = xp.largest(
            abs(a * a + d * d + g * g - 1.0),
            abs(b * b + e * e + h * h - 1.0),
            abs(c * c + f * f + i * i - 1.0),
            abs(a * b + d * e + g * h),
            abs(a * c + d * f + g * i),
            abs(b * c + e * f + h * i),
        )
        if xp.all(error <= FAR_ERROR):
            return error, determinant(values) > 0.0
        # Rescaled columns keep the determinant's sign, and keep it in the range of a float.
        volume = determinant([v for k in range(3) for v in rescaled(values[k::3], xp)])
        return xp.where(error >= 0.0, error, math.inf), (volume > 0.0) & (volume < math.inf)

    def diagnose(self, values: Numbers, error: float) -> tuple[str, str]:
        return diagnosis.diagnose_matrix(values, error)

    def to_quaternion(self, values: Numbers, error: Number, xp: Backend) -> Numbers:
        active = transposed(values) if self.passive else values
        return formulas.matrix_to_quaternion(active, error, xp)

    def from_quaternion(self, q: Numbers, xp: Backend) -> Numbers:
        return self.from_form(XYZW, q, 0.0, xp)

    def from_form(self, source: Form, values: Numbers, error: Number, xp: Backend) -> Numbers:
        active = source.to_matrix(values, error, xp)
        return transposed(active) if self.passive else active


class AxisAngle(Form):
    """Four components, x, y, z and angle, which users give and get as (axis, angle)."""

    identity = 1.0, 0.0, 0.0, 0.0

    def __init__(self, degrees: bool = False) -> None:
        super().__init__('axis-angle', (4,))
        self.parts, self.shapes = [Operand('axis', (3,)), Operand('angle', ())], ((3,), ())
        self.degrees = degrees

    def measure(self, values: Numbers, xp: Backend) -> tuple[Number, bool]:
        x, y, z, angle = values
        error = (x + y + z + angle) * 0.0  # zero, unless the sum is not finite
        proper = error < x * x + y * y + z * z
        if xp.all(proper):
            return error, proper
        proper = super().measure(values, xp)[1]
        proper &= (x != 0.0) | (y != 0.0) | (z != 0.0) | (angle == 0.0)
        return xp.where(proper, 0.0, math.inf), proper

    def diagnose(self, values: Numbers, error: float) -> tuple[str, str]:
        return diagnosis.diagnose_axis(values[3])

    def hint(self, values: Numbers) -> str:
        return '' if self.degrees else diagnosis.degrees_hint(abs(values[3]))

    def to_quaternion(self, values: Numbers, error: Number, xp: Backend) -> Numbers:
        x, y, z, _ = direction(values[0], values[1], values[2], xp)
        return formulas.axis_angle_to_quaternion((x, y, z, values[3]), self.degrees, xp)

    def to_matrix(self, values: Numbers, error: Number, xp: Backend) -> Numbers:
        x, y, z, _ = direction(values[0], values[1], values[2], xp)
        return formulas.axis_angle_to_matrix((x, y, z, values[3]), self.degrees, xp)

    def from_quaternion(self, q: Numbers, xp: Backend) -> Numbers:
        x, y, z, angle = formulas.quaternion_to_axis_angle(q, xp)
        return x, y, z, angle * DEGREES_PER_RADIAN if self.degrees else angle


class RotationVector(Form):
    identity = 0.0, 0.0, 0.0

    def __init__(self, degrees: bool = False) -> None:
        super().__init__('rotation vector', (3,))
        self.degrees = degrees

    def hint(self, values: Numbers) -> str:
        return '' if self.degrees else diagnosis.degrees_hint(math.hypot(*values))

    def to_quaternion(self, values: Numbers, error: Number, xp: Backend) -> Numbers:
        x, y, z = values
        return formulas.axis_angle_to_quaternion(direction(x, y, z, xp), self.degrees, xp)

    def to_matrix(self, values: Numbers, error: Number, xp: Backend) -> Numbers:
        x, y, z = values
        return formulas.axis_angle_to_matrix(direction(x, y, z, xp), self.degrees, xp)

    def from_quaternion(self, q: Numbers, xp: Backend) -> Numbers:
        x, y, z, angle = formulas.quaternion_to_axis_angle(q, xp)
        length = angle * DEGREES_PER_RADIAN if self.degrees else angle
        return x * length, y * length, z * length


class Euler(Form):
    identity = 0.0, 0.0, 0.0

    def __init__(self, sequence: str = 'rpy', degrees: bool = False) -> None:
        super().__init__('Euler angles', (3,))
        self.sequence, self.degrees = parse_sequence(sequence), degrees

    def hint(self, values: Numbers) -> str:
        return '' if self.degrees else diagnosis.degrees_hint(max(map(abs, values)))

    def to_quaternion(self, values: Numbers, error: Number, xp: Backend) -> Numbers:
        return self.sequence.to_quaternion(values, self.degrees, xp)

    def to_matrix(self, values: Numbers, error: Number, xp: Backend) -> Numbers:
        return self.sequence.to_matrix(values, self.degrees, xp)

    def from_quaternion(self, q: Numbers, xp: Backend) -> Numbers:
        angles = self.sequence.from_quaternion(q, xp)
        return [angle * DEGREES_PER_RADIAN for angle in angles] if self.degrees else angles


VECTOR = Operand('vector', (3,))
XYZW, WXYZ = Quaternion(), Quaternion(scalar_first=True)
ACTIVE, PASSIVE = Matrix(), Matrix(passive=True)
AXIS_RADIANS, AXIS_DEGREES = AxisAngle(), AxisAngle(degrees=True)
VECTOR_RADIANS, VECTOR_DEGREES = RotationVector(), RotationVector(degrees=True)


def euler_form(sequence: str, degrees: bool) -> Euler:
    """Return the form for these options, built once."""
    try:
        return _spelt_euler(sequence, degrees)
    except TypeError:  # it is no name
        return Euler(sequence, degrees)


@lru_cache(maxsize=256)
def _spelt_euler(sequence: str, degrees: bool) -> Euler:
    return _named_euler(parse_sequence(sequence).name, bool(degrees))


_named_euler = lru_cache(maxsize=None)(Euler)


def forms_by_name(
    *,
    sequence: str = 'rpy',
    degrees: bool = False,
    passive: bool = False,
    scalar_first: bool = False,
) -> dict[str, Form]:
    """Return every form under these options, by the name that topics and services use."""
    return {
        'quaternion': WXYZ if scalar_first else XYZW,
        'matrix': PASSIVE if passive else ACTIVE,
        'axis_angle': AXIS_DEGREES if degrees else AXIS_RADIANS,
        'rotation_vector': VECTOR_DEGREES if degrees else VECTOR_RADIANS,
        'euler': euler_form(sequence, degrees),
    }
