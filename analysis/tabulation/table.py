"""A table for readers, as text, CSV and LaTeX. Names from users stay text in each."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import pandas as pd

from ..wording import number
from .latex import Column, as_latex

P_VALUE = "p"
"""The format of a column of p-values."""

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_LEAST_P = 0.0001


@dataclass(frozen=True)
class Table:
    title: str
    frame: pd.DataFrame
    """The values, unrounded."""
    columns: Mapping[str, tuple[str, str]]
    """For each column that is shown, its heading and its format."""
    note: str = ""
    groups: Mapping[str, str] = field(default_factory=dict)
    """For some columns, a heading that they share with their neighbours."""

    @property
    def values(self) -> pd.DataFrame:
        """The frame without the columns that only spell others out for the page."""
        return self.frame.loc[:, ~self.frame.columns.str.endswith(("_interval", "_name"))]

    @property
    def headings(self) -> list[str]:
        return [
            f"{self.groups[name]}: {heading}" if name in self.groups else heading
            for name, (heading, _) in self.columns.items()
        ]

    @property
    def numeric(self) -> list[bool]:
        return [
            pd.api.types.is_numeric_dtype(self.frame[name]) or name.endswith("_interval")
            for name in self.columns
        ]

    def cells(self) -> list[tuple[str, ...]]:
        """The rows as text, with a dash for what is missing."""
        return list(zip(*self._texts, strict=True))

    @cached_property
    def _texts(self) -> list[list[str]]:
        return [
            [formatted(value, form) for value in self.frame[name].tolist()]
            for name, (_, form) in self.columns.items()
        ]

    def to_csv(self) -> str:
        frame = self.values
        text = frame.select_dtypes(exclude=["number", "bool"])
        frame = frame.assign(**{str(c): text[c].map(as_spreadsheet_text) for c in text})
        return frame.to_csv(index=False)

    def to_latex(self) -> str:
        """It needs the package booktabs, and if it is longer than a page, longtable."""
        columns = [
            Column(self.columns[name][0], cells, numeric, self.groups.get(name, ""))
            for name, cells, numeric in zip(self.columns, self._texts, self.numeric, strict=True)
        ]
        return as_latex(columns, self.note)


def formatted(value: object, form: str) -> str:
    """As `form.format` gives it, but never with an exponent."""
    if value is None or value != value:
        return "-"
    if form == P_VALUE and isinstance(value, float):
        return f"<{_LEAST_P}" if value < _LEAST_P else number(value, 2)
    text = form.format(value)
    if isinstance(value, int | float) and ("e+" in text or "e-" in text):
        digits = re.search(r"\.(\d+)g", form)
        return number(value, int(digits[1]) if digits else 12)
    return text


def as_spreadsheet_text(value: object) -> object:
    """A spreadsheet would run a name such as `=1+1` as a formula."""
    return f"'{value}" if isinstance(value, str) and value.startswith(_FORMULA_STARTS) else value
