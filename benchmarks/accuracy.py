"""Worst errors against 60-digit arithmetic, beside the peers."""

import math
import warnings
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import transforms3d as t3d
from pytransform3d import rotations as pr
from report import print_machine, print_table
from scipy.spatial.transform import Rotation
from support import exact
from support.examples import SEQUENCES

import rot_convert as rc

CASES = 1500
PEERS = 'rot_convert', 'SciPy', 'transforms3d', 'pytransform3d'


def ours(convert: Callable[..., Any], values: list[Any], *options: str) -> list[Any]:
    """Return each result twice, alone and from a batch."""
    alone = [convert(value, *options) for value in values]
    return list(zip(alone, convert(np.array(values), *options), strict=True))


def theirs(convert: Callable[[Any], Any], values: list[Any]) -> list[Any]:
    results = []
    for value in values:
        try:
            results.append([convert(value)])
        except ValueError:
            results.append([])
    return results


def worst(measure: Callable[[Any, Any], float], results: list[Any], expected: list[Any]) -> str:
    errors = [measure(r, e) for each, e in zip(results, expected, strict=True) for r in each]
    refused = sum(not each for each in results)
    figures = [f'{max(errors):.1e}'] if errors else []
    return ', '.join(figures + [f'refused {refused / len(results):.0%}'] * bool(refused))


def acos_formula(m: Any) -> Any:
    angle = math.acos(np.clip((np.trace(m) - 1) / 2, -1, 1))
    skew = np.array([m[2, 1] - m[1, 2], m[0, 2] - m[2, 0], m[1, 0] - m[0, 1]])
    return skew * angle / (2 * math.sin(angle)) if angle else 0 * skew


TO_VECTOR = [
    lambda m: Rotation.from_matrix(m).as_rotvec(),
    lambda m: np.multiply(*t3d.axangles.mat2axangle(m)),
    pr.compact_axis_angle_from_matrix,
]


def either_sign(actual: Any, expected: Any) -> float:
    """Near a half turn, the long way about the opposite axis is as good."""
    angle = exact.mp.norm(expected)
    other = expected * (1 - 2 * exact.mp.pi / angle)
    return min(exact.relative_miss(actual, v) for v in (expected, other))


def rotation_vectors() -> Iterator[list[str]]:
    for band in exact.BANDS:
        vectors = exact.vectors(band, CASES)
        m = [exact.floats(exact.matrix_of_vector(v)) for v in vectors]
        results = [ours(rc.rotation_vector_from_matrix, m)]
        results += [theirs(convert, m) for convert in [*TO_VECTOR, acos_formula]]
        yield [band, *(worst(either_sign, each, vectors) for each in results)]


def entries() -> Iterator[list[str]]:
    v = [exact.floats(v) for band in exact.BANDS for v in exact.vectors(band, CASES // 3)]
    matrices = [exact.matrix_of_vector(row.tolist()) for row in v]
    q = [exact.floats(exact.quaternion_of_vector(row.tolist())) for row in v]
    from_quaternion = [
        lambda q: Rotation.from_quat(q).as_matrix(),
        lambda q: t3d.quaternions.quat2mat(np.roll(q, 1)),
        lambda q: pr.matrix_from_quaternion(np.roll(q, 1)),
    ]
    from_vector = [
        lambda v: Rotation.from_rotvec(v).as_matrix(),
        lambda v: t3d.axangles.axangle2mat(v, np.linalg.norm(v)),
        pr.matrix_from_compact_axis_angle,
    ]
    for name, convert, peers, values in (
        ('quaternion to matrix', rc.matrix_from_quaternion, from_quaternion, q),
        ('rotation vector to matrix', rc.matrix_from_rotation_vector, from_vector, v),
    ):
        results = [ours(convert, values), *(theirs(peer, values) for peer in peers)]
        yield [name, *(worst(exact.miss, each, matrices) for each in results)]

    def vector_miss(actual: Any, expected: Any) -> float:
        return exact.miss(exact.floats(exact.matrix_of_vector(actual.tolist())), expected)

    for decimals in 6, 4, 2:
        m = list(Rotation.random(CASES // 3, random_state=0).as_matrix().round(decimals))
        nearest = [exact.nearest_rotation(matrix) for matrix in m]
        results = [ours(rc.rotation_vector_from_matrix, m), *(theirs(f, m) for f in TO_VECTOR)]
        yield [
            f'matrix with {decimals} decimals',
            *(worst(vector_miss, r, nearest) for r in results),
        ]
    yield ['Euler angles near gimbal lock', *euler()]


def euler() -> list[str]:
    rng, errors = np.random.default_rng(0), [0.0] * 4
    for name, code in SEQUENCES.items():
        lock = 0 if code[0] == code[2] else exact.mp.pi / 2
        middles = [lock + 10 ** rng.uniform(-18, 0) for _ in range(CASES // 24)]
        given = [(rng.uniform(-3, 3), middle, rng.uniform(-3, 3)) for middle in middles]
        matrices = [exact.matrix_of_euler(angles, name) for angles in given]
        m, extrinsic = [*map(exact.floats, matrices)], code.islower()
        axes = ['xyz'.index(axis) for axis in code.lower()]
        results = [
            ours(rc.euler_from_matrix, m, name),
            [[Rotation.from_matrix(x).as_euler(code)] for x in m],
            [[t3d.euler.mat2euler(x, 'rs'[extrinsic] + code.lower())] for x in m],
            [[pr.euler_from_matrix(x, *axes, extrinsic)] for x in m],
        ]

        def rebuilt_miss(angles: Any, expected: Any, name: str = name) -> float:
            rebuilt = exact.matrix_of_euler([*map(float, angles)], name)
            return exact.miss(exact.floats(rebuilt), expected)

        misses = [float(worst(rebuilt_miss, each, matrices)) for each in results]
        errors = list(map(max, errors, misses))
    return [f'{error:.1e}' for error in errors]


if __name__ == '__main__':
    warnings.simplefilter('ignore')  # the peers', about gimbal lock
    print_machine('scipy', 'transforms3d', 'pytransform3d')
    print_table(['matrix to rotation vector, relative', *PEERS, 'acos'], rotation_vectors())
    print_table(['largest error of a matrix entry', *PEERS], entries())
