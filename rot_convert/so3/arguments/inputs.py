"""From whatever a user has in hand to an array of real numbers."""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable
from decimal import Decimal
from itertools import chain
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..validity import REPAIR_LIMIT, quoted
from .arrays import Shape

# Numbers in any nesting, or objects that name them: messages, and SciPy's Rotation.
Values = Any

_ALLOWS_RAGGED = np.lib.NumpyVersion(np.__version__) < '1.24.0'  # with no more than a warning
_DEEPEST = 32  # numpy's own limit on dimensions
_POSE_HINT = 'the rotation of a pose is pose[..., :3, :3]'


def as_array(
    value: Values, name: str, shape: Shape, numbers_of: Callable[[Any], Any] = lambda item: item
) -> NDArray[Any]:
    """Return real numbers whose last dimensions are `shape`, without copying an array.

    `numbers_of` gets each object that is neither a number nor a list.
    """
    array = value
    if type(value) is not np.ndarray or value.dtype.kind == 'O':
        nested = value if _is_plain(value) else _opened(value, numbers_of, _DEEPEST)
        try:
            if _ALLOWS_RAGGED and isinstance(nested, list | tuple):
                np.asarray(nested, dtype=np.complex128)
            array = np.asarray(nested)
            if array.dtype == object and all(isinstance(v, Real | Decimal) for v in array.flat):
                array = array.astype(np.float64)
        except (ValueError, TypeError, OverflowError):
            raise ValueError(
                f'{name} must be real numbers in rows of equal length, got {quoted(value)}'
            ) from None
    if array.dtype.kind not in 'fiu':
        inner = [f for f in ('orientation', 'rotation', 'quaternion', 'pose') if hasattr(value, f)]
        hint = f'; give its field {inner[0]}' if inner else ''
        raise ValueError(f'{name} must be real numbers, got {quoted(value)}{hint}')
    if shape and array.shape[-len(shape) :] != shape:
        if len(shape) == 2 and array.shape[-1:] == (math.prod(shape),):
            return array.reshape(*array.shape[:-1], *shape)
        sizes = ', '.join(map(str, shape))
        pose = shape == (3, 3) and array.shape[-2:] in ((4, 4), (3, 4))
        raise ValueError(
            f'{name} must have shape {shape}, or (..., {sizes}) for a batch, got {array.shape}'
            + f'; {_POSE_HINT}' * pose
        )
    return array


def _is_plain(value: Values) -> bool:
    """Say whether this is only lists of numbers or arrays, without a call for each."""
    level = [value]
    for _ in range(_DEEPEST):
        kinds = {*map(type, level)}
        if not kinds or not kinds <= {list, tuple}:
            arrays = value is not level[0] if level else True  # a lone array may hold objects
            return all(issubclass(k, Real) or (arrays and k is np.ndarray) for k in kinds)
        level = [*chain.from_iterable(level)]
    return True


def _opened(value: Values, numbers_of: Callable[[Any], Any], depth: int) -> Any:
    if isinstance(value, np.ndarray):
        if hasattr(value, 'mask') and value.dtype.kind in 'fiu':
            return value.astype(np.float64).filled(math.nan)  # type: ignore[attr-defined]
        if value.dtype.kind != 'O':
            return value
        value = value.tolist()
    if not isinstance(value, Real):
        value = numbers_of(value)
    if isinstance(value, list | tuple) and depth:
        return [_opened(item, numbers_of, depth - 1) for item in value]
    return value


def refuse_poses(array: NDArray[Any]) -> None:
    """Keep a 4x4 or 3x4 pose, or a stack of them, from passing for rows of quaternions."""
    if array.shape[-2:] not in ((4, 4), (3, 4)):
        return
    poses = array.reshape(-1, *array.shape[-2:])
    with np.errstate(all='ignore'):
        if array.shape[-2] == 4:  # written by rows or by columns
            poses = poses[abs(poses[:, 3, 3] - 1.0) < 1e-6].astype(np.float64)
            poses = np.concatenate([poses, poses.transpose(0, 2, 1)])
            poses = poses[abs(poses[:, 3, :3]).max(axis=1) < 1e-6, :3]
        poses = poses[abs(poses[:, 0, :3] ** 2.0 @ np.ones(3) - 1.0) <= REPAIR_LIMIT]
        turn, shift = poses[..., :3], abs(poses[..., 3]).max(axis=1)
        as_pose = abs(turn @ turn.transpose(0, 2, 1) - np.eye(3)).max(axis=(1, 2))
        as_quaternions = abs((poses**2.0).sum(axis=2) - 1.0).max(axis=1)
    likely = (as_pose <= REPAIR_LIMIT) & ((as_quaternions >= 0.1 * as_pose) | (shift <= 1e-12))
    if (shift[likely] > 1e-12).any():
        raise ValueError(f'this looks like a pose, not like rows of quaternions; {_POSE_HINT}')
    if likely.any():
        warnings.warn(
            f'this looks like a pose without a translation, but is read as rows of quaternions; '
            f'{_POSE_HINT}',
            stacklevel=6,
        )
