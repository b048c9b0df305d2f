"""How an IMU really sits on the base, against what the frame tree says."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...frames.lines import in_words, static_publisher_line, urdf_origin
from ...frames.transform import Transform
from ...so3.arguments.arrays import Array
from ...so3.conversions import (
    matrix_from_axis_angle,
    matrix_from_quaternion,
    quaternion_from_matrix,
)
from ...so3.operations import angle_between, quaternion_between_vectors
from ..checks.base import lengths
from ..checks.track import BASE
from ..findings import Curves, Finding
from ..imu.fit import AXIS_MAPS, HANDEDNESS
from .bodies import Bodies, Relation
from .motion import HOP, Motion, angles, into_body, unit
from .outcome import Outcome, failed, not_checked, passed
from .turns import ALONG, Pair

MAX_TILT = math.radians(15.0)  # healthy robots in public bags reached 8.7 degrees
MAX_TILT_BY_GRAVITY = math.radians(45.0)  # on slopes they reached 12, and a boat 19
MAX_YAW = math.radians(20.0)
MAX_UNCERTAINTY = math.radians(8.0)  # of an axis or a yaw that is worth stating
LEVEL = math.radians(4.0)  # by which speeding up and braking move gravity, on level ground
SNAP = math.radians(3.0)  # within which a mounting is taken for its nearest right angles
PUSH_WINDOW, MIN_PUSH, MIN_PUSHING = 1.0, 0.1, 3.0  # s; m/s^2 of the base; s of that
PUSH_FITS, PUSH_SCALE = 0.8, (0.6, 1.6)  # the correlation and the ratio of the two accelerations
_Z = np.array([0.0, 0.0, 1.0])
_FOR_YAW = (
    'The motion shows which axis is up, but not the turn about it. To check that, drive straight '
    'and speed up and brake hard, five times.'
)


class Estimate(NamedTuple):
    """The IMU's rotation in the base. What the motion does not show is as the tree has it."""

    matrix: Array
    evidence: str
    limit: float  # rad between this and the tree, past which the tree is wrong
    uncertainty: float | None = None  # rad, if the whole rotation was shown


def check_mounting(imu: Motion, pair: Pair | None, bodies: Bodies) -> Iterator[Outcome]:
    if pair and (pair.doubt or pair.reference.is_imu):
        pair = None
    base, claimed = _claim(imu, pair, bodies)
    if pair and claimed and bodies.relation(imu, pair.reference) is not Relation.RIGID:
        pair = None
    streams = (imu.name, pair.reference.name) if pair else (imu.name,)
    estimate = _estimate(imu, pair, claimed)
    if not estimate:
        why = 'The IMU shows no gravity, and it does not turn together with an odometry.'
        yield not_checked('mounting', streams, why)
    elif not claimed:
        yield _without_transform(imu, streams, base, estimate)
    elif pair and _only_gravity_is_inverted(imu, pair, claimed):
        yield failed('mounting', streams, {imu.name: _inverted_gravity(pair)})
    else:
        error = float(angle_between(estimate.matrix, claimed.rotation))
        if error > estimate.limit:
            finding = _finding(imu, pair, claimed, estimate, bodies)
            yield failed('mounting', streams, {imu.name: finding})
        elif error > MAX_YAW or (error > MAX_TILT and estimate.uncertainty is None):
            why = (
                f'It seems {math.degrees(error):.0f} degrees off the frame tree, which a slope '
                'could explain. To check it, turn on level ground.'
            )
            yield not_checked('mounting', streams, why, why)
        else:
            yield passed('mounting', streams, estimate.evidence)
        known = estimate.uncertainty is not None
        if not known:
            yield not_checked('mounting_yaw', streams, _FOR_YAW)
        elif error <= estimate.limit:
            yield passed('mounting_yaw', streams)


def _claim(imu: Motion, pair: Pair | None, bodies: Bodies) -> tuple[str, Transform | None]:
    """Return the base frame, and the IMU's pose in it by the tree."""
    rigid = bodies.rigid_with(imu.body) or [imu.body]
    bases = sorted(filter(BASE.search, rigid), key=lambda frame: not frame.endswith('base_link'))
    if pair and pair.reference.body and pair.reference.body in rigid:
        bases.insert(0, pair.reference.body)
    if bases:
        return bases[0], bodies.tree.between(bases[0], imu.body)
    return (pair and pair.reference.body) or 'base_link', None


def _estimate(imu: Motion, pair: Pair | None, claimed: Transform | None) -> Estimate | None:
    start = claimed.rotation if claimed else np.eye(3)
    if pair and pair.turns_alike:
        fit, name = pair.fit, pair.reference.name
        sign = -1.0 if 'turn_sign' in pair.faults else 1.0
        whole = fit.alignment
        if whole and sign > 0.0 and whole.uncertainty < MAX_UNCERTAINTY:
            evidence = f'Both it and {name} turn about two axes.'
            return Estimate(
                whole.matrix, evidence, MAX_TILT + 2.0 * whole.uncertainty, whole.uncertainty
            )
        if fit.axis_uncertainty < MAX_UNCERTAINTY:
            return _from_turns(imu, pair, start, sign * fit.axis)
    if imu.gravity is None or imu.up is None:
        return None
    reference = pair.reference if pair else None
    up = reference.up if reference and reference.knows_up and reference.up is not None else _Z
    if reference and not (reference.knows_up or reference.body == imu.body):
        return None
    if claimed and claimed.parent == imu.body and not BASE.search(imu.body):
        return None
    return Estimate(_turned(start, imu.up, up), 'Gravity shows that.', MAX_TILT_BY_GRAVITY)


def _from_turns(imu: Motion, pair: Pair, start: Array, axis: Array) -> Estimate:
    fit, name = pair.fit, pair.reference.name
    up, limit = fit.reference_axis, MAX_TILT + 2.0 * fit.axis_uncertainty
    tilt, slack = float(angles(start @ axis, up)), SNAP + 2.0 * fit.axis_uncertainty
    evidence = f'Its turns beside those of {name} show that.'
    if imu.gravity is not None and imu.up is not None and abs(imu.up @ axis) > ALONG:
        evidence = f'Gravity and its turns beside those of {name} show that.'
        # A boat heels and a robot climbs, and a planar odometry knows nothing of either.
        sway = float(np.quantile(angles(imu.gravity, imu.up), 0.8))
        slack += min(sway, MAX_UNCERTAINTY) if sway > LEVEL else 0.0
        if sway > tilt / 3.0 or angles(start @ imu.up, up) < 0.5 * tilt:
            limit = max(limit, MAX_TILT_BY_GRAVITY)
    nearest = np.sign(axis) * (abs(axis) == abs(axis).max())
    matrix = _turned(start, nearest if angles(axis, nearest) < slack else axis, up)
    if not (yaw := _yaw_from_acceleration(imu, pair, matrix)):
        return Estimate(matrix, evidence, limit)
    angle, uncertainty = yaw
    if abs(angle) < MAX_YAW + 3.0 * uncertainty and tilt > limit:
        angle = angle if abs(angle) > 3.0 * uncertainty + SNAP else 0.0
    elif tilt <= limit:
        limit = math.hypot(tilt, MAX_YAW + 3.0 * uncertainty)
    evidence = f'Its turns and its acceleration beside those of {name} show that.'
    return Estimate(matrix_from_axis_angle(up, angle) @ matrix, evidence, limit, uncertainty)


def _yaw_from_acceleration(imu: Motion, pair: Pair, matrix: Array) -> tuple[float, float] | None:
    """Return the turn about the base's z that is still needed, and its uncertainty.

    In the plane, as complex numbers: imu = c base + r (i alpha - omega^2) + bias, where r is the
    unknown lever arm. The angle of c is the IMU's error of yaw.
    """
    reference, width = pair.reference, PUSH_WINDOW
    if (
        not reference.velocity
        or pair.fit.reference_axis[2] < ALONG
        or {*pair.faults} & {'turn_sign', 'turn_scale'}
    ):
        return None
    if not (imu.stamped and reference.stamped):
        return None
    starts = reference.starts(2.0 * width)[::3]
    before, after = (reference.velocity.mean(starts + s, width) for s in (0.0, width))
    orientation = reference.matrices_at(starts + width)
    push = (after - before) / width
    base = into_body(orientation, push + (9.81 * _Z if imu.gravity is not None else 0.0))
    offsets = np.linspace(0.0, width, 5)  # the same triangular weights as a second difference has
    acceleration = imu.acceleration
    own = np.mean([acceleration.mean(pair.own_times(starts + s), width) for s in offsets], axis=0)
    rates = [reference.rate.mean(starts + s, width)[:, 2] for s in offsets]
    lever = 1j * (rates[-1] - rates[0]) / width - np.mean(np.square(rates), axis=0)
    columns = np.array(
        [(own @ matrix.T) @ [1, 1j, 0], base @ [1, 1j, 0], lever, np.ones(len(starts))]
    ).T
    columns = columns[np.isfinite(columns).all(axis=1)]
    if 3 * HOP * len(columns) < 2.0 * MIN_PUSHING:
        return None
    a, b = (
        columns[:, :2]
        - columns[:, 2:] @ np.linalg.lstsq(columns[:, 2:], columns[:, :2], rcond=1e-6)[0]
    ).T
    pushing = 3 * HOP * (abs(b) > MIN_PUSH).sum()
    if pushing < MIN_PUSHING:
        return None
    c = np.vdot(b, a) / np.vdot(b, b).real
    correlation = abs(c) * math.sqrt(np.vdot(b, b).real / (np.vdot(a, a).real + 1e-300))
    if correlation < PUSH_FITS or not PUSH_SCALE[0] < abs(c) < PUSH_SCALE[1]:
        return None
    uncertainty = math.sqrt(max(0.0, correlation**-2 - 1.0) * width / pushing)
    return (-float(np.angle(c)), uncertainty) if uncertainty < MAX_UNCERTAINTY else None


def _turned(start: Array, own: Array, target: Array) -> Array:
    """Return `start` after the shortest turn that takes an axis of the IMU to the base's."""
    now = start @ own
    if now @ target < -math.cos(2.0 * MAX_TILT):  # every half turn is as short; roll is the usual
        axis = np.eye(3)[int(abs(target[0]) > ALONG)]
        start = matrix_from_axis_angle(unit(axis - (axis @ target) * target), math.pi) @ start
    return matrix_from_quaternion(quaternion_between_vectors(start @ own, target)) @ start


def _snapped(estimate: Estimate) -> Array:
    proper = AXIS_MAPS[HANDEDNESS > 0]
    distances = angle_between(proper, estimate.matrix)
    near = SNAP + 2.0 * (estimate.uncertainty or 0.0)
    return proper[distances.argmin()] if distances.min() < near else estimate.matrix


def _only_gravity_is_inverted(imu: Motion, pair: Pair, claimed: Transform) -> bool:
    reference, fit = pair.reference, pair.fit
    if imu.gravity is None or imu.up is None or reference.up is None or not pair.turns_alike:
        return False
    turns_right = fit.reference_axis @ claimed.rotation @ fit.axis > ALONG
    return bool(
        reference.is_base and turns_right and reference.up @ claimed.rotation @ imu.up < -ALONG
    )


def _inverted_gravity(pair: Pair) -> Finding:
    return Finding(
        'gravity',
        f'The gyro agrees with {pair.reference.name} through the frame tree, but the acceleration '
        'points down. At rest it must point up. The accelerometer may have the wrong sign.',
        other=pair.reference.name,
        steps=('accel_-x_-y_-z',),
        sure=False,
        first_offset=float(pair.source.arrival[0]),
    )


def _without_transform(
    imu: Motion, streams: tuple[str, ...], base: str, estimate: Estimate
) -> Outcome:
    frame, matrix = imu.body or 'imu_link', _snapped(estimate)
    why = f'No transform joins {base} and {frame}. Record /tf_static, or give --frames.'
    if len(streams) < 2 or angle_between(matrix, np.eye(3)) <= MAX_TILT:
        return not_checked('mounting', streams, why)
    needed = Transform(base, frame, quaternion=tuple(quaternion_from_matrix(matrix).tolist()))
    note = (
        f'In {base} it sits with {in_words(matrix)}. {estimate.evidence} {_extent(estimate)} It '
        f'needs this transform, with its true position: {static_publisher_line(needed, digits=6)}'
    )
    return not_checked('mounting', streams, why, note)


def _extent(estimate: Estimate) -> str:
    if estimate.uncertainty is None:
        return 'The turn about the vertical was not shown, and is a guess.'
    degrees = max(math.degrees(2.0 * estimate.uncertainty), 0.1)
    return f'The whole rotation was shown, to within {degrees:.1f} degrees.'


def _finding(
    imu: Motion, pair: Pair | None, claimed: Transform, estimate: Estimate, bodies: Bodies
) -> Finding:
    matrix = _snapped(estimate)
    error = float(angle_between(matrix, claimed.rotation))
    true = replace(claimed, quaternion=tuple(quaternion_from_matrix(matrix).tolist()))
    joint = bodies.tree.parent_transform(imu.body)
    if claimed.parent == claimed.child:
        fixed = replace(true, child='imu_link')
        advice = 'Give its messages a frame_id of their own, such as imu_link, and publish:'
    else:
        above = joint and bodies.tree.between(joint.parent, claimed.parent)
        through = joint and bodies.tree.path(claimed.parent, imu.body)
        fixed = true
        if joint and above and through and through[-1].parent == joint.parent:
            fixed = above.then(true)
        fixed = (
            replace(fixed, translation=joint.translation)
            if joint and joint.parent == fixed.parent
            else fixed
        )
        advice = (
            f'In the URDF, give the joint of {imu.body} {urdf_origin(fixed, digits=6)}, or '
            'publish:'
        )
    line = static_publisher_line(fixed, digits=6)
    values = {'quaternion': [*true.quaternion], 'radians': error}
    if estimate.uncertainty is not None:
        values['uncertainty'] = estimate.uncertainty
    return Finding(
        'mounting',
        f'The IMU does not sit as the frame tree says. In {claimed.parent} it has '
        f'{in_words(matrix)}; the tree says {in_words(claimed.rotation)}, which is '
        f'{math.degrees(error):.0f} degrees off. {estimate.evidence} {_extent(estimate)} '
        f'{advice} {line}',
        values=values,
        other=pair.reference.name if pair else None,
        fix=line,
        sure=estimate.uncertainty is not None and claimed.parent != claimed.child,
        first_offset=float(imu.arrival[0]),
        curves=_curves(imu, pair, claimed.rotation, matrix),
        transform=fixed,
    )


def _curves(imu: Motion, pair: Pair | None, claimed: Array, true: Array) -> Curves:
    starts = imu.starts()
    if pair and pair.turns_alike:
        starts = pair.reference.starts()
        own, theirs = pair.rate.mean(starts + pair.fit.lag), pair.reference.rate.mean(starts)
        n = int(np.nansum(abs(own @ (claimed - true).T), axis=0).argmax())
        if np.nanmax(lengths(own @ (claimed - true).T)) > 0.2 * np.nanmax(lengths(own)):
            return Curves(
                pair.reference.offsets(starts),
                f"turn rate about the base's {'xyz'[n]} (rad/s)",
                (pair.reference.name, theirs[:, n]),
                ('gyro, through the tree', own @ claimed[n]),
                own @ true[n],
            )
        own = imu.acceleration.mean(pair.own_times(starts), PUSH_WINDOW)
        velocity = pair.reference.velocity
        if velocity:
            push = (velocity.mean(starts + 0.75) - velocity.mean(starts - 0.25)) / PUSH_WINDOW
            forward = into_body(pair.reference.matrices_at(starts + 0.5), push)[:, 0]
            return Curves(
                pair.reference.offsets(starts),
                'forward acceleration (m/s^2)',
                (pair.reference.name, forward),
                ('accelerometer, through the tree', own @ claimed[0]),
                own @ true[0],
            )
    starts = imu.starts()
    own = imu.acceleration.mean(starts)
    return Curves(
        imu.offsets(starts),
        'upward acceleration (m/s^2)',
        ('gravity', np.full(len(starts), 9.81)),
        ('accelerometer, through the tree', own @ claimed[2]),
        own @ true[2],
    )
