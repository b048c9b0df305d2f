"""Whether each sample is a rotation at all."""

from __future__ import annotations

import math
from dataclasses import replace

from ...so3.arguments.validation import validate
from ...so3.formulas.backends import Floats
from ...so3.validity import INVALID, Validity
from ..findings import Finding, Level
from .base import Check, Figures, Step


class ValidityCheck(Check):
    """Gives the step its error, its verdict and its quaternion."""

    _valid = _repaired = _invalid = 0
    _max_error, _last_problem = 0.0, ''

    def see(self, step: Step) -> None:
        sample, settings = step.sample, self.settings
        form, values = sample.form, sample.rotation
        error, proper = form.measure(values, Floats)
        if sample.absent is not None:
            error = self._report(step, sample.absent)
        elif proper and error <= settings.tolerance:
            self._valid += 1
        else:
            error = self._report(
                step, validate(form, values, settings.tolerance, settings.repair_limit)
            )
        step.error = error
        if self._max_error < error < math.inf:
            self._max_error = error
        if step.validity is None or step.validity:
            x, y, z, w = form.to_quaternion(values, error, Floats)
            norm = math.hypot(x, y, z, w)
            step.q = x / norm, y / norm, z / norm, w / norm

    def figures(self, now: float) -> Figures:
        return {
            'valid': self._valid,
            'repaired': self._repaired,
            'invalid': self._invalid,
            'max_error': self._max_error,
            'last_problem': self._last_problem,
        }

    def _report(self, step: Step, validity: Validity) -> float:
        if step.sample.place:
            validity = replace(validity, message=f'at {step.sample.place}: {validity.message}')
        step.validity, self._last_problem = validity, validity.problem
        if validity.status == INVALID:
            self._invalid += 1
            finding = Finding(validity.problem, Level.ERROR, f'invalid: {validity.message}')
        else:
            self._repaired += 1
            finding = Finding('repaired', Level.WARN, f'repaired: {validity.message}')
        self.faults.record(step.now, finding)
        return validity.error
