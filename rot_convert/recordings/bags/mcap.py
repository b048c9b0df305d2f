"""The MCAP container. Its chunks need not be in the order of time, so they are listed first."""

from __future__ import annotations

import struct
import zlib
from io import BytesIO
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

from mcap import records
from mcap.data_stream import ReadDataStream
from mcap.exceptions import McapError
from mcap.opcode import Opcode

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
    offers_latching,
)

MAGIC = b'\x89MCAP0\r\n'
_RECORD = struct.Struct('<BQ')  # its kind and its length
_MESSAGE = struct.Struct('<BQHIQQ')  # the same, its channel and sequence number, and two times
_CHUNK = struct.Struct('<QQQII')  # two times, the unpacked size, a CRC, the length of a name
_FOOTER_SIZE = _RECORD.size + 20 + len(MAGIC)
_LOOSE_RUN = 1 << 20  # bytes of messages outside chunks that are read together
_BAD_RECORD = McapError, struct.error, ValueError, OverflowError


class _Piece(NamedTuple):
    """A chunk's content, or some messages that stand outside chunks."""

    time: int  # of its first message
    offset: int
    length: int  # in the file
    size: int  # unpacked
    method: bytes = b''
    checksum: int = 0
    whole: bool = True


def messages(path: Path, scan: Scan) -> Messages:
    with path.open('rb') as file:
        yield from _Reader(file, scan).messages()


class _Reader:
    def __init__(self, file: BinaryIO, scan: Scan) -> None:
        self._file, self._scan, self._size = file, scan, file.seek(0, 2)
        self._schemas: dict[int, records.Schema] = {}
        self._channels: dict[int, Any] = {}  # None if it is not wanted
        self._pieces: dict[int, _Piece] = {}  # by the offset of their record
        self._latest = 0  # the last time in the chunk before
        self._indexed: list[int] = []  # the chunks that the summary lists

    def messages(self) -> Messages:
        closed = self._list_pieces()
        in_file = [self._pieces[offset] for offset in sorted(self._pieces)]
        opened = 0  # so many have given their declarations, which later ones may need

        def read(index: int) -> list[Message]:
            nonlocal opened
            for earlier in in_file[opened:index]:
                self._open(earlier, ahead=True)
            opened = max(opened, index + 1)
            return self._open(in_file[index])

        yield from in_time_order([piece.time for piece in in_file], read, self._scan)
        if not closed:
            raise Truncated

    def _list_pieces(self) -> bool:
        """Find the pieces and the declarations outside them, and say if the file was closed."""
        tail = self._bytes(max(0, self._size - _FOOTER_SIZE), _FOOTER_SIZE)
        closed = len(tail) == _FOOTER_SIZE and tail.endswith(MAGIC) and tail[0] == Opcode.FOOTER
        if not self._walk(len(MAGIC)) and closed:
            self._scan.damaged('has a corrupt record, and what depends on it was left out')
        if closed and (
            summary := records.Footer.read(_stream(tail[_RECORD.size :])).summary_start
        ):
            self._walk(summary)  # it repeats the declarations, and says where the chunks are
            for offset in set(self._indexed) - set(self._pieces):
                self._walk(offset, once=True)
                if offset not in self._pieces:
                    self._scan.damaged('has a corrupt chunk, which was left out')
        return closed

    def _walk(self, offset: int, once: bool = False) -> bool:
        """Follow the records from an offset, and say whether they lead to the footer."""
        run = 0  # the offset of the piece that loose messages are joining
        while offset + _RECORD.size <= self._size:
            head = self._bytes(offset, _RECORD.size + _CHUNK.size + 16)
            kind, length = _RECORD.unpack_from(head)
            start, end = offset + _RECORD.size, offset + _RECORD.size + length
            if kind in (Opcode.FOOTER, 0) or (end > self._size and kind != Opcode.CHUNK):
                return kind == Opcode.FOOTER
            try:
                if kind == Opcode.CHUNK:
                    self._add_chunk(offset, head[_RECORD.size :], end)
                elif kind == Opcode.MESSAGE:
                    time = _MESSAGE.unpack_from(head)[4]
                    run = run if run and end - run <= _LOOSE_RUN else offset
                    time = min(time, self._pieces[run].time) if run != offset else time
                    self._pieces[run] = _Piece(time, run, end - run, end - run)
                elif kind in (Opcode.SCHEMA, Opcode.CHANNEL, Opcode.CHUNK_INDEX):
                    self._declare(kind, self._bytes(start, min(length, MAX_DECLARATION + 1)))
            except _BAD_RECORD:
                if end <= self._size:
                    self._scan.damaged('has a corrupt record, and what depends on it was left out')
            if once:
                break
            offset, run = end, run * (kind == Opcode.MESSAGE)
        return False

    def _add_chunk(self, offset: int, head: bytes, end: int) -> None:
        first, last, size, checksum, name_length = _CHUNK.unpack_from(head)
        method = head[_CHUNK.size : _CHUNK.size + name_length]
        (length,) = struct.unpack_from('<Q', head, _CHUNK.size + name_length)
        start = offset + _RECORD.size + _CHUNK.size + name_length + 8
        whole = start + length <= self._size or end <= self._size
        piece = _Piece(
            first, start, min(length, self._size - start), size, method, checksum, whole
        )
        if not last:  # its writer has left the times out
            times = [message[0] for message in self._open(piece, True)] or [self._latest]
            piece, self._latest = piece._replace(time=min(times)), max(times)
        self._pieces[offset] = piece

    def _open(self, piece: _Piece, ahead: bool = False) -> list[Message]:
        """Return a piece's wanted messages. Read `ahead` of its turn, a channel may be unknown."""
        if max(piece.size, piece.length) > MAX_CHUNK:
            self._scan.too_large('a chunk or message', MAX_CHUNK)
            return []
        content = self._bytes(piece.offset, piece.length)
        if piece.method:
            content = decompress(piece.method, content, piece.size, self._scan)
        found: list[Message] = []
        try:
            if piece.whole and (
                len(content) != piece.size
                or piece.checksum not in (0, zlib.crc32(content) if piece.checksum else 0)
            ):
                raise ValueError
            self._contents(content, found, ahead)  # so what comes before a cut is kept
        except _BAD_RECORD:
            if piece.whole:
                self._scan.damaged('has a corrupt chunk, which was left out')
                return []
        return found

    def _contents(self, content: bytes, found: list[Message], ahead: bool) -> None:
        end, size, channels, message = 0, len(content), self._channels, int(Opcode.MESSAGE)
        while end < size:
            start = end
            if content[start] == message:
                _, length, number, sequence, time, sent = _MESSAGE.unpack_from(content, start)
                start, end = start + _MESSAGE.size, start + _RECORD.size + length
                if not start <= end <= size:
                    raise ValueError
                if (channel := channels.get(number)) or (ahead and number not in channels):
                    found.append((time, channel, content[start:end], sequence, sent))
                elif number not in channels:
                    self._scan.damaged('has messages of an unknown channel, which were left out')
                continue
            kind, length = _RECORD.unpack_from(content, start)
            start, end = start + _RECORD.size, start + _RECORD.size + length
            if end > size:
                raise ValueError
            if kind in (Opcode.SCHEMA, Opcode.CHANNEL):
                self._declare(kind, content[start : min(end, start + MAX_DECLARATION + 1)])
            elif kind < 0x80:  # others are kept for private use, and nothing else belongs here
                raise ValueError

    def _declare(self, kind: int, data: bytes) -> None:
        if len(data) > MAX_DECLARATION:
            self._scan.too_large("a topic's or a type's declaration", MAX_DECLARATION)
        elif kind == Opcode.CHUNK_INDEX:
            self._indexed.append(records.ChunkIndex.read(_stream(data)).chunk_start_offset)
        elif kind == Opcode.SCHEMA:
            schema = records.Schema.read(_stream(data))
            self._schemas[schema.id] = schema
        else:
            self._add_channel(records.Channel.read(_stream(data)))

    def _add_channel(self, record: records.Channel) -> None:
        schema, details = self._schemas.get(record.schema_id), record.metadata
        if not schema and record.schema_id:
            return  # the summary may still have both
        latched = details.get('latching') == '1' or offers_latching(
            details.get('offered_qos_profiles', '')
        )
        name, definition = (
            (schema.name, schema.data.decode(errors='replace')) if schema else ('', '')
        )
        rest = (
            ('metadata', tuple(details.items())),
            ('schema', schema and (schema.encoding, schema.data)),
        )
        channel = Channel(record.topic, name, record.message_encoding, definition, latched, rest)
        self._channels[record.id] = self._scan.wants(channel)

    def _bytes(self, offset: int, count: int) -> bytes:
        self._file.seek(offset)
        return self._file.read(count)


def _stream(data: bytes) -> ReadDataStream:
    return ReadDataStream(BytesIO(data))
