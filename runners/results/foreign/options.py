"""What the user says about a table, with `--set`."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, Self, cast, get_args

from ....problems.errors import unknown_name
from ....problems.objective import Sense
from ....problems.parameters import Parameters, parameter
from ....problems.reading.table import Decimal
from ..named_columns import squeezed
from .words import CODES, HEADINGS, Meaning


@dataclass(frozen=True)
class _Plain(Parameters):
    sense: Sense | None = None
    decimal: Decimal | None = None
    tolerance: float = parameter(1e-4, "the gap that still counts as a proof", minimum=0, maximum=1)
    cells: Literal["time", "primal"] | None = None
    missing: float | None = None
    exact: str | None = None
    codes: Literal["gurobi", "cplex", "pulp"] | None = None


@dataclass(frozen=True)
class ForeignOptions:
    sense: Sense | None = None
    decimal: Decimal | None = None
    tolerance: float = _Plain.tolerance
    cells: str | None = None
    """What a table with a column for each algorithm holds."""
    missing: float | None = None
    """The value that stands for no solution."""
    exact: str | None = None
    """The algorithms that are exact methods though they may prove nothing, with commas between them."""
    columns: dict[str, str] = field(default_factory=dict)
    """From `column.time=HEADING`."""
    words: dict[str, Meaning] = field(default_factory=dict)
    """From `word.WORD=timeout`."""

    @classmethod
    def from_mapping(cls, options: Mapping[str, object]) -> Self:
        plain, columns, words = {}, {}, {}
        for key, value in options.items():
            kind, _, name = key.partition(".")
            if kind == "column":
                if name not in HEADINGS:
                    raise unknown_name("column", name, HEADINGS)
                columns[name] = str(value)
            elif kind == "word":
                if value not in get_args(Meaning):
                    raise unknown_name("meaning", value, get_args(Meaning))
                words[word_key(name)] = cast(Meaning, value)
            else:
                plain[key] = value
        values = vars(_Plain.from_mapping(plain, "CSV file")).copy()
        codes = CODES.get(values.pop("codes"), {})
        words = {code: meaning for meaning, own in codes.items() for code in own.split()} | words
        return cls(**values, columns=columns, words=words)


def word_key(text: str) -> str:
    """A number keeps its sign."""
    return text.removesuffix(".0") if re.fullmatch(r"-?\d+(\.0)?", text) else squeezed(text)
