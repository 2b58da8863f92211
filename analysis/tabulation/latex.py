"""Rows of text as LaTeX that fits the text width of `article`, with booktabs and longtable alone.

Names wrap. If that is not enough, the columns continue in further blocks below, each with the keys again.
Widths are in em, and estimated from above for Computer Modern.
"""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import groupby
from math import ceil
from typing import NamedTuple

_TEXT_WIDTH = 38.5
"""In footnote size, the least that `article` has at 10, 11 and 12 pt."""
_PADDING = 0.35
_TEXT_WIDTHS = (38.0, 24.0, 20.0, 16.0, 14.0, 12.0, 10.0, 8.5, 7.0)
"""What a column of text is narrowed to, in turn."""
_WIDTH_OF_KEYS = 17.0
_LINES_ON_A_PAGE = 42
_LONGEST_CELL = 120
_LETTERS = {
    **dict.fromkeys("0123456789acegoz/*", 0.5),
    **dict.fromkeys("bdfhknpqsuvxy", 0.56),
    **dict.fromkeys("il.,:;[]'!", 0.28),
    **dict.fromkeys("jrtI()- ", 0.4),
    **dict.fromkeys("ABCDEFGHJKLNOPQRSTUVXYZw=<>+_&", 0.79),
    **dict.fromkeys("m%#", 0.84),
}
_WIDEST_LETTER = 1.03
_ESCAPES = {
    **{c: "\\" + c for c in "&%$#_{}"},
    **{c: "{" + c + "}" for c in "[]*"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "ß": r"\ss{}",
    **{
        c: f"\\{command}{{}}"
        for c, command in zip("æÆøØłŁ", ("ae", "AE", "o", "O", "l", "L"), strict=True)
    },
}
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0308\u030a\u030c\u0327", "`'^~\"rvc", strict=True))
_PLAIN = re.compile(r"[A-Za-z0-9., ]*")


class Column(NamedTuple):
    heading: str
    cells: Sequence[str]
    numeric: bool
    group: str = ""
    """A heading over this column and its like neighbours, which stay in one block."""


class _Sized(NamedTuple):
    column: Column
    width: float


def as_latex(columns: Sequence[Column], note: str) -> str:
    blocks = _blocks([c._replace(cells=[_shortened(cell) for cell in c.cells]) for c in columns])
    long = max(map(_height, blocks)) + _width(note) / _TEXT_WIDTH > _LINES_ON_A_PAGE
    lines = [
        rf"% \usepackage{{booktabs{',longtable' * long}}}",
        rf"\begingroup\footnotesize\setlength{{\tabcolsep}}{{{_PADDING}em}}%",
    ]
    if long:
        lines.append(r"\setlength{\LTleft}{0pt}\setlength{\LTright}{0pt}%")
    for block in blocks:
        is_last = block is blocks[-1]
        alignment = "".join("lr"[each.column.numeric] for each in block)
        shape = rf"{{@{{\extracolsep{{\fill}}}}{alignment}@{{}}}}"
        lines += [
            rf"\begin{{longtable}}{shape}"
            if long
            else rf"\noindent\begin{{tabular*}}{{\linewidth}}{shape}",
            r"\toprule",
            *_head(block),
            r"\midrule" + r" \endhead" * long,
            *map(_row, zip(*map(_cells, block), strict=True)),
            r"\bottomrule",
        ]
        text = rf"\parbox[t]{{\linewidth}}{{\raggedright {_breakable(note, _TEXT_WIDTH)}}}"
        if long:
            lines += [r"\end{longtable}", *[rf"\noindent{text}\par"] * bool(is_last and note)]
        else:
            lines += [rf"\multicolumn{{{len(block)}}}{{@{{}}l@{{}}}}{{\rlap{{{text}}}}}"] * bool(
                is_last and note
            )
            lines.append(r"\end{tabular*}" + ("%" if is_last else r"\par\medskip"))
    return "\n".join([*lines, r"\endgroup"]) + "\n"


def _blocks(columns: Sequence[Column]) -> list[list[_Sized]]:
    natural = [_Sized(column, _natural_width(column)) for column in columns]

    def narrowed(most: float) -> list[_Sized]:
        return [_Sized(c, width if c.numeric else min(width, most)) for c, width in natural]

    for most in _TEXT_WIDTHS:
        if _span(narrowed(most)) <= _TEXT_WIDTH:
            return [narrowed(most)]
    count = max(1, next((k for k, column in enumerate(columns) if column.numeric), 1))
    sized = narrowed(min(_WIDTH_OF_KEYS / count, 14.0))
    keys, blocks = sized[:count], [sized[:count]]
    for unit in _units(sized[count:]):
        parts = [unit] if _span(keys + unit) <= _TEXT_WIDTH else [[each] for each in unit]
        for part in parts:
            if _span(blocks[-1] + part) > _TEXT_WIDTH and len(blocks[-1]) > count:
                blocks.append(list(keys))
            blocks[-1] += part
    return blocks


def _units(columns: Sequence[_Sized]) -> Iterator[list[_Sized]]:
    for group, own in groupby(columns, lambda each: each.column.group):
        members = list(own)
        yield from [members] if group else ([each] for each in members)


def _span(columns: Sequence[_Sized]) -> float:
    return sum(each.width + 2 * _PADDING for each in columns) - 2 * _PADDING


def _natural_width(column: Column) -> float:
    """A heading wraps at its spaces, and an interval stands below its mean."""
    cells = set(column.cells)
    if column.numeric:
        cells = {part for cell in cells for part in re.split(r" (?=\[)", cell)}
    words = (min(_width(word), 7.0) for word in re.split("(?<!,) ", column.heading))
    return min(max([1.0, *words, *map(_width, cells)]), 19.0 if column.numeric else _TEXT_WIDTH)


def _height(block: Sequence[_Sized]) -> int:
    """In lines. Wrapped ones are seldom full."""
    lines = (
        [
            1 if _width(cell) <= width else ceil(1.2 * _width(cell) / width)
            for cell in (column.heading, *column.cells)
        ]
        for column, width in block
    )
    return sum(map(max, zip(*lines, strict=True)))


def _head(block: Sequence[_Sized]) -> Iterator[str]:
    if any(each.column.group for each in block):
        names, rules, first = [], [], 1
        for unit in _units(block):
            name = _boxed(unit[0].column.group, _span(unit), "b", r"\centering")
            # Without @{}, the outer columns would get their padding back.
            shape = "@{}" * (first == 1) + "c" + "@{}" * (first + len(unit) > len(block))
            names.append(rf"\multicolumn{{{len(unit)}}}{{{shape}}}{{{name}}}" if name else "")
            rules += [rf"\cmidrule{{{first}-{first + len(unit) - 1}}}"] * bool(name)
            first += len(unit)
        yield from (_row(names), " ".join(rules))
    yield _row([_boxed(c.heading, width, "b", _ragged(c)) for c, width in block])


def _cells(sized: _Sized) -> list[str]:
    column, width = sized
    made = {cell: _boxed(cell, width, "t", _ragged(column)) for cell in set(column.cells)}
    for cell in made if column.numeric else ():
        mean, bracket, interval = cell.partition(" [")
        if bracket:
            below = _breakable(f"[{interval}", width)
            made[cell] = _parbox(rf"\raggedleft {_escaped(mean)}\\{below}", width, "t")
    return [made[cell] for cell in column.cells]


def _row(cells: Sequence[str]) -> str:
    return " & ".join(cells) + r" \\"


def _ragged(column: Column) -> str:
    return r"\raggedleft" if column.numeric else r"\raggedright"


def _boxed(text: str, width: float, anchor: str, alignment: str) -> str:
    if _width(text) <= width:
        return _escaped(text)
    return _parbox(f"{alignment} {_breakable(text, width)}", width, anchor)


def _parbox(content: str, width: float, anchor: str) -> str:
    return rf"\parbox[{anchor}]{{{width + 0.005:.2f}em}}{{{content}\strut}}"


def _breakable(text: str, width: float) -> str:
    """A word that is too wide may break after punctuation, and if it must, anywhere."""

    def piece(part: str) -> str:
        return _escaped(part) if _width(part) <= width else r"\penalty999{}".join(_letters(part))

    return " ".join(
        _escaped(word)
        if _width(word) <= width
        else r"\allowbreak{}".join(map(piece, filter(None, re.split(r"(?<=[-/_=:.,])", word))))
        for word in text.split()
    )


def _shortened(text: str) -> str:
    return text if len(text) <= _LONGEST_CELL else text[:_LONGEST_CELL] + "..."


@lru_cache(maxsize=4096)
def _width(text: str) -> float:
    if not text.isascii():
        text = "".join(
            letter if letter.startswith("(U+") or len(letter) == 1 else "W"
            for letter in _letters(text)
        )
    return sum(_LETTERS.get(letter, _WIDEST_LETTER) for letter in text)


def _escaped(text: str) -> str:
    return text if _PLAIN.fullmatch(text) else re.sub("-(?=-)", "-{}", "".join(_letters(text)))


def _letters(text: str) -> list[str]:
    """In ASCII, so that any engine takes it. A letter that LaTeX cannot build becomes its code point."""
    pieces: list[str] = []
    for character in unicodedata.normalize("NFD", text):
        if character in _ACCENTS and pieces:
            pieces[-1] = f"\\{_ACCENTS[character]}{{{pieces[-1]}}}"
        elif character in _ESCAPES or " " <= character <= "~":
            pieces.append(_ESCAPES.get(character, character))
        else:
            pieces.append(" " if character.isspace() else f"(U+{ord(character):04X})")
    return pieces
