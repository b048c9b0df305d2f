"""The start of the demo."""

from __future__ import annotations

import os
import shlex
import sys
from argparse import Namespace
from pathlib import Path

from ..failure import Failure
from ..recordings.kinds import require_bags
from ..ros.interfaces import BuildError, ensure_interfaces
from .terminal import printable


def isolate(domain: int) -> None:
    """Keep this process and its children from reaching a robot, and from hearing one."""
    os.environ['ROS_AUTOMATIC_DISCOVERY_RANGE'] = 'LOCALHOST'
    os.environ['ROS_DOMAIN_ID'] = str(domain)
    for name in 'ROS_STATIC_PEERS', 'ROS_DISCOVERY_SERVER':
        os.environ.pop(name, None)
    if os.environ.get('ROS_DISTRO') == 'humble':
        os.environ['ROS_LOCALHOST_ONLY'] = '1'


def run(arguments: Namespace) -> int:
    if arguments.bag:
        return _write_bag(arguments.bag)
    isolate(61 + os.getpid() % 40)
    try:
        ensure_interfaces()
    except BuildError as error:
        print(f'rot_convert: {error}', file=sys.stderr)  # it may quote lines of CMake's
        return 2
    from ..ros.demo import DemoError, show

    try:
        show()
    except DemoError as error:
        raise Failure(str(error)) from None
    return 0


def _write_bag(path: Path) -> int:
    require_bags()
    from ..recordings.demo_bag import SECONDS, write_demo_bag

    write_demo_bag(path)
    print(f'Wrote {SECONDS:.0f} s of a simulated robot with three mistakes. To find them, run:')
    print(printable(f'  rot_convert check {shlex.quote(str(path))}'))
    return 0
