"""Tables, as `check` and `export` read and write them."""

import csv
import io
import signal
import subprocess
from datetime import datetime, timedelta

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from support.examples import COMMAND, close, imu_samples
from support.simulation import MISTAKES, simulate

TURNS = Rotation.from_rotvec(np.outer(np.arange(1, 9), [0.02, -0.03, 0.05]))
Q, M, T = TURNS.as_quat(), TURNS.as_matrix(), 1700000000.25 + np.arange(8) / 8
NS, P = [round(t * 8) * 125_000_000 for t in T], np.ones((8, 3))
RPY = 'roll', 'pitch', 'yaw'


def text_of(headings, *columns, mark=','):
    rows = zip(
        *(np.reshape(np.array(c, object), (len(c), -1)).tolist() for c in columns), strict=True
    )
    lines = [mark.join(str(cell) for part in row for cell in part) for row in rows]
    return '\n'.join([headings] * bool(headings) + lines) + '\n'


def saved(folder, text, encoding='utf-8'):
    (folder / 'log.csv').write_bytes(text.encode(encoding))
    return folder / 'log.csv'


def cells(result, *names):
    return [[row[name] for name in names] for row in csv.DictReader(io.StringIO(result.out))]


def numbers(result, *names):
    return np.array(cells(result, *names), float)


def paths(prefix, axes='xyzw'):
    return ','.join(prefix + axis for axis in axes)


CLEAN = text_of('Time (s),qx,qy,qz,qw', T, Q)
TABLES = {
    'TUM': text_of('# ground truth', T, P, Q, mark=' '),
    'TUM with its heading': text_of('# timestamp tx ty tz qx qy qz qw', T, P, Q, mark='  '),
    'EuRoC': text_of(
        '#timestamp, p_RS_R_x [m], p_RS_R_y [m], p_RS_R_z [m], q_RS_w [], q_RS_x [], q_RS_y [], q_RS_z []',
        NS,
        P,
        np.roll(Q, 1, 1),
    ),
    'rostopic': text_of(
        f'%time,field.header.frame_id,{paths("field.orientation.")}', NS, ['imu'] * 8, Q
    ),
    'PlotJuggler': text_of(f'__time,/fix/z,{paths("/imu/orientation/")}', T, [''] * 8, Q)
    + '1700000002,5,,,,\n',
    'vendor': text_of(
        'Time (ms)\tYaw [\xb0]\tPitch [\xb0]\tRoll [\xb0]',
        range(0, 1000, 125),
        TURNS.as_euler('ZYX', True),
        mark='\t',
    ),
    'a row of units': text_of('t,roll,pitch,yaw\ns,rad,rad,rad', T, TURNS.as_euler('xyz')),
    'two rows of headings': text_of(
        'Time (s);Position;;;Orientation;;;\n;X;Y;Z;X;Y;Z;W', T, P, Q, mark=';'
    ),
    'time of day': text_of('Time,qx,qy,qz,qw', [f'13:16:{9 + n / 8:06.3f}' for n in range(8)], Q),
    'dates across midnight': text_of(
        'datetime,qx,qy,qz,qw',
        [
            (
                datetime.fromisoformat('2023-12-31 23:59:59.500-03:30') + timedelta(0, n / 8)
            ).isoformat()
            for n in range(8)
        ],
        Q,
    ),
    'a time that a spreadsheet has rounded': text_of(
        'Timestamp,secs,nsecs,qx,qy,qz,qw', ['1.70E+18'] * 8, [divmod(t, 10**9) for t in NS], Q
    ),
    'nanoseconds before seconds': text_of(
        '__time,/imu/header/stamp/nanosec,/imu/header/stamp/sec,qx,qy,qz,qw',
        T,
        [divmod(t, 10**9)[::-1] for t in NS],
        Q,
    ),
    'title': 'Run 7 of 2024\n\n' + CLEAN,
    'semicolons': CLEAN.replace(',', ';').replace('.', ','),
    'quoted decimal commas': '"'
    + CLEAN.replace(',', '"|"').replace('\n', '"\n"').replace('.', ',').replace('|', ',')[:-1],
    'CRLF, capitals and a mark': '\ufeff' + CLEAN.upper().replace('\n', '\r\n'),
    'trailing separators and empty rows': CLEAN.replace('\n', ',,\n,,,\n\n'),
    'no last line break': CLEAN[:-1],
}


@pytest.mark.parametrize('encoding', ['utf-8', 'utf-16'])
@pytest.mark.parametrize('name', TABLES)
def test_table_is_read_by_its_headings(command, tmp_path, name, encoding):
    path = saved(tmp_path, TABLES[name], encoding)
    result = command('check', path, '--json')
    entry = result.json['topics']['log.csv']
    assert (result.status, entry['valid'], entry['rate_hz']) == (0, 8, 8)
    assert command('check', path).out.startswith('read as: ')
    close(np.array(cells(command('export', path), *RPY)[:8], float), TURNS.as_euler('xyz'))


def test_kitti_has_no_time(command, tmp_path):
    path = saved(tmp_path, text_of('', np.concatenate([M, P[..., None]], axis=2), mark=' '))
    assert command('check', path).out.splitlines()[-1].startswith('Not checked: jumps')
    assert (
        command('check', path, '--rate', 10, '--json').json['topics']['log.csv']['rate_hz'] == 10
    )
    result = command('export', path, '--outputs', 'pose', '--correction', 'ned_to_enu')
    close(numbers(result, 'x', 'y', 'z'), P * [1, 1, -1])


@pytest.mark.parametrize(
    ('headings', 'values', 'question', 'answer'),
    [
        (
            'q0,q1,q2,q3',
            np.roll(Q, 1, 1),
            'is w first or last',
            'q0,q1,q2,q3 quaternion scalar_first',
        ),
        (
            'roll,pitch,yaw',
            TURNS.as_euler('xyz', True),
            'degrees or radians',
            'roll,pitch,yaw euler degrees',
        ),
        (
            'Euler_X,Euler_Y,Euler_Z',
            TURNS.as_euler('XYZ'),
            'sequence',
            'Euler euler intrinsic xyz',
        ),
        ('', Q, 'no headings', '1-4 quaternion'),
    ],
)
def test_it_asks_and_does_not_guess(command, tmp_path, headings, values, question, answer):
    path = saved(tmp_path, text_of(headings, values))
    result = command('check', path)
    assert result.status == 2 and question in result.err and '--read' in result.err
    close(numbers(command('export', path, '--read', answer), *RPY), TURNS.as_euler('xyz'))


@pytest.mark.parametrize(
    ('text', 'words'),
    [
        (CLEAN + '1700000002,0,0', 'line 10 has 3 cells instead of 5'),
        (CLEAN + '1700000002,0,O,0,1\n', "line 10 has 'O' where a number should be"),
        (
            text_of('t,qx,qy,qz,qw', T, [['0', '0', '0.6', '0.8000']] * 8)
            + '1700000002,0,0,0.6,0.8',
            'line 10 is cut short',
        ),
    ],
)
def test_a_bad_line_is_named_and_stays(command, tmp_path, text, words):
    path = saved(tmp_path, text)
    result = command('check', path, '--json')
    assert (result.status, result.json['damage'], result.json['topics']['log.csv']['valid']) == (
        1,
        [words],
        8,
    )
    result = command('export', path)
    assert (
        cells(result, 'yaw', 'status', 'problem')[8] == ['', 'invalid', 'unreadable']
        and words in result.err
    )


@pytest.mark.parametrize(
    ('text', 'words'),
    [
        ('1,' * 600_000, 'limit of 1048576'),
        ('1,' * 10_001 + '\n', 'limit of 10000'),
        ('', 'is empty'),
    ],
    ids=['line', 'columns', 'empty'],
)
def test_limits(command, tmp_path, text, words):
    assert words in command('check', saved(tmp_path, text)).err


def test_own_columns_stay_and_stay_text(command, tmp_path):
    notes = ['=1+1', '-3+4', '@x', '"a,b"', '-5', '\x1b[2J', 'ok', '+']
    path = saved(
        tmp_path,
        text_of(
            'timestamp,=note,qx,qy,qz,qw',
            [n + 1 for n in NS],
            notes,
            Q * np.c_[[0, 1.01, *[1] * 6]],
        ),
    )
    result = command('export', path, '--outputs', 'quaternion,validity')
    assert result.status == 1 and cells(result, 'timestamp')[0] == ['1700000000250000001']
    assert np.ravel(cells(result, "'=note")).tolist() == [
        "'=1+1",
        "'-3+4",
        "'@x",
        'a,b',
        '-5',
        r'\x1b[2J',
        'ok',
        "'+",
    ]
    assert cells(result, 'source_qw', 'qw', 'status', 'problem')[0] == [
        '0.0',
        '',
        'invalid',
        'zero',
    ]
    assert cells(result, 'status', 'problem')[1] == ['repaired', 'not_unit']


def test_the_time_is_that_of_the_rows_with_a_rotation(command, tmp_path):
    lines = ['sec_gps,nanosec_gps,sec_imu,nanosec_imu,latitude,qx,qy,qz,qw']
    for t in NS:
        stamp = '{},{}'.format(*divmod(t, 10**9))
        lines += [f',,{stamp},,0,0,0.6,0.8', f'{stamp},,,42.3,,,,']
    result = command('check', saved(tmp_path, '\n'.join(lines)), '--json')
    entry = result.json['topics']['log.csv']
    assert (result.status, entry['valid'], entry['rate_hz']) == (0, 8, 8)


def test_one_topics_stamp_does_not_time_anothers_rows(command, tmp_path):
    fields = 'header/stamp', *(f'orientation/{name}' for name in 'xyzw')
    lines = [','.join(['__time', *(f'/{topic}/{f}' for topic in 'ab' for f in fields)])]
    for t in T:
        lines += [f'{t},{t},0,0,0,1,,,,,', f'{t + 0.01},,,,,,{t},0,0,0,1']
    result = command('check', saved(tmp_path, '\n'.join(lines)), '--json')
    assert result.status == 0
    assert [entry['valid'] for entry in result.json['topics'].values()] == [8, 8]


def test_nanoseconds_join_only_whole_seconds(command, tmp_path):
    rows = [(125 * n, 999_999_999 * (n % 2)) for n in range(8)]
    path = saved(tmp_path, text_of('sec,nsec,qx,qy,qz,qw', rows, Q))
    result = command('check', path, '--json', '--time', 'sec', '--time-unit', 'ms')
    assert (result.status, result.json['topics']['log.csv']['rate_hz']) == (0, 8)


def test_the_source_is_never_overwritten(command, tmp_path):
    path = saved(tmp_path, CLEAN)
    (tmp_path / 'link.csv').symlink_to(path)
    for target in path, tmp_path / 'link.csv':
        assert 'never overwritten' in command('export', path, '-o', target).err
    assert path.read_text() == CLEAN


# A second signal, just as the half file is about to be removed.
AGAIN = (
    'import signal, sys\n'
    "sys.addaudithook(lambda event, _: event == 'os.remove' and signal.raise_signal(15))\n"
)


@pytest.mark.parametrize('prelude', ['', AGAIN], ids=['once', 'twice'])
def test_an_interrupted_export_leaves_nothing(tmp_path, prelude):
    path = saved(tmp_path, '1.5 0 0 0 0 0 0.6 0.8\n' * 2_000_000)
    command = [*COMMAND[:-1], prelude + COMMAND[-1], 'export', path, '-o', tmp_path / 'out.csv']
    with subprocess.Popen(command) as process:
        while process.poll() is None and not any(f.stat().st_size for f in tmp_path.glob('.out*')):
            pass
        process.send_signal(signal.SIGINT)
    assert (process.returncode, [*tmp_path.iterdir()]) == (130, [path])


def test_the_three_files_of_x_imu_agree(command, data):
    names = [f'r{row}{column}' for row in '123' for column in '123']
    first, *others = (
        numbers(
            command(
                'export', data / 'x-imu' / f'00033_{file}.csv', '--outputs', 'matrix', *options
            ),
            *names,
        )
        for file, *options in (
            ('Quaternion', '--read', '2-5 quaternion scalar_first', '--correction', 'inverse'),
            ('RotationMatrix',),
            ('EulerAngles',),
        )
    )
    close(others, [first] * 2, 5e-6)


def test_jackal_exports_to_scipys_angles(command, data):
    pytest.importorskip('rosbags')
    stamps, q, *_ = zip(*imu_samples(data / 'jackal.bag', '/imu/data'), strict=True)
    result = command('export', data / 'jackal.bag', '--topic', '/imu/data', '--degrees')
    close(numbers(result, *RPY), Rotation.from_quat(q).as_euler('xyz', degrees=True), 1e-12)
    close(numbers(result, 'time')[:, 0], stamps, 1e-12)
    assert 'name one with --topic' in command('export', data / 'jackal.bag').err


IMU = f'time,{paths("q")},{paths("gyro_", "xyz")},{paths("acc_", "xyz")}'


@pytest.mark.parametrize('mistake', MISTAKES)
def test_jackal_as_a_table_gets_the_verdicts_of_the_bag(command, data, tmp_path, mistake):
    pytest.importorskip('rosbags')
    verdict, correction, spoil = MISTAKES[mistake]
    stamps, *rest = map(np.array, zip(*imu_samples(data / 'jackal.bag', '/imu/data'), strict=True))
    path = saved(tmp_path, text_of(IMU, stamps, *spoil(*rest)))
    entry = command('check', path, '--json').json['topics']['log.csv']
    assert (entry['imu_check'], entry['correction']) == (verdict, correction)
    result = command('export', path, '--outputs', 'corrected', '--correction', correction)
    close(
        numbers(result, *paths('gyro_', 'xyz').split(','), 'accel_z'),
        np.c_[rest[1], rest[2][:, 2]],
        1e-13,
    )


def test_units_in_the_headings_are_no_mistake(command, tmp_path):
    stamps, q, gyro, force = simulate(1, 'hand', gravity=True)
    headings = f'Time (s),{paths("Quat ")},' + ','.join(
        f'{name} {axis} ({unit})'
        for name, unit in (('Gyroscope', 'deg/s'), ('Accelerometer', 'g'))
        for axis in 'XYZ'
    )
    result = command(
        'check', saved(tmp_path, text_of(headings, stamps, q, np.degrees(gyro), force / 9.81))
    )
    assert result.status == 0 and 'consistent' in result.out and '(deg/s)' in result.out


@pytest.mark.parametrize(('scale', 'verdict'), [(1.0, 'consistent'), (57.3, 'gyro_degrees')])
def test_one_flick_shows_a_gyro_in_degrees(command, tmp_path, scale, verdict):
    times = np.arange(300) / 60
    rate = np.where(abs(times - 2) < 0.5, 3.0, 0.0)
    turns = Rotation.from_rotvec(np.outer(np.cumsum(rate) / 60, [1, 0, 0]))
    rows = np.c_[times, turns.as_quat(), np.outer(rate * scale, [1, 0, 0])]
    path = saved(tmp_path, text_of('time (s),qx,qy,qz,qw,gyro_x,gyro_y,gyro_z', rows))
    assert command('check', path, '--json').json['topics']['log.csv']['imu_check'] == verdict


@pytest.mark.parametrize(('spacing', 'status'), [(0.5, 0), (0.01, 1)])
def test_a_gap_between_keyframes_is_no_pause(command, tmp_path, spacing, status):
    times = 1.7e9 + np.arange(400) * spacing + 4.0 * (np.arange(400) > 200)
    rows = np.c_[times, np.zeros((400, 6)), np.ones(400)]
    assert command('check', saved(tmp_path, text_of('', rows, mark=' '))).status == status


@pytest.mark.parametrize('error', ['#N/A', '#DIV/0!', '#REF!', '#NAME?', '####'])
def test_a_spreadsheets_error_is_no_comment(command, tmp_path, error):
    lines = [f'{time},0,0,0.6,0.8' for time in (0.1, 0.2, error, 0.4)]
    result = command('check', saved(tmp_path, '\n'.join(['time (s),qx,qy,qz,qw', *lines, ''])))
    assert result.status == 1 and f"line 4 has '{error}'" in result.out


def test_a_magnetometer_is_no_rotation(command, tmp_path):
    path = saved(tmp_path, text_of('t,mx,my,mz,qx,qy,qz,qw', T, P, Q))
    assert command('check', path, '--json').json['unchecked'] == []


def test_a_date_is_counted_from_1970(command, tmp_path):
    text = TABLES['dates across midnight'].replace(str(Q[4, 0]), '9')
    (entry,) = command('check', saved(tmp_path, text), '--json').json['topics'].values()
    expected = datetime.fromisoformat('2024-01-01 00:00:00-03:30').timestamp()
    assert entry['findings'][0]['first_time'] == expected


@pytest.mark.parametrize('start', ['13:16:3', '170000000'])
def test_whole_seconds_are_too_coarse_for_time(command, tmp_path, start):
    text = text_of('Time,qx,qy,qz,qw', [start + '8'] * 5 + [start + '9'] * 3, Q)
    assert 'most rows repeat their Time: give' in command('check', saved(tmp_path, text)).out


def test_sensors_without_headings_are_named_by_their_places(command, tmp_path):
    still = np.random.default_rng(1).normal([0, 0, 1, 0, 0, 0], 0.002, (600, 6))
    path = saved(tmp_path, text_of('', still))
    result = command('check', path, '--rate', '100', '--accel', '1-3', '--gyro', '4-6')
    assert result.status == 1 and 'accel_g' in result.out
