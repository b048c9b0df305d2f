"""The checks on one stream, and what they have found."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from graphlib import TopologicalSorter
from typing import Any, TypeVar

import numpy as np

from ..so3.arguments.arrays import Array
from .checks.base import Block, Check, Values
from .checks.covariance import CovarianceCheck
from .checks.identity import IdentityCheck
from .checks.imu import ImuCheck
from .checks.imu_clock import ImuClockCheck
from .checks.jumps import JumpCheck
from .checks.rate import RateCheck
from .checks.stamps import StampCheck
from .checks.twist_spike import TwistSpikeCheck
from .checks.validity import ValidityCheck
from .checks.yaw_in_z import YawInZCheck
from .findings import CheckResult, FindingLog, Occurrences
from .names import is_static
from .pauses import Silence
from .samples import Samples, Source
from .settings import Settings

STREAM_LENGTH = 10  # messages that make a topic a stream instead of a few announcements
UNEVEN = 20  # in an uneven stream, a pause is this many times the mean spacing
CHECKS: tuple[type[Check], ...] = (
    ValidityCheck,
    YawInZCheck,
    RateCheck,
    StampCheck,
    JumpCheck,
    CovarianceCheck,
    TwistSpikeCheck,
    ImuClockCheck,
    IdentityCheck,
    ImuCheck,
)
NOTHING_YET: Values = {
    **dict.fromkeys(('valid', 'repaired', 'invalid'), 0),
    **{'max_error': 0.0, 'last_problem': '', 'rate_hz': 0.0, 'sign_flips': 0, 'jumps': 0},
}
C = TypeVar('C', bound=Check)


class Monitor:
    """One topic or transform. Its times are seconds after the run's first sample."""

    def __init__(
        self,
        source: Source,
        link: tuple[str, str] | None,
        settings: Settings,
        checks: Sequence[type[Check]],
        timed: bool = True,
    ) -> None:
        self.source, self.link, self.settings = source, link, settings
        self.static, self.timed = is_static(source.topic), timed
        self.log = FindingLog()  # of what is found outside the checks, such as a pause
        self.received, self.first_time, self.last_time = 0, math.inf, -math.inf
        self.sporadic = False  # it is sent when it changes, as a path is
        self.is_imu = False
        self.after_hole = False  # some of the recording is lost before its next sample
        self._stamp = 0
        self._order = [*TopologicalSorter({check: check.needs for check in checks}).static_order()]
        self._checks: dict[type[Check], Check] = {}

    def add(self, samples: Samples, time: Array) -> tuple[Array, list[Silence]]:
        """Check a block. Return the times at which it was steady, and the silences that ended."""
        self.source, self.sporadic = samples.source, samples.index is not None
        self.is_imu = samples.gyro is not None
        if self.static:  # the stamp of a static transform means nothing
            samples.stamp = np.zeros_like(samples.stamp)
        time = np.maximum.accumulate(np.maximum(time, self.last_time))
        self.first_time = min(self.first_time, float(time[0]))
        returned: dict[type[Check], Any] = {}
        with np.errstate(all='ignore'):
            block = Block(samples, time, self.settings)
            for kind in self._order:
                if kind.suits(samples) and (self.has_time or not kind.needs_time):
                    check = self._checks.get(kind) or self._start(kind)
                    returned[kind] = check.update(block, *map(returned.get, kind.needs))
        timebase = returned.get(ImuClockCheck)
        pauses = self._pauses(block, timebase.by_arrival if timebase else False)
        self.received, self.last_time = self.received + len(time), float(time[-1])
        self._stamp, self.after_hole = int(samples.stamp[-1]), False
        return pauses

    @property
    def has_time(self) -> bool:
        return self.timed and not self.static

    @property
    def may_be_silent(self) -> bool:
        source = self.source
        if not self.has_time or self.sporadic or source.optional:
            return True
        few = self.received < STREAM_LENGTH
        return bool(source.publishers or few) if source.latched else few and not source.required

    def get(self, kind: type[C]) -> C | None:
        return self._checks.get(kind)  # type: ignore[return-value]

    def configure(self, settings: Settings) -> None:
        self.settings = settings
        for check in self._checks.values():
            check.settings = settings
        self.conclude()

    def conclude(self) -> None:
        for check in self._checks.values():
            check.conclude()

    def rewind(self, time: float) -> None:
        for check in self._checks.values():
            check.rewind(time)

    def occurrences(self) -> list[Occurrences]:
        """Return what was found, without what another finding explains."""
        return [*self.log.values(), *(o for _, log in self._logs() for o in log.values())]

    def values(self, now: float) -> Values:
        values = {'received': self.received, 'correction': self.settings.correction} | NOTHING_YET
        for check, log in self._logs():
            values |= check.values(now, log)
        return values  # type: ignore[return-value]

    def results(self, name: str) -> Iterator[CheckResult]:
        for check, log in self._logs():
            gaps = check.not_checked()
            if log:
                yield CheckResult(check.name, (name,), 'failed', f'Found: {", ".join(log)}.')
            elif check.name and check.name not in gaps and (self.has_time or not check.is_partial):
                yield CheckResult(check.name, (name,), 'passed')
            for part, reason in gaps.items():
                yield CheckResult(part, (name,), 'not_checked', reason)

    def notes(self) -> list[str]:
        return [note for check, _ in self._logs() for note in check.notes()]

    def _logs(self) -> Iterator[tuple[Check, dict[str, Occurrences]]]:
        found = {kind for check in self._checks.values() for kind in check.findings}
        for check in sorted(self._checks.values(), key=lambda check: check.name):
            causes = check.explained_by
            yield check, {k: o for k, o in check.findings.items() if causes.get(k) not in found}

    def _start(self, kind: type[Check]) -> Check:
        check = self._checks[kind] = kind(self.settings)
        check.timed = self.has_time
        return check

    def _pauses(self, block: Block, by_arrival: Any) -> tuple[Array, list[Silence]]:
        source, time, timeout = self.source, block.time, self.settings.timeout
        if not self.has_time or self.sporadic or source.latched or source.optional:
            return time[:0], []
        counts = self.received + np.arange(len(time))
        before = np.concatenate([[time[0] if self.after_hole else self.last_time], time[:-1]])
        long = (counts >= STREAM_LENGTH) & (time - before > timeout)
        if source.uneven:
            long[long] = (time - before)[long] * counts[long] >= UNEVEN * (time - self.first_time)[
                long
            ]
        stamped = np.where(
            by_arrival, 0.0, np.diff(block.samples.stamp, prepend=self._stamp) * 1e-9
        )
        silences = zip(
            before[long].tolist(), time[long].tolist(), stamped[long].tolist(), strict=True
        )
        return time[counts >= STREAM_LENGTH], [Silence(*s, timeout, self.log) for s in silences]
