"""The arguments of static_transform_publisher: in a shell, or in an XML or Python launch file."""

from __future__ import annotations

import re

from ..failure import Failure
from ..so3.validity import quoted
from .numbers import PATTERNS
from .parse_tree import Field, outline

_NUMBERS = 'x', 'y', 'z', 'roll', 'pitch', 'yaw', 'qx', 'qy', 'qz', 'qw'
_FRAMES = {'frame-id': 'frame_id', 'child-frame-id': 'child_frame_id'}
_POSITIONAL = {6: (*'xyz', 'yaw', 'pitch', 'roll'), 7: (*'xyz', 'qx', 'qy', 'qz', 'qw')}
_LISTED = r"""\bargs=(?:"([^"]*)"|'([^']*)')|\bargs: *["']([^"']*)|\barguments *= *\[([^\]]*)\]"""


def parse_commands(text: str) -> Field:
    root, text = Field(), text.replace('\\\n', ' ')
    lines = [''.join(groups) for groups in re.findall(_LISTED, text)]
    if not lines:
        for line in filter(str.strip, text.splitlines()):
            before, found, arguments = line.partition('#')[0].partition(
                'static_transform_publisher'
            )
            if before.strip() and not found:
                raise Failure(f'{quoted(line.strip())} is not a static_transform_publisher line')
            root.comments += line.split('#')[1:]
            lines += [arguments] * bool(found)
    for line in lines:
        root.children.append(
            _arguments(re.sub(r"""["',]""", ' ', line).partition('--ros-args')[0].split())
        )
    return root


def _arguments(words: list[str]) -> Field:
    given: dict[str, str] = {}
    if words and words[0].startswith('--'):
        words = [part for word in words for part in word.split('=', 1)]
        for flag, value in zip(words[::2], [*words[1::2], ''], strict=False):
            name = _FRAMES.get(flag[2:], flag[2:])
            if name not in (*_NUMBERS, *_FRAMES.values()) or not value or name in given:
                raise Failure(
                    f'{quoted(flag)} is unknown to static_transform_publisher, repeated, or '
                    'lacks its value'
                )
            given[name] = value
    else:
        count = next(
            (n for n, w in enumerate(words) if not PATTERNS[False].fullmatch(w)), len(words)
        )
        if count not in _POSITIONAL or len(words) > count + 3:  # ROS 1 ends with a period
            raise Failure(
                'static_transform_publisher takes x y z, then yaw pitch roll or qx qy qz qw, and '
                f'two frames; got {count} numbers in {quoted(" ".join(words))}'
            )
        given = dict(zip((*_POSITIONAL[count], *_FRAMES.values()), words, strict=False))
    quaternion = any(name.startswith('q') for name in given)
    defaults = dict.fromkeys(_NUMBERS[:3] + (_NUMBERS[6:] if quaternion else _NUMBERS[3:6]), '0')
    values = defaults | ({'qw': '1'} if quaternion else {}) | given
    return Field(
        shown=f'{given.get("frame_id", "")}->{given.get("child_frame_id", "")}',
        stated={'system': 'ros', 'usual_unit': 'rad'},
        children=[
            Field(name, words=[value]) if name in _FRAMES.values() else outline(value, name=name)
            for name, value in values.items()
        ],
    )
