"""What can be wrong with a stream, and the record of when it was."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any, Literal, NamedTuple

HOLD = 5.0  # seconds for which a passing fault keeps a live status at its level
DRIVER_ONLY = 'Only the driver can fix this'


class Level(IntEnum):
    """The levels of diagnostic_msgs/DiagnosticStatus."""

    OK = 0
    WARN = 1
    ERROR = 2
    STALE = 3

    @property
    def urgency(self) -> int:
        """Bad data outranks the silence that follows it."""
        return (Level.OK, Level.WARN, Level.STALE, Level.ERROR).index(self)


class Curves(NamedTuple):
    """The evidence of a finding, for a plot: two things that should agree, over time."""

    time: Any  # seconds after the first sample
    quantity: str  # with its unit
    expected: tuple[str, Any]  # a label, and its values
    measured: tuple[str, Any]
    fixed: Any = None  # the measured values after the fix
    expected_after: Any = None  # where the fix changes the expected ones too


@dataclass(frozen=True)
class Finding:
    """One kind of fault of one stream.

    Attributes:
        kind: A code such as `mounting`. The page on findings lists them.
        message: What is wrong, the evidence, and what to do.
        level: WARN, ERROR or STALE.
        values: The numbers that the message states.
        other: The stream that this one was compared with.
        fix: The text to paste: the whole value for `correction`, or a transform.
        steps: The steps that it adds to the stream's correction.
        sure: Whether the evidence leaves no other fix, so that `correct` applies it unasked.
        count: How often it was seen.
        first_offset: Seconds from the first sample to its first occurrence.
        first_time: The same moment on the recording's clock.
        first_line: The same, for a table without times.
        curves: The evidence, for plots.
        transform: The static transform that fixes it, if one does.
    """

    kind: str
    message: str
    level: Level = Level.WARN
    values: Mapping[str, Any] = field(default_factory=dict)
    other: str | None = None
    fix: str | None = None
    steps: tuple[str, ...] = ()
    sure: bool = True
    count: int = 1
    first_offset: float | None = None
    first_time: float | None = None
    first_line: int | None = None
    curves: Curves | None = field(default=None, compare=False, repr=False)
    transform: Any = field(default=None, compare=False, repr=False)


@dataclass(frozen=True)
class CheckResult:
    """One check of one stream or pair: `passed`, `failed` or `not_checked`, and why."""

    check: str
    streams: tuple[str, ...]
    result: Literal['passed', 'failed', 'not_checked']
    reason: str = ''


@dataclass
class Occurrences:
    """Every occurrence of one kind of finding."""

    first: Finding
    first_time: float
    latest: Finding
    latest_time: float
    count: int = 0
    active: bool = False  # it holds until its cause goes, and no longer
    cleared: bool = False  # its cause has gone

    def is_current(self, now: float) -> bool:
        return self.active or (now - self.latest_time <= HOLD and not self.cleared)


class FindingLog(dict[str, Occurrences]):
    """The findings of one check, by kind."""

    def record(self, time: float, finding: Finding, count: int = 1) -> Occurrences:
        entry = self.setdefault(finding.kind, Occurrences(finding, time, finding, time))
        entry.latest, entry.latest_time, entry.cleared = finding, time, False
        entry.count += count
        return entry

    def set_active(self, time: float, findings: Sequence[Finding]) -> None:
        """Record the findings that hold from now on, and clear those that held before."""
        for entry in self.values():
            entry.cleared, entry.active = entry.cleared or entry.active, False
        for finding in findings:
            entry = self.record(time, finding)
            entry.first, entry.active = finding, True  # the latest word is the best informed
