"""Samples in blocks, which is how a whole file is converted."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from ..failure import Failure
from ..health.names import Selection
from ..health.samples import Samples, Source, concatenate
from ..so3.arguments.forms import XYZW

_NUMBER = re.compile(r'(?i)[-+]?(?:(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|nan|inf)', re.ASCII)


class Batch(NamedTuple):
    """What a recording gives at a time."""

    samples: list[Samples]
    undecodable: list[tuple[Source, int]]  # with the time of recording
    after_hole: bool = False  # damage has lost what came just before


class Rows(NamedTuple):
    """Samples, with the cells that come before ours in each line of CSV."""

    headings: list[str]
    leads: list[str]  # each row's cells under those headings
    samples: Samples
    problems: dict[int, str]  # of the rows that hold no rotation to check
    stamps_first: bool = False  # the first heading is the stamp's, and `leads` lack its cells


def csv_line(cells: Iterable[str]) -> str:
    return ','.join(map(_csv_cell, cells))


def _csv_cell(text: str) -> str:
    """Quote a cell where CSV needs it, and keep a spreadsheet from running it as a formula."""
    if text.lstrip().startswith(('=', '+', '-', '@')) and not _NUMBER.fullmatch(text):
        text = f"'{text}"
    if not text.isprintable():
        text = ''.join(c if c.isprintable() else ascii(c)[1:-1] for c in text)
    # A semicolon parts cells in some countries' spreadsheets.
    return '"' + text.replace('"', '""') + '"' if re.search('[",;]', text) else text


def rows_of_bag(batches: Iterator[Batch], selection: Selection) -> Iterator[Rows]:
    """Yield the one selected stream of a bag, or raise Failure if there are several."""
    names: dict[str, None] = {}
    model, lost = None, []
    for batch in batches:
        chosen = [samples for samples in batch.samples if selection.has_stream(samples.name)]
        lost += [(s, time) for s, time in batch.undecodable if selection.has_stream(s.topic)]
        names |= dict.fromkeys([*(s.name for s in chosen), *(s.topic for s, _ in lost)])
        if len(names) > 1:
            shown = ', '.join(islice(names, 20)) + (', ...' if len(names) > 20 else '')
            raise Failure(f'the bag has several streams; name one with --topic: {shown}')
        model = model or next(filter(None, chosen), None)
        if model and model.index is not None:
            raise Failure(f'{model.name} has many rotations in a message, so it has no rows')
        if model:
            others = [s for s in chosen if s.source.type_name != model.source.type_name]
            times = [time for _, time in lost] + [t for s in others for t in s.arrival.tolist()]
            if times or any(chosen):
                yield _rows([s for s in chosen if s not in others], times, model)
            lost = []
    if lost:
        nothing = np.zeros(1, np.int64)
        model = Samples(lost[0][0], XYZW, nothing, nothing, np.zeros((1, 4)))
        yield _rows([], [time for _, time in lost], model)


def _rows(parts: list[Samples], undecodable: list[int], model: Samples) -> Rows:
    gaps = model.take(np.zeros(len(undecodable), int))
    gaps.arrival, gaps.stamp = np.array(undecodable, np.int64), 0 * gaps.stamp
    samples = concatenate([*parts, gaps])
    order = np.argsort(samples.arrival, kind='stable')
    samples, lost = samples.take(order), order >= len(samples) - len(gaps)
    for column in vars(samples).values():
        if isinstance(column, np.ndarray) and column.dtype.kind in 'fO':
            column[lost] = np.nan if column.dtype.kind == 'f' else ''
    frames = [''] * len(samples) if samples.frame is None else samples.frame.tolist()
    cells = {frame: _csv_cell(frame) for frame in {*frames}}
    arrivals = samples.arrival.tolist()
    leads = [
        f'{seconds_text(time)},{cells[frame]}'
        for time, frame in zip(arrivals, frames, strict=True)
    ]
    absent = [] if samples.absent is None else np.flatnonzero(samples.absent).tolist()
    problems = dict.fromkeys(absent, samples.absence.problem)
    problems |= dict.fromkeys(np.flatnonzero(lost).tolist(), 'undecodable')
    return Rows(['time', 'bag_time', 'frame_id'], leads, samples, problems, stamps_first=True)


def seconds_text(nanoseconds: int) -> str:
    whole, fraction = divmod(abs(nanoseconds), 1_000_000_000)
    return f'{"-" * (nanoseconds < 0)}{whole}.{fraction:09d}'
