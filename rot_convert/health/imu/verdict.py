"""What is known of an Imu so far."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from ..findings import Finding

MOVE_IT = 'turn the sensor about each of its three axes, by 45 degrees or more, for ten seconds'
NO_GRAVITY = (
    'The acceleration shows no gravity, so its unit, its axes and NED could not be checked.'
)


@dataclass
class Verdict:
    name: str = 'undecided'
    correction: str = ''  # the complete value to set, where it differs from the present one
    findings: list[Finding] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    not_checked: dict[str, str] = field(default_factory=dict)  # the part of the check: why
    early: bool = False  # there is too little data to say anything
    proved: bool = False  # by motion that leaves no other explanation

    def report(self, kind: str, message: str, **fields: Any) -> None:
        self.name = self.findings[0].kind if self.findings else kind
        self.findings.append(Finding(kind, message, **fields))
