"""Vendors' headings, as data: each is rewritten to words that the general rules know."""

from __future__ import annotations

import re
from collections.abc import Sequence

# Each rule applies only if all of its patterns find a heading.
_VENDORS: list[dict[str, str]] = [
    # BNO08x
    {
        rf'\b(q|quat)_?{old}$': rf'\1_{new}'
        for old, new in zip(('(?:r|real)', *'ijk'), 'wxyz', strict=True)
    },
    {rf'^{old}$': f'q{new}' for old, new in zip(('real', *'ijk'), 'wxyz', strict=True)},
    # BNO055
    {
        rf'\b(eul\w*?)_?{old}\b': rf'\1_{new}'
        for old, new in (('h(?:eading)?', 'yaw'), ('r(?:oll)?', 'roll'), ('p(?:itch)?', 'pitch'))
    },
    {'^roll': 'roll', '^pitch': 'pitch', '^heading': 'yaw'},
    # WitMotion
    {
        rf'^angle ?{axis}\b': name
        for axis, name in zip('xyz', ('roll', 'pitch', 'yaw'), strict=True)
    },
    {rf'^as ?{axis}\b': f'gyro_{axis}' for axis in 'xyz'},
    # Apple's Core Motion
    {rf'rotation_?rate[._]?{axis}': f'gyro_{axis}' for axis in 'xyz'},
    # Xsens
    {rf'^gyr_{axis}$': f'gyro_{axis} (rad/s)' for axis in 'xyz'} | {'^packetcounter$': 'counter'},
]
# Android's angles are Rz(-azimuth) Rx(-pitch) Ry(roll), whatever axes the headings name.
ANDROID = 'azimuth', 'pitch', 'roll'
ANDROID_SEQUENCE, ANDROID_SIGNS = 'intrinsic zxy', (-1.0, -1.0, 1.0)


def plain_headings(headings: Sequence[str]) -> list[str]:
    plain = [*headings]
    for rule in _VENDORS:
        if all(any(re.search(old, each, re.I) for each in plain) for old in rule):
            new = plain
            for old, replacement in rule.items():
                new = [re.sub(old, replacement, each, flags=re.I) for each in new]
            if len({each.lower() for each in new}) == len({each.lower() for each in plain}):
                plain = new
    return plain


def android_columns(headings: Sequence[str]) -> list[int]:
    found = [[n for n, each in enumerate(headings) if name in each.lower()] for name in ANDROID]
    return [columns[0] for columns in found] if all(len(columns) == 1 for columns in found) else []
