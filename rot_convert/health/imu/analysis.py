"""Weighing the evidence on an Imu: what is wrong, what corrects it, and what is not known.

The data is checked as it was sent. Then it is asked whether the present correction makes it right.
"""

from __future__ import annotations

import math

import numpy as np

from ..corrections import FROM_NED, GRAVITY, parse_correction
from ..findings import DRIVER_ONLY
from ..settings import Settings
from . import symptoms
from .axes import AxesAnalysis
from .evidence import Evidence
from .motion import Motion
from .steps import UNIT_STEPS, report_steps
from .units import MIN_TIME, STILL
from .verdict import MOVE_IT, NO_GRAVITY, Verdict
from .windows import Windows

LATEST = 3.0  # s of data from which the tilt is taken
MIN_SPIN = 2.0  # rad/s of an orientation that was built from degrees
MAX_SPIN_RATIO = 2.0  # of such an orientation to a gyro that is in degrees as well
DOWNWARD = 150.0  # degrees from up


class Analysis:
    def __init__(self) -> None:
        self.evidence, self._motion = Evidence(), Motion()
        self._axes = AxesAnalysis(self.evidence, self._motion)
        self._euler_evidence = ''
        self._stuck = False  # gravity has been wrong without the orientation nearing it

    def verdict(self, settings: Settings, ned_is_right: bool) -> Verdict:
        evidence, motion, verdict = self.evidence, self._motion, Verdict()
        motion.refit(evidence)
        recent = Windows(evidence.recent)
        if recent.duration.sum() < MIN_TIME and not motion.gyro and not evidence.outrunning:
            verdict.not_checked['imu'] = 'There are less than two seconds of data.'
            verdict.early = True
            return verdict
        latest = Windows(w for w in evidence.recent if w.time > recent.time[-1] - LATEST)
        motion.weigh_units(recent)
        present = parse_correction(settings.correction).steps
        axes = tuple(step for step in present if step not in UNIT_STEPS)
        if not latest.oriented.all():
            why = 'There is no orientation, so only the units can be checked.'
            verdict.not_checked['imu_axes'] = why
            if not motion.gravity_size:
                verdict.not_checked['imu_gravity'] = NO_GRAVITY
        elif self._report_symptom(verdict, recent):
            verdict.not_checked['imu_axes'] = 'The orientation must be fixed first.'
        else:
            axes = self._axes.needed_steps(verdict, axes, ned_is_right)
            if not verdict.findings and (verdict.name == 'undecided' or {*axes} <= {*present}):
                self._check_tilt(verdict, latest, settings.correction, ned_is_right)
        report_steps(verdict, motion, axes, present)
        if (size := motion.gravity_size) not in (0.0, 1.0, GRAVITY):
            verdict.report(
                'inconsistent',
                f'Gravity measures {size:.4g} instead of 9.8 m/s^2. {DRIVER_ONLY}: scale '
                'linear_acceleration there.',
                values={'gravity': size},
            )
        return verdict

    def _report_symptom(self, verdict: Verdict, recent: Windows) -> bool:
        """Report an orientation fault that leaves nothing to fit, and say if there is one."""
        outrunning = Windows(self.evidence.outrunning)
        outrun, moving = symptoms.outrun(outrunning), self._motion.windows
        if evidence := self._degrees_as_radians(recent, outrunning):
            verdict.report(
                'euler_degrees',
                f'The quaternion was built from degrees as if they were radians. {evidence}. '
                f'{DRIVER_ONLY}: convert the angles to radians in the driver before it builds the '
                'quaternion.',
            )
        elif outrun and len(outrunning) > 2 * np.sum(moving.time > outrunning.time[0]):
            verdict.report(
                'inconsistent',
                f'The orientation turns {outrun[1]:.3g} times as far as the gyro. {DRIVER_ONLY}: '
                'look for a gyro that is converted to radians twice, or for Euler degrees that '
                'are used as radians.',
                values={'ratio': outrun[1]},
            )
        elif symptoms.is_frozen(recent) and abs(recent.end[0, 3]) != 1.0:
            verdict.report(
                'inconsistent',
                'The orientation never changes, although the gyro reports rotation. '
                f'{DRIVER_ONLY}: see that it updates the orientation.',
            )
        return bool(verdict.findings)

    def _degrees_as_radians(self, recent: Windows, outrunning: Windows) -> str:
        """Return the evidence that Euler angles in degrees were taken for radians, if any."""
        motion, evidence = self._motion, ''
        fits, outrun = motion.some_reading_fits, symptoms.outrun(outrunning)
        spin = symptoms.outrun(motion.windows) if motion.gyro and not fits else None
        if outrun and outrun[0] > MIN_SPIN and symptoms.turns_by_degrees(outrunning):
            if not symptoms.tilts_with_gravity(recent):
                evidence = f'It turns at {outrun[0]:.3g} rad/s, many times as fast as the gyro'
        elif (
            spin
            and spin[0] > MIN_SPIN
            and spin[1] < MAX_SPIN_RATIO
            and symptoms.tumbles_alone(recent)
        ):
            evidence = f'It tumbles at {spin[0]:.3g} rad/s, and gravity does not follow'
            motion.gyro_in_degrees = True
        elif not fits and motion.gravity_size:
            evidence = symptoms.degrees_as_radians_at_rest(recent, self._stuck)
        self._euler_evidence = evidence or self._euler_evidence
        still_holds = self._euler_evidence and not fits and symptoms.stays_off(recent)
        return self._euler_evidence if evidence or still_holds else ''

    def _check_tilt(
        self, verdict: Verdict, latest: Windows, present: str, ned_is_right: bool
    ) -> None:
        size = self._motion.gravity_size
        if size not in (1.0, GRAVITY):
            verdict.not_checked['imu_gravity'] = NO_GRAVITY
            return
        if verdict.name == 'consistent' and latest.angle.max() > STILL:
            return  # the fit has seen more
        corrections = [parse_correction(present)]
        if ned_is_right:
            corrections.append(parse_correction(f'{present}+{FROM_NED[0]}'))
        tilt = min(symptoms.tilt_of(latest, size, each) for each in corrections)
        self._stuck = tilt.wrong and (self._stuck or not tilt.settling)
        if tilt.wrong and not self._stuck:
            verdict.name = 'undecided'
            verdict.not_checked['imu_gravity'] = (
                'The orientation is still settling towards gravity.'
            )
        elif tilt.wrong:
            degrees = math.degrees(tilt.angle)
            where, cause = 'sideways', 'a wxyz/xyzw mix-up, or swapped axes'
            if degrees > DOWNWARD:
                where, cause = 'down', "NED, the accelerometer's sign, or a wxyz/xyzw mix-up"
            as_sent = symptoms.tilt_of(latest, size, parse_correction('none'))
            if present != 'none' and not as_sent.wrong:
                cause = f'the correction {present}, without which it points up'
            verdict.report(
                'gravity',
                f'The orientation disagrees with gravity. Turned into the world, the acceleration '
                f'points {where}, {degrees:.0f} degrees from up. The likely cause is {cause}. To '
                f'find the correction, {MOVE_IT}.',
                values={'radians': tilt.angle},
            )
