"""A file or a folder that gets its name only once it is whole."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from ..failure import Failure


def require_new(path: Path) -> None:
    if os.path.lexists(path):
        raise Failure(f'{path} exists already, and is never overwritten; name another')


@contextmanager
def staged(path: Path) -> Iterator[Path]:
    """Lend a path in a hidden folder beside the real one. What is not finished is removed."""
    require_new(path)
    try:
        with TemporaryDirectory('.partial', f'.{path.name[:100]}.', path.parent) as folder:
            yield Path(folder, path.name)
            require_new(path)
            Path(folder, path.name).rename(path)
    except OSError as error:
        raise Failure(f'cannot write {path}: {error.strerror or error}') from None
