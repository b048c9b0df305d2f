"""Telling a bag from a table, without the libraries that a bag needs."""

from __future__ import annotations

import sys
from pathlib import Path

from ..failure import require_extra

_BAG_STARTS = b'#ROSBAG', b'\x89MCAP', b'SQLite format 3', b'\x28\xb5\x2f\xfd'


def is_bag(path: Path) -> bool:
    """Say whether a path is meant as a bag. One that is missing counts by its name."""
    if path.suffix.lower() in ('.bag', '.mcap', '.db3', '.zstd') or path.name == 'metadata.yaml':
        return True
    if not path.is_file():
        return path.is_dir() or path.suffix.lower() not in ('.csv', '.tsv', '.txt')
    with path.open('rb') as file:
        return file.read(16).startswith(_BAG_STARTS)


def require_bags() -> None:
    zstd = 'compression.zstd' if sys.version_info >= (3, 14) else 'backports.zstd'
    require_extra('bags', 'reading a bag', 'rosbags.typesys', 'mcap.records', 'lz4.frame', zstd)
