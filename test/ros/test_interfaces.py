"""Users' bags and programs depend on these definitions, so a released one never changes."""

import re
import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
from rclpy.serialization import serialize_message
from rot_convert_msgs import msg
from support.harness import vector

from rot_convert.cli.main import main

HEADER, VECTOR = 'std_msgs/Header header', 'geometry_msgs/Vector3'
OPTIONS = 'string sequence, bool passive'
REST = f'{OPTIONS}, ---, bool success, Validity validity, Rotation rotation'
RELEASED = {
    'AxisAngle': f'{VECTOR} axis, float64 angle',
    'AxisAngleStamped': f'{HEADER}, AxisAngle axis_angle',
    'RotationMatrixStamped': f'{HEADER}, float64[9] matrix',
    'Validity': 'uint8 VALID=0, uint8 REPAIRED=1, uint8 INVALID=2, '
    'uint8 status, string problem, float64 error, string message',
    'ValidityStamped': f'{HEADER}, Validity validity',
    'Rotation': f'geometry_msgs/Quaternion quaternion, float64[9] matrix, {VECTOR} axis, '
    f'float64 angle, float64 angle_degrees, {VECTOR} rotation_vector, float64[3] euler, '
    'float64[3] euler_degrees, string sequence, bool gimbal_lock',
    'FromQuaternion': f'geometry_msgs/Quaternion quaternion, float64 repair_limit, {REST}',
    'FromMatrix': f'float64[9] matrix, float64 repair_limit, {REST}',
    'FromAxisAngle': f'{VECTOR} axis, float64 angle, bool degrees, {REST}',
    'FromRotationVector': f'{VECTOR} rotation_vector, bool degrees, {REST}',
    'FromEuler': f'float64[3] angles, bool degrees, {REST}',
    'ConvertBatch': f'string source, string target, float64[] values, bool degrees, {OPTIONS}, '
    '---, bool success, string message, float64[] values, uint8[] status',
}


@pytest.mark.parametrize('name', RELEASED)
def test_definition_is_as_released(name):
    (file,) = Path(__file__).parents[2].glob(f'interfaces/*/{name}.*')
    lines = (
        re.sub(r'#.*| (?==)|(?<==) ', '', line).strip() for line in file.read_text().split('\n')
    )
    assert ', '.join(filter(None, lines)) == RELEASED[name]


def test_our_messages_open_in_a_bag_without_definitions(tmp_path, capsys):
    pytest.importorskip('rosbags')
    no_axis = msg.AxisAngle(axis=vector([0, 0, 0]), angle=1.5)
    messages = [
        no_axis,
        msg.AxisAngleStamped(axis_angle=no_axis),
        msg.RotationMatrixStamped(matrix=np.diag([1.0, 1.0, -1.0]).ravel()),
    ]
    with closing(sqlite3.connect(tmp_path / 'old.db3', isolation_level=None)) as bag:
        bag.execute('CREATE TABLE topics (id, name, type, serialization_format)')
        bag.execute('CREATE TABLE messages (id INTEGER PRIMARY KEY, topic_id, timestamp, data)')
        for n, message in enumerate(messages):
            kind = f'rot_convert_msgs/msg/{type(message).__name__}'
            bag.execute('INSERT INTO topics VALUES (?, ?, ?, ?)', (n, f'/t{n}', kind, 'cdr'))
            bag.execute(
                'INSERT INTO messages VALUES (?, ?, 1, ?)', (n, n, serialize_message(message))
            )
    assert main(['check', str(tmp_path / 'old.db3')]) == 1
    report = capsys.readouterr().out
    assert report.count('the angle is 1.5') == 2 and 'reflection' in report
