"""What a text says about its own conventions."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from typing import Any

from ..failure import Failure
from ..so3.formulas.euler import parse_sequence
from ..so3.systems import SYSTEMS
from ..so3.validity import quoted
from .labels import ANY_FORM, PER_METRE, POSE, RPY, UNITS, form_named, label_of, word_set, words_of
from .parse_tree import Field

# word: (what it is about, what it says)
_MEANINGS: dict[str, tuple[str, Any]] = {
    **{word: ('unit', unit) for word, unit in UNITS.items()},
    **{name: ('system', name) for name in SYSTEMS if name not in ('ros', 'px4', 'ur')},
    **{order: ('order', tuple(order)) for order in ('xyzw', 'wxyz')},
    'rpy': ('angle_order', RPY), 'ypr': ('angle_order', RPY[::-1]),
    'intrinsic': ('kind', 'intrinsic'), 'extrinsic': ('kind', 'extrinsic'),
    'passive': ('passive', True), 'active': ('passive', False),
    **dict.fromkeys(('transposed', 'transpose', 'columnmajor', 'colmajor'), ('transposed', True)),
    'rowmajor': ('transposed', False), 'angleaxis': ('angle_first', True),
    'robtarget': ('system', 'abb'), 'rotator': ('system', 'unreal'), 'mjcf': ('system', 'mujoco'),
    **dict.fromkeys(('px4', 'qvec', 'xquat', 'qpos'), ('usual_order', 'wxyz')),
    'hamilton': ('algebra', 'hamilton'), 'righthanded': ('handedness', 'right'),
}  # fmt: skip
# Conventions that we cannot follow, with what to do instead.
_ADVICE = {
    'inverse inv inverted conjugate conj conjugated jpl shuster': (
        'give the numbers alone, and --invert if that is meant'
    ),
    'lefthanded lh lhs clockwise cw mirrored flipped negated reversed swapped': (
        'give the numbers alone, and name their system with --from'
    ),
    'mrad milliradians mdeg cdeg centidegrees grad gradians gon turns revolutions arcmin arcsec': (
        'give angles in degrees or radians'
    ),
    'mrp gibbs': 'give one of the five forms',
}
_REFUSED = {word: advice for words, advice in _ADVICE.items() for word in words.split()}
_SWITCHES = {'degrees': 'radians', 'radians': 'degrees', 'wxyz': 'xyzw', 'xyzw': 'wxyz'}
_SWITCHES |= {
    'passive': 'active',
    'active': 'passive',
    'intrinsic': 'extrinsic',
    'extrinsic': 'intrinsic',
}
_SWITCHES |= dict.fromkeys(('transposed', 'transpose', 'columnmajor'), 'rowmajor') | {
    'rowmajor': 'columnmajor'
}
_SETTING = re.compile(
    r'(.* )?(order|ordering|units?|sequence|eulerseq|axes|convention|format|layout|system|'
    r'handedness|representation|storage)'
)
# Fields that give away a record whose quaternion has w first: PX4's, nuScenes' and Isaac Lab's.
_W_FIRST = (
    *('delta_q_reset', 'quat_reset_counter', 'pose_frame', 'timestamp_sample'),
    *('token rotation', 'rot convention'),
)
_TRUTH = {'true': True, 'yes': True, '1': True, 'false': False, 'no': False, '0': False}
# Words around numbers that say nothing about them.
_FILLER = word_set(
    """a an the of in is are as and with for at from by about const constexpr static auto let var
    new double float single eigen std np numpy torch cv tf msg msgs geometry sensor nav response
    request ans out result value values data vector list export table print valid d f t r q p decl
    frame pers stamped ros"""
)
_AXES = re.compile(r'([rs]?)([xyz]{3})')


class Facts(dict[str, Any]):
    """The statements in force at one place. Two that disagree make a refusal."""

    def state(self, key: str, value: Any) -> None:
        if self.setdefault(key, value) != value:
            shown = [''.join(v) if isinstance(v, tuple) else str(v) for v in (self[key], value)]
            raise Failure(f'the input contradicts itself about the {key}: {" and ".join(shown)}')

    def hear(self, words: Sequence[str]) -> list[str]:
        """Take in what some words say, and return those that are not about conventions."""
        rest = []
        for before, word in zip(['', *words], words, strict=False):
            axes = _AXES.fullmatch(word)
            if word in _REFUSED or (before in ('not', 'non', 'no') and word in _MEANINGS):
                advice = _REFUSED.get(word, 'say what it is instead')
                raise Failure(f'{quoted(word)} names a convention that is not followed: {advice}')
            if word in _MEANINGS:
                self.state(*_MEANINGS[word])
            elif axes and axes[2][0] != axes[2][1] != axes[2][2]:
                self.state('axes', axes[2])
                if axes[1]:
                    self.state('kind', parse_sequence(word).name.split()[0])
            elif sorted(word) == sorted('xyzw'):
                self.state('order', tuple(word))
            elif sorted(word) == sorted('rpy'):
                self.state('angle_order', tuple(RPY['rpy'.index(letter)] for letter in word))
            else:
                rest.append(word)
        components = [label_of(word).component for word in rest]
        listed = tuple(dict.fromkeys(filter(None, components)))
        for key, names in (
            ('order', 'xyzw'),
            ('angle_order', RPY),
            ('turn_order', (*'xyz', 'angle')),
        ):
            order = tuple(name for name in listed if name in names)
            if len(order) == len(names):
                self.state(key, order)
                return [word for word, c in zip(rest, components, strict=True) if c not in names]
        if sorted(listed) == [*'xyz']:
            self.state('vector_order', listed)
            return [word for word, c in zip(rest, components, strict=True) if not c]
        return rest


def is_setting(field: Field) -> bool:
    """Say whether a field is a statement about its neighbours, such as `degrees: true`."""
    words = [word for word in words_of(field.name) if word not in ('is', 'use', 'in')]
    if field.children or len(field.numbers) > 1 or not words:
        return False
    switch = len(words) == 1 and (words[0] in _SWITCHES or words[0] in _REFUSED)
    return switch or bool(_SETTING.fullmatch(' '.join(words)) and not field.numbers)


def facts_at(path: Sequence[Field], strict: bool = True) -> Facts:
    """Return what the names, words, comments and settings on the way to a field say."""
    facts = Facts()
    for field in path:
        name = [*words_of(field.name)]
        if name in (['ros'], ['px4'], ['ur']):
            facts.state('system', name[0])
        if re.search(r'[lL]ocal(EulerAngles|Rotation)', field.name):
            facts.state('system', 'unity')
        facts.hear(name)
        for comment in field.comments:
            facts.hear([w for w in words_of(comment) if w not in SYSTEMS or field is path[-1]])
        for key, value in field.stated.items():
            facts.state(key, value)
        loose = facts.hear(words_of(' '.join(field.words)))
        if strict and (strange := _strange(loose)):
            whole = next((text for text in field.words if strange in words_of(text)), strange)
            raise Failure(f'{quoted(whole)} is not a number, nor a word that is known here')
        for child in field.children:
            if is_setting(child):
                _hear_setting(facts, child)
        names = {child.name for child in field.children}
        if 'angle_degrees' in names and 'angle' in names:  # a Rotation message
            facts['usual_unit'] = 'rad'
        if any(names >= {*record.split()} for record in _W_FIRST):
            facts['usual_order'] = 'wxyz'
    return facts


def _strange(words: Iterable[str]) -> str:
    known = _FILLER, ANY_FORM, POSE, PER_METRE
    return next(
        (w for w in words if not (w.isdecimal() or form_named([w]) or any(w in k for k in known))),
        '',
    )


def _hear_setting(facts: Facts, field: Field) -> None:
    key = next(word for word in words_of(field.name)[::-1] if word not in ('is', 'use', 'in'))
    text = ' '.join([*field.words, *(f'{number.value:g}' for number in field.numbers)])
    if field.doubts:
        raise Failure(f'the value of {quoted(field.name)} is not understood; give one plain word')
    if key in _SWITCHES or key in _REFUSED:
        if text.lower() not in _TRUTH:
            raise Failure(f'{quoted(field.name)} must be true or false, got {quoted(text)}')
        if key == 'passive':  # which in our own messages is about the matrix alone
            facts.state('passive_matrix', _TRUTH[text.lower()])
        elif _TRUTH[text.lower()] or key in _SWITCHES:
            facts.hear([key if _TRUTH[text.lower()] else _SWITCHES[key]])
        return
    words = [*words_of(text)]
    if words in (['ros'], ['px4'], ['ur']):
        facts.state('system', words.pop())
    if key in ('sequence', 'axes') and words == ['rpy']:
        words = ['extrinsic', 'xyz']
    for word in facts.hear(words):
        if word in PER_METRE:
            facts.state('per_metre', PER_METRE[word])
        elif form := form_named([word]):
            facts.state('form', form)
        elif (key, word) != ('handedness', 'right') and word != 'si':
            raise Failure(
                f'{quoted(field.name)} is {quoted(text)}, a convention that is not known'
            )
