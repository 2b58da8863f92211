"""CPLEX's LP format, with the spellings of other solvers and modelling tools."""

from collections.abc import Collection
from math import inf

from ...errors import InputError
from ...mip_model import MipModel
from .assembly import Draft, LineError, quoted, unsupported
from .lp_words import (
    BY_BLANKS,
    BY_OPERATORS,
    Syntax,
    is_made_of,
    is_plain_name,
    joined_names,
    names_its_writer,
    starts_like_pulp,
)

_RELATIONS = {"<": "<", "<=": "<", "=<": "<", ">": ">", ">=": ">", "=>": ">", "=": "=", "==": "="}
_MIRRORED = {"<": ">", ">": "<", "=": "="}
_INFINITY = ("inf", "infinity")
_SPELLINGS = {
    "min": "min, minimize, minimise, minimum",
    "max": "max, maximize, maximise, maximum",
    "rows": "subject to, such that, st, s.t., st., lazy constraints, user cuts",
    "bounds": "bounds, bound",
    "general": "general, generals, gen, integer, integers",
    "binary": "binary, binaries, bin",
    "end": "end",
    "semi-continuous columns": "semi - continuous, semi-continuous, semi, semis",
    "special ordered sets (SOS)": "sos",
    "general constraints": "general constraints, general constraint, gencons",
    "piecewise linear objectives": "pwlobj, pwl",
}
_KEYWORDS = {
    tuple(words.split()): section
    for section, spellings in _SPELLINGS.items()
    for words in spellings.split(", ")
}
_FIRST_WORDS = {words[0] for words in _KEYWORDS}

_Terms = list[tuple[int, float]]


def parse_lp(text: str) -> MipModel:
    """Read `a-b` and `2x` as terms or as names, whichever the file shows them to be."""
    if names_its_writer(text) or starts_like_pulp(text):
        return _read_exported(text)
    try:
        model = _Reader(text, BY_OPERATORS).read()
    except LineError as error:
        return _read_by_blanks_instead(text, error)
    if joined := joined_names(text):
        reader = _Reader(text, BY_BLANKS)
        if _is_readable(reader):
            reader.refuse_as_unclear(joined.intersection(reader.odd_names()))
    return model


def _read_exported(text: str) -> MipModel:
    """Read a file whose writer puts blanks between tokens. A person may have added terms without."""
    reader = _Reader(text, BY_BLANKS, is_exported=True)
    try:
        model = reader.read()
    except LineError:
        if joined_names(text):
            raise
        return _Reader(text, BY_OPERATORS, is_exported=True).read()
    odd, columns = reader.odd_names(), set(model.column_names or ())
    if odd and not names_its_writer(text) and _is_readable(_Reader(text, BY_OPERATORS)):
        reader.refuse_as_unclear(odd)
    odd -= reader.bounded().intersection(reader.summed())
    reader.refuse_as_unclear({name for name in odd if is_made_of(name, columns)})
    return model


def _read_by_blanks_instead(text: str, error: LineError) -> MipModel:
    """Read a file that is faulty as CPLEX's, unless that would turn a person's terms into names."""
    reader = _Reader(text, BY_BLANKS)
    try:
        model = reader.read()
    except LineError as other:
        raise (other if other.line > error.line and joined_names(text) else error) from None
    if reader.odd_names() - joined_names(text).intersection(reader.summed()):
        raise error
    return model


def _is_readable(reader: "_Reader") -> bool:
    try:
        reader.read()
    except LineError:
        return False
    return True


class _Reader:
    """A token's kind is `number`, `name` or `relation`, or else the token itself."""

    def __init__(self, text: str, syntax: Syntax, *, is_exported: bool = False) -> None:
        self._draft, self._at, self._is_exported = Draft(), 0, is_exported
        self._words: list[str] = []
        self._kinds: list[str] = []
        self._lines: list[int] = []
        self._indents: dict[int, int] = {}
        """Of the tokens that start a line."""
        for number, line in enumerate(syntax.without_comments(text).split("\n"), start=1):
            self._indents[len(self._words)] = len(line) - len(line.lstrip())
            for value, relation, name, other in syntax.token.findall(line):
                word = value or relation or name or other
                kind = "number" if value else "name" if name else word
                self._kinds.append("relation" if word in _RELATIONS else kind)
                self._words.append(word)
                self._lines.append(number)
        if not any(word.lower() == "end" for word in reversed(self._words)):
            raise InputError("the file ends too early: it has no End")
        # Room to look ahead.
        self._words += [""] * 4
        self._kinds += [""] * 4
        self._lines += self._lines[-1:] * 4
        self._margin = self._objective_start = self._summed = 0

    def read(self) -> MipModel:
        self._read_objective()
        section, title = "", ""
        lists = {"general": self._draft.integer, "binary": self._draft.binary}
        while section != "end":
            if (header := self._header()) and not (section in lists and self._is_listed(title)):
                if header[0] in ("min", "max"):
                    raise unsupported(self._lines[self._at], "several objectives")
                title = self._words[self._at]
                section, self._at = header
            elif not self._kinds[self._at]:
                raise InputError("the file ends too early: it has no End")
            elif section == "rows":
                self._read_row()
            elif section == "bounds":
                self._read_bound()
            elif section in lists:
                lists[section].add(self._draft.column(self._take("name", "a column's name")))
            elif section:
                raise unsupported(self._lines[self._at], section)
            else:
                raise self._expected("+, - or a section such as Subject To")
        if self._kinds[self._at]:
            raise self._expected("nothing after End")
        return self._draft.model()

    def odd_names(self) -> set[str]:
        """The columns that CPLEX would cut up, unless they are both in a sum and listed as whole."""
        listed = {at for at in self._draft.integer | self._draft.binary if at < self._summed}
        columns = self._draft.columns.items()
        return {name for name, at in columns if at not in listed and not is_plain_name(name)}

    def summed(self) -> list[str]:
        """The columns that are named by the end of the last sum."""
        return list(self._draft.columns)[: self._summed]

    def bounded(self) -> set[str]:
        """The columns that are named under Bounds."""
        lower, upper = self._draft.lower, self._draft.upper
        return {name for name, at in self._draft.columns.items() if at in lower or at in upper}

    def refuse_as_unclear(self, names: Collection[str]) -> None:
        """Refuse the first of these words in the file, if there are any."""
        if names:
            at = next(at for at, word in enumerate(self._words) if word in names)
            raise LineError(
                self._lines[at],
                f"{quoted(self._words[at])} is one name to Gurobi, but not to CPLEX. Put blanks between "
                "its parts, or give it a line under Bounds, such as NAME >= 0",
            )

    def _keyword(self, at: int) -> tuple[str, int] | None:
        """The section that the words from here on can name, and where they end."""
        if self._words[at].lower() in _FIRST_WORDS:
            for end in range(at + 3, at, -1):
                section = _KEYWORDS.get(tuple(word.lower() for word in self._words[at:end]))
                if section and self._lines[end - 1] == self._lines[at]:
                    return section, end + self._is_lazy_level(end)
        return None

    def _is_lazy_level(self, at: int) -> bool:
        """Whether this is the number that ends Gurobi's line `Lazy Constraints 2`."""
        ends_line = at not in self._indents and at + 1 in self._indents
        return ends_line and self._words[at].isdigit() and self._words[at - 2].lower() == "lazy"

    def _header(self) -> tuple[str, int] | None:
        """A keyword, unless it stands here as the name of a row or column."""
        at = self._at
        if (keyword := self._keyword(at)) is None or keyword[1] > at + 1:
            return keyword
        after, same_line = self._kinds[at + 1], self._lines[at + 1] == self._lines[at]
        if after in (":", "relation"):
            return None
        if not after or (self._indents.get(at, inf) <= self._margin and not same_line):
            return keyword
        is_name = self._words[at] in self._draft.columns or self._words[at + 1].lower() == "free"
        in_sum = after in ("+", "-") and same_line and keyword[0] != "rows"
        return None if is_name or (in_sum and keyword[0] != "bounds") else keyword

    def _is_listed(self, title: str) -> bool:
        """Whether a keyword in the list under `title` is a column: PuLP does not indent its lists."""
        at, word = self._at, self._words[self._at]
        if word not in self._draft.columns or not self._kinds[at + 1]:
            return False
        neighbours = (self._objective_start, at - 1, at + 1)
        if any(self._indents.get(each, 0) > self._margin for each in neighbours):
            return False
        if (word.islower(), word.isupper()) == (title.islower(), title.isupper()):
            message = f"{quoted(word)} may be a column or a section. Indent the columns' names"
            raise LineError(self._lines[at], message)
        return True

    def _expected(self, what: str) -> LineError:
        line, word = self._lines[self._at], self._words[self._at]
        if word in ("[", "^") or (word == "*" and self._kinds[self._at - 1] == "name"):
            return unsupported(line, "quadratic terms")
        if word == "->":
            return unsupported(line, "indicator constraints")
        if word == ":" and self._words[self._at - 1].upper() in ("S1", "S2"):
            return unsupported(line, "special ordered sets (SOS)")
        found = quoted(word) if word else "the end of the file"
        return LineError(line, f"expected {what}, not {found}")

    def _take(self, kind: str, what: str) -> str:
        if self._kinds[self._at] != kind:
            raise self._expected(what)
        self._at += 1
        return self._words[self._at - 1]

    def _relation(self) -> str:
        return _RELATIONS[self._take("relation", "+, -, <=, >= or =")]

    def _label(self) -> str | None:
        at = self._at
        if self._kinds[at] not in ("name", "number"):
            return None
        # A label may start with a digit, as in `2nd:`.
        end = at + 1 + (self._kinds[at : at + 2] == ["number", "name"])
        if self._kinds[end] != ":" or self._lines[end - 1] != self._lines[at]:
            return None
        self._at = end + 1
        return "".join(self._words[at:end])

    def _sign(self) -> float:
        sign = 1.0
        while (kind := self._kinds[self._at]) in ("+", "-"):
            sign, self._at = -sign if kind == "-" else sign, self._at + 1
        return sign

    def _value(self) -> float:
        sign = self._sign()
        kind = "name" if self._words[self._at].lower() in _INFINITY else "number"
        return sign * float(self._take(kind, "a number"))

    def _has_column(self) -> bool:
        """Whether the number just read is a coefficient."""
        at = self._at
        if self._kinds[at] != "name" or self._kinds[at + 1] == ":":
            return False
        if not self._keyword(at) or self._kinds[at + 1] == "relation":
            return True
        if at in self._indents:
            return self._indents[at] > self._margin and not self._header()
        return bool(self._kinds[at + 1]) and self._keyword(at) != ("rows", at + 2)

    def _sum(self) -> tuple[_Terms, float]:
        """Its terms and its constant."""
        terms, constant, kinds = [], 0.0, self._kinds
        if kinds[self._at] == "relation":
            return [], constant
        while True:
            value, has_column = self._sign(), True
            if kinds[self._at] == "number":
                value *= float(self._take("number", "a number"))
                if kinds[self._at] == "*":
                    self._at += 1
                else:
                    has_column = self._has_column()
            if has_column:
                terms.append((self._draft.column(self._take("name", "a term")), value))
            else:
                constant += value
            if kinds[self._at] not in ("+", "-"):
                self._summed = len(self._draft.columns)
                return terms, constant

    def _read_objective(self) -> None:
        # Lines above the sense are a title.
        for start in self._indents:
            if (keyword := self._keyword(start)) and keyword[0] in ("min", "max", "rows"):
                break
        else:
            raise self._expected("Minimize or Maximize")
        self._at, self._margin = start, self._indents[start]
        if keyword[0] == "rows" or "relation" in self._kinds[:start]:
            raise self._expected("Minimize or Maximize before any row")
        self._draft.sense, self._at = "max" if keyword[0] == "max" else "min", keyword[1]
        if "".join(self._words[self._at : self._at + 3]).lower().startswith("multi-objective"):
            raise unsupported(self._lines[self._at], "several objectives")
        self._objective_start = self._at
        self._label()
        if not self._header():
            self._draft.objective, self._draft.offset = self._sum()

    def _starts_with_side(self) -> bool:
        """As `-2 <= x + y <= 5` and `2 <= x` do, but not `0 <= 5`."""
        start = self._at
        try:
            self._value(), self._relation(), self._sign()
            at = self._at + (self._kinds[self._at] == "number")
            is_column = self._words[start] in self._draft.columns
            is_term = self._kinds[at] == "name" and self._lines[at] == self._lines[self._at]
            return is_term and not is_column and self._kinds[at + 1] != ":"
        except LineError:
            return False
        finally:
            self._at = start

    def _left_side(self) -> list[tuple[str, float]]:
        word = self._words[self._at]
        if self._kinds[self._at] == "name" and word.lower() not in _INFINITY:
            return []
        if not self._starts_with_side():
            return []
        value = self._value()
        return [(_MIRRORED[self._relation()], value)]

    def _limits(self, limits: list[tuple[str, float]]) -> tuple[float | None, float | None]:
        """The lower and upper limit, from one on the left and one that follows."""
        if not limits or self._kinds[self._at] == "relation":
            limits = [*limits, (self._relation(), self._value())]
        if len(limits) == 2 and {limits[0][0], limits[1][0]} != {"<", ">"}:
            raise LineError(self._lines[self._at - 1], "a range needs <= twice, or >= twice")
        given = dict(limits)
        return given.get(">", given.get("=")), given.get("<", given.get("="))

    def _read_row(self) -> None:
        name, left = self._label(), self._left_side()
        terms, constant = self._sum()
        if constant and self._is_exported:
            message = "a number among the terms may be a constant or a column's name"
            raise LineError(self._lines[self._at - 1], f"{message}. Move it right, or use MPS")
        lower, upper = self._limits(left)
        # In `x >= 2 - y`, the rest must not be taken for the start of the next row.
        at = self._at
        if at not in self._indents and self._kinds[at + 1] != ":" and not self._header():
            raise self._expected("the row to end with its right-hand side")
        sides = -inf if lower is None else lower, inf if upper is None else upper
        self._draft.add_row(name, terms, sides[0] - constant, sides[1] - constant)

    def _read_bound(self) -> None:
        left = self._left_side()
        column = self._draft.column(self._take("name", "a bound such as 0 <= x <= 5"))
        lower: float | None
        upper: float | None
        if not left and self._words[self._at].lower() == "free":
            lower, upper, self._at = -inf, inf, self._at + 1
        else:
            lower, upper = self._limits(left)
        if lower is not None:
            self._draft.lower[column] = lower
        if upper is not None:
            self._draft.upper[column] = upper
