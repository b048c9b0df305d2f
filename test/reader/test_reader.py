import json
import math
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rot_convert.failure import Failure
from rot_convert.reader import rotation
from rot_convert.reader.interpretation import Options
from rot_convert.reader.text import SIZE_LIMIT, decode


def read_rotation(text, form, **options):
    return rotation.read_rotation(text, Options(form, **options))


Q = [0.1, -0.5, 0.5, 0.7]
M = [0.6, -0.8, 0, 0.8, 0.6, 0, 0, 0, 1]
ECHO = """header:
  stamp:
    sec: 1700000000
    nanosec: 5
  frame_id: 'imu 1, x: 2'
orientation:
  x: 0.1
  y: -0.5
  z: 0.5
  w: 0.7
orientation_covariance:
- 0.1
- 0.0
- 0.0
angular_velocity:
  x: 1.0
  y: .nan
  z: 3.0
---
"""
TF2_ECHO = """[INFO] [1700000000.5] [tf2_echo]: Waiting for transform map ->  base_link: Invalid
At time 1700000000.25
- Translation: [1.000, 2.000, 3.000]
- Rotation: in Quaternion (xyzw) [0.100, -0.500, 0.500, 0.700]
- Rotation: in RPY (radian) [0.100, -0.200, 0.300]
- Rotation: in RPY (degree) [5.730, -11.459, 17.189]
- Matrix:
  0.600 -0.800  0.000  1.000
  0.800  0.600  0.000  2.000
  0.000  0.000  1.000  3.000
  0.000  0.000  0.000  1.000
"""


@pytest.mark.parametrize(
    'text',
    [
        '0.1 -0.5 0.5 0.7',
        '{+.1;-5e-1; 1/2 ;7E-1}',
        '(0.1,-0.5,0.5,0.7),',
        '0.1\r\n\u22120.5\r\n\xa00.5\r\n0.7\r\n\r\n',
        '0,1 -0,5 0,5 0,7',
        '0,1;-0,5;0,5;0,7',
        '0,1, -0,5, 0,5, 0,7',
        '"0,1","-0,5","0,5","0,7"',
        'Out[12]: array([ 0.1, -0.5,  0.5,  0.7], dtype=float32)',
        '[np.float64(0.1), np.float64(-0.5), np.float64(0.5), np.float64(0.7)]',
        "tensor([0.1, -0.5, 0.5, 0.7], device='cuda:0')",
        'q2 =\n\n    0.1000   -0.5000    0.5000    0.7000\n',
        'q = 1\xd74\n    0.1000   -0.5000    0.5000    0.7000\n',
        '0.1i + -0.5j + 0.5k + 0.7',
        'q = \n  quaternion\n     0.7 +     0.1i -     0.5j +     0.5k',
        '{"w": 0.7, "z": 0.5, "x": 0.1, "y": -0.5}',
        '{"id": 3, "quaternion": [0.1, -0.5, 0.5, 0.7], "position": [1, 2, 3]}',
        'w=0.7 x=0.1 y=-0.5 z=0.5',
        'W 0.7, X 0.1, Y -0.5, Z 0.5',
        'w\t0,7\nx\t0,1\ny\t-0,5\nz\t0,5',
        'qw: 0.7 qx: 0.1 qy: -0.5 qz: 0.5',
        'orientation: w: 0.7 x: 0.1 y: -0.5 z: 0.5',
        'wxyz: [0.7, 0.1, -0.5, 0.5]',
        'Quaternion (w, x, y, z): 0.7 0.1 -0.5 0.5',
        'w x y z\n0.7 0.1 -0.5 0.5',
        'w\nx\ny\nz\n0.7\n0.1\n-0.5\n0.5',
        'Export\n\ntime;frame;qw;qx;qy;qz\n12,5;imu_1;0,7;0,1;-0,5;0,5\n;;;;;\n',
        '# stamp tx ty tz qx qy qz qw\n12.5 1 2 3 0.1 -0.5 0.5 0.7',
        '- 0.1\n- -0.5\n- 0.5\n- 0.7',
        'geometry_msgs.msg.Pose(position=geometry_msgs.msg.Point(x=1.0, y=2.0, z=3.0), '
        'orientation=geometry_msgs.msg.Quaternion(x=0.1, y=-0.5, z=0.5, w=0.7))',
        'Eigen::Quaterniond q{0.7, 0.1, -0.5, 0.5};',
        'const Eigen::Quaternion<double> q = {0.7, 0.1, -0.5, 0.5};',
        'Eigen::Quaterniond q(Eigen::Vector4d(0.1, -0.5, 0.5, 0.7));',
        'Eigen::Quaterniond q({0.1, -0.5, 0.5, 0.7});',
        'tf2::Quaternion q{0.1, -0.5, 0.5, 0.7};',
        'quatf xformOp:orient = (0.7, 0.1, -0.5, 0.5)',
        '<Quaternion (w=0.7000, x=0.1000, y=-0.5000, z=0.5000)>',
        '[rviz2-5] [INFO] [1700000000.5] [rviz2]: Setting goal pose: Frame:map, '
        'Position(1, 2, 0), Orientation(0.1, -0.5, 0.5, 0.7) = Angle: 0.3',
        ''.join(f'[tf2_echo-1] {line}\n' for line in TF2_ECHO.splitlines()),
        ECHO,
        ECHO * 2,
        TF2_ECHO * 2,
        TF2_ECHO.replace(' (xyzw)', '').replace('- Rotation: in RPY', '            in RPY'),
    ],
)
def test_quaternion(text):
    assert read_rotation(text, 'quaternion').values == Q


@pytest.mark.parametrize(
    'text',
    [
        'Eigen::AngleAxisd turn(0.1, Eigen::Vector3d(0, 0, 1));',
        'Eigen::Quaternionf q(Eigen::AngleAxisf(0.1, Eigen::Vector3f(0, 0, 1)));',
        'tf2::Quaternion q(tf2::Vector3(0, 0, 1), 0.1);',
    ],
)
def test_a_constructor_from_axis_and_angle_is_no_rounded_quaternion(text):
    reading = read_rotation(text, None)
    assert (reading.kind, reading.values) == ('axis_angle', [0, 0, 1, 0.1])


@pytest.mark.parametrize(
    ('text', 'how'),
    [
        ('transform.rotation = Quaternion.Euler(1f, 5f, 2f);', "degrees, in Unity's"),
        ('new THREE.Euler(0.1, 0.2, 0.3)', 'intrinsic xyz, radians'),
        ("new THREE.Euler(0.1, 0.2, 0.3, 'XYZ')", 'intrinsic xyz, radians'),
    ],
)
def test_a_librarys_own_euler_angles_are_not_taken_for_rpy(command, text, how):
    assert how in command('convert', text).out


@pytest.mark.parametrize(
    ('text', 'values'),
    [
        ('(x,y,z,roll,pitch,yaw): 1, 2, 3, 0.1, 0.2, 0.3', [0.1, 0.2, 0.3]),
        ('Result (Yaw,Pitch,Roll,tx,ty,tz): 0.3 0.2 0.1 1 2 3', [0.1, 0.2, 0.3]),
        ('pose [x y z qw qx qy qz] = [1, 2, 3, 0.7, 0.1, -0.5, 0.5]', Q),
    ],
)
def test_a_poses_labels_may_stand_together(text, values):
    reading = read_rotation(text, None)
    assert (reading.values, reading.translation) == (values, [1, 2, 3])


def test_an_extrinsic_t_is_the_translation():
    reading = read_rotation(f'extrinsic_T: [1, 2, 3]\nextrinsic_R: {M}', None)
    assert (reading.values, reading.translation) == (M, [1, 2, 3])


@pytest.mark.parametrize(
    ('text', 'culprit'),
    [(f'Rcl: {M}\nPcl: [1, 2, 3]', 'Pcl'), (f'imuRot: {M}\nimuQuat: {M}', 'imuQuat')],
)
def test_a_refusal_among_several_names_its_field(text, culprit):
    with pytest.raises(Failure, match=f"^'{culprit}': .*--pick"):
        read_rotation(text, None)
    assert read_rotation(text, None, pick='1').values == M


def test_labels_outrank_scalar_first():
    assert read_rotation(ECHO, 'quaternion', scalar_first=True).values == Q


@pytest.mark.parametrize(
    'text',
    [
        repr(np.reshape(M, (3, 3))),
        str(np.reshape(M, (3, 3))),
        'array([0.6, -0.8, 0, 0.8, 0.6,\n 0, 0, 0, 1])',
        'Rotation.from_matrix(array([[0.6, -0.8, 0], [0.8, 0.6, 0], [0, 0, 1]]))',
        'R1 = [0.6 -0.8 0; 0.8 0.6 0; 0 0 1];',
        'R(:,:,2) =\n\n   1.0e-01 *\n\n  6 -8 0\n  8 6 0\n  0 0 10',
        'Eigen::Matrix<double, 3, 3> R; R << 0.6f, -0.8f, 0,\n0.8f, 0.6f, 0,\n0, 0, 1;',
        "[0.6 0.8 0; -0.8 0.6 0; 0 0 1]'",
        'column major: 0.6 0.8 0 -0.8 0.6 0 0 0 1',
        'Matrix3d\n0.6 -0.8 0\n0.8 0.6 0\n0 0 1',
        '0,6\t-0,8\t0\r\n0,8\t0,6\t0\r\n0\t0\t1\r\n',
        'x,y,z\n0.6,-0.8,0\n0.8,0.6,0\n0,0,1',
        'r33=1 r11=0.6 r21=0.8 r31=0 r12=-0.8 r22=0.6 r32=0 r13=0 r23=0',
        'header:\n  stamp:\n    sec: 1\nmatrix:\n' + ''.join(f'- {v}\n' for v in M) + '---\n',
    ],
)
def test_matrix(text):
    reading = read_rotation(text, 'matrix')
    assert reading.values == pytest.approx(M, abs=1e-15) and not reading.translation


@pytest.mark.parametrize(
    'text',
    [
        TF2_ECHO * 2,
        '0.6 -0.8 0 1 0.8 0.6 0 2 0 0 1 3',
        'T = [.6 -.8 0 1; .8 .6 0 2; 0 0 1 3; 0 0 0 1]',
    ],
)
def test_pose(text):
    reading = read_rotation(text, 'matrix')
    assert (reading.values, reading.translation) == (M, [1, 2, 3])


@pytest.mark.parametrize(
    ('form', 'text', 'options', 'values', 'degrees'),
    [
        ('euler', '0 -pi/2 2*pi/3', {}, [0, -90, 120], True),
        ('euler', '90deg 0.5 \u03c0', {}, [math.pi / 2, 0.5, math.pi], False),
        ('euler', '10\xb0, 20 deg, 0', {}, [10, 20, 0], True),
        ('euler', '90 1rad np.pi / 4', {'degrees': True}, [math.pi / 2, 1, math.pi / 4], False),
        ('euler', 'yaw: 3 roll: 1 pitch: 2', {}, [1, 2, 3], False),
        ('euler', 'roll 1 pitch 2 yaw 3', {'sequence': 'rzyx'}, [1, 2, 3], False),
        ('euler', 'ypr = [3, 2, 1]', {}, [1, 2, 3], False),
        ('euler', 'Yaw (deg),Pitch (deg),Roll (deg)\n30,20,10', {}, [10, 20, 30], True),
        ('euler', 'x y z roll pitch yaw\n7 8 9 1 2 3', {}, [1, 2, 3], False),
        ('euler', 'header:\n  frame_id: a\nvector:\n  x: 1\n  y: 2\n  z: 3', {}, [1, 2, 3], False),
        ('euler', TF2_ECHO, {}, [0.1, -0.2, 0.3], False),
        ('euler', TF2_ECHO, {'degrees': True}, [5.73, -11.459, 17.189], True),
        ('axis_angle', '[0 0 1], 90deg', {}, [0, 0, 1, 90], True),
        ('axis_angle', '{angle: 2, axis: {z: 1, y: 0, x: 3}}', {}, [3, 0, 1, 2], False),
        ('axis_angle', 'angle = 30\xb0\naxis = (0, 0, 1)', {}, [0, 0, 1, 30], True),
        ('axis_angle', 'angle,x,y,z\n2,0,0,1', {}, [0, 0, 1, 2], False),
        ('rotation_vector', 'X 7 Y 8 Z 9 RZ 3 RY 2 RX 1', {}, [1, 2, 3], False),
    ],
)
def test_angles(form, text, options, values, degrees):
    reading = read_rotation(text, form, **options)
    assert (reading.values, reading.form.degrees) == (values, degrees)


@pytest.mark.parametrize(
    ('form', 'text', 'words'),
    [
        ('quaternion', '', 'no numbers'),
        ('quaternion', '0 0 1', 'expected 4 numbers .* got 3'),
        ('quaternion', '0,,0,1', 'got 3'),
        ('quaternion', '0 0 O.7 0.7', 'O.7'),
        ('quaternion', '0 0 0.7.1 0.7', '0.7.1'),
        ('quaternion', '0 0 0x1 1', '0x1|got 3'),
        ('quaternion', '0 0 - 0.7 0.7', 'minus sign'),
        ('quaternion', '0\n- 0.6\n0\n0.8', 'minus sign'),
        ('quaternion', '-[0 0 0.6 0.8]', "'-'"),
        ('quaternion', '0 0 sin(0.5) cos(0.5)', 'not evaluated'),
        ('quaternion', '__import__("os").getpid() 0 0 1', 'not'),
        ('quaternion', '\u221a 0.5 0 0 0.7', 'not a number'),
        ('rotation_vector', 'x y z roll pitch yaw\n7 8 9 1 2 3', 'use rot_convert euler'),
        ('quaternion', '0,(0.6),0,0.8', 'may be negative'),
        ('quaternion', 'x,y,z,w\n0,(0.6),0,0.8', "'y' has no number.*may be negative"),
        ('quaternion', '{"x": 0, "y": 0, "z": null, "w": 1}', "'z' has no number"),
        ('quaternion', 'x: 1 x: 0 y: 0 z: 0 w: 1', 'repeated'),
        ('axis_angle', '(1.5, array([0, 0, 1]))', 'rows of 1, 3'),
        ('matrix', '1;0;0\n0;1;0\n0;0;1\n5;6;7', 'got 12 in 4 rows'),
        ('euler', 'eulZYX = [1 2 3]', '--sequence'),
        ('quaternion', '0 0 1 90deg', 'no angle'),
        ('quaternion', 'x: 0 y: 0 z: 1', 'x y z w.*got 3'),
        ('quaternion', 'w: 1 0 0 0', 'expected x, y, z, w'),
        ('quaternion', 'quaternion(1, 0, 0, 0)', '--scalar-first'),
        ('quaternion', 'q0,q1,q2,q3\n1,0,0,0', '--scalar-first'),
        ('quaternion', ECHO + ECHO.replace('0.7', '0.6'), 'holds 2 rotations'),
        ('quaternion', 'x,y,z,w\n0,0,0,1\n0,0,1,0', 'holds 2 rotations'),
        ('matrix', '1 0 0 0\n1 0\n0 0 1', 'rows of 4, 2, 3'),
        ('matrix', '1 0 0\n0 1 0\n0 0 1\n5 6 7', 'got 12 in 4 rows'),
        ('matrix', '1 0 0 0 0 1 0 0 0 0 1 0 5 6 7 1', 'column by column'),
        ('matrix', '1,0 0 0; 0 1,0 0; 0 0 1,0', 'decimal marks'),
        ('euler', '10 20 30 deg', 'unit on each'),
        ('euler', '10 20 30 mrad', 'mrad'),
        ('euler', '1 2 3\xb2', 'not a number'),
        ('euler', 'np.radians([0, 0, 90])', 'not evaluated'),
        ('euler', ECHO, 'use rot_convert quaternion'),
        ('euler', 'position: [1, 2, 3]', 'expected roll, pitch, yaw'),
        ('rotation_vector', 'rpy: [1, 2, 3]', 'use rot_convert euler'),
        ('axis_angle', '0.5\n0 0 1', 'rows of 1, 3'),
    ],
)
def test_refusal_names_its_cause(form, text, words):
    with pytest.raises(Failure, match=words):
        read_rotation(text, form)


@pytest.mark.parametrize(
    'encoding', ['utf-8', 'utf-8-sig', 'utf-16', 'utf-16-le', 'utf-16-be', 'utf-32', 'cp1252']
)
def test_encoding(encoding):
    text = decode('1\xb0\xa02\xb0\r\n\u20133\xb0'.encode(encoding))
    reading = read_rotation(text, 'euler')
    assert (reading.values, reading.form.degrees) == ([1, 2, -3], True)


def test_size_limit():
    with pytest.raises(Failure, match=str(SIZE_LIMIT)):
        decode(b' ' * (SIZE_LIMIT + 1))


four = st.lists(st.floats(allow_nan=False), min_size=4, max_size=4)


@given(
    four,
    st.sampled_from([' ', ',', ', ', ';', '\t', '\n', '\r\n', '\xa0']),
    st.sampled_from(
        ['{}', '[{}]', '({})\n', '{{{}}}', 'q1 = [{}];', 'array([{}], dtype=float64)']
    ),
    st.sampled_from(['{!r}', '{:.17g}', '{:+.17E}']),
)
def test_any_list_reads_as_its_numbers(values, separator, frame, style):
    text = frame.format(separator.join(map(style.format, values)))
    assert read_rotation(text, 'quaternion').values == values


@given(four, st.sampled_from([' ', '; ', ';', '\t', '\n']))
def test_decimal_commas_read_as_points(values, separator):
    text = separator.join(repr(value).replace('.', ',') for value in values)
    assert read_rotation(text, 'quaternion').values == values


@given(four, st.permutations('xyzw'))
def test_labels_in_any_order(values, order):
    named = {label: values['xyzw'.index(label)] for label in order}
    for text in (
        json.dumps(named, indent=1),
        repr(named),
        ' '.join(f'{label}={value}' for label, value in named.items()),
        ','.join(named) + '\n' + ','.join(map(str, named.values())),
    ):
        assert read_rotation(text, 'quaternion').values == values


PIECES = [*'01-,.;:=[](){}"\'\n\t e/*#', 'x', 'w', 'pi', 'deg', 'axis', 'angle', 'roll', '---']


@settings(max_examples=400)
@given(
    st.text() | st.lists(st.sampled_from(PIECES)).map(''.join),
    st.sampled_from([('quaternion', 4), ('matrix', 9), ('axis_angle', 4), ('euler', 3)]),
)
def test_any_text_is_read_or_refused(text, form):
    with suppress(Failure):
        assert len(read_rotation(text, form[0]).values) == form[1]
