"""Samples in blocks, which is how a whole file is converted."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from ..failure import Failure
from ..health.names import Selection, stream_name
from ..health.sample import Sample, Source
from ..so3.arguments.arrays import BLOCK, Array
from ..so3.arguments.forms import XYZW, Form

_NUMBER = re.compile(r'(?i)[-+]?(?:(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|nan|inf)', re.ASCII)
_NONE = (np.nan,) * 3


class Rows(NamedTuple):
    """An array that a source lacks has no columns."""

    headings: list[str]
    leads: list[str]  # each row's cells under those headings, as CSV
    form: Form
    rotation: Array
    position: Array
    gyro: Array
    acceleration: Array
    problems: dict[int, str]  # of the rows that hold no rotation to judge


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


def rows_of_bag(
    samples: Iterator[tuple[Source, int, Sample | None]], selection: Selection
) -> Iterator[Rows]:
    """Yield the one selected stream of a bag, or raise Failure if there are several."""
    chosen = (
        (name, time, sample)
        for source, time, sample in samples
        if selection.has_stream(name := stream_name(source.topic, sample and sample.link))
    )
    names: dict[str, None] = {}
    model = None
    while block := [*islice(chosen, BLOCK)]:
        names |= dict.fromkeys(name for name, _, _ in block)
        if len(names) > 1:
            shown = ', '.join(islice(names, 20)) + ', ...' * (len(names) > 20)
            raise Failure(f'the bag has several streams; name one with --topic: {shown}')
        model = model or next((sample for _, _, sample in block if sample), Sample(XYZW, ()))
        if model.place:
            raise Failure(f'{block[0][0]} has many rotations in a message, so it has no rows')
        yield _rows(block, model)


def _rows(block: list[tuple[str, int, Sample | None]], model: Sample) -> Rows:
    lost = Sample(model.form, (np.nan,) * model.form.size)
    samples = [sample if sample and sample.form is model.form else lost for _, _, sample in block]
    leads = [
        f'{_seconds(sample.stamp or time)},{_seconds(time)},'
        + _csv_cell(sample.frame.decode(errors='replace'))
        for (_, time, _), sample in zip(block, samples, strict=True)
    ]
    problems = {n: s.absent.problem for n, s in enumerate(samples) if s.absent is not None}
    problems |= {n: 'undecodable' for n, sample in enumerate(samples) if sample is lost}
    vectors = (
        [sample.position or _NONE for sample in samples] if model.position else [],
        *(
            [(s.imu and s.imu[part]) or _NONE for s in samples] if model.imu else []
            for part in (0, 1)
        ),
    )
    position, gyro, acceleration = (np.reshape(v, (len(block), 3 * bool(v))) for v in vectors)
    rotation = np.array([sample.rotation for sample in samples])
    return Rows(
        ['time', 'bag_time', 'frame_id'],
        leads,
        model.form,
        rotation,
        position,
        gyro,
        acceleration,
        problems,
    )


def _seconds(nanoseconds: int) -> str:
    whole, fraction = divmod(abs(nanoseconds), 1_000_000_000)
    return f'{"-" * (nanoseconds < 0)}{whole}.{fraction:09d}'
