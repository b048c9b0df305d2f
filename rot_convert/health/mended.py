"""The rotations that a stream's outputs are made from."""

from __future__ import annotations

from ..so3.arguments.forms import Quaternion
from ..so3.formulas.algebra import canonical
from ..so3.formulas.backends import Floats, Numbers
from ..so3.validity import VALID, Validity
from .checks.base import Step
from .corrections import Correction


def validity_of(step: Step) -> Validity:
    if step.validity is not None:
        return step.validity
    return Validity(VALID, '', abs(step.error), step.sample.form.hint(step.sample.rotation))


def mended(step: Step, correction: Correction) -> Numbers:
    """Return a usable sample's unit quaternion, corrected, with the sign that it was sent with."""
    return correction.quaternion(step.q, isinstance(step.sample.form, Quaternion))


class Continuity:
    """Gives each quaternion the sign nearest the one before it."""

    _last: Numbers = ()

    def __call__(self, q: Numbers) -> Numbers:
        p = self._last
        if not p:
            q = canonical(q, Floats)
        elif q[0] * p[0] + q[1] * p[1] + q[2] * p[2] + q[3] * p[3] < 0.0:
            q = -q[0], -q[1], -q[2], -q[3]
        self._last = q
        return q
