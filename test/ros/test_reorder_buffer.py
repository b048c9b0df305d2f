"""The order of delivery from two subscriptions. A resend cannot be had from DDS at will."""

import time

import pytest

from rot_convert.ros.deduplication import BEST_EFFORT, RELIABLE, Deduplicator
from rot_convert.ros.reorder_buffer import PATIENCE, ReorderBuffer


def heard(letters, depth=100):
    """Capitals come on the reliable subscription, and small letters on the best-effort one."""
    delivered, copies = bytearray(), Deduplicator()
    buffer = ReorderBuffer(delivered.extend, depth)
    for letter in letters:
        data, lane = letter.lower().encode(), RELIABLE if letter.isupper() else BEST_EFFORT
        if letter == '.':
            buffer.follow(time.monotonic() + PATIENCE + 1)
        elif lane == RELIABLE:
            buffer.reliable(data, copies.is_new(lane, data))
        else:
            buffer.best_effort(data, copies.is_new(lane, data))
    return delivered.decode()


@pytest.mark.parametrize(
    ('letters', 'delivered'),
    [
        ('AacdfBCDEF', 'abcdef'),  # b and e are resent
        ('abAcBCeDE', 'abcde'),  # the best-effort subscription is ahead from the start
        ('AaaaAAAa', 'aaaa'),
        ('xyz', 'xyz'),  # a best-effort publisher alone never waits
        ('AaxbBy', 'axby'),  # nor, after its first message, beside a reliable one
        ('AaxBby', 'abxy'),
        ('Aax', 'a'),
        ('Aax.y', 'axy'),
    ],
)
def test_order(letters, delivered):
    assert heard(letters) == delivered


def test_no_more_than_the_depth_is_held():
    assert heard('Aaxyzw', depth=2) == 'axyzw'
