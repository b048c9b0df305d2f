"""What the readers of the three containers have in common."""

from __future__ import annotations

import bz2
import os
import re
import sys
from collections.abc import Callable, Iterator
from typing import Any, BinaryIO, NamedTuple

import lz4.frame

if sys.version_info >= (3, 14):
    from compression import zstd as zstd
else:
    from backports import zstd as zstd

LARGEST_CHUNK = 256 << 20  # bytes, unpacked; and of a message. rosbag2 writes chunks of 0.75 MiB
LARGEST_DECLARATION = 4 << 20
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


Messages = Iterator[tuple[Channel, int, bytes]]  # with the time of recording, in nanoseconds


class Scan:
    """What a reader asks and tells while it reads one file."""

    def __init__(
        self,
        wants: Callable[[Channel], bool],
        damaged: Callable[[str], None],
        progress: Callable[[float], None],
        file_size: int,
    ) -> None:
        self.wants, self.damaged, self.progress = wants, damaged, progress
        self._allowance = self._unpackable = LARGEST_CHUNK + MAX_SHRINKING * file_size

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


class Cursor:
    """Reads a file or a chunk, and never past its end, whatever length a damaged record claims."""

    def __init__(self, stream: BinaryIO) -> None:
        self._stream, self.size = stream, stream.seek(0, os.SEEK_END)
        self.left = self.size
        stream.seek(0)

    @property
    def fraction(self) -> float:
        return 1.0 - self.left / self.size

    def take(self, count: int) -> bytes:
        self._claim(count)
        if count > LARGEST_CHUNK:
            raise ValueError(count)
        return self._stream.read(count)

    def skip(self, count: int) -> None:
        self._claim(count)
        self._stream.seek(count, os.SEEK_CUR)

    def integer(self, size: int) -> int:
        return int.from_bytes(self.take(size), 'little')

    def counted(self) -> bytes:
        return self.take(self.integer(4))

    def _claim(self, count: int) -> None:
        if not 0 <= count <= self.left:
            raise Truncated
        self.left -= count


def decompress(method: bytes, data: bytes, size: int, scan: Scan) -> bytes:
    """Return up to `size` bytes: as much as a chunk yields, even if it is cut short."""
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
        return zstd.ZstdDecompressor().decompress(data, LARGEST_CHUNK + 1)
    except zstd.ZstdError:
        return b''


def offers_latching(qos_profiles: str) -> bool:
    return bool(re.search(r'durability: *(1\b|transient_local)', qos_profiles))
