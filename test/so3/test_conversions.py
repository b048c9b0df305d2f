"""The conversions against worked cases, SciPy, transforms3d and a vendor's recording."""

import math
import subprocess
import sys

import numpy as np
import pytest
import transforms3d
from scipy.spatial.transform import Rotation
from support.examples import CASES, CUBE, SEQUENCES, STATUS, case_name, close, same_rotation_vector

import rot_convert as rc

RANDOM = Rotation.random(200, random_state=0)
QUATERNIONS = RANDOM.as_quat() * np.sign(RANDOM.as_quat()[:, 3:])
MATRICES, VECTORS = RANDOM.as_matrix(), RANDOM.as_rotvec()


@pytest.mark.parametrize('case', CASES, ids=case_name)
def test_worked_case(case):
    kind, value, options = case['kind'], case['value'], case.get('options', {})
    arguments = (value[:3], value[3]) if kind == 'axis_angle' else (value,)
    if hasattr(rc, f'check_{kind}'):
        assert getattr(rc, f'check_{kind}')(*arguments).status == STATUS[case['status']]
    convert = getattr(rc, 'quaternion_from_matrix' if kind == 'matrix' else f'matrix_from_{kind}')
    if case['status'] == 'invalid':
        with pytest.raises(rc.InvalidRotation) as caught:
            convert(*arguments, **options)
        assert caught.value.validity.problem == case['problem']
        return
    result = convert(*arguments, **options)
    matrix = rc.matrix_from_quaternion(result) if kind == 'matrix' else result
    close(matrix, case['active_matrix'], 1e-13)
    same_rotation_vector(rc.rotation_vector_from_matrix(matrix), case['rotation_vector'], 1e-13)


@pytest.mark.parametrize('degrees', [False, True])
@pytest.mark.parametrize('flipped', [False, True], ids=['ROS conventions', 'passive and wxyz'])
def test_against_scipy(each, degrees, flipped):
    m = MATRICES.transpose(0, 2, 1) if flipped else MATRICES
    q = np.roll(QUATERNIONS, 1, axis=1) if flipped else QUATERNIONS
    v = np.degrees(VECTORS) if degrees else VECTORS
    angle, small = np.linalg.norm(v, axis=1), 1e-13 if degrees else 2e-15
    d, p, s = {'degrees': degrees}, {'passive': flipped}, {'scalar_first': flipped}
    close(each(rc.matrix_from_quaternion, -q, **p, **s), m)
    close(each(rc.matrix_from_axis_angle, 3 * v, angle, **d, **p), m)
    close(each(rc.matrix_from_rotation_vector, v, **d, **p), m)
    close(each(rc.quaternion_from_matrix, m, **p, **s), q)
    close(each(rc.quaternion_from_axis_angle, -v, -angle, **d, **s), q)
    close(each(rc.quaternion_from_rotation_vector, v, **d, **s), q)
    close(each(rc.rotation_vector_from_matrix, m, **d, **p), v, small)
    close(each(rc.rotation_vector_from_quaternion, -q, **d, **s), v, small)
    for convert, value, options in (
        (rc.axis_angle_from_matrix, m, p),
        (rc.axis_angle_from_quaternion, -q, s),
    ):
        close(each(lambda x, f=convert, o=options: f(x, **d, **o)[0], value), v / angle[:, None])
        close(each(lambda x, f=convert, o=options: f(x, **d, **o)[1], value), angle, small)


@pytest.mark.parametrize('sequence', SEQUENCES)
def test_euler_against_scipy_and_transforms3d(each, sequence):
    angles = RANDOM.as_euler(SEQUENCES[sequence])
    code = {'e': 's', 'i': 'r'}[sequence[0]] + sequence[-3:]
    close(each(rc.euler_from_matrix, MATRICES, sequence=sequence), angles, 1e-13)
    close(each(rc.euler_from_quaternion, QUATERNIONS, sequence=code.upper()), angles, 1e-13)
    close(
        each(rc.quaternion_from_euler, np.degrees(angles), sequence=code, degrees=True),
        QUATERNIONS,
    )
    expected = [transforms3d.euler.euler2mat(*row, code) for row in 3 * angles]
    close(each(rc.matrix_from_euler, 3 * angles, sequence=sequence), expected)


def test_default_sequence_is_roll_pitch_yaw_about_fixed_axes():
    x, y, z = (Rotation.from_rotvec(v).as_matrix() for v in np.diag([0.1, 0.2, 0.3]))
    close(rc.matrix_from_euler([0.1, 0.2, 0.3]), z @ y @ x)


@pytest.mark.parametrize(
    ('sequence', 'words'),
    [('ZYX', "'intrinsic zyx'.*'extrinsic zyx'"), ('intrinsic xxy', 'unknown'), (3, 'a name')],
)
def test_bad_sequence(sequence, words):
    with pytest.raises(ValueError, match=words):
        rc.matrix_from_euler([0, 0, 0], sequence)


def test_cube_converts_every_way(each):
    q, v = each(rc.quaternion_from_matrix, CUBE), each(rc.rotation_vector_from_matrix, CUBE)
    close(Rotation.from_quat(q).as_matrix(), CUBE)
    close(Rotation.from_rotvec(v).as_matrix(), CUBE)
    close(each(rc.matrix_from_quaternion, q), CUBE)
    close(each(rc.matrix_from_rotation_vector, v), CUBE)
    close(each(rc.matrix_from_axis_angle, *rc.axis_angle_from_matrix(CUBE)), CUBE)
    for sequence in SEQUENCES:
        angles = each(rc.euler_from_matrix, CUBE, sequence=sequence, degrees=True)
        close(angles, 90 * np.round(angles / 90), 1e-13)
        rebuilt = each(rc.matrix_from_euler, np.round(angles), sequence=sequence, degrees=True)
        assert np.array_equal(rebuilt, CUBE)
        for result in q, v, angles, rebuilt:
            assert not np.signbit(result[result == 0]).any()


@pytest.mark.parametrize('axis', np.eye(3))
def test_multiples_of_90_degrees_are_exact(each, axis):
    angles = 90.0 * np.arange(-9, 10)
    expected = np.round(Rotation.from_rotvec(np.outer(np.radians(angles), axis)).as_matrix())
    axes = [axis] * len(angles)
    assert np.array_equal(each(rc.matrix_from_axis_angle, axes, angles, degrees=True), expected)
    vectors = np.outer(angles, axis)
    assert np.array_equal(each(rc.matrix_from_rotation_vector, vectors, degrees=True), expected)


def test_no_rotation_has_the_x_axis():
    for axis, angle in (
        rc.axis_angle_from_matrix(np.eye(3)),
        rc.axis_angle_from_quaternion([0, 0, 0, -1]),
    ):
        assert (axis.tolist(), angle) == ([1, 0, 0], 0)


def test_half_turn_has_its_largest_component_positive(each):
    axes = np.array([[0.6, -0.8, 0], [-1, 0, 0], [0.36, 0.48, -0.8]])
    half_turns = [2 * np.outer(axis, axis) - np.eye(3) for axis in axes]
    close(each(rc.rotation_vector_from_matrix, half_turns), -math.pi * axes)
    close(each(rc.quaternion_from_matrix, half_turns)[:, :3], -axes)


def test_x_imu_files_convert_into_one_another(data):
    q, m, angles = (
        np.loadtxt(next(data.glob(f'x-imu/*{name}.csv')), delimiter=',', skiprows=1)[:, 1:]
        for name in ('Quaternion', 'RotationMatrix', 'EulerAngles')
    )
    m = m.reshape(6313, 3, 3)
    close(rc.matrix_from_quaternion(q, scalar_first=True, passive=True), m, 5e-6)
    close(rc.matrix_from_euler(angles, degrees=True), m, 5e-6)
    close(Rotation.from_euler('xyz', rc.euler_from_matrix(m)).as_matrix(), m, 5e-6)
    inverse = Rotation.from_quat(np.roll(q, -1, axis=1)).inv().as_matrix()
    for ours in rc.quaternion_from_matrix(m), rc.quaternion_from_euler(angles, degrees=True):
        close(Rotation.from_quat(ours).as_matrix(), inverse, 5e-6)


def test_import_loads_neither_ros_nor_matplotlib():
    code = 'import sys, rot_convert; print(*{name.split(".")[0] for name in sys.modules})'
    loaded = set(subprocess.check_output([sys.executable, '-c', code], text=True).split())
    assert 'numpy' in loaded and not loaded & {'rclpy', 'matplotlib', 'scipy', 'transforms3d'}
