"""A table's rows, a block at a time."""

from __future__ import annotations

import codecs
import io
import math
import re
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice
from pathlib import Path
from typing import Any

import numpy as np

from ...failure import Failure
from ...reader.text import encoding_of
from ...so3.arguments.arrays import Array
from ...so3.validity import quoted
from .dialect import Dialect, find_dialect, is_comment

MAX_LINE = 1 << 20  # characters
_MAX_CELL_LINES = 20
_BLOCK, _LOOKED_AT = 1 << 19, 300  # characters at a time; lines that show the dialect

Readers = Mapping[int, Callable[[str], float]]  # for each column, what gives a cell's value


@dataclass
class Block:
    values: Array  # of every column; NaN where there is no number
    lines: Sequence[int]  # the line of each row in the file
    plain: list[str] | None = None  # each row as CSV, if it is all numbers
    cells: list[list[str]] = field(default_factory=list)  # otherwise
    empty: Any = False  # for each cell
    broken: dict[int, str] = field(default_factory=dict)  # row: why it cannot be used


def _join_quoted(lines: list[str]) -> None:
    """Put a quoted cell that has line breaks on its first line. The others become empty."""
    for first, line in enumerate(lines):
        if (
            line.count('"') % 2
            and re.search(r'(^|[,;\t|])"[^"]*(""[^"]*)*$', line)
            and not is_comment(line)
        ):
            ends = (
                n
                for n in range(first + 1, min(first + _MAX_CELL_LINES, len(lines)))
                if lines[n].count('"') % 2
            )
            if (last := next(ends, None)) and re.match(
                r'[^"]*(""[^"]*)*"([,;\t|]|$)', lines[last]
            ):
                lines[first : last + 1] = [' '.join(lines[first : last + 1])] + [''] * (
                    last - first
                )


class TableFile:
    def __init__(self, path: Path) -> None:
        if not path.is_file():
            raise Failure(
                f'{path} does not exist' if not path.exists() else f'{path} is not a file'
            )
        self._path = path
        with path.open('rb') as file:
            start = file.read(_BLOCK)
        self._encoding = encoding_of(start)
        if self._encoding == 'utf-8':
            try:
                codecs.getincrementaldecoder('utf-8')().decode(start)
                self._encoding = 'utf-8-sig'
            except UnicodeError:  # code pages agree on digits, and on the sign for degrees
                self._encoding = 'cp1252'
        self.head = [*islice(chain.from_iterable(self._chunks(lambda _: None)), _LOOKED_AT)]
        while len(self.head) > 20 and sum(map(len, self.head)) > 4 * MAX_LINE:
            del self.head[len(self.head) // 2 :]
        try:
            self.dialect: Dialect = find_dialect(self.head)
        except Failure as failure:
            raise Failure(f'{path.name} {failure if start else "is empty"}') from None

    def blocks(self, used: Readers, progress: Callable[[float], None]) -> Iterator[Block]:
        """Yield the rows. Only a cell in one of the `used` columns must be readable."""
        done, skip = 0, self.dialect.first_line
        for lines in self._chunks(progress):
            numbers = range(done + 1, done + 1 + len(lines))
            done += len(lines)
            start, skip = min(skip, len(lines)), max(0, skip - len(lines))
            lines, numbers = lines[start:], numbers[start:]
            block = self._all_numbers(lines, numbers) or self._any_cells(lines, numbers, used)
            if block.lines:
                if self._unfinished and block.lines[-1] == done and self.dialect.width - 1 in used:
                    self._doubt_the_end(block, lines)
                yield block

    def _chunks(self, progress: Callable[[float], None]) -> Iterator[list[str]]:
        size, rest, count = self._path.stat().st_size, '', 0
        self._unfinished = False
        held: list[str] | None = None  # until it is known whether a last, open line joins it
        with self._path.open('rb') as file:
            text = io.TextIOWrapper(file, self._encoding, errors='replace')
            while chunk := text.read(_BLOCK):
                *lines, rest = (rest + chunk).split('\n')
                if len(rest) > MAX_LINE or (lines and len(lines[0]) > MAX_LINE):
                    raise Failure(
                        f'line {count + 1} of {self._path.name} is longer than the limit of '
                        f'{MAX_LINE} characters'
                    )
                count += len(lines)
                if '"' in chunk:
                    _join_quoted(lines)
                progress(file.tell() / size)
                if held is not None:
                    yield held
                held = lines
        self._unfinished = bool(rest)
        yield (held or []) + [rest] * bool(rest)

    def _all_numbers(self, lines: list[str], numbers: range) -> Block | None:
        """Let numpy read a block that has a number in every cell."""
        dialect, text = self.dialect, '\n'.join(lines)
        if dialect.decimal_comma:
            if dialect.delimiter == ',':
                return None
            text = text.replace(',', '.')
            lines = text.split('\n')
        try:
            with warnings.catch_warnings():
                warnings.simplefilter('ignore')  # about a block of empty lines
                values = np.loadtxt(
                    lines, delimiter=dialect.delimiter or None, comments=None, ndmin=2
                )
        except ValueError:
            return None
        if values.shape != (len(lines), dialect.width) or not text.isascii():
            return None
        if dialect.delimiter:
            text = text.replace(' ', '').replace(dialect.delimiter, ',')
        elif text.count(' ') == len(lines) * (dialect.width - 1) and '\t' not in text:
            text = text.replace(' ', ',')
        else:
            text = '\n'.join(','.join(line.split()) for line in lines)
        return Block(values, numbers, text.split('\n'))

    def _any_cells(self, lines: list[str], numbers: range, used: Readers) -> Block:
        dialect, width = self.dialect, self.dialect.width
        rows: list[list[str]] = []
        kept, values, broken = [], [], {}
        for number, line in zip(numbers, lines, strict=True):
            cells = dialect.cells(line)
            if not any(cells) or is_comment(line) or cells[:width] == dialect.headings:
                continue
            row, why = [math.nan] * len(used), ''
            if len(cells) < width or any(cells[width:]):
                count = f'{len(cells)} cell' + 's' * (len(cells) > 1)
                why = f'line {number} has {count} instead of {width}'
            else:
                try:
                    row = [read(cells[column]) for column, read in used.items()]
                except ValueError as error:
                    why = f'line {number} has {quoted(str(error))} where a number should be'
            if why:
                broken[len(rows)] = why
            kept.append(number)
            rows.append(cells[:width] + [''] * (width - len(cells)))
            values.append(row)
        table, empty = np.full((len(rows), width), math.nan), np.zeros((len(rows), width), bool)
        if rows:
            table[:, [*used]] = values
            empty[:, [*used]] = [[not cells[column] for column in used] for cells in rows]
        return Block(table, kept, None, rows, empty, broken)

    def _doubt_the_end(self, block: Block, lines: list[str]) -> None:
        """A last line without its line break may have lost digits, if all others have more."""
        *others, last = (
            len(''.join(self.dialect.cells(line)[-1:]).lstrip('-')) for line in lines[-50:]
        )
        if (
            others and last < min(others) == max(others) and last < 12
        ):  # past that, nothing is lost
            block.broken.setdefault(len(block.lines) - 1, f'line {block.lines[-1]} is cut short')
