"""Writing a corrected copy of a bag."""

from __future__ import annotations

import signal
import sys
from argparse import Namespace
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

from ..failure import Failure
from ..frames.lines import described
from ..health.names import Selection, is_static
from ..recordings.checking import check
from ..recordings.kinds import is_bag, require_bags
from ..recordings.output import require_new
from .sources import frames_of, open_source, progress_bar, settings_of
from .terminal import printable

if TYPE_CHECKING:
    from ..recordings.correcting import BagCorrector, Plan

CHECKING = 0.3  # the share of the progress bar for the first pass


def run(arguments: Namespace) -> int:
    source, output = arguments.source, arguments.output
    if not is_bag(source):
        raise Failure(f'{source} is no bag; for a table, use export with --correction')
    if arguments.correction != 'none' and not arguments.topic:
        raise Failure('--correction needs --topic, to say which topic it is for')
    if source.is_dir() and source.resolve() in output.resolve().parents:
        raise Failure(f'{output} is inside the source, which is never changed; name another')
    require_new(output)
    require_bags()
    from ..recordings.bags.files import BagFiles
    from ..recordings.correcting import BagCorrector

    # An exception removes the unfinished copy, and the default action would not.
    before = signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        with progress_bar() as progress:
            plan, has_static = _plan(arguments, lambda done: progress(CHECKING * done))
            files = BagFiles(source)
            corrector = BagCorrector(
                plan, settings_of(arguments), arguments.read, arguments.definition
            )
            count = corrector.write(
                files,
                source,
                output,
                has_static,
                lambda done: progress(CHECKING + (1 - CHECKING) * done),
            )
    finally:
        signal.signal(signal.SIGTERM, before)
    lines = [
        *_account(plan, corrector),
        *(f'damaged: {each}; the rest was copied' for each in files.damage),
    ]
    print(*map(printable, [*lines, f'Wrote {count} messages to {output}.']), sep='\n')
    return int(bool(files.damage))


def _plan(arguments: Namespace, progress: Callable[[float], None]) -> tuple[Plan, bool]:
    from ..recordings.correcting import Plan

    plan, frames, selection = Plan(), [*frames_of(arguments)], Selection(arguments.topic)
    settings = settings_of(arguments)
    report = check(open_source(arguments, context=True), selection, settings, frames, progress)
    if arguments.correction == 'none':
        mountings = plan.take_sure_fixes(report)
        fixed = {each.child for each in mountings}
        frames = [each for each in frames if each.child not in fixed] + mountings
    else:
        plan.corrections = dict.fromkeys(selection.names, arguments.correction)
        why = 'It remains after this correction.'
        plan.left = [(name, f, why) for name, s in report.topics.items() for f in s.findings]
    plan.take_transforms(frames, report.recorded_transforms)
    return plan, any(is_static(each.source.file) for each in report.recorded_transforms)


def _account(plan: Plan, corrector: BagCorrector) -> Iterator[str]:
    for name, text in plan.corrections.items():
        own = [key for key in corrector.changed if name in (key, key.partition(':')[0])]
        count, unusable = (
            sum(each[key] for key in own) for each in (corrector.changed, corrector.unusable)
        )
        rest = (
            f'; {unusable} of them have no usable rotation, which stays as it is'
            if unusable
            else ''
        )
        yield f'applied: {text} to {count} messages of {name}{rest}'
    for verb, transforms in ('replaced', plan.transforms.values()), ('added', plan.added):
        for each in transforms:
            yield (
                f'{verb}: the static transform {each.parent} -> {each.child}, as {described(each)}'
            )
    if not (plan.corrections or plan.transforms or plan.added):
        yield (
            'Nothing was changed, since no fix is sure.'
            if plan.left
            else 'Nothing needed a correction.'
        )
    for name, finding, why in plan.left:
        yield f'left: {finding.kind} on {name}. {why}'
