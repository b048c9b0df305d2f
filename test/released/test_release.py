"""What is released stays. Additions pass; a removal or a change fails.

The constants here, parameters.yaml and messages.db3 are release 75be5a9's. 363ab1e.json and
363ab1e.yaml were written by that release. None of them is ever rewritten.
"""

import inspect
import json
import re
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
import yaml
from support.examples import xyz

import rot_convert as rc
from rot_convert.cli.arguments import parsers

HERE = Path(__file__).parent
SECOND = json.loads((HERE / '363ab1e.json').read_text())
LIMITS = '*tolerance=0.001, *repair_limit=0.05'
# A star marks an argument that is a keyword only.
FUNCTIONS = {
    'InvalidRotation': 'validity, index=()',
    'Validity': 'status, problem, error, message',
    'angle_between': 'a, b, *degrees=False, *scalar_first=False, *passive=False',
    'axis_angle_from_matrix': 'matrix, *degrees=False, *passive=False, ' + LIMITS,
    'axis_angle_from_quaternion': 'q, *degrees=False, *scalar_first=False, ' + LIMITS,
    'change_body_frame': 'rotation, source, target, *scalar_first=False, *passive=False',
    'change_world_frame': 'rotation, source, target, *scalar_first=False, *passive=False',
    'check_axis_angle': 'axis, angle, *degrees=False',
    'check_matrix': 'matrix, *passive=False, ' + LIMITS,
    'check_quaternion': 'q, *scalar_first=False, ' + LIMITS,
    'compose': 'a, b, *scalar_first=False, *passive=False',
    'euler_from_matrix': "matrix, sequence='rpy', *degrees=False, *passive=False, " + LIMITS,
    'euler_from_quaternion': "q, sequence='rpy', *degrees=False, *scalar_first=False, " + LIMITS,
    'exp': 'skew',
    'generators': '*passive=False',
    'invert': 'rotation, *scalar_first=False, *passive=False',
    'log': 'matrix, ' + LIMITS,
    'make_continuous': 'quaternions, *scalar_first=False',
    'matrix_from_axis_angle': 'axis, angle, *degrees=False, *passive=False',
    'matrix_from_euler': "angles, sequence='rpy', *degrees=False, *passive=False",
    'matrix_from_quaternion': 'q, *passive=False, *scalar_first=False, ' + LIMITS,
    'matrix_from_rotation_vector': 'v, *degrees=False, *passive=False',
    'mean': 'rotations, weights=1.0, *scalar_first=False, *passive=False',
    'nearest_rotation': 'matrix',
    'quaternion_between_vectors': 'start, end, *scalar_first=False',
    'quaternion_from_axis_angle': 'axis, angle, *degrees=False, *scalar_first=False',
    'quaternion_from_euler': "angles, sequence='rpy', *degrees=False, *scalar_first=False",
    'quaternion_from_matrix': 'matrix, *passive=False, *scalar_first=False, ' + LIMITS,
    'quaternion_from_rotation_vector': 'v, *degrees=False, *scalar_first=False',
    'rotate': 'rotation, vector, *scalar_first=False, *passive=False',
    'rotation_vector_from_matrix': 'matrix, *degrees=False, *passive=False, ' + LIMITS,
    'rotation_vector_from_quaternion': 'q, *degrees=False, *scalar_first=False, ' + LIMITS,
    'skew_from_vector': 'v, *degrees=False, *passive=False',
    'slerp': 'a, b, fraction, *scalar_first=False, *passive=False',
    'vector_from_skew': 'skew, *degrees=False, *passive=False',
}
CALCULATOR = (
    '--degrees=False --passive=False --scalar-first=False --sequence --json=False --plot=None'
)
FLAGS = {
    **dict.fromkeys(
        ['quaternion', 'matrix', 'axis-angle', 'rotation-vector', 'euler'], CALCULATOR
    ),
    'check': '--topic=[] --json=False --plot=None --correction=none --tolerance=0.001 '
    '--repair-limit=0.05 --timeout=2.0 --max-angular-speed=20.0',
    'identify': '--quaternion',
    'demo': '',
}
COUNTS = {'received', 'valid', 'repaired', 'invalid', 'sign_flips', 'jumps'}
KEYS = COUNTS | {'rate_hz', 'max_error', 'last_problem'}
CORRECTIONS = 'none', 'inverse', 'wxyz', 'yzwx', 'ned_to_enu', 'ned_frd_to_enu_flu'
OURS = 'rot_convert_msgs'
OUTPUTS = {
    'matrix': f'{OURS}/msg/RotationMatrixStamped',
    'axis_angle': f'{OURS}/msg/AxisAngleStamped',
    'quaternion': 'geometry_msgs/msg/QuaternionStamped',
    'euler': 'geometry_msgs/msg/Vector3Stamped',
    'rotation_vector': 'geometry_msgs/msg/Vector3Stamped',
    'validity': f'{OURS}/msg/ValidityStamped',
    'pose': 'geometry_msgs/msg/PoseStamped',
}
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


@pytest.mark.parametrize(('name', 'arguments'), [*FUNCTIONS.items(), *SECOND['functions'].items()])
def test_function_takes_what_it_took(name, arguments):
    now = {
        '*' * (p.kind == p.KEYWORD_ONLY)
        + p.name
        + f'={p.default!r}' * (p.default is not p.empty): p
        for p in inspect.signature(getattr(rc, name)).parameters.values()
    }
    released = arguments.split(', ')
    positional = [argument for argument in released if argument[0] != '*']
    assert name in rc.__all__ and set(released) <= set(now)
    assert [*now][: len(positional)] == positional
    assert all(p.default is not p.empty for text, p in now.items() if text not in released)


def test_constants():
    assert (rc.VALID, rc.REPAIRED, rc.INVALID) == (0, 1, 2)
    assert issubclass(rc.InvalidRotation, ValueError)


@pytest.mark.parametrize(('name', 'flags'), [*FLAGS.items(), *SECOND['flags'].items()])
def test_command_has_its_flags(name, flags):
    actions = parsers()[1][name]._actions
    now = {
        flag + end for a in actions for flag in a.option_strings for end in ('', f'={a.default}')
    }
    assert set(flags.split()) <= now


@pytest.mark.parametrize(('target', 'line'), SECOND['written'].items())
def test_to_writes_what_it_wrote(command, target, line):
    assert command('convert', '--to', target, SECOND['pose']).out == line


@pytest.mark.parametrize(('output', 'headings'), SECOND['columns'].items())
def test_export_has_its_columns(command, tmp_path, output, headings):
    (table := tmp_path / 'log.csv').write_text(SECOND['table'])
    assert command('export', table, '--outputs', output).out.split('\n')[0] == headings


def test_keys_of_the_report(command, tmp_path):
    (table := tmp_path / 'log.csv').write_text(SECOND['table'])
    steps = 'quat_x_y_z_w+gyro_y_x_-z+accel_-x_-y_-z+gyro_degrees+accel_g'
    report = command('check', table, '--json', '--correction', steps).json
    assert set(SECOND['report_keys']) <= set(report)
    assert set(SECOND['stream_keys']) <= set(report['topics']['log.csv'])


def test_keys_of_the_calculator(command):
    answer = command('euler', '0 0 1', '--json').json
    fields = {field.split()[1] for field in RELEASED['Rotation'].split(', ')}
    assert answer['success'] is True and fields <= set(answer['rotation'])
    assert {'status', 'problem', 'error', 'message'} <= set(answer['validity'])
    assert (answer['rotation']['sequence'], answer['rotation']['euler']) == ('rpy', [0, 0, 1])
    assert [*answer['rotation']['quaternion']] == [*'xyzw']


@pytest.mark.parametrize('correction', CORRECTIONS)
def test_bag_opens_in_check_with_its_keys(command, correction):
    pytest.importorskip('rosbags')
    report = command('check', HERE / 'messages.db3', '--json', '--correction', correction).json
    assert report['damage'] == [] and 'notes' in report
    for topic in '/AxisAngle', '/AxisAngleStamped', '/RotationMatrixStamped':
        entry = report['topics'][topic]
        assert KEYS | {'type'} <= set(entry)
        assert (entry['level'], entry['valid'], entry['findings']) == ('OK', 1, [])


def test_keys_of_a_finding(command, tmp_path):
    pytest.importorskip('rosbags')
    from support.bags import Bag

    with Bag(tmp_path) as bag:
        bag.imu(1, (0, 0, 0, 0))
    entry = command('check', bag.path, '--json').json['topics']['/imu']
    keys = {'kind', 'level', 'count', 'message', 'first_offset', 'first_time'}
    assert keys <= set(entry['findings'][0]) and entry['imu_check'] == 'undecided'


@pytest.mark.ros
def test_bag_opens_in_ros():
    import support.harness  # noqa: F401 (it builds the interfaces)
    from rclpy.serialization import deserialize_message
    from rot_convert_msgs import msg

    with closing(
        sqlite3.connect(f'{(HERE / "messages.db3").as_uri()}?immutable=1', uri=True)
    ) as bag:
        rows = bag.execute('SELECT name, data FROM topics JOIN messages ON topic_id = topics.id')
        read = {name[1:]: deserialize_message(data, getattr(msg, name[1:])) for name, data in rows}
    turn, validity, rotation = read['AxisAngle'], read['Validity'], read['Rotation']
    assert (xyz(turn.axis), turn.angle) == ([0, 0, 1], 1.5)
    assert read['AxisAngleStamped'].axis_angle == turn
    assert read['RotationMatrixStamped'].matrix.tolist() == [0, -1, 0, 1, 0, 0, 0, 0, 1]
    assert (validity.status, validity.error, validity.message) == (1, 0.01, 'rounded')
    assert read['ValidityStamped'].validity == validity
    assert (rotation.euler_degrees.tolist(), rotation.sequence) == ([0, 0, 90], 'rpy')


@pytest.mark.ros
def test_node_has_its_parameters_topics_and_services():
    from support.harness import Peer

    # isort: split
    from rcl_interfaces.srv import GetParameters
    from rclpy.parameter import parameter_value_to_python

    files = HERE / 'parameters.yaml', HERE / '363ab1e.yaml'
    defaults = yaml.safe_load(files[0].read_text())['/**']['ros__parameters']
    defaults |= yaml.safe_load(files[1].read_text())['/**']['ros__parameters']
    for arguments in [], *(['--params-file', str(file)] for file in files):
        with Peer() as peer:
            peer.start(*arguments, defaults=True)
            values = peer.call(GetParameters, 'get_parameters', names=[*defaults]).values
            assert [*map(parameter_value_to_python, values)] == [*defaults.values()]
    with Peer() as peer:
        peer.start(outputs=[*OUTPUTS])
        base, graph = f'{peer.namespace}/rot_convert', peer.node
        topics = {f'{base}/quaternion/{name}': kind for name, kind in OUTPUTS.items()} | {
            f'{base}/quaternion': 'geometry_msgs/msg/Quaternion',
            f'{base}/axis_angle': 'rot_convert_msgs/msg/AxisAngle',
        }
        services = {
            base
            + re.sub('[A-Z]', r'_\g<0>', name).lower().replace('_', '/', 1): f'{OURS}/srv/{name}'
            for name in RELEASED
            if '---' in RELEASED[name]
        }

        def offered():
            pairs = graph.get_topic_names_and_types() + graph.get_service_names_and_types()
            return {name: kinds[0] for name, kinds in pairs}

        peer.wait(lambda: (topics | services).items() <= offered().items())
        assert all(peer.set('correction', value).successful for value in CORRECTIONS)
        assert KEYS | {'dropped'} <= set(peer.status('rot_convert/quaternion').values)
        assert {'calls', 'refused', 'last_problem'} <= set(peer.status('services').values)
