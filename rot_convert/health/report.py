"""The result of checking a recording or a live graph, as plain data."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

from .findings import CheckResult, Finding, Level

MAX_NAMED = 3  # streams, in one phrase


@dataclass
class StreamReport:
    """One topic, or one transform on it.

    Attributes:
        type: The message type, or the kind of table.
        values: The counts and the rate, `imu_check`, and `correction`: the value to set.
        findings: What is wrong, the most urgent first.
        notes: What is worth knowing, and no fault.
        applied: The correction that was in force.
        static: Whether it is a static transform.
        silence: Seconds from its last sample to the end of the run.
        history: Its angles and errors over time, if plots were asked for.
    """

    type: str
    values: dict[str, Any]
    findings: list[Finding] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    applied: str = 'none'
    static: bool = False
    silence: float = 0.0
    history: Any = field(default=None, compare=False, repr=False)

    @property
    def level(self) -> Level:
        """The level of the most urgent finding."""
        return self.findings[0].level if self.findings else Level.OK


@dataclass
class Report:
    """Everything that `check` says. Its text, its JSON and its page are all made from this.

    Attributes:
        topics: Each stream, by its name.
        checks: Each check of each stream or pair, with its result.
        damage: What could not be read.
        notes: What else is worth knowing.
        read_as: For a table, which columns were taken for what.
        transforms: The frame tree that the comparisons used, as a list.
        recorded_transforms: The same as it was heard, without `frames`.
    """

    topics: dict[str, StreamReport]
    checks: list[CheckResult]
    damage: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    read_as: list[str] = field(default_factory=list)
    transforms: Sequence[Any] = field(default=(), compare=False, repr=False)
    recorded_transforms: Sequence[Any] = field(default=(), compare=False, repr=False)

    @property
    def findings(self) -> list[Finding]:
        """The findings of all streams."""
        return [finding for stream in self.topics.values() for finding in stream.findings]

    @property
    def ok(self) -> bool:
        """Whether there is no finding and no damage. `unchecked` may still have entries."""
        return not (self.findings or self.damage)

    @property
    def unchecked(self) -> list[str]:
        """A phrase for each check that the data calls for and that could not be made."""
        where: dict[str, dict[str, None]] = {}
        for entry in self.checks:
            if entry.result == 'not_checked':
                where.setdefault(entry.check, {})[entry.streams[0]] = None
        return [f'{check} on {listed([*names])}' for check, names in where.items()]

    @property
    def corrections(self) -> dict[str, str]:
        """The value for `correction` of each stream that needs another than it has."""
        needed = {name: stream.values['correction'] for name, stream in self.topics.items()}
        return {name: text for name, text in needed.items() if text != self.topics[name].applied}

    def as_dict(self) -> dict[str, Any]:
        """Return what `check --json` prints."""
        topics = {
            name: {'level': stream.level.name, **stream.values, 'type': stream.type}
            | {'findings': [*map(finding_as_dict, stream.findings)]}
            for name, stream in self.topics.items()
        }
        own = [f'{name}: {note}' for name, stream in self.topics.items() for note in stream.notes]
        return {
            'topics': topics,
            'damage': self.damage,
            'notes': [*self.read_as, *self.notes, *own],
            'unchecked': self.unchecked,
            'checks': [asdict(entry) | {'streams': [*entry.streams]} for entry in self.checks],
        }


def finding_as_dict(finding: Finding) -> Mapping[str, Any]:
    return {
        'kind': finding.kind,
        'level': finding.level.name,
        'first_offset': finding.first_offset,
        'first_time': finding.first_time,
        **({} if finding.first_line is None else {'first_line': finding.first_line}),
        'count': finding.count,
        'message': finding.message,
        'values': dict(finding.values),
        'other': finding.other,
        'fix': finding.fix,
    }


def listed(names: Sequence[str]) -> str:
    shown = ', '.join(
        name if len(name) <= 120 else f'{name[:117]}...' for name in names[:MAX_NAMED]
    )
    return f'{shown} and {len(names) - MAX_NAMED} more' if len(names) > MAX_NAMED else shown
