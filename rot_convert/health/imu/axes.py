"""Which order and signs of the fields make the orientation, the gyro and gravity agree."""

from __future__ import annotations

import math

import numpy as np

from ..corrections import FROM_NED
from .evidence import Evidence
from .explanations import in_released_names, leaving_the_heading, simplest
from .fit import FITS, disagreement
from .motion import Motion
from .verdict import MOVE_IT, NO_GRAVITY, Verdict

Steps = tuple[str, ...]

# A short stretch of motion can mislead, so a word against the data waits for more.
MIN_TIME_TO_CORRECT, MIN_TIME_TO_REFUTE, MIN_WINDOWS_TO_REFUTE = 2.5, 6.0, 20  # s, s, windows
LARGE_LAG = 0.05  # s between the orientation and the gyro that are worth a note
STICKINESS = 0.02  # the residual by which a new explanation must beat the last one
Z_DOWN = -0.5  # g along the body's z, under which the body is FRD
ONE_OF_SEVERAL = (
    'This is one of several explanations that fit the motion so far, and the simplest. To settle '
    f'it, {MOVE_IT}.'
)
_FEW_AXES = f'The motion so far could hide swapped or negated axes. To check them, {MOVE_IT}.'


class AxesAnalysis:
    """What clearer motion has shown is kept for as long as nothing speaks against it."""

    def __init__(self, evidence: Evidence, motion: Motion) -> None:
        self._evidence, self._motion = evidence, motion
        self._steps: Steps = ()
        self._proved = False

    def needed_steps(self, verdict: Verdict, present: Steps, ned_is_right: bool) -> Steps:
        """Return the steps on axes that the data needs: the present ones, unless they fail."""
        motion = self._motion
        gyro, gravity = motion.gyro, motion.gravity
        if not gyro:
            verdict.not_checked['imu_gyro'] = self._why_no_motion()
            return present
        steps, seconds = self._explanation(present, ned_is_right), np.ptp(motion.windows.time)
        hasty = steps and seconds <= MIN_TIME_TO_CORRECT
        if steps is None or hasty or motion.residual(steps) >= FITS:
            enough = len(motion.windows) >= MIN_WINDOWS_TO_REFUTE and seconds > MIN_TIME_TO_REFUTE
            refutable = enough and not motion.some_reading_fits
            how = disagreement(motion.windows, gyro) if refutable else ''
            if how or (enough and steps is None):
                self._report_disagreement(verdict, how)
            else:
                why = f'No reading of the gyro fits closely so far. To check it, {MOVE_IT}.'
                verdict.not_checked['imu_gyro'] = why
            return present
        self._proved &= steps == self._steps
        self._steps, verdict.name = steps, 'consistent'
        if abs(gyro.lag) >= LARGE_LAG:
            late, early = ('orientation', 'gyro') if gyro.lag > 0 else ('gyro', 'orientation')
            verdict.notes.append(
                f'The {late} lags the {early} by {abs(gyro.lag):.2f} s. Look for a filter or a '
                'buffer in the driver.'
            )
        # An accelerometer with the wrong sign is always as good as a world upside down.
        twins = gravity.possible.sum(axis=(1, 2)) if gravity else np.array([2, 2])
        alone = bool(gyro.possible.sum(axis=1) @ twins <= 2)
        self._proved |= bool(gravity) and alone
        verdict.proved = self._proved or alone
        if not gravity:
            verdict.not_checked['imu_gravity'] = NO_GRAVITY
            verdict.proved &= not any(step.startswith('quat') for step in {*steps} - {*present})
        if not verdict.proved:
            verdict.not_checked['imu_axes'] = _FEW_AXES if steps == present else ONE_OF_SEVERAL
        return steps

    def _explanation(self, present: Steps, ned_is_right: bool) -> Steps | None:
        motion = self._motion
        assert motion.gyro
        if motion.miss(present, ned_is_right) < math.inf and present:
            return present
        new = simplest(motion.gyro, motion.gravity, ned_is_right)
        if new is None:
            return None
        if motion.gravity:
            new = in_released_names(new)
        new = leaving_the_heading(new)
        if ned_is_right:
            new = tuple(step for step in new if step != FROM_NED[0])
        elif FROM_NED[0] in new and not new[-1].startswith(('gyro', 'accel')):
            z_down = motion.windows.acceleration[:, 2].mean() < Z_DOWN * motion.gravity_size
            new = (*new[:-1], FROM_NED[bool(z_down)])
        miss, old_miss = (motion.miss(steps, ned_is_right) for steps in (new, self._steps))
        no_simpler = not new or len(new) >= len(self._steps)
        return self._steps if self._steps and old_miss < miss + STICKINESS and no_simpler else new

    def _report_disagreement(self, verdict: Verdict, how: str) -> None:
        assert self._motion.gyro
        if not how and self._motion.gyro.possible.any():
            how = 'The gyro agrees, but the acceleration keeps to no axis of the world'
        residual = self._motion.residual(())
        verdict.report(
            'inconsistent',
            'The orientation, the gyro and the accelerometer do not agree. '
            f'{how or "No order, sign, unit or lag makes the gyro fit"}, and the orientation '
            f'misses it by {residual:.0%}. Only the driver can fix this: it must give all three '
            'in the same axes and in SI units, with true stamps.',
            values={'residual': residual},
        )

    def _why_no_motion(self) -> str:
        recent = self._evidence.recent
        if any(any(window.turn) for window in recent):
            return f'There was too little motion to compare with the gyro. To check it, {MOVE_IT}.'
        if all(window.start is window.end for window in recent):
            return 'The messages are more than 0.25 s apart, which is too far to follow the gyro.'
        return f'The gyro is absent, or has only been zero. If there is one, {MOVE_IT}.'
