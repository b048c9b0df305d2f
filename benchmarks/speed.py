"""Time and memory beside the peers. Each gets its own preferred input, and ours is validated."""

import time
import tracemalloc
from collections.abc import Iterator
from timeit import Timer

import numpy as np
import transforms3d as t3d
from pytransform3d import batch_rotations as pb
from pytransform3d import rotations as pr
from report import print_machine, print_table
from scipy.spatial.transform import Rotation

import rot_convert as rc

PEERS = 'SciPy', 'transforms3d', 'pytransform3d'
# case: our statement, then the peers'
ONE = {
    'quaternion to matrix': (
        'rc.matrix_from_quaternion(q)',
        'Rotation.from_quat(q).as_matrix()',
        't3d.quaternions.quat2mat(wxyz)',
        'pr.matrix_from_quaternion(wxyz)',
    ),
    'the same, from a list': (
        'rc.matrix_from_quaternion(q_list)',
        'Rotation.from_quat(q_list).as_matrix()',
        't3d.quaternions.quat2mat(wxyz_list)',
        'pr.matrix_from_quaternion(wxyz_list)',
    ),
    'axis-angle to matrix': (
        'rc.matrix_from_axis_angle(axis, angle)',
        'Rotation.from_rotvec(v).as_matrix()',
        't3d.axangles.axangle2mat(axis, angle)',
        'pr.matrix_from_axis_angle(axis_angle)',
    ),
    'matrix to axis-angle': (
        'rc.axis_angle_from_matrix(m)',
        'Rotation.from_matrix(m).as_rotvec()',
        't3d.axangles.mat2axangle(m)',
        'pr.axis_angle_from_matrix(m)',
    ),
    'Euler to matrix': (
        'rc.matrix_from_euler(e)',
        'Rotation.from_euler("xyz", e).as_matrix()',
        't3d.euler.euler2mat(*e)',
        'pr.matrix_from_euler(e, 0, 1, 2, True)',
    ),
    'matrix to Euler': (
        'rc.euler_from_matrix(m)',
        'Rotation.from_matrix(m).as_euler("xyz")',
        't3d.euler.mat2euler(m)',
        'pr.euler_from_matrix(m, 0, 1, 2, True)',
    ),
}
MANY = {
    'quaternion to matrix': (
        *ONE['quaternion to matrix'][:2],
        '',
        'pb.matrices_from_quaternions(wxyz)',
    ),
    'rotation vector to matrix': (
        'rc.matrix_from_rotation_vector(v)',
        'Rotation.from_rotvec(v).as_matrix()',
        '',
        'pb.matrices_from_compact_axis_angles(v)',
    ),
    'matrix to axis-angle': (
        *ONE['matrix to axis-angle'][:2],
        '',
        'pb.axis_angles_from_matrices(m)',
    ),
    'Euler to matrix': (
        *ONE['Euler to matrix'][:2],
        '',
        'pb.active_matrices_from_extrinsic_euler_angles(0, 1, 2, e)',
    ),
    'matrix to Euler': (*ONE['matrix to Euler'][:2], '', ''),
    'matrix with 4 decimals to quaternion': (
        'rc.quaternion_from_matrix(rounded)',
        'Rotation.from_matrix(rounded).as_quat()',
        '',
        '',
    ),
}


def inputs(count: int | None) -> dict[str, object]:
    r = Rotation.random(count, random_state=0)
    q, m, v = r.as_quat(), r.as_matrix(), r.as_rotvec()
    wxyz = np.roll(q, 1, axis=-1)
    values = {'q': q, 'wxyz': wxyz, 'm': m, 'v': v, 'e': r.as_euler('xyz'), 'rounded': m.round(4)}
    if count is None:
        angle = float(r.magnitude())
        values |= {'axis': v / angle, 'angle': angle, 'axis_angle': np.r_[v / angle, angle]}
        values |= {'q_list': q.tolist(), 'wxyz_list': wxyz.tolist()}
    return values | {'rc': rc, 'Rotation': Rotation, 't3d': t3d, 'pr': pr, 'pb': pb}


def race(
    cases: dict[str, tuple[str, ...]], count: int | None, calls: int, rounds: int
) -> Iterator[list[str]]:
    """Take turns, so that a busy moment hits all alike, and keep each one's best round."""
    names = inputs(count)
    unit = 1e9 / count if count else 1e6 / calls
    for case, statements in cases.items():
        timers = [statement and Timer(statement, globals=names) for statement in statements]
        runs = [[t.timeit(calls) if t else np.inf for t in timers] for _ in range(rounds)]
        best = np.min(runs, axis=0) * unit
        shown = [f'{value:.{1 if value < 20 else 0}f}' if value < np.inf else '' for value in best]
        yield [case, *shown, f'{best[1:].min() / best[0]:.2f}x']


def scaling() -> Iterator[list[str]]:
    million = inputs(10**6)
    for case, (statement, *_) in MANY.items():
        function, argument = statement[3:-1].split('(')
        convert, one = getattr(rc, function), million[argument]
        ten = np.concatenate([one] * 10)
        seconds = []
        for values in (one, ten) * 3:
            start = time.perf_counter()
            convert(values)
            seconds.append(time.perf_counter() - start)
        tracemalloc.start()
        result = convert(ten)
        held, peak = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        del result
        yield [case, f'{min(seconds[1::2]) / min(seconds[::2]):.1f}', f'{(peak - held) / 1e6:.1f}']


if __name__ == '__main__':
    print_machine('scipy', 'transforms3d', 'pytransform3d')
    columns = 'rot_convert', *PEERS, 'against the fastest'
    print_table(['one rotation, us', *columns], race(ONE, None, 300, 60))
    print_table(['a million, ns each', *columns], race(MANY, 10**6, 1, 5))
    print_table(['ten million', 'time over one million', 'MB beyond the result'], scaling())
