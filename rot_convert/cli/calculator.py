"""Give one form, see them all, in ROS's conventions or another system's."""

from __future__ import annotations

import math
import sys
from argparse import Namespace
from collections.abc import Callable
from functools import partial
from typing import Any

from ..failure import Failure, require_extra
from ..reader.interpretation import Options, Reading
from ..reader.rotation import read_rotation
from ..so3.arguments.forms import XYZW
from ..so3.formulas.backends import Floats
from ..so3.formulas.euler import parse_sequence
from ..so3.summary import Summary, summarise
from ..so3.systems import SYSTEMS, Pose
from ..so3.validity import REPAIR_LIMIT, STATUS_NAMES, TOLERANCE, Validity
from .notation import every_form, line_for
from .pasted import text_of
from .terminal import coloured, print_json, printable


def run(arguments: Namespace) -> int:
    sequence, passive = arguments.sequence or 'rpy', arguments.passive
    try:
        parse_sequence(sequence)
        changes = _changes(arguments)
    except ValueError as error:
        raise Failure(str(error)) from None
    if arguments.plot:
        require_extra('plot', '--plot', 'matplotlib.figure')
    options = Options(
        arguments.form,
        arguments.degrees,
        arguments.scalar_first,
        passive,
        arguments.sequence,
        arguments.source,
        arguments.pick,
    )
    reading = read_rotation(text_of(arguments.numbers), options)
    shown: dict[str, Any] = {'sequence': sequence, 'passive': passive}
    shown |= {'tolerance': TOLERANCE, 'repair_limit': REPAIR_LIMIT}
    validity, summary = summarise(reading.form, reading.values, **shown)
    pose, line, note = Pose(()), '', _note(reading, arguments.target)
    if validity:
        sent = reading.form.to_quaternion(reading.values, validity.error, Floats)
        pose = SYSTEMS[reading.system].to_ros(Pose(sent, () if note else reading.translation))
        for change in changes:
            pose = change(pose)
        if pose.quaternion is not sent:
            summary = summarise(XYZW, XYZW.from_quaternion(pose.quaternion, Floats), **shown)[1]
        if arguments.target not in (None, 'ros'):
            line = line_for(
                arguments.target, pose, reading.frames[:: -1 if arguments.invert else 1]
            )
    how = printable(', '.join(reading.how))
    if arguments.json:
        print_json(_response(validity, summary, pose, how, line, passive))
    else:
        print(_verdict(validity), f'read as: {how}', sep='\n')
    if note:
        print(f'note: this {printable(note)}', file=sys.stderr if arguments.json else sys.stdout)
    if validity and not arguments.json:
        lines = (
            [line]
            if line
            else every_form(summary, pose.translation, passive, arguments.scalar_first)
        )
        print('', *lines, sep='\n')
    if arguments.plot and validity:
        from .plots.axes import draw_rotation

        draw_rotation(summary, passive, arguments.plot)
    return 0 if validity else 1


def _changes(arguments: Namespace) -> list[Callable[[Pose], Pose]]:
    changes: list[Callable[[Pose], Pose]] = [Pose.inverted] * arguments.invert
    for option, method in ('world', Pose.in_world), ('body', Pose.in_body):
        if (text := getattr(arguments, option)) is not None:
            if text.count(':') != 1:
                raise ValueError(f'--{option} takes two frames, as in {_EXAMPLES[option]}')
            source, target = text.split(':')
            method(Pose(XYZW.identity), source, target)  # refuses a wrong name before any reading
            changes.append(partial(method, source=source, target=target))
    return changes


_EXAMPLES = {'world': 'ned:enu', 'body': 'optical:flu'}


def _note(reading: Reading, target: str | None) -> str:
    """Say why a pose's translation is left out. A line to paste must not lack it."""
    doubt = reading.translation_doubt
    if not all(map(math.isfinite, reading.translation)):
        doubt = 'it is not finite'
    if doubt and target:
        raise Failure(f'the translation cannot be read: {doubt}')
    return doubt and f"pose's translation is left out: {doubt}"


def _response(
    validity: Validity, summary: Summary, pose: Pose, how: str, line: str, passive: bool
) -> dict[str, Any]:
    rotation = vars(summary).copy()
    for name in 'quaternion', 'axis', 'rotation_vector':
        rotation[name] = dict(zip('xyzw', rotation[name], strict=False))
    response = {'success': bool(validity), 'validity': vars(validity), 'rotation': rotation}
    if pose.translation:
        response['translation'] = {
            n: v + 0.0 for n, v in zip('xyz', pose.translation, strict=True)
        }
    # These two let the answer be pasted back, whatever the options are then.
    response |= {'system': 'ros', 'passive': passive, 'read_as': how}
    return response | {'to': line} if line else response


def _verdict(validity: Validity) -> str:
    word = coloured(STATUS_NAMES[validity.status], validity.status)
    if validity.problem:
        return f'{word} ({validity.problem}): {validity.message}'
    error = f' (error {validity.error:.2g})' if validity.error > 1e-14 else ''
    hint = f'\nhint: {validity.message}' if validity.message else ''
    return word + error + hint.replace('set the degrees option', 'add --degrees')
