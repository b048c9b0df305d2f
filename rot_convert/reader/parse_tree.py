"""The structure of a text that is in no formal language: a printout, or what someone has typed.

Labels nest by brackets and indentation. Nothing is dropped: what is not a label or a number is
kept as a word, a comment or a doubt, for whoever uses the field to account for.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from ..failure import Failure
from ..so3.validity import quoted
from .labels import label_of
from .numbers import PATTERNS, Number, number_of

DEEPEST = 50
_WORD = r'[^\W\d]\w*(?:(?:\.|::|-|/)[^\W\d]\w*)*(?:\[\d\d?\])*(?![\d.]*\d)'
_ONLY_WORDS = r'(?![ ]*(?i:(?:np\.|math\.|m_)?pi\b|nan\b|inf))[^\W\d][^\d()\[\]\n=:]*'
# `scale` is MATLAB's common factor, and `debit` a spreadsheet's way to write a negative number.
_TOKEN = re.compile(
    rf"""(?P<rule>^---\s*?$) | (?P<bullet>-(?=[ ])) | (?P<row_end>[\n;])
    | (?P<scale>1\.0e[-+]\d\d)[ ]\*[ ]*$
    | (?P<transpose>[\])](?:\.?'(?!\s*[,}}])|\.T\b|\.transpose\(\)))
    | (?P<debit>\([\d.]+(?:,\d+)?\))
    | (?P<aside>[(\[]{_ONLY_WORDS}[)\]]|\[\](?=[ ]*[:=]))
    | (?P<open>[(\[{{]) | (?P<close>[)\]}}]) | (?:[#%]|//)(?P<comment>.*)
    | (?P<assign>:=|[:=]|<<) | (?P<comma>,) | (?P<gap>[^\S\n]+|["'|&<>])
    | (?P<word>{_WORD})
      (?: (?P<call>\((?!{_ONLY_WORDS}\))) | \.(?=[\s"']|$) | (?=[\s,;:=()\]}}\[{{"'|&<>]|$) )
    | (?P<junk>[^\s,;()\[\]{{}}]+)""",
    re.VERBOSE | re.MULTILINE,
)
# Calls that leave their arguments as they are, and those that name what they hold.
_TRANSPARENT = re.compile(
    r'(?i)(?:.*[.:])?(?:(?:as)?array|mat|tensor|list|tuple|double|single|(?:float|int)\d*|f?vector\d?[df]?)'
)
_NAMING = re.compile(
    r'(?i)(?:.*[.:])?(?:f?(?:matrix|quat|rotat|pose|point|transform|location|angleaxis)\w*|'
    r'from_(?:matrix|quat|rotvec|euler)|euler|\w+_(?:re(?:sponse|quest)))|.*\.(?:msg|srv)\.\w+'
)


@dataclass(eq=False)
class Field:
    """A label, and what stands under it."""

    name: str = ''
    rows: list[list[Number]] = field(default_factory=lambda: [[]])
    children: list[Field] = field(default_factory=list)
    words: list[str] = field(default_factory=list)
    comments: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    stated: dict[str, Any] = field(default_factory=dict)  # conventions that its format implies
    shown: str = ''  # in a path, if not its name
    is_call: bool = False
    is_message: bool = False  # in braces, where a field at its default may be left out
    lenient: bool = False  # its format says what matters, so other children do not
    flipped: bool = False  # by an operator that transposes
    bullets: int = 0
    scale: float = 1.0  # the factor that MATLAB prints above a matrix

    @property
    def numbers(self) -> list[Number]:
        return [number for row in self.rows for number in row]

    def walk(self, above: tuple[Field, ...] = ()) -> Iterator[tuple[Field, ...]]:
        """Yield the path to this field and to each one below it."""
        yield (*above, self)
        for child in self.children:
            yield from child.walk((*above, self))

    def require_no_doubt(self) -> None:
        if self.doubts:
            raise Failure(self.doubts[0])
        if 0 < self.bullets < len(self.numbers):
            raise Failure('a dash before a number may be a minus sign or the mark of a list')


def outline(text: str, decimal_comma: bool = False, name: str = '') -> Field:
    return _Outliner(text, PATTERNS[decimal_comma], Field(name)).root


class _Outliner:
    def __init__(self, text: str, number: re.Pattern[str], root: Field) -> None:
        self.root = root
        self._stack = [(root, -1)]  # each open field, and the column of its label
        self._brackets: list[tuple[int, int]] = []  # the stack's height inside, and after, each
        self._pending: list[str] = []  # words that may yet turn out to be a label
        self._previous_label: Field | None = None
        self._column = self._line_start = 0
        self._previous, self._line_used = '', False
        self._stray, self._one_line = '', '\n' not in text.strip()
        position = 0
        while position < len(text):
            token = _TOKEN.match(text, position)
            assert token  # its last alternative takes whatever is left
            match = None if token['scale'] else number.match(text, position)
            if match:
                self._add_number(number_of(match))
            else:
                self._add_token(token)
            position = (match or token).end()
        self._keep_words()

    @property
    def _field(self) -> Field:
        return self._stack[-1][0]

    def _add_number(self, number: Number) -> None:
        self._label_without_colon()
        here = self._field
        if self._stray:
            here.doubts.append(f'{quoted(self._stray)} is not a number')
        here.rows[-1].append(number._replace(value=number.value * here.scale))
        here.bullets += self._previous == 'bullet'
        self._line_used, self._previous = True, 'number'

    def _add_token(self, token: re.Match[str]) -> None:
        kind = 'word' if token['word'] else token.lastgroup or ''
        if kind in ('word', 'aside'):
            self._add_word(token)
        elif kind == 'assign' and self._pending:
            self._open_field(self._take_label())
        elif kind == 'open':
            self._label_without_colon()
            self._field.is_message |= token[0] == '{'
            self._brackets.append((len(self._stack),) * 2)
        elif kind == 'comma' or token[0] == ';':  # which may part a label from its number
            if self._brackets or (token[0] == ';' and self._field.numbers):
                self._keep_words()
        elif kind in ('close', 'transpose', 'row_end', 'rule', 'comment'):
            self._keep_words()
        here = self._field
        if kind == 'rule':
            self._stack, self._brackets = self._stack[:1], []
        elif kind == 'scale':
            here.scale = float(token['scale'])
        elif kind == 'comment':
            (here if self._line_used else self.root).comments.append(token['comment'])
        elif kind in ('close', 'transpose') and self._brackets:
            here.flipped ^= kind == 'transpose'
            del self._stack[self._brackets.pop()[1] :]
        elif kind == 'transpose':
            here.doubts.append(f'{quoted(token[0])} closes nothing')
        elif kind == 'bullet' and (self._line_used or self._brackets or self._pending):
            here.doubts.append('a minus sign stands apart from its number')
        elif kind == 'debit':
            here.doubts.append(f'{quoted(token[0])} may be negative; write it without parentheses')
        elif kind == 'junk' and (
            self._line_used or re.search(r'\w', token[0]) or token[0] in '+-*/'
        ):
            here.doubts.append(f'{quoted(token[0])} is not a number')
        elif kind == 'junk':  # harmless in a prompt or a rule, but not just before a number
            self._stray = token[0]
        # In a table of several lines, a semicolon parts cells instead of rows.
        parts_rows = token[0] == ';' and (self._brackets or self._one_line)
        if (parts_rows or token[0][0] in '\n[]') and kind != 'aside' and here.rows[-1]:
            here.rows.append([])
        if token[0] == '\n':
            self._line_used, self._stray, self._line_start = False, '', token.end()
        if kind != 'gap':
            self._previous = kind

    def _add_word(self, token: re.Match[str]) -> None:
        word = token['word'] or token[0]
        if not self._pending:
            self._column = token.start() - self._line_start
        if token['aside'] and not self._pending:
            self._field.words.append(word)
        elif not token['call']:
            self._pending.append(word)
        elif not _TRANSPARENT.fullmatch(word) and (
            any(map(_NAMING.fullmatch, [word, *self._pending[-1:]]))
            or re.match(
                r'[A-Z]\w*\(\s*\w+=',
                word.rpartition('.')[2] + token.string[token.end() - 1 : token.end() + 50],
            )
        ):
            self._pending.append(word)
            self._open_field(self._take_label(), is_call=True)
            self._brackets.append((len(self._stack), len(self._stack) - 1))
        else:
            self._label_without_colon()
            self._brackets.append((len(self._stack),) * 2)
            if not _TRANSPARENT.fullmatch(word):
                self._field.doubts.append(
                    f'{quoted(word + "(...)")} is not evaluated; give its result'
                )

    def _keep_words(self) -> None:
        self._field.words += self._pending
        self._line_used |= bool(self._pending)
        self._pending = []

    def _label_without_colon(self) -> None:
        """Take the words before a number as its label, unless they interrupt a list."""
        if not self._pending:
            return
        here, names_one = self._field, label_of(' '.join(self._pending)).component
        if here.numbers and self._line_used and not names_one and not here.name:
            self._keep_words()
        else:
            self._open_field(self._take_label())

    def _take_label(self) -> str:
        """Return the pending words, less those that belong to the field before them."""
        words, here, self._pending = self._pending, self._field, []
        if self._line_used and len(words) > 1 and words[-1][0] not in '([':
            lacks_value = self._previous_label is here and not (here.numbers or here.words)
            if words[0] in ('m', 'mm', 'cm') or (
                lacks_value
                and not label_of(words[0]).component
                and not label_of(words[-1]).component
            ):
                here.words.append(words.pop(0))
        return ' '.join(words)

    def _open_field(self, name: str, is_call: bool = False) -> None:
        stack, column = self._stack, self._column
        floor = self._brackets[-1][0] if self._brackets else 1
        last = self._field
        empty = not (last.numbers or last.words or last.children)
        if is_call and empty and last is self._previous_label:
            pass  # it is that label's value
        elif self._brackets:
            del stack[floor:]
        elif self._line_used:  # a label without a value of its own holds those after it
            if len(stack) > floor and not empty:
                column = stack.pop()[1]
        else:
            while stack[-1][1] >= column or (len(stack) > floor and self._field.numbers):
                stack.pop()
        if len(stack) > DEEPEST:
            raise Failure('the labels are nested too deeply')
        child = self._previous_label = Field(name, is_call=is_call)
        self._field.children.append(child)
        stack.append((child, column))
        self._line_used, self._stray = True, ''
