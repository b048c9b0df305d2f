"""Every public function that a peer has, as a statement for each library.

Each library gets its own preferred input, and ours is validated. A statement that starts with
`1:` takes one rotation only, and one with `n:` batches only.
"""

from typing import Any

import numpy as np
import transforms3d as t3d
from pytransform3d import batch_rotations as pb
from pytransform3d import rotations as pr
from scipy.spatial.transform import Rotation, Slerp

import rot_convert as rc

try:
    import pinocchio
except ImportError:  # it has no wheel for every numpy
    pinocchio = None
try:
    import quaternion
except ImportError:
    quaternion = None

_SCIPY_FROM = {
    'quaternion': 'R.from_quat(q)', 'matrix': 'R.from_matrix(m)', 'axis_angle': 'R.from_rotvec(v)',
    'rotation_vector': 'R.from_rotvec(v)', 'euler': 'R.from_euler("xyz", e)',
}  # fmt: skip
_SCIPY_TO = {
    'quaternion': 'as_quat()', 'matrix': 'as_matrix()', 'axis_angle': 'as_rotvec()',
    'rotation_vector': 'as_rotvec()', 'euler': 'as_euler("xyz")',
}  # fmt: skip
_ARGUMENTS = dict(zip(_SCIPY_FROM, ('q', 'm', 'axis, angle', 'v', 'e'), strict=True))
_OTHERS = {
    'matrix_from_quaternion': ['1:tq.quat2mat(wxyz)', '1:pr.matrix_from_quaternion(wxyz)', 'n:pb.matrices_from_quaternions(wxyz)'],
    'matrix_from_axis_angle': ['1:t3d.axangles.axangle2mat(axis, angle)'],
    'matrix_from_rotation_vector': ['1:pr.matrix_from_compact_axis_angle(v)', 'n:pb.matrices_from_compact_axis_angles(v)'],
    'matrix_from_euler': ['1:te.euler2mat(*e)', 'n:pb.active_matrices_from_extrinsic_euler_angles(0, 1, 2, e)'],
    'quaternion_from_matrix': ['1:tq.mat2quat(m)', 'n:pb.quaternions_from_matrices(m)'],
    'quaternion_from_axis_angle': ['1:tq.axangle2quat(axis, angle)'],
    'quaternion_from_euler': ['1:te.euler2quat(*e)'],
    'axis_angle_from_matrix': ['1:t3d.axangles.mat2axangle(m)', 'n:pb.axis_angles_from_matrices(m)'],
    'axis_angle_from_quaternion': ['1:tq.quat2axangle(wxyz)', 'n:pb.axis_angles_from_quaternions(wxyz)'],
    'axis_angle_from_euler': ['1:te.euler2axangle(*e)'],
    'euler_from_matrix': ['1:te.mat2euler(m)'],
    'euler_from_quaternion': ['1:te.quat2euler(wxyz)'],
    'euler_from_axis_angle': ['1:te.axangle2euler(axis, angle)'],
}  # fmt: skip
# case: our statement, then the peers'
CASES = {
    f'{target}_from_{source}': [
        f'rc.{target}_from_{source}({_ARGUMENTS[source]})',
        f'{_SCIPY_FROM[source]}.{_SCIPY_TO[target]}',
        *_OTHERS.get(f'{target}_from_{source}', []),
    ]
    for source in _SCIPY_FROM
    for target in _SCIPY_TO
    if source != target
} | {
    'matrix_from_quaternion, a list': ['1:rc.matrix_from_quaternion(q_list)', 'tq.quat2mat(wxyz_list)'],
    'quaternion_from_matrix, 4 decimals': ['rc.quaternion_from_matrix(rounded)', 'R.from_matrix(rounded).as_quat()'],
    'compose': ['rc.compose(q, p)', '(R.from_quat(q) * R.from_quat(p)).as_quat()', '1:tq.qmult(wxyz, p)'],
    'invert': ['rc.invert(q)', 'R.from_quat(q).inv().as_quat()', '1:tq.qinverse(wxyz)'],
    'rotate': ['rc.rotate(q, v)', 'R.from_quat(q).apply(v)', '1:tq.rotate_vector(v, wxyz)'],
    'rotate, one on many points': ['n:rc.rotate(one, v)', 'R.from_quat(one).apply(v)'],
    'angle_between': ['rc.angle_between(q, p)', '(R.from_quat(q).inv() * R.from_quat(p)).magnitude()'],
    'slerp': ['rc.slerp(one, other, t)', 'Slerp([0, 1], R.from_quat(ends))(t).as_quat()'],
    'resample': ['n:rc.resample(q, times, later)', 'Slerp(times, R.from_quat(q))(later).as_quat()'],
    'mean': ['n:rc.mean(q)', 'R.from_quat(q).mean().as_quat()'],
    'make_continuous': ['n:rc.make_continuous(q)', 'pb.smooth_quaternion_trajectory(wxyz)'],
    'align_vectors': ['rc.align_vectors(v, e)', 'R.align_vectors(e, v)[0].as_quat()'],
    'quaternion_between_vectors': ['1:rc.quaternion_between_vectors(v, e)', 'pr.axis_angle_from_two_directions(v, e)'],
    'nearest_rotation': ['rc.nearest_rotation(rounded)', 'R.from_matrix(rounded).as_matrix()'],
    'random': ['rc.random(shape, rng)', 'R.random(count, rng).as_quat()'],
    'skew_from_vector': ['rc.skew_from_vector(v)', '1:pr.cross_product_matrix(v)', 'n:pb.cross_product_matrices(v)'],
    'left_jacobian': ['1:rc.left_jacobian(v)', 'pr.left_jacobian_SO3(v)'],
    'right_jacobian': ['1:rc.right_jacobian(v)', 'pr.left_jacobian_SO3(-v)'],
    'angular_velocity': ['n:rc.angular_velocity(q, times)', '((r := R.from_quat(q))[:-1].inv() * r[1:]).as_rotvec() / np.diff(times)[:, None]'],
    'check_axis_angle': ['1:rc.check_axis_angle(axis, angle)', 'pr.check_axis_angle(axis_angle)'],
    'check_matrix': ['1:rc.check_matrix(m)', 'pr.check_matrix(m)'],
    'check_quaternion': ['1:rc.check_quaternion(q)', 'pr.check_quaternion(wxyz)'],
}  # fmt: skip
# Compiled libraries, for reference. They validate nothing, and keep their own types.
COMPILED = {
    'matrix_from_quaternion': ['quaternion.as_rotation_matrix(nq)', '1:pinocchio.Quaternion(q).matrix()'],
    'matrix_from_rotation_vector': ['1:pinocchio.exp3(v)'],
    'matrix_from_euler': ['1:pinocchio.rpy.rpyToMatrix(e)'],
    'quaternion_from_matrix': ['1:pinocchio.Quaternion(m).coeffs()'],
    'quaternion_from_rotation_vector': ['quaternion.from_rotation_vector(v)'],
    'rotation_vector_from_matrix': ['1:pinocchio.log3(m)'],
    'rotation_vector_from_quaternion': ['quaternion.as_rotation_vector(nq)'],
    'euler_from_matrix': ['1:pinocchio.rpy.matrixToRpy(m)'],
    'compose': ['nq * nq'],
    'invert': ['nq.conjugate()'],
    'left_jacobian': ['1:pinocchio.Jexp3(v)'],
}  # fmt: skip


def for_size(statements: list[str], size: int) -> list[str]:
    """Return the statements that apply to a size, and whose library is installed."""
    absent = [name for name in ('pinocchio', 'quaternion') if globals()[name] is None]
    mine, other = ('1:', 'n:') if size == 1 else ('n:', '1:')
    absent += ['nq'] if quaternion is None else []
    kept = [text.removeprefix(mine) for text in statements if not text.startswith(other)]
    return [text for text in kept if not text.startswith((*absent, '-'))]


def inputs(size: int) -> dict[str, Any]:
    count = size if size > 1 else None
    r, ends = Rotation.random(count, random_state=0), Rotation.random(2, random_state=1).as_quat()
    q, m, v, angle = r.as_quat(), r.as_matrix(), r.as_rotvec(), r.magnitude()
    wxyz, times = np.roll(q, 1, axis=-1), np.arange(float(size))
    return {
        'q': q, 'p': Rotation.random(count, random_state=2).as_quat(), 'wxyz': wxyz, 'm': m,
        'v': v, 'e': r.as_euler('xyz'), 'rounded': m.round(4), 'angle': angle if count else float(angle),
        'axis': v / np.expand_dims(angle, -1), 'axis_angle': count or np.append(v / angle, angle), 'np': np,
        'one': ends[0], 'other': ends[1], 'ends': ends,
        't': times / size if count else 0.3, 'times': times, 'later': times * 0.999,
        'q_list': count or q.tolist(), 'wxyz_list': count or wxyz.tolist(), 'count': count,
        'shape': count or (), 'rng': np.random.default_rng(0),
        'nq': quaternion and quaternion.as_quat_array(wxyz),
        'rc': rc, 'R': Rotation, 'Slerp': Slerp, 't3d': t3d, 'tq': t3d.quaternions, 'te': t3d.euler,
        'pr': pr, 'pb': pb, 'pinocchio': pinocchio, 'quaternion': quaternion,
    }  # fmt: skip
