"""Sorting a text's fields: rotations, translations, what does not matter, and what is unknown."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from ..failure import Failure
from .conventions import is_setting
from .labels import (
    ANY_FORM,
    NEVER,
    RPY,
    SECONDARY,
    SIX_PARTS,
    Label,
    form_named,
    label_of,
    role_of,
    unit_in,
    words_of,
)
from .numbers import Number
from .parse_tree import Field

MAX_FIELDS = 3000
Path = tuple[Field, ...]
MATRIX_LABELS = [[r + c for r in digits for c in digits] for digits in ('012', '123')]
# The sets of labels that components may have, with the form that each implies, if one.
_SETS: list[tuple[Sequence[str], str]] = [
    ('xyzw', 'quaternion'), ('ijkw', 'quaternion'), ('0123', 'quaternion'), ('1234', 'quaternion'),
    ((*'xyz', 'angle'), 'axis_angle'), (RPY, 'euler'), ('abc', 'euler'), ('wpr', 'euler'),
    ('pyr', 'euler'), ('xyz', ''), ('012', ''), ('123', ''),
    *((labels, 'matrix') for labels in MATRIX_LABELS),
]  # fmt: skip
_ZERO = Number(0.0, '', '0')
_CAMERA = {'k', 'd', 'p', 'm', 'e', 'f', 'h'}  # OpenCV's and camera_info's other matrices


@dataclass(eq=False)
class Found:
    """Numbers that belong together: a list, or a set of labelled components."""

    path: Path  # to the field that holds them
    rows: list[list[Number]]
    fields: Sequence[Field]  # that they were read from
    labels: Sequence[str] = ()
    owner: tuple[str, ...] = ()  # what the labels say that they are components of
    form: str = ''
    role: str = ''

    @property
    def numbers(self) -> list[Number]:
        return [number for row in self.rows for number in row]

    @property
    def name(self) -> str:
        parts = [each.shown or each.name for each in self.path] + [' '.join(self.owner)]
        return '/'.join(filter(None, parts))

    @property
    def homes(self) -> Path:
        """Return the fields among whose children its translation may be, the nearest first."""
        homes, path = [*self.path[-1:]] * bool(self.labels), [*self.path]
        if len(path) > 2 and path[-1].is_call and len(path[-2].children) == 1:
            path.pop()  # the call is the value of the label before it
        homes += path[-2:-1]
        if len(path) > 2 and not ANY_FORM.isdisjoint(words_of(path[-2].name)):
            homes.append(path[-3])  # as for rotation/quaternion
        return tuple(homes)


@dataclass
class Inventory:
    rotations: list[Found] = field(default_factory=list)
    translations: list[Found] = field(default_factory=list)
    unknown: list[Found] = field(default_factory=list)  # among them, perhaps, a lone list
    others: list[Found] = field(default_factory=list)


def take_inventory(root: Field) -> Inventory:
    inventory, found = Inventory(), [*_contents((root,))]
    if len(found) > MAX_FIELDS:
        raise Failure(
            f'the input has more fields than the limit of {MAX_FIELDS}; give one rotation'
        )
    lists, beside = [each for each in found if len(each.numbers) > 2], defaultdict(list)
    for each in found:
        beside[each.path[-1]].append(each)
    for each in found:
        lone = len(lists) == (len(each.numbers) > 2)
        each.role = each.role or _role(each, beside[each.path[-1]], lone, len(found) == 1)
    primary = any(each.role == 'rotation' for each in found)
    for each in found:
        if each.role == 'rotation' or (each.role == 'secondary' and not primary):
            inventory.rotations.append(each)
        elif each.role == 'translation':
            inventory.translations.append(each)
        else:
            (inventory.others if each.role else inventory.unknown).append(each)
    return inventory


def _contents(path: Path) -> Iterator[Found]:
    here = path[-1]
    if len(path) > 1 and is_setting(here):
        return
    words = words_of(here.name)
    foreign = role_of(words) == 'other' and not (NEVER | SECONDARY).isdisjoint(words)
    if (
        here.children
        and (foreign or words in (('header',), ('validity',), ('read', 'as'), ('to',)))
        and 'pose' not in words
    ):
        yield Found(path, [], [here], role='other')
        return
    if here.numbers or (here.name and not here.children):
        yield Found(path, [row for row in here.rows if row], [here], form=_form_of(path))
    groups = [*_groups(path)]
    yield from groups
    used = {id(each) for group in groups for whole in group.fields for *_, each in whole.walk()}
    for child in here.children:
        if id(child) not in used:
            yield from _contents((*path, child))


def _own_words(path: Path) -> list[str]:
    """Return the words that name a field: its own, and those of the label before a call."""
    words: list[str] = []
    for each in reversed(path):
        name = each.name.rpartition('.')[2] if each.is_call else each.name
        words += [*words_of(name), *(w for text in each.words for w in words_of(text))]
        if (
            each.name
            and not each.is_call
            and words_of(each.name) not in (('data',), ('vector',), ('value',), ('values',))
        ):
            break
    return words


def _form_of(path: Path) -> str:
    words = _own_words(path)
    return 'axis_angle' if 'angleaxis' in words else form_named(words)


def _role(found: Found, siblings: list[Found], lone: bool, alone: bool) -> str:
    """Say what some numbers are, by the nearest name that says anything."""
    count, here = len(found.numbers), found.path[-1]
    words = [*found.owner] or _own_words(found.path)
    role, first = role_of(words), (found.owner or words_of(here.name) or ('',))[0]
    if found.labels and not found.owner and found.form:
        return 'secondary' if role == 'secondary' else 'rotation'
    if (
        found.labels
        and not found.owner
        and any(
            each.labels and (each.form or each.owner) and role_of(each.owner) != 'other'
            for each in siblings
        )
    ):
        return 'translation'  # x, y, z beside angles or a quaternion
    if (
        found.labels
        and found.form
        and role in ('', 'other')
        and NEVER.isdisjoint(words)
        and SECONDARY.isdisjoint(words)
    ):
        return 'rotation' if not found.labels[0].isdigit() or first in ('r', 'm') else role
    if (
        role == 'rotation'
        and not found.labels
        and count < 3
        and not here.doubts
        and (count or here.words)
        and not alone
    ):
        return (
            'other'
            if role_of([w for w in words if role_of([w]) != 'rotation']) == 'other'
            or found.path[-2].lenient
            else ''
        )
    shifts = 'origin' in words or ('t' in words and {*ANY_FORM, 'q'}.isdisjoint(words))
    shifts |= found.owner == ('pose',) and found.labels == [*'xyz']
    if role == 'rotation' and count == 3 and shifts and not found.form:
        return 'translation'  # such as extrinsic_T
    if role == 'rotation' and first == 'q' and count == 16:
        return 'other'  # OpenCV's reprojection matrix
    if role not in ('', 'other') or not NEVER.isdisjoint(words) or not SECONDARY.isdisjoint(words):
        return role
    if (
        not found.labels
        and count > 2
        and (words in ([n] for n in RPY) or (words, count) == (['w'], 4))
    ):
        return 'other'  # which component is meant, and what are the rest?
    if first in ('t', 'p') and count == 3:
        return 'translation'
    if (
        (first in ('r', 'e') and found.labels)
        or (first == 'r' and count > 2)
        or (first == 't' and count in (12, 16))
    ):
        return 'rotation'
    if lone and count > 2 and role == 'other' and not set(words) & _NOT_EVEN_ALONE:
        return ''
    one_letter = len(words) == 1 or (words[1:2] and words[1].isdecimal())
    if not lone and (
        (first in _CAMERA and one_letter)
        or (found.labels and first in 'vwagmb' and first)
        or first == 't'
    ):
        return 'other'
    return (
        'other'
        if len(found.path) > 1 and found.path[-2].lenient and not (lone and count > 2)
        else role
    )


_NOT_EVEN_ALONE = {
    'size',
    'scale',
    'resolution',
    'stamp',
    'timestamp',
    'time',
    'effort',
    'joint',
    'coeffs',
    'coefficients',
    'points',
}


def _groups(path: Path) -> Iterator[Found]:
    """Yield each set of labelled components among a field's children."""
    parent = path[-1]
    groups: list[tuple[tuple[str, ...], dict[str, Field]]] = []
    for child in parent.children:
        label = label_of(child.name)
        single = len(child.numbers) == 1 and not child.children
        if label.component == 'axis' or (
            label.component and (single or not (child.numbers or child.children))
        ):
            _join(groups, label, child)
    groups = [part for group in groups for part in _split(*group)]
    for owner, members in groups:
        if (found := _complete(path, owner, members)) is not None:
            rivals = [
                m for o, m in groups if o == owner and m is not members and set(m) & set(members)
            ]
            if any(set(m) < set(members) for m in rivals):
                parent.doubts.append('a label is repeated, or a second rotation is cut short')
            yield found


def _join(
    groups: list[tuple[tuple[str, ...], dict[str, Field]]], label: Label, child: Field
) -> None:
    owner, component = label.owner, label.component
    if component == 'angle':  # it joins the axis
        owner = next((o for o, _ in groups if o in (('axis',), ('r',))), owner)
    elif (
        not owner
        and groups
        and component not in groups[-1][1]
        and component in 'xyzw'
        and set(groups[-1][1]) < set('xyzw')
        and len(groups[-1][1]) < 3 + (role_of(groups[-1][0]) == 'rotation')
    ):
        owner = groups[-1][0]  # as in "orientation w: 1 x: 0 y: 0 z: 0"
    elif not owner and component in RPY and groups and _heads_angles(*groups[-1], component):
        owner = groups[-1][0]
    members = next((m for o, m in reversed(groups) if o == owner), None)
    if members is not None and component in members:
        if unit_in(label.units) != unit_in(label_of(members[component].name).units):
            members[f'{component} again'] = child  # the same angle in another unit
            return
        members = None
    if members is None:
        groups.append((owner, members := {}))
    members[component] = child


def _heads_angles(owner: tuple[str, ...], members: dict[str, Field], angle: str) -> bool:
    """Say whether a name stands once for all that follows, as in "velocity x= y= z= roll="."""
    owned = sum(bool(label_of(each.name).owner) for each in members.values())
    follows = 'z' in members and angle not in members
    return owned == 1 and follows and not SIX_PARTS.isdisjoint(owner)


def _split(
    owner: tuple[str, ...], members: dict[str, Field]
) -> Iterator[tuple[tuple[str, ...], dict[str, Field]]]:
    """Part the angles of a pose from the x, y and z beside them."""
    for labels in RPY, 'abc', 'wpr':
        angles = {name: f for name, f in members.items() if name.split()[0] in [*labels]}
        if len(angles) < len(members) and (labels is RPY or len(angles) == 3) and angles:
            yield owner, {name: f for name, f in members.items() if name not in angles}
            yield owner, angles
            return
    yield owner, members


def _complete(path: Path, owner: tuple[str, ...], members: dict[str, Field]) -> Found | None:
    parent, fields = path[-1], [*members.values()]
    given = {name: _with_unit(f) for name, f in members.items() if ' ' not in name}
    if set(given) == {'axis', 'angle'}:
        inner = members['axis']
        inner.is_message |= parent.is_message
        vector = next(_groups((*path, inner)), None)
        numbers = (vector.numbers if vector else inner.numbers) + given['angle']
        fields += inner.children
        return (
            Found(path, [numbers], fields, _SETS[4][0], (), 'axis_angle')
            if len(numbers) == 4
            else None
        )
    if not all(len(numbers) == 1 for numbers in given.values()):
        return None
    named = form_named(owner) or _form_of(path)
    for labels, form in _SETS:
        whole = set(given) == set(labels)
        # In a message, what is left out is zero. But w would be 1, which is seldom meant.
        is_message = parent.is_message or all('.orientation.' in f.name for f in fields)
        partial = set(given) < set(labels) and is_message and labels in ('xyzw', 'xyz', RPY)
        if whole or (
            partial and ('w' in given) == (labels == 'xyzw') and (labels != 'xyz' or parent.name)
        ):
            in_order = [f.name for f in fields] == [*'rpy']  # as no system but ROS lists them
            labels, given = (
                (RPY, dict(zip(RPY, given.values(), strict=True))) if in_order else (labels, given)
            )
            numbers = [given.get(label, [_ZERO])[0] for label in labels]
            return Found(path, [numbers], fields, [*labels], owner, form or named)
    return None


def _with_unit(member: Field) -> list[Number]:
    unit = unit_in(
        [*label_of(member.name).units, *(w for text in member.words for w in words_of(text))]
    )
    return [number._replace(unit=number.unit or unit) for number in member.numbers]
