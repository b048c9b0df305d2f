"""Every format: how it is recognised, read and written."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import NamedTuple

from ..entry import Document
from . import blocks, calibrations, launch, launch_python, publisher, urdf

_PUBLISHER = f'{publisher.EXECUTABLE}|{publisher.COMPONENT}'


class Format(NamedTuple):
    name: str
    signs: tuple[str, ...]  # patterns that must all be found in a text
    read: Callable[[Document], None]
    write: Callable[[blocks.Sensors], list[str]] | None = None
    sensor: str = 'cam'  # what it relates to the IMU


def _key(names: str) -> tuple[str]:
    return (rf'(?m)^[^#\n]*?(?<![\w.])({names})["\']? *:',)


FORMATS = (
    Format(
        'urdf', (r'\A\s*<', r'<(robot|joint)\s', r'\A(?![\s\S]*<(sdf|mujoco|launch)\b)'), urdf.read
    ),
    Format('launch XML', (r'\A\s*<', f'{_PUBLISHER}|<launch'), launch.read_xml),
    Format('launch YAML', (r'(?m)^ *(launch|- *node) *:',), launch.read_yaml),
    Format(
        'launch Python',
        (rf'generate_launch_description|(Node|ExecuteProcess)\([\s\S]*({_PUBLISHER})',),
        launch_python.read,
    ),
    Format('static_tf', (publisher.EXECUTABLE,), publisher.read_shell),
    Format(
        'Kalibr results', (r'T_(ci|ic):? *\(\w+ to |baseline T_\d',), calibrations.read_kalibr_text
    ),
    Format('kalibr', _key('T_cam_imu|T_cn_cnm1|T_i_b'), calibrations.read_settings, blocks.kalibr),
    Format('open_vins', _key('T_imu_cam'), calibrations.read_settings, blocks.open_vins),
    Format(
        'vins', _key(r'body_T_cam\d|extrinsicRotation'), calibrations.read_settings, blocks.vins
    ),
    Format(
        'orb_slam3',
        _key(r'Tbc|Tlr|IMU\.T_b_c1|Stereo\.T_c1_c2'),
        calibrations.read_settings,
        blocks.orb_slam3,
    ),
    Format('fast_lio', _key('extrinsic_R'), calibrations.read_settings, blocks.fast_lio, 'lidar'),
    Format('lio_sam', _key('extrinsicRot'), calibrations.read_settings, blocks.lio_sam, 'lidar'),
    Format('LI-Init', (r'Rotation LiDAR to IMU[^=\n]*=',), calibrations.read_li_init),
    Format('Livox', _key('extrinsic_parameter'), calibrations.read_livox),
    Format('easy_handeye', _key('tracking_base_frame'), calibrations.read_hand_eye),
    Format(
        'KITTI',
        (r'(?m)^(calib_time:|(P\d|Tr_(velo|imu)(_to)?_(cam|velo)):? +[-\d])',),
        calibrations.read_kitti,
    ),
)
MAX_SIGN_TEXT = 1 << 20  # characters in which the signs are looked for


def format_of(text: str) -> Format | None:
    start = (
        re.sub(r'(?m)^(.{2000}).+', r'\1', text[:MAX_SIGN_TEXT])
        if '\n' in text[:2000]
        else text[:20000]
    )
    return next(
        (each for each in FORMATS if all(re.search(sign, start) for sign in each.signs)), None
    )


def read_document(document: Document) -> Format | None:
    """Fill in a document's entries, and return its format; None if it has none of ours."""
    if found := format_of(document.text):
        found.read(document)
        document.aliases |= {k: v for k, v in blocks.ALIAS_LINE.findall(document.text) if k != v}
    return found
