"""Words for what is wrong with one rotation: the figure, the likely cause and the fix.

Each function takes finite floats and returns a problem code and a message.
"""

from __future__ import annotations

import math

import numpy as np

from ..formulas.algebra import determinant, rescaled
from ..formulas.backends import Floats, Numbers
from ..validity import REPAIR_LIMIT, SMALLEST_NORM


def diagnose_quaternion(q: Numbers, error: float) -> tuple[str, str]:
    x, y, z, w = q
    norm, vector = math.hypot(*q), math.hypot(x, y, z)
    if norm <= SMALLEST_NORM:
        return 'zero', (
            'the quaternion is all zero, so it was probably never filled in; '
            'set it at its source (no rotation is x=y=z=0, w=1)'
        )
    if w == 1.0 and error > REPAIR_LIMIT and vector <= 1.0 + REPAIR_LIMIT:
        fitting = math.sqrt(max(0.0, 1.0 - vector * vector))
        cause = f'w was probably left at its default of 1; set w too ({fitting:.6g} would fit)'
    elif error <= REPAIR_LIMIT:
        cause = 'it was probably rounded or has drifted; keep more digits, or normalise it'
    elif w in (0.0, 1.0):
        cause = 'x, y, z may hold Euler angles, in radians or degrees; convert them instead'
    elif abs(vector - 1.0) < 1e-3:
        cause = 'x, y, z is a unit vector, so this may be an axis and an angle; convert it as one'
    else:
        cause = f'if it is a quaternion scaled by {norm:.6g}, normalise it at its source'
    return 'not_unit', f'the quaternion has norm {norm:.6g} instead of 1: {cause}'


def diagnose_matrix(m: Numbers, error: float) -> tuple[str, str]:
    if not any(m):
        return 'zero', (
            'the matrix is all zero, so it was probably never filled in; '
            'give nine values, row by row (no rotation is the identity)'
        )
    scaled = rescaled(m, Floats)
    volume = determinant(scaled)
    if volume < -1e-14:
        return 'reflection', (
            f'the matrix is a reflection, with determinant {determinant(m):.6g}: one axis is '
            'mirrored or two are swapped, as in a left-handed frame; negate the mirrored row or '
            'column, or swap the two back'
        )
    if volume <= 1e-14:
        cause = 'it is singular; look for a row or column that is missing or repeated'
    else:
        cause = _distortion(scaled, max(map(abs, m)) / max(map(abs, scaled)), error)
    return 'not_orthonormal', f'the matrix is not orthonormal (error {error:.3g}): {cause}'


def _distortion(m: Numbers, factor: float, error: float) -> str:
    """Name the scale or shear of factor * m, whose determinant is positive."""
    if error <= REPAIR_LIMIT:
        return 'it was probably rounded or has drifted; keep more digits, or orthonormalise it'
    from transforms3d.affines import decompose44  # only now, to keep our own import quick

    affine = np.eye(4)
    affine[:3, :3] = np.reshape(m, (3, 3))
    *_, zooms, shears = decompose44(affine)
    x, y, z = (float(zoom) * factor for zoom in zooms)
    shear = float(abs(shears).max())
    if shear > 0.02:
        return f'it is sheared by {shear:.3g}; look for a mistyped entry or a wrong sign'
    if max(x, y, z) <= 1.02 * min(x, y, z):
        return f'it is a rotation scaled by {y:.4g}; divide it by that'
    return f'its columns are scaled by {x:.4g}, {y:.4g} and {z:.4g}; divide each by its length'


def diagnose_axis(angle: float) -> tuple[str, str]:
    return 'zero', (
        f'the axis is zero but the angle is {angle:.6g}, so the axis was probably never filled '
        'in; give any non-zero vector along it, such as z=1'
    )


def degrees_hint(largest_angle: float) -> str:
    """Return a warning about an angle in radians that is more than a full turn, or ''."""
    if largest_angle <= 2.0 * math.pi + 0.02:  # 6.3 is a full turn, typed short
        return ''
    return (
        f'{largest_angle:.6g} rad is more than a full turn and looks like degrees; '
        'if it is, set the degrees option'
    )
