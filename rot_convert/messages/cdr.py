"""Messages as bytes: ROS 2's CDR and ROS 1's format, to and from a flat list of values.

Building a Python message costs more than all else that is done with it, and the node and the bags
would each need a library of their own for it. Here a run of numbers takes one call, and many
messages of one layout are read together as columns.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from struct import Struct
from struct import error as StructError
from typing import Any, NamedTuple

import numpy as np

MAX_FIELDS, DEEPEST = 20_000, 32  # of a type, with all that it holds
MAX_ELEMENTS = 1_000_000  # of an array of messages or of strings
LITTLE_ENDIAN_CDR = b'\x00\x01\x00\x00'
SEQUENCE = -1
CODES = {
    'double': 'd', 'float64': 'd', 'float': 'f', 'float32': 'f', 'boolean': 'B', 'bool': 'B',
    'octet': 'B', 'byte': 'B', 'char': 'B', 'int8': 'b', 'uint8': 'B', 'int16': 'h',
    'uint16': 'H', 'int32': 'i', 'uint32': 'I', 'int64': 'q', 'uint64': 'Q',
}  # fmt: skip
_MAX_LIST = 64  # a fixed array of numbers up to this long has an index for each

Path = tuple[str | int, ...]  # field names, and for an array's element its index


class Field(NamedTuple):
    name: str
    kind: str  # a key of CODES, 'string', 'wstring' or 'package/Name'
    length: int = 0  # of a fixed array, or SEQUENCE


Describe = Callable[[str], Sequence[Field]]


class UnreadableType(ValueError):
    """A message type from which no rotation can be read."""


class TooLarge(UnreadableType):
    """A type or a message past one of the limits."""


class Undecodable(ValueError):
    """Bytes that are not a message of the type."""


class Encoding(NamedTuple):
    order: str
    alignment: int  # a number is aligned to its size, up to this
    start: int  # where the message begins, after the header that names the encoding
    delimited: bool = False  # an array of strings or messages begins with its size in bytes


ROS1, _CDR = Encoding('<', 1, 0), Encoding('<', 8, 4)
_ENCODINGS = {
    b'\0\0': Encoding('>', 8, 4),
    b'\0\1': _CDR,
    b'\0\6': Encoding('>', 4, 4, True),  # XCDR2
    b'\0\7': Encoding('<', 4, 4, True),
}


class _Run(dict[tuple[Encoding, int], Struct]):
    """Neighbouring numbers, with their format for each encoding and offset modulo 8."""

    def __init__(self, codes: str = '') -> None:
        self.codes = codes

    def __missing__(self, key: tuple[Encoding, int]) -> Struct:
        text, end = key[0].order, 0
        for code, (offset, kind) in zip(self.codes, self.slots(*key), strict=True):
            text, end = text + 'x' * (offset - end) + code, offset + kind.itemsize
        self[key] = Struct(text)
        return self[key]

    def slots(self, encoding: Encoding, start: int) -> tuple[tuple[int, np.dtype[Any]], ...]:
        return _slots(self.codes, encoding, start)


@lru_cache(maxsize=1024)
def _slots(codes: str, encoding: Encoding, start: int) -> tuple[tuple[int, np.dtype[Any]], ...]:
    """Return each number's offset from the start of its run, and its type."""
    slots, offset = [], start
    for code in codes:
        kind = np.dtype(encoding.order + code)
        offset += (encoding.start - offset) % min(kind.itemsize, encoding.alignment)
        slots.append((offset - start, kind))
        offset += kind.itemsize
    return tuple(slots)


_COUNT = _Run('I')


class Slot(NamedTuple):
    """Where a number is in a message."""

    offset: int
    kind: np.dtype[Any]


class Template(NamedTuple):
    """Messages that differ only in their numbers.

    `values` are those of any of them, with a Slot for each number.
    """

    rows: Any  # of these messages among all
    table: Any  # their bytes, with a row for each
    values: list[Any]

    def numbers(self, slots: Sequence[Slot], kind: Any = np.float64) -> Any:
        """Return a column for each slot."""
        (offset, given), count = slots[0], len(slots)
        if any(slot != (offset + n * given.itemsize, given) for n, slot in enumerate(slots)):
            return np.hstack([self.numbers([slot], kind) for slot in slots])
        shape, strides = (len(self.rows), count), (self.table.shape[1], given.itemsize)
        with np.errstate(invalid='ignore'):  # a signalling NaN
            return np.ndarray(shape, given, self.table, offset, strides).astype(kind)


class _Array(NamedTuple):
    """Strings, messages or many numbers. A string is itself a sequence of the code 's'."""

    element: Any  # a code, the _Array of a string, or a Codec
    length: int = SEQUENCE


_STRING, _WIDE_STRING = _Array('s'), _Array('I')


class Codec:
    """One message type. A number or a string has one index in the values, and so has an array.

    A string is bytes there, an array of numbers is numpy's, and one of messages is a list of
    lists of values.
    """

    def __init__(self, type_name: str, describe: Describe, _above: Codec | None = None) -> None:
        self.indices: dict[Path, int] = {}
        self.fields: dict[Path, Field] = {(): Field('', type_name)}  # of every depth
        self.elements: dict[Path, Codec] = {}
        self._steps: list[_Run | _Array] = []
        self._root: Codec = _above._root if _above else self
        self._depth: int = _above._depth + 1 if _above else 0
        self._size = 0
        self._add(type_name, (), describe)

    def decode(
        self, data: bytes, encoding: Encoding | None = None, whole: bool = False
    ) -> list[Any]:
        """Return the values. With `whole`, more than padding after them is an error."""
        try:
            values, end = self._read(data, 0 if encoding else 4, encoding or _ENCODINGS[data[:2]])
        except (KeyError, StructError):
            raise Undecodable from None
        if whole and len(data) - end >= 8:
            raise Undecodable
        return values

    def templates(
        self, messages: Sequence[bytes], encoding: Encoding | None = None, whole: bool = False
    ) -> Iterator[Template | tuple[int, ValueError]]:
        """Yield the messages in groups, and the row and the error of each that fits none."""
        sizes = np.fromiter(map(len, messages), np.int64, len(messages))
        order = np.argsort(sizes, kind='stable')
        for rows in np.split(order, np.flatnonzero(np.diff(sizes[order])) + 1):
            chosen = (
                messages if len(rows) == len(messages) else [messages[n] for n in rows.tolist()]
            )
            table = np.frombuffer(b''.join(chosen), np.uint8).reshape(len(rows), sizes[rows[0]])
            left = np.arange(len(rows))
            while len(left):
                data, fixed = chosen[left[0]], [] if encoding else [0, 1]
                try:
                    self.decode(data, encoding, whole)
                except (Undecodable, TooLarge) as error:
                    yield int(rows[left[0]]), error
                    left = left[1:]
                    continue
                own = encoding or _ENCODINGS[data[:2]]
                values = self._locate(data, own.start, own, fixed)[0]
                structure = table[np.ix_(left, np.array(fixed, int))]
                alike = (structure == structure[0]).all(axis=1)
                members, left = left[alike], left[~alike]
                yield Template(
                    rows[members], table if len(members) == len(rows) else table[members], values
                )

    def encode(self, values: Sequence[Any], encoding: Encoding | None = None) -> bytes:
        """Return little-endian CDR, unless the encoding is ROS1."""
        data = bytearray(b'' if encoding else LITTLE_ENDIAN_CDR)
        self._write(values, data, encoding or _CDR)
        return bytes(data)

    def _add(self, type_name: str, prefix: Path, describe: Describe) -> None:
        if self._depth + len(prefix) > DEEPEST:
            raise TooLarge(f'its type is nested deeper than the limit of {DEEPEST}')
        for field in describe(type_name):
            self._root._size += 1
            if self._root._size > MAX_FIELDS:
                raise TooLarge(f'its type has more fields than the limit of {MAX_FIELDS}')
            path, code = (*prefix, field.name), CODES.get(field.kind)
            self.fields[path] = field
            if code and 0 <= field.length <= _MAX_LIST:
                if not self._steps or not isinstance(self._steps[-1], _Run):
                    self._steps.append(_Run())
                for leaf in [(*path, n) for n in range(field.length)] or [path]:
                    self.indices[leaf] = len(self.indices)
                    self._steps[-1].codes += code  # type: ignore[union-attr]
            elif '/' in field.kind and not field.length:
                self._add(field.kind, path, describe)
            else:
                element: Any = code or {'string': _STRING, 'wstring': _WIDE_STRING}.get(field.kind)
                if not element:
                    element = self.elements[path] = Codec(field.kind, describe, self)
                self.indices[path] = len(self.indices)
                self._steps.append(_Array(element, field.length) if field.length else element)

    def _read(self, data: bytes, offset: int, encoding: Encoding) -> tuple[list[Any], int]:
        values: list[Any] = []
        for step in self._steps:
            if isinstance(step, _Run):
                run = step[encoding, offset & 7]
                values += run.unpack_from(data, offset)
                offset += run.size
            else:
                value, offset = _read_array(step, data, offset, encoding)
                values.append(value)
        return values, offset

    def _locate(
        self, data: bytes, offset: int, encoding: Encoding, fixed: list[int]
    ) -> tuple[list[Any], int]:
        """Read as `_read` does, but give Slots. `fixed` gets the bytes of lengths and strings."""
        values: list[Any] = []
        for step in self._steps:
            if isinstance(step, _Run):
                values += [Slot(offset + o, kind) for o, kind in step.slots(encoding, offset & 7)]
                offset += step[encoding, offset & 7].size
                continue
            value, end = _read_array(step, data, offset, encoding)
            if isinstance(step.element, Codec):
                for _ in range(encoding.delimited + (step.length == SEQUENCE)):
                    offset += _COUNT[encoding, offset & 7].size
                    fixed += range(offset - 4, offset)
                for n in range(len(value)):
                    value[n], offset = step.element._locate(data, offset, encoding, fixed)
            elif isinstance(value, np.ndarray):
                if step.length == SEQUENCE:
                    offset += _COUNT[encoding, offset & 7].size
                    fixed += range(offset - 4, offset)
                offsets = range(end - value.nbytes, end, value.itemsize)
                value = (
                    offsets if len(value) > _MAX_LIST else [Slot(o, value.dtype) for o in offsets]
                )
            else:  # the padding before a string may hold anything
                fixed += range(offset + _COUNT[encoding, offset & 7].size - 4, end)
            values.append(value)
            offset = end
        return values, offset

    def _write(self, values: Sequence[Any], data: bytearray, encoding: Encoding) -> None:
        index = 0
        for step in self._steps:
            if isinstance(step, _Run):
                start, index = index, index + len(step.codes)
                data += step[encoding, len(data) & 7].pack(*values[start:index])
            else:
                _write_array(step, values[index], data, encoding)
                index += 1


def _read_array(array: _Array, data: bytes, offset: int, encoding: Encoding) -> tuple[Any, int]:
    element, count = array
    if encoding.delimited and not isinstance(element, str):
        offset += _COUNT[encoding, offset & 7].size
    if count == SEQUENCE:
        run = _COUNT[encoding, offset & 7]
        (count,), offset = run.unpack_from(data, offset), offset + run.size
    if count > len(data) - offset:
        raise Undecodable
    if element == 's':
        end = offset + count
        return data[offset : end - (count and encoding is not ROS1)], end  # without CDR's NUL
    if isinstance(element, str):
        kind = np.dtype(encoding.order + element)
        offset += (encoding.start - offset) % min(kind.itemsize, encoding.alignment) * (count > 0)
        if offset + count * kind.itemsize > len(data):
            raise Undecodable
        return np.frombuffer(data, kind, count, offset), offset + count * kind.itemsize
    if count > MAX_ELEMENTS:
        raise TooLarge(f'a message has an array longer than the limit of {MAX_ELEMENTS}')
    items = []
    for _ in range(count):
        if isinstance(element, Codec):
            item, offset = element._read(data, offset, encoding)
        else:
            item, offset = _read_array(element, data, offset, encoding)
        items.append(item)
    return items, offset


def _write_array(array: _Array, value: Any, data: bytearray, encoding: Encoding) -> None:
    element = array.element
    if element == 's' and encoding is not ROS1:
        value += b'\0'
    if array.length == SEQUENCE:
        data += _COUNT[encoding, len(data) & 7].pack(len(value))
    if element == 's':
        data += value
    elif isinstance(element, str):
        data += bytes(
            (encoding.start - len(data))
            % min(value.itemsize, encoding.alignment)
            * (len(value) > 0)
        )
        data += value.astype(f'<{element}').tobytes()
    else:
        for item in value:
            if isinstance(element, Codec):
                element._write(item, data, encoding)
            else:
                _write_array(element, item, data, encoding)
