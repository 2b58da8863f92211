"""DIMACS CNF, and WCNF as the MaxSAT Evaluations wrote it before and since 2022."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from ..errors import InputError
from ..parameters import Parameters, parameter
from ..reading.text import read_text
from .formula import MAX_VARIABLES, MAX_WEIGHT, Clause, Formula

FORMATS = {
    "cnf": "p cnf variables clauses; every clause is soft, with weight 1",
    "wcnf": "p wcnf variables clauses [top]; a clause starts with its weight, hard from top up",
    "wcnf2022": "no p line; a clause starts with h or with its weight",
}

_TITLE = re.compile(r"\s*(#|[^\W\d]{2})")
_WHOLE = re.compile(r"([-+]?[0-9]{1,30})(\.0*)?")


@dataclass(frozen=True)
class ReadOptions(Parameters):
    format: Literal["cnf", "wcnf", "wcnf2022"] | None = parameter(
        None, "overrules what the content shows"
    )


@dataclass
class Clauses:
    """What a file holds."""

    num_variables: int = 0
    hard: list[Clause] = field(default_factory=list)
    soft: list[tuple[int, Clause]] = field(default_factory=list)
    soft_lines: list[int] = field(default_factory=list)


def read_clauses(path: Path, options: ReadOptions) -> Clauses:
    return _Parser(path, options.format).parse(read_text(path))


def to_text(formula: Formula) -> str:
    """WCNF with a p line, which unlike the 2022 format keeps the number of variables."""
    weights = formula.weights.tolist()
    top = sum(weights) + 1
    lines = [f"p wcnf {formula.num_variables} {formula.starts.size - 1} {top}"]
    for clause, weight in enumerate([top] * formula.num_hard + weights):
        literals = formula.literals[formula.starts[clause] : formula.starts[clause + 1]]
        lines.append(" ".join(map(str, [weight, *literals, 0])))
    return "\n".join(lines) + "\n"


class _Parser:
    def __init__(self, path: Path, form: str | None) -> None:
        self._path, self._form, self._line = path, form, 0
        self._clauses = Clauses()
        self._announced: int | None = None
        self._top: int | None = None

    def parse(self, text: str) -> Clauses:
        clauses, tokens = self._clauses, self._tokens(text)
        for token in tokens:
            first_line, literals = self._line, []
            weight = 1 if self._form == "cnf" else self._weight(token)
            following = token if self._form == "cnf" else next(tokens, None)
            while following is not None and (literal := self._literal(following)):
                literals.append(literal)
                following = next(tokens, None)
            if following is None:
                raise self._error("the file ends inside a clause, before its 0")
            if weight is None:
                clauses.hard.append(literals)
            else:
                clauses.soft.append((weight, literals))
                clauses.soft_lines.append(first_line)

        count = len(clauses.hard) + len(clauses.soft)
        if self._announced not in (None, count):
            raise self._error(
                f"the p line announces {self._announced:,} clauses, but there are {count:,}"
            )
        if clauses.num_variables == 0:
            raise InputError(f"{self._path}: the file is empty, or has no variable.")
        return clauses

    def _tokens(self, text: str) -> Iterator[str]:
        """Those of the clauses. Prose is skipped, the p line is read, and SATLIB's % ends all."""
        begun = False
        for number, line in enumerate(text.split("\n"), start=1):
            words = line.split()
            is_title = not begun and _TITLE.match(line)
            if not words or words[0][0] in "cC" or is_title:
                continue
            self._line = number
            if words[0].startswith("%"):
                return
            if words[0] not in ("p", "P"):
                yield from words
            elif begun:
                raise self._error("a p line may only stand once, before the clauses")
            else:
                self._read_header(words)
            begun = True

    def _read_header(self, words: list[str]) -> None:
        kind = words[1].lower() if len(words) > 1 else ""
        if (kind, len(words)) not in (("cnf", 4), ("wcnf", 4), ("wcnf", 5)):
            raise self._error(
                "expected 'p cnf VARIABLES CLAUSES' or 'p wcnf VARIABLES CLAUSES [TOP]'"
            )
        self._form = self._form or kind
        variables, self._announced, *top = (self._whole(word, "the p line") for word in words[2:])
        if not 0 <= variables <= MAX_VARIABLES:
            raise self._error(f"the number of variables must be at most {MAX_VARIABLES:,}")
        if top and top[0] < 1:
            raise self._error("the top weight must be positive")
        self._clauses.num_variables, self._top = variables, top[0] if top else None

    def _weight(self, token: str) -> int | None:
        """`None` for a hard clause."""
        if token in ("h", "H"):
            return None
        weight = self._whole(token, "a clause's weight")
        if self._top is not None and weight >= self._top:
            return None
        if not 0 <= weight <= MAX_WEIGHT:
            hint = "" if self._form else "; a CNF file needs its p line, or format=cnf"
            raise self._error(f"the weight {weight} is not from 0 to 2^63{hint}")
        return weight

    def _literal(self, token: str) -> int:
        literal, clauses = self._whole(token, "a clause"), self._clauses
        if abs(literal) > clauses.num_variables:
            limit = MAX_VARIABLES if self._announced is None else clauses.num_variables
            if abs(literal) > limit:
                raise self._error(f"the literal {literal} is beyond the {limit:,} variables")
            clauses.num_variables = abs(literal)
        return literal

    def _whole(self, token: str, where: str) -> int:
        if match := _WHOLE.fullmatch(token):
            return int(match[1])
        raise self._error(f"{token[:40]!r} is not a whole number (in {where})")

    def _error(self, cause: str) -> InputError:
        return InputError(f"{self._path}, line {self._line}: {cause}.")
