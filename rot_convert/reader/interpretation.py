"""From some numbers to a rotation, by what the text says and otherwise by the options."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ..failure import Failure
from ..so3.arguments.forms import Form, forms_by_name
from ..so3.formulas.backends import Numbers
from ..so3.formulas.euler import parse_sequence
from ..so3.systems import SYSTEMS, System
from ..so3.validity import quoted
from .candidates import Found
from .conventions import Facts, facts_at
from .labels import PER_METRE, RPY, label_of, words_of
from .numbers import Number

_EXPECTED = {
    'quaternion': (4, '4 numbers (x y z w)'),
    'matrix': (9, '9 numbers row by row, or a 3x4 or 4x4 pose'),
    'axis_angle': (4, '4 numbers (x y z angle)'),
    'rotation_vector': (3, '3 numbers (x y z)'),
    'euler': (3, '3 angles'),
}
TITLES = {
    'quaternion': 'a quaternion', 'matrix': 'a matrix', 'axis_angle': 'an axis and an angle',
    'rotation_vector': 'a rotation vector', 'euler': 'Euler angles',
}  # fmt: skip
_FIRST_ANGLE = {'quaternion': 4, 'matrix': 9, 'axis_angle': 3, 'rotation_vector': 0, 'euler': 0}


class Options(NamedTuple):
    """What the user has said beside the text. The text outranks it."""

    form: str | None = None
    degrees: bool = False
    scalar_first: bool = False
    passive: bool = False
    sequence: str | None = None
    system: str | None = None
    pick: str | None = None


@dataclass
class Reading:
    kind: str  # the name of the form
    form: Form  # with the conventions of the values; a quaternion is x, y, z, w
    values: list[float]
    system: str
    how: list[str] = field(repr=False)  # in words, for the user
    assumed: bool = field(repr=False)  # some convention comes from the options or the defaults
    translation: Numbers = ()  # in the system's own axes and unit
    translation_doubt: str = ''
    frames: tuple[str, str] = 'parent', 'child'


def interpret(found: Found, options: Options, strict: bool = True) -> Reading:
    return _Interpreter(found, options, strict).reading()


def form_of(found: Found, options: Options) -> str:
    """Return the form that the text, the command or the system gives these numbers; or ''."""
    facts = facts_at(found.path, strict=False)
    system, numbers = SYSTEMS[facts.get('system') or options.system or 'ros'], found.numbers
    count = len(numbers) - 3 * (len(numbers) in (6, 7))
    stated = facts.get('form') or found.form
    # Names are loose: OpenCV calls any array a matrix, and Ceres a rotation vector "angle axis".
    loose = {('matrix', 3): '', ('euler', 9): 'matrix'}
    if not options.form and len(numbers) == 3 and not found.labels:
        loose['axis_angle', 3] = 'rotation_vector'
    stated = loose.get((stated, count), stated)
    if not stated and (found.labels or count == 3 or count == 4):
        if count == 3 and ('angle_order' in facts or ('kind' in facts and 'axes' in facts)):
            stated = 'euler'
        elif count == 4 and ('order' in facts or 'turn_order' in facts):
            stated = 'quaternion' if 'order' in facts else 'axis_angle'
    if stated:
        return stated
    by_count = {4: 'quaternion', 9: 'matrix', 12: 'matrix', 16: 'matrix'}.get(count, '')
    if count == 3 and system.title != 'ROS':
        by_count = 'rotation_vector' if system.form == 'rotation_vector' else 'euler'
    if count == 4 and numbers[-1].unit and not numbers[0].unit:
        by_count = 'axis_angle'
    if system.title == 'ABB' and [len(row) for row in found.rows[:2]] == [3, 4]:
        return 'quaternion'
    named = (
        found.role and by_count and options.form and _EXPECTED[options.form][0] != min(count, 9)
    )
    return by_count if named else options.form or by_count


def length_scale(found: Found, facts: Facts, system: System) -> float:
    """Return the factor from a translation's stated unit to its system's."""
    words = [
        word
        for each in (found.path[-1], *found.fields)
        for word in (*label_of(each.name).units, *(w for t in each.words for w in words_of(t)))
    ]
    stated = {PER_METRE[word] for word in words if word in PER_METRE}
    if len(stated) > 1:
        raise Failure('the translation has several units')
    return system.per_metre / (
        stated.pop() if stated else facts.get('per_metre', system.per_metre)
    )


class _Interpreter:
    def __init__(self, found: Found, options: Options, strict: bool) -> None:
        self._found, self._options = found, options
        facts = self._facts = facts_at(found.path, strict)
        for each in found.fields if found.labels else ():
            own = facts_at([each], strict)
            facts.update({key: own[key] for key in own if key != 'unit' and key not in facts})
        if 'Rotation' in [f.name for f in found.path if f.is_call] and [
            f.name for f in found.fields
        ] == ['pitch', 'yaw', 'roll']:
            facts.setdefault('system', 'carla')  # which prints itself so
        self._name = facts.get('system') or options.system or 'ros'
        self._system, self._kind = SYSTEMS[self._name], form_of(found, options)
        self._how, self._assumed = [TITLES.get(self._kind, '')], False
        self._translation: Numbers = ()

    def reading(self) -> Reading:
        found, kind, facts = self._found, self._kind, self._facts
        for each in (*found.path, *found.fields):
            if not each.lenient or each in found.fields:
                each.require_no_doubt()
        if not kind:
            count = len(found.numbers)
            hint = 'use the command euler or rotation-vector' if count == 3 else 'label them'
            raise Failure(
                f'{count} numbers do not say which form they are in: {hint}, or give --from'
            )
        if kind != 'matrix' and facts.get('passive'):
            raise Failure(
                "'passive' is followed only for a matrix: give the numbers alone, and --invert"
            )
        numbers, sequence, passive = self._shaped(), 'rpy', False
        if kind == 'quaternion':
            numbers = self._in_xyzw(numbers)
        elif kind == 'euler':
            numbers, sequence = self._in_sequence(numbers)
        elif kind == 'matrix':
            passive = facts.get('passive', facts.get('passive_matrix', self._options.passive))
            self._how.append('passive' if passive else 'active')
            self._assumed = passive and 'passive' not in facts
        elif not found.labels:
            names = (*'xyz', 'angle')[: len(numbers)]
            order = (
                ('angle', *'xyz') if facts.get('angle_first') and kind == 'axis_angle' else names
            )
            order = facts.get('turn_order' if kind == 'axis_angle' else 'vector_order', order)
            numbers = [numbers[order.index(name)] for name in names]
        values, degrees = self._in_one_unit(numbers)
        if (kind, self._name) == ('quaternion', 'mujoco') and 0 < (
            norm := math.hypot(*values)
        ) < math.inf:
            values = [value / norm for value in values]  # as MuJoCo does with any length
        form = forms_by_name(sequence=sequence, degrees=degrees, passive=passive)[kind]
        self._how += [f'in {self._system.whose} conventions'] * (self._name != 'ros')
        self._how += [f'from {found.name}'] * bool(found.name)
        return Reading(kind, form, values, self._name, self._how, self._assumed, self._translation)

    def _shaped(self) -> list[Number]:
        """Return the rotation's own numbers, and keep a pose's translation."""
        found, kind, facts = self._found, self._kind, self._facts
        numbers, lengths = found.numbers, [len(row) for row in found.rows]
        count, expected = _EXPECTED[kind]
        flat = len(lengths) == 1 or set(lengths) == {1}
        transposed = facts.get('transposed', False) ^ found.path[-1].flipped
        if facts.get('transposed') and kind != 'matrix':
            raise Failure('the input says that it is transposed, but it is no matrix')
        if kind == 'matrix' and len(numbers) in (9, 12, 16) and transposed:
            if not flat and set(lengths) != {4 if len(numbers) == 16 else 3}:
                raise Failure(f'expected {expected}, got rows of {", ".join(map(str, lengths))}')
            height = 4 if len(numbers) == 16 else 3
            numbers, flat = [n for row in range(height) for n in numbers[row::height]], True
            lengths = [len(numbers)]
            self._how.append('column by column')
        if kind == 'matrix' and len(numbers) in (12, 16) and (flat or set(lengths) == {4}):
            if not all(
                abs(n.value - e) <= 1e-6 for n, e in zip(numbers[12:], (0, 0, 0, 1), strict=False)
            ):
                raise Failure(
                    'a 4x4 pose ends with the row 0 0 0 1, and this one does not; if it is '
                    'written column by column, put the words "column major" before it'
                )
            if not found.path[-1].scale <= 1.0:
                raise Failure(
                    "MATLAB's common factor has cost the rotation its digits; use mat2str"
                )
            self._keep(numbers[3:12:4])
            return [*numbers[0:3], *numbers[4:7], *numbers[8:11]]
        after_position = self._name != 'ros' or facts.get('after_position') or self._options.system
        if self._name == 'abb' and lengths[:2] == [3, 4]:  # a robtarget's joints follow
            numbers, lengths = numbers[:7], [7]
        if after_position and kind != 'matrix' and len(numbers) == count + 3:
            self._keep(numbers[:3])
            return numbers[3:]
        if len(numbers) != count:
            rows = '' if flat else f' in {len(lengths)} rows'
            hint = '; for a position and a rotation, label them or give --from' * (
                len(numbers) in (6, 7, 8)
            )
            raise Failure(f'expected {expected}, got {len(numbers)}{rows}{hint}')
        # A printed list wraps after its longer rows. Other ragged shapes hide a missing number.
        angle_first = facts.get('angle_first') and lengths == [1, 3]
        if (lengths != sorted(lengths, reverse=True) and not angle_first) or (
            kind == 'matrix' and lengths == [4, 3, 2]
        ):
            raise Failure(f'expected {expected}, got rows of {", ".join(map(str, lengths))}')
        return numbers

    def _keep(self, numbers: Sequence[Number]) -> None:
        scale = length_scale(self._found, self._facts, self._system)
        self._translation = [number.value * scale for number in numbers]

    def _in_xyzw(self, numbers: list[Number]) -> list[Number]:
        found, facts, system = self._found, self._facts, self._system
        if found.labels and not found.labels[0].isdigit():
            self._how.append('by its labels')
            return numbers
        call = next((each.name for each in found.path[::-1] if each.is_call), '').lower()
        order = facts.get('order') or facts.get('usual_order')
        if not order and ('from_quat' in call or call.startswith('tf')):
            order = 'xyzw'
        if not order and (re.search(r'eigen|quaternion[df]\b', call)):
            order = 'wxyz'
        self._assumed = not order
        if not order and (self._options.scalar_first or system.scalar_first):
            order = 'wxyz'
        if (
            not order
            and (found.labels or 'quat' in call)
            and self._name == 'ros'
            and not self._options.system
        ):
            what = (
                f'a quaternion numbered from {found.labels[0]}'
                if found.labels
                else 'Quaternion(...)'
            )
            raise Failure(
                f'{what} often has w first: if so add --scalar-first, and if w is last give the '
                'bare numbers'
            )
        order = order or 'xyzw'
        self._how.append(' '.join(order))
        return [numbers[order.index(name)] for name in 'xyzw']

    def _in_sequence(self, numbers: list[Number]) -> tuple[list[Number], str]:
        facts, angles, given = self._facts, self._system.angles, self._options.sequence
        labels = tuple(
            self._found.labels or facts.get('angle_order') or facts.get('vector_order', ())
        )
        labels = () if labels and labels[0].isdigit() else labels
        if self._found.owner == ('e',) and self._name == 'abb':
            labels = tuple(f'e{label}' for label in labels)
        call = next((each for each in self._found.path if each.name.endswith('from_euler')), None)
        if call and call.words and 'kind' not in facts:  # SciPy's capitals are intrinsic
            facts['kind'] = 'intrinsic' if call.words[0].isupper() else 'extrinsic'
            facts['usual_unit'] = 'rad'
        own = [label.lower() for label in angles.labels]
        own = [label[0] for label in own] if sorted(labels) == [*'pry'] and own[0] in RPY else own
        stated = 'axes' in facts and ('kind' in facts or facts['axes'] != 'xyz')
        if self._name != 'ros' and not stated and (not labels or sorted(labels) == sorted(own)):
            listed = [numbers[labels.index(label)] for label in own] if labels else numbers
            self._how.append(', '.join(angles.labels))
            signed = [
                listed[p]._replace(value=angles.signs[p] * listed[p].value) for p in angles.places
            ]
            return signed, angles.sequence
        if sorted(labels) not in ([], sorted(RPY), [*'xyz']) or self._system.axes in (
            'ruf',
            'fru',
        ):
            owners = [
                n
                for n, s in SYSTEMS.items()
                if sorted(x[0].lower() for x in s.angles.labels) == sorted(labels)
                and s.angles.degrees
            ]
            raise Failure(
                f'the angles {", ".join(labels).upper()} mean different turns in different '
                'systems: '
                f'give --from, such as --from {(owners or ["unreal"])[0]}'
            )
        if 'axes' in facts and 'kind' in facts:
            sequence = f'{facts["kind"]} {facts["axes"]}'
        elif (
            sorted(labels) == sorted(RPY)
            and 'kind' not in facts
            and facts.get('axes', 'xyz') in ('xyz', 'zyx')
        ):
            sequence = 'rpy'
        else:
            sequence, self._assumed = given or 'rpy', True
            named = parse_sequence(sequence)
            kind = 'intrinsic' if named.intrinsic else 'extrinsic'
            if facts.get('axes', named.axes) != named.axes or facts.get('kind', kind) != kind:
                said = facts.get('kind') or f'the axes {facts["axes"]}'
                raise Failure(
                    f'the input says {said}, which is only half a sequence; give all of it with '
                    '--sequence'
                )
        try:
            euler = parse_sequence(sequence)
        except ValueError as error:
            raise Failure(str(error)) from None
        self._how.append('rpy' if euler.name == 'extrinsic xyz' else euler.name)
        if not labels:
            return numbers, sequence
        about = ['xyz'[RPY.index(label)] if label in RPY else label for label in labels]
        if euler.repeats_axis or (labels[0] not in RPY and euler.axes != 'xyz' and self._assumed):
            raise Failure(
                f'the labels {", ".join(labels)} are ambiguous for the sequence {euler.name}; '
                'give the bare angles in its order'
            )
        return [numbers[about.index(axis)] for axis in euler.axes], sequence

    def _in_one_unit(self, numbers: list[Number]) -> tuple[list[float], bool]:
        """Return the values, and whether the angles among them are in degrees."""
        facts, first = self._facts, _FIRST_ANGLE[self._kind]
        plain, angles = numbers[:first], numbers[first:]
        if any(number.unit for number in plain) or (not angles and self._unit_is_its_own()):
            raise Failure('deg, rad and pi belong to angles, and one of these numbers is no angle')
        if not angles:
            return [number.value for number in plain], False
        stated = facts.get('unit') or facts.get('usual_unit')
        in_system = self._kind == 'euler' and self._system.angles.degrees
        default = stated or ('deg' if self._options.degrees or in_system else 'rad')
        bare = [number for number in angles if number.value and not number.unit]
        if bare and 'needs_unit' in facts and not (stated or self._options.degrees):
            raise Failure(f'{quoted(self._found.name)}: {facts["needs_unit"]}, or add --degrees')
        if (
            bare
            and angles[-1].unit not in ('', 'pi', default)
            and not any(n.unit for n in angles[:-1])
        ):
            raise Failure(
                f'{angles[-1].unit} may be meant for the last angle or for all; write a unit on '
                'each'
            )
        self._assumed |= bool(bare) and not stated
        shown = {'deg' if n.unit == 'deg' else 'rad' for n in angles if n.unit} | (
            {default} if bare else set()
        )
        self._how.append(
            ' and '.join(
                {'deg': 'degrees', 'rad': 'radians'}[u] for u in sorted(shown or {default})
            )
        )
        angles = [number._replace(unit=number.unit or default) for number in angles]
        exact = any(n.in_degrees for n in angles) and all(
            n.in_degrees or not n.value for n in angles
        )
        values = [math.radians(n.value) if n.in_degrees and not exact else n.value for n in angles]
        return [number.value for number in plain] + values, exact

    def _unit_is_its_own(self) -> bool:
        """Say whether a quaternion or a matrix is itself said to be in degrees."""
        return (
            self._facts.get('unit') == 'deg'
            and self._kind == 'quaternion'
            and not self._found.form
        )
