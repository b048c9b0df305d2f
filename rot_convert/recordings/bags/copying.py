"""A copy of a bag in which some messages are changed."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

from ...failure import Failure
from ..output import staged
from .container import ZSTD_MAGIC, Channel, zstd
from .files import BagFiles
from .writers import Write, qos_of, storage_of, writer_for

Change = Callable[[bytes], bytes]
_SUFFIXES = {'ros1': '.bag', 'sqlite3': '.db3', 'mcap': '.mcap'}


@dataclass(eq=False)
class _Topic:
    channel: Channel
    change: Change | None
    count: int = 0


@dataclass
class _Part:
    """One file of the copy."""

    name: str
    start: int | None = None
    end: int = 0
    count: int = 0


@dataclass
class BagCopy:
    """`change_of` says how to change a channel's messages, if at all.

    `first_message` may give a message to start with, on a new channel like the one it is shown.
    """

    files: BagFiles
    change_of: Callable[[Channel], Change | None]
    first_message: Callable[[Channel, int], tuple[Channel, bytes] | None] = lambda *_: None
    _topics: dict[Channel, _Topic] = field(default_factory=dict)

    def write(self, source: Path, output: Path, progress: Callable[[float], None]) -> int:
        """Return the number of messages."""
        own = Path(self.files.paths[0].name.removesuffix('.zstd')).suffix
        is_folder = source.is_dir() or source.name == 'metadata.yaml'
        if (
            output.suffix in _SUFFIXES.values()
            and own in _SUFFIXES.values()
            and (output.suffix != own or len(self.files.paths) > 1)
        ):
            kind = 'a folder' if is_folder else f'a {own} file'
            raise Failure(
                f'the copy keeps the storage of its source, so {output} must name {kind}'
            )
        as_folder = output.suffix not in _SUFFIXES.values() and (
            is_folder or own in ('.db3', '.mcap')
        )
        with staged(output) as target:
            if as_folder:
                target.mkdir()
            parts: list[_Part] = []
            for file in self.files.paths:
                path = target / file.name.removesuffix('.zstd') if as_folder else target
                parts.append(self._copy(file, path, progress, not any(p.count for p in parts)))
            if not (parts := [part for part in parts if part.count]):
                raise Failure('; '.join([f'{source} holds no message', *self.files.damage]))
            if as_folder:
                (target / 'metadata.yaml').write_text(self._metadata(parts, is_folder))
        return sum(part.count for part in parts)

    def _copy(
        self, file: Path, path: Path, progress: Callable[[float], None], is_first: bool
    ) -> _Part:
        part, declared = _Part(path.name), dict[Channel, None]()

        def wants(channel: Channel) -> _Topic:
            declared[channel] = None
            return self._topic(channel)

        with ExitStack() as stack:
            write: Write | None = None
            for run in filter(None, self.files.messages(wants, progress, only=file)):
                if not write:
                    part.start, like = run[0][0], run[0][1].channel
                    write = stack.enter_context(
                        writer_for(like, path, file, self.files.scan.compression)
                    )
                    if is_first and (new := self.first_message(like, run[0][0])):
                        topic = self._topics[new[0]] = _Topic(new[0], None)
                        packed = run[0][2].startswith(ZSTD_MAGIC)  # each message by itself
                        data = zstd.compress(new[1]) if packed else new[1]
                        run.insert(0, (run[0][0], topic, data, 0, run[0][0]))
                for message in run:
                    topic = message[1]
                    topic.count += 1
                    if topic.change:
                        message = (
                            message[0],
                            topic,
                            topic.change(message[2]),
                            message[3],
                            message[4],
                        )
                    write(topic.channel, message)
                part.end, part.count = max(part.end, run[-1][0]), part.count + len(run)
            for channel in declared if write else ():
                write(channel, None)  # type: ignore[misc]
        return part

    def _topic(self, channel: Channel) -> _Topic:
        if channel not in self._topics:
            self._topics[channel] = _Topic(channel, self.change_of(channel))
        return self._topics[channel]

    def _metadata(self, parts: list[_Part], has_own: bool) -> str:
        """Return the source's metadata.yaml with what has changed, or else a new one."""
        storage = storage_of(next(iter(self._topics)))
        about: dict[str, Any] = {
            'version': 5,
            'storage_identifier': storage,
            'compression_format': '',
            'compression_mode': '',
        }
        with suppress(OSError, yaml.YAMLError, TypeError, KeyError, ValueError, RecursionError):
            text = self.files.paths[0].with_name('metadata.yaml').read_bytes() if has_own else b''
            about |= yaml.safe_load(text)['rosbag2_bagfile_information']
        if str(about['compression_mode']).lower() == 'file':
            about |= {'compression_format': '', 'compression_mode': ''}
        listed = {}
        with suppress(TypeError, KeyError):
            listed = {
                e['topic_metadata']['name']: e['topic_metadata']
                for e in about['topics_with_message_count']
            }
        counts: Counter[str] = Counter()
        for channel, topic in self._topics.items():
            counts[channel.topic] += topic.count
            qos: Any = qos_of(channel)
            if isinstance(about['version'], int) and about['version'] >= 9:
                qos = yaml.safe_load(qos) or []
            fresh = {
                'name': channel.topic,
                'type': channel.type_name,
                'serialization_format': channel.encoding,
            }
            listed.setdefault(
                channel.topic, fresh | {'offered_qos_profiles': qos, 'type_description_hash': ''}
            )

        def span(start: int, end: int, count: int) -> dict[str, Any]:
            times = {
                'starting_time': {'nanoseconds_since_epoch': start},
                'duration': {'nanoseconds': end - start},
            }
            return times | {'message_count': count}

        about |= span(min(p.start or 0 for p in parts), max(p.end for p in parts), counts.total())
        about['topics_with_message_count'] = [
            {'topic_metadata': e, 'message_count': counts[name]} for name, e in listed.items()
        ]
        about['relative_file_paths'] = [part.name for part in parts]
        about['files'] = [{'path': p.name} | span(p.start or 0, p.end, p.count) for p in parts]
        return yaml.safe_dump({'rosbag2_bagfile_information': about}, sort_keys=False)
