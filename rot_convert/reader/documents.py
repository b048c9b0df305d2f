"""JSON and YAML, through their own parsers."""

from __future__ import annotations

import json
import re
from contextlib import suppress
from typing import Any

import yaml

from ..failure import Failure
from .numbers import PATTERNS, number_of
from .parse_tree import DEEPEST, Field, outline

MAX_NODES = 50_000  # an alias repeats its node, so a short text can hold very many


class _NotADocument(Exception):
    pass


def parse_document(text: str) -> Field | None:
    """Return the fields of a mapping in JSON or YAML; None if the text is something else."""
    with suppress(ValueError, RecursionError):  # YAML reads most JSON, but not its tabs
        text = text if '\t' not in text else json.dumps(json.loads(text))
    text = re.sub(r'\A\s*%YAML:1\.\d', '', text)  # OpenCV's own spelling of the directive
    if max(text.count('['), text.count('{')) > DEEPEST and _nesting(text) > DEEPEST:
        raise Failure('the input is nested too deeply')
    try:
        documents = [*yaml.compose_all(text, yaml.BaseLoader)]
        builder, root = _Builder(text), Field()
        for document in documents:
            if isinstance(document, yaml.ScalarNode) and document.value:
                return None
            root.children.append(builder.field('', document, 0))
    except (yaml.YAMLError, RecursionError, _NotADocument):
        return None
    builder.add_comments(root)
    return root if builder.has_mapping else None


def _nesting(text: str) -> int:
    depth = deepest = 0
    for bracket in re.findall(r'[\[\]{}]', text):
        depth += 1 if bracket in '[{' else -1
        deepest = max(deepest, depth)
    return deepest


class _Builder:
    def __init__(self, text: str) -> None:
        self._text, self._count, self.has_mapping = text, 0, False
        self._on_line: dict[int, Field] = {}  # the last field that a line opens or fills
        self._scalars: list[tuple[int, int]] = []  # where a # is no comment

    def field(self, name: str, node: Any, depth: int) -> Field:
        if depth > DEEPEST:
            raise Failure('the input is nested too deeply')
        field = Field(name)
        self._fill(field, node, depth)
        fold_matrix(field)
        return field

    def add_comments(self, root: Field) -> None:
        for match in re.finditer(r'(?m)(?:^|(?<=\s))#(.*)', self._text):
            if not any(start <= match.start() < end for start, end in self._scalars):
                line = self._text.count('\n', 0, match.start())
                self._on_line.get(line, root).comments.append(match[1])

    def _fill(self, field: Field, node: Any, depth: int) -> None:
        self._count += 1
        if self._count > MAX_NODES or depth > DEEPEST:
            raise Failure(
                f'the input holds more than the limit of {MAX_NODES} values, or of {DEEPEST} '
                'levels'
            )
        if isinstance(node, yaml.MappingNode):
            self.has_mapping, field.is_message = True, bool(node.flow_style)
            for key, value in node.value:
                if (
                    not isinstance(key, yaml.ScalarNode)
                    or re.search(r'[=:\n]|(^|\s)[-+]?[\d.]*\.\d', key.value)
                    or (node.flow_style and not value.value and re.search(r'\d', key.value))
                ):
                    raise _NotADocument
                field.children.append(self.field(key.value, value, depth + 1))
                self._on_line.setdefault(key.start_mark.line, field.children[-1])
                if node.flow_style:
                    self._on_line[key.start_mark.line] = field
        elif isinstance(node, yaml.SequenceNode):
            for index, item in enumerate(node.value):
                if isinstance(item, yaml.MappingNode):
                    self._add_item(field, index, item, depth)
                    continue
                self._fill(field, item, depth + 1)
                if isinstance(item, yaml.SequenceNode):
                    field.rows.append([])
        else:
            self._add_scalar(field, node)

    def _add_item(self, field: Field, index: int, item: Any, depth: int) -> None:
        child = self.field('', item, depth + 1)
        if len(item.value) == 1 and not field.name:  # labelled lines with a dash before each
            field.children += child.children
        else:
            child.shown = str(index + 1)
            field.children.append(child)

    def _add_scalar(self, field: Field, node: Any) -> None:
        text = self._text[node.start_mark.index : node.end_mark.index]
        if node.style and '#' in text:
            self._scalars.append((node.start_mark.index, node.end_mark.index))
        if number := PATTERNS[False].fullmatch(node.value):
            field.rows[-1].append(number_of(number))
            return
        inner = outline(node.value if node.style else text)  # which keeps its line breaks
        if inner.children and not node.style and re.search(r'[=:]', text):
            raise _NotADocument
        rows = [row for row in inner.rows if row]
        field.rows[-1] += rows[0] if rows else []
        field.rows += rows[1:]
        field.children += inner.children
        field.words += inner.words
        field.doubts += inner.doubts
        field.comments += inner.comments
        field.flipped ^= inner.flipped


def fold_matrix(field: Field) -> bool:
    """Make a field with rows, cols and data, as OpenCV's, hold that matrix; say if it is one."""
    named = {child.name: child for child in field.children}
    if not {'rows', 'cols', 'data'} <= set(named):
        return False
    numbers = named['data'].numbers
    size = [number.value for name in ('rows', 'cols') for number in named[name].numbers]
    field.children = [
        c for c in field.children if c.name not in ('rows', 'cols', 'dt', 'data', 'type_id')
    ]
    field.doubts += named['data'].doubts
    if len(size) != 2 or size[0] * size[1] != len(numbers) or not size[1] >= 1:
        field.doubts.append(f'rows and cols do not fit the {len(numbers)} numbers of the data')
        size = [1, max(1, len(numbers))]
    field.rows = [numbers[n : n + int(size[1])] for n in range(0, len(numbers), int(size[1]))] or [
        []
    ]
    return True
