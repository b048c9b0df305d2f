"""A bag as one stream of messages, whatever files it is in."""

from __future__ import annotations

import re
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import yaml

from ...failure import Failure
from . import mcap, ros1, sqlite
from .container import ZSTD_MAGIC, Channel, Messages, Scan, Truncated, zstd

_READERS = {ros1.MAGIC: ros1.messages, mcap.MAGIC: mcap.messages, sqlite.MAGIC: sqlite.messages}
_MAX_METADATA = 16 << 20  # bytes
_STORAGE = r'\.(?:db3|mcap)(?:\.zstd)?'


class BagFiles:
    """Reads what can be read. `damage` says what could not, and `notes` what else is unusual."""

    def __init__(self, path: Path) -> None:
        self.damage: list[str] = []
        self.notes: list[str] = []
        if path.name == 'metadata.yaml':
            path = path.parent
        if not path.exists():
            raise Failure(f'{path} does not exist')
        if not path.is_dir() and not path.is_file():
            raise Failure(f'{path} is not a file or a folder')
        self.paths = self._in_folder(path) if path.is_dir() else [path]

    def messages(
        self,
        wants: Callable[[Channel], Any],
        progress: Callable[[float], None] = lambda _: None,
        lost: Callable[[], None] = lambda: None,
        only: Path | None = None,
    ) -> Messages:
        """`lost` is called where damage leaves a hole."""
        sizes = [file.stat().st_size for file in self.paths]
        for index, file in enumerate(self.paths):
            if only not in (None, file):
                continue
            before, share = (
                size / max(sum(sizes), 1) for size in (sum(sizes[:index]), sizes[index])
            )

            def damaged(how: str, name: str = file.name) -> None:
                lost()
                if f'{name} {how}' not in self.damage:
                    self.damage.append(f'{name} {how}')

            def advance(fraction: float, before: float = before, share: float = share) -> None:
                progress(before + share * fraction)

            self.scan = Scan(wants, damaged, advance, sizes[index])
            try:
                yield from _read(file, self.scan)
            except Truncated:
                damaged('is truncated or was never closed')
            except Failure:
                raise
            except (KeyError, ValueError, TypeError, OverflowError, RecursionError):
                damaged('has a corrupt record, after which it cannot be read')

    def _in_folder(self, folder: Path) -> list[Path]:
        files = {
            file.name.removesuffix('.zstd'): file
            for file in sorted(folder.iterdir(), reverse=True)  # the uncompressed of a pair wins
            if re.search(f'{_STORAGE}$', file.name) and file.is_file()
        }
        if not files:
            raise Failure(f'{folder} holds no .mcap or .db3 file; name one bag, folder or file')
        metadata = folder / 'metadata.yaml'
        if metadata.is_file():
            names = self._listed(metadata)
            self.damage += [f'{name} is missing' for name in sorted(names - set(files))]
            if names & set(files):
                files = {name: file for name, file in files.items() if name in names}
        else:
            self.notes.append('metadata.yaml is missing; `ros2 bag reindex` would restore it')
        return sorted(files.values(), key=_natural_order)

    def _listed(self, metadata: Path) -> set[str]:
        try:
            with metadata.open('rb') as file:
                content = yaml.load(file.read(_MAX_METADATA), yaml.BaseLoader)
            paths = content.get('rosbag2_bagfile_information', content)['relative_file_paths']
            return {Path(path).name.removesuffix('.zstd')[:300] for path in paths}
        except (yaml.YAMLError, AttributeError, KeyError, TypeError, RecursionError):
            self.notes.append('metadata.yaml cannot be read; `ros2 bag reindex` would restore it')
            return set()


def _natural_order(file: Path) -> str:
    return re.sub(r'\d+', lambda digits: digits[0].zfill(20), file.name)


def _read(file: Path, scan: Scan, unpacked: bool = False) -> Messages:
    with file.open('rb') as stream:
        start = stream.read(16)
    reader = next((read for magic, read in _READERS.items() if start.startswith(magic)), None)
    if reader:
        yield from reader(file, scan)
    elif start.startswith(ZSTD_MAGIC) and not unpacked:
        with TemporaryDirectory() as folder:
            copy = Path(folder, 'unpacked')
            # Where the packing is cut short, so is the copy, and its reader says so.
            with (
                zstd.open(file) as source,
                copy.open('wb') as target,
                suppress(EOFError, zstd.ZstdError),
            ):
                while (block := source.read1(1 << 20)) and scan.may_unpack(len(block)):
                    target.write(block)
            yield from _read(copy, scan, unpacked=True)
    else:
        scan.damaged(
            'is not a ROS 1 bag, an MCAP file or a ROS 2 sqlite3 bag' if start else 'is empty'
        )
