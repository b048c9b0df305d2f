"""The time of a table's rows."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from typing import NamedTuple

import numpy as np

from ...failure import Failure
from ...reader.labels import words_of
from .columns import Choices, named
from .dialect import Dialect

NANOSECONDS = {'s': 1e9, 'ms': 1e6, 'us': 1e3, 'ns': 1.0}
_SPELLINGS = {
    's': r's|secs?|seconds?',
    'ms': r'ms|msecs?|millis\w*',
    'us': r'us|usecs?|micros\w*|[\xb5\u03bc] s',
    'ns': r'ns|nsecs?|nanos\w*',
}
_TIME = re.compile(
    r'\b((date|up|sys)?time|timestamps?|stamp|secs?|seconds|millis|micros|elapsed|epoch)\b'
    r'|^ts?$|\bts? [mun]?s$|^[mun]s$'
)
_MEASURED = r'header stamp( secs?)?$|\b(sensor|device|sample)\b'
_TIME_OF_DAY = re.compile(
    r'(?:(\d{4})[-/](\d\d?)[-/](\d\d?)[T _])?(\d\d?):(\d\d):(\d\d(?:[.,]\d+)?)'
    r'(?:Z|([-+]\d\d):?(\d\d))?',
    re.ASCII,
)


class Clock(NamedTuple):
    """A column and its unit, or a rate. With neither, `why` says what is lacking."""

    column: int | None = None
    unit: str = ''
    fraction: int | None = None  # the column of the nanoseconds, beside one of whole seconds
    rate: float = 0.0
    why: str = ''
    is_text: bool = False  # such as 13:16:38.16
    in_doubt: int | None = None  # a column of times whose unit is not known

    @property
    def known(self) -> bool:
        return bool(self.unit or self.rate)


def find_clock(
    headings: Sequence[str], dialect: Dialect, rows: Sequence[Sequence[str]], choices: Choices
) -> Clock:
    """Return the clock that the options, the headings or the first rows with a rotation show."""
    if choices.rate:
        if choices.time or choices.time_unit:
            raise Failure('give --rate or a column of time, not both')
        return Clock(rate=choices.rate)
    texts = [' '.join(words_of(heading)) for heading in headings]
    fractions = _fractions(texts) if choices.time_unit in (None, 's') else {}
    columns = named(headings, choices.time, '--time', 1) or [
        n for n, text in enumerate(texts) if _TIME.search(text) and n not in fractions.values()
    ]
    clocks: list[tuple[bool, bool, bool, int, Clock]] = []
    # A stamp says when a message was measured, and so is better than its time of arrival.
    for column in sorted(columns, key=lambda n: not re.search(_MEASURED, texts[n])):
        cells = [row[column] for row in rows if row[column]]
        clock = _clock_in(column, headings[column], cells, dialect, choices)
        if clock is None:
            continue
        if column in fractions:
            clock = clock._replace(fraction=fractions[column])
        elif 2 * len({*cells}) < len(cells) and not choices.time:
            # Such as whole seconds, or the 1.57E+18 that a spreadsheet has left.
            clock = Clock(why=f'most rows repeat their {headings[column]}: give --time or --rate')
        # Where several sources share a table, each one's stamp may be in its own rows alone.
        clocks.append((not clock.known, len(cells) < len(rows), clock.is_text, len(clocks), clock))
    if clocks:
        return min(clocks)[-1]
    if choices.time:
        raise Failure(f'--time: the column {choices.time} holds no times; give --rate instead')
    return Clock(why='no column of time was found: give --time or --rate')


def seconds_of(cell: str) -> float:
    """Return a time of day, since 1970 if it has a date; NaN if empty; or raise ValueError."""
    if not cell:
        return math.nan
    if not (match := _TIME_OF_DAY.fullmatch(cell)):
        raise ValueError(cell)
    *day, hours, minutes, seconds, zone_hours, zone_minutes = match.groups()
    try:
        days = (date(*map(int, day)) - date(1970, 1, 1)).days if day[0] else 0
    except ValueError:
        raise ValueError(cell) from None
    zone = int(zone_hours) * 60 + int(zone_hours[0] + zone_minutes) if zone_hours else 0
    whole = (days * 24 + int(hours)) * 60 + int(minutes) - zone
    return whole * 60 + float(seconds.replace(',', '.'))


def _fractions(texts: Sequence[str]) -> dict[int, int]:
    """Return, for each column of whole seconds, that of its nanoseconds."""
    return {
        whole: n
        for n, text in enumerate(texts)
        if (match := re.fullmatch(r'(.*)\bn(?:ano)?secs?\b(.*)', text))
        for whole, other in enumerate(texts)
        if other in (f'{match[1]}sec{match[2]}', f'{match[1]}secs{match[2]}')
    }


def _clock_in(
    column: int, heading: str, cells: Sequence[str], dialect: Dialect, choices: Choices
) -> Clock | None:
    """Return the clock that one column would be, or None if it holds no times."""
    values: list[float] = []
    for cell in cells:
        with suppress(ValueError):
            values += filter(math.isfinite, [dialect.number(cell)])
    if values and (any(values) or len(values) == 1 or choices.time):
        text = ' '.join(words_of(heading))
        stated = (unit for unit, words in _SPELLINGS.items() if re.search(rf'\b({words})\b', text))
        unit = choices.time_unit or next(stated, '') or _unit_shown(heading, values)
        doubt = f'the unit of {heading} is in doubt: give --time-unit or --rate'
        return Clock(column, unit) if unit else Clock(why=doubt, in_doubt=column)
    return Clock(column, 's', is_text=True) if any(map(_TIME_OF_DAY.fullmatch, cells)) else None


def _unit_shown(heading: str, values: list[float]) -> str:
    """Return the unit that a tool's own heading, a date or a fraction leaves no doubt about."""
    if heading == '%time' or heading.startswith('field.'):  # rostopic echo -p
        return 'ns'
    first = values[0]
    dated = [unit for unit, scale in NANOSECONDS.items() if 9e17 < first * scale < 4e18]
    whole = all(value.is_integer() for value in values)
    step = float(np.median(np.diff(values))) if len(values) > 1 else 0.0
    if dated and (dated != ['s'] or step < 10.0):  # a counter of microseconds gets that far too
        return dated[0]
    return 's' if heading == '__time' or (not whole and step < 1.0) else ''
