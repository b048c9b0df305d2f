"""Which source of a pair is wrong, and the finding that says so."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from ..checks.base import lengths
from ..findings import DRIVER_ONLY, Curves, Finding
from .motion import HOP, Motion
from .outcome import Outcome, failed, not_checked, passed
from .rate_fit import DEGREES, SAME_SCALE
from .turns import ALONG, CHECKS, MAX_LATENCY, MIN_OFFSET, Pair

SAME_VALUES = 1e-5  # rad/s within which two sources are copies of one measurement
_UNDECIDED = 'Two sources do not say which of them is wrong; a third would.'


def outcomes_of(pairs: Sequence[Pair], epoch: float) -> Iterator[Outcome]:
    """Weigh the pairs of one reference together. `epoch` is the time of the run's first sample."""
    group = [motion for pair in pairs for motion in (pair.source, pair.reference)]
    voting = [p for p in pairs if _has_a_say(p.source, group) and not p.reference.is_fused]
    for check in CHECKS:
        made = [p for p in voting if check not in p.not_checked and not p.doubt]
        against = [p for p in made if check in p.faults]
        confirmed = any(
            check not in p.faults and not _is_copy(p.source, p.reference) for p in made
        )
        outvoted = not confirmed and any(
            not _is_copy(against[0].source, p.source) and _alike(check, against[0], p)
            for p in against[1:]
        )
        for pair in pairs:
            source, reference = pair.source, pair.reference
            streams = source.name, reference.name
            if check in pair.not_checked:
                yield not_checked(check, streams, pair.not_checked[check])
            elif check not in pair.faults:
                yield passed(check, streams)
            elif pair.doubt:
                note = f'{_problem(check, pair, source)} {pair.doubt}'
                yield not_checked(check, streams, pair.doubt, note)
            else:
                blamed = [source] if confirmed else [reference] if outvoted else []
                blamed = blamed or _by_own_evidence(check, pair, epoch) or [source, reference]
                sure = len(blamed) == 1
                yield failed(
                    check, streams, {m.name: _finding(check, pair, m, sure) for m in blamed}
                )


def _is_copy(a: Motion, b: Motion) -> bool:
    """Say whether two sources repeat one measurement, so that their agreement proves nothing."""
    if _is_made_from(a, b) or _is_made_from(b, a):
        return True
    if a.is_imu != b.is_imu:
        return False
    if a.is_transform != b.is_transform and (a.track.frame, a.body) == (b.track.frame, b.body):
        return True
    starts = a.starts()
    difference = lengths(a.rate.mean(starts) - b.rate.mean(starts))
    difference = difference[np.isfinite(difference)]
    return bool(len(difference) and np.quantile(difference, 0.9) < SAME_VALUES)


def _is_made_from(motion: Motion, source: Motion) -> bool:
    """Say whether a stream may be one of the node's outputs, or an orientation filter's result."""
    parent, _, output = motion.name.rpartition('/')
    travels = motion.velocity and np.ptp(motion.velocity.total[:, :3], axis=0).any()
    return (parent == source.name and output != 'corrected') or (
        source.is_imu and not (motion.is_imu or travels)
    )


def _has_a_say(motion: Motion, group: Sequence[Motion]) -> bool:
    """A filter follows what it is fed, and a transform repeats the Odometry of the same frames."""
    frames = motion.track.frame, motion.body
    repeats = any(each.has_twist and (each.track.frame, each.body) == frames for each in group)
    return not (motion.is_fused or (motion.is_transform and repeats))


def _alike(check: str, a: Pair, b: Pair) -> bool:
    first, second = a.faults[check], b.faults[check]
    if check == 'turn_scale':
        return SAME_SCALE[0] < (first + 1e-3) / (second + 1e-3) < SAME_SCALE[1]
    allowed = MAX_LATENCY if check == 'clock_mismatch' else MIN_OFFSET
    return check == 'turn_sign' or abs(first - second) < allowed


def _by_own_evidence(check: str, pair: Pair, epoch: float) -> list[Motion]:
    both, value = [pair.source, pair.reference], pair.faults[check]
    if check == 'turn_scale':
        faster = both[value < 1.0]
        return (
            [faster] if faster.has_gyro and _is_degrees(max(value, 1.0 / (value + 1e-9))) else []
        )
    if check == 'turn_sign':
        return []
    # Stamps that were shifted differ from their arrivals. Else the late one stamps on sending.
    ahead = [float(np.median(m.time - m.arrival)) - epoch for m in both]
    if check == 'time_offset' and abs(ahead[0] - ahead[1]) < 0.5 * abs(value):
        return [both[value < 0.0]]
    near = [abs(each) < min(0.5 * abs(value), MAX_LATENCY) for each in ahead]
    return [both[near[0]]] if sum(near) == 1 else []


def _is_degrees(ratio: float) -> bool:
    return DEGREES[0] < ratio < DEGREES[1]


def _value(check: str, pair: Pair, motion: Motion) -> float:
    """Return the fault as it is seen from one of the two."""
    value = pair.faults[check]
    if motion is pair.source:
        return value
    return 1.0 / math.copysign(max(abs(value), 1e-6), value) if 'turn' in check else -value


def _problem(check: str, pair: Pair, motion: Motion) -> str:
    value, is_source = _value(check, pair, motion), motion is pair.source
    other = pair.reference.name if is_source else pair.source.name
    if check == 'turn_sign':
        return f'It turns in the opposite sense to {other}: left when that turns right.'
    if check == 'turn_scale':
        own, theirs = (
            math.degrees(HOP * lengths(r).sum()) for r in (pair.fit.own, pair.fit.reference)
        )
        own, theirs = (own, theirs) if is_source else (theirs, own)
        if own > 1e3 * theirs:
            return f'It turns by {own:.0f} degrees, while {other} does not turn at all.'
        return (
            f'It turns {value:.3g} times as far as {other}: {own:.0f} degrees against '
            f'{theirs:.0f}.'
        )
    where = 'later' if value > 0.0 else 'earlier'
    if check == 'time_offset':
        return f'It stamps the same turns {abs(value):.3f} s {where} than {other} does.'
    return f'It is on another clock than {other}: its stamps are {abs(value):.6g} s {where}.'


def _finding(check: str, pair: Pair, motion: Motion, sure: bool) -> Finding:
    value, advice = _value(check, pair, motion), ''
    steps: tuple[str, ...] = ()
    kind, factor = check, None
    if check == 'turn_sign':
        factor, upright = -1.0, motion.up is None or abs(motion.up[1]) < ALONG
        cause = 'an axis that the driver negates' if motion.is_imu else 'swapped wheels'
        advice = f'Look for {cause}, or a yaw that is counted clockwise.'
        steps = ('mirrored',) if upright else ()
    elif check == 'turn_scale' and motion.has_gyro and _is_degrees(value):
        kind, steps, factor = 'gyro_degrees', ('gyro_degrees',), math.radians(1.0)
        advice = 'The gyro is in degrees per second, not in rad/s.'
    elif check == 'turn_scale':
        cause = "the gyro's range" if motion.is_imu else 'the wheel separation, and for wheel slip'
        advice = f'{DRIVER_ONLY}: check {cause}.'
    elif check == 'time_offset':
        steps = (f'add_time_{-value:.3f}s',)
    else:
        advice = (
            f'{DRIVER_ONLY}: give both nodes the same use_sim_time, or synchronise the clocks.'
        )
    ending = '' if sure else f'{_UNDECIDED}{" This one may be." if steps else ""}'
    other = pair.reference if motion is pair.source else pair.source
    starts = pair.fit.starts if len(pair.fit.starts) else pair.reference.time
    return Finding(
        kind,
        ' '.join(filter(None, [_problem(check, pair, motion), advice, ending])),
        values={'ratio' if 'turn' in check else 'seconds': value},
        other=other.name,
        steps=steps,
        sure=sure,
        first_offset=float(pair.reference.offsets(starts[:1])[0]),
        curves=_curves(check, pair, motion, factor),
    )


def _curves(check: str, pair: Pair, motion: Motion, factor: float | None) -> Curves:
    source, reference, fit = pair.source, pair.reference, pair.fit
    starts = reference.starts()
    time = reference.offsets(starts)
    if check == 'clock_mismatch':
        first = min(source.time[0], reference.time[0])
        own, theirs = np.interp(time, source.arrival, source.time) - first, starts - first
        quantity, fixed = 'header.stamp (s)', None
    else:
        axis = fit.axis if pair.turns_alike or source.up is None else source.up
        axis = -axis if 'turn_sign' in pair.faults else axis
        own, theirs = (
            pair.rate.mean(starts + fit.lag) @ axis,
            reference.rate.mean(starts) @ fit.reference_axis,
        )
        quantity, fixed = 'turn rate (rad/s)', None
        if check == 'time_offset':
            in_step, own = own, source.rate.mean(starts) @ axis
            earlier = reference.rate.mean(starts - pair.faults[check]) @ fit.reference_axis
            fixed = in_step if motion is source else earlier
    labelled = [(reference.name, theirs), (source.name, own)]
    expected, measured = labelled if motion is source else labelled[::-1]
    return Curves(
        time, quantity, expected, measured, fixed if factor is None else factor * measured[1]
    )
