"""Silences that have ended: of one stream, of all at once, or of the recorder alone."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..so3.arguments.arrays import Array
from .findings import Finding, FindingLog, Level


class Silence(NamedTuple):
    """One stream's, longer than its timeout."""

    start: float
    end: float
    stamped: float  # seconds by which the stamps moved meanwhile
    timeout: float
    log: FindingLog


@dataclass
class _Gap:
    """A time in which no stream sent anything."""

    start: float
    end: float
    members: list[Silence] = field(default_factory=list)


def stopped(seconds: float, timeout: float) -> Finding:
    return Finding(
        'stopped',
        f'The stream stopped: there was no message for {seconds:.1f} s. Check the publisher, or '
        f'raise timeout ({timeout:g} s) if the topic is this slow.',
        Level.STALE,
        {'seconds': seconds},
    )


class Pauses:
    def __init__(self, timeout: float) -> None:
        self._timeout, self._last = timeout, math.inf
        self._gap: _Gap | None = None
        self._excused: list[tuple[float, float]] = []  # the first pause of the recorder
        self._excused_count = 0

    def add(self, arrivals: Sequence[Array], silences: Sequence[Silence]) -> None:
        """Take the next times of all steady streams, and the silences that end among them."""
        times = np.concatenate([[self._last], np.sort(np.concatenate([[], *arrivals]))])
        self._last = float(times[-1])
        rows = np.flatnonzero(times[1:] > times[:-1] + 0.5 * self._timeout)
        gaps = [_Gap(*times[row : row + 2].tolist()) for row in rows]
        events: list[_Gap | Silence] = [*gaps, *silences]
        for event in sorted(events, key=lambda event: event.end):
            if isinstance(event, _Gap):
                self.conclude()
                self._gap = event
            else:
                self._place(event)

    def conclude(self) -> None:
        gap, self._gap = self._gap, None
        if not gap or not gap.members:
            return
        seconds, first = gap.end - gap.start, gap.members[0]
        finding = stopped(seconds, first.timeout)
        if len(gap.members) > 1:
            message = (
                f'All {len(gap.members)} streams paused at once for {seconds:.1f} s. Look at the '
                'computer, the network or the recorder.'
            )
            finding = Finding('stopped', message, Level.STALE, {'seconds': seconds})
        if any(map(_stamps_went_on, gap.members)):
            self._excuse(gap.start, seconds)
        else:
            first.log.record(gap.start, finding).cleared = True

    def notes(self) -> list[str]:
        more = f', the first of {self._excused_count} times' if self._excused_count > 1 else ''
        return [
            f'The recorder paused for {seconds:.1f} s at {start:.1f} s{more}. The stamps have no '
            'such gap.'
            for start, seconds in self._excused
        ]

    def _place(self, silence: Silence) -> None:
        gap, seconds = self._gap, silence.end - silence.start
        if gap and silence.start <= gap.start and seconds - gap.end + gap.start <= silence.timeout:
            gap.members.append(silence)
        elif _stamps_went_on(silence):
            self._excuse(silence.start, seconds)
        else:
            silence.log.record(silence.start, stopped(seconds, silence.timeout)).cleared = True

    def _excuse(self, start: float, seconds: float) -> None:
        self._excused_count += 1
        self._excused = self._excused or [(start, seconds)]


def _stamps_went_on(silence: Silence) -> bool:
    return 0.0 < silence.stamped <= min(silence.timeout, 0.5 * (silence.end - silence.start))
