"""Transforms in another package's format."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ..failure import Failure
from .assembly import Assembly
from .formats.blocks import Sensors, alias_lines
from .formats.table import FORMATS
from .lines import static_publisher_line, urdf_joint
from .transform import Transform

_ROLES = {
    'imu': r'(?i)imu|gyro|accel|xsens',
    'cam': r'(?i)cam|optical|zed|realsense',
    'lidar': r'(?i)lidar|laser|velo|livox|ouster|os_sensor|scan',
}


def written(target: str, assembly: Assembly, chosen: Transform | None) -> list[str]:
    """Return the lines for one transform, or for all that the format has a place for."""
    transforms = [chosen] if chosen else assembly.transforms
    if target == 'urdf':
        return [line for each in transforms for line in urdf_joint(each).split('\n')]
    if target == 'static_tf':
        return [static_publisher_line(each) for each in transforms if chosen or not each.movable]
    found = next(each for each in FORMATS if each.name == target)
    assert found.write
    if chosen or len(transforms) == 1:
        poses = [_from_the_imu(transforms[0], found.sensor)]
    else:
        poses = [*_by_their_names(assembly, found.sensor, target)]
    sensors: Sensors = {}
    for n, pose in enumerate(poses):
        numbered = re.fullmatch(r'cam\d+', pose.child) and target != 'orb_slam3'
        sensors['lidar' if found.sensor == 'lidar' else pose.child if numbered else f'cam{n}'] = (
            pose
        )
    return alias_lines(sensors) + found.write(sensors)


def _from_the_imu(transform: Transform, sensor: str) -> Transform:
    """The names say which end is the IMU. If they do not, the parent is."""

    def imu_likeness(frame: str) -> int:
        return 2 * _has_role(frame, 'imu') - _has_role(frame, sensor)

    backwards = imu_likeness(transform.child) > imu_likeness(transform.parent)
    return transform.inverse() if backwards else transform


def _by_their_names(assembly: Assembly, sensor: str, target: str) -> Sequence[Transform]:
    frames = sorted(assembly.tree)
    imus = ['imu'] if 'imu' in frames else [f for f in frames if _has_role(f, 'imu')]
    others = [f for f in frames if _has_role(f, sensor) and f not in imus]
    numbered = [f for f in others if re.fullmatch(r'cam\d+', f)]
    others = numbered or [f for f in others if 'optical' in f] or others
    poses = [assembly.tree.between(imus[0], frame) for frame in others] if len(imus) == 1 else []
    if not poses or not all(poses) or (len(poses) > 1 and not numbered):
        kind = 'CAMERA' if sensor == 'cam' else 'LIDAR'
        raise Failure(f'--to {target} needs the two frames: add --between IMU {kind}')
    return [*filter(None, poses)][: 2 if target == 'orb_slam3' else None]


def _has_role(frame: str, role: str) -> bool:
    return bool(re.search(_ROLES[role], frame))
