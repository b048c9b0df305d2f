"""Imports point one way, and each room keeps to its job."""

import ast
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[1] / 'rot_convert'
FILES = sorted(str(path.relative_to(PACKAGE)) for path in PACKAGE.glob('*/**/*.py'))
# A room may import those on a later line. `failure` imports nothing.
ORDER = (
    ['cli'],
    ['ros'],
    ['recordings'],
    ['reader', 'messages'],
    ['health'],
    ['frames'],
    ['so3'],
    ['failure'],
)
LEVEL = {room: level for level, rooms in enumerate(ORDER) for room in rooms}


@pytest.mark.parametrize('file', FILES)
def test_imports_point_one_way(file):
    room, nodes = Path(file).parts[0], [*ast.walk(ast.parse((PACKAGE / file).read_text()))]
    home = '.'.join(['rot_convert', *Path(file).parent.parts])
    names = [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    for node in nodes:
        if isinstance(node, ast.ImportFrom):
            module = resolve_name('.' * node.level + (node.module or ''), home)
            names += [f'{module}.{alias.name}' for alias in node.names]
    for name in names:
        top, other, *_ = *name.split('.'), ''
        assert top != 'rclpy' or room == 'ros'
        assert top not in ('rich', 'matplotlib', 'argparse') or room == 'cli'
        if top == 'rot_convert' and other != room:
            assert LEVEL.get(other, LEVEL['so3']) > LEVEL[room], name
    assert room in ('cli', 'ros') or 'print' not in {getattr(node, 'id', '') for node in nodes}


def test_no_files_import_each_other():
    imports = {}
    for path in PACKAGE.rglob('*.py'):
        *home, name = path.relative_to(PACKAGE.parent).with_suffix('').parts
        targets = imports['.'.join([*home, name])] = set()
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom) and node.level:
                module = resolve_name('.' * node.level + (node.module or ''), '.'.join(home))
                targets |= {module, *(f'{module}.{alias.name}' for alias in node.names)}
    assert len([*TopologicalSorter(imports).static_order()]) > len(imports)  # a circle raises
