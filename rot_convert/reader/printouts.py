"""Tools' printouts, rewritten as labels and values and without their decoration."""

from __future__ import annotations

import csv
import re

from ..failure import Failure
from .constructors import CONSTRUCTORS
from .labels import label_of
from .numbers import PATTERNS

_MAX_TITLE_LINES = 10
_HEADING = r'(?i)(?!(?:pi|nan|inf)\b)[/_%]*[a-z][\w./ |]*(?:\[\d+\])* ?(?:[(\[][^()\[\]]*[)\]])?'
_VALUE = r'(-?[\d.]+(?:e[-+]\d+)?) rad +\S+ deg'  # an angle of ours, in both units
_REWRITES = [
    (r'\x1b\[[\d;]*m', ''),  # colour
    (r'^\[[A-Za-z_][\w.-]{2,200}-\d+\] ', ''),  # ros2 launch
    (r'^sep=.$', ''),  # Excel
    (r'^(?:In |Out)\[\d+\]:', ''),  # IPython
    (r'^\[ ?(?:INFO|WARN)\] \[[\d., ]+\] \[tf2?_echo\]:.*', ''),
    (r'^\[ ?(?:INFO|WARN|ERROR|DEBUG)\] \[[\d., ]+\](?: \[[\w./]+\])?:', ''),  # a ROS log
    (r'^(?:requester: making request.*|waiting for service.*)', ''),  # ros2 service call
    (r',? ?\b(?:dtype|device|shape|grad_fn)=(?:\([\d, ]*\)|[\w.:<>\'"]+)', ''),  # numpy, torch
    (r'\(:,:,\d+\)|(?<![\w.])\d+x\d+\b(?: (?:double|single))?', ''),  # MATLAB
    (r'(?<=\w)<(?:double|float)[\d, ]*>', ''),  # Eigen
    (
        r"""\b(frame_id|message|problem)= ?(?:"[^"\n]*[ :=][^"\n]*"|'[^'\n]*[ :=][^'\n]*')""",
        r"\1=''",
    ),
    (r'^ *At time [\d.]+', '---'),  # tf2_echo
    (r'^ *(?:- Rotation:)? *in Quaternion(?: \(xyzw\))?', 'quaternion_xyzw:'),
    (r'^ *(?:- Rotation:)? *in RPY \((radian|degree)\)', r'rpy_\1:'),
    (r'^ *- (Translation|Matrix):(?=( \[.*\])?$)', r'\1:'),
    (  # RViz, whose angle repeats the yaw
        r'Setting (?:goal|goal pose|estimate pose): Frame:\S{0,200}, Position(\([^()]*\)), '
        r'Orientation(\([^()]*\)) = Angle: \S+',
        r'position: \1 quaternion_xyzw: \2',
    ),
    (r'^ *TOPIC: \w+.*\n *\w+$', ''),  # PX4's listener
    (r'(?<=\d) \([\d.]+ seconds ago\)', ''),
    (  # USD
        r'(?:\bquat[fdh] [\w:]{1,200} =|\bxformOp:orient(?: =)?)(?= *\()',
        'quaternion_wxyz =',
    ),
    (r'<Quaternion (\(w=[^()]*\))>', r'quaternion: \1'),  # Blender
    (r'(?<![\w.])p\[', 'ur: ['),  # URScript
    (r'^.{0,400}invalid quaternion in the transform (?=\()', 'quaternion_xyzw: '),  # tf2's error
    (r'^Extrinsic from .{0,200}:$|^ *[\dA-F]{12,16}$', ''),  # RealSense's heading; ZED's address
    (r'\A\s*((?:\w+="[^"]*"\s*)*rpy="[^"]*\$\{[^<>]*)\Z', r'<origin \1/>'),  # xacro's attributes
    *CONSTRUCTORS,
    # Our own text.
    (r'^(?:valid(?: \(error \S+\))?$|repaired \(\w+\):.*|(?:hint|read as):.*|note: this.*)', ''),
    (r'^ *gimbal lock: the first.*', ''),
    (
        rf'^euler, (\w+ \w+) +about \w +{_VALUE}\s+about \w +{_VALUE}\s+about \w +{_VALUE}',
        r'euler \1: \2rad \3rad \4rad',
    ),
    (rf'\b(roll|pitch|yaw|angle) +{_VALUE}', r'\1: \2rad'),
    (r'^(quaternion|matrix, \w+|axis|rotation vector|euler, rpy|translation)  +', r'\1: '),
]


def rewrite(text: str) -> str:
    if re.search(r'^ *Columns? \d', text, re.MULTILINE):
        raise Failure('MATLAB has split the columns; print them with mat2str instead')
    for pattern, replacement in _REWRITES:
        text = re.sub(pattern, replacement, text, flags=re.MULTILINE)
    if not re.search(r'(?m)^[ \t]+\S', text) and re.search(r'(?m)^\w+: *\n[xw]: ', text):
        text = re.sub(r'(?m)^(?=[xyzw]: )', '  ', text)  # a message that has lost its indentation
        text = re.sub(r'(?m)^(header|stamp|pose|twist|transform): *\n(?=\w)', '', text)
    return _label_ijk(_label_pose(text))


def label_table(text: str, fewest_columns: int) -> str:
    """Rewrite a row of headings above rows of cells as `heading: cell` lines."""
    lines = [line for line in text.splitlines() if line.strip(' \t,;')]
    for index, line in enumerate(lines[:-1][:_MAX_TITLE_LINES]):
        delimiter = next((mark for mark in '\t;,' if mark in line), '')
        headings = _cells(line.lstrip('#% '), delimiter)
        named = [heading for heading in headings if heading]
        if len(named) >= fewest_columns and all(re.fullmatch(_HEADING, h) for h in named):
            rows = [_cells(row, delimiter) for row in lines[index + 1 :]]
            is_matrix = len(rows) == len(named) == 3 and sorted(''.join(named).lower()) == [*'xyz']
            numeric = any(PATTERNS[',' in cell].fullmatch(cell) for cell in rows[0])
            has_label = re.match(r'\s*[A-Za-z_]\w*:\s', lines[index + 1])
            is_even = all(len(row) == len(headings) for row in rows)
            if numeric and is_even and not is_matrix and not has_label:
                names = [
                    re.sub(
                        r'[^\w()\[\]]+|(?<=\()[^)]*\d[^)]*|(?<=\[)(?!\d+\])[^\]]*\d[^\]]*', '_', h
                    )
                    .strip('_')
                    .removesuffix('_[]')
                    for h in headings
                ]
                pairs = (pair for row in rows for pair in zip(names, row, strict=True))
                titles = [f'# {title}' for title in lines[:index]]
                return '\n'.join([*titles, *(f'{name}: {cell}' for name, cell in pairs if name)])
        if re.match(r'[\s\[("]*[-+.]?\d', line):
            break
    return text


def _cells(line: str, delimiter: str) -> list[str]:
    cells = (
        next(csv.reader([line.replace('\0', '?')], delimiter=delimiter))
        if delimiter
        else line.split()
    )
    return [cell.strip() for cell in cells]


def _label_pose(text: str) -> str:
    """Rewrite `(x, y, z, roll, pitch, yaw): 1 2 3 4 5 6` with each label at its number."""
    names = r'[a-zA-Z]\w{0,20}(?:[, ]{1,9}[a-zA-Z]\w{0,20}){5,6}'

    def labelled(match: re.Match[str]) -> str:
        labels, values = (re.findall(r'[^, ]+', group) for group in match.groups()[1:])
        if len(labels) != len(values) or not all(label_of(name).component for name in labels):
            return match[0]
        pairs = ' '.join(f'{name}={value}' for name, value in zip(labels, values, strict=True))
        return f'{match[1]}: {pairs}' if match[1] else pairs

    pattern = rf'(?:^|(\w):? ?)[(\[]({names})[)\]] ?[:=] ?[(\[]?([-+.\de, ]{{1,400}})[)\]]?$'
    return re.sub(pattern, labelled, text, flags=re.MULTILINE)


def _label_ijk(text: str) -> str:
    """Rewrite a quaternion that is printed as a sum, as Eigen and MATLAB do."""
    number = r'-?\d{1,20}(?:\.\d{0,20})?(?:e[-+]?\d{1,3})?'
    terms = rf'(?<![\w.+-])(?:([-+]) +)?({number})([ijk]?)' + rf' *([-+]) *({number})([ijk]?)' * 3

    def labelled(match: re.Match[str]) -> str:
        signs, values, units = (match.groups()[start::3] for start in range(3))
        if sorted(units) != ['', 'i', 'j', 'k']:
            return match[0]
        names = [{'i': 'x', 'j': 'y', 'k': 'z', '': 'w'}[unit] for unit in units]
        parts = zip(names, signs, values, strict=True)
        return ' '.join(f'{n}={"-" * (s == "-")}{v}' for n, s, v in parts).replace('--', '')

    return re.sub(terms, labelled, text)
