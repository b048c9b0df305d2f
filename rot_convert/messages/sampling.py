"""The one way from the bytes of messages to the samples that are checked."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..health.findings import Finding, Level
from ..health.names import MAX_NAME_LENGTH
from ..health.samples import Samples, Source, concatenate
from ..so3.arguments.forms import XYZW
from .cdr import Encoding, Template, TooLarge, Undecodable, UnreadableType
from .layout import DELETIONS, NO_ESTIMATE, OVERLONG, Layout, Values, read_rotation, text_of

UNDECODABLE = Finding(
    'undecodable',
    'A message could not be decoded. It is corrupt, or its publisher has another definition of '
    'the type.',
    Level.ERROR,
)
_VECTORS = {
    'angular_velocity': 'gyro',
    'linear_acceleration': 'acceleration',
    'twist.twist.linear': 'linear',
    'twist.twist.angular': 'angular',
}


class NameTooLong(TooLarge):
    def __init__(self) -> None:
        super().__init__(f"a frame's name is longer than the limit of {MAX_NAME_LENGTH}")


class Sampled(NamedTuple):
    samples: list[Samples]  # one for each stream
    errors: list[tuple[int, ValueError]]  # with the arrival of each message that gave one


def sample(
    layout: Layout,
    source: Source,
    arrivals: Sequence[int],
    messages: Sequence[bytes],
    encoding: Encoding | None = None,
    whole: bool = False,
) -> Sampled:
    """Read messages of one topic. With `whole`, bytes left over make one undecodable."""
    if not (layout.single or layout.is_tf or layout.is_gps):
        return _of_many(layout, source, arrivals, messages, encoding, whole)
    parts: dict[Any, list[Samples]] = {}
    errors: list[tuple[int, ValueError]] = []
    for template in layout.codec.templates(messages, encoding, whole):
        if not isinstance(template, Template):
            errors.append((arrivals[template[0]], template[1]))
            continue
        inner = layout.arrays[0][2] if layout.is_tf else layout
        for values in template.values[layout.arrays[0][1]] if layout.is_tf else [template.values]:
            link = inner.link(values) if layout.is_tf else None
            try:
                if link is OVERLONG:
                    raise NameTooLong
                parts.setdefault(link, []).append(_columns(inner, source, template, values, link))
            except UnreadableType as error:
                errors += [(arrivals[row], error) for row in template.rows.tolist()]
    times, streams = np.array(arrivals, np.int64), []
    for each in filter(None, parts.values()):
        samples = concatenate(each)  # whose arrivals are still rows
        if len(each) > 1:
            samples = samples.take(np.argsort(samples.arrival, kind='stable'))
        samples.arrival = times[samples.arrival]
        streams.append(samples)
    return Sampled(streams, sorted(errors, key=lambda error: error[0]))


def _columns(
    layout: Layout, source: Source, template: Template, values: Values, link: Any
) -> Samples:
    numbers, count, field = template.numbers, len(template.rows), layout.single
    stamp = np.zeros(count, np.int64)
    if not field:
        fixes = numbers([values[index] for index in layout.gps if index is not None])
        if (status := layout.codec.indices.get(('status', 'status'))) is not None:
            fixes[numbers([values[status]])[:, 0] < 0] = math.nan  # the receiver has no fix
        return Samples(
            source, XYZW, template.rows, stamp, fixes[:, :0], position=fixes, is_gps=True
        )
    rotation = numbers(read_rotation(field, values))
    samples = Samples(source, field.form, template.rows, stamp, rotation, link=link)
    if field.stamp is not None:
        seconds, nanoseconds = (numbers([values[field.stamp + n]], np.int64)[:, 0] for n in (0, 1))
        samples.stamp = seconds * 1_000_000_000 + nanoseconds
        samples.frame = _repeated(values[field.stamp + 2], count)
    if field.child is not None:
        samples.child = _repeated(values[field.child], count)
    if layout.position:
        samples.position = numbers(values[layout.position])
    for name, related in field.related.items():
        if related.is_covariance:
            samples.covariances[related.name] = numbers(values[related.where])
        elif name in _VECTORS and (field.is_imu or name.startswith('twist')):
            setattr(samples, _VECTORS[name], numbers(values[related.where]))
    if field.is_imu:  # a covariance that starts with -1 says that there is no such measurement
        samples.absent, no_gyro, no_force = (
            c[:, 0] == -1.0 for c in [*samples.covariances.values()][:3]
        )
        samples.gyro[no_gyro] = samples.acceleration[no_force] = math.nan  # type: ignore[index]
    elif layout.px4_time is not None:
        samples.stamp = 1000 * numbers([values[layout.px4_time]], np.int64)[:, 0].clip(0, 2**53)
        samples.absent, samples.absence = np.isnan(rotation[:, 0]), NO_ESTIMATE
    if layout.marker_id is not None:
        space = 0 if layout.marker_namespace is None else hash(values[layout.marker_namespace])
        samples.identity = numbers([values[layout.marker_id]], np.int64)[:, 0] ^ space
    if layout.action is not None:
        return samples.take(~np.isin(numbers([values[layout.action]])[:, 0], DELETIONS))
    return samples


def _of_many(
    layout: Layout,
    source: Source,
    arrivals: Sequence[int],
    messages: Sequence[bytes],
    encoding: Encoding | None,
    whole: bool,
) -> Sampled:
    """Take the worst rotation of each message, such as a path."""
    worst: list[tuple[int, Any]] = []
    errors: list[tuple[int, ValueError]] = []
    for arrival, data in zip(arrivals, messages, strict=True):
        try:
            [rotation] = layout.rotations(layout.codec.decode(data, encoding, whole))
            worst.append((arrival, rotation))
        except (Undecodable, UnreadableType) as error:
            errors.append((arrival, error))
    streams = []
    for form in dict.fromkeys(rotation.form for _, rotation in worst):
        times, rotations = zip(*(each for each in worst if each[1].form is form), strict=True)
        samples = Samples(
            source,
            form,
            np.array(times, np.int64),
            np.array([rotation.stamp for rotation in rotations], np.int64),
            np.array([rotation.values for rotation in rotations], np.float64),
            frame=np.array([text_of(rotation.frame) for rotation in rotations], object),
            index=np.array([rotation.where for rotation in rotations], object),
        )
        streams.append(samples)
    return Sampled(streams, errors)


def _repeated(text: bytes, count: int) -> Any:
    column = np.empty(count, object)
    column[:] = text_of(text)
    return column
