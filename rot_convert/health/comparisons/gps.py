"""A heading against the course over ground, from NavSatFix."""

from __future__ import annotations

import math

import numpy as np

from ...so3.arguments.arrays import Array
from ..findings import Curves, Finding
from ..samples import Samples
from .motion import WINDOW, Motion, into_body
from .outcome import Outcome, failed, not_checked, passed

EARTH_RADIUS = 6_371_000.0  # m
STEP, MAX_ROWS = 0.5, 600  # s between the fixes that are kept, and their number
CHORD, MAX_CHORD_TIME = 3.0, 15.0  # m that stand out from a receiver's noise, and s for them
MIN_CHORDS, MIN_CHORDS_FOR_MIRROR = 4, 8
SAMPLES = 15  # of the heading along each
# A stretch's length over its path: with an odometry's speeds, and where the speed is unknown.
BENDING, STRAIGHT = 0.5, 0.8
FOLLOWS, WANDERS = 0.85, 0.65  # mean resultant lengths of a doubled angle
MAX_OFFSET = math.radians(25.0)  # which leaves room for magnetic declination
# With one course only, drift looks like an offset: a boat in public bags drifted by 42 degrees.
MAX_OFFSET_ON_ONE_COURSE, MIN_COURSE_SPREAD = math.radians(60.0), 0.9


class GpsTrack:
    """The last fixes, as rows of arrival, latitude and longitude."""

    def __init__(self) -> None:
        self.rows, self._slot = np.empty((0, 3)), -math.inf

    def add(self, samples: Samples, time: Array) -> None:
        assert samples.position is not None
        rows = np.column_stack([time, samples.position[:, :2]])
        rows = rows[(abs(rows[:, 1:]) <= 360.0).all(axis=1) & rows[:, 1:].any(axis=1)]
        slots = np.concatenate([[self._slot], rows[:, 0] // STEP])
        self.rows = np.vstack([self.rows, rows[slots[1:] > slots[:-1]]])[-MAX_ROWS:]
        self._slot = slots[-1]

    def chords(self) -> tuple[Array, Array, Array]:
        """Return the start, the end and the course, from east to north, of each stretch."""
        time, latitude, longitude = self.rows.T
        east = np.unwrap(np.radians(longitude)) * np.cos(np.radians(latitude[:1]))
        points = (EARTH_RADIUS * (east + 1j * np.radians(latitude))).tolist()
        chords, first = [], 0
        for n, point in enumerate(points):
            while time[n] - time[first] > MAX_CHORD_TIME:
                first += 1
            if abs(point - points[first]) >= CHORD:
                chords.append((time[first], time[n], np.angle(point - points[first])))
                first = n
        start, end, course = np.reshape(chords, (-1, 3)).T
        return start, end, course


def check_against_gps(
    motion: Motion, gps_name: str, gps: GpsTrack, forward: Array | None, odometry: Motion | None
) -> list[Outcome]:
    """`forward` is the base's x in an IMU's axes, if the tree has it.

    An odometry's own zero of heading is arbitrary, so it is only checked for a mirror.
    """
    streams, checks = (
        (motion.name, gps_name),
        ['heading_mirrored', 'heading_offset'][: 1 + motion.is_imu],
    )
    start, end, course = gps.chords()
    times = np.linspace(start, end, SAMPLES).T
    own_times = np.interp(times.ravel(), motion.arrival, motion.time, math.nan, math.nan)
    pointing = motion.matrices_at(own_times) @ (np.eye(3)[0] if forward is None else forward)
    heading = (pointing @ ([1j, 1, 0] if motion.z_points_down else [1, 1j, 0])).reshape(
        times.shape
    )
    velocity = _velocity_in_body(odometry, times) if odometry else np.ones(times.shape)
    # Where the heading says that the robot went on each stretch, and where its mirror image does.
    told, mirror_told = ((each * velocity).sum(axis=1) for each in (heading, heading.conj()))
    usable = abs(told) > (BENDING if odometry else STRAIGHT) * abs(velocity).sum(axis=1)
    if usable.sum() < MIN_CHORDS:
        why = 'The GPS travels too little. Drive 20 m straight, turn, and drive 20 m again.'
        return [not_checked(check, streams, why) for check in checks]
    start, travel = start[usable], np.exp(1j * course[usable])
    heading, mirror = (np.exp(1j * np.angle(each[usable])) for each in (told, mirror_told))
    straight = travel / heading
    fit, mirror_fit = (abs(((travel / each) ** 2).mean()) for each in (heading, mirror))
    if mirror_fit > FOLLOWS and fit < WANDERS and len(start) >= MIN_CHORDS_FOR_MIRROR:
        finding = _finding('heading_mirrored', motion, gps_name, start, travel, heading, mirror)
        return [failed('heading_mirrored', streams, {motion.name: finding})]
    if fit < FOLLOWS:
        why = 'The heading does not keep to the course, as in a drift or when driving sideways.'
        return [not_checked(check, streams, why) for check in checks]
    one_course = 'The GPS keeps to one course. Turn by 90 degrees, and drive 20 m more.'
    outcomes = [
        passed(checks[0], streams)
        if mirror_fit < FOLLOWS
        else not_checked(checks[0], streams, one_course)
    ]
    offset, varied = _mean_direction(straight), abs(travel.mean()) < MIN_COURSE_SPREAD
    if not motion.is_imu:
        return outcomes
    if abs(offset) <= MAX_OFFSET:
        return [*outcomes, passed('heading_offset', streams)]
    finding = _finding('heading_offset', motion, gps_name, start, travel, heading, heading)
    if forward is None:
        doubt = 'Without a transform to the base, the IMU may be turned on purpose.'
    elif not odometry and (abs(offset) > math.pi - MAX_OFFSET or not varied):
        doubt = 'Without an odometry, the robot may have been reversing or moving sideways.'
    elif not varied and abs(offset) < MAX_OFFSET_ON_ONE_COURSE:
        doubt = 'On one course, the robot may have been drifting.'
    else:
        return [*outcomes, failed('heading_offset', streams, {motion.name: finding})]
    note = (
        f'{finding.message} {doubt} If the heading is wrong, add {finding.steps[0]} to its '
        'correction.'
    )
    return [*outcomes, not_checked('heading_offset', streams, doubt, note)]


def _velocity_in_body(odometry: Motion, arrivals: Array) -> Array:
    """Return the base's forward and sideways speed, as complex numbers."""
    assert odometry.velocity
    times = np.interp(arrivals.ravel(), odometry.arrival, odometry.time)
    body = into_body(odometry.matrices_at(times), odometry.velocity.mean(times - 0.5 * WINDOW))
    return (np.nan_to_num(body) @ [1, 1j, 0]).reshape(arrivals.shape)


def _mean_direction(turns: Array) -> float:
    """Return the mean of angles of which some, from reversing, are half a turn off."""
    half = np.sqrt((turns**2).mean())
    return float(np.angle(half if (turns / half).real.sum() >= 0.0 else -half))


def _finding(
    kind: str, motion: Motion, gps: str, time: Array, travel: Array, heading: Array, fixed: Array
) -> Finding:
    mirrored = kind == 'heading_mirrored'
    offset = _mean_direction(travel / fixed)
    step = f'add_heading_{math.degrees(offset):.1f}deg'
    steps: tuple[str, ...] = (step,)
    message = (
        f'The heading is {abs(math.degrees(offset)):.0f} degrees off the course of {gps}, over '
        f'{len(time)} stretches of {CHORD:g} m. In ROS a heading of zero points east.'
    )
    if mirrored:
        steps = ('mirrored', step) if motion.is_imu and abs(offset) > MAX_OFFSET else ('mirrored',)
        message = (
            f'The heading is mirrored against the course of {gps}: it turns right when the '
            f'course turns left, over {len(time)} stretches of {CHORD:g} m.'
        )
    return Finding(
        kind,
        message,
        values={'radians': -offset},
        other=gps,
        steps=steps,
        first_offset=float(time[0]),
        curves=Curves(
            time,
            'heading (degrees)',
            (f'course of {gps}', np.angle(travel, deg=True)),
            ('heading', np.angle(heading, deg=True)),
            np.angle(fixed * np.exp(1j * offset), deg=True),
        ),
    )
