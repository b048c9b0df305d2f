"""Writing a figure to a file."""

from __future__ import annotations

import warnings
from io import BytesIO
from pathlib import Path

from matplotlib.figure import Figure

from ...failure import Failure
from ..terminal import printable

AXIS_COLOURS = '#d62728', '#2ca02c', '#1f4fd6'  # x, y and z, as in RViz


def literal(text: str) -> str:
    """Keep a user's text from being read as mathematics."""
    return printable(text).replace('$', r'\$').lstrip('_')  # a legend hides such a label


def rendered(figure: Figure, kind: str) -> bytes:
    picture = BytesIO()
    with warnings.catch_warnings():
        warnings.simplefilter('ignore')  # about letters that the font lacks
        figure.savefig(picture, format=kind, dpi=110)
    return picture.getvalue()


def save(figure: Figure, path: Path) -> None:
    write(rendered(figure, path.suffix[1:].lower()), path)


def write(content: bytes, path: Path) -> None:
    try:
        path.write_bytes(content)
    except OSError as error:
        raise Failure(f'cannot write {path}: {error.strerror}') from None
