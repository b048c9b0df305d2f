"""The judgement of one stream of rotations."""

from __future__ import annotations

import math
from collections import deque
from dataclasses import dataclass

from ..so3.algebra import canonical
from ..so3.backends import Floats, Numbers
from ..so3.engine import judge
from ..so3.forms import XYZW, Form
from ..so3.validity import INVALID, Validity
from . import findings
from .corrections import CORRECTIONS, FIELD_SLIPS
from .findings import Finding, Level
from .imu_check import ImuCheck
from .imu_motion import WindowCutter
from .settings import Settings

WINDOW = 5.0  # seconds that a fault holds the level
STREAM_LENGTH = 10  # messages that make a topic a stream instead of a few announcements
SHORTEST_STEP = 0.005  # seconds; over less, noise would pass for speed
RESTART = 2.0  # a step in the stamps this long, in seconds, voids the IMU evidence
TURNING = 0.2  # rad/s of smoothed gyro that neither bias nor noise explains
_NO_WITNESS = 0.0, 0.0, 0.0


@dataclass
class Fault:
    """Every occurrence of one kind of finding."""

    first: Finding
    first_time: float
    latest: Finding
    latest_time: float
    count: int = 0


class Monitor:
    """Takes samples with their time of arrival, in seconds, and says how the stream is doing."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.faults: dict[str, Fault] = {}
        self.received = self.repaired = self.invalid = self.sign_flips = self.jumps = 0
        self.error = self.max_error = 0.0
        self.last_problem = self.imu_check = ''
        self.last_time = self._rewound = -math.inf
        self._marks: deque[tuple[float, int]] = deque(maxlen=32)  # (time, received), for the rate
        self._stamp = self._used_stamp = 0  # ns, of the last sample and of the last usable one
        self._usual_dt = 0.0
        self._previous: Numbers = ()
        self._output: Numbers = ()
        self._cutter, self._imu = WindowCutter(), ImuCheck()
        self._standing: Finding | None = None  # holds until its cause goes, and no longer
        self._gyro_while_identity: Numbers = _NO_WITNESS

    def observe(
        self, now: float, stamp: Numbers, form: Form, values: Numbers, witnesses: Numbers = ()
    ) -> Numbers | None:
        """Return the sample's corrected, sign-continuous unit quaternion; None if refused."""
        self._arrive(now, stamp[0] * 1_000_000_000 + stamp[1] if stamp else 0)
        if witnesses and not self.imu_check:
            self.imu_check = 'undecided'
        error, proper = form.measure(values, Floats)
        usual = proper and error <= self.settings.tolerance
        if not usual or (witnesses and witnesses[0] == -1.0):
            validity = self.validity(form, values, witnesses)
            error, self.last_problem = validity.error, validity.problem
            self.record(now, findings.of_sample(validity))
            if validity.status == INVALID:
                self.invalid += 1
                self._note_error(error)
                return None
            self.repaired += 1
        self._note_error(error)

        x, y, z, w = form.to_quaternion(values, error, Floats)
        norm = math.hypot(x, y, z, w)
        q = x / norm, y / norm, z / norm, w / norm
        stamped = self._stamp and self._used_stamp
        dt = (self._stamp - self._used_stamp) * 1e-9 if stamped else math.nan
        if self._previous:
            self._check_step(now, dt, q, form)
        self._previous, self._used_stamp = q, self._stamp
        if witnesses:
            self._check_imu(now, dt, q, witnesses)
        return self._corrected(q, form)

    def validity(self, form: Form, values: Numbers, witnesses: Numbers = ()) -> Validity:
        if witnesses and witnesses[0] == -1.0:
            return findings.NO_ORIENTATION
        return judge(form, values, self.settings.tolerance, self.settings.repair_limit)

    def record(self, now: float, finding: Finding) -> None:
        fault = self.faults.get(finding.kind)
        if fault is None:
            fault = self.faults[finding.kind] = Fault(finding, now, finding, now)
        fault.latest, fault.latest_time = finding, now
        fault.count += 1

    def configure(self, settings: Settings) -> None:
        self.settings = settings
        if self.imu_check and not self._gyro_while_identity:
            self._review_imu(self.last_time)

    def status(
        self, now: float, *, publishers: int = 1, latched: bool = False, optional: bool = False
    ) -> Finding:
        """Return the most urgent finding of the last WINDOW seconds, or the healthy state."""
        if now < self.last_time:
            self._rewind(now)
        current = [f.latest for f in self.faults.values() if now - f.latest_time <= WINDOW]
        silence = now - self.last_time
        quiet_is_fine = optional or (latched and (publishers or self.received < STREAM_LENGTH))
        if not self.received and not optional:
            current.append(findings.NO_MESSAGE if publishers else findings.NO_PUBLISHER)
        elif silence > self.settings.timeout and not quiet_is_fine:
            current.append(findings.stopped(silence, self.settings.timeout))
        if current:
            # A convention mistake comes first among its equals, since it may cause them.
            return max(current, key=lambda f: (f.level.urgency, f is self._standing))
        if not self.received:
            return Finding('ok', Level.OK, 'no message yet; this input is optional')
        return Finding('ok', Level.OK, 'idle' if silence > self.settings.timeout else 'converting')

    def figures(self, now: float) -> dict[str, int | float | str]:
        """Return the keys and values of the diagnostics."""
        start, count = next(((t, n) for t, n in self._marks if now - t <= WINDOW), (math.inf, 0))
        span = self.last_time - start
        figures: dict[str, int | float | str] = {
            'received': self.received,
            'valid': self.received - self.repaired - self.invalid,
            'repaired': self.repaired,
            'invalid': self.invalid,
            'rate_hz': round((self.received - count) / span, 2) if span > 0 else 0.0,
            'max_error': self.max_error,
            'last_problem': self.last_problem,
            'sign_flips': self.sign_flips,
            'jumps': self.jumps,
        }
        return figures | {'imu_check': self.imu_check} if self.imu_check else figures

    def _arrive(self, now: float, stamp: int) -> None:
        if now < self.last_time:
            self._rewind(now)
        self.received += 1
        self.last_time = now
        if not self._marks or now - self._marks[-1][0] >= 0.25:
            self._marks.append((now, self.received))
        if 0 < stamp < self._stamp and now - self._rewound > 1.0:
            self.record(now, findings.backwards((stamp - self._stamp) * 1e-9))
        self._stamp = stamp

    def _rewind(self, now: float) -> None:
        """Follow a clock that went back, as when a bag loops, which explains stamps that do.

        The clock and the stamps travel on different topics, so either may be seen to go first.
        """
        for fault in self.faults.values():
            excused = fault.latest.kind == 'stamps_backwards'
            fault.latest_time += -math.inf if excused else now - self.last_time
        self.last_time = self._rewound = now
        self._stamp = 0
        self._marks.clear()

    def _note_error(self, error: float) -> None:
        self.error = error
        if self.max_error < error < math.inf:
            self.max_error = error

    def _check_step(self, now: float, dt: float, q: Numbers, form: Form) -> None:
        p, limit = self._previous, self.settings.max_angular_speed
        dot = q[0] * p[0] + q[1] * p[1] + q[2] * p[2] + q[3] * p[3]
        if dt > 0.0:
            # Drivers that stamp on arrival send bunches, so no step counts as shorter than usual.
            allowed = limit * max(dt, self._usual_dt, SHORTEST_STEP)
            self._usual_dt += 0.2 * (min(dt, 0.1) - self._usual_dt)
            if allowed < math.pi and abs(dot) < math.cos(0.5 * allowed) - 1e-15:
                self.jumps += 1
                self.record(now, findings.jump(2.0 * math.acos(abs(dot)), dt, limit))
                return
        if dot < 0.0 and form is XYZW:
            self.sign_flips += 1

    def _check_imu(self, now: float, dt: float, q: Numbers, witnesses: Numbers) -> None:
        gyro = _NO_WITNESS if witnesses[4] == -1.0 else witnesses[1:4]
        if self._gyro_while_identity:
            if q == XYZW.identity:
                self._check_identity(now, gyro)
                return
            self._gyro_while_identity = ()
            self._stand(now, None)
        if abs(dt) > RESTART:
            self._imu = ImuCheck()
            self._review_imu(now)
        window = self._cutter.add(
            dt, q, gyro, _NO_WITNESS if witnesses[8] == -1.0 else witnesses[5:8]
        )
        if window:
            self._imu.add(window)
            self._review_imu(now)

    def _check_identity(self, now: float, gyro: Numbers) -> None:
        if math.isfinite(sum(gyro)):
            pairs = zip(self._gyro_while_identity, gyro, strict=True)
            self._gyro_while_identity = [mean + 0.05 * (rate - mean) for mean, rate in pairs]
        if self._standing or math.hypot(*self._gyro_while_identity) > TURNING:
            self._stand(now, findings.NEVER_FILLED)

    def _review_imu(self, now: float) -> None:
        self.imu_check, finding = findings.of_imu(self._imu.verdict, self.settings.correction)
        self._stand(now, finding)

    def _stand(self, now: float, finding: Finding | None) -> None:
        if self._standing:
            self.faults[self._standing.kind].latest_time = -math.inf
        self._standing = finding
        if finding:
            self.record(now, finding)

    def _corrected(self, q: Numbers, form: Form) -> Numbers:
        correction, p = self.settings.correction, self._output
        if form is XYZW or correction not in FIELD_SLIPS:
            q = CORRECTIONS[correction](q)
        if not p:
            q = canonical(q, Floats)
        elif q[0] * p[0] + q[1] * p[1] + q[2] * p[2] + q[3] * p[3] < 0.0:
            q = -q[0], -q[1], -q[2], -q[3]
        self._output = q
        return q
