"""The node's parameters: their declarations, and the checks on their values."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import partial
from typing import Any

from rcl_interfaces.msg import FloatingPointRange, ParameterDescriptor
from rclpy.exceptions import InvalidParameterValueException
from rclpy.node import Node

from ...health.corrections import SPELLING, read_correction
from ...health.settings import NUMBERS, Settings, read_number
from ...messages.request import parse_request
from ...so3.formulas.euler import parse_sequence
from ...so3.validity import quoted
from .entries import DEFAULT_INPUTS

OUTPUTS = (
    *('matrix', 'axis_angle', 'quaternion', 'euler', 'rotation_vector'),
    *('validity', 'pose', 'corrected'),
)
RANGES = NUMBERS | {'diagnostics_period': (0.01, 3600.0, 'Seconds between diagnostics.')}


@dataclass(frozen=True)
class Parameters(Settings):
    inputs: tuple[str, ...] = tuple(f'{topic}:{kind}' for topic, kind in DEFAULT_INPUTS.items())
    outputs: tuple[str, ...] = ('matrix',)
    sequence: str = 'rpy'
    degrees: bool = False
    passive: bool = False
    frame_id: str = ''
    child_frame_id: str = ''
    compare: bool = True
    diagnostics_period: float = 1.0
    read: str = ''  # only ever an input's own


def _typed(kind: type, name: str, value: Any) -> Any:
    if not isinstance(value, kind):
        wanted = 'true or false' if kind is bool else 'text'
        raise ValueError(f'{name} must be {wanted}, got {quoted(value)}')
    return value


def _choice(choices: Collection[str], name: str, value: Any) -> str:
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f'{name} must be one of {", ".join(choices)}; got {quoted(value)}')
    return value


def _names(name: str, value: Any) -> tuple[str, ...]:
    """Read a list of names, or one text that lists them. ROS hands an empty list on as None."""
    if isinstance(value, str):
        value = re.findall(r"""[^\s,\[\]'"]+""", value)
    if value is not None and not (
        isinstance(value, list) and all(isinstance(item, str) for item in value)
    ):
        raise ValueError(f'{name} must be a list of names, got {quoted(value)}')
    return tuple(dict.fromkeys(item.strip() for item in value or () if item.strip()))


def _outputs(name: str, value: Any) -> tuple[str, ...]:
    return tuple(_choice(OUTPUTS, f'each of {name}', item) for item in _names(name, value))


# name: (reader, description, range)
_DECLARATIONS: dict[str, tuple[Callable[[str, Any], Any], str, str]] = {
    'inputs': (
        _names,
        'The topics to convert.',
        'A list of TOPIC, TOPIC:TYPE or TOPIC:PARENT->CHILD',
    ),
    'outputs': (_outputs, 'What to publish under each input.', f'Any of {", ".join(OUTPUTS)}'),
    'sequence': (
        lambda _, value: parse_sequence(value).name,
        'The sequence of the published Euler angles.',
        "rpy, a name such as 'intrinsic zyx', or a code such as sxyz",
    ),
    'degrees': (partial(_typed, bool), 'Publish angles in degrees.', 'true or false'),
    'passive': (partial(_typed, bool), 'Publish the transposed matrix.', 'true or false'),
    'correction': (
        read_correction,
        'The convention mistake to correct in every input.',
        SPELLING,
    ),
    'frame_id': (
        partial(_typed, str),
        'The frame_id of every output, such as the new frame after a correction.',
        "Any text; empty keeps the input's",
    ),
    'child_frame_id': (
        partial(_typed, str),
        'The child_frame_id of a corrected message, such as the new frame after a correction.',
        "Any text; empty keeps the input's",
    ),
    'compare': (partial(_typed, bool), 'Compare the inputs with each other.', 'true or false'),
    **{
        name: (partial(read_number, ranges=RANGES), about, f'From {lowest:g} to {highest:g}')
        for name, (lowest, highest, about) in RANGES.items()
    },
}
SHARED = 'compare', 'diagnostics_period'  # which can change, but not for one input alone
PER_INPUT = [*(name for name in _DECLARATIONS if name not in ('inputs', *SHARED)), 'read']


def read_parameter(key: str, name: str, value: Any) -> Any:
    """Return the value of the setting `key`, or raise a ValueError that calls it `name`."""
    try:
        if key != 'read':
            return _DECLARATIONS[key][0](key, value)
        if _typed(str, key, value):
            parse_request(value)
        return value
    except ValueError as error:
        text = str(error)
        raise ValueError(
            text.replace(key, name, 1) if key in text[:25] else f'{name}: {text}'
        ) from None


def declare(node: Node) -> Parameters:
    """Declare the parameters that all inputs share. A bad value raises ValueError."""
    values = {}
    for name, (read, description, constraints) in _DECLARATIONS.items():
        default = getattr(Parameters, name)
        # The readers check the types, since ROS would refuse 1 where it expects 1.0.
        descriptor = ParameterDescriptor(
            description=description,
            additional_constraints=constraints,
            dynamic_typing=True,
            read_only=isinstance(default, tuple),
        )
        if name in RANGES:
            lowest, highest, _ = RANGES[name]
            descriptor.floating_point_range = [
                FloatingPointRange(from_value=lowest, to_value=highest)
            ]
        initial = list(default) if isinstance(default, tuple) else default
        try:
            values[name] = read(name, node.declare_parameter(name, initial, descriptor).value)
        except InvalidParameterValueException as error:
            raise ValueError(f'{name} must be a number {constraints.lower()}: {error}') from None
    return Parameters(**values)
