"""Real recordings, published to the running node."""

import pytest
from rot_convert_msgs.msg import RotationMatrixStamped
from scipy.spatial.transform import Rotation
from sensor_msgs.msg import Imu
from support.examples import close, imu_samples
from support.harness import ERROR, OK, WARN, imu
from support.simulation import MISTAKES

pytest.importorskip('rosbags')


@pytest.fixture(scope='module')
def jackal(data):
    return imu_samples(data / 'jackal.bag', '/imu/data')


def test_jackal(either, jackal):
    node = either.start(inputs=['imu'])
    matrices = either.listen(RotationMatrixStamped, 'imu/matrix')
    publisher = either.publisher(Imu, 'imu')
    for sample in jackal:
        publisher.publish(imu(*sample))
    status = either.status('imu', lambda s: s['received'] == 3061)
    assert (status.level, status['valid'], status['imu_check']) == (OK, 3061, 'consistent')
    either.wait(lambda: len(matrices) == 3061)
    expected = Rotation.from_quat([sample[1] for sample in jackal]).as_matrix()
    close([matrix.matrix for matrix in matrices], expected.reshape(-1, 9), 1e-14)
    assert '[ERROR]' not in node.log


def test_phidgets(peer, data):
    peer.start(inputs=['imu'])
    matrices = peer.listen(RotationMatrixStamped, 'imu/matrix')
    publisher = peer.publisher(Imu, 'imu')
    messages = imu_samples(data / 'phidgets_imu_upside_down.bag', '/imu/data_raw')
    for start in range(0, len(messages), 4000):
        for sample in messages[start : start + 4000]:
            publisher.publish(imu(*sample))
        status = peer.status('imu', lambda s, n=start: s['invalid'] == min(n + 4000, 13964))
    assert status.level == ERROR and 'all zero' in status.message
    assert not matrices


@pytest.mark.parametrize('mistake', MISTAKES)
def test_mistake_is_named_and_corrected(peer, jackal, mistake):
    verdict, correction, spoil = MISTAKES[mistake]
    peer.start(inputs=['imu'], timeout=60)
    matrices = peer.listen(RotationMatrixStamped, 'imu/matrix')
    publisher = peer.publisher(Imu, 'imu')
    spoiled = [imu(stamp, *spoil(*rest)) for stamp, *rest in jackal]
    for message in spoiled[:2500]:
        publisher.publish(message)
    status = peer.status('imu', lambda s: s['received'] == 2500)
    assert (status.level, status['imu_check']) == (WARN, verdict)
    if correction:
        assert correction in status.message
        assert peer.set('correction', correction).successful
        assert peer.set('frame_id', 'mended').successful
        for message in spoiled[2500:]:
            publisher.publish(message)
        status = peer.status('imu', lambda s: s['received'] == 3061)
        assert (status.level, status['imu_check']) == (OK, 'consistent')
        peer.wait(lambda: len(matrices) == 3061)
        expected = Rotation.from_quat([sample[1] for sample in jackal[2500:]]).as_matrix()
        close([matrix.matrix for matrix in matrices[2500:]], expected.reshape(-1, 9))
        assert matrices[-1].header.frame_id == 'mended'
