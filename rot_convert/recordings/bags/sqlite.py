"""The sqlite3 storage of ROS 2."""

from __future__ import annotations

import shutil
import sqlite3
from contextlib import ExitStack, closing, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from .container import MAX_CHUNK, Channel, Message, Messages, Scan, Truncated, offers_latching

MAGIC = b'SQLite format 3\0'
_KEPT = {
    *(('table', name) for name in ('metadata', 'topics', 'message_definitions', 'messages')),
    ('index', 'timestamp_idx'),
}
RUN = 1 << 20  # bytes of messages that are handed on together


def messages(path: Path, scan: Scan) -> Messages:
    with ExitStack() as stack:
        journal = Path(f'{path}-wal')
        if journal.is_file() and journal.stat().st_size:
            # The last messages are in the journal, and reading those would change the files.
            folder = stack.enter_context(TemporaryDirectory())
            shutil.copyfile(journal, Path(folder, 'copy-wal'))
            address, cut = shutil.copyfile(path, Path(folder, 'copy')).as_uri(), False
        else:
            address, cut = f'{path.resolve().as_uri()}?immutable=1', _is_cut(path)
        database = stack.enter_context(closing(sqlite3.connect(address, uri=True)))
        database.text_factory = lambda text: text.decode(errors='replace')
        try:
            yield from _rows(database, scan, cut)
        except sqlite3.Error as error:
            if not cut:
                scan.damaged(f'cannot be read as a ROS 2 bag ({error})')
        if cut:
            raise Truncated


def _is_cut(path: Path) -> bool:
    """Say whether the file is shorter than its header states."""
    with path.open('rb') as file:
        header = file.read(32)
    page_size, pages = int.from_bytes(header[16:18], 'big'), int.from_bytes(header[28:32], 'big')
    return path.stat().st_size < pages * (65536 if page_size == 1 else page_size)


def _rows(database: sqlite3.Connection, scan: Scan, cut: bool) -> Messages:
    database.execute('PRAGMA writable_schema = ON')  # lets a file that is cut short be read
    definitions: dict[str, str] = {}
    with suppress(sqlite3.Error):  # older bags have none
        query = 'SELECT topic_type, encoded_message_definition FROM message_definitions'
        definitions.update(database.execute(query))
    channels, schema = {}, _all_but_messages(database)
    for number, *texts in database.execute('SELECT * FROM topics').fetchall():
        topic, type_name, encoding, qos = [*map(str, texts), ''][:4]
        definition = str(definitions.get(type_name, ''))
        details = ('row', (number, *texts)), ('schema', schema)
        channel = Channel(topic, type_name, encoding, definition, offers_latching(qos), details)
        if wanted := scan.wants(channel):
            channels[int(number)] = wanted
    last = 0
    with suppress(sqlite3.Error):
        last = database.execute('SELECT max(id) FROM messages').fetchone()[0]
    data = f'CASE WHEN length(data) <= {MAX_CHUNK} THEN CAST(data AS BLOB) END'
    query = (
        f'SELECT id, topic_id, timestamp, {data} FROM messages '
        f'WHERE +topic_id IN ({", ".join(map(str, channels))}) '
        # The end of a file that is cut short takes its index with it.
        f'ORDER BY {"id" if cut else "timestamp, id"}'
    )
    run: list[Message] = []
    size = 0
    try:
        for row, number, time, content in database.execute(query):
            if content is None:
                scan.too_large('an empty message, or one', MAX_CHUNK)
                continue
            run.append((int(time), channels[number], content, 0, 0))
            if (size := size + len(content) + 100) > RUN:
                scan.progress(row / last if last else 0.0)
                yield run
                run, size = [], 0
    except sqlite3.Error:
        yield run
        raise
    yield run


def _all_but_messages(
    database: sqlite3.Connection,
) -> tuple[tuple[str, str, tuple[Any, ...]], ...]:
    """Return the name, the statement and the rows of each table and index, for a copy."""
    query = 'SELECT type, name, sql FROM sqlite_master WHERE sql NOT NULL'
    parts = []
    for kind, name, statement in database.execute(query).fetchall():
        rows: list[Any] = []
        if kind == 'table' and name in ('schema', 'metadata', 'topics', 'message_definitions'):
            with suppress(sqlite3.Error):
                rows = database.execute(f'SELECT * FROM "{name}"').fetchall()
        if rows or (kind, name) in _KEPT:
            parts.append((name, statement, tuple(rows)))
    return tuple(parts)
