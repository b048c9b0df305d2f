"""A finding for each step of a correction that an Imu needs and lacks."""

from __future__ import annotations

from ..corrections import FROM_NED
from .axes import ONE_OF_SEVERAL, Steps
from .explanations import moves_heading, sensor_axes
from .fit import UP
from .motion import Motion
from .verdict import Verdict

UNIT_STEPS = 'gyro_degrees', 'accel_g'
_CAUSES = {
    'inverse': 'The quaternion is the inverse of the orientation.',
    'wxyz': "The quaternion's fields x, y, z, w hold w, x, y, z.",
    'yzwx': "The quaternion's fields x, y, z, w hold y, z, w, x.",
    'gyro_degrees': 'The gyro is in degrees per second, not in rad/s.',
    'accel_g': 'The accelerometer is in g, not in m/s^2.',
}
_SENSORS = {'gyro': 'angular_velocity', 'accel': 'linear_acceleration'}


def report_steps(verdict: Verdict, motion: Motion, axes: Steps, present: Steps) -> None:
    """Report each step that is missing, and give the verdict the whole correction."""
    known = motion.gyro_in_degrees or motion.some_reading_fits, motion.gravity_size
    wrong = motion.gyro_in_degrees, motion.gravity_size == 1.0
    needed = axes + tuple(
        step
        for step, is_known, is_wrong in zip(UNIT_STEPS, known, wrong, strict=True)
        if (is_wrong if is_known else step in present)
    )
    if sorted(needed) == sorted(present):
        return
    whole = verdict.correction = '+'.join(needed) or 'none'
    by_kind: dict[str, list[str]] = {}
    for step in needed:
        if step not in present:
            kind = step if step in _CAUSES else 'ned' if step in FROM_NED else 'axes'
            by_kind.setdefault(kind, []).append(step)
    for kind, steps in by_kind.items():
        evidence, values = _evidence(kind, motion, axes)
        sure = kind in UNIT_STEPS or verdict.proved
        parts = (
            _causes(steps),
            evidence,
            _alternative(steps[0]),
            '' if sure else ONE_OF_SEVERAL,
        )
        message = ' '.join(filter(None, parts))
        verdict.report(kind, message, values=values, fix=whole, steps=tuple(steps), sure=sure)
    if not by_kind:
        state = 'right as it is sent' if whole == 'none' else f'right after {whole}'
        message = f'The correction {"+".join(present)} spoils the data, which is {state}.'
        verdict.report('inconsistent', message, fix=whole)


def _causes(steps: list[str]) -> str:
    if len(steps) == 2 and steps[1] == steps[0].replace('gyro_', 'accel_'):
        axes = ', '.join(steps[0].split('_')[1:])
        return f"The gyro and the accelerometer are ({axes}) of the orientation's axes."
    return ' '.join(map(_cause, steps))


def _cause(step: str) -> str:
    if step in _CAUSES:
        return _CAUSES[step]
    if step in FROM_NED:
        return 'Gravity points the wrong way, so the world frame is NED.'
    part, *held = step.split('_')
    if part != 'quat':
        return f"The fields x, y, z of {_SENSORS[part]} hold the orientation's {', '.join(held)}."
    mix_up = f"The quaternion's fields x, y, z, w hold {', '.join(held)}."
    if axes := sensor_axes(step):
        return (
            f"The gyro and the accelerometer are ({', '.join(axes)}) of the orientation's axes. "
            f'Or, which looks the same: {mix_up}'
        )
    return mix_up


def _evidence(kind: str, motion: Motion, axes: Steps) -> tuple[str, dict[str, float]]:
    if kind == 'accel_g':
        return 'Gravity measures 1.', {'gravity': 1.0}
    if not motion.some_reading_fits:
        return 'Read as rad/s, the gyro reports rotation that nothing else shows.', {}
    before, after = motion.residual(()), motion.residual(axes)
    if kind == 'gyro_degrees':
        text = f'Read as degrees, it misses the orientation by only {after:.0%}.'
        return text, {'corrected_residual': after}
    values = {'residual': before, 'corrected_residual': after}
    text = (
        f'The orientation misses the gyro by {before:.0%}; with this correction, by {after:.0%}.'
    )
    if motion.gravity and not motion.gravity.possible[0, UP, 0]:
        upward = values['upward_g'] = float(motion.gravity.upward[0, UP, 0] / motion.gravity_size)
        text += f' The upward acceleration is {upward:.2f} g instead of 1.'
    return text, values


def _alternative(step: str) -> str:
    """Name the other corrections that the data cannot tell from this one."""
    if step in FROM_NED:
        other, body = (FROM_NED[0], 'FLU') if step == FROM_NED[1] else (FROM_NED[1], 'FRD')
        return (
            f'This correction measures the heading from east instead of north. Use {other} '
            f'instead if the body is {body}. An accelerometer with the wrong sign looks the same.'
        )
    if axes := '_'.join(sensor_axes(step)):
        return (
            'This correction changes which axis the heading belongs to. To leave the orientation '
            f'and its heading alone, use gyro_{axes}+accel_{axes} instead.'
        )
    if step.startswith('quat') and moves_heading(step):
        return 'This correction moves the heading, which an IMU alone cannot check.'
    return ''
