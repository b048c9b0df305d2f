"""Opening a bag or a table, and checking it."""

from __future__ import annotations

import os
import shlex
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

from ..failure import Failure
from ..frames.transform import Transform
from ..health.checker import Checker
from ..health.corrections import read_correction
from ..health.findings import CheckResult
from ..health.names import Selection
from ..health.report import Report
from ..health.settings import Settings, read_number
from ..messages.request import Request, parse_request
from ..messages.sampling import UNDECODABLE
from .kinds import is_bag, require_bags

if TYPE_CHECKING:
    from .bags.bag import Bag
    from .tables.table import Table

File = str | os.PathLike[str]
TABLE_OPTIONS = 'time', 'time_unit', 'rate', 'gyro', 'accel'


class Origin(Protocol):
    """A bag, a table or the live graph, once it has been read."""

    @property
    def damage(self) -> Sequence[str]: ...
    @property
    def notes(self) -> Sequence[str]: ...
    @property
    def read_as(self) -> Sequence[str]: ...
    @property
    def topics(self) -> Sequence[str]: ...
    @property
    def left_out(self) -> Mapping[str, str]: ...


def check_recording(
    path: File,
    *,
    topic: str | Sequence[str] = (),
    read: str | None = None,
    correction: str = 'none',
    frames: File | Sequence[File] = (),
    definition: File | Sequence[File] = (),
    tolerance: float = Settings.tolerance,
    repair_limit: float = Settings.repair_limit,
    timeout: float = Settings.timeout,
    max_angular_speed: float = Settings.max_angular_speed,
    time: str | None = None,
    time_unit: str | None = None,
    rate: float | None = None,
    gyro: str | None = None,
    accel: str | None = None,
) -> Report:
    """Check a bag or a table, and return the Report that `rot_convert check` prints.

    Each keyword is the option of `check` with that name. Raises ValueError for a wrong option,
    or for a file that is missing or holds no orientation.
    """
    numbers = {'tolerance': tolerance, 'repair_limit': repair_limit, 'timeout': timeout}
    numbers['max_angular_speed'] = max_angular_speed
    limits: Any = {name: read_number(name, value) for name, value in numbers.items()}
    settings = Settings(correction=read_correction('correction', correction), **limits)
    if time_unit not in (None, 's', 'ms', 'us', 'ns') or not (rate is None or rate > 0):
        raise ValueError('time_unit must be s, ms, us or ns, and rate must be positive')
    options = dict(zip(TABLE_OPTIONS, (time, time_unit, rate, gyro, accel), strict=True))
    selection, request = Selection(_listed(topic)), parse_request(read) if read else None
    definitions = [*map(Path, _listed(definition))]
    source = open_recording(Path(path), selection, request, definitions, options, context=True)
    if not frames:
        return check(source, selection, settings)
    from .frames import read_frames

    return check(source, selection, settings, read_frames([*map(Path, _listed(frames))]))


def open_recording(
    path: Path,
    selection: Selection,
    request: Request | None,
    definitions: Sequence[Path],
    table_options: Mapping[str, Any],
    context: bool = False,
) -> Bag | Table:
    if not is_bag(path):
        from .tables.columns import Choices
        from .tables.table import Table

        if path.suffix.lower() not in ('.csv', '.tsv') and not request:
            _refuse_frames(path)
        return Table(
            path, selection, Choices(request, **table_options), 'check' if context else 'export'
        )
    require_bags()
    from .bags.bag import Bag

    if given := [name for name, value in table_options.items() if value]:
        raise Failure(f'--{given[0].replace("_", "-")} is for a table, and {path} is a bag')
    if missing := [place for place in definitions if not place.exists()]:
        raise Failure(f'--definition: {missing[0]} does not exist')
    return Bag(path, selection, request, definitions, context)


def _refuse_frames(path: Path) -> None:
    from ..frames.files import describes_frames

    if describes_frames(path):
        raise Failure(
            f'{path} describes frames, and is no recording: run rot_convert frames '
            f'{shlex.quote(str(path))}, or give it beside a bag with --frames'
        )


def check(
    source: Bag | Table,
    selection: Selection,
    settings: Settings,
    frames: Sequence[Transform] = (),
    progress: Callable[[float], None] = lambda _: None,
    with_history: bool = False,
) -> Report:
    checker = Checker(
        settings, selection, frames=frames, timed=source.timed, with_history=with_history
    )
    # A table's columns are not known to be on one robot.
    checker.compare &= not source.is_table
    for batch in source.batches(progress):
        if batch.after_hole:
            checker.skip()
        checker.add(batch.samples)
        for origin, time in batch.undecodable:
            checker.record(origin, time, UNDECODABLE)
    return completed(checker.report(), source, selection, 'the recording')


def completed(report: Report, origin: Origin, selection: Selection, where: str) -> Report:
    """Add what the reading has shown. Raises Failure if there was nothing to check."""
    names = [*report.topics]
    require_streams(names, selection.missing_from(names), origin, where)
    report.damage[:0], report.read_as = origin.damage, [*origin.read_as]
    report.notes[:0] = _notes(origin)
    for topic, why in origin.left_out.items():
        report.checks.append(
            CheckResult('anything', (topic,), 'not_checked', f'It was left out: {why}.')
        )
    return report


def require_streams(
    streams: Sequence[str], missing: Sequence[str], origin: Origin, where: str
) -> None:
    if streams and not missing:
        return
    if not origin.topics:
        raise Failure('; '.join(origin.damage) or f'{where} has no topics')
    topics = ', '.join(origin.topics[:20]) + (', ...' if len(origin.topics) > 20 else '')
    found = f'no orientation was found in {", ".join(missing) or where}'
    notes = [*origin.read_as, *_notes(origin)][:5]
    raise Failure('; '.join([found, *origin.damage, *notes, f'its topics are {topics}']))


def _notes(origin: Origin) -> list[str]:
    return [*origin.notes, *(f'{t} was left out: {why}' for t, why in origin.left_out.items())]


def _listed(value: Any) -> list[Any]:
    return [value] if isinstance(value, str | os.PathLike) else [*value]
