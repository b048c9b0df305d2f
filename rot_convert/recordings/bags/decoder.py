"""The layout of one recorded channel."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from ...health.samples import Source
from ...messages.cdr import ROS1, TooLarge, Undecodable, UnreadableType
from ...messages.layout import GPS, Layout, NoRotation, find_layout_or_own, short_name
from ...messages.request import Request
from ...messages.rotation_fields import is_promising
from .container import MAX_CHUNK, ZSTD_MAGIC, Channel, unpack_message
from .definitions import descriptions


class Decoder:
    """Raises UnreadableType unless the channel's type holds rotations, or is a GPS fix.

    Where the bag has no definition, the first message that fits one decides among those we know.
    """

    def __init__(
        self, channel: Channel, request: Request | None, named: bool, definitions: Sequence[Path]
    ) -> None:
        name, self.channel = short_name(channel.type_name), channel
        self.source = Source(channel.topic, name, channel.latched)
        if channel.encoding not in ('cdr', 'ros1'):
            raise UnreadableType(f'its encoding {channel.encoding[:80]} is not that of ROS')
        text = channel.definition and f'{channel.definition} {name} {channel.topic}'
        if text and not (request or name == GPS or is_promising(text)):
            raise NoRotation(f'{name} holds no geometry_msgs/Quaternion')
        self.encoding = ROS1 if channel.encoding == 'ros1' else None
        self._others = (
            find_layout_or_own(name, describe, request, channel.topic, named)
            for describe in descriptions(channel, definitions)
        )
        self._known = [*filter(None, [next(self._others, None)])]
        if not self._known:
            raise UnreadableType(
                f'the bag holds no definition of {name}; source the workspace that has it, or '
                'name its .msg file with --definition'
            )
        self.layout: Layout = self._known[0]
        self.is_sure = bool(channel.definition)

    def unpacked(self, data: bytes) -> bytes:
        """Undo the compression of a single message."""
        if data[:4] == ZSTD_MAGIC and not self.encoding:
            data = unpack_message(data)
        if len(data) > MAX_CHUNK:
            raise TooLarge(f'a message is larger than the limit of {MAX_CHUNK >> 20} MiB')
        return data

    def settle(self, data: bytes) -> bool:
        """Say whether the layout is known, after trying each on this message if need be."""
        tried = 0
        while not self.is_sure:
            if tried == len(self._known):
                if not (other := next(self._others, None)):
                    return False
                self._known.append(other)
            try:
                self._known[tried].codec.decode(data, self.encoding, whole=True)
                self.layout, self.is_sure = self._known[tried], True
            except Undecodable:
                tried += 1
        return True
