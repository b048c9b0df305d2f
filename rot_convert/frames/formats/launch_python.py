"""static_transform_publisher in Python launch files, which are parsed and never run."""

from __future__ import annotations

import ast
import math
import textwrap
import warnings
from collections import Counter
from typing import Any

from ...failure import Failure
from ..entry import Document
from .expressions import Unknown, evaluate, last_name
from .launch import TRUTH
from .publisher import COMPONENT, EXECUTABLE, UNKNOWN, add_command, add_component, split, unknown

MAX_LOOKUPS = 100_000  # of names, in one file


def read(document: Document) -> None:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter('ignore')  # about escapes in its strings
            module = ast.parse(textwrap.dedent(document.text))
    except (SyntaxError, ValueError) as error:
        where = document.at(getattr(error, 'lineno', None) or 1)
        raise Failure(f'{where}: it is not valid Python: {getattr(error, "msg", error)}') from None
    except (RecursionError, MemoryError):
        raise Failure(f'{document.name}: it is nested too deeply') from None
    _File(document, module).read()


class _File:
    """A name has a known value only if it is bound once, by a plain assignment."""

    def __init__(self, document: Document, module: ast.Module) -> None:
        self._document, self._nodes, self._lookups = document, [*ast.walk(module)], 0
        names = [node for node in self._nodes if isinstance(node, ast.Name)]
        self._used = {name.id for name in names if isinstance(name.ctx, ast.Load)}
        bound = Counter(name.id for name in names if isinstance(name.ctx, ast.Store))
        bound.update(node.arg for node in self._nodes if isinstance(node, ast.arg))
        self._assigned: list[tuple[str, ast.expr]] = []
        for node in self._nodes:
            if isinstance(node, ast.Assign | ast.AnnAssign) and node.value:
                for target in getattr(node, 'targets', None) or [node.target]:  # type: ignore[union-attr]
                    self._assign(target, node.value)
        changed = {  # as by arguments.append(...), or values[0] = ...
            last_name(node.value)
            for node in self._nodes
            if isinstance(node, ast.Subscript | ast.Attribute)
            if isinstance(node.ctx, ast.Store)
            or last_name(node) in ('append', 'extend', 'insert', 'update')
        }
        self._values = {n: v for n, v in self._assigned if bound[n] == 1 and n not in changed}
        self._bound = bound
        self._calls = [node for node in self._nodes if isinstance(node, ast.Call)]

    def read(self) -> None:
        unused = {id(value) for name, value in self._assigned if name not in self._used}
        branches = (node for node in self._nodes if isinstance(node, ast.If | ast.IfExp))
        conditional = {id(inner) for branch in branches for inner in ast.walk(branch)}
        for call in sorted(self._calls, key=lambda call: call.lineno):
            keywords = {keyword.arg: keyword.value for keyword in call.keywords}
            truth = self._condition(keywords.get('condition'))
            if (id(call) in unused and self._document.is_file) or truth is False:
                continue
            is_sure = bool(truth) and id(call) not in conditional
            named = [
                keywords[k] for k in ('executable', 'node_executable', 'plugin') if k in keywords
            ]
            kind = self._text(named[0]) if named else ''
            if kind == EXECUTABLE:
                words = self._words(keywords['arguments']) if 'arguments' in keywords else []
                add_command(self._document, words, call.lineno, is_sure)
            elif kind.endswith(COMPONENT) and 'parameters' in keywords:
                self._add_component(keywords['parameters'], call.lineno, is_sure)
            elif 'cmd' in keywords and EXECUTABLE in (
                line := ' '.join(self._words(keywords['cmd']))
            ):
                add_command(
                    self._document, split(line.partition(EXECUTABLE)[2]), call.lineno, is_sure
                )

    def _assign(self, target: ast.expr, value: ast.expr) -> None:
        if isinstance(target, ast.Name):
            self._assigned.append((target.id, value))
        elif isinstance(target, ast.Tuple) and isinstance(value, ast.Tuple):
            for each in zip(target.elts, value.elts, strict=False):
                self._assign(*each)

    def _condition(self, node: ast.expr | None) -> bool | None:
        if node is None:
            return True
        if isinstance(node, ast.Call) and node.args:
            truth = TRUTH.get(self._text(node.args[0]).lower())
            wanted = {'IfCondition': True, 'UnlessCondition': False}.get(last_name(node.func))
            return None if truth is None or wanted is None else truth is wanted
        return None

    def _add_component(self, node: ast.expr, line: int, is_sure: bool) -> None:
        try:
            given = {
                k: _joined(v) for each in evaluate(node, self._other) for k, v in each.items()
            }
        except (Unknown, AttributeError, TypeError):
            given = {'translation.x': unknown(ast.unparse(node))}
        add_component(self._document, given, line, is_sure)

    def _words(self, node: ast.expr) -> list[str]:
        node = self._values.get(node.id, node) if isinstance(node, ast.Name) else node
        if isinstance(node, ast.List | ast.Tuple) and not any(
            isinstance(e, ast.Starred) for e in node.elts
        ):
            words = [*map(self._text, node.elts)]
            return split(words[0]) if len(words) == 1 and UNKNOWN not in words[0] else words
        try:
            value = evaluate(node, self._other)
            return [*map(_joined, value)] if isinstance(value, list) else split(str(value))
        except Unknown as part:
            return [unknown(str(part))]

    def _text(self, node: ast.expr) -> str:
        try:
            return _joined(evaluate(node, self._other))
        except Unknown as part:
            is_joined = isinstance(node, ast.List | ast.Tuple)  # substitutions, one after another
            return ''.join(map(self._text, node.elts)) if is_joined else unknown(str(part))  # type: ignore[attr-defined]

    def _other(self, node: ast.AST) -> Any:
        self._lookups += 1
        if self._lookups > MAX_LOOKUPS:
            raise Failure(
                f'{self._document.name}: it takes more than the limit of {MAX_LOOKUPS} steps'
            )
        if isinstance(node, ast.Name) and node.id in self._values:
            return evaluate(self._values[node.id], self._other)
        if last_name(node) == 'pi' and 'pi' not in self._bound:
            return math.pi
        if isinstance(node, ast.Call):
            name, keywords = last_name(node.func), {k.arg: k.value for k in node.keywords}
            if name == 'perform' and isinstance(node.func, ast.Attribute):
                return evaluate(node.func.value, self._other)
            if name == 'TextSubstitution' and 'text' in keywords:
                return evaluate(keywords['text'], self._other)
            if name == 'LaunchConfiguration' and node.args:
                return self._configuration(self._text(node.args[0]), keywords.get('default'))
        raise Unknown(ast.unparse(node))

    def _configuration(self, name: str, default: ast.expr | None) -> str:
        if name in self._document.arguments:
            return self._document.arguments[name]
        for call in self._calls:
            keywords = {keyword.arg: keyword.value for keyword in call.keywords}
            first = call.args[0] if call.args else keywords.get('name')
            if (
                last_name(call.func) == 'DeclareLaunchArgument'
                and first
                and self._text(first) == name
            ):
                declared = keywords.get('default_value')
                behind = self._values.get(getattr(declared, 'id', ''), declared)
                if behind and last_name(getattr(behind, 'func', behind)) != 'LaunchConfiguration':
                    default = declared  # else it is declared as its own default
        if default is None:
            raise Unknown(f'the argument {name}')
        return _joined(evaluate(default, self._other))


def _joined(value: Any) -> str:
    return ''.join(map(_joined, value)) if isinstance(value, list) else str(value)
