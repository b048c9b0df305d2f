"""The parameters that hold for each input, at the start and while the node runs."""

from __future__ import annotations

import difflib
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from rcl_interfaces.msg import ParameterDescriptor, SetParametersResult
from rclpy.node import Node
from rclpy.parameter import Parameter

from ...so3.validity import quoted
from .entries import read_entries, require_no_loop
from .parameters import PER_INPUT, RANGES, SHARED, Parameters, declare, read_parameter

MAX_LOGGED = 20  # of the parameters that are not ours; a shared file may hold hundreds


class Configuration:
    """Raises ValueError at the start for a bad value. Later, a bad change is refused."""

    def __init__(
        self, node: Node, on_change: Callable[[], None], soon: Callable[[Callable[[], None]], None]
    ) -> None:
        self._node, self._on_change, self._soon = node, on_change, soon
        self.shared = declare(node)
        self.entries = read_entries(node, self.shared.inputs)
        self._names = {
            f'overrides.{entry.name}.{key}': key for entry in self.entries for key in PER_INPUT
        }
        self._own: dict[str, Any] = {}  # by the parameter's full name
        given = node._parameter_overrides  # rclpy has no public way to what is left undeclared
        for name in [name for name in given if name in self._names]:
            about = ParameterDescriptor(description="One input's own value.", dynamic_typing=True)
            value = node.declare_parameter(name, descriptor=about).value
            self._own[name] = read_parameter(self._names[name], name, value)
        self._require_no_loop()
        for name in [name for name in given if not node.has_parameter(name)][:MAX_LOGGED]:
            node.get_logger().warning(f'{self._unknown(name)}, so it is ignored')
        self._store_as_numbers([*RANGES, *self._own])
        node.add_on_set_parameters_callback(self._on_set)

    def of_input(self, name: str) -> Parameters:
        prefix = f'overrides.{name}.'
        own = {key: self._own[prefix + key] for key in PER_INPUT if prefix + key in self._own}
        return replace(self.shared, correction_name=f'{prefix}correction', **own)

    def _on_set(self, changes: list[Any]) -> Any:
        before = self.shared, dict(self._own)
        try:
            self._apply({change.name: change.value for change in changes})
        except ValueError as error:
            self.shared, self._own = before
            return SetParametersResult(successful=False, reason=str(error))
        self._on_change()
        names = [change.name for change in changes]
        for override in (name for name in self._own if self._names[name] in names):
            self._node.get_logger().warning(
                f'{self._names[override]} has changed, but not for one input: '
                f'{ascii(override)[1:-1]} '
                'is in force there. Set or delete that too.'
            )
        self._soon(lambda: self._store_as_numbers(names))
        return SetParametersResult(successful=True)

    def _store_as_numbers(self, names: list[str]) -> None:
        """YAML reads 5e-06 as text, and `ros2 param get` should give it back as a number."""
        for name in names:
            if self._names.get(name, name) in RANGES and self._node.has_parameter(name):
                value = self._node.get_parameter(name).value
                if isinstance(value, str):
                    self._node.set_parameters([Parameter(name, value=float(value))])

    def _apply(self, changes: Mapping[str, Any]) -> None:
        for name, value in changes.items():
            if name in self._names and value is None:  # as after `ros2 param delete`
                self._own.pop(name, None)
            elif name in self._names:
                self._own[name] = read_parameter(self._names[name], name, value)
            elif not self._node.has_parameter(name):
                raise ValueError(self._unknown(name))
            elif name in (*PER_INPUT, *SHARED):
                self.shared = replace(self.shared, **{name: read_parameter(name, name, value)})
        self._require_no_loop()

    def _require_no_loop(self) -> None:
        require_no_loop(self._node, {e: self.of_input(e.name).outputs for e in self.entries})

    def _unknown(self, name: str) -> str:
        known = [*self._node.get_parameters_by_prefix(''), *self._names]
        nearest = difflib.get_close_matches(name[:300], known, 1, 0.5)
        why = f'there is no parameter {name[:300]!a}'
        target = name.removeprefix('overrides.').rpartition('.')[0]
        if name.startswith('overrides.') and all(entry.name != target for entry in self.entries):
            why += f', because {quoted(target)} is not among the resolved inputs'
        return why + (f' (the nearest is {nearest[0]})' if nearest else '')
