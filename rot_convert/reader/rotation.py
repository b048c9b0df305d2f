"""From text to one rotation. Each word and number is understood, or known not to matter, or
makes a refusal that names it."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import TypeVar

from ..failure import Failure
from ..so3.arguments.validation import validate
from ..so3.formulas.algebra import conjugate, product
from ..so3.formulas.backends import Floats, Numbers
from ..so3.formulas.rotations import quaternion_to_axis_angle
from ..so3.systems import SYSTEMS
from ..so3.validity import quoted
from .candidates import Found, Inventory, take_inventory
from .conventions import Facts, facts_at
from .interpretation import TITLES, Options, Reading, form_of, interpret, length_scale
from .labels import label_of, words_of
from .numbers import Number
from .parse_tree import Field, outline
from .printouts import label_table, rewrite
from .text import tidy

T = TypeVar('T')

SAME = 0.02  # radians between two forms of one rotation, each printed with few digits
_MAX_LISTED, _MAX_COMPARED = 12, 60
_BARE = re.compile(r'[-+\d.eE\s;\[\]]*')
_COMPONENTS = {
    'quaternion': 'x, y, z, w',
    'euler': 'roll, pitch, yaw',
    'rotation_vector': 'x, y, z',
}


def read_rotation(text: str, options: Options) -> Reading:
    """Read one rotation, or raise Failure."""
    text = _plain(text)
    if _BARE.fullmatch(text) or '"success"' in text:
        return _with_fields(text, lambda root: _read(root, options))
    from .whole_files import readings_of

    named = readings_of(text, options)
    every = [Found((Field(shown=name),), [], []) for name, _ in named]
    found = _picked(every, options.pick) if options.pick else every
    if not found:
        return _with_fields(text, lambda root: _read(root, options))
    readings = {each: named[every.index(each)][1] for each in found}
    _require_agreement(readings, found[0], every)
    _require_form(readings[found[0]].kind, options)
    return readings[found[0]]


def read_numbers(text: str, counts: Sequence[int]) -> list[Number]:
    """Read numbers of an unknown form, in the order written."""

    def read(root: Field) -> list[Number]:
        numbers = []
        for path in root.walk():
            path[-1].require_no_doubt()
            unit = facts_at(path).get('unit', '')
            numbers += [number._replace(unit=number.unit or unit) for number in path[-1].numbers]
        if len(numbers) not in counts:
            raise Failure(f'expected {" or ".join(map(str, counts))} numbers, got {len(numbers)}')
        return numbers

    return _with_fields(_plain(text), read)


def _plain(text: str) -> str:
    return re.sub(r'(?m)^[ \t]*```\w*[ \t]*$', '', tidy(text))  # without Markdown's fences


def _with_fields(text: str, read: Callable[[Field], T]) -> T:
    """Parse the text in its own language. The parsers are imported late, as they are slow to."""
    if _BARE.fullmatch(text) and '1.0e' not in text:
        return read(outline(text))
    text = rewrite(text)
    if re.match(r'\s*<[?!a-zA-Z]', text):
        from .markup import parse_markup

        return read(parse_markup(text))
    text = label_table(text, 3)
    root = None
    if re.search(r'[\w"\')\]] ?:(?!=)', text):
        from .documents import parse_document

        root = parse_document(text)
    # Commas between digits may be separators or decimal marks, and only one way may work.
    roots = [root or outline(text)]
    if re.search(r'\d,\d', text) and not (root and re.search(r'[\[{]', text)):
        roots.append(outline(text, decimal_comma=True))
    results, failures = [], []
    for each in roots:
        try:
            results.append(read(each))
        except Failure as failure:
            failures.append(failure)
    if not results:
        raise failures[0]
    if len({repr(result) for result in results}) > 1:
        raise Failure('the commas may be separators or decimal marks; write decimals with a point')
    return results[-1]


def _read(root: Field, options: Options) -> Reading:
    inventory = take_inventory(root)
    lists = [found for found in inventory.unknown if len(found.numbers) > 2]
    every = [*inventory.rotations, *lists]
    found = inventory.rotations or (lists if options.pick or len(lists) > 1 else [])
    if not found and (
        lists
        or (
            len(inventory.unknown) == 1
            and not label_of(inventory.unknown[0].path[-1].name).component
        )
    ):
        found = lists or [each for each in inventory.unknown if each.numbers]
    if options.pick and not (found := _picked(every, options.pick)):
        listing = _listing(every, every)
        raise Failure(
            f'--pick {quoted(options.pick)} names no rotation; the input holds {listing}'
        )
    if not found:
        raise Failure(_nothing_fits(root, inventory, options.form))
    if len(found) > _MAX_COMPARED:
        raise Failure(_choose(found, every))
    if not options.pick:
        _require_all_known(inventory, found)
    fitting = []
    for each in found:
        with _among(each, found, every):
            fitting += [each] * (options.form in (None, form_of(each, options)))
    if not fitting:
        _require_form(form_of(found[0], options), options)
    readings = {}
    for each in fitting:
        with _among(each, found, every):
            readings[each] = _complete(each, inventory, options)
    best = min(fitting, key=lambda each: _rank(readings[each], options))
    if readings[best].assumed:  # so another form in the text may prove the assumption wrong
        for each in [each for each in found if each not in readings]:
            with suppress(Failure):
                readings[each] = _complete(each, inventory, options._replace(form=None))
    _require_agreement(readings, best, every)
    chosen = readings[best]
    chosen.translation = next(
        (r.translation for r in (chosen, *readings.values()) if r.translation), ()
    )
    return chosen


def _require_form(kind: str, options: Options) -> None:
    if options.form not in (None, kind):
        raise Failure(
            f'the input holds {TITLES[kind]}, not {TITLES[options.form or kind]}: use '
            f'rot_convert {kind.replace("_", "-")}, or rot_convert convert'
        )


@contextmanager
def _among(each: Found, found: list[Found], every: list[Found]) -> Iterator[None]:
    """Where there are several to choose from, say which one a failure is about."""
    try:
        yield
    except Failure as failure:
        if len({other.name for other in found}) < 2:
            raise
        raise Failure(
            f'{quoted(each.name)}: {failure}; or choose another with --pick '
            f'({_listing(found, every)})'
        ) from None


def _rank(reading: Reading, options: Options) -> tuple[int, bool]:
    """Prefer the form that prints most exactly, and of angles in both units the one asked for."""
    return [*TITLES].index(reading.kind), ('degrees' in reading.how) != options.degrees


def _complete(found: Found, inventory: Inventory, options: Options) -> Reading:
    """Interpret a rotation, with what the fields beside it say."""
    reading = interpret(found, options, strict=not options.pick)
    beside = {child.name: child for home in found.homes[::-1] for child in home.children}
    mark = beside.get('orientation_covariance') or next(
        (f for n, f in beside.items() if n.endswith('orientation_covariance0')), None
    )
    if mark and [number.value for number in mark.numbers[:1]] == [-1.0]:
        raise Failure('the Imu has no orientation: its orientation_covariance[0] is -1')
    for home in found.homes if not reading.translation else ():
        near = [each for each in inventory.translations if home in each.homes[:2]]
        if near:
            _add_translation(reading, found, near, inventory)
            break
    reading.frames = _frames(found) or reading.frames
    return reading


def _add_translation(
    reading: Reading, found: Found, near: list[Found], inventory: Inventory
) -> None:
    rivals = [
        each
        for each in inventory.rotations
        if each.name == found.name and each.homes == found.homes
    ]
    if len(near) == len(rivals) > 1:  # rows of a table
        near = [near[rivals.index(found)]]
    try:
        if len({repr(each.numbers) for each in near}) > 1 or len(near[0].numbers) != 3:
            raise Failure(f'{quoted(near[0].name)} is not one set of three numbers')
        for each in near[0].fields:
            each.require_no_doubt()
        scale = length_scale(
            near[0], facts_at(near[0].path, strict=False), SYSTEMS[reading.system]
        )
        reading.translation = [number.value * scale for number in near[0].numbers]
    except Failure as failure:
        reading.translation_doubt = str(failure)


def _frames(found: Found) -> tuple[str, str] | None:
    """Return the parent and the child that a message, or a name such as T_cam_imu, gives."""
    if match := re.fullmatch(r'[TR]_([^\W_]+)_([^\W_]+)', found.path[-1].name, re.ASCII):
        block = next(
            (f.name for f in found.path[:-1] if re.fullmatch(rf'{match[1]}\d+', f.name)), ''
        )
        return block or match[1], match[2]
    for holder in found.path[::-1]:  # only its own header or joint may name them
        header = [
            each for child in holder.children if child.name == 'header' for each in child.children
        ]
        named = {each.name: ''.join(each.words) for each in (*holder.children, *header)}
        for keys in ('frame_id', 'child_frame_id'), ('parent', 'child'):
            parent, child = (named.get(key, '') for key in keys)
            if all(re.fullmatch(r'[\w/.-]{1,200}', frame, re.ASCII) for frame in (parent, child)):
                return parent, child
    return None


def _picked(found: list[Found], pick: str) -> list[Found]:
    if pick.isdecimal() and 0 < int(pick[:9]) <= len(found):
        return [found[int(pick[:9]) - 1]]
    parts = pick.strip().replace('.', '/')
    chosen = [each for each in found if f'/{parts}/' in f'/{each.name.replace(".", "/")}/']
    if not chosen and parts:  # as in xacro's ${prefix}imu_joint, or the start of a name
        word = re.compile(rf'(?<!\w){re.escape(pick.strip())}(?![^\W_])')
        chosen = [each for each in found if word.search(each.name)]
    return chosen


def _listing(found: Sequence[Found], every: list[Found]) -> str:
    entries = [
        f'{every.index(each) + 1} {each.name[-80:] or "(no name)"}'
        for each in found
        if each in every
    ]
    return ', '.join(entries[:_MAX_LISTED]) + ', ...' * (len(entries) > _MAX_LISTED) or 'none'


def _require_all_known(inventory: Inventory, found: list[Found]) -> None:
    for each in inventory.others:  # a value of ours would have been obeyed; these must not be lost
        words = words_of(' '.join(text for f in each.fields for text in f.words + f.doubts))
        if not {'frame', 'id', 'name', 'topic', 'rostopic', 'to', 'read'} & set(
            words_of(each.path[-1].name)
        ):
            heard = Facts()
            heard.hear(words)
            if set(heard) - {'unit', 'axes', 'vector_order'} or (heard and not each.numbers):
                raise Failure(
                    f'{quoted(each.name)} speaks of a convention; say it beside the numbers'
                )
    for each in inventory.unknown:
        if each not in found:
            for field in *each.path, *each.fields:
                field.require_no_doubt()
            what = quoted(each.name or ' '.join(f'{number.value:g}' for number in each.numbers))
            raise Failure(
                f'{what} is not understood, and might change what the rotation means: take it '
                f'out, or name the rotation with --pick {quoted(found[0].name or "1")}'
            )


def _require_agreement(readings: dict[Found, Reading], best: Found, every: list[Found]) -> None:
    chosen = readings[best]

    def agrees(other: Reading) -> bool:
        if other.form is chosen.form:
            return repr((other.values, other.translation)) == repr(
                (chosen.values, chosen.translation)
            )
        p, q = _quaternion(chosen), _quaternion(other)
        return (
            not (p and q) or quaternion_to_axis_angle(product(conjugate(p), q), Floats)[3] < SAME
        )

    if not all(map(agrees, readings.values())):
        unsure = chosen.kind == 'quaternion' and chosen.assumed and len(readings) == 2
        raise Failure(_choose([*readings], every) + '; if w is first, add --scalar-first' * unsure)


def _choose(found: Sequence[Found], every: list[Found]) -> str:
    return (
        f'the input holds {len(found)} rotations ({_listing(found, every)}): choose one with '
        '--pick, by its number or name (for ros2 topic echo, add --once)'
    )


def _quaternion(reading: Reading) -> Numbers:
    validity = validate(reading.form, reading.values, 0.0, 0.2)
    return reading.form.to_quaternion(reading.values, validity.error, Floats) if validity else ()


def _nothing_fits(root: Field, inventory: Inventory, form: str | None) -> str:
    fields = [path[-1] for path in root.walk()]
    for field in fields:
        if (
            label_of(field.name).component in (*'xyzw', 'roll', 'pitch', 'yaw')
            and not field.numbers
        ):
            return f'{quoted(field.name)} has no number' + ''.join(
                f': {d}' for d in field.doubts[:1]
            )
    if doubt := next((doubt for field in fields for doubt in field.doubts), ''):
        return doubt
    names = ', '.join(dict.fromkeys(field.name or '(none)' for field in fields if field.numbers))
    if not names:
        return 'the input holds no numbers'
    wanted = _COMPONENTS.get(form or '', 'a label that names a rotation')
    what = 'a position is no rotation' if inventory.translations else 'they name no rotation'
    return (
        f'the labels {quoted(names)} do not fit, as {what}: '
        f'expected {wanted}, or numbers without labels'
    )
