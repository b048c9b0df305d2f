"""What the words in a label or a heading mean. Pasted text and tables share this."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from functools import lru_cache
from typing import NamedTuple

RPY = 'roll', 'pitch', 'yaw'


def word_set(words: str) -> frozenset[str]:
    return frozenset(words.split())


# form: the words that name it
FORM_WORDS = {
    'quaternion': word_set(
        'quat quats quaternion quaternions quaterniond quaternionf xyzw wxyz qvec xquat'
    ),
    'matrix': word_set('matrix mat rotm rotmat rmat dcm'),
    'axis_angle': word_set('axisangle axang'),
    'rotation_vector': word_set('rotationvector rotvec rvec rvecs rodrigues'),
    'euler': word_set('euler eul rpy ypr angles rotator'),
}
ANY_FORM = word_set('orientation orientations orient ori rotation rotations rot attitude att')
POSE = word_set('pose poses transform transforms transformation extrinsic extrinsics tr origin')
TRANSLATION = word_set(
    'position pos xpos translation trans location loc tvec tvecs xyz point shift'
)
# A field with one of these in its name is never a rotation, whatever else the name says.
NEVER = word_set(
    """velocity velocities vel speed rate rates acceleration accel acc accelerometer covariance
    cov variance var std stddev sigma noise twist angular linear omega torque force wrench inertia
    inertial projection distortion dist intrinsics cameramatrix tolerance limit limits gain dot
    accuracy magnetic magnetometer mag gravity color colour colors rgb rgba rollspeed pitchspeed
    yawspeed"""
)
# Those of them that have six parts, so that one word may head x, y, z, roll, pitch and yaw.
SIX_PARTS = word_set(
    """velocity velocities vel speed rate rates twist wrench covariance cov variance var std stddev
    sigma noise tolerance limit limits gain accuracy"""
)
# These are about something else, unless the name also says that it is the only rotation.
SECONDARY = word_set('delta error err gyro gyr gyroscope bias reset')
# These do not matter beside a rotation, unless the name also says that they are one.
OTHER = word_set(
    """header stamp stamps timestamp time times sec secs nanosec nsec nsecs nanoseconds seconds
    date seq frame child parent id ids index idx name names label topic rostopic ns status success
    validity valid problem message read to gimbal lock counter count packet sample number quality
    version temperature temp pressure altitude latitude longitude lat lon alt battery voltage
    current mass size width height resolution rows cols dt type action scale lifetime duration
    points text mesh texture uv score confidence class model camera cam image coeffs coefficients
    overlaps timeshift offset density walk update rms reprojection fx fy cx cy focal fov baseline
    binning roi effort joint description comment note notes author file path source sensor
    token hardware repair level step fps frequency hz distance radius s e"""
)
_PHRASES = {
    'axis angle': 'axisangle', 'rotation vector': 'rotationvector', 'rot vec': 'rotvec',
    'camera matrix': 'cameramatrix', 'intrinsic matrix': 'cameramatrix',
    'essential matrix': 'cameramatrix', 'fundamental matrix': 'cameramatrix',
    'scalar first': 'wxyz', 'w first': 'wxyz', 'real first': 'wxyz', 'scalar last': 'xyzw',
    'w last': 'xyzw', 'real last': 'xyzw', 'angle axis': 'angleaxis',
    'angle axisd': 'angleaxis', 'angle axisf': 'angleaxis',
    'row major': 'rowmajor', 'row by row': 'rowmajor', 'column major': 'columnmajor',
    'col major': 'columnmajor', 'column by column': 'columnmajor', 'left handed': 'lefthanded',
    'right handed': 'righthanded', 'mu jo co': 'mujoco', 'px 4': 'px4', 'e 6 pos': 'kuka',
}  # fmt: skip
_PHRASE = re.compile(rf'\b(?:{"|".join(_PHRASES)})\b')
_WORD = re.compile(r'[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+|[^\W\da-zA-Z_]+')
_FUSED = re.compile(r'([qrtpagwmve]|quat|rot|pos|ori|acc|accel|gyr|gyro|mag|euler)([xyzw])')
_ASIDE = re.compile(r'\((?!\d+\))[^()]*\)|\[(?!\d+\])[^\[\]]*\]')
UNITS = {
    **dict.fromkeys(('deg', 'degs', 'degree', 'degrees'), 'deg'),
    **dict.fromkeys(('rad', 'rads', 'radian', 'radians'), 'rad'),
}
PER_METRE = {
    **dict.fromkeys(('m', 'meter', 'meters', 'metre', 'metres'), 1.0),
    **dict.fromkeys(('mm', 'millimeters', 'millimetres'), 1000.0),
    'cm': 100.0,
}
_COMPONENTS = {**{name: name for name in (*'xyzw', *RPY, 'angle')}, 'real': 'w', 'scalar': 'w'}
_LETTERS = word_set('a b c p r i j k axis')  # components only when they stand alone


class Label(NamedTuple):
    """A name such as pose.qx or "Yaw (deg)", taken apart."""

    owner: tuple[str, ...]  # the words that say what it is a component of
    component: str  # such as x, roll or 01; empty if it names none
    units: tuple[str, ...]  # the words that may be its unit


@lru_cache(maxsize=4096)
def words_of(name: str) -> tuple[str, ...]:
    text = ' '.join(_WORD.findall(name)).lower()
    return tuple(_PHRASE.sub(lambda match: _PHRASES[match[0]], text).split())


@lru_cache(maxsize=4096)
def label_of(name: str) -> Label:
    units = [word for aside in _ASIDE.findall(name) for word in words_of(aside)]
    words: list[str] = []
    for word in words_of(_ASIDE.sub(' ', name)):
        fused = _FUSED.fullmatch(word)
        if word in UNITS or word in ('mm', 'cm'):
            units.append(word)
        else:
            words += fused.groups() if fused else [word]
    named = [word for word in words if word in RPY] or [w for w in words if w in _COMPONENTS]
    if len(words) == 1 and words[0] in _LETTERS:
        return Label((), words[0], tuple(units))
    if named and (named[0] in RPY or len(named) == 1 or named[:-1] == ['w']):
        if len({*named} & {*RPY}) > 1:
            return Label(tuple(words), '', tuple(units))
        place = len(words) - 1 - words[::-1].index(named[-1])
        owner = words[:place] if named[-1] in RPY else words[:place] + words[place + 1 :]
        extra = [
            word
            for word in words[place + 1 :]
            if named[-1] in RPY and len(word) > 3 and word not in ('theta', 'angle')
        ]
        return Label((*owner, *extra), _COMPONENTS[named[-1]], tuple(units))
    digits = ''
    while words[1:] and words[-1].isdecimal() and len(digits + words[-1]) <= 2:
        digits = words.pop() + digits
    return Label(tuple(words), digits, tuple(units))


def form_named(words: Collection[str]) -> str:
    return next((form for form, names in FORM_WORDS.items() if not names.isdisjoint(words)), '')


def role_of(words: Sequence[str]) -> str:
    """Return 'rotation', 'secondary', 'translation', 'other', or '' if the name says nothing."""
    if not NEVER.isdisjoint(words):
        return 'other'
    rotation = form_named(words) or not ANY_FORM.isdisjoint(words) or 'q' in words
    if not SECONDARY.isdisjoint(words):
        return 'secondary' if rotation else 'other'
    moves = TRANSLATION.intersection(words) - ({'xyz'} if 'trinsic' in ' '.join(words) else set())
    if moves - {'xyz'} and not (ANY_FORM.intersection(words) or 'q' in words):
        return 'translation' if form_named(words) in ('', 'matrix') else 'rotation'
    if rotation or not POSE.isdisjoint(words):
        return 'rotation'
    if moves:
        return 'translation'
    return '' if OTHER.isdisjoint(words) else 'other'


def unit_in(words: Sequence[str]) -> str:
    return next((UNITS[word] for word in words if word in UNITS), '')
