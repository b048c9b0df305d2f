"""A message in its own type, with a correction applied and every other field untouched."""

from __future__ import annotations

import math

import numpy as np

from ..health.corrections import AS_IT_IS, Correction, Shuffle
from ..so3.arguments.forms import Quaternion
from ..so3.formulas.backends import Floats, Numbers
from .layout import Layout, Values, read_rotation
from .rotation_fields import Site

_PX4_BODY_FRAME = 3  # the value of velocity_frame


class Mender:
    """Changes a message's values in place. Its rotations must have been found usable."""

    def __init__(self, layout: Layout, correction: Correction, frame_id: bytes = b'') -> None:
        self._layout, self._correction, self._frame_id = layout, correction, frame_id
        self._arrays = [
            (place, Mender(inner, correction, frame_id)) for _, place, inner in layout.arrays
        ]
        self._moves: list[tuple[slice, Shuffle, bool]] = []  # and whether it is a covariance
        for site in layout.sites:
            for part, where in site.companions.values():
                shuffle, size = getattr(correction, part), where.stop - where.start
                if shuffle != AS_IT_IS:
                    move = shuffle.of_covariance(math.isqrt(size)) if size > 3 else shuffle
                    self._moves.append((where, move, size > 3))
        places = layout.codec.places
        self._px4 = places if ('velocity_frame',) in places and ('velocity', 2) in places else None

    def mend(self, values: Values, oriented: bool = True) -> None:
        """Without `oriented`, an Imu is marked as having no orientation; the rest is mended."""
        layout = self._layout
        if layout.is_deletion(values):
            return
        for site in layout.sites:
            if oriented:
                self._turn(site, values)
            else:
                values[site.companions['orientation_covariance'][1].start] = -1.0
        for where, move, is_covariance in self._moves:
            if not is_covariance or values[where.start] != -1.0:  # which is a mark, not a variance
                values[where] = move(values[where])
        if self._px4:
            self._move_px4(values)
        if self._frame_id and layout.stamp is not None:
            values[layout.stamp + 2] = self._frame_id
        if not layout.single:
            for place, mender in self._arrays:
                for element in values[place]:
                    mender.mend(element)

    def _turn(self, site: Site, values: Values) -> None:
        form, given, correction = site.form, read_rotation(site, values), self._correction
        new: Numbers
        if isinstance(form, Quaternion):  # which keeps its sign
            x, y, z, w = correction.quaternion(form.to_quaternion(given, 0.0, Floats))
            norm = math.hypot(x, y, z, w)
            new = [c / norm for c in ((w, x, y, z) if form.scalar_first else (x, y, z, w))]
        else:
            error = form.measure(given, Floats)[0]
            if not error and all(turn.is_slip for turn in correction.turns):
                return
            q = correction.quaternion(form.to_quaternion(given, error, Floats), False)
            new = form.from_quaternion(q, Floats)
        where = site.rotation
        if isinstance(where, slice):
            values[where] = new
        elif len(where) == 1:
            values[where[0]] = np.array(new, values[where[0]].dtype)
        else:
            for place, value in zip(where, new, strict=True):
                values[place] = value

    def _move_px4(self, values: Values) -> None:
        """Move what a VehicleOdometry has beside its pose: it names the frame of its velocity."""
        places, correction = self._px4 or {}, self._correction
        in_body = values[places['velocity_frame',]] == _PX4_BODY_FRAME
        shuffle = correction.body if in_body else correction.world
        for name, move in (
            ('velocity', shuffle),
            ('velocity_variance', Shuffle(shuffle.sources)),
            ('position_variance', Shuffle(correction.world.sources)),
        ):
            if start := places.get((name, 0)):
                values[start : start + 3] = move(values[start : start + 3])
