import math

import numpy as np
import pytest
from rot_convert_msgs import srv
from scipy.spatial.transform import Rotation
from support.examples import CASES, CUBE, STATUS, case_name, close, same_rotation_vector, xyz, xyzw
from support.harness import NODE, OK, Peer, quaternion, vector


@pytest.fixture(scope='module', params=NODE)
def served(request):
    with Peer(request.param) as peer:
        peer.start()
        yield peer


def ask(peer, kind, value, **options):
    value = np.ravel(value).astype(float)
    service, fields = {
        'quaternion': lambda: (srv.FromQuaternion, {'quaternion': quaternion(value)}),
        'matrix': lambda: (srv.FromMatrix, {'matrix': value}),
        'axis_angle': lambda: (srv.FromAxisAngle, {'axis': vector(value[:3]), 'angle': value[3]}),
        'rotation_vector': lambda: (srv.FromRotationVector, {'rotation_vector': vector(value)}),
        'euler': lambda: (srv.FromEuler, {'angles': value}),
    }[kind]()
    return peer.call(service, f'from_{kind}', **fields, **options)


def batch(peer, source, target, values, **options):
    values = np.ravel(values).astype(float).tolist()
    return peer.call(
        srv.ConvertBatch, 'convert_batch', source=source, target=target, values=values, **options
    )


def numbers(r):
    vectors = [*xyzw(r.quaternion), *xyz(r.axis), *xyz(r.rotation_vector)]
    return [*vectors, *r.matrix, r.angle, r.angle_degrees, *r.euler, *r.euler_degrees]


@pytest.mark.parametrize('case', CASES, ids=case_name)
def test_worked_case(served, case):
    options = case.get('options', {})
    answer = ask(served, case['kind'], case['value'], **options)
    assert answer.validity.status == STATUS[case['status']]
    assert answer.success == (case['status'] != 'invalid')
    if not answer.success:
        assert answer.validity.problem == case['problem']
        assert np.isnan(numbers(answer.rotation)).all()
        return
    matrix = answer.rotation.matrix.reshape(3, 3)
    close(matrix.T if options.get('passive') else matrix, case['active_matrix'], 1e-13)
    same_rotation_vector(xyz(answer.rotation.rotation_vector), case['rotation_vector'], 1e-13)


def test_cube_converts_every_way(served):
    for matrix in CUBE:
        r = ask(served, 'matrix', matrix).rotation
        close(Rotation.from_quat(xyzw(r.quaternion)).as_matrix(), matrix)
        for kind, value in {
            'quaternion': xyzw(r.quaternion),
            'axis_angle': [*xyz(r.axis), r.angle],
            'rotation_vector': xyz(r.rotation_vector),
            'euler': r.euler,
        }.items():
            close(ask(served, kind, value).rotation.matrix, matrix.ravel())


def test_degrees_describe_the_request_only(served):
    r = ask(served, 'axis_angle', [1, 0, 0, 90], degrees=True).rotation
    assert r.matrix.tolist() == [1, 0, 0, 0, 0, -1, 0, 1, 0]
    assert (r.angle, r.angle_degrees, r.sequence) == (math.pi / 2, 90, 'rpy')


def test_sequence_and_gimbal_lock(served):
    r = ask(served, 'euler', [30, 90, 0], degrees=True, sequence='Intrinsic ZYX').rotation
    assert r.gimbal_lock and r.sequence == 'intrinsic zyx'
    close(r.matrix, Rotation.from_euler('ZYX', [30, 90, 0], degrees=True).as_matrix().ravel())


def test_repair_limit_of_a_request(served):
    answer = ask(served, 'quaternion', [0, 0, 2, 2], repair_limit=10.0)
    assert answer.validity.status == STATUS['repaired']
    close(answer.rotation.angle_degrees, 90, 1e-13)


@pytest.mark.parametrize(
    ('kind', 'value', 'options', 'problem', 'words'),
    [
        ('euler', [0, 0, 0], {'sequence': 'zyx'}, 'bad_request', "'intrinsic zyx'"),
        ('euler', [0, 0, 0], {'sequence': '\x1b[2J\n'}, 'bad_request', r'\x1b[2J\n'),
        ('euler', [0, math.inf, 0], {}, 'not_finite', 'infinity'),
        ('quaternion', [0, 0, 0, 1], {'repair_limit': -1.0}, 'bad_request', 'repair_limit'),
        ('matrix', [math.nan] * 9, {}, 'not_finite', 'NaN'),
    ],
)
def test_refusal_names_its_cause(served, kind, value, options, problem, words):
    answer = ask(served, kind, value, **options)
    assert (answer.success, answer.validity.problem) == (False, problem)
    assert words in answer.validity.message
    assert np.isnan(numbers(answer.rotation)).all()
    assert served.status('services', lambda s: s['last_problem'] == problem).level == OK


def test_random_values_get_a_rotation_or_a_refusal(served):
    rng = np.random.default_rng(0)
    pool = [0, 1, -1, 0.7071, 1e-310, 1e-200, 1e200, 1.7e308, math.nan, math.inf, 90]
    sizes = {'quaternion': 4, 'matrix': 9, 'axis_angle': 4, 'rotation_vector': 3, 'euler': 3}
    for kind, size in [*sizes.items()] * 40:
        options = {'repair_limit': math.inf} if kind in ('quaternion', 'matrix') else {}
        answer = ask(served, kind, rng.choice(pool, size), **options)
        assert (np.isfinite(numbers(answer.rotation)) == answer.success).all()
        assert answer.success or answer.validity.message
    assert len(served.processes[0].log.splitlines()) == 1


def test_batch_at_its_limit(served):
    rotations = Rotation.random(100_000, random_state=1)
    answer = batch(served, 'quaternion', 'matrix', rotations.as_quat())
    assert answer.success and not any(answer.status)
    close(answer.values, rotations.as_matrix().ravel())


def test_batch_bad_row_spoils_no_other(served):
    rows = [[0, 0, 1, 0], [0, 0, 0, 0], [0, 0, 0.7, 0.7]]
    answer = batch(served, 'quaternion', 'axis_angle', rows, degrees=True)
    assert answer.success and list(answer.status) == [0, 2, 1]
    close(answer.values, [0, 0, 1, 180, *[math.nan] * 4, 0, 0, 1, 90], 1e-13)
    assert 'index 1' in answer.message


def test_empty_batch(served):
    answer = batch(served, 'euler', 'matrix', [])
    assert answer.success and not answer.values


@pytest.mark.parametrize(
    ('source', 'count', 'words'),
    [('euler', 300_003, 'limit of 100000'), ('matrix', 10, 'multiple of 9'), ('rpy', 3, 'euler')],
)
def test_batch_refusal(served, source, count, words):
    answer = batch(served, source, 'matrix', np.zeros(count))
    assert not answer.success and not answer.values and words in answer.message
