"""Finding the readings under which some numbers are a known rotation."""

from __future__ import annotations

import math
from argparse import Namespace
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from ..failure import Failure
from ..reader.interpretation import Options
from ..reader.numbers import Number
from ..reader.rotation import read_numbers, read_rotation
from ..so3.arguments.forms import (
    ACTIVE,
    VECTOR_RADIANS,
    WXYZ,
    XYZW,
    Euler,
    Form,
    euler_form,
    forms_by_name,
)
from ..so3.arguments.validation import validate
from ..so3.formulas.algebra import conjugate, product
from ..so3.formulas.backends import Floats, Numbers
from ..so3.formulas.euler import SEQUENCE_NAMES
from ..so3.formulas.rotations import quaternion_to_axis_angle
from ..so3.systems import SYSTEMS, Pose
from ..so3.validity import TOLERANCE
from .pasted import text_of
from .terminal import coloured

_LOOSEST = 0.2  # the error that one decimal can leave in a matrix
_MAX_SHOWN = 8
_TELLING_POSE = (
    'Try a pose that is turned about all three axes by different angles, such as roll 20, '
    'pitch -35 and yaw 110 degrees, and give every digit shown.'
)


class Reading(NamedTuple):
    description: str
    command: str  # with {} for the numbers
    form: Form
    order: Sequence[int]  # where each of the form's components stands among the numbers
    in_degrees: Sequence[int] = ()  # which of the numbers are
    system: str = 'ros'  # whose axes they are in
    signs: Numbers = (1.0,) * 9  # of the numbers


class Fit(NamedTuple):
    miss: float  # radians
    allowed: float  # what the digits typed explain
    reading: Reading
    inverse: bool


def run(arguments: Namespace) -> int:
    text = text_of(arguments.quaternion)
    typed = {repr(number.value): number for number in read_numbers(text, [4])}
    pose = [typed[repr(value)] for value in read_rotation(text, Options('quaternion')).values]
    numbers = read_numbers(text_of(arguments.numbers), [3, 4, 9])
    validity = validate(XYZW, [number.value for number in pose], TOLERANCE, _LOOSEST)
    if not validity:
        raise Failure(f'--quaternion: {validity.message}')
    if validity.problem:
        print(f'note: --quaternion is not a unit one: {validity.message}')
    ranked = rank(pose, numbers)
    fitting = [fit for fit in ranked if fit.miss <= fit.allowed]
    if not fitting:
        print(
            coloured('No reading fits.', 2),
            'Check that both describe the same pose, between the same two frames.',
        )
        if ranked:
            print('The nearest is:', *_lines(ranked[0], numbers), sep='\n')
        return 1
    several = len(fitting) > 1
    verdict = (
        f'Several readings fit ({len(fitting)}), best first:' if several else 'One reading fits:'
    )
    print(coloured(verdict, several))
    for fit in fitting[:_MAX_SHOWN]:
        print(*_lines(fit, numbers), sep='\n')
    if len(fitting) > _MAX_SHOWN:
        print(f'  and {len(fitting) - _MAX_SHOWN} more')
    if several:
        print('This pose cannot tell them apart.', _TELLING_POSE)
    return 0


def rank(pose: list[Number], numbers: list[Number]) -> list[Fit]:
    """Return every reading under which the numbers are a rotation, nearest to the pose first."""
    measured = _measure(Reading('', '', XYZW, range(4)), pose)
    fits = []
    own_axes = [r for r in _of_systems(len(numbers)) if SYSTEMS[r.system].axes != 'flu']
    for reading in *_readings(len(numbers)), *own_axes:
        candidate = _measure(reading, numbers)
        if measured and candidate:
            (known, known_slack), (q, slack) = measured, candidate
            for inverse in False, True:
                miss = _angle(known, conjugate(q) if inverse else q)
                fits.append(Fit(miss, known_slack + slack + 1e-9, reading, inverse))
    # Among equals, the commoner reading stays first.
    return sorted(fits, key=lambda fit: (round(fit.miss, 9), fit.inverse))


def _readings(count: int) -> Iterator[Reading]:
    if count == 9:
        yield Reading('a matrix, row by row', 'matrix {}', ACTIVE, range(9))
    if count == 4:
        yield Reading('a quaternion x, y, z, w', 'quaternion {}', XYZW, range(4))
        yield Reading('a quaternion w, x, y, z', 'quaternion {} --scalar-first', WXYZ, range(4))
    for degrees in False, True:
        unit, flag = (' in degrees', ' --degrees') if degrees else (' in radians', '')
        forms, every = forms_by_name(degrees=degrees), range(3 * degrees)
        if count == 4:
            for name, order in (
                ('an axis, then an angle', (0, 1, 2, 3)),
                ('an angle, then an axis', (1, 2, 3, 0)),
            ):
                angle = order[3:] * degrees
                yield Reading(
                    name + unit, 'axis-angle {}' + flag, forms['axis_angle'], order, angle
                )
        if count == 3:
            yield Reading(
                'roll, pitch, yaw' + unit, 'euler {}' + flag, forms['euler'], range(3), every
            )
            vector = forms['rotation_vector']
            yield Reading(
                'a rotation vector' + unit, 'rotation-vector {}' + flag, vector, range(3), every
            )
            for name in SEQUENCE_NAMES:
                if name != 'extrinsic xyz':  # which is roll, pitch, yaw
                    alias = ' (yaw, pitch, roll)' * (name == 'intrinsic zyx')
                    command = f'euler {{}} --sequence "{name}"{flag}'
                    yield Reading(
                        f'Euler angles, {name}{alias},{unit}',
                        command,
                        euler_form(name, degrees),
                        range(3),
                        every,
                    )


def _of_systems(count: int) -> Iterator[Reading]:
    """Yield the ways in which each system shows a rotation with this many numbers."""
    for name, system in SYSTEMS.items():
        whose, angles = system.whose, system.angles
        command = f'convert --from {name} {{}}'
        if name == 'ros':
            continue
        if count == 4 and (system.form == 'quaternion' or name == 'unreal'):
            form: Form = WXYZ if system.scalar_first else XYZW
            yield Reading(
                f'{whose} quaternion {", ".join(form.fields)}', command, form, range(4), (), name
            )
        elif count == 3 and system.form == 'rotation_vector':
            yield Reading(f'{whose} rx, ry, rz', command, VECTOR_RADIANS, range(3), (), name)
        elif count == 3 and name != 'isaac':
            form, every = euler_form(angles.sequence, angles.degrees), range(3 * angles.degrees)
            description = f'{whose} {", ".join(angles.labels)}'
            yield Reading(description, command, form, angles.places, every, name, angles.signs)


def _measure(reading: Reading, numbers: list[Number]) -> tuple[Numbers, float] | None:
    """Return the rotation so read, and how far the digits that were not typed could move it."""
    form, order = reading.form, reading.order
    if any(
        n.unit and (n.unit == 'deg') != (i in reading.in_degrees) for i, n in enumerate(numbers)
    ):
        return None

    def quaternion(values: list[float]) -> Numbers:
        q = form.to_quaternion(values, form.measure(values, Floats)[0], Floats)
        return SYSTEMS[reading.system].to_ros(Pose(q)).quaternion

    values = [reading.signs[i] * _as_typed(numbers[i]) for i in order]
    if not validate(form, values, TOLERANCE, _LOOSEST):
        return None
    steps, q, slack = _steps(numbers, reading.in_degrees), quaternion(values), 0.0
    for place, i in enumerate(order):
        nudged = [value + 0.5 * steps[i] * (n == place) for n, value in enumerate(values)]
        slack += _angle(q, quaternion(nudged))
    return q, 1.5 * slack  # some displays cut digits off instead of rounding


def _as_typed(number: Number) -> float:
    return math.radians(number.value) if number.unit == 'pi' else number.value


def _steps(numbers: list[Number], in_degrees: Sequence[int]) -> list[float]:
    """Return the value of each number's last digit, allowing for trailing zeros left out."""
    typed = [
        Decimal(n.digits if n.digits and len(n.digits) < 30 and 1e-30 < abs(n.value) < 1e30 else 0)
        for n in numbers
    ]
    exponents = [int(decimal.as_tuple().exponent) for decimal in typed]
    significant = max(len(decimal.as_tuple().digits) for decimal in typed)
    steps = []
    for i, decimal in enumerate(typed):
        exponent = max(min(exponents), decimal.adjusted() + 1 - significant if decimal else -99)
        # A whole number that is not in degrees, such as the 1 of an axis, is as good as exact.
        whole = 0 if i in in_degrees else -4
        steps.append(10.0 ** (exponent if exponent < 0 else whole))
    return steps


def _angle(p: Numbers, q: Numbers) -> float:
    return quaternion_to_axis_angle(product(conjugate(p), q), Floats)[3]


def _lines(fit: Fit, numbers: list[Number]) -> list[str]:
    reading = fit.reading
    typed = ' '.join(
        f'{_as_typed(numbers[i]):.15g}'
        for i in (reading.order if reading.system == 'ros' else range(len(numbers)))
    )
    command, sense = f'rot_convert {reading.command.format(typed)}', 'active'
    if fit.inverse and reading.form is ACTIVE:
        command, sense = f'{command} --passive', 'passive (or active, column by column)'
    elif fit.inverse:
        command, sense = f'{command}  # gives the inverse of the pose', 'passive'
    same = [other for other in _of_systems(len(numbers)) if _key(other) == _key(reading)]
    owners = [other.description for other in same if reading.system == 'ros']
    return [
        f'  {reading.description}, {sense}: off by {math.degrees(fit.miss):.2g} deg',
        f'      {command}',
        *[f'      these are {" and ".join(owners)}'] * bool(owners and not fit.inverse),
    ]


def _key(reading: Reading) -> tuple[Any, ...]:
    form = reading.form
    kind = (
        (form.sequence.axes, form.sequence.intrinsic, form.degrees)
        if isinstance(form, Euler)
        else form
    )
    return kind, [*reading.order], SYSTEMS[reading.system].axes
