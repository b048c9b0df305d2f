"""Writing messages into the kind of container that they came from, with their metadata."""

from __future__ import annotations

import sqlite3
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any

from mcap.reader import make_reader
from mcap.writer import CompressionType
from mcap.writer import Writer as McapWriter
from rosbags import rosbag1
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from ...failure import Failure
from .container import Channel, Message

Write = Callable[[Channel, Message | None], None]  # None only declares the channel

CHUNK = 768 << 10  # bytes, as rosbag2 has it
_TF = 'tf2_msgs/msg/TFMessage'
_LATCHED = (
    '- history: 1\n  depth: 1\n  reliability: 1\n  durability: 1\n'
    + ''.join(f'  {key}:\n    sec: 0\n    nsec: 0\n' for key in ('deadline', 'lifespan'))
    + '  liveliness: 1\n  liveliness_lease_duration:\n    sec: 0\n    nsec: 0\n'
    + '  avoid_ros_namespace_conventions: false'
)


def storage_of(channel: Channel) -> str:
    details = dict(channel.details)
    return 'sqlite3' if 'row' in details else 'mcap' if 'metadata' in details else 'ros1'


def qos_of(channel: Channel) -> str:
    details = dict(channel.details)
    if 'row' in details:
        return ''.join(map(str, details['row'][4:5]))
    return dict(details.get('metadata', ())).get('offered_qos_profiles', '')


def static_channel(like: Channel) -> Channel:
    """Return a latched /tf_static for the bag that another channel is in."""
    is_ros1, storage = like.encoding == 'ros1', storage_of(like)
    store = get_typestore(Stores.ROS1_NOETIC if is_ros1 else Stores.ROS2_HUMBLE)
    store.register(get_types_from_msg('geometry_msgs/TransformStamped[] transforms', _TF))
    definition, digest = store.generate_msgdef(_TF, ros_version=1 if is_ros1 else 2)
    name, details, qos = _TF.replace('/msg', '') if is_ros1 else _TF, dict(like.details), _LATCHED
    if 'durability: volatile' in qos_of(like):  # since Jazzy, policies are spelt out
        words = 'history: keep_last', 'reliability: reliable', 'durability: transient_local'
        for word in *words, 'liveliness: automatic':
            qos = qos.replace(f'{word.split()[0]} 1', word)
    if storage == 'sqlite3':
        row = None, '/tf_static', name, 'cdr', qos, ''
        details['row'] = row[: len(details['row'])]
    elif storage == 'mcap':
        metadata = ('latching', '1') if is_ros1 else ('offered_qos_profiles', qos)
        details = {
            'metadata': (metadata,),
            'schema': ('ros1msg' if is_ros1 else 'ros2msg', definition.encode()),
        }
    else:
        details = {'md5sum': digest, 'latching': '1'}
    return Channel('/tf_static', name, like.encoding, definition, True, tuple(details.items()))


@contextmanager
def writer_for(first: Channel, path: Path, source: Path, compression: bytes) -> Iterator[Write]:
    writers: dict[str, Any] = {'sqlite3': _sqlite, 'mcap': _mcap, 'ros1': _ros1}
    opened = writers[storage_of(first)]
    try:
        with opened(first, path, source, compression) as write:
            yield write
    except (sqlite3.Error, rosbag1.WriterError) as error:
        raise Failure(f'cannot write {path.name}: {error}') from None


@contextmanager
def _ros1(_: Channel, path: Path, __: Path, compression: bytes) -> Iterator[Write]:
    writer, connections = rosbag1.Writer(path), dict[Channel, Any]()
    if compression:
        writer.set_compression(rosbag1.Writer.CompressionFormat[compression.decode().upper()])

    def write(channel: Channel, message: Message | None) -> None:
        if channel not in connections:
            details = dict(channel.details)
            latching = details.get('latching')
            kind = channel.type_name.replace('/', '/msg/')
            same = (
                c
                for known, c in connections.items()
                if known[:5] == channel[:5]
                and dict(known.details).get('callerid') == details.get('callerid')
            )
            connections[channel] = next(same, None) or writer.add_connection(
                channel.topic,
                kind,
                msgdef=channel.definition,
                md5sum=details.get('md5sum', '*'),
                callerid=details.get('callerid'),
                latching=int(latching == '1') if latching else None,
            )
        if message:
            writer.write(connections[channel], message[0], message[2])

    with writer:
        yield write


@contextmanager
def _mcap(first: Channel, path: Path, source: Path, compression: bytes) -> Iterator[Write]:
    method = {b'zstd': CompressionType.ZSTD, b'lz4': CompressionType.LZ4}.get(
        compression, CompressionType.NONE
    )
    channels, schemas = dict[Channel, int](), dict[Any, int]()
    with path.open('wb') as file:
        writer = McapWriter(file, CHUNK, method)
        writer.start('ros1' if first.encoding == 'ros1' else 'ros2', 'rot_convert')

        def write(channel: Channel, message: Message | None) -> None:
            if (number := channels.get(channel)) is None:
                details = dict(channel.details)
                key = channel.type_name, details['schema']
                if details['schema'] and key not in schemas:
                    schemas[key] = writer.register_schema(channel.type_name, *details['schema'])
                about = (
                    channel.topic,
                    channel.encoding,
                    schemas.get(key, 0),
                    dict(details['metadata']),
                )
                number = channels[channel] = writer.register_channel(*about)
            if message:
                time, _, data, sequence, sent = message
                writer.add_message(number, time, data, sent, sequence)

        yield write
        for record in _other_records(source):
            if hasattr(record, 'media_type'):
                writer.add_attachment(
                    record.create_time,
                    record.log_time,
                    record.name,
                    record.media_type,
                    record.data,
                )
            else:
                writer.add_metadata(record.name, record.metadata)
        writer.finish()  # type: ignore[no-untyped-call]


def _other_records(source: Path) -> Iterator[Any]:
    """Yield an MCAP file's attachments and metadata, as far as its summary still lists them."""
    with source.open('rb') as file, suppress(Exception):  # a damaged file can fail in any way
        reader = make_reader(file)
        if reader.get_summary():
            yield from reader.iter_attachments()
            yield from reader.iter_metadata()


@contextmanager
def _sqlite(first: Channel, path: Path, *_: Any) -> Iterator[Write]:
    """The tables are the source's own, since a distribution cannot read newer ones."""
    numbers: dict[Channel, Any] = {}
    with closing(sqlite3.connect(path)) as database:
        database.execute('PRAGMA journal_mode = OFF')  # an unfinished file is removed anyway

        def insert(table: str, row: tuple[Any, ...]) -> Any:
            return database.execute(
                f'INSERT INTO "{table}" VALUES ({",".join("?" * len(row))})', row
            ).lastrowid

        for name, statement, rows in dict(first.details)['schema']:
            database.execute(statement)
            for row in rows:
                insert(name, row)

        def write(channel: Channel, message: Message | None) -> None:
            if (number := numbers.get(channel)) is None:
                row = dict(channel.details)['row']
                number = numbers[channel] = insert('topics', row) if row[0] is None else row[0]
                if row[0] is None:
                    with suppress(sqlite3.OperationalError):  # older bags have no definitions
                        known = 'SELECT 1 FROM message_definitions WHERE topic_type = ?'
                        if not database.execute(known, [channel.type_name]).fetchone():
                            insert(
                                'message_definitions',
                                (None, channel.type_name, 'ros2msg', channel.definition, ''),
                            )
            if message:
                query = 'INSERT INTO messages (topic_id, timestamp, data) VALUES (?, ?, ?)'
                database.execute(query, (number, message[0], message[2]))

        yield write
        database.commit()
