"""A table as a stream of samples, or of blocks of them."""

from __future__ import annotations

import math
import re
import shlex
from collections.abc import Callable, Iterator
from functools import cached_property, partial
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from ...failure import Failure
from ...health.names import Selection
from ...health.samples import Samples, Source
from ...so3.arguments.arrays import Array
from ...so3.arguments.forms import XYZW, Euler, Form, Matrix, Quaternion, euler_form
from ..rows import Batch, Rows, csv_line
from .blocks import Block, TableFile
from .clock import NANOSECONDS, Clock, find_clock, seconds_of
from .columns import (
    KITTI,
    ORDER,
    TUM,
    UNIT_OF_ANGLES,
    Choices,
    Columns,
    Vector,
    find_columns,
    listing,
    span,
)
from .evidence import quaternion_columns, seconds_per_row, step_of, unit_of_time

MAX_TIME = 4.5e18  # nanoseconds, so that any difference of two fits an integer
_FULL_TURN = 2.0 * math.pi + 0.02  # rad, with room for a rounded 6.3
_SAMPLED = 4  # blocks
_MAX_REPORTED = 5  # lines that cannot be read


class Table:
    """Reads what it can. `damage` says what it could not, and `read_as` which columns it took."""

    is_table, notes = True, ()

    def __init__(
        self, path: Path, selection: Selection, choices: Choices, command: str = 'check'
    ) -> None:
        self._file, self.paths, self._command = TableFile(path), [path], command
        dialect = self._file.dialect
        self.headings, kind = dialect.headings, 'table'
        if not dialect.headings:
            self.headings, kind = self._without_headings(choices)
        try:
            found, others = find_columns(self.headings, choices)
        except Failure as failure:
            raise Failure(f'{path.name}: {failure}') from None
        if len(found) == 1:
            found[0].name = path.name
        self.topics = [each.name for each in found]
        self._found = [each for each in found if selection.has_stream(each.name)]
        self._clock = find_clock(self.headings, dialect, self._first_rows(), choices)
        if kind == 'TUM' and not (self._clock.known or choices.time or choices.time_unit):
            self._clock = Clock(0, 's')
        with np.errstate(all='ignore'):
            for each in self._found:
                self._settle(each, choices)
        self.timed, self._kind = self._clock.known, kind
        self.left_out = dict.fromkeys(others, 'another form of rotation was read; see --read')
        self._broken: list[str] = []
        self._broken_count = 0

    @property
    def damage(self) -> list[str]:
        more = self._broken_count - len(self._broken)
        return self._broken + [f'{more} more lines cannot be read'] * bool(more)

    @property
    def read_as(self) -> list[str]:
        return [self._description(each) for each in self._found]

    def batches(self, progress: Callable[[float], None]) -> Iterator[Batch]:
        """Without times, a row's line stands for that many seconds."""
        latest = -(2**63)
        for block, times in self._blocks(progress):
            usable = abs(times) < MAX_TIME
            blank = np.all([_blank(block, each) for each in self._found], axis=0)
            for row in np.flatnonzero(~usable & ~blank).tolist():
                if row not in block.broken:
                    self._report(f'line {block.lines[row]} has no time')
            usable[[*block.broken]] = False
            stamps = np.where(usable, times, 0.0).astype(np.int64)
            arrivals = np.maximum.accumulate(
                np.where(usable & ~blank, stamps, latest).clip(latest)
            )
            latest = int(arrivals[-1])
            streams = []
            for each in self._found:
                samples = self._samples(block, each, times)
                samples.arrival = arrivals
                streams.append(samples.take(usable & ~_blank(block, each)))
            yield Batch(streams, [])

    def rows(self, progress: Callable[[float], None]) -> Iterator[Rows]:
        """Yield the one rotation of each row, after the row's own cells."""
        if len(self._found) != 1:
            raise Failure(f'name one of the rotations with --topic: {", ".join(self.topics)}')
        (each,), dialect = self._found, self._file.dialect
        if not each.rotation:
            raise Failure(
                f'{self.paths[0].name} has nothing to convert: '
                f'{each.remark or "no heading names a rotation"}'
            )
        for block, times in self._blocks(progress):
            leads = block.plain or [csv_line(map(dialect.plain, cells)) for cells in block.cells]
            if self._clock.rate:
                leads = [
                    f'{time / 1e9!r},{lead}'
                    for time, lead in zip(times.tolist(), leads, strict=True)
                ]
            problems = dict.fromkeys(
                np.flatnonzero(_absent(block, each)).tolist(), 'no_orientation'
            )
            problems |= dict.fromkeys(np.flatnonzero(_blank(block, each)).tolist(), 'empty')
            headings = ['time', *self.headings] if self._clock.rate else self.headings
            problems |= dict.fromkeys(block.broken, 'unreadable')
            samples = self._samples(block, each, times)
            samples.gyro = samples.gyro if each.gyro else None
            samples.acceleration = samples.acceleration if each.accel else None
            yield Rows(headings, leads, samples, problems)

    @cached_property
    def _sample(self) -> Array:
        """The numbers of the first blocks, for the questions that the rows can settle."""
        dialect = self._file.dialect

        def number(cell: str) -> float:
            try:
                return dialect.number(cell)
            except ValueError:
                return math.nan

        blocks = self._file.blocks(dict.fromkeys(range(dialect.width), number), lambda _: None)
        return np.vstack(
            [np.empty((0, dialect.width)), *(b.values for b in islice(blocks, _SAMPLED))]
        )

    def _settle(self, each: Columns, choices: Choices) -> None:
        """Settle by the rows what the headings leave open, or raise every question at once."""
        name = self.paths[0].name
        if each.doubt and not np.isfinite(self._sample[:, each.rotation]).any():
            each.remark = f'the columns {span(self.headings, each.rotation)} are empty'
            each.rotation, each.doubt, each.form = [], None, XYZW
        if not each.rotation and not (each.gyro or each.accel):
            what = each.remark or 'no heading names a quaternion, a matrix or Euler angles'
            raise Failure(f'{name}: {what}; {listing(self.headings)}. {self._how_to_name()}')
        if not each.rotation and not self._clock.known:
            what = each.remark or 'there is no orientation'
            raise Failure(f'{name}: {what}. The sensors alone need a time, but {self._clock.why}')
        if each.doubt is UNIT_OF_ANGLES and len(each.rotation) == 1:
            degrees = bool(np.nanmax(abs(self._sample[:, each.rotation])) > _FULL_TURN)
            each.form, each.doubt = euler_form('rpy', degrees), None
            each.remark = (
                f'the yaw is taken as {"degrees" if degrees else "radians"}, by its range'
            )
        if each.gyro and each.rotation and (each.doubt is UNIT_OF_ANGLES or not self._clock.known):
            self._settle_by_gyro(each, choices)
        if each.doubt:
            names = [self.headings[column] for column in each.rotation]
            pairs = zip(names, each.rotation, strict=True)
            fields = ','.join(n if re.fullmatch(r'[\w./]+', n) else str(c + 1) for n, c in pairs)
            raise Failure(
                f'{name}: in the columns {", ".join(names)}, {each.doubt.question} '
                + self._commands([f'{fields} {answer}' for answer in each.doubt.answers])
            )

    def _settle_by_gyro(self, each: Columns, choices: Choices) -> None:
        values, clock, forms = self._sample, self._clock, [each.form]
        if each.doubt is UNIT_OF_ANGLES and isinstance(each.form, Euler):
            forms = [euler_form(each.form.sequence.name, degrees) for degrees in (True, False)]
        assert each.gyro
        gyro = values[:, each.gyro.columns] * each.gyro.scale
        # Angles in degrees, read as radians, leap about. So only degrees can be proved.
        by_gyro = seconds_per_row(forms[0], each.rotations(values), gyro)
        if len(forms) > 1:
            if not (by_gyro and np.nanmax(abs(values[:, each.rotation])) > _FULL_TURN):
                return
            each.form, each.doubt, each.remark = (
                forms[0],
                None,
                'the gyro shows that the angles are in degrees',
            )
        if clock.known or choices.time_unit or not by_gyro:
            return
        used = {*each.rotation, *each.position, *each.gyro.columns}
        columns = [n for n in range(values.shape[1]) if n not in used]
        for column in columns if clock.in_doubt is None else [clock.in_doubt]:
            if unit := unit_of_time(values[:, column], by_gyro):
                self._clock = Clock(column, unit, why='the gyro shows that unit of time')
                return

    def _commands(self, readings: list[str], more: str = '') -> str:
        """Return a whole command for each reading, with any question about time."""
        clock = getattr(self, '_clock', None)
        ending = ''
        if clock and clock.in_doubt is not None:
            ending = (
                f' The unit of {self.headings[clock.in_doubt]} is in doubt too: add --time-unit '
                's, ms, us or ns.'
            )
        start = f'rot_convert {self._command} {shlex.quote(str(self.paths[0]))}'
        return (
            'Run ' + ', or '.join(f'{start} --read "{each}"{more}' for each in readings) + ending
        )

    def _how_to_name(self) -> str:
        """Suggest only columns whose rows are quaternions."""
        with np.errstate(all='ignore'):
            firsts = [*quaternion_columns(self._sample)]
        if len(firsts) != 1:
            return (
                'Name the columns by heading or place with --read "COLUMNS FORM"; --help has '
                'the forms'
            )
        rises = not self._file.dialect.headings and firsts[0] and step_of(self._sample[:, 0])
        places = f'{firsts[0] + 1}-{firsts[0] + 4}'
        commands = self._commands(
            [f'{places} {answer}' for answer in ORDER.answers], ' --time 1' if rises else ''
        )
        return f'The columns {places} hold a quaternion; {ORDER.question} {commands}'

    def _first_rows(self) -> list[list[str]]:
        """Return the cells of the first rows: of those that hold a rotation, if any does."""
        dialect = self._file.dialect
        rows = map(dialect.cells, self._file.head[dialect.first_line :])
        whole = [cells for cells in rows if len(cells) >= dialect.width]
        return [
            row for row in whole if any(row[n] for f in self._found for n in f.rotation[:1])
        ] or whole

    def _blocks(self, progress: Callable[[float], None]) -> Iterator[tuple[Block, Array]]:
        clock, count = self._clock, 0
        used = {clock.column, clock.fraction}
        for each in self._found:
            vectors = (vector.columns for vector in (each.gyro, each.accel) if vector)
            used.update(each.rotation, each.position, [each.mark], *vectors)
        readers = {
            n: seconds_of if clock.is_text and n == clock.column else self._file.dialect.number
            for n in sorted(n for n in used if n is not None)
        }
        for block in self._file.blocks(readers, progress):
            for why in block.broken.values():
                self._report(why)
            if clock.column is None:
                rows = np.arange(count, count := count + len(block.lines))
                times = rows * 1e9 / clock.rate if clock.rate else np.array(block.lines) * 1e9
            else:
                with np.errstate(all='ignore'):
                    times = block.values[:, clock.column] * NANOSECONDS[clock.unit]
                    times += 0.0 if clock.fraction is None else block.values[:, clock.fraction]
            yield block, times

    def _samples(self, block: Block, each: Columns, times: Array) -> Samples:
        stamps = np.where(abs(times) < MAX_TIME, times, 0.0).astype(np.int64)
        stamps[stamps == 0] = 1  # zero would mean that there is no stamp
        is_imu = bool(each.gyro or each.accel)
        source = Source(each.name, self._kind, uneven=not is_imu)
        rotation = each.rotations(block.values)
        samples = Samples(source, each.form, stamps, stamps * self.timed, rotation)
        samples.position = block.values[:, each.position] if each.position else None
        samples.absent = _absent(block, each)
        if is_imu:
            samples.gyro, samples.acceleration = (
                _in_si(block, each.gyro),
                _in_si(block, each.accel),
            )
        return samples

    def _report(self, why: str) -> None:
        self._broken_count += 1
        if len(self._broken) < _MAX_REPORTED:
            self._broken.append(why)

    def _without_headings(self, choices: Choices) -> tuple[list[str], str]:
        dialect = self._file.dialect
        if choices.read or (choices.gyro and choices.accel):
            return [f'column{n + 1}' for n in range(dialect.width)], 'table'
        # With commas, eight columns are as likely to be EuRoC's, in which w comes first.
        if dialect.width == len(TUM) and dialect.delimiter in ('', '\t'):
            return TUM, 'TUM'
        if dialect.width == len(KITTI) and dialect.delimiter in ('', '\t'):
            return KITTI, 'KITTI'
        raise Failure(
            f'{self.paths[0].name} has {dialect.width} columns and no headings, and is not TUM or '
            f'KITTI, which have 8 or 12 between spaces. {self._how_to_name()}'
        )

    def _description(self, each: Columns) -> str:
        names = partial(span, self.headings)
        parts, clock = ['no orientation'], self._clock
        if each.rotation:
            title = (
                'a yaw alone, with no roll or pitch,'
                if len(each.rotation) == 1
                else _title(each.form)
            )
            parts = [f'{title} from {names(each.rotation)}']
        parts += filter(None, [each.remark])
        if clock.column is not None:
            unit = f' ({clock.unit})' * (not clock.is_text)
            parts.append(f'time from {names([clock.column]).removesuffix(unit)}{unit}')
        parts += [f'time at {clock.rate:g} Hz'] * bool(clock.rate) + [clock.why] * bool(clock.why)
        for name, vector in ('gyro', each.gyro), ('accelerometer', each.accel):
            if vector:
                unit = f' ({vector.unit})'
                parts.append(f'{name} from {names(vector.columns).replace(unit, "")}{unit}')
        kind = f'a {self._kind} trajectory: ' * (self._kind != 'table')
        return f'read as: {kind}{"; ".join(parts)}'


def _title(form: Form) -> str:
    if isinstance(form, Quaternion):
        return f'quaternion {" ".join(form.fields)}'
    if isinstance(form, Matrix):
        return f'matrix, {"passive" if form.passive else "active"}, row by row,'
    sequence = f', {form.sequence.name}' if isinstance(form, Euler) else ''
    unit = f', {"degrees" if form.degrees else "radians"}' if hasattr(form, 'degrees') else ''
    return f'{form.name}{sequence}{unit},'


def _in_si(block: Block, vector: Vector | None) -> Array:
    if not vector:
        return np.full((len(block.values), 3), np.nan)
    return block.values[:, vector.columns] * vector.scale


def _blank(block: Block, each: Columns) -> Any:
    """Say which rows have nothing of a rotation, as where topics share a table."""
    return np.broadcast_to(block.empty, block.values.shape)[
        :, each.rotation or (each.gyro or each.accel or Vector([])).columns
    ].all(axis=1)


def _absent(block: Block, each: Columns) -> Any:
    return block.values[:, each.mark or 0] == (-1.0 if each.mark is not None else np.nan)
