import random
import shutil
import sqlite3
import struct
from contextlib import closing

import pytest

pytest.importorskip('rosbags')
pytest.importorskip('mcap')

from rosbags.rosbag2 import Writer
from support.bags import CONTAINERS, Bag
from support.examples import imu_samples
from support.simulation import MISTAKES

UNIT, ZERO = (0, 0, 0.6, 0.8), (0, 0, 0, 0)


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob('*') if path.is_file()}


def storage(bag):
    return bag.path if bag.path.is_file() else next(bag.path.glob('run*'))


def drive(folder, container, count=200):
    """One zero quaternion a second in, beside images that could not be decoded."""
    noise = random.Random(0)
    with Bag(folder, container) as bag:
        for n in range(count):
            bag.imu(100 + n / 50, ZERO if n == 50 else UNIT, force=(noise.random(), 0, 9.8))
            bag.write_bytes('/image', 100 + n / 50, 'sensor_msgs/msg/Image', noise.randbytes(99))
    return bag


def test_jackal_is_valid_but_its_wheels_turn_further_than_its_gyro(command, data):
    result = command('check', data / 'jackal.bag', '--json')
    imu, odometry = result.json['topics'].values()
    assert (result.status, result.err) == (1, '')
    assert (imu['valid'], imu['imu_check'], odometry['valid']) == (3061, 'consistent', 3060)
    (own,), (other,) = imu['findings'], odometry['findings']
    assert (own['kind'], other['kind'], other['other']) == (
        'turn_scale',
        'turn_scale',
        '/imu/data',
    )
    assert 4 < other['values']['ratio'] < 8
    for topic in result.json['topics']:
        assert command('check', data / 'jackal.bag', '--topic', topic).status == 0


@pytest.mark.parametrize(
    ('name', 'problem', 'counts'),
    [('phidgets_imu_upside_down.bag', 'zero', [13964]), ('rosbag2_test', 'not_unit', [1565] * 2)],
)
def test_bad_recordings(command, data, name, problem, counts):
    result = command('check', data / name, '--json')
    found = [(t['level'], t['last_problem'], t['invalid']) for t in result.json['topics'].values()]
    assert (result.status, result.json['damage']) == (1, [])
    assert found == [('ERROR', problem, count) for count in counts]


@pytest.mark.parametrize('mistake', MISTAKES)
def test_mistake_in_jackal_is_named(command, data, tmp_path, mistake):
    verdict, correction, spoil = MISTAKES[mistake]
    with Bag(tmp_path) as bag:
        for stamp, *rest in imu_samples(data / 'jackal.bag', '/imu/data'):
            bag.imu(stamp, *spoil(*rest))
    result = command('check', bag.path, '--json')
    assert (result.status, result.json['topics']['/imu']['imu_check']) == (1, verdict)
    if correction:
        assert correction in command('check', bag.path).out
        assert command('check', bag.path, '--correction', correction).status == 0


@pytest.mark.parametrize('container', CONTAINERS)
def test_container_is_read_and_left_alone(command, tmp_path, container):
    bag = drive(tmp_path, container)
    before = contents(tmp_path)
    for path in bag.path, storage(bag):
        result = command('check', path, '--json')
        ((name, imu),) = result.json['topics'].items()
        assert (result.status, name, imu['valid'], imu['rate_hz']) == (1, '/imu', 199, 50)
        assert [(f['kind'], f['first_offset']) for f in imu['findings']] == [('zero', 1)]
        assert result.json['damage'] == result.json['notes'] == []
    assert contents(tmp_path) == before


@pytest.mark.parametrize('container', CONTAINERS)
def test_truncated_bag_gives_what_it_has(command, tmp_path, container):
    bag = drive(tmp_path, container, 4000)
    whole = storage(bag).read_bytes()
    storage(bag).write_bytes(whole[: len(whole) * 2 // 3])
    result = command('check', bag.path, '--json')
    assert result.status == 1 and 'truncated' in result.json['damage'][-1]
    assert 1000 < result.json['topics']['/imu']['received'] < 4000


@pytest.mark.parametrize('container', CONTAINERS)
def test_any_damage_gets_a_report_or_a_message(command, tmp_path, container):
    file, noise = storage(drive(tmp_path, container, 60)), random.Random(1)
    whole = file.read_bytes()
    for _ in range(25):
        at = noise.randrange(len(whole))
        file.write_bytes(whole[:at] + noise.choice([b'', noise.randbytes(30) + whole[at + 30 :]]))
        result = command('check', file)
        assert result.err.count('\n') == 1 if result.status == 2 else '/' in result.out


def test_split_bag_and_missing_files(command, tmp_path):
    folder = tmp_path / 'split'
    folder.mkdir()
    for part in 2, 10:
        with Bag(tmp_path / str(part)) as bag:
            for n in range(20):
                bag.imu(100 + (part == 10) + n / 20)
        shutil.copy(storage(bag), folder / f'my run_{part}.mcap')
    result = command('check', folder)
    assert result.status == 0 and ' 40 ' in result.out and 'metadata.yaml is missing' in result.out
    listed = ''.join(f'  - my run_{part}.mcap\n' for part in (2, 10, 11))
    (folder / 'metadata.yaml').write_text(f'relative_file_paths:\n{listed}')
    assert command('check', folder, '--json').json['damage'] == ['my run_11.mcap is missing']


def test_messages_still_in_the_journal(command, tmp_path):
    file = storage(drive(tmp_path, 'sqlite3', 20))
    with closing(sqlite3.connect(file, isolation_level=None)) as recorder:
        recorder.execute('PRAGMA journal_mode = WAL')
        recorder.execute(
            'INSERT INTO messages SELECT id + 99, topic_id, timestamp, data FROM messages'
        )
        before = contents(tmp_path)
        assert command('check', file, '--json').json['topics']['/imu']['received'] == 40
        assert contents(tmp_path) == before


@pytest.mark.parametrize('container', ['ros1', 'mcap'])
def test_transforms_and_topic(command, tmp_path, container):
    with Bag(tmp_path, container) as bag:
        bag.transforms('/tf_static', 100, {'camera': (0, 0, 0.7, 0.7)})
        for n in range(200):
            bag.transforms(
                '/tf', 100 + n / 50, {'base': UNIT, 'arm': UNIT if n < 90 else (1, 0, 0, 0)}
            )

    def levels(*options):
        topics = command('check', bag.path, '--json', *options).json['topics']
        return {name: entry['level'] for name, entry in topics.items()}

    assert levels('--topic', 'tf') == {'/tf:odom->arm': 'WARN', '/tf:odom->base': 'OK'}
    assert levels('--topic', '/tf:odom->base') == {'/tf:odom->base': 'OK'}
    assert levels()['/tf_static:odom->camera'] == 'WARN'
    assert set(levels('--tolerance', '0.1', '--max-angular-speed', '200').values()) == {'OK'}
    assert 'its topics are /tf, /tf_static' in command('check', bag.path, '--topic', '/imu').err


def test_stream_that_stops(command, tmp_path):
    with Bag(tmp_path) as bag:
        for n in range(100):
            bag.imu(100 + n / 10, topic='/steady')
            for topic, sends in (
                ('/dies', n < 30),
                ('/gap', not 40 < n < 70),
                ('/goal', n % 50 == 0),
            ):
                if sends:
                    bag.imu(100 + n / 10, topic=topic)
    topics = command('check', bag.path, '--json').json['topics']
    assert [entry['level'] for entry in topics.values()] == ['STALE', 'STALE', 'OK', 'OK']
    assert topics['/gap']['findings'][0]['first_offset'] == 4


def test_nothing_to_judge(command, tmp_path):
    with Bag(tmp_path) as bag:
        bag.write('/chatter', 1, bag.make('std_msgs/String', 'hello'))
    (tmp_path / 'text.bag').write_text('hello')
    for path, words in {
        bag.path: 'no orientation was found in the recording; its topics are /chatter',
        tmp_path / 'text.bag': 'is not a ROS 1 bag',
        tmp_path / 'absent': 'does not exist',
        tmp_path: 'holds no .mcap or .db3',
    }.items():
        result = command('check', path)
        assert result.status == 2 and words in result.err


def test_names_stay_text_in_the_report_and_the_plot(command, tmp_path):
    pytest.importorskip('matplotlib')
    with Bag(tmp_path) as bag:
        for n in range(5000):
            bag.transforms('/tf', 100 + n / 50, {'\x1b[2J$\\frac$': ZERO if n == 4321 else UNIT})
    result = command('check', bag.path, '--plot', tmp_path / 'faults.svg')
    assert result.status == 1 and '\x1b' not in result.out and 'first at 86.42 s' in result.out
    assert '<!-- zero -->' in (tmp_path / 'faults.svg').read_text()


def test_own_type_is_read_from_its_recorded_definition(command, tmp_path):
    idl = 'module arm_msgs { module msg { struct Idl { geometry_msgs::msg::Quaternion q; }; }; };'
    quaternion = 'module geometry_msgs { module msg { struct Quaternion { %s }; }; };'
    parts = {
        'arm_msgs/msg/Idl': idl,
        'geometry_msgs/msg/Quaternion': quaternion % 'double x; double y; double z; double w;',
    }
    rule = '=' * 80
    nested = f'\n{rule}\nMSG: geometry_msgs/Quaternion\n' + ''.join(
        f'float64 {c}\n' for c in 'xyzw'
    )
    definitions = {
        'Idl': ''.join(f'{rule}\nIDL: {name}\n{text}\n' for name, text in parts.items()),
        'Msg': 'geometry_msgs/Quaternion q' + nested,
        'Two': 'geometry_msgs/Quaternion a\ngeometry_msgs/Quaternion b' + nested,
    }
    with Writer(tmp_path / 'run', version=9) as writer:
        for name, text in definitions.items():
            kind = f'arm_msgs/msg/{name}'
            connection = writer.add_connection(f'/{name}', kind, msgdef=text, rihs01='RIHS01_')
            writer.write(
                connection,
                1,
                b'\0\1\0\0' + struct.pack('<4d', *UNIT) + bytes(32 * (name == 'Two')),
            )
    report = command('check', tmp_path / 'run', '--json').json
    assert {name: entry['valid'] for name, entry in report['topics'].items()} == {
        '/Idl': 1,
        '/Msg': 1,
        '/Two': 0,
    }
    assert report['topics']['/Two']['findings'][0]['message'].startswith(
        'A rotation is invalid: at b: '
    )


def test_progress_bar_on_a_terminal(command, tmp_path, monkeypatch):
    monkeypatch.setattr('sys.stderr.isatty', lambda: True)
    monkeypatch.setenv('TERM', 'xterm')
    assert '%' in command('check', drive(tmp_path, 'mcap').path).err
