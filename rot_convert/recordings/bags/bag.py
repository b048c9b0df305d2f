"""A bag as batches of samples."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from ...health.names import MAX_NAME_LENGTH, MAX_STREAMS, Selection
from ...messages.cdr import TooLarge, Undecodable, UnreadableType
from ...messages.layout import GPS, TRANSFORMS, NoRotation, short_name
from ...messages.request import Request
from ...messages.sampling import NameTooLong, sample
from ..rows import Batch, Rows, rows_of_bag
from .container import ZSTD_MAGIC, Channel, Message
from .decoder import Decoder
from .files import BagFiles

BATCH, BATCH_BYTES = 8192, 8 << 20  # of the messages that are decoded and checked together


class _Queue(NamedTuple):
    decoder: Decoder
    messages: list[Message]


class Bag:
    """Reads what can be read. `damage` says what could not, and `notes` what else is unusual.

    With `context`, transforms and GPS fixes are read even if they are not selected.
    """

    timed, is_table, read_as = True, False, ()

    def __init__(
        self,
        path: Path,
        selection: Selection,
        request: Request | None = None,
        definitions: Sequence[Path] = (),
        context: bool = False,
    ) -> None:
        self._files, self._selection, self._request = BagFiles(path), selection, request
        self._definitions, self._context = definitions, context
        self.damage, self.paths = self._files.damage, self._files.paths
        self._queues: dict[Channel, _Queue | None] = {}
        self._skipped: dict[str, UnreadableType] = {}
        self._heard: set[str] = set()

    @property
    def topics(self) -> list[str]:
        return sorted({channel.topic for channel in self._queues})

    @property
    def left_out(self) -> dict[str, str]:
        """Say why each topic that may hold orientations was not checked."""
        chosen = bool(self._selection.names)
        return {
            topic: str(why)
            for topic, why in self._skipped.items()
            if self._selection.has_topic(topic) and (chosen or not isinstance(why, NoRotation))
        }

    @property
    def notes(self) -> list[str]:
        read = {c.topic for c, q in self._queues.items() if q and not q.decoder.layout.is_gps}
        silent = filter(self._selection.has_topic, read - self._heard - {*self._skipped})
        return [*self._files.notes, *(f'{topic} has no messages' for topic in sorted(silent))]

    def batches(self, progress: Callable[[float], None]) -> Iterator[Batch]:
        holes: list[bool] = []
        count, size, after_hole = 0, 0, False
        for run in self._files.messages(self._wants, progress, lambda: holes.append(True)):
            if holes or count >= BATCH or size >= BATCH_BYTES:
                yield self._batch(after_hole)
                count, size, after_hole = 0, 0, bool(holes)
                holes.clear()
            for message in run:
                message[1].messages.append(message)
                size += len(message[2])
            count += len(run)
        yield self._batch(after_hole)

    def rows(self, progress: Callable[[float], None]) -> Iterator[Rows]:
        return rows_of_bag(self.batches(progress), self._selection)

    def _batch(self, after_hole: bool) -> Batch:
        batch = Batch([], [], after_hole)
        for decoder, waiting in filter(None, self._queues.values()):
            times, messages = self._decodable(decoder, waiting)
            waiting.clear()
            if not times:
                continue
            source = decoder.source
            samples, errors = sample(
                decoder.layout, source, times, messages, decoder.encoding, True
            )
            batch.samples.extend(samples)
            for time, error in errors:
                if isinstance(error, Undecodable):
                    batch.undecodable.append((source, time))
                else:
                    self._leave_out(source.topic, error)  # type: ignore[arg-type]
            if samples or source.topic not in self._skipped:
                self._heard.add(source.topic)
        return batch

    def _decodable(
        self, decoder: Decoder, waiting: list[Message]
    ) -> tuple[Sequence[int], Sequence[bytes]]:
        times, messages = [m[0] for m in waiting], [m[2] for m in waiting]
        if decoder.is_sure and ZSTD_MAGIC not in {data[:4] for data in messages}:
            return times, messages
        times, messages, channel = [], [], decoder.channel
        for time, _, data, _, _ in waiting:
            try:
                data = decoder.unpacked(data)
                if not decoder.settle(
                    data
                ):  # the definition is our guess, so the data is not to blame
                    raise UnreadableType(
                        f'the bag has no definition of {channel.type_name}, and its messages fit '
                        'none that is known; name its .msg file with --definition'
                    )
            except UnreadableType as error:
                self._leave_out(channel.topic, error)
                continue
            times.append(time)
            messages.append(data)
        return times, messages

    def _wants(self, channel: Channel) -> _Queue | None:
        channel = channel._replace(details=())
        if channel in self._queues:
            return self._queues[channel]
        if max(len(channel.topic), len(channel.type_name)) > MAX_NAME_LENGTH:
            self._past_limit(
                f"a topic's or a type's name is longer than the limit of {MAX_NAME_LENGTH}"
            )
        elif len(self._queues) >= 4 * MAX_STREAMS:
            self._past_limit(f'there are more channels than the limit of {4 * MAX_STREAMS}')
        else:
            self._queues[channel], kind = None, short_name(channel.type_name)
            selected = self._selection.has_topic(channel.topic) and kind != GPS
            if selected or (self._context and kind in (*TRANSFORMS, GPS)):
                request, named = self._request if selected else None, bool(self._selection.names)
                try:
                    self._queues[channel] = _Queue(
                        Decoder(channel, request, named, self._definitions), []
                    )
                except UnreadableType as error:
                    self._leave_out(channel.topic, error)
        return self._queues.get(channel)

    def _leave_out(self, topic: str, error: UnreadableType) -> None:
        if isinstance(error, TooLarge):
            self._past_limit(
                str(error) if isinstance(error, NameTooLong) else f'on {topic}, {error}'
            )
        else:
            self._skipped.setdefault(topic, error)

    def _past_limit(self, what: str) -> None:
        if f'{what}, and that was left out' not in self.damage:
            self.damage.append(f'{what}, and that was left out')
