"""static_transform_publisher in XML and YAML launch files. Includes are not followed."""

from __future__ import annotations

import ast
import math
import re
from typing import Any

from ..entry import Document, is_number
from .expressions import Unknown, evaluate, last_name
from .markup import Node, parse_xml, parse_yaml
from .publisher import COMPONENT, EXECUTABLE, UNKNOWN, add_command, add_component, split, unknown

MAX_LENGTH = 10_000  # of a value after its substitutions
TRUTH = {'true': True, '1': True, 'false': False, '0': False}


def read_xml(document: Document) -> None:
    _read(document, parse_xml(document.text, document.name), dict(document.arguments), True)


def read_yaml(document: Document) -> None:
    _read(document, parse_yaml(document.text, document.name), dict(document.arguments), True)


def _read(document: Document, node: Node, variables: dict[str, str], is_sure: bool) -> None:
    def text(name: str, of: Node = node) -> str:
        return _substituted(of.value(name), variables)

    for key, wanted in ('if', True), ('unless', False):
        if node.value(key):
            truth = TRUTH.get(text(key).strip().lower())
            if truth is (not wanted):
                return
            is_sure &= truth is not None
    if node.name in ('arg', 'let'):
        name = node.value('name')
        key = next((k for k in ('value', 'default') if k in node.attributes or node.get(k)), '')
        if key == 'value' or (key and name not in variables):
            variables[name] = text(key) if is_sure else unknown(name)
    elif EXECUTABLE in (text('exec'), text('type'), text('executable')):
        add_command(document, split(text('args')), node.line, is_sure)
    elif EXECUTABLE in node.value('cmd'):
        add_command(document, split(text('cmd').partition(EXECUTABLE)[2]), node.line, is_sure)
    elif COMPONENT in node.value('plugin'):
        given = {each.value('name'): text('value', each) for each in node.walk()}
        add_component(document, given, node.line, is_sure)
    elif node.name != 'include':
        for child in node.children:
            _read(document, child, variables, is_sure)


def _substituted(text: str, variables: dict[str, str]) -> str:
    def name(node: ast.AST) -> Any:
        if isinstance(node, ast.Call) and last_name(node.func) == 'arg' and len(node.args) == 1:
            key = evaluate(node.args[0], name)
        else:
            key = getattr(node, 'id', None)
        if key in variables and UNKNOWN not in variables[key]:
            return float(variables[key]) if is_number(variables[key]) else variables[key]
        if key == 'pi':
            return math.pi
        raise Unknown

    def value(inner: str) -> str:
        command, _, argument = inner.strip().partition(' ')
        if command in ('arg', 'var') and argument.strip() in variables:
            return variables[argument.strip()]
        if command in ('optenv', 'env') and ' ' in argument.strip():  # its default
            return argument.strip().partition(' ')[2]
        if command == 'eval':
            try:
                result = evaluate(ast.parse(argument.strip(), mode='eval').body, name)
                is_quoted = re.fullmatch(r"""(['"])[^'"]*\1""", argument.strip())  # as in ROS 2
                return value(f'eval {result}') if is_quoted else str(result)
            except (Unknown, SyntaxError, ValueError, RecursionError, MemoryError):
                pass
        return unknown(f'$({inner})')

    # From the last to the first, so that an inner substitution comes before the one around it.
    end = len(text)
    while (start := text.rfind('$(', 0, end)) >= 0 and len(text) <= MAX_LENGTH:
        depth, close = 0, len(text)
        for bracket in re.finditer(r'[()]', text[start:]):
            depth += 1 if bracket[0] == '(' else -1
            if not depth:
                close = start + bracket.start()
                break
        text, end = text[:start] + value(text[start + 2 : close]) + text[close + 1 :], start
    return text if len(text) <= MAX_LENGTH else unknown('a text that is too long')
