"""Blocks of samples as CSV, in the node's output forms."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..failure import Failure
from ..health.corrections import parse_correction
from ..health.samples import Samples
from ..health.settings import Settings
from ..so3.arguments.arrays import Array
from ..so3.arguments.forms import XYZW, Euler, Form, Quaternion
from ..so3.arguments.validation import convert_rows, validate
from ..so3.conversions import matrix_from_quaternion
from ..so3.series import make_continuous
from ..so3.validity import INVALID, STATUS_NAMES, TOLERANCE, VALID
from .rows import Rows, csv_line, seconds_text

_POSITION, _QUATERNION = ('x', 'y', 'z'), ('qx', 'qy', 'qz', 'qw')
_HEADINGS = {
    'matrix': tuple(f'r{row}{column}' for row in '123' for column in '123'),
    'axis_angle': ('axis_x', 'axis_y', 'axis_z', 'angle'),
    'quaternion': _QUATERNION,
    'euler': ('roll', 'pitch', 'yaw'),
    'rotation_vector': ('rx', 'ry', 'rz'),
}
OUTPUTS = [*_HEADINGS, 'validity', 'pose', 'corrected', 'twist']


class Converter:
    def __init__(
        self, outputs: Sequence[str], forms: Mapping[str, Form], settings: Settings
    ) -> None:
        self._outputs, self._forms = outputs, forms
        self._limits = settings.tolerance, settings.repair_limit
        self._correction = parse_correction(settings.correction)
        self._last: Array | None = None  # the quaternion before this block
        self.counts: Counter[str] = Counter()

    def text(self, rows: Rows) -> str:
        """Return the lines for a block, after the headings if it is the first."""
        samples, correction = rows.samples, self._correction
        samples.rotation = correction.undo_yaw_in_z(samples.form, samples.rotation)
        unit, statuses = convert_rows(samples.form, XYZW, samples.rotation, *self._limits)
        statuses[[*rows.problems]] = INVALID
        bad = statuses == INVALID
        unit[bad] = XYZW.identity
        corrected = np.transpose(
            correction.quaternion(unit.T, isinstance(samples.form, Quaternion))
        )
        columns = self._columns(rows, corrected, bad)
        headings = '' if self.counts else self._headings(rows, [*columns])
        texts = [[*map(repr, (values + 0.0).tolist())] for values in columns.values()]
        for column, values in zip(texts, columns.values(), strict=True):
            for row in np.flatnonzero(np.isnan(values)).tolist():
                column[row] = ''
        verdicts = self._verdicts(rows, statuses)
        self.counts.update(
            {name: int((statuses == n).sum()) for n, name in enumerate(STATUS_NAMES)}
        )
        cells = [rows.leads, *texts, verdicts]
        if rows.stamps_first:
            stamps = np.where(
                samples.stamp, samples.stamp + correction.added_time, samples.arrival
            )
            cells.insert(0, [*map(seconds_text, stamps.tolist())])
        return headings + '\n'.join(map(','.join, zip(*cells, strict=True))) + '\n'

    def _columns(self, rows: Rows, corrected: Array, bad: NDArray[Any]) -> dict[str, Array]:
        correction, samples = self._correction, rows.samples
        columns: dict[str, Array] = {}
        for output in self._outputs:
            if output == 'pose' or (output == 'corrected' and samples.position is not None):
                position = (
                    np.zeros((len(bad), 3)) if samples.position is None else samples.position
                )
                moved = np.where(bad, np.nan, correction.position(position.T))
                columns |= dict(zip(_POSITION, moved, strict=True))
            if output in ('quaternion', 'pose', 'corrected') and 'qw' not in columns:
                columns |= dict(zip(_QUATERNION, self._continuous(corrected, bad).T, strict=True))
            elif output in _HEADINGS and output != 'quaternion':
                form, names = self._forms[output], _HEADINGS[output]
                if isinstance(form, Euler) and form.sequence.name != 'rpy':
                    names = tuple(
                        f'euler{n}_{axis}' for n, axis in enumerate(form.sequence.axes, 1)
                    )
                values = convert_rows(XYZW, form, corrected, TOLERANCE, TOLERANCE)[0]
                values[bad] = np.nan
                columns |= dict(zip(names, values.T, strict=True))
            sensors = (
                ('gyro', samples.gyro, correction.gyro),
                ('accel', samples.acceleration, correction.acceleration),
            )
            for name, vectors, move in sensors if output == 'corrected' else ():
                if vectors is not None:
                    columns |= {
                        f'{name}_{a}': np.asarray(v)
                        for a, v in zip('xyz', move(vectors.T), strict=True)
                    }
            if output == 'twist':
                columns |= self._twist(samples, corrected)
        if correction.added_time and not rows.stamps_first:
            columns['corrected_time'] = (samples.stamp + correction.added_time) / 1e9
        return columns

    def _twist(self, samples: Samples, corrected: Array) -> dict[str, Array]:
        if samples.linear is None or samples.angular is None:
            raise Failure(f'--outputs twist is for an Odometry, and {samples.name} has no twist')
        maps = self._correction.twist_maps(matrix_from_quaternion(corrected))
        parts = zip(('linear', 'angular'), maps, (samples.linear, samples.angular), strict=True)
        return {
            f'{name}_{axis}': column
            for name, matrices, vectors in parts
            for axis, column in zip('xyz', (matrices @ vectors[..., None])[..., 0].T, strict=True)
        }

    def _continuous(self, corrected: Array, bad: NDArray[Any]) -> Array:
        result = np.full_like(corrected, np.nan)
        if not bad.all():
            series = make_continuous(corrected[~bad])
            result[~bad] = series * (
                -1.0 if self._last is not None and self._last @ series[0] < 0 else 1.0
            )
            self._last = result[~bad][-1]
        return result

    def _verdicts(self, rows: Rows, statuses: NDArray[Any]) -> list[str]:
        detailed = 'validity' in self._outputs
        verdicts = ['valid,'] * len(statuses)
        for row in (
            range(len(statuses)) if detailed else np.flatnonzero(statuses != VALID).tolist()
        ):
            if row in rows.problems:
                cells = [STATUS_NAMES[INVALID], rows.problems[row], '', '']
            else:
                v = validate(rows.samples.form, rows.samples.rotation[row].tolist(), *self._limits)
                cells = [STATUS_NAMES[v.status], v.problem, repr(v.error), v.message]
            verdicts[row] = csv_line(cells[: 4 if detailed else 2])
        return verdicts

    def _headings(self, rows: Rows, names: list[str]) -> str:
        names += ['status', 'problem', *['error', 'message'] * ('validity' in self._outputs)]
        own: list[str] = []
        for heading in rows.headings:  # one of the source's own makes way for ours
            while heading.lower() in names or (heading and heading in own):
                heading = f'source_{heading}'
            own.append(heading)
        return csv_line(own + names) + '\n'
