"""A table for readers, as text, CSV and LaTeX. Names from users stay text in each."""

import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_ROWS_ON_A_PAGE = 45
_LONGEST_LATEX_CELL = 120
_LATEX = {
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


@dataclass(frozen=True)
class Table:
    title: str
    frame: pd.DataFrame
    """The values, unrounded."""
    columns: Mapping[str, tuple[str, str]]
    """For each column that is shown, its heading and its format."""
    note: str = ""

    @property
    def headings(self) -> list[str]:
        return [heading for heading, _ in self.columns.values()]

    @property
    def numeric(self) -> list[bool]:
        return [
            pd.api.types.is_numeric_dtype(self.frame[name]) or name.endswith("_interval")
            for name in self.columns
        ]

    def cells(self) -> list[tuple[str, ...]]:
        """The rows as text, with a dash for what is missing."""
        columns = [
            [
                "-" if value is None or value != value else form.format(value)
                for value in self.frame[name].tolist()
            ]
            for name, (_, form) in self.columns.items()
        ]
        return list(zip(*columns, strict=True))

    def to_csv(self) -> str:
        frame = self.frame.loc[:, ~self.frame.columns.str.endswith("_interval")]
        text = frame.select_dtypes(exclude=["number", "bool"])
        return frame.assign(**{str(c): text[c].map(as_spreadsheet_text) for c in text}).to_csv(
            index=False
        )

    def to_latex(self) -> str:
        """It needs the package booktabs, and if it is longer than a page, longtable."""
        rows = [" & ".join(map(_as_latex, row)) + r" \\" for row in [self.headings, *self.cells()]]
        long = len(rows) > _ROWS_ON_A_PAGE
        kind, alignment = "longtable" if long else "tabular", "".join("lr"[n] for n in self.numeric)
        lines = [
            rf"% \usepackage{{booktabs{',longtable' * long}}}",
            rf"\begin{{{kind}}}{{{alignment}}}",
            *(r"\toprule", rows[0], r"\midrule" + r" \endhead" * long, *rows[1:], r"\bottomrule"),
            rf"\end{{{kind}}}",
        ]
        return "\n".join(lines) + "\n"


def as_spreadsheet_text(value: object) -> object:
    """A spreadsheet would run a name such as `=1+1` as a formula."""
    return f"'{value}" if isinstance(value, str) and value.startswith(_FORMULA_STARTS) else value


def _as_latex(text: str) -> str:
    """In ASCII, so that any engine takes it. A letter that LaTeX cannot build becomes its code point."""
    if text.replace(".", "").isdigit() and text.isascii():
        return text
    pieces: list[str] = []
    for character in unicodedata.normalize("NFD", text[:_LONGEST_LATEX_CELL]):
        if character in _ACCENTS and pieces:
            pieces[-1] = f"\\{_ACCENTS[character]}{{{pieces[-1]}}}"
        elif character in _LATEX or " " <= character <= "~":
            pieces.append(_LATEX.get(character, character))
        else:
            pieces.append(" " if character.isspace() else f"(U+{ord(character):04X})")
    return "".join(pieces).replace("--", "-{}-")
