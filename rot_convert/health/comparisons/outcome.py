"""The result of one comparison."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from ..findings import CheckResult, Finding


@dataclass(frozen=True)
class Outcome:
    result: CheckResult
    findings: Mapping[str, Finding] = field(default_factory=dict)  # by the stream that each is on
    note: str = ''  # on the first of the streams


def passed(check: str, streams: tuple[str, ...], reason: str = '') -> Outcome:
    return Outcome(CheckResult(check, streams, 'passed', reason))


def not_checked(check: str, streams: tuple[str, ...], reason: str, note: str = '') -> Outcome:
    return Outcome(CheckResult(check, streams, 'not_checked', reason), note=note)


def failed(check: str, streams: tuple[str, ...], findings: Mapping[str, Finding]) -> Outcome:
    kinds = ', '.join(dict.fromkeys(finding.kind for finding in findings.values()))
    return Outcome(CheckResult(check, streams, 'failed', f'Found: {kinds}.'), findings)
