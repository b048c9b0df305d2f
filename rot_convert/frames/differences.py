"""Whether two sources give the same transform, and what would explain it if they do not."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..so3.arguments.forms import XYZW, Euler
from ..so3.conversions import euler_from_quaternion, quaternion_from_euler, quaternion_from_matrix
from ..so3.operations import compose, invert
from .entry import Entry
from .lines import OPTICAL
from .transform import Transform

MAX_RADIANS, MAX_METRES = math.radians(2.0), 0.02  # a drawing and a calibration differ that much


def is_same(a: Transform, b: Transform) -> bool:
    radians, metres = a.distance_to(b)
    return radians <= MAX_RADIANS and metres <= MAX_METRES


def explanation(entry: Entry, new: Transform, known: Transform) -> str:
    radians, metres = new.distance_to(known)
    found = []
    if radians > MAX_RADIANS:
        fitting = (
            why
            for why, each in _other_rotations(entry, new)
            if each.distance_to(known)[0] <= MAX_RADIANS
        )
        found += [next(fitting, '')]
    if metres > MAX_METRES:
        found += [next(_other_translations(new, known), '')]
    return (
        ' '.join(filter(None, found))
        or 'No usual mistake explains it, so measure or calibrate again.'
    )


def _other_rotations(entry: Entry, new: Transform) -> Iterator[tuple[str, Transform]]:
    q, optical = new.quaternion, quaternion_from_matrix(OPTICAL)
    candidates = [
        ('The rotations are inverses of each other, but the translations are not.', invert(q))
    ]
    for turn in optical, invert(optical):
        for frame, turned in (new.child, compose(q, turn)), (new.parent, compose(turn, q)):
            why = (
                f'The optical turn would explain it: one source has {frame} with z forward, and '
                'the other with x forward.'
            )
            candidates.append((why, turned))
    angles = (
        np.array(entry.rotation)
        if isinstance(entry.form, Euler) and not entry.form.degrees
        else euler_from_quaternion(q)
    )
    order = 'The order of the angles would explain it: '
    candidates += [
        (
            f'{order}roll and yaw are swapped. URDF has roll, pitch, yaw, and the positional '
            'arguments of static_transform_publisher are yaw, pitch, roll.',
            quaternion_from_euler(angles[::-1]),
        ),
        (
            f'{order}one source applies them about the moving axes.',
            quaternion_from_euler(angles, 'intrinsic xyz'),
        ),
        (
            'The unit of the angles would explain it: these are degrees.',
            quaternion_from_euler(angles, degrees=True),
        ),
        (
            'The unit of the angles would explain it: the other source has degrees.',
            quaternion_from_euler(np.degrees(angles)),
        ),
    ]
    if entry.form is XYZW:
        why = 'A wxyz/xyzw mix-up would explain it.'
        candidates += [(why, np.roll(entry.rotation, shift)) for shift in (1, -1)]
    return ((why, replace(new, quaternion=tuple(each))) for why, each in candidates)


def _other_translations(new: Transform, known: Transform) -> Iterator[str]:
    own, other = np.array(new.translation), np.array(known.translation)
    for unit, factor in ('millimetres', 1000.0), ('centimetres', 100.0), ('inches', 1 / 0.0254):
        for larger, smaller, which in (own, other, 'this'), (other, own, 'the other'):
            miss = np.linalg.norm(larger / factor - smaller)
            if miss < min(MAX_METRES, 0.1 * np.linalg.norm(smaller)):
                yield f'A unit would explain it: {which} translation is in {unit}.'
    if np.linalg.norm(np.array(new.inverse().translation) - other) <= MAX_METRES:
        yield 'The translation is that of the inverse.'
    elif np.linalg.norm(own + other) <= MAX_METRES:
        yield 'The translation has the opposite sign.'
