"""The mends for convention mistakes, each from a quaternion as received to the one meant."""

from __future__ import annotations

from collections.abc import Callable

from ..so3.algebra import conjugate, product
from ..so3.backends import Floats, Numbers
from ..so3.forms import XYZW
from ..so3.frames import frame_change

_ENU_FROM_NED = XYZW.from_quaternion(frame_change('world', 'ned', 'enu'), Floats)
_FRD_FROM_FLU = frame_change('body', 'flu', 'frd')

CORRECTIONS: dict[str, Callable[[Numbers], Numbers]] = {
    'none': lambda q: q,
    'inverse': conjugate,
    'wxyz': lambda q: (q[1], q[2], q[3], q[0]),
    'yzwx': lambda q: (q[3], q[0], q[1], q[2]),
    'ned_to_enu': lambda q: product(_ENU_FROM_NED, q),
    'ned_frd_to_enu_flu': lambda q: product(product(_ENU_FROM_NED, q), _FRD_FROM_FLU),
}
FROM_NED = 'ned_to_enu', 'ned_frd_to_enu_flu'
FIELD_SLIPS = 'wxyz', 'yzwx'


def correct_position(correction: str, position: Numbers) -> Numbers:
    """Move a pose's position into the world frame of its corrected orientation."""
    x, y, z = position
    return (y, x, 0.0 - z) if correction in FROM_NED else position
