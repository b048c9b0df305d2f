"""The rotation that best turns some vectors onto others."""

from __future__ import annotations

import math

import numpy as np

from .arguments.arrays import Array
from .arguments.forms import Operand
from .arguments.inputs import Values
from .conversions import quaternion_from_matrix
from .operations import quaternion_between_vectors
from .series import checked_weights
from .validity import InvalidRotation, refusal

_PARALLEL = 1e-14  # a second singular value this much smaller than the first is rounding
_U, _V = Operand('u', (3,)), Operand('v', (3,))


def align_vectors(
    u: Values, v: Values, weights: Values = None, *, scalar_first: bool = False
) -> Array:
    """Return the quaternion (..., 4) that best turns n vectors u (..., n, 3) onto v.

    It has the least sum of `weight * |R u - v|^2`, so a longer vector counts for more. Parallel
    vectors leave the turn about them open, and get the shortest rotation that fits.

    Quaternions are x, y, z, w, or w, x, y, z with `scalar_first`. Raises InvalidRotation for
    unusable values such as NaN, and ValueError for a wrong shape.
    """
    start, end = np.atleast_2d(_U.array(u), _V.array(v))
    weight = checked_weights(weights)[..., None]
    try:
        start, end, weight = np.broadcast_arrays(start, end, weight)
    except ValueError:
        raise ValueError(
            f'u {start.shape}, v {end.shape} and the weights do not broadcast together'
        ) from None
    if not start.shape[-2]:
        raise ValueError('align_vectors needs at least one pair of vectors, got none')
    start, end = _scaled(start), _scaled(end)
    weighted = end if weights is None else _scaled(weight) * end
    left, sizes, right = np.linalg.svd(weighted.swapaxes(-1, -2) @ start)
    if not sizes[..., 0].all():
        message = 'the vectors or their weights are zero or cancel, so no rotation fits best'
        raise InvalidRotation(refusal('zero', message))
    left[..., 2] *= np.sign(np.linalg.det(left @ right))[..., None]
    best = quaternion_from_matrix(left @ right, scalar_first=scalar_first)
    parallel = sizes[..., 1] <= _PARALLEL * sizes[..., 0]
    if parallel.any():
        pair = right[..., 0, :], left[..., 0]
        shortest = quaternion_between_vectors(*pair, scalar_first=scalar_first)
        best = np.where(parallel[..., None], shortest, best)
    return best


def _scaled(vectors: Array) -> Array:
    """Bring each set near 1, so that its products stay in the range of a float."""
    vectors = vectors.astype(np.float64, copy=False)
    largest = abs(vectors).max(axis=(-1, -2), keepdims=True)
    if not (largest < math.inf).all():
        message = 'NaN or infinity in the vectors: look for a division by zero at their source'
        raise InvalidRotation(refusal('not_finite', message))
    return np.ldexp(vectors, -np.frexp(largest)[1])
