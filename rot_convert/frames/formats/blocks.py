"""A sensor's pose beside the IMU, as the block that a calibration or a SLAM package wants."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ...so3.arguments.arrays import Array
from ..lines import numbers
from ..transform import Transform

ALIAS_LINE = re.compile(r'(?m)^# (imu|lidar|cam\d+) is the frame (.+)$')

# Each function takes the sensors' poses in the IMU's frame, by the package's name for the sensor.
Sensors = dict[str, Transform]


def kalibr(sensors: Sensors) -> list[str]:
    return [
        line for name, t in sensors.items() for line in _section(name, 'T_cam_imu', t.inverse())
    ]


def open_vins(sensors: Sensors) -> list[str]:
    return [line for name, t in sensors.items() for line in _section(name, 'T_imu_cam', t)]


def vins(sensors: Sensors) -> list[str]:
    return [line for name, t in sensors.items() for line in _opencv(f'body_T_{name}', 'd', t)]


def orb_slam3(sensors: Sensors) -> list[str]:
    first, *others = sensors.values()
    lines = _opencv('IMU.T_b_c1', 'f', first)
    return (
        lines + _opencv('Stereo.T_c1_c2', 'f', first.inverse().then(others[0]))
        if others
        else lines
    )


def fast_lio(sensors: Sensors) -> list[str]:
    lidar = sensors['lidar']
    return [
        'mapping:',
        f'  extrinsic_T: {_flat(lidar.translation)}',
        *_matrix('  extrinsic_R', lidar.rotation),
    ]


def lio_sam(sensors: Sensors) -> list[str]:
    imu = sensors['lidar'].inverse()
    rotations = (
        line for key in ('extrinsicRot', 'extrinsicRPY') for line in _matrix(key, imu.rotation)
    )
    return [f'extrinsicTrans: {_flat(imu.translation)}', *rotations]


def alias_lines(sensors: Sensors) -> list[str]:
    """Return comments that give the frames' own names. Reading takes them as aliases."""
    names = {'imu': next(iter(sensors.values())).parent} | {k: t.child for k, t in sensors.items()}
    return [f'# {usual} is the frame {ascii(own)[1:-1]}' for usual, own in names.items()]


def _floats(values: Sequence[float]) -> str:
    """ROS refuses a list that mixes integers and floats, and YAML 1.1 reads 1e-05 as text."""
    texts = numbers(round(value, 15) for value in values)
    return ', '.join(
        text if '.' in text else re.sub(r'(?=e)|$', '.0', text, count=1) for text in texts
    )


def _flat(values: Sequence[float]) -> str:
    return f'[{_floats(values)}]'


def _matrix(key: str, matrix: Array) -> list[str]:
    rows = f',\n{" " * (len(key) + 3)}'.join(map(_floats, matrix.tolist()))
    return f'{key}: [{rows}]'.split('\n')


def _section(name: str, key: str, transform: Transform) -> list[str]:
    return [f'{name}:', f'  {key}:', *(f'    - {_flat(row)}' for row in transform.affine.tolist())]


def _opencv(key: str, kind: str, transform: Transform) -> list[str]:
    head = [f'{key}: !!opencv-matrix', '  rows: 4', '  cols: 4', f'  dt: {kind}']
    return head + _matrix('  data', transform.affine)
