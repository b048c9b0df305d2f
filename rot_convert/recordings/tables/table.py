"""A table as a stream of samples, or of blocks of them."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ...failure import Failure
from ...health.names import Selection
from ...health.sample import NO_ORIENTATION, Sample, Source, Witnesses
from ...so3.arguments.arrays import Array
from ...so3.arguments.forms import Euler, Form, Quaternion
from ..rows import Rows, csv_line
from .blocks import Block, TableFile
from .clock import NANOSECONDS, Clock, find_clock, seconds_of
from .columns import KITTI, TUM, Choices, Columns, Vector, find_columns, span

_MAX_REPORTED = 5  # lines that cannot be read


class Table:
    """Reads what can be read. `damage` says what could not, and `notes` which columns it took."""

    is_table = True

    def __init__(self, path: Path, selection: Selection, choices: Choices) -> None:
        self._file, self.paths = TableFile(path), [path]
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
        self.timed, self._kind = self._clock.known, kind
        self.left_out = dict.fromkeys(others, 'another form of rotation was read; see --read')
        self._broken: list[str] = []
        self._broken_count = 0

    @property
    def damage(self) -> list[str]:
        more = self._broken_count - len(self._broken)
        return self._broken + [f'{more} more lines cannot be read'] * bool(more)

    @property
    def notes(self) -> list[str]:
        return [self._description(each) for each in self._found]

    def samples(
        self, progress: Callable[[float], None], lost: Callable[[], None] = lambda: None
    ) -> Iterator[tuple[Source, int, Sample | None]]:
        """Yield each sample with its time; without one, with its line as that many seconds."""
        latest = None
        for block, times in self._blocks(progress):
            usable = np.isfinite(times)
            usable[[*block.broken]] = False
            blank = np.all([_blank(block, each) for each in self._found], axis=0)
            for row in np.flatnonzero(~np.isfinite(times) & ~blank).tolist():
                if row not in block.broken:
                    self._report(f'line {block.lines[row]} has no time')
            tables = [self._lists(block, each, usable) for each in self._found]
            for row, time in enumerate(times.tolist()):
                for source, form, present, rotations, gyros, forces, absent in tables:
                    if present[row]:
                        stamp = int(time) or 1  # zero would mean that there is no stamp
                        latest = stamp if latest is None else max(latest, stamp)
                        imu = (
                            Witnesses(gyros[row], forces[row])
                            if gyros[row] or forces[row]
                            else None
                        )
                        why = NO_ORIENTATION if absent[row] else None
                        yield (
                            source,
                            latest,
                            Sample(form, rotations[row], stamp * self.timed, b'', (), imu, why),
                        )

    def rows(self, progress: Callable[[float], None]) -> Iterator[Rows]:
        """Yield the one rotation of each row, after the row's own cells."""
        if len(self._found) != 1:
            raise Failure(f'name one of the rotations with --topic: {", ".join(self.topics)}')
        (each,), dialect = self._found, self._file.dialect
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
            yield Rows(
                ['time'] * bool(self._clock.rate) + self.headings,
                leads,
                each.form,
                block.values[:, each.rotation],
                block.values[:, each.position],
                _in_si(block, each.gyro),
                _in_si(block, each.accel),
                problems | dict.fromkeys(block.broken, 'unreadable'),
            )

    def _first_rows(self) -> list[list[str]]:
        """Return the cells of the first rows: of those that hold a rotation, if any does."""
        dialect = self._file.dialect
        rows = map(dialect.cells, self._file.head[dialect.first_line :])
        whole = [cells for cells in rows if len(cells) >= dialect.width]
        return [row for row in whole if any(row[f.rotation[0]] for f in self._found)] or whole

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

    def _lists(self, block: Block, each: Columns, usable: Any) -> tuple[Any, ...]:
        gyro, force = (_in_si(block, vector).tolist() for vector in (each.gyro, each.accel))
        return (
            Source(each.name, self._kind, uneven=not (each.gyro or each.accel)),
            each.form,
            (usable & ~_blank(block, each)).tolist(),
            block.values[:, each.rotation].tolist(),
            gyro,
            force,
            _absent(block, each).tolist(),
        )

    def _report(self, why: str) -> None:
        self._broken_count += 1
        if len(self._broken) < _MAX_REPORTED:
            self._broken.append(why)

    def _without_headings(self, choices: Choices) -> tuple[list[str], str]:
        dialect = self._file.dialect
        if choices.read:
            return [f'column{n + 1}' for n in range(dialect.width)], 'table'
        # With commas, eight columns are as likely to be EuRoC's, in which w comes first.
        if dialect.width == len(TUM) and dialect.delimiter in ('', '\t'):
            return TUM, 'TUM'
        if dialect.width == len(KITTI) and dialect.delimiter in ('', '\t'):
            return KITTI, 'KITTI'
        raise Failure(
            f'{self.paths[0].name} has {dialect.width} columns and no headings, and is not TUM or '
            'KITTI, which have 8 or 12 between spaces: name the columns by their places, as in '
            '--read "5-8 quaternion scalar_first" --time 1'
        )

    def _description(self, each: Columns) -> str:
        names = partial(span, self.headings)
        parts, clock = [f'{_title(each.form)} from {names(each.rotation)}'], self._clock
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
    if not hasattr(form, 'degrees'):
        return f'matrix, {"passive" if getattr(form, "passive", False) else "active"}, row by row,'
    sequence = f', {form.sequence.name}' if isinstance(form, Euler) else ''
    return f'{form.name}{sequence}, {"degrees" if form.degrees else "radians"},'


def _in_si(block: Block, vector: Vector | None) -> Array:
    return block.values[:, vector.columns] * vector.scale if vector else block.values[:, :0]


def _blank(block: Block, each: Columns) -> Any:
    """Say which rows have nothing of a rotation, as where topics share a table."""
    return np.broadcast_to(block.empty, block.values.shape)[:, each.rotation].all(axis=1)


def _absent(block: Block, each: Columns) -> Any:
    return block.values[:, each.mark or 0] == (-1.0 if each.mark is not None else np.nan)
