"""What `correct` changes in a bag: its plan, and the changes to the messages."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from ..failure import Failure
from ..frames.transform import Transform
from ..frames.tree import FrameTree
from ..health.corrections import parse_correction
from ..health.findings import Finding
from ..health.names import absolute, is_static, stream_name
from ..health.report import Report
from ..health.settings import Settings
from ..messages.cdr import ROS1, Undecodable, UnreadableType
from ..messages.correcting import Corrector
from ..messages.layout import Layout, Values
from ..messages.request import Request
from .bags.container import Channel, zstd
from .bags.copying import BagCopy, Change
from .bags.decoder import Decoder
from .bags.files import BagFiles
from .bags.writers import static_channel

SAME = 1e-12  # rad and m, within which a static transform is left as it is


@dataclass
class Plan:
    corrections: dict[str, str] = field(default_factory=dict)  # by the stream's absolute name
    transforms: dict[tuple[str, str], Transform] = field(default_factory=dict)  # new static values
    added: list[Transform] = field(default_factory=list)  # static transforms that the bag lacks
    left: list[tuple[str, Finding, str]] = field(default_factory=list)  # and why

    def take_sure_fixes(self, report: Report) -> list[Transform]:
        """Plan what the checks are sure of, and return the mountings among that."""
        mountings: list[Transform] = []
        for name, stream in report.topics.items():
            doubted = [step for f in stream.findings if not f.sure for step in f.steps]
            steps = parse_correction(stream.values['correction']).steps
            if kept := tuple(step for step in steps if step not in doubted):
                self.corrections[absolute(name)] = '+'.join(kept)
            for finding in stream.findings:
                if finding.transform and finding.sure:
                    mountings.append(finding.transform)
                elif not (finding.sure and finding.steps):
                    self.left.append((name, finding, _why_left(finding)))
        return mountings

    def take_transforms(self, given: Sequence[Transform], recorded: Sequence[Transform]) -> None:
        """The given transforms replace the recorded static ones, and fill what those lack."""
        wanted, present = FrameTree(given), FrameTree(recorded)
        for old in recorded:
            new = wanted.between(old.parent, old.child)
            if not new:
                wanted.add(old)
            elif (
                is_static(old.source.file) and not new.movable and max(new.distance_to(old)) > SAME
            ):
                self.transforms[old.parent, old.child] = new
        for new in given:
            if not new.movable and present.path(new.parent, new.child) is None:
                if present.parent_transform(new.child):
                    new = new.inverse()
                if present.parent_transform(new.child):
                    raise Failure(
                        f'--frames: {new.child} and {new.parent} each have another parent in '
                        'the bag'
                    )
                present.add(new)
                self.added.append(new)


class BagCorrector:
    """Writes the copy. `changed` and `unusable` count each stream's messages."""

    def __init__(
        self, plan: Plan, settings: Settings, request: Request | None, definitions: Sequence[Path]
    ) -> None:
        self._plan, self._request, self._definitions = plan, request, definitions
        self._limit = max(settings.tolerance, settings.repair_limit)
        self.changed, self.unusable = Counter[str](), Counter[str]()

    def write(
        self,
        files: BagFiles,
        source: Path,
        output: Path,
        has_static: bool,
        progress: Callable[[float], None],
    ) -> int:
        copy = BagCopy(files, self._change_of)
        if self._plan.added and not has_static:
            copy.first_message = self._static_message
        return copy.write(source, output, progress)

    def _change_of(self, channel: Channel) -> Change | None:
        plan, topic = self._plan, absolute(channel.topic)
        named = any(name.partition(':')[0] == topic for name in plan.corrections)
        if not (named or (is_static(topic) and (plan.transforms or plan.added))):
            return None
        try:
            decoder = Decoder(channel, self._request if named else None, False, self._definitions)
        except UnreadableType as error:
            raise Failure(f'{topic} cannot be corrected: {error}') from None
        correctors: dict[str, Corrector] = {}

        def correct(name: str, layout: Layout, values: Values) -> bool:
            if not (text := plan.corrections.get(name) or plan.corrections.get(topic)):
                return False
            if name not in correctors:
                correctors[name] = Corrector(
                    layout, parse_correction(text), self._limit, normalise=False
                )
            self.unusable[name] += not correctors[name].correct(values)
            self.changed[name] += 1
            return True

        def change(data: bytes) -> bytes:
            try:
                plain = decoder.unpacked(data)
                decoder.settle(plain)
                layout = decoder.layout
                values = layout.codec.decode(plain, decoder.encoding, whole=True)
                if layout.is_tf:
                    _, index, inner = layout.arrays[0]
                    done = [
                        correct(stream_name(topic, inner.link(t)), inner, t) for t in values[index]
                    ]
                    done.append(is_static(topic) and self._replace_static(inner, values[index]))
                else:
                    done = [correct(topic, layout, values)]
            except Undecodable:
                self.unusable[topic] += 1
                return data
            except UnreadableType as error:
                raise Failure(f'{topic}: {error}') from None
            if not any(done):
                return data
            encoded = layout.codec.encode(values, decoder.encoding)
            return encoded if plain is data else zstd.compress(encoded)

        return change

    def _replace_static(self, inner: Layout, transforms: list[Values]) -> bool:
        plan, changed = self._plan, False
        for values in transforms:
            if new := plan.transforms.get(inner.link(values)):
                changed = _fill(inner, values, new)
        for new in plan.added if transforms else ():
            transforms.append([*transforms[0]])
            changed = _fill(inner, transforms[-1], new, with_names=True)
        return changed

    def _static_message(self, like: Channel, time: int) -> tuple[Channel, bytes]:
        channel = static_channel(like)
        layout = Decoder(channel, None, False, ()).layout
        inner, transforms = layout.arrays[0][2], []
        assert inner.stamp is not None
        for new in self._plan.added:
            transforms.append([0] * len(inner.codec.indices))
            transforms[-1][inner.stamp : inner.stamp + 2] = divmod(time, 10**9)
            _fill(inner, transforms[-1], new, with_names=True)
        return channel, layout.codec.encode(
            [transforms], ROS1 if like.encoding == 'ros1' else None
        )


def _fill(layout: Layout, values: Values, transform: Transform, with_names: bool = False) -> bool:
    field_ = layout.single
    assert field_ and layout.position and isinstance(field_.rotation, slice)
    values[layout.position], values[field_.rotation] = transform.translation, transform.quaternion
    if with_names and field_.stamp is not None and field_.child is not None:
        values[field_.stamp + 2], values[field_.child] = (
            transform.parent.encode(),
            transform.child.encode(),
        )
    return True


def _why_left(finding: Finding) -> str:
    if finding.transform:
        return (
            'The data leaves part of this transform open. To apply it, save this line in a '
            f'file for --frames: {finding.fix}'
        )
    if finding.steps:
        return (
            'The data does not prove this fix. To apply it, add --topic and --correction '
            f'{finding.fix}'
        )
    return 'No correction can undo it; it must be fixed at its source.'
