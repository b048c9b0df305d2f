"""Which comparisons are made, in which order, and what is remembered of them."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from ...frames.transform import Transform
from ...frames.tree import FrameTree
from ...so3.arguments.arrays import Array
from ..checks.track import BASE, Track
from ..corrections import joined
from ..monitor import Monitor
from ..samples import Samples
from .blame import outcomes_of
from .bodies import Bodies
from .gps import GpsTrack, check_against_gps
from .motion import Motion
from .mounting import check_mounting
from .odometry import check_heading, check_twist
from .outcome import Outcome, not_checked
from .turns import Pair, compare_turns

MIN_ROWS, MIN_TIME = 5, 1.0  # of a track, for it to be a motion; s
REFRESH = 3.0  # s of data after which a live report compares again
MAX_GPS = 4  # receivers
# Faults of a stream's own that leave its orientation, or all of it, without a meaning.
_NO_ORIENTATION = {'euler_degrees', 'identity', 'gravity', 'inconsistent'}
_NO_MEANING = {'gravity', 'inconsistent'}
_RANKS = {'not_checked': 0, 'passed': 1, 'failed': 2}

Outcomes = dict[tuple[str, tuple[str, ...]], Outcome]


class Comparer:
    """Compares the tracks in rounds, and keeps each check's worst and last decided results."""

    def __init__(self) -> None:
        self.epoch = 0.0  # the time of the run's first sample
        self._gps: dict[str, GpsTrack] = {}
        self._worst: Outcomes = {}
        self._decided: Outcomes = {}
        self._latest: Outcomes = {}
        self._compared_at = -math.inf
        self._compared_through: list[Transform] = []

    def add_gps(self, samples: Samples, time: Array) -> None:
        if samples.name in self._gps or len(self._gps) < MAX_GPS:
            self._gps.setdefault(samples.name, GpsTrack()).add(samples, time)

    def expire(self) -> None:
        """Have the next report compare again."""
        self._compared_at = -math.inf

    def commit(self, monitors: Mapping[str, Monitor], tree: FrameTree, time: float) -> None:
        """End a round, since the tracks are about to forget it."""
        self._compare(monitors, tree, time)
        self._worst = _merged(self._worst, self._latest, _RANKS)

    def outcomes(
        self, monitors: Mapping[str, Monitor], tree: FrameTree, time: float, recent: bool
    ) -> list[Outcome]:
        if time - self._compared_at >= REFRESH or tree.transforms() != self._compared_through:
            self._compare(monitors, tree, time)
        return [
            *(self._decided if recent else _merged(self._worst, self._latest, _RANKS)).values()
        ]

    def _compare(self, monitors: Mapping[str, Monitor], tree: FrameTree, time: float) -> None:
        with np.errstate(all='ignore'):
            outcomes = [*compare(monitors, tree, self._gps, self.epoch)]
        self._latest = {(o.result.check, o.result.streams): o for o in outcomes}
        lasting = {key: o for key, o in self._decided.items() if key in self._latest}
        self._decided = _merged(lasting, self._latest, _RANKS | {'failed': 1})
        self._compared_at, self._compared_through = time, tree.transforms()


def compare(
    monitors: Mapping[str, Monitor], tree: FrameTree, gps: Mapping[str, GpsTrack], epoch: float
) -> Iterator[Outcome]:
    """Each stream's own mistakes are corrected first, so that one cause gives one finding."""
    motions: list[Motion] = []
    unusable: list[Motion] = []
    for name, monitor in sorted(monitors.items()):
        kinds = {entry.first.kind for entry in monitor.occurrences() if entry.active}
        if track := monitor.get(Track):
            correction = str(monitor.values(monitor.last_time)['correction'])
            correction = joined(correction, ('yaw_in_z',)) if 'yaw_in_z' in kinds else correction
            motion = Motion(
                name, monitor.source.type_name, track, correction, not kinds & _NO_ORIENTATION
            )
            if len(motion.time) >= MIN_ROWS and np.ptp(motion.time) >= MIN_TIME:
                has_rate = motion.has_gyro or np.isfinite(motion.q[:, 0]).sum() >= MIN_ROWS
                (motions if has_rate or motion.is_imu else unusable).append(motion)
    bodies = Bodies(motions, tree)
    for group in bodies.groups():
        own: list[Outcome] = []
        group = [_after_own_checks(motion, group, bodies, own) for motion in group]
        yield from own
        yield from _compare_group(group, bodies, monitors, gps, epoch)
    for motion in unusable:
        if motion.has_twist or motions:
            why = 'Its orientation must be corrected first.'
            yield not_checked(
                'twist_frame' if motion.has_twist else 'turn_sign', (motion.name,), why
            )


def _after_own_checks(
    motion: Motion, group: Sequence[Motion], bodies: Bodies, outcomes: list[Outcome]
) -> Motion:
    """Check a pose against itself, and return it as it would be after the fixes."""
    if heading := check_heading(motion):
        if finding := heading.findings.get(motion.name):
            finding = replace(finding, steps=_unmirroring(motion, finding.steps, group, bodies))
            heading, motion = (
                replace(heading, findings={motion.name: finding}),
                motion.corrected(finding.steps),
            )
        outcomes.append(heading)
    outcomes += check_twist(motion)
    return motion


def _unmirroring(
    motion: Motion, steps: tuple[str, ...], group: Sequence[Motion], bodies: Bodies
) -> tuple[str, ...]:
    """Return the steps for a heading that is mirrored against the path: either may be wrong."""
    others = (compare_turns(other, motion, bodies) for other in group if other is not motion)
    decided = [
        p for p in others if 'turn_sign' not in p.not_checked and not p.doubt and p.source.is_imu
    ]
    if decided and 'turn_sign' not in decided[0].faults and len(steps) == 1:
        steps = 'mirrored', *steps  # the yaw is right, so the position's y is mirrored
    twist = [
        o.findings for o in check_twist(motion.corrected(steps)) if o.result.check == 'twist_sign'
    ]
    return (*steps, 'twist_sign') if any(twist) else steps


def _compare_group(
    group: Sequence[Motion],
    bodies: Bodies,
    monitors: Mapping[str, Monitor],
    gps: Mapping[str, GpsTrack],
    epoch: float,
) -> Iterator[Outcome]:
    reference = group[0]
    pairs: dict[str, Pair] = {}
    mountings: list[Outcome] = []
    for motion in group:
        monitor = monitors[motion.name]
        # An IMU's own check cannot say which of its parts has the right axes, so either may fit.
        units = [s for s in motion.correction.split('+') if s in ('gyro_degrees', 'accel_g')]
        as_sent = '+'.join(dict.fromkeys([*monitor.settings.correction.split('+'), *units]))
        readings = [motion]
        if motion.is_imu and {*as_sent.split('+')} - {'none'} != {
            *motion.correction.split('+')
        } - {'none'}:
            readings.append(replace(motion, correction=as_sent, trusts_orientation=False))
        tried: list[tuple[int, int, Pair | None, list[Outcome]]] = []
        for reading in readings:
            pair = compare_turns(reading, reference, bodies) if motion is not reference else None
            calls_for_it = reading.is_imu and (
                pair or reading.body in bodies.tree or reading.is_base
            )
            mounting = [*check_mounting(reading, pair, bodies)] if calls_for_it else []
            faults = len(pair.faults if pair else ()) + sum(bool(o.findings) for o in mounting)
            tried.append((faults, len(tried), pair, mounting))
        *_, pair, mounting = min(tried)
        if {e.first.kind for e in monitor.occurrences() if e.active} & _NO_MEANING:
            why = "The IMU's own fault must be fixed first."
            mounting = [not_checked('mounting', o.result.streams, why) for o in mounting[:1]]
            if pair:
                pair.not_checked |= dict.fromkeys(
                    {*pair.faults} & {'turn_sign', 'turn_scale'}, why
                )
        mountings += mounting
        if pair:
            pairs[motion.name] = pair
    turns = [*outcomes_of([*pairs.values()], epoch)]
    by_gps = [*_compare_with_gps(group, bodies, gps, mountings)]
    yield from _one_finding_for_a_mirror(turns, by_gps)
    yield from mountings


def _compare_with_gps(
    group: Sequence[Motion],
    bodies: Bodies,
    gps: Mapping[str, GpsTrack],
    mountings: Sequence[Outcome],
) -> Iterator[Outcome]:
    reference = group[0]
    name = bodies.nearest_topic(
        reference, [name for name, track in sorted(gps.items()) if len(track.rows)]
    )
    odometry = reference if reference.velocity and reference.is_base else None
    for motion in group if name else ():
        if not np.isfinite(motion.q[:, 0]).any() or not (
            motion.is_imu or (motion is reference and motion.knows_up)
        ):
            continue
        forward = None
        if motion.is_imu and (
            bases := [*filter(BASE.search, bodies.rigid_with(motion.body) or [motion.body])]
        ):
            transform = bodies.tree.between(bases[0], motion.body)
            forward = transform.rotation[0] if transform else None
        if any(motion.name in outcome.findings for outcome in mountings):
            yield not_checked(
                'heading_offset', (motion.name, name), 'The mounting must be fixed first.'
            )
        else:
            yield from check_against_gps(motion, name, gps[name], forward, odometry)


def _one_finding_for_a_mirror(
    turns: Sequence[Outcome], by_gps: Sequence[Outcome]
) -> Iterator[Outcome]:
    """A source that the GPS shows to be mirrored also turns against the others."""
    mirrored = {
        name for o in by_gps if o.result.check == 'heading_mirrored' for name in o.findings
    }
    for outcome in turns:
        explained = outcome.result.check == 'turn_sign' and mirrored & {*outcome.result.streams}
        yield replace(outcome, findings={}) if explained else outcome
    yield from by_gps


def _merged(old: Outcomes, new: Outcomes, ranks: Mapping[str, int]) -> Outcomes:
    """Return for each check the result of higher rank; of equals, the new one."""
    merged = dict(old)
    for key, outcome in new.items():
        before = old.get(key)
        if before and before.findings and outcome.findings:
            first = min(f.first_offset or 0.0 for f in before.findings.values())
            since = {n: replace(f, first_offset=first) for n, f in outcome.findings.items()}
            outcome = replace(outcome, findings=since)
        rank = ranks[outcome.result.result], bool(outcome.note)
        if not before or rank >= (ranks[before.result.result], bool(before.note)):
            merged[key] = outcome
    return merged
