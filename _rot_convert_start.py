"""The entry points of the two executables.

They stand outside the package because importing it loads numpy, and a signal during that import
must end the program as quietly as a later one.
"""

import os
import signal
import sys
import time


def exit_on_signal() -> None:
    for number in signal.SIGINT, signal.SIGTERM:
        signal.signal(number, lambda *_: os._exit(0))


def node() -> int:
    """Run rot_convert_node."""
    exit_on_signal()
    from rot_convert.ros.node.main import main

    return main(sys.argv)


def command() -> int:
    """Run rot_convert."""
    deaf_until = 0.0

    def end(received: int, _: object) -> None:
        nonlocal deaf_until
        if time.monotonic() >= deaf_until:  # `timeout` and make send a signal twice
            deaf_until = time.monotonic() + 2.0
            sys.exit(128 + received)  # it unwinds, so the command cleans up

    for number in signal.SIGINT, signal.SIGTERM:
        signal.signal(number, end)
    from rot_convert.cli.main import main

    return main(sys.argv[1:])


if __name__ == '__main__':
    sys.exit(node())
