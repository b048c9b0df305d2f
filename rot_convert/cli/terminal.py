"""Text that is fit for a terminal."""

from __future__ import annotations

import json
import math
import os
import sys
from collections.abc import Sequence
from typing import Any

_COLOURS = 32, 33, 31, 35  # by status or level: green, yellow, red, magenta


def printable(text: str) -> str:
    """Spell out the control characters in text that came from a user or a file."""
    return ''.join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def coloured(text: str, level: int) -> str:
    if not sys.stdout.isatty() or os.environ.get('NO_COLOR') or os.environ.get('TERM') == 'dumb':
        return text
    return f'\x1b[{_COLOURS[level]}m{text}\x1b[0m'


def table(rows: Sequence[Sequence[str]], align: str) -> list[str]:
    """Return the lines of a table, whose columns are aligned as in '<>>'."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    formats = [f'{side}{width}' for side, width in zip(align, widths, strict=True)]
    return ['  '.join(map(format, row, formats)).rstrip() for row in rows]


def print_json(value: Any) -> None:
    print(json.dumps(_finite(value), indent=2))


def _finite(value: Any) -> Any:
    """JSON has no NaN or infinity, so they become null."""
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
