"""A pose against itself: its heading against its travel, and its twist against its changes."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from ..checks.base import lengths
from ..findings import DRIVER_ONLY, Curves, Finding
from .motion import HOP, WINDOW, Motion, angles, into_body
from .outcome import Outcome, failed, not_checked, passed
from .rate_fit import (
    ALIKE,
    ALIKE_FOR_SIZES,
    DEGREES,
    MIN_TURNING,
    MIN_TURNING_FOR_SIZES,
    TURNING,
    RateFit,
    fit_rates,
)

MOVING = 0.03  # m/s
EMPTY = 1e-6  # m/s or rad/s; an unfilled twist is not always exactly zero
NEAR, APART = math.radians(12.0), math.radians(30.0)  # between two directions of travel
MIN_APART = 2.0  # s for which the world's and the body's axes must differ
FOLLOWS, WANDERS = 0.9, 0.6  # mean resultant lengths of a doubled angle
MIN_HEADINGS = 4  # different ones, in steps of 15 degrees, that rule out a chance mirror image


def check_heading(motion: Motion) -> Outcome | None:
    """Driving forward or back, course minus heading is constant. If mirrored, their sum is."""
    if not motion.velocity or not motion.knows_up:
        return None
    streams, starts = (motion.name,), motion.starts()
    velocity, yaw = motion.velocity.mean(starts), motion.yaw_at(starts + 0.5 * WINDOW)
    moving = (lengths(velocity[:, :2]) > MOVING) & np.isfinite(yaw)
    if HOP * moving.sum() < MIN_APART:
        why = 'The pose travels too little. Drive forward and through a turn.'
        return not_checked('heading_mirrored', streams, why) if motion.has_twist else None
    velocity, yaw, starts = velocity[moving], yaw[moving], starts[moving]
    course = np.arctan2(velocity[:, 1], velocity[:, 0])
    straight, mirrored = (np.exp(2j * (course + sign * yaw)).mean() for sign in (-1.0, 1.0))
    if motion.has_twist:
        body = into_body(motion.matrices_at(starts + 0.5 * WINDOW), velocity)
        off = angles(motion.twist[0].mean(starts), body)
        if (off < NEAR).mean() > FOLLOWS and lengths(motion.twist[0].total[-1, :3]):
            straight = max(straight, abs(mirrored), key=abs)  # its own twist confirms the pose
    offset = 0.5 * float(np.angle(mirrored))
    right_angles = round(offset / (0.5 * math.pi))
    varied = len(np.unique(np.round(np.degrees(yaw) / 15.0))) >= MIN_HEADINGS
    is_mirrored = abs(mirrored) > FOLLOWS and abs(straight) < min(
        WANDERS + 0.15, abs(mirrored) - 0.2
    )
    if not (is_mirrored and varied and abs(offset - 0.5 * math.pi * right_angles) < NEAR):
        if abs(mirrored) < FOLLOWS or (varied and abs(straight) >= abs(mirrored)):
            return passed('heading_mirrored', streams)
        why = 'The pose keeps to one heading. Drive forward and through a turn.'
        return not_checked('heading_mirrored', streams, why) if motion.has_twist else None
    offset = float(np.angle(np.exp(1j * (course + yaw)).mean())) if right_angles else 0.0
    degrees = 90 * round(math.degrees(offset) / 90.0)
    steps = ('heading_mirrored', *([f'add_heading_{degrees}deg'] if degrees else []))
    time = motion.offsets(starts)
    finding = Finding(
        'heading_mirrored',
        'The heading is mirrored against the direction of travel: when the path bends left, the '
        f'yaw turns right. This holds over {HOP * len(starts):.0f} s of travel.',
        values={'radians': math.radians(degrees)},
        steps=steps,
        first_offset=float(time[0]),
        curves=Curves(
            time,
            'heading (degrees)',
            ('direction of travel', np.degrees(course)),
            ('yaw', np.degrees(yaw)),
            (degrees - np.degrees(yaw) + 180.0) % 360.0 - 180.0,
        ),
    )
    return failed('heading_mirrored', streams, {motion.name: finding})


def check_twist(motion: Motion) -> Iterator[Outcome]:
    if motion.has_twist:
        yield _check_frame(motion)
        yield from _check_angular(motion)


def _check_frame(motion: Motion) -> Outcome:
    assert motion.velocity
    streams, starts = (motion.name,), motion.starts()
    world, twist = motion.velocity.mean(starts), motion.twist[0].mean(starts)
    body = into_body(motion.matrices_at(starts + 0.5 * WINDOW), world)
    if np.nansum(abs(world[:, 2])) < math.sin(NEAR) * np.nansum(lengths(world)):
        world[:, 2] = body[:, 2] = twist[:, 2] = (
            0.0  # a simulator's contacts leave a vertical twist
        )
    moving = (lengths(body) > MOVING) & np.isfinite(twist[:, 0])
    if moving.any() and not lengths(twist[moving]).max() > EMPTY:
        note = 'Its linear twist is empty while its pose moves.'
        return not_checked('twist_frame', streams, 'The linear twist is empty.', note)
    apart = moving & (angles(world, body) > APART) & (lengths(twist) > EMPTY)
    if HOP * apart.sum() < MIN_APART:
        why = (
            "The world's and the body's axes look alike so far. Turn by 90 degrees, and drive on."
        )
        return not_checked('twist_frame', streams, why)
    to_world, to_body = (float(np.median(angles(twist, v)[apart])) for v in (world, body))
    if to_body < APART and to_body < to_world:
        return passed('twist_frame', streams)
    sideways = np.quantile(abs(twist[apart, 1]) / lengths(twist[apart]), 0.8) > math.sin(NEAR)
    if to_world > NEAR or to_body < APART or not sideways:
        why = (
            f'The linear twist points {math.degrees(to_body):.0f} degrees off the travel of the '
            'pose.'
        )
        return not_checked('twist_frame', streams, why, why)
    in_body, in_world = _angular_misses(motion)
    time = motion.offsets(starts)
    finding = Finding(
        'twist_frame',
        "The twist is in the world's axes, but nav_msgs/Odometry has it in child_frame_id. It "
        f'points {math.degrees(to_world):.0f} degrees off the velocity in the world, and '
        f'{math.degrees(to_body):.0f} degrees off the velocity in the body.',
        values={'radians_off_world': to_world, 'radians_off_body': to_body},
        steps=('linear_twist_in_world' if in_body < 0.9 * in_world else 'twist_in_world',),
        first_offset=float(time[apart][0]),
        curves=Curves(
            time,
            'sideways speed (m/s)',
            ('from the pose', body[:, 1]),
            ('twist.linear.y', twist[:, 1]),
            into_body(motion.matrices_at(starts + 0.5 * WINDOW), twist)[:, 1],
        ),
    )
    return failed('twist_frame', streams, {motion.name: finding})


def _angular_misses(motion: Motion) -> tuple[float, float]:
    """Return how far the axis of the angular twist is off, read in the body and in the world."""
    starts = motion.starts()
    rate, twist = motion.pose_rate.mean(starts), motion.twist[1].mean(starts)
    turning = (lengths(rate) > TURNING) & (lengths(twist) > EMPTY)
    if not turning.any():
        return 0.0, 0.0
    readings = twist, into_body(motion.matrices_at(starts + 0.5 * WINDOW), twist)
    in_body, in_world = (np.sin(angles(each, rate)[turning]).mean() + 1e-6 for each in readings)
    return float(in_body), float(in_world)


def _check_angular(motion: Motion) -> Iterator[Outcome]:
    streams, width = (motion.name,), max(WINDOW, 2.0 * motion.period)
    # A twist that is averaged lags its pose, and that is no fault.
    fit = fit_rates(motion.twist[1], motion.pose_rate, motion.starts(width), width)
    why = note = ''
    if fit.seconds < MIN_TURNING or motion.is_jumpy:
        why = 'The pose turns too little. Turn for five seconds or more.'
    elif not lengths(fit.own).max() > EMPTY:
        why, note = (
            'The angular twist is empty.',
            'Its angular twist is empty while its pose turns.',
        )
    elif fit.correlation < ALIKE or abs(cosine := fit.axis @ fit.reference_axis) < math.cos(APART):
        why = 'The angular twist does not follow the turns of the pose closely enough.'
    if why:
        yield from (
            not_checked(check, streams, why, note) for check in ('twist_sign', 'twist_scale')
        )
        return
    sign, ratio = (1.0 if cosine > 0.0 else -1.0), fit.ratio
    if sign > 0.0:
        yield passed('twist_sign', streams)
    else:
        message = 'The angular twist has the wrong sign: it turns right when the pose turns left.'
        yield _failed('twist_sign', motion, fit, message, ('twist_sign',), -ratio, -1.0)
    enough = fit.seconds >= MIN_TURNING_FOR_SIZES and fit.correlation >= ALIKE_FOR_SIZES
    if DEGREES[0] < ratio < DEGREES[1] and motion.stamped:
        message = (
            f'The angular twist is in degrees per second: it is {ratio:.1f} times the rate of '
            'the pose.'
        )
        factor = sign * math.radians(1.0)
        yield _failed('twist_scale', motion, fit, message, ('twist_degrees',), ratio, factor)
    elif not motion.stamped or (fit.scale_differs and not enough):
        why = (
            'The pose turns too little or too unevenly.'
            if motion.stamped
            else 'There are no stamps.'
        )
        yield not_checked('twist_scale', streams, why)
    elif fit.scale_differs:
        message = (
            f'The angular twist is {ratio:.3g} times the rate of the pose. {DRIVER_ONLY}: check '
            'the time step that it divides by, and the wheel separation.'
        )
        yield _failed('twist_scale', motion, fit, message, (), ratio, None)
    else:
        yield passed('twist_scale', streams)


def _failed(
    kind: str,
    motion: Motion,
    fit: RateFit,
    message: str,
    steps: tuple[str, ...],
    ratio: float,
    factor: float | None,
) -> Outcome:
    starts, axis = motion.starts(), fit.reference_axis
    rate, twist = (each.mean(starts) @ axis for each in (motion.pose_rate, motion.twist[1]))
    curves = Curves(
        motion.offsets(starts),
        'turn rate (rad/s)',
        ('from the pose', rate),
        ('twist.angular', twist),
        None if factor is None else factor * twist,
    )
    first = float(motion.offsets(fit.starts[:1])[0])
    finding = Finding(
        kind, message, values={'ratio': ratio}, steps=steps, first_offset=first, curves=curves
    )
    return failed(kind, (motion.name,), {motion.name: finding})
