"""Starting, spinning and ending the node."""

from __future__ import annotations

import os
import signal
import sys
import threading

from ..interfaces import BuildError, ensure_interfaces

GOODBYE = 1.3  # seconds after a signal at which the process ends, whatever DDS is waiting for
_USAGE = """usage: rot_convert_node [--ros-args -p NAME:=VALUE ...]

Converts and checks the rotations on the topics in the parameter `inputs`, and serves conversions.

  rot_convert_node --ros-args -p inputs:="[/imu/data]" -p outputs:="[matrix, euler]"

config/rot_convert.yaml describes every parameter."""


def main(argv: list[str]) -> int:
    if argv[1:2] in (['-h'], ['--help']):
        print(_USAGE)
        return 0
    try:
        ensure_interfaces()
        return _run(argv)
    except BuildError as error:
        print(f'rot_convert_node: {error}', file=sys.stderr)
    except Exception as error:  # a bad parameter or argument; rclpy has no common base for them
        print(f'rot_convert_node: {" ".join(str(error).split())}', file=sys.stderr)
    return 2


def _run(argv: list[str]) -> int:
    import rclpy
    from rclpy.signals import SignalHandlerOptions
    from rclpy.utilities import remove_ros_args

    from ..loop import Loop
    from .assembly import RotConvert

    deadline = threading.Timer(GOODBYE, os._exit, [0])
    deadline.daemon = True
    loop = Loop(on_signal=deadline.start)
    rclpy.init(args=argv, signal_handler_options=SignalHandlerOptions.NO)
    try:
        if stray := remove_ros_args(argv)[1:]:
            raise ValueError(f'unexpected argument {stray[0]!r}; see rot_convert_node --help')
        node = RotConvert(loop)
        loop.run(node, node.report_surprise)
    finally:
        rclpy.try_shutdown()
        for number in signal.SIGINT, signal.SIGTERM:  # Python drops its handlers as it exits
            signal.signal(number, signal.SIG_IGN)
    return 0
