"""Reading a file that describes frames."""

from __future__ import annotations

import codecs
from collections.abc import Mapping
from pathlib import Path

from ..failure import Failure
from .entry import Document
from .formats.table import FORMATS, format_of, read_document

MAX_SIZE = 8 << 20  # bytes


def read_file(path: Path, arguments: Mapping[str, str]) -> Document:
    if not path.is_file():
        raise Failure(f'{path} {"is not a file" if path.exists() else "does not exist"}')
    if path.stat().st_size > MAX_SIZE:
        raise Failure(f'{path} is larger than the limit of {MAX_SIZE >> 20} MiB')
    document = Document(str(path), _text(path), arguments, is_file=True)
    if not read_document(document):
        names = ', '.join(each.name for each in FORMATS)
        raise Failure(f'{path} has no transform in a format that is known: {names}, or a bag')
    return document


def describes_frames(path: Path) -> bool:
    return path.is_file() and path.stat().st_size <= MAX_SIZE and bool(format_of(_text(path)))


def _text(path: Path) -> str:
    data = path.read_bytes()
    is_wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = data.decode('utf-16' if is_wide else 'utf-8-sig', errors='replace')
    return text.replace('\r\n', '\n').replace('\r', '\n').replace('\ufffd', '?')
