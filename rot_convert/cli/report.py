"""The report on a survey, which `check` and `watch` share."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Literal, Protocol

from ..failure import Failure
from ..health.findings import Level
from ..health.names import absolute
from ..health.survey import Stream, Survey
from .terminal import coloured, print_json, printable, table

COLUMNS = 'received', 'rate_hz', 'repaired', 'invalid', 'jumps', 'imu_check'
_MAX_NAMED = 3  # streams, in one phrase
_WIDEST_NAME = 120

Kind = Literal['bag', 'table', 'graph']


class Origin(Protocol):
    """A bag, a table or the live graph, once it has been read."""

    @property
    def damage(self) -> Sequence[str]: ...
    @property
    def notes(self) -> Sequence[str]: ...
    @property
    def topics(self) -> Sequence[str]: ...
    @property
    def left_out(self) -> Mapping[str, str]: ...


def require_streams(
    streams: Sequence[str], missing: Sequence[str], origin: Origin, where: str
) -> None:
    if streams and not missing:
        return
    if not origin.topics:
        raise Failure('; '.join(origin.damage) or f'{where} has no topics')
    topics = ', '.join(origin.topics[:20]) + ', ...' * (len(origin.topics) > 20)
    found = f'no orientation was found in {", ".join(missing) or where}'
    raise Failure(
        '; '.join([found, *origin.damage, *origin.notes[:5], f'its topics are {topics}'])
    )


def present(survey: Survey, origin: Origin, kind: Kind, arguments: Namespace) -> int:
    """Report and draw a finished survey as the options ask, and return the exit status."""
    names, where = [*survey.streams], 'the graph' if kind == 'graph' else 'the recording'
    require_streams(names, survey.selection.missing_from(names), origin, where)
    status = _report(survey, origin, arguments.json, arguments.all, kind)
    if arguments.plot:
        from .plots.timeline import draw_timelines

        draw_timelines(survey.streams, arguments.plot)
    return status


def _report(survey: Survey, origin: Origin, as_json: bool, everything: bool, kind: Kind) -> int:
    """Print the report, and return the exit status."""
    streams, start = survey.streams, (survey.start or 0) / 1e9
    damage, notes = [*origin.damage, *survey.limits], [*origin.notes, *survey.notes]
    unchecked = _unchecked(streams, origin)
    faulty = any(stream.faults for stream in streams.values())
    if as_json:
        topics = {name: _entry(stream, start) for name, stream in streams.items()}
        print_json({'topics': topics, 'damage': damage, 'notes': notes, 'unchecked': unchecked})
        return int(faulty or bool(damage))
    for line in [note for note in notes if note.startswith('read as:')]:
        print(printable(line))
        notes.remove(line)
    rows, folded = table_rows(survey, everything)
    heading, *lines = table([['level', 'topic', *COLUMNS], *rows], '<<>>>>><')
    print(heading, *(coloured(t[:5], Level[t[:5].strip()]) + t[5:] for t in lines), sep='\n')
    if folded:
        print(coloured('OK   ', Level.OK), '', folded)
    for name, stream in streams.items():
        for fault in stream.ranked_faults:
            level, when = fault.first.level, fault.first_time
            clock = f'{when:.2f} s ({"bag time" if kind == "bag" else "time"} {start + when:.2f})'
            place = clock if stream.timed else f'line {when:.0f}'
            print(f'\n{coloured(level.name, level)} {_shown(name)}, first at {place}')
            print(f'  {printable(fault.first.summary)}')
    print()
    for line in damage:
        print(f'{coloured("damaged", Level.ERROR)}: {printable(line)}; the rest was judged')
    for note in *imu_notes(survey), *notes:
        print(f'note: {printable(note)}')
    if last := _last_line(streams, faulty or bool(damage), unchecked, kind == 'table'):
        print(printable(last))
    return int(faulty or bool(damage))


def table_rows(survey: Survey, everything: bool) -> tuple[list[list[str]], str]:
    """Return a row for each stream, and one line for the healthy static transforms."""
    quiet = {name for name, s in survey.streams.items() if s.static and not s.faults}
    if everything or len(quiet) < 2:
        quiet = set()
    rows = []
    for name, stream in survey.streams.items():
        if name not in quiet:
            totals = stream.totals()
            rows.append(
                [stream.level.name, _shown(name), *(str(totals.get(c, '')) for c in COLUMNS)]
            )
    return rows, f'{len(quiet)} static transforms; --all lists them' * bool(quiet)


def imu_notes(survey: Survey) -> Iterator[str]:
    """Yield what is to be said of each Imu beyond its findings."""
    for name, stream in survey.streams.items():
        said = ' '.join(fault.first.summary for fault in stream.faults.values())
        parts = str(stream.totals().get('imu_note', '')).split('; ')
        if note := '; '.join(part for part in parts if part and part not in said):
            yield f'{_shown(name)}: {note}'


def _last_line(
    streams: Mapping[str, Stream], faulty: bool, unchecked: list[str], is_table: bool
) -> str:
    """Return the line to paste, if there is one, with each check that could not be made."""
    gaps = f'Not checked: {"; ".join(unchecked)}.' if unchecked else ''
    fixes = {
        absolute(name): correction
        for name, stream in streams.items()
        if (correction := stream.totals()['correction']) != stream.monitor.settings.correction
    }
    if not fixes:
        return ' '.join(filter(None, ['' if faulty else 'No faults found.', gaps]))
    if is_table:
        print('To mend it, give export this option:')
        line = f'--correction {next(iter(fixes.values()))}'
    else:
        print(
            'To mend it, give rot_convert_node this in a launch file, and read <topic>/corrected:'
        )
        overrides = {f'overrides.{name}.correction': value for name, value in fixes.items()}
        line = f'parameters={[{"inputs": [*fixes], "outputs": ["corrected"], **overrides}]},'
    return line + f'  # {gaps}' * bool(gaps)


def _unchecked(streams: Mapping[str, Stream], origin: Origin) -> list[str]:
    where: dict[str, list[str]] = {}
    for name, stream in streams.items():
        for check in stream.unchecked():
            where.setdefault(check, []).append(name)
    if origin.left_out:
        where['anything'] = [*origin.left_out]
    return [
        f'{check} on {", ".join(map(_shown, names[:_MAX_NAMED]))}'
        + f' and {len(names) - _MAX_NAMED} more' * (len(names) > _MAX_NAMED)
        for check, names in where.items()
    ]


def _entry(stream: Stream, start: float) -> dict[str, Any]:
    found = [
        {
            'kind': fault.first.kind,
            'level': fault.first.level.name,
            'first_offset': round(fault.first_time, 9) if stream.timed else None,
            'first_time': start + fault.first_time if stream.timed else None,
            **({} if stream.timed else {'first_line': round(fault.first_time)}),
            'count': fault.count,
            'message': fault.first.summary,
        }
        for fault in stream.ranked_faults
    ]
    kind = stream.source.type_name
    return {'level': stream.level.name, **stream.totals(), 'type': kind, 'findings': found}


def _shown(name: str) -> str:
    name = printable(name)
    return name if len(name) <= _WIDEST_NAME else f'{name[: _WIDEST_NAME - 3]}...'
