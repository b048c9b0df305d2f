"""The frames of files and of bags, as one tree."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ..failure import Failure
from ..frames.assembly import Assembly
from ..frames.entry import Document, Entry
from ..frames.files import read_file
from ..frames.formats.table import read_document
from ..frames.transform import Location, Transform
from ..health.names import Selection, is_static
from .kinds import is_bag, require_bags


def assemble(
    paths: Sequence[Path], arguments: Mapping[str, str], aliases: Mapping[str, str]
) -> Assembly:
    documents: list[Document] = []
    for path in paths:
        own = _of_bag(path) if path.exists() and is_bag(path) else [read_file(path, arguments)]
        if not any(document.entries for document in own):
            notes = [note for document in own for note in document.unknown]
            if len(paths) == 1:
                raise Failure(
                    '; '.join([f'{path} holds no transform that can be read', *notes[:5]])
                )
            own[0].unknown += [] if notes else [f'{path} holds no transform']
        documents += own
    return Assembly(documents, aliases)


def read_frames(
    paths: Sequence[Path], arguments: Mapping[str, str] = {}, aliases: Mapping[str, str] = {}
) -> list[Transform]:
    """Return the transforms to rely on. Raises Failure if some are unusable or unknown."""
    assembly = assemble(paths, arguments, aliases)
    for problem in assembly.problems:
        if problem.is_error or problem.kind.startswith(('tf_', 'transform_')):
            raise Failure(f'--frames: {problem.source}: {problem.message}')
    return assembly.transforms


def _of_bag(path: Path) -> list[Document]:
    """Read the last word of /tf_static on each transform, and robot_description."""
    require_bags()
    from .bags.bag import Bag
    from .bags.files import BagFiles

    files, topics = BagFiles(path), set()
    texts: dict[str, str] = {}

    def wants(channel: Any) -> Any:
        topics.add(channel.topic)
        is_text = channel.type_name.endswith('/String')
        return channel if is_text and channel.topic.endswith('robot_description') else None

    for run in files.messages(wants):
        texts |= {channel.topic: _string(data, channel.encoding) for _, channel, data, _, _ in run}
    static, entries = Document(str(path), '', unknown=[*files.damage]), {}
    if names := [*filter(is_static, topics)]:
        for batch in Bag(path, Selection(names)).batches(lambda _: None):
            for samples in batch.samples:
                if samples.link and samples.position is not None:
                    where = Location(f'{path}:{samples.source.topic}')
                    (parent, child), name = samples.link, samples.name
                    xyz, rotation = samples.position[-1].tolist(), samples.rotation[-1].tolist()
                    entry = Entry(parent, child, xyz, samples.form, rotation, where, name, True)
                    entries[name] = entry
    static.entries += entries.values()
    descriptions = [Document(f'{path}:{topic}', text) for topic, text in texts.items()]
    return [static, *filter(read_document, descriptions)]


def _string(data: bytes, encoding: str) -> str:
    from .bags.container import ZSTD_MAGIC, unpack_message

    data = unpack_message(data) if data.startswith(ZSTD_MAGIC) else data
    return data[4 if encoding == 'ros1' else 8 :].rstrip(b'\0').decode(errors='replace')
