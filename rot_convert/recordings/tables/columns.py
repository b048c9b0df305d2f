"""Which columns hold the rotations, and what goes with each."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from ...failure import Failure
from ...health.corrections import GRAVITY
from ...messages.request import Request
from ...reader.candidates import MATRIX_LABELS
from ...reader.labels import NEVER, RPY, label_of, role_of, unit_in, words_of
from ...so3.arguments.arrays import Array
from ...so3.arguments.forms import ACTIVE, XYZW, Euler, Form, Quaternion, euler_form, forms_by_name
from ...so3.formulas.algebra import RADIANS_PER_DEGREE
from ...so3.validity import quoted
from .headings import ANDROID_SEQUENCE, ANDROID_SIGNS, android_columns, plain_headings

TUM = ['timestamp', 'tx', 'ty', 'tz', 'qx', 'qy', 'qz', 'qw']
KITTI = [
    name for n, axis in enumerate('xyz', 1) for name in (f'r{n}1', f'r{n}2', f'r{n}3', f't{axis}')
]
_GYRO = re.compile(r'\b(gyro?|gyros|gyroscope|omega|angular (velocity|vel|rate))\b|^[wg]\b')
_ACCEL = re.compile(r'\b(l?acc|accl|accel|accelerometer|acceleration)\b|^a\b')
_YAW = re.compile(r'((pose|robot|odom) )?(yaw|theta)( (deg|rad)\w*)?')
_NOT_MEASURED = {'bias', 'b', 'free', 'covariance', 'cov', 'std', 'error', 'integral', 'angular'}


class Choices(NamedTuple):
    """What a user has said about a table. Columns are headings, or places counted from 1."""

    read: Request | None = None
    time: str | None = None
    time_unit: str | None = None
    rate: float | None = None
    gyro: str | None = None
    accel: str | None = None


class Vector(NamedTuple):
    columns: list[int]
    scale: float = 1.0  # to SI
    unit: str = ''


class Doubt(NamedTuple):
    question: str
    answers: tuple[str, ...]  # each is the end of a value for --read


UNIT_OF_ANGLES = Doubt('are the angles in degrees or radians?', ('euler degrees', 'euler radians'))
ORDER = Doubt('is w first or last?', ('quaternion scalar_first', 'quaternion'))
_FORM = Doubt(
    'which form and unit is meant? After the unit, another sequence than rpy may follow.',
    ('euler degrees', 'euler radians', 'rotation_vector'),
)


@dataclass
class Columns:
    """One rotation in each row."""

    name: str
    form: Form
    rotation: list[int]
    position: list[int] = field(default_factory=list)
    gyro: Vector | None = None
    accel: Vector | None = None
    mark: int | None = None  # an Imu's orientation_covariance[0]
    signs: tuple[float, ...] = ()  # of the angles, where they count the other way round
    doubt: Doubt | None = None
    remark: str = ''  # what was concluded from the rows

    def rotations(self, values: Array) -> Array:
        chosen = values[:, self.rotation]
        if len(self.rotation) == 1:  # a yaw alone
            return np.column_stack([np.zeros((len(values), 2)), chosen])
        return chosen * self.signs if self.signs else chosen


Groups = dict[tuple[str, ...], dict[str, int]]


def find_columns(headings: Sequence[str], choices: Choices) -> tuple[list[Columns], list[str]]:
    """Return the rotations to read, and the headings of each other form that is there.

    Without a rotation there is one entry, which may still have a gyro and an accelerometer.
    """
    own, headings = headings, plain_headings(headings)
    groups = _groups(headings, strict=not choices.read)
    rest: list[str] = []
    if choices.read:
        found = [_requested(own, choices.read)]
    else:
        found, rest = _by_headings(own, headings, groups)
    for each in found:
        first = headings[each.rotation[0]] if each.rotation else ''

        def nearest(pattern: re.Pattern[str] | None, first: str = first) -> list[int]:
            vectors = [
                [group[axis] for axis in 'xyz']
                for owner, group in groups.items()
                if set('xyz') <= set(group) and _is(pattern, owner, group)
            ]
            # Where headings are paths, as in /imu/orientation/x, each topic keeps to its own.
            shared = {tuple(v): _shared_start(first, headings[v[0]]) for v in vectors}
            vectors = [
                v for v in vectors if len(found) == 1 or len(shared[tuple(v)].strip('/')) > 1
            ]
            return max(vectors, key=lambda v: len(shared[tuple(v)]), default=[])

        each.position = nearest(None)
        if gyro := named(own, choices.gyro, '--gyro', 3) or nearest(_GYRO):
            each.gyro = _gyro(gyro, headings[gyro[0]])
        if accel := named(own, choices.accel, '--accel', 3) or nearest(_ACCEL):
            each.accel = _accel(accel, headings[accel[0]])
        owner = label_of(first).owner
        each.mark = groups.get((*owner, 'covariance'), {}).get('0')
    return found, rest


def named(
    headings: Sequence[str],
    names: str | Sequence[str] | None,
    option: str,
    count: int,
    or_one: bool = False,
) -> list[int]:
    """Return the columns that a user names: by heading, by its start, by place, or as in 2-5."""
    if not names:
        return []
    folded, columns = [heading.casefold() for heading in headings], []
    for name in names.split(',') if isinstance(names, str) else names:
        name = name.strip().casefold()
        ends = re.fullmatch(r'(\d{1,6})(?:-(\d{1,6}))?', name, re.ASCII)
        if name in folded:
            columns.append(folded.index(name))
        elif ends and 0 < int(ends[1]) <= int(ends[2] or ends[1]) <= len(headings):
            columns += range(int(ends[1]) - 1, int(ends[2] or ends[1]))
        elif starting := [
            n for n, heading in enumerate(folded) if name and heading.startswith(name)
        ]:
            whole = [n for n in starting if not folded[n][len(name) :].startswith('_cov')]
            columns += whole
        else:
            raise Failure(f'{option}: there is no column {quoted(name)}; {listing(headings)}')
    if len(columns) != count and not (or_one and len(columns) == 1):
        raise Failure(
            f'{option} needs {count} column{"s" * (count > 1)}, and names {len(columns)}'
        )
    return columns


def listing(headings: Sequence[str]) -> str:
    return f'the columns are {", ".join(h[:60] for h in headings[:24])}' + ', ...' * (
        len(headings) > 24
    )


def span(headings: Sequence[str], columns: Sequence[int]) -> str:
    first, *others = (headings[column] for column in columns)
    return ', '.join([first, *others]) if len(columns) <= 4 else f'{first} to {others[-1]}'


def _shared_start(*names: str) -> str:
    alike = takewhile(lambda letters: len({*letters}) == 1, zip(*names, strict=False))
    return ''.join(letters[0] for letters in alike)


def _groups(headings: Sequence[str], strict: bool) -> Groups:
    groups: Groups = {}
    for column, heading in enumerate(headings):
        owner, component, _ = label_of(heading)
        if component in RPY:
            owner = (*owner, 'rpy')
        if component:
            group = groups.setdefault(owner, {})
            if strict and component in group and headings[group[component]] == heading:
                raise Failure(f'two columns are headed {quoted(heading)}; name places with --read')
            group.setdefault(component, column)
    return groups


def _is(sensor: re.Pattern[str] | None, owner: tuple[str, ...], group: dict[str, int]) -> bool:
    """Say whether these columns are that sensor's, or else a position."""
    if sensor is None:
        return 'w' not in group and (
            not owner
            or owner[0] in ('t', 'p')
            or owner[-1] in ('position', 'pos', 'pose', 'translation')
        )
    text = ' '.join(owner)
    wrong = _NOT_MEASURED - ({'angular'} if sensor is _GYRO else set())
    return bool(sensor.search(text)) and wrong.isdisjoint(owner) and 'w' not in group


def _by_headings(
    own: Sequence[str], headings: Sequence[str], groups: Groups
) -> tuple[list[Columns], list[str]]:
    """Return the rotations in the most exact form that is there, with what is in doubt."""
    kinds: dict[str, list[Columns]] = {
        'quaternion': [],
        'matrix': [],
        'euler': [],
    }
    for owner, group in groups.items():
        role = role_of(owner)
        if (role == 'other' and not NEVER.isdisjoint(owner)) or role in (
            'secondary',
            'translation',
        ):
            continue
        likely = role == 'rotation' or owner in (('r',), ('element',), ('e',))
        likely |= owner == ('m',) and len(group) >= 9  # mx, my and mz are a magnetometer's
        for labels in 'xyzw', '0123', '1234', *MATRIX_LABELS, '012345678', RPY, 'xyz':
            if not set(labels) <= set(group) or (len(group) > len(labels) and len(labels) != 9):
                continue
            columns = [group[label] for label in labels]
            if labels == 'xyzw':
                kinds['quaternion'].append(Columns('', XYZW, columns))
            elif len(labels) == 4 and likely:
                kinds['quaternion'].append(Columns('', XYZW, columns, doubt=ORDER))
            elif len(labels) == 9 and likely:
                kinds['matrix'].append(Columns('', ACTIVE, columns))
            elif labels is RPY or (labels == 'xyz' and likely and owner[-1] != 'pose'):
                kinds['euler'].append(_euler(headings, columns, labels is RPY))
            break
    if columns := android_columns(own):
        android = _euler(own, columns, True)
        android.form = euler_form(ANDROID_SEQUENCE, getattr(android.form, 'degrees', False))
        android.signs, android.remark = ANDROID_SIGNS, "the angles are Android's"
        kinds['euler'] = [android]
    yaws = [n for n, heading in enumerate(headings) if _YAW.fullmatch(' '.join(words_of(heading)))]
    if (
        not any(kinds.values())
        and len(yaws) == 1
        and not any('pitch' in g or 'roll' in g for g in groups.values())
    ):
        kinds['euler'] = [_euler(headings, yaws, True)]
    found, *others = [entries for entries in kinds.values() if entries] or [
        [Columns('', XYZW, [])]
    ]
    for each in found:
        names = [own[column] for column in each.rotation] or ['']
        each.name = _shared_start(*names).rstrip('._/ ') or names[0]
    return found, [span(own, each.rotation) for entries in others for each in entries]


def _euler(headings: Sequence[str], columns: list[int], is_rpy: bool) -> Columns:
    units = {unit_in(label_of(headings[column]).units) for column in columns}
    doubt = _FORM if not is_rpy else UNIT_OF_ANGLES if len(units) > 1 or '' in units else None
    return Columns('', euler_form('rpy', units == {'deg'}), columns, doubt=doubt)


def _requested(headings: Sequence[str], request: Request) -> Columns:
    form = request.form
    is_yaw = isinstance(form, Euler) and form.sequence.name == 'rpy'
    columns = named(headings, request.fields, '--read', form.size, or_one=is_yaw)
    labels = [label_of(headings[column]) for column in columns]
    components = [label.component for label in labels]
    by_start = len(request.fields) == 1 and not request.fields[0][0].isdigit()
    if by_start and isinstance(form, Quaternion) and sorted(components) == sorted('xyzw'):
        # The user has given no order, and the headings do.
        form, columns = XYZW, [columns[components.index(name)] for name in 'xyzw']
    if not request.options & {'degrees', 'radians'} and unit_in(labels[-1].units) == 'deg':
        sequence = form.sequence.name if isinstance(form, Euler) else 'rpy'
        forms = forms_by_name(sequence=sequence, degrees=True).values()
        form = next((f for f in forms if type(f) is type(form) and hasattr(f, 'degrees')), form)
    android = columns == android_columns(headings)
    if android and is_yaw and isinstance(form, Euler):
        return Columns(
            headings[columns[0]],
            euler_form(ANDROID_SEQUENCE, form.degrees),
            columns,
            signs=ANDROID_SIGNS,
        )  # type: ignore[attr-defined]
    return Columns(headings[columns[0]], form, columns)


def _gyro(columns: list[int], heading: str) -> Vector:
    words = words_of(heading)
    if unit_in(words) == 'deg' or 'dps' in words:
        return Vector(columns, RADIANS_PER_DEGREE, 'deg/s')
    return Vector(columns, 1.0, 'rad/s' if unit_in(words) else 'taken as rad/s')


def _accel(columns: list[int], heading: str) -> Vector:
    words = words_of(heading)[1:]
    if 'g' in words or 'mg' in words:
        return Vector(
            columns, GRAVITY / (1.0 if 'g' in words else 1000.0), 'g' if 'g' in words else 'mg'
        )
    return Vector(columns, 1.0, 'm/s^2' if 'm' in words else 'taken as m/s^2')
