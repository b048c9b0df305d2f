"""How a table is written: its separator, its decimal mark, and where its headings are."""

from __future__ import annotations

import csv
import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import accumulate

from ...failure import Failure
from ...reader.text import tidy

MAX_COLUMNS = 10_000
# A spreadsheet's errors, such as #N/A and #DIV/0!, are cells. ``` is a fence of Markdown's.
is_comment = re.compile(r'\s*(#(?!N/A|NAME\?|[A-Z/0]+!|##+[,;\t])|%|//|```)').match
_NUMBER = re.compile(r'(?i)[-+]?(?:(?:\d+[.,]?\d*|[.,]\d+)(?:e[-+]?\d+)?|nan|inf)', re.ASCII)
_UNIT = re.compile(r'(?i)[(\[]?(?:[mnu\xb5]?s|deg\w*|rad\w*|g|m|-|)(?:/s\w*\S*)?[)\]]?')


@dataclass
class Dialect:
    delimiter: str  # empty for runs of spaces
    decimal_comma: bool = False
    width: int = 0
    headings: list[str] = field(default_factory=list)
    first_line: int = 0  # the number of lines before the data

    def cells(self, line: str) -> list[str]:
        line = line if line.isascii() else tidy(line)
        try:
            if self.delimiter and '"' not in line:
                return [cell.strip() for cell in line.split(self.delimiter)]
            if '"' not in line:
                return line.split()
            rows = csv.reader(
                [line.strip('\r\n') if self.delimiter else line.strip()],
                delimiter=self.delimiter or ' ',
                skipinitialspace=True,
            )
            return [cell.strip() for cell in next(rows, [])]
        except csv.Error:
            return [line]

    def plain(self, cell: str) -> str:
        """Return a cell, with a decimal point if it is a number."""
        return cell.replace(',', '.') if self.decimal_comma and _NUMBER.fullmatch(cell) else cell

    def number(self, cell: str) -> float:
        """Return a cell's value, which is NaN if it is empty; or raise ValueError."""
        if not cell:
            return math.nan
        if not _NUMBER.fullmatch(cell):
            raise ValueError(cell)
        return float(self.plain(cell))


def find_dialect(lines: Sequence[str]) -> Dialect:
    """Return the dialect in which the first lines of a file show the most numbers."""
    tried = [
        (dialect, _data_rows(dialect, lines))
        for dialect in map(Dialect, ('\t', ';', ',', '', '|'))
    ]
    dialect, rows = max(tried, key=lambda each: sum(map(_count_numbers, each[1].values())))
    if not rows:
        raise Failure(
            'is not a bag, nor a table: no line among its first has three or more columns of '
            'numbers'
        )
    width = Counter(map(len, rows.values())).most_common(1)[0][0]
    if width > MAX_COLUMNS:
        raise Failure(f'has {width} columns, more than the limit of {MAX_COLUMNS}')
    full = [cells for cells in rows.values() if len(cells) == width]
    marks = Counter(
        m for cells in full for c in cells if _NUMBER.fullmatch(c) for m in '.,' if m in c
    )
    dialect.decimal_comma = marks[','] > marks['.']
    dialect.first_line = min(place for place, cells in rows.items() if len(cells) == width)
    dialect.width = max(_used(cells) for cells in full)
    _find_headings(dialect, lines, width)
    return dialect


def _data_rows(dialect: Dialect, lines: Sequence[str]) -> dict[int, list[str]]:
    rows = {n: dialect.cells(line) for n, line in enumerate(lines) if not is_comment(line)}
    return {
        n: cells
        for n, cells in rows.items()
        if len(cells) >= 3
        and 0
        < sum(map(bool, cells))
        <= 2 * _count_numbers(cells) + 2 * (_count_numbers(cells) > 2)
    }


def _count_numbers(cells: Sequence[str]) -> int:
    return sum(1 for cell in cells if _NUMBER.fullmatch(cell))


def _used(cells: Sequence[str]) -> int:
    """Return the number of cells without those that trailing separators leave."""
    return max((place + 1 for place, cell in enumerate(cells) if cell), default=0)


def _is_index(dialect: Dialect, lines: Sequence[str]) -> bool:
    firsts = [''.join(dialect.cells(line)[:1]) for line in lines[dialect.first_line :][:3]]
    return firsts in (['0', '1', '2'], ['1', '2', '3'])


def _under(above: Sequence[list[str]], headings: list[str]) -> list[str]:
    """Tell repeated headings apart by the lines above them, which name groups of columns."""

    def joined(*lines: list[str]) -> list[str]:
        filled = [[*accumulate(line, _or_previous)] for line in lines]
        return [
            ' '.join(filter(None, [*(line[n] for line in filled), name]))
            if name and (headings.count(name) > 1 or len(lines) == 1 or lines[-1][n])
            else name or lines[-1][n]
            for n, name in enumerate(headings)
        ]

    above = [line for line in above if len(line) == len(headings)]
    for lines in [above[-1:], *([line, above[-1]] for line in above[:-1])] if above else ():
        named = [*filter(None, joined(*lines))]
        if len({*named}) == len(named):
            return joined(*lines)
    return headings


def _heading_cells(dialect: Dialect, line: str) -> list[str]:
    text = re.sub(r'^\s*(#+|//|%(?!time))\s*([A-Za-z ]{1,20}: +)?', '', line)
    cells = dialect.cells(text if dialect.delimiter else re.sub(r'\s+(?=[(\[])', '', text))
    if len(cells) == 1 and not dialect.delimiter:
        cells = Dialect(',').cells(text)
    if len(cells) < dialect.width and is_comment(line):
        cells = re.split(r'[\s,;]+', text.strip())  # a comment may keep its own separator
    return cells


def _find_headings(dialect: Dialect, lines: Sequence[str], width: int) -> None:
    """Take the nearest line that fits best: as wide as the rows, and without a number."""
    candidates = []
    for place in range(dialect.first_line):
        cells = _heading_cells(dialect, lines[place])
        named, count = [cell for cell in cells if cell], _count_numbers(cells)
        fits = dialect.width <= len(cells) and _used(cells) <= width
        # Words that are split at spaces may be a sentence, so they must fit exactly.
        nearly = dialect.delimiter and dialect.delimiter in lines[place] and not count
        if (
            len(named) >= 3
            and 2 * count < len(named)
            and (fits or (nearly and 2 * len(named) > width))
        ):
            candidates.append((not fits, bool(count), -place, cells))
    candidates.sort()
    units: list[str] = []
    for _, _, back, cells in candidates:
        place = -back
        if not units and all(map(_UNIT.fullmatch, cells)):
            units, dialect.first_line = [cell.strip('()[]') for cell in cells], place + 1
            continue
        if len(cells) == dialect.width - 1 and _is_index(dialect, lines):
            cells = ['', *cells]  # as R writes its row names
        dialect.width = max(dialect.width, min(_used(cells), width))
        cells += [f'column{n + 1}' for n in range(len(cells), dialect.width)]
        if len({*filter(None, cells)}) < len([*filter(None, cells)]):
            cells = _under(
                [dialect.cells(line) for line in lines[max(0, place - 6) : place]], cells
            )
        pairs = zip(cells[: dialect.width], units + [''] * len(cells), strict=False)
        dialect.headings = [f'{name} ({unit})' if unit else name for name, unit in pairs]
        dialect.first_line = dialect.first_line if units else place + 1
        return
    # Without headings, whatever starts with a number is data, even if it is too short.
    starts = (
        n
        for n, line in enumerate(lines)
        if _count_numbers(cells := dialect.cells(line)) == len(cells) > 1
    )
    dialect.first_line = min(next(starts, dialect.first_line), dialect.first_line)


def _or_previous(previous: str, group: str) -> str:
    return group or previous
