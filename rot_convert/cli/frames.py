"""Showing a robot's transforms as one tree."""

from __future__ import annotations

import difflib
import sys
from argparse import Namespace
from collections.abc import Iterator, Sequence
from typing import Any

from ..failure import Failure, require_extra
from ..frames.assembly import Assembly, Problem
from ..frames.lines import described, numbers, tree_lines
from ..frames.transform import Location, Transform
from ..frames.writing import written
from ..health.findings import Level
from ..recordings.frames import assemble
from .terminal import coloured, print_json, printable


def run(arguments: Namespace) -> int:
    if arguments.plot:
        require_extra('plot', '--plot', 'matplotlib.figure')
    assembly = assemble(arguments.sources, dict(arguments.arg), dict(arguments.alias))
    chosen = _between(assembly, *arguments.between) if arguments.between else None
    block = written(arguments.target, assembly, chosen) if arguments.target else []
    if chosen and chosen.movable:
        assembly.notes.append('There is a movable joint between the two, which is taken at zero.')
    if arguments.json:
        transforms = [chosen] if chosen else [*assembly.transforms, *assembly.repeated]
        answer = {
            'transforms': [*map(_as_dict, transforms)],
            'findings': [*map(_problem_as_dict, assembly.problems)],
            'notes': assembly.notes,
        }
        print_json(answer | {'to': '\n'.join(block)} if block else answer)
    else:
        lines = block or (_one(chosen, assembly) if chosen else _tree(assembly))
        print(*map(printable, lines), sep='\n')
        # A block is for a file, so what is said of it stays out of the output.
        for line in _remarks(assembly, bool(block)):
            print(line, file=sys.stderr if block else sys.stdout)
    if arguments.plot:
        from .plots.frames import draw_frames
        from .plots.saving import save

        save(draw_frames([chosen] if chosen else assembly.transforms), arguments.plot)
    return int(bool(assembly.problems))


def _between(assembly: Assembly, *names: str) -> Transform:
    parent, child = frames = [*map(assembly.name, names)]
    for frame in frames:
        if frame not in assembly.tree:
            known = difflib.get_close_matches(frame, [*assembly.tree], 8, 0.0)
            broken = [f'; {p.source}: {p.message}' for p in assembly.problems if p.is_error]
            raise Failure(
                f'there is no frame {frame}; the nearest are '
                f'{", ".join(known)}{"".join(broken[:1])}'
            )
    path, transform = assembly.tree.path(parent, child), assembly.tree.between(parent, child)
    if not transform:
        raise Failure(
            f'no transforms join {parent} and {child}; if two names mean one frame, add --alias '
            'A=B'
        )
    source = path[-1].source if path else Location()
    return Transform(
        parent, child, transform.translation, transform.quaternion, source, transform.movable
    )


def _tree(assembly: Assembly) -> Iterator[str]:
    yield from tree_lines(assembly.transforms)
    for each in assembly.repeated:
        yield f'also: {each.parent} -> {each.child}  {described(each)}  [{each.source}]'


def _one(transform: Transform, assembly: Assembly) -> Iterator[str]:
    yield f'{transform.child} in {transform.parent}:  {described(transform)}'
    yield f'translation  {"  ".join(numbers(transform.translation))}  (m)'
    yield f'quaternion   {"  ".join(numbers(transform.quaternion))}  (x y z w)'
    for step in assembly.tree.path(transform.parent, transform.child) or ():
        yield f'through {step.parent} -> {step.child}  [{step.source}]'


def _remarks(assembly: Assembly, quiet: bool) -> Iterator[str]:
    for problem in assembly.problems:
        level = _level(problem)
        yield f'\n{coloured(level.name, level)} {printable(str(problem.source))}: {problem.kind}'
        yield f'  {printable(problem.message)}'
    notes: Sequence[str] = assembly.notes
    yield from (f'note: {printable(note)}' for note in notes)
    if not (assembly.problems or quiet):
        incomplete = any('left out' in note for note in notes)
        yield (
            'Not every transform could be read. The others have no fault.'
            if incomplete
            else 'No faults found.'
        )


def _level(problem: Problem) -> Level:
    return Level.ERROR if problem.is_error else Level.WARN


def _as_dict(transform: Transform) -> dict[str, Any]:
    return {
        'parent': transform.parent,
        'child': transform.child,
        'translation': {k: v + 0.0 for k, v in zip('xyz', transform.translation, strict=True)},
        'quaternion': {k: v + 0.0 for k, v in zip('xyzw', transform.quaternion, strict=True)},
        'source': str(transform.source),
        'movable': transform.movable,
    }


def _problem_as_dict(problem: Problem) -> dict[str, Any]:
    return {
        'kind': problem.kind,
        'level': _level(problem).name,
        'source': str(problem.source),
        'message': problem.message,
        'values': dict(problem.values),
        'other': problem.other,
        'fix': problem.fix,
    }
