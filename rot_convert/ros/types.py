"""The message types that this environment can import."""

from __future__ import annotations

import re
from importlib import import_module
from typing import Any

from ..messages.cdr import SEQUENCE, Field, UnreadableType
from ..so3.validity import quoted


def import_type(type_name: str) -> Any:
    """Return the class of 'package/msg/Name' or 'package/Name', or raise UnreadableType."""
    match = re.fullmatch(r'([a-z][a-z0-9_]*)/(?:msg/)?([A-Z][A-Za-z0-9]*)', type_name)
    if not match:
        raise UnreadableType(
            f'{quoted(type_name)} is not a message type; write it like sensor_msgs/msg/Imu'
        )
    try:
        message_class = getattr(import_module(f'{match[1]}.msg'), match[2])
        type(message_class).__import_type_support__()
    except Exception as error:  # a half-built package can fail in any way
        raise UnreadableType(
            f'cannot import the type {type_name} ({quoted(str(error))}); check its spelling, and '
            'source the workspace that provides it first'
        ) from None
    return message_class


def describe(type_name: str) -> list[Field]:
    fields = []
    for name, text in import_type(type_name).get_fields_and_field_types().items():
        match = re.match(r'(sequence<)?([\w/]+)(?:<\d+>)?(?:\[(\d+)\])?', text)
        assert match
        fields.append(Field(name, match[2], SEQUENCE if match[1] else int(match[3] or 0)))
    return fields or [Field('placeholder', 'uint8')]  # an empty message takes up a byte
