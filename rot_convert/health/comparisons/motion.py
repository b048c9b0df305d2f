"""A stream's track as motion: corrected, on one clock, and with means over any window."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ...so3.arguments.arrays import Array
from ...so3.arguments.forms import XYZW
from ...so3.formulas import rotations
from ...so3.formulas.algebra import conjugate, product
from ..checks.base import lengths
from ..checks.track import BASE, Track
from ..corrections import GRAVITY, joined, parse_correction

WINDOW, HOP = 0.5, 0.1  # s: rates are compared as means over windows, which start this far apart
MAX_POSE_GAP = 2.5  # s between two poses, across which the motion is unknown
CLOCK_RESET = 1.0  # s by which stamps go back when a bag loops; what came before is dropped
_FUSED = re.compile(r'(?i)filtered|(?<![a-z])(eskf|ekf|ukf|fused|fusion)')
# A filter corrects its pose in jumps: steps this large, and this many times those beside them.
JUMP_RADIANS, JUMP_METRES, JUMP_FACTOR = 0.03, 0.05, 4.0
MAX_JUMPING = 0.5  # the share of all rotation that may come in jumps
ONE_G = 0.7, 1.3  # a mean acceleration that is taken for gravity
_Z_DOWN = re.compile(r'(?i)(^|[/_])(ned|frd)($|[/_])')


class Integral(NamedTuple):
    """The running integral of a vector. A fourth column counts the steps that are unknown."""

    time: Array
    total: Array

    def mean(self, starts: Array, width: float = WINDOW) -> Array:
        """Return the mean in each window, or NaN where any of it is unknown."""
        ends = np.concatenate([starts, starts + width])
        at_ends = np.array(
            [np.interp(ends, self.time, c, math.nan, math.nan) for c in self.total.T]
        )
        change = (at_ends[:, len(starts) :] - at_ends[:, : len(starts)]).T
        return np.where(change[:, 3:] < 1e-6, change[:, :3] / width, math.nan)


@dataclass(frozen=True, eq=False)
class Motion:
    """All streams' motions are held at once, so the plain properties are made anew at each use."""

    name: str
    type_name: str
    track: Track
    correction: str  # that accounts for the stream's own mistakes
    trusts_orientation: bool = True

    def corrected(self, steps: tuple[str, ...]) -> Motion:
        correction = joined(self.correction, steps)
        return Motion(self.name, self.type_name, self.track, correction, self.trusts_orientation)

    @property
    def is_imu(self) -> bool:
        return 'gyro' in self.track.columns

    @property
    def has_twist(self) -> bool:
        return 'angular' in self.track.columns

    @property
    def is_transform(self) -> bool:
        return '->' in self.name

    @property
    def body(self) -> str:
        """The frame that moves, if the messages name it."""
        return self.track.frame if self.is_imu else self.track.child

    @property
    def is_base(self) -> bool:
        return bool(BASE.search(self.body))

    @cached_property
    def stamped(self) -> bool:
        return bool(np.isfinite(self.track.columns['stamp']).mean() > 0.9)

    @cached_property
    def _rows(self) -> Any:
        """The rows since the clock last went back, with rising times."""
        clock = self.track.columns['stamp' if self.stamped else 'time']
        rows = np.flatnonzero(np.isfinite(clock))
        resets = np.flatnonzero(np.diff(clock[rows]) < -CLOCK_RESET)
        rows = rows[resets[-1] + 1 if len(resets) else 0 :]
        rows = rows[np.diff(np.maximum.accumulate(clock[rows]), prepend=-math.inf) > 0.0]
        return slice(None) if len(rows) == len(clock) else rows

    def _column(self, name: str) -> Array:
        return self.track.columns[name][self._rows]

    @property
    def arrival(self) -> Array:
        return self._column('time')

    @cached_property
    def time(self) -> Array:
        """The stamps in seconds, or else the arrivals."""
        added = parse_correction(self.correction).added_time * 1e-9
        return self._column('stamp') + added if self.stamped else self.arrival

    def starts(self, width: float = WINDOW) -> Array:
        """Return the starts of windows that cover the stream, without those in its long gaps."""
        slots = np.unique(self.time // MAX_POSE_GAP)[:, None] * MAX_POSE_GAP
        starts = (slots + np.arange(0.0, MAX_POSE_GAP - 0.5 * HOP, HOP)).ravel()
        return starts[(starts >= self.time[0]) & (starts + width <= self.time[-1])]

    def offsets(self, times: Array) -> Array:
        """Return when these times arrived, in seconds after the run's first sample."""
        return np.interp(times, self.time, self.arrival)

    @property
    def q(self) -> Array:
        q = self._column('q') if self.trusts_orientation else self._column('q') * math.nan
        correction = parse_correction(self.correction)
        if correction.yaw_in_z and not parse_correction(self.track.settings.correction).yaw_in_z:
            q = correction.undo_yaw_in_z(
                XYZW, np.outer(self._column('sent'), [0, 0, 1, 0]) + XYZW.identity
            )
        return np.transpose(correction.quaternion(q.T, self.track.is_quaternion))

    @property
    def matrices(self) -> Array:
        return np.transpose(rotations.quaternion_to_matrix([*self.q.T])).reshape(-1, 3, 3)

    def matrices_at(self, times: Array) -> Array:
        """Return the orientation at each time, blended from the rows on either side."""
        entries = [np.interp(times, self.time, c) for c in self.matrices.reshape(-1, 9).T]
        return np.transpose(entries).reshape(-1, 3, 3)

    def yaw_at(self, times: Array) -> Array:
        matrices = self.matrices_at(times)
        return np.arctan2(matrices[:, 1, 0], matrices[:, 0, 0])

    @property
    def _turns(self) -> Array:
        """The rotation vector from each row to the next, in the body's axes."""
        q = self.q
        x, y, z, w = np.array(product(conjugate([*q[:-1].T]), [*q[1:].T]))
        sine = np.sqrt(x * x + y * y + z * z)
        factor = np.copysign(2.0 * np.arctan2(sine, abs(w)) / (sine + 1e-300), w)
        return np.transpose([x, y, z] * factor)

    @cached_property
    def pose_rate(self) -> Integral:
        return self._of_steps(self._turns, JUMP_RADIANS)

    @cached_property
    def is_jumpy(self) -> bool:
        """Whether the pose turns mostly in jumps, which say nothing of its rate."""
        if self.has_gyro:
            return False
        smooth = lengths(np.diff(self.pose_rate.total[:, :3], axis=0)).sum()
        return bool(smooth < (1.0 - MAX_JUMPING) * np.nansum(lengths(self._turns)))

    @cached_property
    def velocity(self) -> Integral | None:
        """In the world's axes."""
        if 'position' not in self.track.columns:
            return None
        position = self._column('position') @ parse_correction(self.correction).position.matrix.T
        return self._of_steps(np.diff(position, axis=0), JUMP_METRES)

    @property
    def is_fused(self) -> bool:
        return not self.is_imu and bool(_FUSED.search(self.name))

    @cached_property
    def has_gyro(self) -> bool:
        return self.is_imu and bool(np.ptp(self._column('gyro')[:, :3], axis=0).any())

    @cached_property
    def rate(self) -> Integral:
        """The angular velocity in the body's axes: from the gyro if there is one."""
        gyro = parse_correction(self.correction).gyro
        return self._of_readings('gyro', gyro.matrix) if self.has_gyro else self.pose_rate

    @property
    def acceleration(self) -> Integral:
        return self._of_readings(
            'acceleration', parse_correction(self.correction).acceleration.matrix
        )

    @cached_property
    def twist(self) -> tuple[Integral, Integral]:
        """Linear and angular."""
        matrices = self.matrices
        halfway = np.nan_to_num(0.5 * (matrices[1:] + matrices[:-1]))
        linear, angular = parse_correction(self.correction).twist_maps(halfway)
        return self._of_readings('linear', linear), self._of_readings('angular', angular)

    @cached_property
    def period(self) -> float:
        """Seconds between new values. A slow estimate may be published many times over."""
        changes = self.time[1:][lengths(np.diff(self.rate.total[:, :3], axis=0)) > 1e-9]
        return float(np.median(np.diff(changes if len(changes) > 2 else self.time)))

    @cached_property
    def gravity(self) -> Array | None:
        """The direction of an accelerometer's reading in each second, if it shows gravity."""
        if not self.is_imu:
            return None
        means = self.acceleration.mean(self.starts(1.0)[::5], 1.0)
        means = means[np.isfinite(means[:, 0])]
        if not len(means) or not ONE_G[0] < lengths(means.mean(axis=0)) / GRAVITY < ONE_G[1]:
            return None
        return means / (lengths(means)[:, None] + 1e-300)

    @cached_property
    def up(self) -> Array | None:
        """The mean direction of up in the body: by gravity, or else by the orientation."""
        if self.gravity is not None:
            return unit(self.gravity.mean(axis=0))
        ups = self.matrices[np.isfinite(self.q[:, 0]), 2]
        if not len(ups) or (
            self.is_imu and not np.ptp(ups, axis=0).any() and not self.turns_at_all
        ):
            return None
        return unit(ups.mean(axis=0)) * (-1.0 if self.z_points_down else 1.0)

    @property
    def turns_at_all(self) -> bool:
        return bool(np.nansum(abs(self._turns)))

    @property
    def z_points_down(self) -> bool:
        """Whether the names say that the world is NED, and no correction has changed that."""
        named = self.type_name.startswith('px4') or _Z_DOWN.search(
            f'{self.track.frame}/{self.body}'
        )
        return bool(named) and 'ned_' not in self.correction

    @cached_property
    def knows_up(self) -> bool:
        """Whether `up` is sure. A camera's or a lidar's world is often wherever it started."""
        planar = not np.nan_to_num(self.q[:, :2]).any()
        return self.up is not None and (
            self.is_imu or self.is_base or planar or self.z_points_down
        )

    def _of_steps(self, steps: Array, jump: float) -> Integral:
        dt = np.diff(self.time)
        size = lengths(steps)
        speed = np.pad(np.nan_to_num(size / dt), 1)
        expected = JUMP_FACTOR * np.maximum(speed[:-2], speed[2:]) * dt
        known = (size <= jump + expected) & (size < 1e9) & (dt <= MAX_POSE_GAP)
        return self._integral(np.where(known[:, None], steps, 0.0), ~known)

    def _of_readings(self, name: str, matrix: Array) -> Integral:
        steps = np.diff(self._column(name), axis=0)
        return self._integral((matrix @ steps[:, :3, None])[..., 0], steps[:, 3])

    def _integral(self, steps: Array, unknown: Any) -> Integral:
        terms = np.vstack([np.zeros(4), np.column_stack([steps, unknown])])
        return Integral(self.time, np.cumsum(terms, axis=0))


def unit(vector: Array) -> Array:
    return vector / (lengths(vector) + 1e-300)


def angles(a: Array, b: Array) -> Array:
    """Return the angles between vectors, in radians."""
    return np.arctan2(lengths(np.cross(a, b)), (a * b).sum(axis=-1))


def into_body(matrices: Array, vectors: Array) -> Array:
    return np.einsum('nji,nj->ni', matrices, vectors)
