"""What the benchmarks share: the tests' helpers, the machine's description and tables."""

import os
import platform
import re
import sys
from collections.abc import Iterable, Sequence
from importlib.metadata import version
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / 'test'))


def print_machine(*packages: str) -> None:
    model = re.search(r'model name\s*: (.*)', Path('/proc/cpuinfo').read_text())
    versions = ', '.join(f'{name} {version(name)}' for name in ('numpy', *packages))
    processor = model[1] if model else platform.machine()
    print(f'\n{processor}, {os.cpu_count()} cores, Python {platform.python_version()}, {versions}')


def print_table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print Markdown, a row at a time, since a row can take a while."""
    print('\n|', ' | '.join(headings), '|\n|' + ' --- |' * len(headings))
    for row in rows:
        print('|', ' | '.join(map(str, row)), '|', flush=True)
