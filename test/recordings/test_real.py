"""Real and awkward recordings, each with its known truth."""

import pytest

pytest.importorskip('rosbags')
pytest.importorskip('mcap')

from support.bags import Bag

UNIT = 0, 0, 0.6, 0.8


def kinds(entry):
    return {finding['kind'] for finding in entry['findings']}


@pytest.mark.parametrize(
    ('name', 'expected', 'words'),
    [
        ('um7_slipped.db3', {'yzwx'}, 'one of several'),
        ('um7_at_rest.db3', {'gravity'}, 'points down'),
        ('um7_mixed_axes.db3', {'axes'}, "are (x, -y, -z) of the orientation's axes"),
        (
            'x-imu_as_logged.db3',
            {'inverse', 'gyro_degrees', 'accel_g'},
            "'inverse+gyro_degrees+accel_g'}]",
        ),
        ('x-imu3_as_logged.db3', {'gyro_degrees', 'accel_g'}, "'gyro_degrees+accel_g'}]"),
        ('recorder_gap.bag', set(), 'The recorder paused for 3.0 s'),
        ('turtlebot3.bag', set(), 'Not checked: imu_gravity on /imu'),
        ('cycling.bag', set(), 'The other checks passed'),
    ],
)
def test_real_recording(command, data, name, expected, words):
    path = data / 'real' / name
    result = command('check', path, '--json')
    assert result.status == bool(expected) and words in command('check', path).out
    for topic, entry in result.json['topics'].items():
        assert kinds(entry) == expected
        if entry['correction'] != 'none':
            fixed = command(
                'check', path, '--json', '--topic', topic, '--correction', entry['correction']
            )
            assert (fixed.status, fixed.json['topics'][topic]['imu_check']) == (0, 'consistent')


@pytest.mark.parametrize(
    ('name', 'valid', 'damage'),
    [
        ('idl_with_includes.mcap', 100, ''),
        ('xcdr2.mcap', 20, ''),
        ('four_padding_bytes.mcap', 20, ''),
        ('ros1_latched.mcap', 12, ''),
        ('chunks_out_of_order.mcap', 1000, ''),
        ('two_still_markers.mcap', 100, ''),
        ('foxy_marker.db3', 2, ''),
        ('chunk_damaged_no_crc.mcap', 900, 'corrupt chunk'),
        ('declares_huge_chunk.mcap', 50, 'limit of 256 MiB'),
        ('unpacks_to_2gb.mcap', 50, 'limit of 256 MiB'),
        ('type_40_deep.mcap', 50, 'limit of 32'),
        ('long_frame_name.mcap', 300, 'limit of 1000'),
    ],
)
def test_awkward_recording(capped, data, name, valid, damage):
    result = capped('check', data / 'awkward' / name, '--json')
    report = result.json
    assert (result.status, len(report['damage'])) == (bool(damage),) * 2
    assert damage in ''.join(report['damage']) and len(result.out) < 400_000
    assert sum(entry['valid'] for entry in report['topics'].values()) == valid
    assert not set().union(*map(kinds, report['topics'].values()))


@pytest.mark.parametrize('stamps_pause', [False, True])
def test_a_pause_of_every_stream_is_one_finding_or_the_recorders(command, tmp_path, stamps_pause):
    with Bag(tmp_path) as bag:
        for n in range(100):
            for topic in '/a', '/b', '/c':
                arrival = 100 + n / 10 + 3 * (n >= 50)
                bag.imu(arrival, topic=topic, stamp=arrival if stamps_pause else 100 + n / 10)
    report = command('check', bag.path, '--json').json
    found = [f['message'] for entry in report['topics'].values() for f in entry['findings']]
    assert len(found) == stamps_pause and len(report['notes']) == (not stamps_pause)
    assert ('All 3 streams' if stamps_pause else 'recorder paused') in (found + report['notes'])[0]


def test_static_transforms_are_folded_and_conflicts_named(command, tmp_path):
    with Bag(tmp_path) as bag:
        bag.transforms('/tf_static', 100, dict.fromkeys(['a', 'b', 'c', 'both'], UNIT))
        for n in range(20):
            bag.transforms('/tf', 100 + n / 10, dict.fromkeys(['both', 'twice'], UNIT))
            bag.transforms('/tf', 100 + n / 10, {'twice': UNIT}, parent='map')
            bag.transforms(
                '/tf', 100 + n / 10, {'cup': UNIT}, parent='table' if n < 10 else 'hand'
            )
    out = command('check', bag.path).out
    assert '4 static transforms' in out and '/tf_static:odom->a' not in out
    assert '/tf_static:odom->a' in command('check', bag.path, '--all').out
    topics = command('check', bag.path, '--json').json['topics']
    assert len(topics) == 9 and 'both /tf_static and /tf' in out and 'two parents' in out
    conflicts = {name for name, entry in topics.items() if 'tf_conflict' in kinds(entry)}
    assert conflicts == {'/tf:odom->both', '/tf:odom->twice', '/tf:map->twice'}
