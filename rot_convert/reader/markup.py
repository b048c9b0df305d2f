"""XML: URDF and xacro, SDF, MJCF, launch files and OpenCV's storage."""

from __future__ import annotations

import ast
import math
import re
from xml.parsers import expat

from ..failure import Failure
from ..frames.formats.expressions import Unknown, evaluate
from ..so3.formulas.algebra import cross, direction
from ..so3.formulas.backends import Floats
from ..so3.validity import quoted
from .documents import fold_matrix
from .numbers import PATTERNS, Number
from .parse_tree import DEEPEST, Field, outline

_ROTATIONS = {'rpy', 'quat', 'euler', 'axisangle', 'xyaxes', 'zaxis'}  # attributes
_OF_MUJOCO = {'body', 'geom', 'site', 'camera', 'frame', 'inertial', 'mesh'}


def parse_markup(text: str) -> Field:
    """Return the fields of a document, or of a piece of one whose last tags are left open."""
    if re.search(r'<!(DOCTYPE|ENTITY)', text):
        raise Failure('XML with a DOCTYPE or an ENTITY is not read; paste the element alone')
    builder, parser = _Builder(), expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = builder.start, builder.end
    parser.CharacterDataHandler, parser.CommentHandler = builder.text, builder.comment
    try:
        parser.Parse('<_>' + re.sub(r'<\?xml[^>]*\?>', '', text) + '<_/>', False)
    except (expat.ExpatError, UnicodeError) as error:
        raise Failure(f'the XML cannot be read: {error}') from None
    if not builder.complete:
        raise Failure('the XML is cut short inside a tag')
    while builder.open:
        builder.end('')
    return builder.root


def _from_axes(values: list[float]) -> list[Number]:
    """Return the matrix of MuJoCo's x and y axes, which it makes orthonormal."""
    x = direction(values[0], values[1], values[2], Floats)[:3]
    normal = cross(x, values[3:])
    z = direction(normal[0], normal[1], normal[2], Floats)[:3]
    valid = any(cross(values[:3], values[3:]))
    return [Number(v * valid, '', '') for row in zip(x, cross(z, x), z, strict=True) for v in row]


class _Builder:
    def __init__(self) -> None:
        self.root, self.complete = Field(lenient=True), False
        self.open: list[tuple[Field, list[str]]] = []  # each element, and its text
        self._properties: dict[str, str] = {}
        self._compiler: dict[str, str] | None = None

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if len(self.open) > DEEPEST:
            raise Failure('the input is nested too deeply')
        self.complete = tag == '_' and bool(self.open)
        field = (
            Field(lenient=True, shown=attributes.get('name', tag.strip('_')))
            if self.open
            else self.root
        )
        if self.open:
            self.open[-1][0].children.append(field)
        self.open.append((field, []))
        if tag == 'xacro:property':
            self._properties[attributes.get('name', '')] = attributes.get('value', '')
        elif tag in ('mujoco', 'compiler'):
            self._compiler = (self._compiler or {}) | attributes
        elif tag == 'origin' or _ROTATIONS & set(attributes):
            self._add_attributes(field, tag, attributes)
        elif tag in ('param', 'arg') and {'name', 'value'} <= {*attributes}:
            field.name, field.rows = attributes['name'], self._value('', attributes['value']).rows
        elif tag != '_':
            field.name, field.words = tag, attributes.get('link', '').split()
            field.children += [
                outline(attributes[n], name=n) for n in ('degrees',) if n in attributes
            ]
            if 'quat' in attributes.get('rotation_format', ''):
                field.stated['order'] = tuple('xyzw')
            elif tag != 'pose' and set('xyz') <= set(attributes):
                field.children += [self._value(n, value) for n, value in attributes.items()]

    def end(self, _: str) -> None:
        field, parts = self.open.pop()
        if text := ''.join(parts).strip():
            inner = self._value('', text)
            field.rows, field.doubts = inner.rows, field.doubts + inner.doubts
            field.words += [
                word for path in inner.walk() for word in (path[-1].name, *path[-1].words) if word
            ]
        if fold_matrix(field):
            return
        if field.name == 'pose' and field.numbers:  # SDF
            field.stated |= {'system': 'ros', 'after_position': True}
            field.stated['form'] = 'quaternion' if 'order' in field.stated else 'euler'
            if 'order' not in field.stated:
                field.stated |= {'kind': 'extrinsic', 'axes': 'xyz', 'usual_unit': 'rad'}
        elif field.children and not field.numbers and not any(c.numbers for c in field.children):
            field.name = ''  # the name of a link or a joint says nothing about conventions

    def text(self, data: str) -> None:
        self.open[-1][1].append(data)

    def comment(self, data: str) -> None:
        if '<' not in data:  # else it is markup that has been switched off
            self.open[-1][0].comments.append(data)

    def _add_attributes(self, field: Field, tag: str, attributes: dict[str, str]) -> None:
        field.lenient = tag != 'origin'
        if tag == 'origin':  # which is no rotation and no translation where it says none
            attributes = {'rpy': '0 0 0', 'xyz': '0 0 0'} | attributes
            field.stated |= {'system': 'ros', 'usual_unit': 'rad'}
        elif tag in _OF_MUJOCO and 'rpy' not in attributes:
            field.stated['system'] = 'mujoco'
        for name, value in attributes.items():
            if name in (*_ROTATIONS, 'xyz', 'pos', 'degrees') or not field.lenient:
                field.children.append(child := self._value(name, value))
                if name == 'xyaxes' and len(child.numbers) == 6:
                    child.name, child.rows = (
                        'matrix',
                        [_from_axes([n.value for n in child.numbers])],
                    )
                elif name in ('xyaxes', 'zaxis'):
                    child.name, child.rows = 'quat', [[Number(0.0, '', '')] * 4]
                    child.doubts.append(f'{name} is not read; give the rotation as quat')
                elif name in ('euler', 'axisangle') and tag in _OF_MUJOCO:
                    self._follow_compiler(child)

    def _follow_compiler(self, field: Field) -> None:
        if self._compiler is None:
            field.stated['needs_unit'] = (
                'its unit is set by <compiler angle="...">; paste that too'
            )
            return
        field.stated['unit'] = self._compiler.get('angle', 'degree')[:3]
        axes = self._compiler.get('eulerseq', 'xyz')
        if not re.fullmatch('[xyz]{3}|[XYZ]{3}', axes):
            field.doubts.append(f'the eulerseq {quoted(axes)} is not read')
        field.stated |= {
            'axes': axes.lower(),
            'kind': 'intrinsic' if axes.islower() else 'extrinsic',
        }

    def _value(self, name: str, text: str) -> Field:
        try:
            field = outline(
                re.sub(r'\$\{([^}]*)\}', self._expand, text).replace('--', ''), name=name
            )
        except (Unknown, TypeError, SyntaxError, ValueError, RecursionError, MemoryError):
            field = Field(name, [[Number(math.nan, '', '')] * 3])
            field.doubts.append(f'{quoted(text)} cannot be evaluated; run xacro on it first')
        field.shown = f'@{name}'
        return field

    def _expand(self, match: re.Match[str]) -> str:
        text = match[1].strip()
        return text if PATTERNS[False].fullmatch(text) else repr(self._evaluate(text, [200]))

    def _evaluate(self, text: str, budget: list[int]) -> float:
        """Return the value of arithmetic on numbers, pi and xacro's properties. No code runs."""

        def named(node: ast.AST) -> float:
            budget[0] -= 1
            if (name := getattr(node, 'id', '')) in self._properties and budget[0] > 0:
                return self._evaluate(self._properties[name].strip().strip('${}'), budget)
            return {'pi': math.pi, 'PI': math.pi, 'M_PI': math.pi}[name]

        if len(text) > 200:
            raise ValueError(text)
        return float(evaluate(ast.parse(text.strip(), mode='eval').body, named))
