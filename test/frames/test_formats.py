"""Every format, against poses that SciPy and numpy work out from the same numbers."""

import json

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from rot_convert.cli.arguments import WRITTEN_FORMATS

TURN, SHIFT = Rotation.from_euler('xyz', [0.3, -0.2, 1.1]), [0.14, -0.03, 0.22]
POSE = np.r_[np.c_[TURN.as_matrix(), SHIFT], [[0, 0, 0, 1]]]
BACK = np.linalg.inv(POSE)
Q = dict(zip('xyzw', TURN.as_quat().tolist(), strict=True))
QUATERNION = ' '.join(map(str, Q.values()))
NODE = 'pkg="tf2_ros" exec="static_transform_publisher"'


def flat(matrix, separator=', '):
    return separator.join(map(str, np.ravel(matrix).tolist()))


def rows(matrix):
    return ''.join(f'\n  - [{flat(row)}]' for row in matrix)


def opencv(key, matrix):
    height, width = np.shape(matrix)
    return f'{key}: !!opencv-matrix\n  rows: {height}\n  cols: {width}\n  dt: d\n  data:[{flat(matrix)}]\n'


def urdf(*joints, head=''):
    text = '<joint name="{1}" type="{4}"><parent link="{0}"/><child link="{1}"/><origin xyz="{2}" rpy="{3}"/></joint>'
    lines = '\n'.join(text.format(*joint, 'fixed') for joint in joints)
    return f'<robot name="r" xmlns:xacro="http://ros.org/wiki/xacro">{head}\n{lines}\n</robot>'


def python_launch(arguments, before=''):
    return (
        f'{before}\ndef generate_launch_description():\n    return LaunchDescription([Node(\n'
        f"        package='tf2_ros', executable='static_transform_publisher', arguments={arguments})])"
    )


# name: the text, and the parent and the child of POSE in it
FILES = {
    'a.urdf': (urdf(('a', 'b', '.14 -.03 .22', '.3 -.2 1.1')), 'a', 'b'),
    'a.xacro': (urdf(('a', 'b', '${0.07*2} -.03 .22', '.3 -.2 $(arg yaw)'), head='<xacro:arg name="yaw" default="1.1"/>'), 'a', 'b'),
    'ros1.launch': (
        '<launch><arg name="p" default="-.2"/>\n<!-- <node pkg="tf" type="static_transform_publisher" args="0 0 0 0 0 0 a b 1"/> -->\n'
        '<node pkg="tf" type="static_transform_publisher" args=".14 -.03 .22 $(eval 0.55*2) $(arg p) .3 /a /b 100"/>\n'
        '<node if="false" pkg="tf" type="static_transform_publisher" args="1 0 0 0 0 0 a b 1"/></launch>', 'a', 'b'),
    'quaternion.launch': (f'<launch><node {NODE} args=".14 -.03 .22 {QUATERNION} a b"/></launch>', 'a', 'b'),
    'flags.xml': (f'<launch><let name="z" value=".22"/><node {NODE} args="--x .14 --y -.03 --z $(var z) --roll .3 --pitch -.2 --yaw 1.1 --frame-id a --child-frame-id b"/></launch>', 'a', 'b'),
    'launch.yaml': ('launch:\n- arg: {name: x, default: "0.14"}\n- node:\n    pkg: tf2_ros\n    exec: static_transform_publisher\n    args: "$(var x) -.03 .22 1.1 -.2 .3 a b"', 'a', 'b'),
    'a.launch.py': (python_launch("['.14', '-.03', str(z), f'{yaw}', LaunchConfiguration('p', default='-.2'), '.3', 'a', 'b']", 'raise SystemExit\nz, yaw = 0.22, 2.2 / 2'), 'a', 'b'),
    'component.launch.py': (
        "def generate_launch_description():\n    return ComposableNode(plugin='tf2_ros::StaticTransformBroadcasterNode', parameters=["
        + repr({'frame_id': 'a', 'child_frame_id': 'b'} | {f'translation.{k}': v for k, v in zip('xyz', SHIFT, strict=True)} | {f'rotation.{k}': v for k, v in Q.items()})
        + '])', 'a', 'b'),
    'mount.sh': ('#!/bin/sh\nros2 run tf2_ros static_transform_publisher .14 -.03 .22 \\\n  1.1 -.2 .3 a b &', 'a', 'b'),
    'camchain.yaml': (f'cam0:\n  T_cam_imu:{rows(BACK)}', 'imu', 'cam0'),
    'stereo.yaml': (f'cam0:\n  rostopic: /a\ncam1:\n  T_cn_cnm1:{rows(BACK)}', 'cam0', 'cam1'),
    'results.txt': (f'T_ci:  (imu0 to cam0): \n{BACK}\n\nT_ic:  (cam0 to imu0): \n{POSE}', 'imu', 'cam0'),
    'open_vins.yaml': (f'%YAML:1.0\ncam1:\n  T_imu_cam: # a comment{rows(POSE)}', 'imu', 'cam1'),
    'fusion.yaml': (f'%YAML:1.0\n{opencv("body_T_cam0", POSE)}', 'imu', 'cam0'),
    'mono.yaml': (opencv('extrinsicRotation', POSE[:3, :3]) + opencv('extrinsicTranslation', POSE[:3, 3:]), 'imu', 'cam0'),
    'orb.yaml': (f'%YAML:1.0\nViewer.PointSize:2\n{opencv("IMU.T_b_c1", POSE)}', 'imu', 'cam0'),
    'orb_stereo.yaml': (opencv('Tlr', POSE[:3]), 'cam0', 'cam1'),
    'fast_lio.yaml': (f'mapping:\n  extrinsic_T: {SHIFT}\n  extrinsic_R: [{flat(POSE[:3, :3])}]', 'imu', 'lidar'),
    'lio_sam.yaml': (f'/**:\n  ros__parameters:\n    extrinsicTrans: {SHIFT}\n    extrinsicRot: [{flat(POSE[:3, :3])}]', 'lidar', 'imu'),
    'li_init.txt': ('Rotation LiDAR to IMU (degree) = 0 0 0\nTranslation LiDAR to IMU (meter) = 0 0 0\n\nRefinement result:\n'
        f'Rotation LiDAR to IMU (degree) = {flat(TURN.as_euler("xyz", degrees=True), " ")}\nTranslation LiDAR to IMU (meter) = {flat(SHIFT, " ")}', 'imu', 'lidar'),
    'livox.json': (json.dumps({'lidar_configs': [{'extrinsic_parameter': dict(zip(('roll', 'pitch', 'yaw', *'xyz'), [*TURN.as_euler('xyz', degrees=True), 140, -30, 220], strict=True))}]}, indent='\t'), 'livox_frame', 'lidar'),
    'calib.txt': (f'P0: {flat(np.eye(3, 4), " ")}\nTr_velo_to_cam: {flat(BACK[:3], " ")}', 'lidar', 'cam0'),
    'calib_imu_to_velo.txt': (f'calib_time: 25-May-2012\nR: {flat(POSE[:3, :3], " ")}\nT: {flat(SHIFT, " ")}', 'lidar', 'imu'),
    'handeye.calib': ('parameters: {calibration_type: eye_in_hand, robot_base_frame: x, robot_effector_frame: a, tracking_base_frame: b}\n'
        f'transform:\n  translation: {dict(zip("xyz", SHIFT, strict=True))}\n  rotation: {Q}', 'a', 'b'),
}  # fmt: skip


def pose_of(result):
    (transform,) = result.json['transforms']
    turn = Rotation.from_quat([*transform['quaternion'].values()]).as_matrix()
    return np.r_[np.c_[turn, [*transform['translation'].values()]], [[0, 0, 0, 1]]]


@pytest.fixture
def frames(command, tmp_path, monkeypatch):
    """Run `frames` on files that are given as their names and texts."""
    monkeypatch.chdir(tmp_path)

    def run(files, *options):
        for name, text in files.items():
            (tmp_path / name).write_text(text)
        return command('frames', *files, *options)

    return run


def kinds(result):
    return [finding['kind'] for finding in result.json['findings']]


@pytest.mark.parametrize('name', FILES)
def test_format_is_read_in_its_own_direction_and_units(frames, name):
    text, parent, child = FILES[name]
    result = frames({name: text}, '--between', parent, child, '--json')
    assert (result.status, kinds(result)) == (0, []), result.err
    np.testing.assert_allclose(pose_of(result), POSE, atol=1e-7)
    assert result.json['transforms'][0]['source'].startswith(f'{name}:')
    np.testing.assert_allclose(
        pose_of(frames({name: text}, '--between', child, parent, '--json')), BACK, atol=1e-7
    )


@pytest.mark.parametrize('target', WRITTEN_FORMATS)
@settings(max_examples=6, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(angles=st.tuples(*[st.floats(-3.1, 3.1)] * 3), backwards=st.booleans())
def test_what_is_written_reads_back(frames, target, angles, backwards):
    text = urdf(
        ('base', 'imu_link', '0 0 0', '0 0 0'), ('base', 'sensor', '1 2e-5 3', flat(angles, ' '))
    )
    ends = ('sensor', 'imu_link') if backwards else ('imu_link', 'sensor')
    block = frames({'a.urdf': text}, '--between', *ends, '--to', target).out
    pose = pose_of(frames({'block': block}, '--between', 'imu_link', 'sensor', '--json'))
    np.testing.assert_allclose(
        pose[:3], np.c_[Rotation.from_euler('xyz', angles).as_matrix(), [1, 2e-5, 3]], atol=1e-12
    )


@pytest.mark.parametrize(
    ('target', 'key', 'pose'), [('kalibr', 'T_cam_imu', BACK), ('open_vins', 'T_imu_cam', POSE)]
)
def test_a_block_has_its_packages_direction(frames, target, key, pose):
    import yaml

    block = frames({'a.yaml': FILES['fusion.yaml'][0]}, '--to', target).out
    np.testing.assert_allclose(yaml.safe_load(block)['cam0'][key], pose, atol=1e-12)


OPTICAL = Rotation.from_euler('xyz', [-np.pi / 2, 0, -np.pi / 2])


@pytest.mark.parametrize(
    ('turn', 'shift', 'kind', 'words'),
    [
        (TURN, SHIFT, None, ''),
        (TURN.inv(), BACK[:3, 3], 'transform_inverted', 'wrong direction'),
        (TURN * OPTICAL, SHIFT, 'transform_mismatch', 'optical turn'),
        (
            Rotation.from_euler('xyz', [1.1, -0.2, 0.3]),
            SHIFT,
            'transform_mismatch',
            'order of the angles',
        ),
        (TURN, np.multiply(SHIFT, 1000), 'transform_mismatch', 'millimetres'),
        (TURN * Rotation.from_euler('z', 0.1), SHIFT, 'transform_mismatch', '5.73 degrees'),
    ],
)
def test_sources_that_overlap_are_compared(frames, turn, shift, kind, words):
    text = urdf(
        ('base', 'imu_link', '0 0 1', '0 0 0'),
        ('imu_link', 'eye', flat(shift, ' '), flat(turn.as_euler('xyz'), ' ')),
    )
    files = {'camchain.yaml': FILES['camchain.yaml'][0], 'a.urdf': text}
    result = frames(files, '--alias', 'imu=imu_link', '--alias', 'cam0=eye', '--json')
    assert (result.status, kinds(result)) == (bool(kind), [kind] * bool(kind))
    assert not kind or words in result.json['findings'][0]['message']


@pytest.mark.parametrize(
    ('joints', 'kind'),
    [
        ([('a', 'b', '0 0 0', '0 0 90')], 'euler_degrees'),
        ([('a', 'b', '0 0 0', 'nan 0 0')], 'not_finite'),
        ([('a', 'c', '0 0 0', '0 0 0'), ('b', 'c', '0 0 0', '0 0 0')], 'tf_conflict'),
        ([(p, c, '0 0 0', '0 0 0') for p, c in ('ab', 'bc', 'ca')], 'tf_loop'),
        ([('cam_link', 'cam_optical_frame', '0 0 0', '0 0 0')], 'optical_frame'),
        ([('cam_link', 'cam_optical_frame', '0 0 0', '-1.57 0 -1.57')], None),
        ([('a', 'cam', '0 0 0', '-1.57 0 -1.57'), ('cam', 'cam_optical', '0 0 0', '0 0 0')], None),
    ],
)
def test_faults_of_one_file(frames, joints, kind):
    assert kinds(frames({'a.urdf': urdf(*joints)}, '--json')) == [kind] * bool(kind)


def test_xacro_finds_a_package_beside_the_file_and_keeps_its_lines(command, tmp_path):
    macro = '<xacro:macro name="m">\n\n<joint name="j" type="continuous"><parent link="a"/><child link="b"/></joint></xacro:macro>'
    for package, text in (
        ('parts', urdf(head=macro)),
        ('robot', urdf(head='<xacro:include filename="$(find parts)/a.xacro"/><xacro:m/>')),
    ):
        (tmp_path / f'src_{package}').mkdir()
        (tmp_path / f'src_{package}' / 'package.xml').write_text(
            f'<package><name>{package}</name></package>'
        )
        (tmp_path / f'src_{package}' / 'a.xacro').write_text(text)
    (transform,) = command('frames', tmp_path / 'src_robot' / 'a.xacro', '--json').json[
        'transforms'
    ]
    assert transform['source'].endswith('src_parts/a.xacro:3') and transform['movable']


def test_a_value_that_cannot_be_known_is_named(frames):
    files = {
        'a.py': python_launch("['0', '0', LaunchConfiguration('height'), '0', '0', '0', 'a', 'b']")
    }
    result = frames(files)
    assert result.status == 2 and 'a.py:3' in result.err and 'height' in result.err
    assert 'xyz 0 0 2 m' in frames(files, '--arg', 'height:=2').out


ALIASES = 'a0: &a0 [1, 1]\n' + ''.join(f'a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n' for n in range(40))


@pytest.mark.parametrize(
    ('text', 'words'),
    [
        (urdf(('a', 'b', '0 0', '0 0 0')), 'f:2: xyz of the joint b has 2 numbers'),
        (urdf(('a', 'b', '0,1 0 0', '0 0 0')), "f:2: xyz of the joint b has '0,1'"),
        (urdf(('a', 'b', '${nothing} 0 0', '0 0 0')), 'f:2: xacro failed'),
        ('<robot name="r">\n<joint name="j">', 'not valid XML'),
        ('<!DOCTYPE r [<!ENTITY a "b">]><robot name="&a;"/>', 'entities'),
        ('<robot name="r">' + '<a>' * 5000, 'limit of 100'),
        (ALIASES + 'extrinsic_R: *a40', 'limit of 200000'),
        ('extrinsic_R: ' + '[' * 5000, 'limit of 100'),
        (f'cam0:\n  T_cam_imu:{rows(POSE.T)}', 'f:2: the last row'),
        ('def generate_launch_description(:', 'f:1: it is not valid Python'),
        ('hello', 'no transform in a format that is known'),
    ],
    ids=range(11),
)
def test_bad_input_gets_its_place_and_its_cause(frames, text, words):
    result = frames({'f': text})
    assert result.status == 2 and words in result.err


def test_check_points_to_frames(command, tmp_path):
    (tmp_path / 'a.urdf').write_text(FILES['a.urdf'][0])
    assert 'run rot_convert frames' in command('check', tmp_path / 'a.urdf').err


def test_names_stay_text(frames, tmp_path):
    pytest.importorskip('matplotlib')
    files = {'a.urdf': urdf(('a', '$\\frac$;&#155;rm', '0 0 0', '0 0 0')).replace('$\\frac$', 'b')}
    assert (
        '\x9b' not in frames(files, '--plot', tmp_path / 'a.png').out
        and (tmp_path / 'a.png').exists()
    )
    assert "--child-frame-id 'b;" in frames(files, '--to', 'static_tf').out
