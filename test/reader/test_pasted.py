"""Text as robot people paste it, through the command."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation
from support.examples import case_name, close

from rot_convert.so3.systems import SYSTEMS

PASTED = json.loads((Path(__file__).parents[1] / 'support' / 'pasted.json').read_text())
RPY = Rotation.from_euler('xyz', [0.3, -0.2, 1.1])
YAW = Rotation.from_quat([0, 0, 0.6, 0.8])
QUARTER = Rotation.from_euler('z', 90, degrees=True)
CAMCHAIN = """cam0:
  T_cam_imu:
  - [0, -1, 0, 0.1]
  - [1, 0, 0, 0.2]
  - [0, 0, 1, 0.3]
  - [0.0, 0.0, 0.0, 1.0]
  cam_overlaps: [1]
  camera_model: pinhole
  distortion_coeffs: [-0.28, 0.07, 0.0002, 1.7e-05]
  distortion_model: radtan
  intrinsics: [458.6, 457.2, 367.2, 248.3]
  resolution: [752, 480]
  rostopic: /cam0/image_raw
  timeshift_cam_imu: 0.002
"""
OPENCV = """%YAML:1.0
---
K1: !!opencv-matrix
   rows: 3
   cols: 3
   dt: d
   data: [ 500., 0., 320., 0., 500., 240., 0., 0., 1. ]
R: !!opencv-matrix
   rows: 3
   cols: 3
   dt: d
   data: [ 0., -1., 0., 1., 0.,
       0., 0., 0., 1. ]
T: !!opencv-matrix
   rows: 3
   cols: 1
   dt: d
   data: [ 0.1, 0.2, 0.3 ]
"""
ODOMETRY = """header:
  stamp: {sec: 1, nanosec: 2}
  frame_id: odom
child_frame_id: base_link
pose:
  pose:
    position: {x: 0.1, y: 0.2, z: 0.3}
    orientation: {x: 0.0, y: 0.0, z: 0.6, w: 0.8}
  covariance: [1, 0, 0, 0, 1, 0, 0, 0, 1]
twist:
  twist:
    linear: {x: 1, y: 0, z: 0}
    angular: {x: 0, y: 0, z: 1}
---
"""
URDF = """<?xml version="1.0"?>
<robot name="r" xmlns:xacro="http://ros.org/wiki/xacro">
  <xacro:property name="tilt" value="0.2"/>
  <link name="base"><inertial><mass value="1"/><inertia ixx="1" iyy="1" izz="1"/></inertial></link>
  <joint name="inv_mount" type="revolute">
    <parent link="base"/><child link="cam"/><axis xyz="0 0 1"/><limit effort="1" velocity="2"/>
    <origin xyz="0.1 0.2 0.3" rpy="0.3 ${-tilt} ${2.2 / 2}"/>
  </joint>
</robot>"""
STATIC = 'ros2 run tf2_ros static_transform_publisher'
fixtures_are_fine = settings(suppress_health_check=[HealthCheck.function_scoped_fixture])


def pose_of(result):
    assert result.status == 0, result.err
    answer = result.json
    shift = answer.get('translation', dict.fromkeys('xyz', 0))
    return np.c_[
        Rotation.from_quat([*answer['rotation']['quaternion'].values()]).as_matrix(),
        [*shift.values()],
    ]


def pasted(command, text, *arguments):
    return command(*(arguments or ['convert']), '-', '--json', stdin=text.encode())


@pytest.mark.parametrize('case', PASTED, ids=case_name)
def test_case(command, case):
    result = command(*case['args'], '--json', stdin=case['stdin'].encode())
    assert ('refuse' if result.status else 'read') in case['must'], result.err
    if not result.status:
        close(pose_of(result)[:, :3], Rotation.from_quat(case['quaternion']).as_matrix(), 1e-5)


@pytest.mark.parametrize(
    ('text', 'rotation'),
    [
        (CAMCHAIN, QUARTER),
        (OPENCV, QUARTER),
        (ODOMETRY, YAW),
        (URDF, RPY),
        ('<pose relative_to="base">0.1 0.2 0.3 0.3 -0.2 1.1</pose>', RPY),
        ('<pose degrees="true">0.1 0.2 0.3 0 0 90</pose>', QUARTER),
        ('<mujoco><body pos=".1 .2 .3" euler="0 0 90"/></mujoco>', QUARTER),
        (
            '<opencv_storage><R type_id="opencv-matrix"><rows>3</rows><cols>3</cols><dt>d</dt><data>0 -1 0 1 0 0 0 0 1</data></R><T>.1 .2 .3</T></opencv_storage>',
            QUARTER,
        ),
        (f'{STATIC} 0.1 0.2 0.3 0 0 0.6 0.8 map odom', YAW),
        (
            f'$ {STATIC} --x .1 --y .2 --z .3 \\\n  --qz 0.6 --qw 0.8 --frame-id a --child-frame-id b',
            YAW,
        ),
        (
            '<node pkg="tf" type="static_transform_publisher" args=".1 .2 .3 1.1 -.2 .3 a b 100"/>',
            RPY,
        ),
        (
            "Node(executable='static_transform_publisher', arguments=['.1', '.2', '.3', '1.1', '-.2', '.3', 'a', 'b'])",
            RPY,
        ),
        (
            'pose_frame: 1\nposition: [0.1, 0.2, 0.3]\nq: [0.8, 0, 0, 0.6]\nvelocity: [1, 0, 0]\nreset_counter: 3',
            YAW,
        ),
        (
            '{"translation_mm": [100, 200, 300],\n\t"rotation": [0.8, 0, 0, 0.6], "order": "wxyz"}',
            YAW,
        ),
        ('position: [0.1, 0.2, 0.3]\nq: [0.8, 0, 0, 0.6]  # w, x, y, z', YAW),
        ('t = [0.1 0.2 0.3]\nR = [0 -1 0; 1 0 0; 0 0 1]', QUARTER),
        ('x,y,z,roll (deg),pitch (deg),yaw (deg)\n.1,.2,.3,0,0,90', QUARTER),
        (
            'Pose(position=Point(x=0.1, y=0.2, z=0.3), orientation=Quaternion(x=0, y=0, z=0.6, w=0.8))',
            YAW,
        ),
        ('{position: {x: 0.1, y: 0.2, z: 0.3}, orientation: {z: 0.6, w: 0.8}}', YAW),
        (
            'CONST robtarget p10 := [[100,200,300],[0.8,0,0,0.6],[0,0,0,0],[9E9,9E9,9E9,9E9,9E9,9E9]];',
            YAW,
        ),
        ('DECL E6POS home = {X 100, Y 200, Z 300, A 90, B 0, C 0, S 6, T 27, E1 0.0}', QUARTER),
        ('xpos: [0.1, 0.2, 0.3]\nxquat: [0.8, 0, 0, 0.6]', YAW),
        (
            'pose x=.1 y=.2 z=.3 roll=.3 pitch=-.2 yaw=1.1\nvelocity x=1 y=0 z=0 roll=0 pitch=0 yaw=1',
            RPY,
        ),
        ('Transform(Location(x=0.1, y=-0.2, z=0.3), Rotation(pitch=0, yaw=-90, roll=0))', QUARTER),
    ],
)
def test_a_pose_is_read_with_its_translation(command, text, rotation):
    close(pose_of(pasted(command, text)), np.c_[rotation.as_matrix(), [0.1, 0.2, 0.3]])


@pytest.mark.parametrize(
    ('text', 'rotation'),
    [
        ("R.from_euler('ZYX', [1.1, -0.2, 0.3])", RPY),
        ("Rotation.from_euler('xyz', [0, 0, 90], degrees=True)", QUARTER),
        ('Eigen::Quaterniond(0.8, 0, 0, 0.6)', YAW),
        ('Eigen::Quaterniond q(0.8, 0, 0, 0.6);', YAW),
        ('tf2::Quaternion(0, 0, 0.6, 0.8)', YAW),
        ('{axis: {z: 1}, angle: 90, degrees: true}', QUARTER),
        ('euler: [1.1, -0.2, 0.3]\nsequence: intrinsic zyx\nunit: radians', RPY),
        ('yaw pitch roll in degrees: 90 0 0', QUARTER),
        ('my_sensor: [0, 0, 0.6, 0.8]', YAW),
        ('rvec: [[0], [0], [1.5707963267948966]]', QUARTER),
        ('np.array([[0, 1, 0], [-1, 0, 0], [0, 0, 1]]).T', QUARTER),
        ('FRotator(0, -90, 0)', QUARTER),
        ('localEulerAngles: (0, -90, 0)', QUARTER),
        ('data.xquat = [0.8, 0, 0, 0.6]', YAW),
        ('qpos: [0.8, 0, 0, 0.6]', YAW),
        ('vel_x=1 vel_y=2 vel_z=3 roll=.3 pitch=-.2 yaw=1.1', RPY),
        ('accel x=0 y=0 z=9.8 roll=.3 pitch=-.2 yaw=1.1', RPY),
    ],
)
def test_the_text_outranks_the_options(command, text, rotation):
    for options in [], ['--scalar-first'] * ('my_' not in text), ['--sequence', 'rzxz']:
        close(pose_of(pasted(command, text, 'convert', *options))[:, :3], rotation.as_matrix())


@pytest.mark.parametrize(
    ('text', 'words'),
    [
        ('0 0 0.6 0.8 JPL', "'jpl'"),
        ('0 0 0.6 0.8 wobbly', 'wobbly'),
        ('q: [0, 0, 0.6, 0.8]\nzorblax: 3', "'zorblax' is not understood.*--pick"),
        ('q: [0, 0, 0.6, 0.8]\nconvention: martian', 'martian'),
        ('q_xyzw: [0, 0, 0.6, 0.8]\norder: wxyz', 'contradicts'),
        ('0.1 0.2 0.3', 'command euler or rotation-vector'),
        ('{X 400,Y 100,Z 300,A 110,B -35,C 20}', '--from kuka'),
        ('W: 20 P: -35 R: 110', '--from fanuc'),
        ('angular_velocity: [0, 0, 0.6, 0.8]', 'angular_velocity'),
        ('velocity x=1 y=2 z=3 roll=0.1 pitch=0.2 yaw=0.3', 'velocity.*name no rotation'),
        ('Std dev x: 1 y: 2 z: 3\nroll: 0.1 pitch: 0.2 yaw: 0.3', 'Std dev.*name no rotation'),
        ('<origin rpy="0 0 ${heading}"/>', 'run xacro'),
        ('<origin rpy="0 0 ${__import__(chr(111))}"/>', 'run xacro'),
        ('<body euler="0 0 1.57"/>', 'compiler'),
        ('<!DOCTYPE a [<!ENTITY b "c">]><origin rpy="0 0 1"/>', 'DOCTYPE'),
        ('<origin rpy="0 0 1', 'XML cannot be read'),
        (
            'a: &a [1,1,1,1,1,1,1,1,1]\n'
            + ''.join(
                f'{n}: &{n} [{f"*{m}," * 9}]\n'
                for m, n in zip('abcdefgh', 'bcdefghi', strict=True)
            ),
            'limit',
        ),
        ('a: ' + '[' * 9000, 'too deeply'),
        ('q: !!python/object/apply:os.getpid []', '0 numbers'),
        (
            CAMCHAIN + CAMCHAIN.replace('cam0', 'cam1').replace('0.3', '0.4'),
            '1 cam0/T_cam_imu, 2 cam1/T_cam_imu.*--pick',
        ),
    ],
    ids=lambda value: value[:30],
)
def test_refusal(command, text, words):
    result = pasted(command, text)
    assert result.status == 2 and re.search(words, result.err)


def test_a_calibration_becomes_a_ros_command(command):
    both = CAMCHAIN.replace('cam0', 'cam1').replace('0.3', '0.4') + CAMCHAIN
    for pick in '2', 'cam0':
        out = command(
            'convert', '--invert', '--to', 'static_tf', '--pick', pick, '-', stdin=both.encode()
        ).out
        assert out.splitlines()[1] == 'read as: a matrix, active, from cam0/T_cam_imu'
        assert out.splitlines()[-1] == (
            f'{STATIC} --x -0.2 --y 0.1 --z -0.3 --qx 0 --qy 0 --qz -0.707106781186547 '
            '--qw 0.707106781186547 --frame-id imu --child-frame-id cam0'
        )


def test_changes_are_applied_in_order(command):
    pose = np.r_[np.c_[RPY.as_matrix(), [0.1, 0.2, 0.3]], [[0, 0, 0, 1]]]
    world, body = np.eye(4), np.eye(4)
    world[:3, :3], body[:3, :3] = (
        [[0, 1, 0], [1, 0, 0], [0, 0, -1]],
        [[0, -1, 0], [0, 0, -1], [1, 0, 0]],
    )
    result = pasted(
        command, URDF, 'convert', '--body', 'optical:flu', '--world', 'ned:enu', '--invert'
    )
    close(pose_of(result), (world @ np.linalg.inv(pose) @ body)[:3])
    assert 'left-handed' in pasted(command, URDF, 'convert', '--body', 'ruf:flu').err


@pytest.mark.parametrize(
    ('system', 'text'),
    [
        ('kuka', '{X 100, Y 200, Z 300, A 110, B -35, C 20}'),
        ('fanuc', 'X: 100, Y: 200, Z: 300, W: 20, P: -35, R: 110'),
        ('unreal', 'Location=(X=10, Y=-20, Z=30) Rotation=(Pitch=35, Yaw=-110, Roll=20)'),
        (
            'carla',
            'Transform(Location(x=0.1, y=-0.2, z=0.3), Rotation(pitch=35, yaw=-110, roll=20))',
        ),
    ],
)
def test_another_systems_line(command, system, text):
    ours = 'xyz: [0.1, 0.2, 0.3]\nrpy_deg: [20, -35, 110]'
    assert pasted(command, ours, 'convert', '--to', system).json['to'] == f'{system}: {text}'


vectors = st.lists(st.floats(-3, 3), min_size=3, max_size=3)


@pytest.mark.parametrize('target', [*SYSTEMS, 'urdf', 'static_tf'])
@settings(fixtures_are_fine, max_examples=12)
@given(
    vectors,
    st.none() | vectors,
    st.sampled_from(
        [
            [],
            ['--json'],
            ['--passive', '--json'],
            ['--passive', '--scalar-first', '--sequence', 'rzxz'],
        ]
    ),
)
def test_everything_printed_reads_back(command, target, turn, shift, options):
    text = f'rotvec: {turn}' + f'\ntranslation: {shift}' * bool(shift)
    printed = command('convert', '--to', target, *options, '-', stdin=text.encode()).out
    expected = np.c_[Rotation.from_rotvec(turn).as_matrix(), shift or [0, 0, 0]]
    close(pose_of(pasted(command, printed)), expected, 1e-13)
    if target in SYSTEMS and target != 'ros' and '--json' not in options:
        bare = printed.splitlines()[-1].removeprefix(f'{target}: ')
        close(pose_of(pasted(command, bare, 'convert', '--from', target)), expected, 1e-13)


GOOD = {
    'orientation: {x: 0, y: 0, z: 0.6, w: 0.8}': YAW,
    'q: [0, 0, 0.6, 0.8]': YAW,
    'rpy: [0.3, -0.2, 1.1]': RPY,
    'rotation: [[0, -1, 0], [1, 0, 0], [0, 0, 1]]': QUARTER,
}
KNOWN = ['position', 'linear_velocity', 'angular_rate', 'covariance', 'stamp', 'size', 'gyro_bias']
names = st.sampled_from(KNOWN) | st.from_regex(r'[a-z_]{1,8}', fullmatch=True)
lists = st.sampled_from([[1], [0.5, 0.1, 0.2], [0, 1, 0, 0], [1, 0, 0, 0, 1, 0, 0, 0, 1]])


@settings(fixtures_are_fine, max_examples=200)
@given(st.sampled_from([*GOOD]), names, lists, st.booleans(), st.sampled_from([': ', ' = ']))
def test_a_foreign_field_never_changes_the_answer(command, good, name, values, first, mark):
    lines = [good, f'{name}{mark}{values}'][:: -1 if first else 1]
    result = pasted(command, '\n'.join(lines))
    if result.status == 0 or name in KNOWN:
        close(pose_of(result)[:, :3], GOOD[good].as_matrix())
    else:  # the way on is named
        assert result.status == 2 and re.search(f'--pick|{re.escape(name)}', result.err), (
            result.err
        )


WORDS = {
    'q: [0.8, 0, 0, 0.6]': {
        'wxyz': YAW,
        'scalar first': YAW,
        'w, x, y, z': YAW,
        'JPL': None,
        'conjugate': None,
        'left-handed': None,
    },
    'euler: [0, 0, 90]': {
        'degrees': QUARTER,
        'deg': QUARTER,
        'mrad': None,
        'intrinsic': None,
        'inverse': None,
    },
    'angles: [1.1, -0.2, 0.3]': {'intrinsic zyx': RPY, 'rzyx': RPY, 'ypr': RPY, 'zyx': None},
    'R: [0, 1, 0, -1, 0, 0, 0, 0, 1]': {
        'passive': QUARTER,
        'transposed': QUARTER,
        'column-major': QUARTER,
    },
}
PLACES = [
    '{label} {word}: {rest}',
    '{label} ({word}): {rest}',
    '{text}  # {word}',
    '# {word}\n{text}',
    '{text} {word}',
    '{word}\n{text}',
    '{text}\nconvention: {word}',
    '{text}\n{word}: true',
    '{text}\nnote: {word}',
    '{text}\nremark: {word}',
]
PLAIN_PLACES = PLACES[2:4]  # in a comment, a convention that we follow must be obeyed


@settings(fixtures_are_fine, max_examples=400)
@given(
    st.sampled_from([(text, word) for text in WORDS for word in WORDS[text]]),
    st.sampled_from(PLACES),
)
def test_a_word_about_convention_is_obeyed_or_refused(command, choice, place):
    text, word = choice
    label, _, rest = text.partition(': ')
    result = pasted(command, place.format(text=text, word=word, label=label, rest=rest))
    if result.status == 2:
        assert WORDS[text][word] is None or place not in PLAIN_PLACES, result.err
    else:
        assert WORDS[text][word] is not None
        close(pose_of(result)[:, :3], WORDS[text][word].as_matrix())


def test_a_joint_is_picked_behind_a_xacro_prefix(command):
    joint = '<joint name="${{prefix}}{}"><origin rpy="0 0 {}"/></joint>'
    text = f'<robot>{joint.format("imu_joint", 0.5)}{joint.format("old_imu_joint", 1)}</robot>'
    result = command('convert', '--pick', 'imu_joint', '--to', 'urdf', '-', stdin=text.encode())
    assert 'rpy="0 0 0.5"' in result.out


@pytest.mark.parametrize('value', ['degrees.', 'degrees!', 'degrees?', '*degrees*', 'deg/'])
@pytest.mark.parametrize('key', ['unit', 'comment'])
def test_punctuation_hides_no_convention(command, key, value):
    text = f'```json\n{{"roll": 0, "pitch": 0, "yaw": 3, "{key}": "{value}"}}\n```'
    result = command('convert', '--to', 'urdf', '-', stdin=text.encode())
    assert '0.0523598775598' in result.out or result.status == 2
    assert result.status == 0 or (key, value) != ('unit', 'degrees.')


@pytest.mark.parametrize(
    ('text', 'line'),
    [
        (
            '"extrinsic_parameter": {"roll": 0, "pitch": 0, "yaw": 0, "x": 35, "y": 0, "z": 410}',
            '--x 0.035 --y 0 --z 0.41 ',
        ),
        (
            '<joint name="j"><parent link="a"/><child link="b"/><origin rpy="0 0 1"/></joint>',
            '--frame-id a --child-frame-id b',
        ),
        (
            '<model><joint name="j"><pose>0 0 0 0 0 1</pose></joint><plugin><frame_id>x</frame_id><child_frame_id>y</child_frame_id></plugin></model>',
            '--frame-id parent --child-frame-id child',
        ),
        (
            'header:\nstamp:\nsec: 1\nnanosec: 2\nframe_id: map\npose:\nposition:\nx: 1\ny: 2\nz: 3\norientation:\nx: 0\ny: 0\nz: 0.6\nw: 0.8',
            '--x 1 --y 2 --z 3 --qx 0 --qy 0 --qz 0.6 --qw 0.8',
        ),
    ],
)
def test_units_and_frames_come_from_the_rotations_own_element(command, text, line):
    result = command('convert', '--to', 'static_tf', '-', stdin=text.encode())
    assert line in result.out, result.err
