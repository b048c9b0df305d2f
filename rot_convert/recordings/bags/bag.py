"""A bag as a stream of samples."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from pathlib import Path

from ...health.names import LONGEST_NAME, MAX_STREAMS, Selection
from ...health.sample import Sample, Source
from ...messages.cdr import ROS1, TooLarge, Undecodable, UnreadableType
from ...messages.layout import OVERLONG, NoRotation, find_layout_or_own, short_name
from ...messages.request import Request
from ...messages.rotation_fields import is_promising
from ..rows import Rows, rows_of_bag
from .container import LARGEST_CHUNK, ZSTD_MAGIC, Channel, unpack_message
from .definitions import descriptions
from .files import BagFiles


class _Decoder:
    """Decodes one channel. Raises UnreadableType unless its type holds rotations."""

    def __init__(self, channel: Channel, request: Request | None, named: bool) -> None:
        name = short_name(channel.type_name)
        self.source = Source(channel.topic, name, channel.latched)
        if channel.encoding not in ('cdr', 'ros1'):
            raise UnreadableType(f'its encoding {channel.encoding[:80]} is not that of ROS')
        text = channel.definition and f'{channel.definition} {name} {channel.topic}'
        if text and not request and not is_promising(text):
            raise NoRotation(f'{name} holds no geometry_msgs/Quaternion')
        self._encoding = ROS1 if channel.encoding == 'ros1' else None
        self._others = (
            find_layout_or_own(name, describe, request, channel.topic, named)
            for describe in descriptions(channel)
        )
        self._known = [*filter(None, [next(self._others, None)])]
        if not self._known:
            raise UnreadableType(f'the bag holds no usable definition of {name}')
        self.has_worked = False

    def samples(self, data: bytes) -> list[Sample]:
        if data[:4] == ZSTD_MAGIC and not self._encoding:
            data = unpack_message(data)
        if len(data) > LARGEST_CHUNK:
            raise TooLarge(f'a message is larger than the limit of {LARGEST_CHUNK >> 20} MiB')
        while True:
            for layout in self._known:
                try:
                    samples = layout.samples(layout.codec.decode(data, self._encoding, whole=True))
                except Undecodable:
                    continue
                self.has_worked, self._known = True, [layout]
                return samples
            if self.has_worked or not (other := next(self._others, None)):
                raise Undecodable
            self._known.append(other)


class Bag:
    """Reads what can be read. `damage` says what could not, and `notes` what else is unusual."""

    timed, is_table = True, False

    def __init__(self, path: Path, selection: Selection, request: Request | None = None) -> None:
        self._files, self._selection, self._request = BagFiles(path), selection, request
        self.damage, self.paths = self._files.damage, self._files.paths
        self._decoders: dict[Channel, _Decoder | None] = {}
        self._skipped: dict[str, UnreadableType] = {}
        self._heard: set[str] = set()

    @property
    def topics(self) -> list[str]:
        return sorted({channel.topic for channel in self._decoders})

    @property
    def left_out(self) -> dict[str, str]:
        """Say why each topic that may hold orientations was not judged."""
        chosen = bool(self._selection.names)
        skipped = self._skipped.items()
        return {t: str(why) for t, why in skipped if chosen or not isinstance(why, NoRotation)}

    @property
    def notes(self) -> list[str]:
        silent = {c.topic for c, decoder in self._decoders.items() if decoder} - self._heard
        return [
            *self._files.notes,
            *(f'{topic} has no messages' for topic in sorted(silent - set(self._skipped))),
            *(f'{topic} was left out: {why}' for topic, why in self.left_out.items()),
        ]

    def samples(
        self, progress: Callable[[float], None], lost: Callable[[], None] = lambda: None
    ) -> Iterator[tuple[Source, int, Sample | None]]:
        """Yield each sample with its time of recording; None for a message that is undecodable.

        `lost` is called where damage leaves a hole.
        """
        for channel, time, data in self._files.messages(self._wants, progress, lost):
            decoder = self._decoders[channel]
            assert decoder
            try:
                samples = decoder.samples(data)
            except TooLarge as error:
                self._past_limit(f'on {channel.topic}, {error}')
                continue
            except UnreadableType as error:
                self._skipped[channel.topic] = error
                continue
            except Undecodable:
                if channel.definition or decoder.has_worked:
                    self._heard.add(channel.topic)
                    yield decoder.source, time, None
                else:  # the definition is our guess, so the data is not to blame
                    self._skipped[channel.topic] = UnreadableType(
                        f'the bag has no definition of {channel.type_name}, and its messages fit '
                        'none that is known'
                    )
                continue
            self._heard.add(channel.topic)
            for sample in samples:
                if sample.link is OVERLONG:
                    self._past_limit(f"a frame's name is longer than the limit of {LONGEST_NAME}")
                else:
                    yield decoder.source, time, sample

    def rows(self, progress: Callable[[float], None]) -> Iterator[Rows]:
        return rows_of_bag(self.samples(progress), self._selection)

    def _wants(self, channel: Channel) -> bool:
        if channel in self._decoders:
            return self._decoders[channel] is not None
        if max(len(channel.topic), len(channel.type_name)) > LONGEST_NAME:
            self._past_limit(
                f"a topic's or a type's name is longer than the limit of {LONGEST_NAME}"
            )
        elif len(self._decoders) >= 4 * MAX_STREAMS:
            self._past_limit(f'there are more channels than the limit of {4 * MAX_STREAMS}')
        else:
            self._decoders[channel] = None
            if self._selection.has_topic(channel.topic):
                self._decoders[channel] = self._decoder(channel)
        return self._decoders.get(channel) is not None

    def _decoder(self, channel: Channel) -> _Decoder | None:
        try:
            return _Decoder(channel, self._request, bool(self._selection.names))
        except TooLarge as error:
            self._past_limit(f'on {channel.topic}, {error}')
        except UnreadableType as error:
            self._skipped.setdefault(channel.topic, error)
        return None

    def _past_limit(self, what: str) -> None:
        if f'{what}, and that was left out' not in self.damage:
            self.damage.append(f'{what}, and that was left out')
