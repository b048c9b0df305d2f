"""What a file says of its transforms, before anything is validated."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from ..failure import Failure
from ..so3.arguments.forms import ACTIVE, Form
from ..so3.formulas.backends import Numbers
from ..so3.validity import quoted
from .transform import Location

_NUMBER = re.compile(r'(?i)[-+]?(?:(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|\.?nan|\.?inf)', re.ASCII)


@dataclass(frozen=True)
class Entry:
    """The pose of `child` in `parent`, with its rotation as the file has it."""

    parent: str
    child: str
    translation: Numbers  # metres
    form: Form
    rotation: Numbers
    source: Location
    name: str  # the key or the joint
    on_tf: bool = False  # it is published, so its direction counts; a calibration's does not
    movable: bool = False


@dataclass
class Document:
    """One text, and what has been read from it."""

    name: str
    text: str
    arguments: Mapping[str, str] = field(default_factory=dict)  # for xacro and launch files
    is_file: bool = False  # so that its includes may be followed
    entries: list[Entry] = field(default_factory=list)
    unknown: list[str] = field(default_factory=list)  # why a transform was left out
    aliases: dict[str, str] = field(default_factory=dict)  # a frame's usual name: its own

    def at(self, line: int) -> Location:
        return Location(self.name, line)

    def line_of(self, offset: int) -> int:
        return self.text.count('\n', 0, offset) + 1

    def add_matrix(self, parent: str, child: str, values: Numbers, line: int, name: str) -> None:
        """Add a pose from the rows of a 3x4 or a 4x4 matrix."""
        if (
            len(values) == 16
            and max(abs(a - b) for a, b in zip(values[12:], (0, 0, 0, 1), strict=True)) > 1e-6
        ):
            raise Failure(
                f'{self.at(line)}: the last row of {name} is not 0 0 0 1; it may be transposed'
            )
        rotation = [*values[0:3], *values[4:7], *values[8:11]]
        self.entries.append(
            Entry(parent, child, values[3:12:4], ACTIVE, rotation, self.at(line), name)
        )


def is_number(word: str) -> bool:
    return bool(_NUMBER.fullmatch(word))


def numbers_in(
    words: Sequence[str], counts: Sequence[int], where: Location, name: str
) -> list[float]:
    """Return the words as one of these counts of numbers, or raise Failure."""
    if wrong := [word for word in words if not is_number(word)]:
        raise Failure(f'{where}: {name} has {quoted(wrong[0])} where a number should be')
    if len(words) not in counts:
        expected = ' or '.join(map(str, counts))
        raise Failure(f'{where}: {name} has {len(words)} numbers instead of {expected}')
    return [float(re.sub(r'(?i)\.(?=nan|inf)', '', word)) for word in words]
