"""Writing a pose for people, and as a line for another system. The reader reads all of it back."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from ..frames.lines import numbers as digits
from ..frames.lines import static_publisher_line, urdf_origin
from ..frames.transform import Transform
from ..so3.arguments.forms import VECTOR_RADIANS, WXYZ, XYZW, euler_form
from ..so3.formulas.backends import Floats, Numbers
from ..so3.formulas.euler import parse_sequence
from ..so3.summary import Summary
from ..so3.systems import SYSTEMS, Pose
from .terminal import table

# target: the line for a pose, and for a rotation alone. t is the translation and r the rotation.
_LINES = {
    'px4': ('{{position: [{t}], q: [{r}]}}', '{{q: [{r}]}}'),
    'isaac': ('{{position: [{t}], orientation: [{r}]}}', '{{orientation: [{r}]}}'),
    'mujoco': ('pos="{t}" quat="{r}"', 'quat="{r}"'),
    'unity': ('position=({t}) rotation=({r})', 'rotation=({r})'),
    'unreal': ('Location=({t}) Rotation=({r})', 'Rotation=({r})'),
    'carla': ('Transform(Location({t}), Rotation({r}))', 'Rotation({r})'),
    'kuka': ('{{{t}, {r}}}', '{{{r}}}'),
    'fanuc': ('{t}, {r}', '{r}'),
    'abb': ('[[{t}], [{r}]]', '[{r}]'),
    'ur': ('p[{t}, {r}]', '[{r}]'),
}
_LABELLED = {'unreal': '{}={}', 'carla': '{}={}', 'kuka': '{} {}', 'fanuc': '{}: {}'}


def line_for(target: str, pose: Pose, frames: Sequence[str]) -> str:
    if target in ('urdf', 'static_tf'):
        transform = Transform(
            frames[0], frames[1], pose.translation or (0.0, 0.0, 0.0), pose.quaternion
        )
        return urdf_origin(transform) if target == 'urdf' else static_publisher_line(transform)
    system = SYSTEMS[target]
    q, translation = system.from_ros(pose)
    form = (
        VECTOR_RADIANS
        if system.form == 'rotation_vector'
        else WXYZ
        if system.scalar_first
        else XYZW
    )
    parts = [digits(translation), digits(form.from_quaternion(q, Floats))]
    if system.form == 'euler':
        angles = system.angles
        listed = angles.as_listed(
            euler_form(angles.sequence, angles.degrees).from_quaternion(q, Floats)
        )
        labels = [*'xyz', *angles.labels]
        labels = labels if target == 'carla' else [label.capitalize() for label in labels]
        parts = [
            [*map(_LABELLED[target].format, names, values)]
            for names, values in ((labels, parts[0]), (labels[3:], digits(listed)))
        ]
    t, r = ((' ' if target == 'mujoco' else ', ').join(part) for part in parts)
    return f'{target}: ' + _LINES[target][not translation].format(t=t, r=r)


def every_form(
    summary: Summary, translation: Numbers, passive: bool, scalar_first: bool
) -> list[str]:
    def labelled(names: Iterable[str], values: Iterable[float]) -> list[str]:
        return [f'{name}: {text}' for name, text in zip(names, digits(values), strict=True)]

    quaternion = labelled('xyzw', summary.quaternion)
    if scalar_first:
        quaternion.insert(0, quaternion.pop())
    matrix = table([digits(summary.matrix[row : row + 3]) for row in (0, 3, 6)], '>>>')
    angle, angle_degrees = digits([summary.angle, summary.angle_degrees])
    euler = parse_sequence(summary.sequence)
    names = ['roll', 'pitch', 'yaw'] if euler.name == 'rpy' else [f'about {a}' for a in euler.axes]
    pairs = zip(names, digits(summary.euler), digits(summary.euler_degrees), strict=True)
    angles = table([[name, f'{rad} rad', f'{deg} deg'] for name, rad, deg in pairs], '<>>')
    if summary.gimbal_lock:
        angles.append('gimbal lock: the first and last axes line up, so other angles fit too')
    sections = {
        'quaternion': ['  '.join(quaternion)],
        f'matrix, {"passive" if passive else "active"}': matrix,
        'axis': ['  '.join(digits(summary.axis))],
        'angle': [f'{angle} rad  {angle_degrees} deg'],
        'rotation vector': ['  '.join(digits(summary.rotation_vector)) + '  (rad)'],
        f'euler, {euler.name}': angles,
    }
    if translation:
        sections['translation'] = ['  '.join(digits(translation)) + '  (m)']
    rows = [
        [title * (not n), line]
        for title, lines in sections.items()
        for n, line in enumerate(lines)
    ]
    return table(rows, '<<')
