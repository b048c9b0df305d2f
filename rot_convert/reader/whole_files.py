"""A text that is one of the formats of `frames`, such as a launch file or a calibration."""

from __future__ import annotations

from ..failure import Failure
from ..frames.entry import Document, Entry
from ..frames.formats.table import format_of
from ..so3.arguments.forms import Euler, Quaternion
from .interpretation import TITLES, Options, Reading


def readings_of(text: str, options: Options) -> list[tuple[str, Reading]]:
    """Return each transform with its name; none if the text is only a part of such a file."""
    found, document = format_of(text), Document('line', text)
    is_launch = bool(found and found.name.startswith(('launch', 'static_tf')))
    # A URDF's other origins and KITTI's R0_rect are rotations too, though no transforms. And an
    # option may say how else to read a matrix.
    if (
        not found
        or found.name == 'urdf'
        or 'R0_rect' in text
        or (not is_launch and (options.system or options.passive))
    ):
        return []
    try:
        found.read(document)
    except Failure:
        if is_launch:
            raise
        return []
    if is_launch and not document.entries and 'static_transform_publisher' in text:
        raise Failure('; '.join(document.unknown[:3]) or 'its publishers are all commented out')
    return [(entry.name, _reading(entry)) for entry in document.entries]


def _reading(entry: Entry) -> Reading:
    form, frames = entry.form, (entry.parent, entry.child)
    kind, how = (
        ('quaternion', ['x y z w']) if isinstance(form, Quaternion) else ('matrix', ['active'])
    )
    if isinstance(form, Euler):
        kind, how = 'euler', ['rpy', 'degrees' if form.degrees else 'radians']
    how = [
        TITLES[kind],
        *how,
        f'from {entry.name}',
    ]
    return Reading(kind, form, [*entry.rotation], 'ros', how, False, entry.translation, '', frames)
