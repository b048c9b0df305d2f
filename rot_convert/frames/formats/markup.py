"""XML and YAML as one kind of tree, with line numbers and limits."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any
from xml.parsers import expat

import yaml

from ...failure import Failure

MAX_DEPTH, MAX_NODES = 100, 200_000  # a YAML alias counts as all that it repeats


@dataclass
class Node:
    """An XML element, or a YAML key with its value. A list's items have no name."""

    name: str
    line: int
    text: str = ''
    attributes: dict[str, str] = field(default_factory=dict)
    children: list[Node] = field(default_factory=list)

    def get(self, name: str) -> Node | None:
        return next((child for child in self.children if child.name == name), None)

    def value(self, name: str, default: str = '') -> str:
        """Return an attribute, or the text of a child."""
        child = self.get(name)
        return self.attributes.get(name, child.text if child else default)

    def walk(self) -> Iterator[Node]:
        yield self
        for child in self.children:
            yield from child.walk()

    def words(self) -> list[str]:
        """Return the scalars of nested lists, or the data of an OpenCV matrix."""
        return [word for node in (self.get('data') or self).walk() for word in node.text.split()]


def parse_xml(text: str, name: str) -> Node:
    """Return a nameless root. There may be several elements under it, as in a pasted part."""
    if entity := re.search(r'<!ENTITY', text):
        line = text.count('\n', 0, entity.start()) + 1
        raise Failure(
            f'{name}:{line}: XML entities are not read, since they can grow without limit'
        )
    parser, path, count = expat.ParserCreate(), [Node('', 0)], 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal count
        count += 1
        _require_limits(len(path), count, f'{name}:{parser.CurrentLineNumber}')
        path.append(Node(tag, parser.CurrentLineNumber, attributes=attributes))
        path[-2].children.append(path[-1])

    def characters(data: str) -> None:
        path[-1].text += data if path[-1].text or data.strip() else ''

    parser.buffer_text, parser.StartElementHandler = True, start
    parser.EndElementHandler, parser.CharacterDataHandler = lambda _: path.pop(), characters
    body = re.sub(
        r'<\?xml\s.*?\?>|<!DOCTYPE[^>]*>', lambda m: '\n' * m[0].count('\n'), text, flags=re.S
    )
    try:
        parser.Parse(f'<_>{body}</_>', True)
    except expat.ExpatError as error:
        raise Failure(
            f'{name}:{error.lineno}: it is not valid XML: {expat.ErrorString(error.code)}'
        ) from None
    return path[0].children[0]


def parse_yaml(text: str, name: str) -> Node:
    """It reads JSON too, and OpenCV's dialect, which needs no space after a colon."""
    text = re.sub(r'(?m)^%YAML.*', '', text).replace('\t', ' ')
    text = re.sub(r'(?m)^( *(?:[\w.]+|"[^"\n]*")) *:(?=[^\s/:])', r'\1: ', text)
    depth = 0
    for bracket in re.finditer(r'[\[\]{}]', text):  # PyYAML's time is quadratic in the depth
        depth = max(0, depth + (1 if bracket[0] in '[{' else -1))
        if depth > MAX_DEPTH:
            line = text.count('\n', 0, bracket.start()) + 1
            _require_limits(depth, 0, f'{name}:{line}')
    root, count = Node('', 1), 0

    def fill(node: Node, value: Any, depth: int) -> Node:
        nonlocal count
        count += 1
        _require_limits(depth, count, f'{name}:{node.line}')
        if isinstance(value, yaml.ScalarNode):
            node.text = value.value
            return node
        for item in value.value:
            key, inner = item if isinstance(value, yaml.MappingNode) else (None, item)
            label = key.value if isinstance(key, yaml.ScalarNode) else ''
            child = fill(Node(label, (key or inner).start_mark.line + 1), inner, depth + 1)
            node.children += child.children if label == '<<' else [child]
        return node

    try:
        for document in yaml.compose_all(text, yaml.BaseLoader):
            fill(root, document, 0)
    except yaml.YAMLError as error:
        mark, problem = getattr(error, 'problem_mark', None), getattr(error, 'problem', None)
        where = f'{name}:{mark.line + 1}' if mark else name
        raise Failure(
            f'{where}: it is not valid YAML: {problem or "it has a bad character"}'
        ) from None
    except RecursionError:
        _require_limits(MAX_DEPTH + 1, 0, name)
    return root


def _require_limits(depth: int, count: int, where: str) -> None:
    if depth > MAX_DEPTH:
        raise Failure(f'{where}: it is nested deeper than the limit of {MAX_DEPTH}')
    if count > MAX_NODES:
        raise Failure(f'{where}: it holds more values than the limit of {MAX_NODES}')
