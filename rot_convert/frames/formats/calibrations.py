"""Calibration results and SLAM settings. docs/frames.md says where each direction was seen.

Each reader adds the pose of a child in a parent, exactly as its numbers stand in the file.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path

from ...failure import Failure
from ...so3.arguments.forms import ACTIVE, XYZW, euler_form
from ..entry import Document, Entry, numbers_in
from .markup import Node, parse_yaml

# A key that holds a whole pose: its parent and its child. `{n}` is the number of the section or
# of the key, and `{m}` is one less.
POSES = {
    r'T_cam_imu': ('cam{n}', 'imu'),  # Kalibr
    r'T_cn_cnm1': ('cam{n}', 'cam{m}'),
    r'T_i_b': ('imu{n}', 'imu'),
    r'T_imu_cam': ('imu', 'cam{n}'),  # OpenVINS
    r'body_T_cam(\d+)': ('imu', 'cam{n}'),  # VINS-Fusion
    r'Tbc|IMU\.T_b_c1': ('imu', 'cam0'),  # ORB-SLAM3
    r'Tlr|Stereo\.T_c1_c2': ('cam0', 'cam1'),
}
# The key of a rotation matrix: that of its translation, its parent and its child.
PAIRS = {
    'extrinsicRotation': ('extrinsicTranslation', 'imu', 'cam0'),  # VINS-Mono
    'extrinsic_R': ('extrinsic_T', 'imu', 'lidar'),  # FAST-LIO
    'extrinsicRot': ('extrinsicTrans', 'lidar', 'imu'),  # LIO-SAM
    'extrinsicRPY': ('extrinsicTrans', 'lidar', 'imu_attitude'),
}
_KITTI = {
    r'Tr|Tr_velo_to_cam|Tr_velo_cam': ('cam0', 'lidar'),
    r'Tr_imu_to_velo|Tr_imu_velo': ('lidar', 'imu'),
}


def read_settings(document: Document) -> None:
    for section in _sections(document):
        for node in section.children:
            for pattern, frames in POSES.items():
                if match := re.fullmatch(pattern, node.name):
                    n = int(
                        (
                            re.findall(r'\d{1,3}', match[1] if match.groups() else section.name)
                            or [0]
                        )[-1]
                    )
                    parent, child = (_frame(frame.format(n=n, m=n - 1)) for frame in frames)
                    values = _numbers(document, node, 12, 16)
                    if parent != child and child != 'cam-1':
                        name = f'{section.name}/{node.name}'.lstrip('/')
                        document.add_matrix(parent, child, values, node.line, name)
            if node.name in PAIRS:
                _add_pair(document, section, node)


def read_livox(document: Document) -> None:
    """The driver moves each point by this pose, and publishes it in livox_frame."""
    nodes = [
        n
        for section in _sections(document)
        for n in section.children
        if n.name == 'extrinsic_parameter'
    ]
    for count, node in enumerate(nodes):
        where = document.at(node.line)
        values = numbers_in(
            [node.value(k, '0') for k in (*'xyz', 'roll', 'pitch', 'yaw')], [6], where, node.name
        )
        metres, child = [value / 1000.0 for value in values[:3]], f'lidar{count or ""}'
        entry = Entry(
            'livox_frame', child, metres, euler_form('rpy', True), values[3:], where, node.name
        )
        document.entries.append(entry)


def read_hand_eye(document: Document) -> None:
    root = parse_yaml(document.text, document.name)
    about, pose = (
        root.get('parameters') or root,
        root.get('transformation') or root.get('transform'),
    )
    if not pose:
        return
    on_hand = (
        about.value('eye_on_hand').lower() == 'true'
        or about.value('calibration_type') == 'eye_in_hand'
    )
    parent = about.value('robot_effector_frame' if on_hand else 'robot_base_frame').lstrip('/')
    child, where = about.value('tracking_base_frame').lstrip('/'), document.at(pose.line)
    if not (parent and child):
        raise Failure(f"{where}: the robot's frame or tracking_base_frame is missing")
    shift, turn = pose.get('translation') or pose, pose.get('rotation')
    words = [
        *map(shift.value, 'xyz'),
        *(turn.value(k) if turn else pose.value(f'q{k}') for k in 'xyzw'),
    ]
    values = numbers_in(words, [7], where, pose.name)
    document.entries.append(Entry(parent, child, values[:3], XYZW, values[3:], where, pose.name))


def read_kalibr_text(document: Document) -> None:
    """Under a heading like "T_ci: (imu0 to cam0)" is the pose of the first in the second."""
    headings = (
        r'(?m)^\s*(T_ci|T_ic|T_ib|Baseline):? *\((\w+) to (\w+)\):?[^\n\[]*\s*(\[\[.*?\]\s*\])'
    )
    for match in re.finditer(headings, document.text, re.S):
        name, child, parent, line = (
            match[1],
            _frame(match[2]),
            _frame(match[3]),
            document.line_of(match.start(1)),
        )
        values = numbers_in(re.findall(r'[^\s\[\],]+', match[4]), [16], document.at(line), name)
        if parent != child:
            document.add_matrix(parent, child, values, line, name)
    baselines = r'baseline T_(\d+)_(\d+):\s*q: \[(.*?)\].*\s*t: \[(.*?)\]'
    for match in re.finditer(baselines, document.text):
        where = document.at(document.line_of(match.start()))
        *shift, x, y, z, w = numbers_in(f'{match[4]} {match[3]}'.split(), [7], where, 'baseline')
        frames = (
            f'cam{match[1]}',
            f'cam{match[2]}',
        )  # its quaternions are JPL's, the conjugates of ours
        document.entries.append(
            Entry(*frames, shift, XYZW, (-x, -y, -z, w), where, f'T_{match[1]}_{match[2]}')
        )


def read_li_init(document: Document) -> None:
    """The last result is the refined one. Only its matrix is exact: the angles use 57.3."""
    *_, match = re.finditer(
        r'Rotation LiDAR to IMU[^=\n]*=(.*)\s*(?:.*Translation LiDAR to IMU[^=\n]*=(.*))?',
        document.text,
    )
    if matrix := re.search(
        r'Matrix from LiDAR to IMU: *\n((?:.*\S.*\n?){1,4})', document.text[match.end() :]
    ):
        line = document.line_of(match.end() + matrix.start())
        values = numbers_in(matrix[1].split(), [16], document.at(line), 'the matrix')
        document.add_matrix('imu', 'lidar', values, line, 'LiDAR to IMU')
        return
    where = document.at(document.line_of(match.start()))
    words = [w for w in f'{match[1]} {match[2] or ""}'.split() if w not in ('deg', 'm')]
    values = numbers_in(words, [6], where, 'the rotation with its translation')
    document.entries.append(
        Entry(
            'imu', 'lidar', values[3:], euler_form('rpy', True), values[:3], where, 'LiDAR to IMU'
        )
    )


def read_kitti(document: Document) -> None:
    rows = {
        match[1]: (match[2].split(), document.line_of(match.start()))
        for match in re.finditer(r'(?m)^(\w+):? +(.*)', document.text)
    }
    for key, (words, line) in rows.items():
        where = document.at(line)
        for pattern, frames in _KITTI.items():
            if re.fullmatch(pattern, key):
                document.add_matrix(*frames, numbers_in(words, [12], where, key), line, key)
        if (camera := re.fullmatch(r'R(?:_0([1-9]))?', key)) and f'T{key[1:]}' in rows:
            to_lidar = 'imu' in Path(document.name).name or (
                'velo' not in Path(document.name).name and 'delta_f' not in rows
            )
            frames = (
                (f'cam{camera[1]}', 'cam0')
                if camera[1]
                else ('lidar', 'imu')
                if to_lidar
                else ('cam0', 'lidar')
            )
            shift = numbers_in(rows[f'T{key[1:]}'][0], [3], where, f'T{key[1:]}')
            document.entries.append(
                Entry(*frames, shift, ACTIVE, numbers_in(words, [9], where, key), where, key)
            )


def _sections(document: Document) -> Iterator[Node]:
    for section in parse_yaml(document.text, document.name).walk():
        names = [node.name for node in section.children]
        for node in section.children:
            is_ours = node.name in PAIRS or any(re.fullmatch(key, node.name) for key in POSES)
            if is_ours and names.count(node.name) > 1:
                raise Failure(f'{document.at(node.line)}: {node.name} is given more than once')
        yield section


def _add_pair(document: Document, section: Node, node: Node) -> None:
    key, parent, child = PAIRS[node.name]
    rotation, shift, where = _numbers(document, node, 9), section.get(key), document.at(node.line)
    if not shift:
        raise Failure(f'{where}: {node.name} has no {key} beside it')
    # LIO-SAM has a second rotation, for an IMU whose attitude has other axes than its gyro.
    if child != 'imu_attitude' or not any(e.rotation == rotation for e in document.entries):
        document.entries.append(
            Entry(parent, child, _numbers(document, shift, 3), ACTIVE, rotation, where, node.name)
        )


def _numbers(document: Document, node: Node, *counts: int) -> list[float]:
    rows = [len(row.words()) for row in node.children if row.children and not row.name]
    if len({*rows}) > 1:
        raise Failure(f'{document.at(node.line)}: the rows of {node.name} differ in length')
    return numbers_in(node.words(), counts, document.at(node.line), node.name)


def _frame(name: str) -> str:
    return 'imu' if name == 'imu0' else name
