"""The ROS 1 bag format, version 2.0. Chunks may be out of time order, so they are listed."""

from __future__ import annotations

import struct
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO

from .container import (
    MAX_CHUNK,
    MAX_DECLARATION,
    Channel,
    Message,
    Messages,
    Scan,
    Truncated,
    decompress,
    in_time_order,
)

MAGIC = b'#ROSBAG V2.0\n'
_MESSAGE, _BAG_HEADER, _INDEX, _CHUNK, _CHUNK_INFO, _CONNECTION = (bytes([n]) for n in range(2, 8))
_LENGTH, _TIME = struct.Struct('<I'), struct.Struct('<II')
_MESSAGE_HEADER = 38  # bytes, with the three fields of a message
_BAD_RECORD = KeyError, ValueError, struct.error


@dataclass
class _Chunk:
    offset: int
    length: int  # in the file
    size: int  # unpacked; zero if it was never closed
    method: bytes
    time: int  # of its first message, if the index says; else that of the chunk before
    whole: bool
    connections: tuple[bytes, ...] = ()  # that the index lists for it


def messages(path: Path, scan: Scan) -> Messages:
    with path.open('rb') as file:
        yield from _Reader(file, scan).messages()


class _Reader:
    def __init__(self, file: BinaryIO, scan: Scan) -> None:
        self._file, self._scan, self._size = file, scan, file.seek(0, 2)
        self._channels: dict[bytes, Any] = {}  # None if it is not wanted
        self._chunks: list[_Chunk] = []
        self._opened = 0  # so many chunks have given their connections, which later ones may need

    def messages(self) -> Messages:
        try:
            error: Exception | None = None if self._list_chunks() else Truncated()
        except _BAD_RECORD:
            error = ValueError()
        self._closed = not error
        yield from in_time_order([chunk.time for chunk in self._chunks], self._read, self._scan)
        if error:
            raise error

    def _list_chunks(self) -> bool:
        """Follow the records outside the chunks, and say whether the bag was closed."""
        offset, to_close = len(MAGIC), -1  # a whole bag ends with one record about each chunk
        while offset + 8 <= self._size:
            (length,) = _LENGTH.unpack(self._bytes(offset, 4))
            start = offset + 8 + length
            if start > self._size:
                return False
            if length > MAX_DECLARATION:
                raise ValueError
            head = self._bytes(offset + 4, length + 4 + _TIME.size)
            header, (size,) = _fields(head[:length]), _LENGTH.unpack_from(head, length)
            offset, op = start + size, header[b'op']
            if op == _CHUNK:
                offset = offset if size else self._size  # it was never closed
                time = self._chunks[-1].time if self._chunks else 0
                length, whole = (
                    min(offset, self._size) - start,
                    bool(size) and offset <= self._size,
                )
                method, size = header[b'compression'], _integer(header[b'size'])
                self._chunks.append(_Chunk(start, length, size, method, time, whole))
            elif offset > self._size:
                return False
            elif op == _INDEX and size and self._chunks:
                chunk, (seconds, rest) = self._chunks[-1], _TIME.unpack_from(head, length + 4)
                time = seconds * 10**9 + rest
                chunk.time = min(chunk.time, time) if chunk.connections else time
                chunk.connections += (header[b'conn'],)
            elif op == _CONNECTION:
                self._connect(header, self._bytes(start, min(size, MAX_DECLARATION + 1)))
            elif op == _BAG_HEADER and _integer(header[b'index_pos']):
                to_close = _integer(header[b'chunk_count'])
            to_close -= op == _CHUNK_INFO
        return not to_close and offset == self._size

    def _read(self, index: int) -> list[Message]:
        for earlier in () if self._closed else self._chunks[self._opened : index]:
            self._open(earlier)
        self._opened, chunk = max(self._opened, index + 1), self._chunks[index]
        if (
            self._closed
            and chunk.connections
            and not any(self._channels.get(c, True) for c in chunk.connections)
        ):
            return []
        return self._open(chunk)

    def _open(self, chunk: _Chunk) -> list[Message]:
        if max(chunk.size, chunk.length if chunk.whole else 0) > MAX_CHUNK:
            self._scan.too_large('a chunk or message', MAX_CHUNK)
            return []
        content = self._bytes(chunk.offset, min(chunk.length, MAX_CHUNK))
        if chunk.method != b'none':
            content = decompress(chunk.method, content, chunk.size or MAX_CHUNK, self._scan)
            if len(content) < chunk.size:
                self._scan.damaged('has a chunk that cannot be decompressed whole')
        found: list[Message] = []
        try:
            self._contents(content, found)
        except _BAD_RECORD:
            if chunk.whole and len(content) >= chunk.size:  # else that damage has been reported
                self._scan.damaged('has a corrupt chunk, of which the rest was left out')
        return found

    def _contents(self, content: bytes, found: list[Message]) -> None:
        end, channels = 0, self._channels
        while end < len(content):
            (length,) = _LENGTH.unpack_from(content, end)
            start = end + 8 + length
            head, end = (
                content[end + 4 : start - 4],
                start + _LENGTH.unpack_from(content, start - 4)[0],
            )
            if end > len(content):
                raise ValueError
            if length == _MESSAGE_HEADER and b'\x04\0\0\0op=\x02' in head:  # as nearly all are
                at = head.index(b'\t\0\0\0conn=') + 9
                connection, at = head[at : at + 4], head.index(b'\r\0\0\0time=') + 9
            elif (header := _fields(head))[b'op'] == _MESSAGE:
                connection, head, at = header[b'conn'], header[b'time'], 0
            else:
                if header[b'op'] == _CONNECTION:
                    self._connect(header, content[start:end])
                continue
            if channel := channels.get(connection):
                seconds, nanoseconds = _TIME.unpack_from(head, at)
                found.append((seconds * 10**9 + nanoseconds, channel, content[start:end], 0, 0))

    def _connect(self, header: dict[bytes, bytes], data: bytes) -> None:
        if len(data) > MAX_DECLARATION:
            self._scan.too_large("a topic's or a type's declaration", MAX_DECLARATION)
        elif header[b'conn'] not in self._channels:
            details = {
                k.decode(errors='replace'): v.decode(errors='replace')
                for k, v in _fields(data).items()
            }
            topic, latched = (
                header[b'topic'].decode(errors='replace'),
                details.get('latching') == '1',
            )
            name, definition = details.pop('type'), details.pop('message_definition')
            channel = Channel(topic, name, 'ros1', definition, latched, tuple(details.items()))
            self._channels[header[b'conn']] = self._scan.wants(channel)

    def _bytes(self, offset: int, count: int) -> bytes:
        self._file.seek(offset)
        return self._file.read(count)


def _fields(data: bytes) -> dict[bytes, bytes]:
    fields, start = {}, 0
    while start < len(data):
        end = start + 4 + _integer(data[start : start + 4])
        if not start + 4 < end <= len(data):
            raise ValueError(end)
        name, _, value = data[start + 4 : end].partition(b'=')
        fields[name], start = value, end
    return fields


def _integer(data: bytes) -> int:
    return int.from_bytes(data, 'little')
