"""Writing a bag's stream or a table as CSV."""

from __future__ import annotations

import os
import re
import sys
from argparse import Namespace
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from tempfile import mkstemp
from typing import TextIO

from ..failure import Failure
from ..health.names import Selection
from ..recordings.checking import require_streams
from ..recordings.conversion import OUTPUTS, Converter
from ..so3.arguments.forms import forms_by_name
from ..so3.validity import quoted
from .sources import open_source, progress_bar, settings_of
from .terminal import printable


def run(arguments: Namespace) -> int:
    outputs = [*dict.fromkeys(re.findall(r'[^\s,\[\]]+', arguments.outputs.replace('-', '_')))]
    if not outputs or set(outputs) - set(OUTPUTS):
        raise Failure(
            f'--outputs takes any of {", ".join(OUTPUTS)}; got {quoted(arguments.outputs)}'
        )
    try:
        forms = forms_by_name(
            sequence=arguments.sequence, degrees=arguments.degrees, passive=arguments.passive
        )
    except ValueError as error:
        raise Failure(str(error)) from None
    source, converter = open_source(arguments), Converter(outputs, forms, settings_of(arguments))
    shows_rows = arguments.output is None and sys.stdout.isatty()
    with (
        _target(arguments.output, source.paths) as target,
        progress_bar(not shows_rows) as progress,
    ):
        for rows in source.rows(progress):
            target.write(converter.text(rows))
        if not converter.counts:
            require_streams([], Selection(arguments.topic).names, source, 'the recording')
    counts = converter.counts
    notes = [*source.read_as]
    if counts['repaired'] or counts['invalid']:
        notes.append(
            f'{counts["invalid"]} of {counts.total()} rows are invalid, and '
            f'{counts["repaired"]} repaired'
        )
    for line in *notes, *(f'damaged: {damage}' for damage in source.damage):
        print(printable(line), file=sys.stderr)
    return int(bool(counts['invalid'] or source.damage))


@contextmanager
def _target(path: Path | None, sources: Sequence[Path]) -> Iterator[TextIO]:
    """Lend a file that gets its name only once it is whole."""
    if path is None or str(path) == '-':
        yield sys.stdout
        return
    metadata = [source.with_name('metadata.yaml') for source in sources]
    if path.exists() and any(
        other.exists() and path.samefile(other) for other in (*sources, *metadata)
    ):
        raise Failure(f'{path} is the source, which is never overwritten; name another file')
    if path.exists() and not path.is_file():  # such as /dev/null, which must not be replaced
        with path.open('w', encoding='utf-8') as device:
            yield device
        return
    path = path.resolve()
    try:
        handle, partial = mkstemp('.partial', f'.{path.name[:100]}.', path.parent)
    except OSError as error:
        raise Failure(f'cannot write {path}: {error.strerror}') from None
    try:
        os.umask(mask := os.umask(0))
        os.fchmod(handle, path.stat().st_mode if path.exists() else 0o666 & ~mask)
        with open(handle, 'w', encoding='utf-8') as file:
            yield file
        os.replace(partial, path)
    finally:
        Path(partial).unlink(missing_ok=True)
