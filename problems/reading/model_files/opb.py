"""OPB: the linear format of the pseudo-Boolean competitions."""

import re
from math import inf

from ...mip_model import MipModel
from .assembly import Draft, LineError, quoted, unsupported

_COMMENT = re.compile(r"^[ \t]*+\*.*", re.MULTILINE)
_DECLARED = re.compile(r"\s*+\*\s*+#variable=\s*+([0-9]{1,9})\b")
_NAME = r"[^\W\d][\w\[\](),.]*+"
_NUMBER = r"[0-9]++(?:\.[0-9]*+)?"
_TERM = re.compile(rf"\s*+([-+]?)\s*+(?:({_NUMBER})(?![eE][-+]?\d)\s*+\*?\s*+)?(~?)({_NAME})")
_SENSE = re.compile(r"\s*+(min|max)\s*+:", re.IGNORECASE)
_SIDE = re.compile(rf"\s*+([<>]?=)\s*+([-+]?)\s*+({_NUMBER})\s*+")
_SOFT = re.compile(r"\s*+(soft\s*+:|\[)", re.IGNORECASE)
_PRODUCT = re.compile(rf"\s*+\*?\s*+~?{_NAME}")
_NUMBERED = re.compile(r"(\D*+)([0-9]{1,9})")

_Terms = list[tuple[str, float, bool]]
"""A variable, its coefficient, and whether it is negated."""


def parse_opb(text: str) -> MipModel:
    draft, line = Draft(), 1
    objective: _Terms | None = None
    rows: list[tuple[_Terms, str, float]] = []
    *statements, rest = _COMMENT.sub("", text).split(";")
    for statement in statements:
        if _SOFT.match(statement):
            raise unsupported(_line(statement, 0, line), "soft constraints")
        sense = _SENSE.match(statement)
        terms, end = _terms(statement, sense.end() if sense else 0, line)
        if sense and objective is not None:
            raise unsupported(_line(statement, 0, line), "several objectives")
        if sense and not statement[end:].strip():
            objective, draft.sense = terms, "max" if sense[1].lower() == "max" else "min"
        elif not sense and (side := _SIDE.fullmatch(statement, end)):
            value = _exact(side[2] + side[3], statement, end, line)
            rows.append((terms, side[1], value))
        elif statement.strip():
            expected = "a term or ;" if sense else "a term, or >= or = with a number and ;"
            found = quoted(statement[end:].strip().partition("\n")[0])
            raise LineError(_line(statement, end, line), f"expected {expected}, not {found}")
        line += statement.count("\n")
    if rest.strip():
        raise LineError(_line(rest, 0, line), "the file ends too early: this has no ;")
    sums = [objective or [], *(terms for terms, _, _ in rows)]
    names = list(dict.fromkeys(name for terms in sums for name, _, _ in terms))
    draft.binary.update(map(draft.column, _in_order(names, text)))
    draft.objective, draft.offset = _linear(draft, objective or [])
    for terms, relation, value in rows:
        linear, constant = _linear(draft, terms)
        lower = -inf if relation == "<=" else value - constant
        draft.add_row(None, linear, lower, inf if relation == ">=" else value - constant)
    return draft.model()


def _line(statement: str, position: int, first: int) -> int:
    """The line of the next word."""
    return first + statement.count("\n", 0, len(statement) - len(statement[position:].lstrip()))


def _exact(number: str, statement: str, position: int, line: int) -> float:
    if abs(value := float(number)) >= 2**53:
        raise unsupported(_line(statement, position, line), "numbers of 2^53 and more")
    return value


def _terms(statement: str, position: int, line: int) -> tuple[_Terms, int]:
    terms = []
    while term := _TERM.match(statement, position):
        value = _exact(term[1] + (term[2] or "1"), statement, position, line)
        terms.append((term[4], value, bool(term[3])))
        position = term.end()
        if _PRODUCT.match(statement, position):
            raise unsupported(_line(statement, position, line), "nonlinear terms")
    return terms, position


def _linear(draft: Draft, terms: _Terms) -> tuple[list[tuple[int, float]], float]:
    """With `1 - x` for `~x`: the terms, and the constant."""
    linear = [(draft.column(name), -value if negated else value) for name, value, negated in terms]
    return linear, float(sum(value for _, value, negated in terms if negated))


def _in_order(names: list[str], text: str) -> list[str]:
    """Numbered variables go by their numbers, with those that the header counts but no term uses."""
    matches = [match for name in names if (match := _NUMBERED.fullmatch(name))]
    if len(matches) < len(names) or len({match[1] for match in matches}) != 1:
        return names
    header = _DECLARED.match(text)
    # A garbled count must not exhaust the memory.
    if header and len(names) < int(header[1]) <= len(text) + 10_000:
        declared = [f"{matches[0][1]}{number + 1}" for number in range(int(header[1]))]
        if set(declared).issuperset(names):
            return declared
    return [match[0] for match in sorted(matches, key=lambda match: int(match[2]))]
