"""Damaged and oversized bags: no traceback, no hang, and the rest is checked."""

import random
import shutil

import pytest

pytest.importorskip('rosbags')
pytest.importorskip('mcap')

from mcap.writer import CompressionType, Writer
from support.bags import CONTAINERS, Bag

from rot_convert.recordings.bags.container import zstd

DEFINITION = b'float64 x\nfloat64 y\nfloat64 z\nfloat64 w'
IDENTITY = b'\0\1\0\0' + bytes(30) + b'\xf0\x3f'


def write_mcap(path, topics, count=1, definition=DEFINITION, **options):
    """Write with the format's own library, which declares a channel in a chunk and the summary."""
    with path.open('wb') as file:
        writer = Writer(file, **options)
        writer.start()
        for n, topic in enumerate(topics):
            schema = writer.register_schema(
                'geometry_msgs/msg/Quaternion', 'ros2msg', definition if n else DEFINITION
            )
            channel = writer.register_channel(topic, 'cdr', schema)
            for time in range(1, count + 1):
                writer.add_message(channel, time * 10**7, IDENTITY, time)
        writer.finish()
    return path


@pytest.mark.parametrize('compression', [CompressionType.NONE, CompressionType.ZSTD])
def test_a_bad_byte_in_the_first_chunk_costs_that_chunk_alone(command, tmp_path, compression):
    path = write_mcap(tmp_path / 'a.mcap', ['/q'], 200, chunk_size=1500, compression=compression)
    whole = path.read_bytes()
    chunk = 17 + int.from_bytes(whole[9:17], 'little')  # after the header
    for offset in 0, 1, 2, 8, 25, 37, 45, 60, 150:
        path.write_bytes(whole[: chunk + offset] + b'\xff' + whole[chunk + offset + 1 :])
        report = command('check', path, '--json').json
        assert report['topics']['/q']['valid'] >= 175, offset
        assert report['damage'] or report['topics']['/q']['valid'] == 200


@pytest.mark.parametrize(
    ('topics', 'definition', 'words'),
    [
        (['/q', '/' + 'n' * 2000], DEFINITION, 'longer than the limit of 1000'),
        (['/q', '/wide'], DEFINITION + b'\nfloat64 more' * 20_000, 'limit of 200000 characters'),
        (['/q', '/vast'], DEFINITION + b'#' * (5 << 20), 'limit of 4 MiB'),
        (['/q', *(f'/t{n}' for n in range(5001))], DEFINITION, 'limit of 5000'),
    ],
    ids=['name', 'definition', 'declaration', 'streams'],
)
def test_a_limit_is_named(capped, tmp_path, topics, definition, words):
    report = capped('check', write_mcap(tmp_path / 'a.mcap', topics, 1, definition), '--json').json
    assert words in report['damage'][0] and report['topics']['/q']['valid'] == 1


def test_a_file_or_a_message_that_unpacks_without_end(capped, tmp_path):
    bomb = zstd.compress(bytes(300 << 20))
    with Bag(tmp_path) as bag:
        bag.imu(1)
        bag.write_bytes('/imu', 2, 'sensor_msgs/msg/Imu', bomb)
    assert 'limit of 256 MiB' in capped('check', bag.path, '--json').json['damage'][0]
    packed = tmp_path / 'run.mcap.zstd'
    packed.write_bytes(zstd.compress(next(bag.path.glob('*.mcap')).read_bytes()) + bomb * 9)
    report = capped('check', packed, '--json').json
    assert (
        'unpacks to more than the limit' in report['damage'][0]
        and report['topics']['/imu']['valid']
    )


@pytest.mark.parametrize('container', CONTAINERS)
def test_mutations_get_a_report_or_a_message(command, tmp_path, container):
    with Bag(tmp_path, container) as bag:
        for n in range(4):
            bag.imu(100 + n)
            bag.transforms('/tf', 100 + n, {'a': (0, 0, 0, 1)})
    file = bag.path if bag.path.is_file() else next(bag.path.glob('run*'))
    whole, chance = file.read_bytes(), random.Random(0)
    used = [n for n in range(len(whole)) if whole[n : n + 8].strip(b'\0 ')]
    for _ in range(60):
        data = bytearray(whole)
        for place in chance.sample(used, chance.choice([1, 1, 5])):
            data[place] = chance.choice([0, 1, 127, 255, chance.randrange(256)])
        file.write_bytes(data)
        result = command('check', file)
        assert result.err.count('\n') == 1 if result.status == 2 else 'level' in result.out


def test_a_file_name_with_an_apostrophe(command, tmp_path):
    with Bag(tmp_path) as bag:
        bag.imu(1)
    shutil.move(next(bag.path.glob('*.mcap')), bag.path / "rover's run.mcap")
    (bag.path / 'metadata.yaml').write_text(
        "rosbag2_bagfile_information:\n  relative_file_paths: ['rover''s run.mcap']\n"
    )
    assert command('check', bag.path).status == 0
