"""Two sources that turn: their clocks, their lag, and the sense and the size of their turns."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np

from ..checks.base import lengths
from .bodies import Bodies, Relation
from .motion import HOP, WINDOW, Integral, Motion
from .rate_fit import (
    ALIKE,
    ALIKE_FOR_SIZES,
    MAX_LAG,
    MIN_TURNING,
    MIN_TURNING_FOR_SIZES,
    RateFit,
    fit_rates,
)

MAX_LATENCY = 30.0  # s by which a result may arrive late; stamps further apart are on two clocks
MIN_OFFSET, MIN_OFFSET_PERIODS = 0.08, 1.25  # s, and periods of the slower source
ALONG = 0.7  # the cosine within which an axis of turning counts as up or down
GROSS, MIN_GROSS_TURN = 3.0, math.radians(30.0)  # a ratio that needs no correlation
SAME_SPEED = 0.7  # the correlation of two speeds that are one body's
CHECKS = 'clock_mismatch', 'time_offset', 'turn_sign', 'turn_scale'
UNLIKE = 'Its turns and those of its reference have too little in common.'
TURN_IT = 'Turn left and right for ten seconds.'


@dataclass
class Pair:
    """A source beside its reference. A check that is in neither dict has passed."""

    source: Motion
    reference: Motion
    rate: Integral  # the source's, on the reference's clock
    fit: RateFit
    shift: float  # seconds that were taken off its stamps for that
    faults: dict[str, float] = field(default_factory=dict)  # the ratio or the seconds of each
    not_checked: dict[str, str] = field(default_factory=dict)  # the reason for each
    doubt: str = ''  # why its faults are only notes

    @property
    def turns_alike(self) -> bool:
        return self.fit.seconds >= MIN_TURNING and self.fit.correlation >= ALIKE

    def own_times(self, times: np.typing.NDArray[np.float64]) -> np.typing.NDArray[np.float64]:
        """Return the source's own times for times on the reference's clock."""
        return np.interp(times + self.fit.lag, self.rate.time, self.source.time)


def compare_turns(source: Motion, reference: Motion, bodies: Bodies) -> Pair:
    pair = _in_step(source, reference)
    _check_time(pair)
    fit, sure = pair.fit, bodies.is_surely_one_body(source, reference)
    if source.is_jumpy or reference.is_jumpy or fit.seconds < MIN_TURNING:
        why = f'The two turn too little at the same time. {TURN_IT}'
        if source.is_jumpy or reference.is_jumpy:
            why = 'One of the two turns mostly in jumps.'
        pair.not_checked |= dict.fromkeys(('turn_sign', 'turn_scale'), why)
        return pair
    _check_sign(pair, bodies)
    _check_scale(pair, sure)
    if bodies.relation(source, reference) is Relation.DOUBTFUL:
        pair.doubt = pair.doubt or 'They may be on different bodies.'
    elif not sure and not _speeds_agree(pair):
        pair.doubt = pair.doubt or 'They travel at different speeds, so they may be two bodies.'
    return pair


def _in_step(source: Motion, reference: Motion) -> Pair:
    """Put the source on the reference's clock: by its stamps, unless the arrivals fit better."""
    width = max(WINDOW, 2.0 * source.period, 2.0 * reference.period)
    starts = reference.starts(width)

    def paired(time: np.typing.NDArray[np.float64], shift: float) -> Pair:
        rate = Integral(time, source.rate.total)
        inside = starts[(starts > time[0] - MAX_LAG) & (starts < time[-1] + MAX_LAG)]
        fit = fit_rates(rate, reference.rate, inside, width, source.has_gyro)
        return Pair(source, reference, rate, fit, shift)

    by_arrival = np.interp(source.arrival, reference.arrival, reference.time, math.nan, math.nan)
    together = np.isfinite(by_arrival)
    if not (source.stamped and reference.stamped):
        return paired(np.interp(source.arrival, reference.arrival, reference.time), 0.0)
    differences = (source.time - by_arrival)[together]
    shift = float(np.median(differences)) if len(differences) else 0.0
    if abs(shift) > MAX_LATENCY:
        if np.ptp(np.quantile(differences, [0.1, 0.9])) > WINDOW:  # the clocks differ in rate too
            return paired(np.interp(source.arrival, reference.arrival, reference.time), shift)
        return paired(source.time - shift, shift)
    pair = paired(source.time, 0.0)
    if abs(shift) > 0.5 * MAX_LAG:
        other = paired(source.time - shift, shift)
        better = other.turns_alike and other.fit.lag_shows
        if better and (
            not pair.turns_alike
            or 1.0 - other.fit.correlation < 0.5 * (1.0 - pair.fit.correlation)
        ):
            return other
    return pair


def _check_time(pair: Pair) -> None:
    source, reference, fit = pair.source, pair.reference, pair.fit
    if not (source.stamped and reference.stamped):
        pair.not_checked |= dict.fromkeys(CHECKS[:2], 'One of the two has no usable stamps.')
        return
    offset = pair.shift + fit.lag
    least = max(MIN_OFFSET, MIN_OFFSET_PERIODS * max(source.period, reference.period))
    if abs(pair.shift) > MAX_LATENCY:
        pair.faults['clock_mismatch'] = offset
        pair.not_checked['time_offset'] = 'The two are on different clocks.'
    elif fit.seconds >= MIN_TURNING and not pair.turns_alike:
        pair.not_checked['time_offset'] = UNLIKE
    elif not (pair.turns_alike and fit.lag_shows):
        pair.not_checked['time_offset'] = f'The rate of turning changes too little. {TURN_IT}'
    elif abs(offset) > least:
        if fit.seconds >= MIN_TURNING_FOR_SIZES and fit.correlation >= ALIKE_FOR_SIZES:
            pair.faults['time_offset'] = offset
        else:
            why = f'The two seem {abs(offset):.2f} s apart, but turn too little to be sure.'
            pair.not_checked['time_offset'] = f'{why} {TURN_IT}'


def _check_sign(pair: Pair, bodies: Bodies) -> None:
    source, reference, fit = pair.source, pair.reference, pair.fit
    if not pair.turns_alike:
        pair.not_checked['turn_sign'] = UNLIKE
        return
    if fit.alignment and fit.alignment.handedness_shown:
        if fit.alignment.mirrored:
            pair.faults['turn_sign'] = -fit.ratio
        return
    by_tree = by_up = 0.0  # positive where the senses agree
    if bodies.relation(source, reference) is Relation.RIGID:
        transform = bodies.tree.between(reference.body, source.body)
        assert transform
        by_tree = float(fit.reference_axis @ transform.rotation @ fit.axis)
    if source.up is not None and reference.up is not None:
        cosines = float(fit.axis @ source.up), float(fit.reference_axis @ reference.up)
        by_up = math.copysign(min(map(abs, cosines)), cosines[0] * cosines[1])
    ups_known = source.knows_up and reference.knows_up
    # Gravity tells a sensor that is upside down from one that turns the wrong way.
    if by_tree > ALONG or by_up > ALONG:
        return
    if by_up < -ALONG or by_tree < -ALONG:
        pair.faults['turn_sign'] = -fit.ratio
        if not ups_known and by_tree > -ALONG:
            pair.doubt = 'One of the two may have a world frame whose z points down.'
    else:
        why = 'Neither the frame tree nor gravity says which way is up in both.'
        pair.not_checked['turn_sign'] = why


def _check_scale(pair: Pair, sure: bool) -> None:
    source, reference, fit = pair.source, pair.reference, pair.fit
    turned = HOP * max(lengths(fit.own).sum(), lengths(fit.reference).sum())
    enough = fit.seconds >= MIN_TURNING_FOR_SIZES
    if any(motion.has_gyro and not motion.stamped for motion in (source, reference)):
        pair.not_checked['turn_scale'] = 'A gyro without stamps gives no angles.'
    elif pair.turns_alike and not fit.scale_differs:
        return
    elif enough and fit.correlation >= ALIKE_FOR_SIZES:
        pair.faults['turn_scale'] = fit.ratio
    elif not 1.0 / GROSS < fit.ratio < GROSS and turned > MIN_GROSS_TURN and not _only_rocks(pair):
        pair.faults['turn_scale'] = fit.ratio
        if not (sure or pair.turns_alike):
            pair.doubt = 'Their turns have little in common, so they may be on different bodies.'
    else:
        pair.not_checked['turn_scale'] = f'{UNLIKE} {TURN_IT}'


def _only_rocks(pair: Pair) -> bool:
    """Say whether the livelier source only rolls and pitches, which a planar one cannot see."""
    fit = pair.fit
    motion, rates = (pair.source, fit.own) if fit.ratio > 1.0 else (pair.reference, fit.reference)
    return motion.up is None or abs(rates @ motion.up).sum() < ALONG * lengths(rates).sum()


def _speeds_agree(pair: Pair) -> bool:
    """Say whether nothing in the positions speaks against one body. Their scales may differ."""
    own, other = pair.source.velocity, pair.reference.velocity
    if not (own and other):
        return True
    starts = pair.reference.starts()
    a, b = lengths(own.mean(pair.own_times(starts))), lengths(other.mean(starts))
    known = np.isfinite(a + b)
    a, b = a[known], b[known]
    return not (a.any() and b.any()) or bool(a @ b > SAME_SPEED * math.sqrt((a @ a) * (b @ b)))
