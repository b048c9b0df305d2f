"""A user's word on where a rotation is, for a type or a table that does not say so itself."""

from __future__ import annotations

import re
from typing import NamedTuple

from ..so3.arguments.forms import Form, forms_by_name
from ..so3.validity import quoted

SPELLING = 'FIELD FORM [OPTION...], such as "q quaternion scalar_first" or "vector euler degrees"'
_FORM = '|'.join(forms_by_name()).replace('_', '[_-]')
_FLAGS = {
    'scalar_first': ('quaternion',),
    'scalar_last': ('quaternion',),
    'passive': ('matrix',),
    'degrees': ('axis_angle', 'rotation_vector', 'euler'),
    'radians': ('axis_angle', 'rotation_vector', 'euler'),
}


class Request(NamedTuple):
    fields: tuple[str, ...]  # one that holds every component, or one for each
    form: Form
    options: frozenset[str] = frozenset()


def parse_request(text: str) -> Request:
    """Read FIELD FORM [OPTION...], where FIELD may be a list with commas; or raise ValueError."""
    match = re.fullmatch(rf'\s*(\S.*)\s+({_FORM})(\s.*)?', text[:2000], re.DOTALL)
    if not match:
        forms = ', '.join(forms_by_name())
        raise ValueError(f'must be {SPELLING}, with a FORM of {forms}; got {quoted(text)}')
    name, words = match[2].replace('-', '_'), (match[3] or '').replace('-', '_').split()
    flags = {word for word in words if name in _FLAGS.get(word, ())}
    rest = ' '.join(word for word in words if word not in flags).removeprefix('sequence=')
    if (rest and name != 'euler') or len(flags) > 1:
        allowed = ' or '.join(flag for flag, forms in _FLAGS.items() if name in forms)
        raise ValueError(f'takes only {allowed} after {name}; got {quoted(match[3].strip())}')
    forms_ = forms_by_name(
        sequence=rest or 'rpy',
        degrees='degrees' in flags,
        passive='passive' in flags,
        scalar_first='scalar_first' in flags,
    )
    fields = tuple(field.strip() for field in match[1].split(','))
    return Request(fields, forms_[name], frozenset(flags))
