"""The arguments of static_transform_publisher, in every spelling."""

from __future__ import annotations

import re
import shlex
from collections.abc import Mapping, Sequence

from ...failure import Failure
from ...so3.arguments.forms import XYZW, Form, euler_form
from ...so3.validity import quoted
from ..entry import Document, Entry, is_number, numbers_in

EXECUTABLE, COMPONENT = 'static_transform_publisher', 'StaticTransformBroadcasterNode'
UNKNOWN = '\ufffd'  # brackets the name of a value that cannot be known, within a word
_ANGLES, _QUATERNION, _FRAMES = (
    ('roll', 'pitch', 'yaw'),
    ('qx', 'qy', 'qz', 'qw'),
    ('frame-id', 'child-frame-id'),
)
_POSITIONAL = {8: (*'xyz', *_ANGLES[::-1], *_FRAMES), 9: (*'xyz', *_QUATERNION, *_FRAMES)}
_PARAMETERS = {
    **{f'translation.{axis}': axis for axis in 'xyz'},
    **{f'rotation.{axis}': f'q{axis}' for axis in 'xyzw'},
    **{name.replace('-', '_'): name for name in _FRAMES},
}


def unknown(name: str) -> str:
    return UNKNOWN + re.sub(r'[\s\ufffd"\'\\=]+', '\xa0', name)[:100] + UNKNOWN


def read_shell(document: Document) -> None:
    """Read command lines, as in a script."""
    for match in re.finditer(r'(?m)^(?:.*\\\n)*.*', document.text):
        command = re.sub(r'(^|\s)#.*', '', match[0].replace('\\\n', ' '))
        if EXECUTABLE in command:
            arguments = re.split(r'[&;|>]', command.partition(EXECUTABLE)[2])[0]
            arguments = re.sub(r'\$\(.*?\)|\$\{.*?\}|\$\w+', lambda m: unknown(m[0]), arguments)
            add_command(document, split(arguments), document.line_of(match.start()))


def split(arguments: str) -> list[str]:
    try:
        return shlex.split(arguments)
    except ValueError:  # a quote that is not closed
        return arguments.split()


def add_command(document: Document, words: Sequence[str], line: int, is_sure: bool = True) -> None:
    """Add the transform of one publisher. Unless it `is_sure` to run, it conflicts with none."""
    words = [*words[: words.index('--ros-args')]] if '--ros-args' in words else [*words]
    words = [word for word in words if ':=' not in word]  # ROS 1's remappings
    where, given = document.at(line), {}
    if words and words[0].startswith('--'):
        words = [
            part
            for word in words
            for part in (word.split('=', 1) if word.startswith('--') else [word])
        ]
        for flag, value in zip(words[::2], [*words[1::2], ''], strict=False):
            if (
                flag[2:] not in (*'xyz', *_ANGLES, *_QUATERNION, *_FRAMES)
                or not value
                or flag[2:] in given
            ):
                if UNKNOWN in ''.join(words):
                    return _add(document, {'x': ''.join(words)}, line, is_sure)
                raise Failure(
                    f'{where}: {quoted(flag)} is unknown to {EXECUTABLE}, repeated, or lacks '
                    'its value'
                )
            given[flag[2:]] = value
        return _add(document, given, line, is_sure)
    if len(words) > 8 and is_number(words[-1]) and not is_number(words[-3]):
        words.pop()  # ROS 1's tf ends with a period
    elif len(words) == 10 or (
        len(words) == 9
        and UNKNOWN in words[-1]
        and not is_number(words[-3])
        and UNKNOWN not in words[-3]
    ):
        words.pop()
    if len(words) in (6, 7) and all(map(is_number, words)) and not document.is_file:
        words += 'parent', 'child'
    if len(words) in _POSITIONAL and not any(map(is_number, words[-2:])):
        return _add(
            document, dict(zip(_POSITIONAL[len(words)], words, strict=True)), line, is_sure
        )
    if UNKNOWN in ''.join(words):
        return _add(document, {'x': ''.join(words)}, line, is_sure)
    raise Failure(
        f'{where}: {EXECUTABLE} takes x y z, then yaw pitch roll or qx qy qz qw, and two frames; '
        f'got {sum(map(is_number, words))} numbers in {quoted(" ".join(words))}'
    )


def add_component(
    document: Document, parameters: Mapping[str, str], line: int, is_sure: bool
) -> None:
    given = {_PARAMETERS[name]: value for name, value in parameters.items() if name in _PARAMETERS}
    _add(document, {'qw': '1'} | given, line, is_sure)


def _add(document: Document, given: Mapping[str, str], line: int, is_sure: bool) -> None:
    where = document.at(line)

    def unknowns(*names: str) -> str:
        found = re.findall(
            f'{UNKNOWN}(.*?){UNKNOWN}', ' '.join(given.get(name, '') for name in names)
        )
        return ', '.join(dict.fromkeys(found)).replace('\xa0', ' ')

    alike = given.get(_FRAMES[0]) == given.get(_FRAMES[1])
    if names := unknowns(*'xyz', *_ANGLES, *_QUATERNION, *(_FRAMES if alike else ())):
        document.unknown.append(
            f'{where}: a transform was left out, because the value of {names} is not known'
        )
        return
    if names := unknowns(*_FRAMES):
        document.unknown.append(
            f"{where}: the value of {names} is not known, so it stays in the frame's name"
        )
    form: Form = euler_form('rpy', False)
    keys: Sequence[str] = _ANGLES
    if given.keys() & {*_QUATERNION}:
        if given.keys() & {*_ANGLES}:
            raise Failure(
                f'{where}: {EXECUTABLE} takes a quaternion or roll, pitch and yaw, not both'
            )
        form, keys = XYZW, _QUATERNION
    if document.is_file and not all(map(given.get, _FRAMES)):
        raise Failure(f'{where}: {EXECUTABLE} needs --frame-id and --child-frame-id')
    words = [given.get(key, '1' if key == 'qw' else '0').strip() for key in (*'xyz', *keys)]
    values = numbers_in(words, [len(words)], where, EXECUTABLE)
    parent, child = (
        given.get(key, default).replace(UNKNOWN, '').replace('\xa0', ' ').lstrip('/')
        for key, default in zip(_FRAMES, ('parent', 'child'), strict=True)
    )
    document.entries.append(
        Entry(parent, child, values[:3], form, values[3:], where, f'{parent}->{child}', is_sure)
    )
