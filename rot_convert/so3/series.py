"""Operations along a series of rotations, which runs along the last leading axis."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from .algebra import canonical
from .arrays import BLOCK, Array, as_array
from .backends import Columns
from .engine import batch_of, convert, measured_blocks
from .forms import WXYZ, XYZW, Operand
from .operations import rotation_argument
from .validity import REPAIR_LIMIT, TOLERANCE

_WEIGHTS = Operand('weights', ())


def mean(
    rotations: ArrayLike,
    weights: ArrayLike = 1.0,
    *,
    scalar_first: bool = False,
    passive: bool = False,
) -> Array:
    """Return the mean of n quaternions (..., n, 4) or matrices (..., n, 3, 3), in the same form.

    It has the least sum of squared Frobenius distances to them, each times its weight (..., n).
    Where several rotations tie, as between two a half turn apart, it is one of those.
    """
    form, array = rotation_argument(rotations, scalar_first, passive)
    weights = as_array(1.0 if weights is None else weights, 'weights', ())
    batch = batch_of([(form, array), (_WEIGHTS, weights)])
    *outer, count = batch.shape or (1,)
    if not count:
        raise ValueError('the mean needs at least one rotation, got none')
    if weights.size and not 0 <= weights.min() <= weights.max() < math.inf:
        raise ValueError('weights must be finite and not negative')
    heaviest = np.broadcast_to(weights, (*outer, count)).max(axis=-1).reshape(-1)
    if not heaviest.all():
        raise ValueError('weights must not all be zero')
    # The mean is the dominant eigenvector of the sum of weight * q q^T.
    means, unfinished = np.empty((len(heaviest), 4)), np.zeros((4, 4))
    with np.errstate(all='ignore'):
        for rows, measured in measured_blocks(batch, [form, _WEIGHTS], TOLERANCE, REPAIR_LIMIT):
            series = np.r_[rows] // count
            q = np.array(canonical(form.to_quaternion(*measured[0], Columns), Columns))
            terms = q[:, None] * (q * (measured[1][0][0] / heaviest[series]))
            starts = np.flatnonzero(np.diff(series, prepend=-1))
            sums = np.add.reduceat(terms, starts, axis=2).T
            sums[0] += unfinished
            unfinished = sums[-1] * (rows.stop % count != 0)
            means[series[starts]] = np.linalg.eigh(sums)[1][..., -1]
    return convert(XYZW, form, means.reshape(*outer, 4), TOLERANCE, REPAIR_LIMIT)


def make_continuous(quaternions: ArrayLike, *, scalar_first: bool = False) -> Array:
    """Return unit quaternions (..., n, 4), each with the sign nearest the one before it.

    The first has w >= 0.
    """
    form = WXYZ if scalar_first else XYZW
    result = convert(form, form, quaternions, TOLERANCE, REPAIR_LIMIT)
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
