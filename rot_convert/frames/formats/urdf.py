"""URDF, and xacro through the xacro package."""

from __future__ import annotations

import io
import os
import re
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import redirect_stderr, suppress
from functools import cache
from pathlib import Path
from typing import Any

from ...failure import Failure
from ...so3.arguments.forms import XYZW, Form, euler_form
from ..entry import Document, Entry, numbers_in
from ..transform import Location
from .markup import Node, parse_xml

MAX_UP, MAX_DOWN, MAX_FOLDERS = 5, 4, 5000  # around a file, in the search for a package
_MISSING = '/missing-package/'
_MARK = 'rot_convert_source'  # an attribute that takes a joint's place through the macros


def read(document: Document) -> None:
    root, places = parse_xml(document.text, document.name), list[Location]()
    if any(
        node.name.startswith('xacro:') or '$' in ''.join(node.attributes.values())
        for node in root.walk()
    ):
        root = parse_xml(_expanded(document, places), document.name)
    for joint in (root.get('robot') or root).children:
        if joint.name == 'joint':
            mark = joint.attributes.get(_MARK)
            document.entries.append(
                _entry(joint, places[int(mark)] if mark else document.at(joint.line))
            )


def _entry(joint: Node, where: Location) -> Entry:
    name, origin = joint.value('name'), joint.get('origin') or Node('origin', 0)
    links = [
        (joint.get(end) or joint).attributes.get('link', '').strip().lstrip('/')
        for end in ('parent', 'child')
    ]
    if not all(links):
        raise Failure(
            f'{where}: the joint {name} needs <parent link="..."/> and <child link="..."/>'
        )
    if sum(child.name == 'origin' for child in joint.children) > 1:
        raise Failure(f'{where}: the joint {name} has more than one <origin>')

    def numbers(key: str, count: int = 3) -> list[float]:
        words = origin.attributes.get(key, '0 0 0').split()
        return numbers_in(words, [count], where, f'{key} of the joint {name}')

    form: Form = euler_form('rpy', False)
    if 'quat_xyzw' in origin.attributes:  # since URDF 1.1
        form, rotation = XYZW, numbers('quat_xyzw', 4)
    else:
        rotation = numbers('rpy')
    movable = joint.value('type', 'fixed') != 'fixed'
    return Entry(links[0], links[1], numbers('xyz'), form, rotation, where, name, True, movable)


def _expanded(document: Document, places: list[Location]) -> str:
    if not document.is_file:
        raise Failure(f'{document.name} needs xacro, which runs only on a file; save it as one')
    from unittest.mock import patch  # xacro has no hooks for its files or for $(find)

    import xacro
    import xacro.substitution_args

    parse, current, missing = xacro.parse, [document.name], dict[str, None]()

    def marked(_: Any, filename: str) -> Any:
        if filename.startswith(_MISSING):  # descriptions include every accessory, used or not
            missing[filename.removeprefix(_MISSING).partition('/')[0]] = None
            return parse('<robot/>')
        try:
            text = (
                document.text
                if filename == document.name
                else Path(filename).read_text(errors='replace')
            )
        except OSError as error:
            raise Failure(f'{current[0]}: cannot include {filename}: {error.strerror}') from None
        parse_xml(text, filename)  # for its limits, and for the line of an error
        current[0] = filename

        def mark(joint: re.Match[str]) -> str:
            places.append(Location(filename, text.count('\n', 0, joint.start()) + 1))
            return f'<joint {_MARK}="{len(places) - 1}"'

        return parse(re.sub(r'<joint(?=\s)', mark, text.lstrip('\ufeff').lstrip()))

    start = Path(document.name).resolve().parent
    find = cache(lambda package: str(_find_package(package, start) or f'{_MISSING}{package}'))
    try:
        with (
            patch.object(xacro, 'parse', marked),
            patch.object(xacro.substitution_args, '_eval_find', find),
            patch.dict(xacro.substitution_args._eval_dict, find=find),
            redirect_stderr(io.StringIO()),
        ):
            text: str = xacro.process_file(
                document.name, mappings=dict(document.arguments)
            ).toxml()
    except Exception as error:  # an expression can fail in any way
        cause: Any = error
        while not isinstance(cause, Failure) and getattr(cause, 'exc', None):
            cause = cause.exc
        if isinstance(cause, Failure):
            raise cause from None
        file = next(filter(None, reversed(xacro.filestack or ())), document.name)
        words = ' '.join(str(error).split())[:300]
        hint = '; give it with --arg NAME:=VALUE' if 'substitution argument' in words else ''
        hint += f'; {_not_found(missing)}' if missing else ''
        raise Failure(f'{_place_of(words, file)}: xacro failed: {words}{hint}') from None
    if missing:
        document.unknown.append(
            f'{document.name}: includes were left out, since {_not_found(missing)}'
        )
    return text


def _not_found(packages: Iterable[str]) -> str:
    return (
        f'these packages were not found: {", ".join(packages)}. Source their workspace, or put '
        'them beside this package'
    )


def _place_of(error: str, file: str) -> Location:
    """Return the first line that holds the name which an error ends with; xacro keeps no lines."""
    names = re.findall(r'[\w:.]+', error.split("name '")[-1])
    with suppress(OSError, IndexError, StopIteration):
        lines = Path(file).read_text(errors='replace').splitlines()
        word = names[0 if "name '" in error else -1]
        return Location(file, next(n for n, line in enumerate(lines, 1) if word in line))
    return Location(file)


def _find_package(package: str, start: Path) -> Path | None:
    """Look in the file's own package, then in the sourced ROS, and then around the file."""
    ancestors = [start, *start.parents][: MAX_UP + 1]
    prefixes = filter(None, os.environ.get('AMENT_PREFIX_PATH', '').split(os.pathsep))
    sourced = [Path(prefix, 'share', package) for prefix in prefixes]
    for folder in *ancestors, *sourced:
        if _package_name(folder) == package:
            return folder
    for ancestor in ancestors:
        if found := next((f for f in _folders(ancestor) if _package_name(f) == package), None):
            return found
    # A description that was copied without its package.xml.
    near = (folder for ancestor in ancestors[:3] for folder in (ancestor, ancestor / package))
    return next((folder for folder in near if folder.name == package and folder.is_dir()), None)


def _folders(top: Path) -> Iterator[Path]:
    waiting = deque([(top, 0)])
    for _ in range(MAX_FOLDERS):
        if not waiting:
            return
        folder, depth = waiting.popleft()
        yield folder
        with suppress(OSError):
            if depth < MAX_DOWN and not (folder / 'package.xml').is_file():
                inner = (
                    e for e in os.scandir(folder) if e.is_dir() and not e.name.startswith('.')
                )
                waiting += sorted((Path(entry.path), depth + 1) for entry in inner)


def _package_name(folder: Path) -> str:
    try:
        name = re.search(
            r'<name>\s*(\S+?)\s*</name>', (folder / 'package.xml').read_text(errors='replace')
        )
    except OSError:
        return ''
    return name[1] if name else ''
