"""What the readers of the three containers have in common."""

from __future__ import annotations

import bz2
import re
import sys
from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from operator import itemgetter
from typing import Any, NamedTuple

import lz4.frame

if sys.version_info >= (3, 14):
    from compression import zstd as zstd
else:
    from backports import zstd as zstd

MAX_CHUNK = 256 << 20  # bytes, unpacked; and of a message. rosbag2 writes chunks of 0.75 MiB
MAX_DECLARATION = 4 << 20
MAX_SHRINKING = 2000  # a file unpacks to at most one such chunk and this many times its size
ZSTD_MAGIC = b'\x28\xb5\x2f\xfd'
_DECOMPRESSORS: dict[bytes, Callable[[], Any]] = {
    b'bz2': bz2.BZ2Decompressor,
    b'lz4': lz4.frame.LZ4FrameDecompressor,
    b'zstd': zstd.ZstdDecompressor,
}


class Channel(NamedTuple):
    topic: str
    type_name: str
    encoding: str  # 'cdr' or 'ros1'
    definition: str  # empty in bags from before ROS 2 Iron
    latched: bool
    details: tuple[tuple[str, Any], ...] = ()  # all else that the container says of it


# The time of recording in nanoseconds, the channel, the data, and in MCAP the message's sequence
# number and its time of publishing. These are plain tuples for speed.
Message = tuple[int, Any, bytes, int, int]
Messages = Iterator[list[Message]]  # in runs, in the order of time
TIME = itemgetter(0)


class Scan:
    """What a reader asks and tells while it reads one file."""

    def __init__(
        self,
        wants: Callable[[Channel], Any],
        damaged: Callable[[str], None],
        progress: Callable[[float], None],
        file_size: int,
    ) -> None:
        """`wants` gives what stands for a channel in its messages, or None to leave it out."""
        self.wants, self.damaged, self.progress = wants, damaged, progress
        self.compression = b''  # of the file's chunks
        self._allowance = self._unpackable = MAX_CHUNK + MAX_SHRINKING * file_size

    def too_large(self, what: str, limit: int) -> None:
        self.damaged(f'has {what} larger than the limit of {limit >> 20} MiB, which was left out')

    def may_unpack(self, size: int) -> bool:
        """Count bytes that have been unpacked, and say whether more may be."""
        self._unpackable -= size
        if self._unpackable < 0:
            self.damaged(
                f'unpacks to more than the limit of {self._allowance >> 20} MiB for a file of its '
                'size, and what comes after that was left out'
            )
        return self._unpackable >= 0


class Truncated(Exception):
    """The file ends inside a record, or before its closing one."""


def in_time_order(
    starts: Sequence[int], read: Callable[[int], list[Message]], scan: Scan
) -> Messages:
    """Merge a file's pieces, which may overlap. `read` takes the index of one of their times."""
    waiting: list[Message] = []
    for done, index in enumerate(sorted(range(len(starts)), key=starts.__getitem__)):
        cut = bisect_right(waiting, starts[index], key=TIME)
        if sum(len(message[2]) + 200 for message in waiting[cut:]) > MAX_CHUNK:
            cut = len(waiting)
        yield waiting[:cut]
        waiting = sorted(waiting[cut:] + read(index), key=TIME)
        scan.progress(done / len(starts))
    yield waiting


def decompress(method: bytes, data: bytes, size: int, scan: Scan) -> bytes:
    """Return up to `size` bytes: as much as a chunk yields, even if it is cut short."""
    scan.compression = method
    if not scan.may_unpack(0):
        return b''
    try:
        content = _DECOMPRESSORS[method]().decompress(data, size)
    except (KeyError, OSError, RuntimeError, EOFError, zstd.ZstdError):
        return b''
    scan.may_unpack(len(content))
    return content


def unpack_message(data: bytes) -> bytes:
    """Return a message that was compressed by itself, or one byte more than the limit of it."""
    try:
        return zstd.ZstdDecompressor().decompress(data, MAX_CHUNK + 1)
    except zstd.ZstdError:
        return b''


def offers_latching(qos_profiles: str) -> bool:
    """Say whether every publisher is reliable and transient-local. PX4's are only the latter."""
    durabilities = re.findall(r'durability: *(\w+)', qos_profiles)
    best_effort = re.search(r'reliability: *(2\b|best_effort)', qos_profiles)
    return bool(durabilities) and {*durabilities} <= {'1', 'transient_local'} and not best_effort
