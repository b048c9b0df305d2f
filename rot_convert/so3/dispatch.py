"""Choosing the vectorised function for a formula, and for the shapes of its arguments."""

from __future__ import annotations

import os
from collections.abc import Callable
from functools import cache
from typing import Any

from numpy.typing import NDArray

from .arguments.forms import ACTIVE, PASSIVE, WXYZ, XYZW, Form, Operand
from .arguments.inputs import Values, as_array, refuse_poses
from .codegen.compiled import Compiled
from .formulas.backends import Backend, Numbers
from .vectorised import Given, Kernel, Vectorised

_Function = Vectorised if os.environ.get('ROT_CONVERT_NO_CODEGEN') == '1' else Compiled


@cache
def vectorise(kernel: Kernel, result: Operand, *operands: Operand) -> Callable[..., Any]:
    """Return a function of the operands' parts, and optionally `tolerance` and `repair_limit`."""
    return _Function(kernel, result, operands).entry()


@cache
def conversion(source: Form, target: Form) -> Callable[..., Any]:
    return vectorise(_convert, target, source)


def _convert(xp: Backend, target: Form, given: Given) -> Numbers:
    return target.from_form(*given, xp)


def rotation_argument(
    value: Values, scalar_first: bool, passive: bool
) -> tuple[Form, NDArray[Any]]:
    """Return the form that a rotation's shape implies, and the rotation as an array."""
    quaternion, matrix = WXYZ if scalar_first else XYZW, PASSIVE if passive else ACTIVE

    def numbers_of(item: Any) -> Any:
        numbers = quaternion.numbers_of(item)
        return matrix.numbers_of(item) if numbers is item else numbers

    array = as_array(value, 'rotation', (), numbers_of)
    if array.shape[-1:] == (4,):
        refuse_poses(array)
        return quaternion, array
    if array.shape[-2:] == (3, 3) or array.shape[-1:] == (9,):
        return matrix, matrix.array(array)
    raise ValueError(
        'a rotation must be a quaternion of shape (..., 4) or a matrix of shape (..., 3, 3), '
        f'got {array.shape}'
    )


def operation(
    kernel: Kernel, result: Operand | None, *operands: Operand | None
) -> Callable[[bool, bool], Callable[..., Any]]:
    """Return a function that gives the vectorised function for `scalar_first` and `passive`.

    An operand of None is a rotation, and a result of None has the form of the first one.
    """

    @cache
    def with_options(scalar_first: bool, passive: bool) -> Callable[..., Any]:
        quaternion = WXYZ if scalar_first else XYZW
        usual = [operand or quaternion for operand in operands]
        on_quaternions = _Function(kernel, result or quaternion, usual)

        def by_shape(*arguments: Any) -> Any:
            forms, values = [*usual], [*arguments]
            for n, operand in enumerate(operands):
                if operand is None:
                    forms[n], values[n] = rotation_argument(values[n], scalar_first, passive)
            if forms == usual:
                return on_quaternions.run(*values)
            return vectorise(kernel, result or forms[0], *forms)(*values)

        return on_quaternions.entry(by_shape)

    return with_options
