"""Operations along a series of rotations, which runs along the last leading axis."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .arguments.arrays import BLOCK, Array
from .arguments.forms import VECTOR, VECTOR_RADIANS, WXYZ, XYZW, Form, Operand
from .arguments.inputs import Values, as_array
from .dispatch import conversion, rotation_argument, vectorise
from .formulas.algebra import DEGREES_PER_RADIAN, conjugate, product
from .formulas.backends import Backend, Numbers
from .operations import slerp_formula
from .validity import InvalidRotation, quoted
from .vectorised import Given

_NUMBER = Operand('time', ())


def mean(
    rotations: Values,
    weights: Values = 1.0,
    *,
    scalar_first: bool = False,
    passive: bool = False,
) -> Array:
    """Return the mean of n quaternions (..., n, 4) or matrices (..., n, 3, 3), in the same form.

    It has the least sum of squared Frobenius distances to them, each times its weight (..., n).
    Where several rotations tie, as between two a half turn apart, it is one of those.

    Quaternions are x, y, z, w, or w, x, y, z with `scalar_first`. Matrices are active, or
    transposed with `passive`. Raises InvalidRotation for unusable values such as NaN, and
    ValueError for a wrong shape.
    """
    form, array = rotation_argument(rotations, scalar_first, passive)
    weights, leading = checked_weights(weights), array.shape[: -len(form.shape)]
    try:
        *outer, count = np.broadcast_shapes(leading, weights.shape) or (1,)
    except ValueError:
        raise ValueError(
            f'batches of shape {leading} and {weights.shape} do not broadcast together'
        ) from None
    if not count:
        raise ValueError('the mean needs at least one rotation, got none')
    heaviest = np.atleast_1d(weights).max(axis=-1, keepdims=True, initial=0)
    if not heaviest.all():
        raise ValueError('weights must not all be zero')
    weights = np.broadcast_to(weights, (*outer, count))
    series = np.broadcast_to(array, (*outer, count, *form.shape))
    # The mean is the dominant eigenvector of the sum of weight * q q^T.
    sums, step = np.zeros((*outer, 4, 4)), max(1, 4 * BLOCK // max(1, math.prod(outer)))
    for start in range(0, count, step):
        part = slice(start, start + step)
        try:
            q = conversion(form, XYZW)(series[_along(form, part)])
        except InvalidRotation:
            conversion(form, XYZW)(array)  # raises again, with the place in the whole batch
            raise
        sums += (q.swapaxes(-1, -2) * (weights[..., part] / heaviest)[..., None, :]) @ q
    return conversion(XYZW, form)(np.linalg.eigh(sums)[1][..., -1])


def checked_weights(weights: Values) -> NDArray[Any]:
    array = as_array(1.0 if weights is None else weights, 'weights', ())
    if array.size and not 0 <= array.min() <= array.max() < math.inf:
        raise ValueError('weights must be finite and not negative')
    return array


def make_continuous(quaternions: Values, *, scalar_first: bool = False) -> Array:
    """Return unit quaternions (..., n, 4), each with the sign nearest the one before it.

    The first has w >= 0.

    Quaternions are x, y, z, w, or w, x, y, z with `scalar_first`. Raises InvalidRotation for
    unusable values such as NaN, and ValueError for a wrong shape.
    """
    form = WXYZ if scalar_first else XYZW
    result = conversion(form, form)(quaternions)
    if result.ndim == 1 or not result.size:
        return result
    series = result.reshape(-1, *result.shape[-2:])
    together = max(1, BLOCK // series.shape[1])
    for first in range(0, len(series), together):
        for start in range(0, series.shape[1] - 1, BLOCK):
            block = series[first : first + together, start : start + BLOCK + 1]
            flipped = np.einsum('sni,sni->sn', block[:, 1:], block[:, :-1]) < 0.0
            block[:, 1:] *= np.cumprod(1.0 - 2.0 * flipped, axis=1)[..., None]
            block += 0.0  # turns -0.0 into 0.0
    return result


def resample(
    rotations: Values,
    times: Values,
    new_times: Values,
    *,
    scalar_first: bool = False,
    passive: bool = False,
) -> Array:
    """Return the rotations at `new_times`, by slerp in a series of n with rising `times` (n,).

    A time outside the series raises ValueError.

    A rotation is a quaternion (..., 4) or a matrix (..., 3, 3). Quaternions are x, y, z, w, or w,
    x, y, z with `scalar_first`. Matrices are active, or transposed with `passive`. Raises
    InvalidRotation for unusable values such as NaN, and ValueError for a wrong shape.
    """
    form, array, known = _timed(rotations, times, scalar_first, passive)
    new = as_array(new_times, 'new_times', ())
    if new.size and not known[0] <= new.min() <= new.max() <= known[-1]:
        raise ValueError(
            f'new_times must lie from {known[0]} to {known[-1]}, got {new.min()} to {new.max()}'
        )
    if known.dtype.kind == new.dtype.kind == 'i' or known.dtype.kind == new.dtype.kind == 'u':
        new = new.astype(known.dtype)  # whole nanoseconds keep every digit
    before = np.searchsorted(known[1:-1], new, side='right')
    fraction = (new - known[before]) / np.diff(known)[before]
    unit = conversion(form, XYZW)(array)
    ends = unit.take(before, -2), unit.take(before + 1, -2)
    result = vectorise(slerp_formula, XYZW, XYZW, XYZW, _NUMBER)(*ends, fraction)
    return result if form is XYZW else conversion(XYZW, form)(result)


def angular_velocity(
    rotations: Values,
    times: Values,
    frame: str = 'body',
    *,
    degrees: bool = False,
    scalar_first: bool = False,
    passive: bool = False,
) -> Array:
    """Return the steady rate (..., n - 1, 3) of the shortest turn in each interval of a series.

    It is in rad/s, in the 'body' or the 'world' frame.

    A rotation is a quaternion (..., 4) or a matrix (..., 3, 3). Quaternions are x, y, z, w, or w,
    x, y, z with `scalar_first`. Matrices are active, or transposed with `passive`. Angles are in
    radians, or in degrees with `degrees`. Raises InvalidRotation for unusable values such as NaN,
    and ValueError for a wrong shape.
    """
    if frame not in ('body', 'world'):
        raise ValueError(f"frame must be 'body' or 'world', got {quoted(frame)}")
    form, array, known = _timed(rotations, times, scalar_first, passive)
    unit = conversion(form, XYZW)(array)
    rate = vectorise(_in_body if frame == 'body' else _in_world, VECTOR, XYZW, XYZW, _NUMBER)
    rates = rate(unit[..., :-1, :], unit[..., 1:, :], np.diff(known))
    return rates * DEGREES_PER_RADIAN if degrees else rates


def _in_body(xp: Backend, _: Operand, a: Given, b: Given, interval: Given) -> Numbers:
    turn = VECTOR_RADIANS.from_quaternion(product(conjugate(a.values), b.values), xp)
    return [angle / interval.values[0] for angle in turn]


def _in_world(xp: Backend, _: Operand, a: Given, b: Given, interval: Given) -> Numbers:
    turn = VECTOR_RADIANS.from_quaternion(product(b.values, conjugate(a.values)), xp)
    return [angle / interval.values[0] for angle in turn]


def _timed(
    rotations: Values, times: Values, scalar_first: bool, passive: bool
) -> tuple[Form, NDArray[Any], NDArray[Any]]:
    form, array = rotation_argument(rotations, scalar_first, passive)
    known, count = as_array(times, 'times', ()), array.shape[: -len(form.shape)][-1:]
    if known.shape != count or known.size < 2:
        raise ValueError(
            'a series needs two or more rotations and one time for each, '
            f'got the shapes {array.shape} and {known.shape}'
        )
    known = known.astype({'f': np.float64, 'i': np.int64, 'u': np.uint64}[known.dtype.kind])
    rising = known[1:] > known[:-1]
    if not (rising.all() and np.isfinite(known[[0, -1]]).all()):
        raise ValueError(f'times must be finite and rising; see index {rising.argmin() + 1}')
    return form, array, known


def _along(form: Form, part: slice) -> Any:
    return (..., part, *[slice(None)] * len(form.shape))
