"""The commands, and what each one takes."""

from __future__ import annotations

import math
from argparse import ArgumentParser, ArgumentTypeError, RawDescriptionHelpFormatter
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NoReturn

from .. import __version__
from ..failure import Failure
from ..health.settings import NUMBERS, Settings, read_number
from ..so3.systems import SYSTEMS

# name: (what its numbers are, examples)
FORMS = {
    'quaternion': ('x y z w', ['0 0 0.7071 0.7071', '--scalar-first 1 0 0 0']),
    'matrix': ('nine numbers row by row, or a pose', ['"[1 0 0; 0 0 -1; 0 1 0]"']),
    'axis-angle': ('x y z angle', ['1 0 0 90deg', '1 1 1 2pi/3 --plot turn.png']),
    'rotation-vector': ('x y z, whose length is the angle', ['0 -1e-5 0 --json']),
    'euler': ('three angles', ['0 0 pi/2', '30 -60 20 --degrees --sequence "intrinsic zyx"']),
}
WRITTEN_FORMATS = (
    *('urdf', 'static_tf', 'kalibr', 'open_vins', 'vins'),
    *('orb_slam3', 'fast_lio', 'lio_sam'),
)
_EXAMPLES = {
    'convert': [
        '--from kuka --to urdf "{X 400,Y 0,Z 300,A 90,B 0,C 180}"',
        '--invert --to static_tf - < camchain.yaml',
    ],
    'check': [
        'run_01/',
        'drive.bag --frames robot.urdf --report drive.html',
        'log.csv --read "q0,q1,q2,q3 quaternion scalar_first"',
    ],
    'watch': ['', '/imu/data --duration 20 --json'],
    'frames': [
        'robot.urdf.xacro camchain-imucam.yaml --alias imu=imu_link',
        'robot.urdf --between imu_link lidar_link --to fast_lio',
    ],
    'correct': ['drive.bag -o fixed.bag', 'run_01 -o run_01_fixed --topic /imu --correction wxyz'],
    'export': ['drive.bag --topic /imu/data --outputs euler --degrees -o angles.csv'],
    'identify': ['--quaternion -0.2647 0.6224 0.2973 0.6739  0.154 1.485 0.973'],
}
_EPILOG = """examples:
  rot_convert axis-angle 1 0 0 90deg
  ros2 topic echo --once /imu/data | rot_convert convert -
  rot_convert check drive.bag
  rot_convert watch
  rot_convert frames robot.urdf

exit status: 0 usable, 1 invalid rotation or faults found, 2 wrong call or unreadable file"""


class _Parser(ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(formatter_class=RawDescriptionHelpFormatter, **options)

    def error(self, message: str) -> NoReturn:
        raise Failure(f'{message}; see {self.prog} --help')

    def _get_option_tuples(self, text: str) -> Any:
        """Let an abbreviation keep its meaning when a later option begins the same way."""
        found = super()._get_option_tuples(text)
        older = [option for option in found if option[1] not in _THIRD_FLAGS]
        return [option for option in found if option[1] in _FIRST_FLAGS] or older or found


_THIRD_FLAGS = {'--report', '--frames', '--alias', '--arg', '--definition'}
_FIRST_FLAGS = {
    *('--degrees', '--passive', '--scalar-first', '--sequence', '--json', '--plot', '--topic'),
    *('--correction', '--tolerance', '--repair-limit', '--timeout', '--max-angular-speed'),
}


def parsers() -> tuple[ArgumentParser, dict[str, ArgumentParser]]:
    parser = _Parser(
        prog='rot_convert', description='Convert and check 3D rotations.', epilog=_EPILOG
    )
    parser.add_argument('--version', action='version', version=f'rot_convert {__version__}')
    commands = parser.add_subparsers(title='commands', metavar='COMMAND')

    def add(name: str, summary: str, examples: list[str] | None = None) -> ArgumentParser:
        lines = ''.join(
            f'\n  rot_convert {name} {each}' for each in examples or _EXAMPLES.get(name, [])
        )
        epilog = lines and f'examples:{lines}'
        return commands.add_parser(name, help=summary, description=summary, epilog=epilog)

    _calculator_options(add('convert', 'show every form of whatever rotation a text holds'), None)
    for name, (numbers, examples) in FORMS.items():
        command = add(name, f'show every form of: {numbers}', [*examples, '- < pasted.txt'])
        _calculator_options(command, name.replace('-', '_'))
    check = add('check', 'check and compare every orientation in a bag or a table')
    _source_options(check)
    _checking_options(check)
    _watch_options(add('watch', 'the same on the live graph'))
    _frames_options(add('frames', "show a robot's transforms, from its files, as one tree"))
    _correct_options(add('correct', 'write a corrected copy of a bag'))
    _export_options(add('export', "write a bag's stream or a table as CSV, in any form"))
    _identify_options(add('identify', 'say which form some numbers are in'))
    demo = add('demo', 'run the node against a simulated robot', ['', '--bag demo_bag'])
    demo.add_argument(
        '--bag', type=Path, metavar='OUT', help='write its bag instead; needs no ROS'
    )
    return parser, dict(commands.choices)


def _calculator_options(parser: ArgumentParser, form: str | None) -> None:
    parser.set_defaults(form=form)
    option, names = parser.add_argument, ', '.join(SYSTEMS)
    option('numbers', nargs='+', metavar='NUMBERS', help='typed or pasted; - reads standard input')
    option('--degrees', action='store_true', help='angles without a unit are in degrees')
    option('--passive', action='store_true', help='the matrix, in and out, is the transpose')
    option('--scalar-first', action='store_true', help='the quaternion is w x y z')
    option('--sequence', help='rpy (default), "intrinsic zyx", sxyz and so on')
    option('--pick', metavar='NAME', help='of several rotations: its name, or its place from 1')
    system: dict[str, Any] = {'type': str.lower, 'metavar': 'NAME'}
    option(
        '--from',
        dest='source',
        choices=SYSTEMS,
        help=f'the system of the input: {names}',
        **system,
    )
    option('--invert', action='store_true', help='take the inverse of the pose')
    option('--world', metavar='A:B', help='then change the world frame, as in ned:enu')
    option('--body', metavar='A:B', help='then change the body frame, as in optical:flu')
    targets = [*SYSTEMS, 'urdf', 'static_tf']
    option(
        '--to', dest='target', choices=targets, help='such a system, urdf or static_tf', **system
    )
    option('--json', action='store_true', help="print JSON with the service response's keys")
    option('--plot', type=_plot_file, metavar='FILE', help='draw the rotation, as PNG or SVG')


def _stream_options(parser: ArgumentParser, *numbers: str) -> None:
    option = parser.add_argument
    option('--topic', action='append', default=[], help='only this topic or transform')
    option(
        '--read',
        type=_checked(_request),
        metavar='"FIELD FORM"',
        help='the field or columns that hold the rotation: FIELD FORM [OPTION...]',
    )
    option(
        '--correction', type=_checked(_correction), default='none', help='correct the data first'
    )
    for name in numbers:
        option(
            f'--{name.replace("_", "-")}',
            type=_checked(partial(read_number, name)),
            default=getattr(Settings, name),
            metavar='X',
            help=f'{NUMBERS[name][2]} Default: %(default)g',
        )


def _checking_options(parser: ArgumentParser) -> None:
    _stream_options(parser, *NUMBERS)
    option = parser.add_argument
    option('--all', action='store_true', help='list healthy static transforms too')
    option('--json', action='store_true', help='print JSON with the keys of the diagnostics')
    option('--plot', type=_plot_file, metavar='FILE', help='draw the evidence, as PNG or SVG')
    option('--report', type=_page_file, metavar='FILE.html', help='write the report as one page')
    _static_options(parser)


def _static_options(parser: ArgumentParser) -> None:
    parser.add_argument(
        '--frames',
        type=Path,
        action='append',
        default=[],
        metavar='FILE',
        help='static transforms from a URDF, a launch file or a calibration, over /tf_static',
    )
    _frame_source_options(parser)


def _frame_source_options(parser: ArgumentParser) -> None:
    many: dict[str, Any] = {'action': 'append', 'default': []}
    option = parser.add_argument
    option('--alias', type=_pair('='), metavar='A=B', help='frame A is also called B', **many)
    option('--arg', type=_pair(':='), metavar='NAME:=VALUE', help='for xacro or launch', **many)


def _frames_options(parser: ArgumentParser) -> None:
    option = parser.add_argument
    option(
        'sources', nargs='+', type=Path, metavar='SOURCE', help='URDF, launch, calibration, bag'
    )
    option('--between', nargs=2, metavar=('PARENT', 'CHILD'), help='the pose of CHILD in PARENT')
    option(
        '--to',
        dest='target',
        choices=WRITTEN_FORMATS,
        metavar='NAME',
        help=f'write it for: {", ".join(WRITTEN_FORMATS)}',
    )
    _frame_source_options(parser)
    option('--json', action='store_true', help='print JSON')
    option('--plot', type=_plot_file, metavar='FILE', help='draw the axes, as PNG or SVG')


def _correct_options(parser: ArgumentParser) -> None:
    _bag_options(parser, 'a ROS 2 folder, .mcap, .db3 or .bag')
    parser.add_argument('-o', '--output', type=Path, required=True, metavar='OUT', help='the copy')
    _stream_options(parser, *NUMBERS)
    _static_options(parser)


def _bag_options(parser: ArgumentParser, kinds: str) -> None:
    parser.add_argument('source', type=Path, metavar='SOURCE', help=kinds)
    parser.add_argument(
        '--definition',
        type=Path,
        action='append',
        default=[],
        metavar='PATH',
        help='a .msg file or its package, for a type that the bag does not define',
    )


def _source_options(parser: ArgumentParser) -> None:
    _bag_options(parser, 'a ROS 2 folder, .mcap, .db3, .bag, or a table')
    option = parser.add_argument_group(
        'for a table; a column is its heading or its place from 1'
    ).add_argument
    option('--time', metavar='COLUMN', help='the column of the time')
    option('--time-unit', choices=['s', 'ms', 'us', 'ns'], help='its unit')
    option('--rate', type=_positive, metavar='HZ', help='rows per second, instead of a time')
    option('--gyro', metavar='X,Y,Z', help='the columns of the gyro')
    option('--accel', metavar='X,Y,Z', help='the columns of the accelerometer')


def _watch_options(parser: ArgumentParser) -> None:
    parser.add_argument('topics', nargs='*', metavar='TOPIC', help='by default, every topic')
    parser.add_argument(
        '--duration', type=_positive, default=math.inf, metavar='S', help='end after these seconds'
    )
    _checking_options(parser)


def _export_options(parser: ArgumentParser) -> None:
    _source_options(parser)
    _stream_options(parser, 'tolerance', 'repair_limit')
    option = parser.add_argument
    option(
        '--outputs',
        default='euler',
        metavar='LIST',
        help="any of the node's, or twist, with commas; default: euler",
    )
    option('--sequence', default='rpy', help='of the Euler angles that are written')
    option('--degrees', action='store_true', help='write angles in degrees')
    option('--passive', action='store_true', help='write the transposed matrix')
    option('-o', '--output', type=Path, metavar='FILE', help='default: standard output')


def _identify_options(parser: ArgumentParser) -> None:
    option = parser.add_argument
    option('--quaternion', nargs=4, required=True, metavar=tuple('XYZW'), help='the known pose')
    option(
        'numbers', nargs='+', metavar='NUMBERS', help='the 3, 4 or 9 numbers shown for that pose'
    )


def _checked(read: Callable[[str], Any]) -> Callable[[str], Any]:
    def checked(text: str) -> Any:
        try:
            return read(text)
        except ValueError as error:
            raise ArgumentTypeError(str(error)) from None

    return checked


def _request(text: str) -> Any:
    from ..messages.request import parse_request

    return parse_request(text)


def _correction(text: str) -> str:
    from ..health.corrections import read_correction

    return read_correction('it', text)


@_checked
def _positive(text: str) -> float:
    if not 1e-9 <= float(text) <= 1e12:
        raise ValueError(f'must be a positive number, got {text}')
    return float(text)


def _pair(separator: str) -> Callable[[str], tuple[str, str]]:
    def pair(text: str) -> tuple[str, str]:
        name, found, value = text.partition(separator)
        if not (name and found):
            raise ArgumentTypeError(f'must be two names joined by {separator}, got {text}')
        return name, value

    return pair


def _output_file(suffixes: tuple[str, ...], text: str) -> Path:
    path = Path(text.lstrip())
    if path.suffix.lower() not in suffixes:
        raise ArgumentTypeError(f'{text} must end in {" or ".join(suffixes)}')
    if not path.parent.is_dir():
        raise ArgumentTypeError(f'the folder {path.parent} does not exist')
    return path


_plot_file = partial(_output_file, ('.png', '.svg'))
_page_file = partial(_output_file, ('.html', '.htm'))
