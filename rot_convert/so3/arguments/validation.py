"""The verdict on one rotation, or on each member of a batch."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from ..formulas.backends import Columns, Floats, Numbers
from ..validity import (
    INVALID,
    REPAIR_LIMIT,
    REPAIRED,
    TOLERANCE,
    VALID,
    InvalidRotation,
    Validity,
    refusal,
    require_limits,
    status_of,
)
from .arrays import Array, Batch, Results, Shape
from .forms import Form, Operand


def validate(form: Operand, values: Numbers, tolerance: float, repair_limit: float) -> Validity:
    """Return the verdict on the floats of one rotation."""
    if not all(map(math.isfinite, values)):
        shown = ', '.join(f'{value:.6g}' for value in values)
        return refusal(
            'not_finite',
            f'NaN or infinity in the {form.name} ({shown}): look for a division by zero or a '
            'value that was never set at its source',
        )
    error, proper = form.measure(values, Floats)
    status = status_of(error, proper, tolerance, repair_limit)
    if status == VALID:
        return Validity(VALID, '', abs(error), form.hint(values))
    problem, message = form.diagnose(values, error)
    if status == REPAIRED:
        message += ' (the nearest rotation was used)'
    return Validity(status, problem, error, message)


def check(form: Form, value: Any, tolerance: float, repair_limit: float) -> Validity:
    """Return the verdict on one rotation or a batch."""
    if tolerance is not TOLERANCE or repair_limit is not REPAIR_LIMIT:
        require_limits(tolerance, repair_limit)
    if len(form.parts) == 1 and (floats := form.plain(value)):
        return validate(form, floats, tolerance, repair_limit)
    values = value if len(form.parts) > 1 else [value]
    batch = Batch([p.array(v) for p, v in zip(form.parts, values, strict=True)], form.shapes)
    if not batch.shape:
        return validate(form, batch.floats(), tolerance, repair_limit)
    statuses, errors = np.empty(batch.size, np.uint8), np.empty(batch.size)
    worst = Validity(VALID, '', 0.0, '')
    with np.errstate(all='ignore'):
        for rows in batch.blocks():
            columns: list[Any] = [*np.broadcast_arrays(*batch.columns(rows))]
            error, statuses[rows] = _grade(form, columns, tolerance, repair_limit)
            errors[rows] = np.where(error >= 0.0, abs(error), math.inf)
            row = int(statuses[rows].argmax())
            if statuses[rows][row] > worst.status:
                validity = validate(form, _row(columns, row), tolerance, repair_limit)
                worst = _located(validity, batch.index(rows.start + row))
    return replace(worst, status=statuses.reshape(batch.shape), error=errors.reshape(batch.shape))


def convert_rows(
    source: Form, target: Form, table: Array, tolerance: float, repair_limit: float
) -> tuple[Array, NDArray[np.uint8]]:
    """Convert a table with a rotation in each row, to values and statuses. Bad rows become NaN."""
    batch = Batch([table], ((source.size,),))
    results, statuses = Results(batch, [(target.size,)]), np.empty(batch.size, np.uint8)
    with np.errstate(all='ignore'):
        for rows in batch.blocks():
            columns = batch.columns(rows)
            error, statuses[rows] = _grade(source, columns, tolerance, repair_limit)
            bad = statuses[rows] == INVALID
            for column, harmless in zip([*columns, error], [*source.identity, 0.0], strict=True):
                column[bad] = harmless
            results.store(rows, target.from_form(source, columns, error, Columns))
            results.tables[0][rows][bad] = math.nan
    return results.tables[0], statuses


def unit_quaternions(
    form: Form, table: Array, tolerance: float, repair_limit: float
) -> tuple[Array, Array, NDArray[Any]]:
    """Return each row's quaternion with the sign that it was given, its error and its status.

    The quaternion of an invalid row is NaN.
    """
    columns: Any = np.array(table.T, np.float64, order='C')
    with np.errstate(all='ignore'):
        error, status = _grade(form, [*columns], tolerance, repair_limit)
        bad = status == INVALID
        columns[:, bad] = np.array(form.identity)[:, None]
        usable_error: Any = np.where(bad, 0.0, error)
        q: Any = np.array(form.to_quaternion([*columns], usable_error, Columns), np.float64)
        x, y, z, w = q
        q /= np.sqrt(x * x + y * y + z * z + w * w)
    q[:, bad] = math.nan
    return q.T.copy(), np.where(error >= 0.0, abs(error), math.inf), status


def refuse(
    operand: Operand,
    values: Numbers,
    usable: Any,
    batch: Batch,
    start: int,
    tolerance: float,
    repair_limit: float,
) -> NoReturn:
    """Raise InvalidRotation for one value, or for the first bad member of a block."""
    if not batch.shape:
        raise InvalidRotation(validate(operand, values, tolerance, repair_limit))
    row = int(np.argmin(usable))
    validity = validate(operand, _row(values, row), tolerance, repair_limit)
    index = batch.index(start + row)
    raise InvalidRotation(_located(validity, index), index)


def _grade(
    form: Form, columns: Numbers, tolerance: float, repair_limit: float
) -> tuple[Any, NDArray[Any]]:
    """Return the errors and statuses of a block."""
    error, proper = form.measure(columns, Columns)
    status = np.where(proper & (error <= repair_limit), REPAIRED, INVALID)
    status[proper & (error <= tolerance)] = VALID
    return error, status


def _row(columns: Sequence[Any], row: int) -> list[float]:
    return [float(np.ravel(column)[row]) for column in columns]


def _located(validity: Validity, index: Shape) -> Validity:
    where = index[0] if len(index) == 1 else index
    return replace(validity, message=f'at index {where}: {validity.message}')
