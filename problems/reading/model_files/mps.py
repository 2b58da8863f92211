"""MPS files, free and fixed."""

import re
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ...mip_model import MipModel
from ...objective import Sense
from .assembly import LineError, conventional, quoted, summed_matrix, unsupported
from .cards import NUMBER, Cards, Ints, batches, decoded, freed, look_up, numbers

_UNSUPPORTED = {
    **dict.fromkeys((b"QUADOBJ", b"QMATRIX", b"QSECTION", b"QCMATRIX"), "quadratic terms"),
    **dict.fromkeys((b"SOS", b"SETS"), "special ordered sets (SOS)"),
    b"INDICATORS": "indicator constraints",
    b"CSECTION": "cones",
    b"GENCONS": "general constraints",
    b"PWLOBJ": "piecewise linear objectives",
}
_ROW_SECTIONS = (b"ROWS", b"LAZYCONS", b"USERCUTS", b"DELAYEDROWS", b"MODELCUTS")
_SETTINGS = (b"OBJSENSE", b"OBJSENS", b"OBJNAME")
_SECTIONS = {b"NAME", b"COLUMNS", b"RHS", b"RANGES", b"BOUNDS", b"ENDATA"}.union(
    _ROW_SECTIONS, _SETTINGS, _UNSUPPORTED
)
_SENSE = re.compile(rb"(MIN|MAX)(IMI[SZ]E|IMUM)?", re.IGNORECASE)
_PULP_SENSE = re.compile(rb"^\*SENSE:\s?(MIN|MAX)", re.IGNORECASE | re.MULTILINE)
_VALUE, _KEPT = 0.5, np.nan
_BOUNDS = {
    b"UP": (_KEPT, _VALUE, False),
    b"LO": (_VALUE, _KEPT, False),
    b"FX": (_VALUE, _VALUE, False),
    b"UI": (_KEPT, _VALUE, True),
    b"LI": (_VALUE, _KEPT, True),
    b"BV": (0, 1, True),
    b"FR": (-np.inf, np.inf, False),
    b"MI": (-np.inf, _KEPT, False),
    b"PL": (_KEPT, np.inf, False),
}
"""What each type makes of the lower and the upper bound, and whether it makes the column whole."""
_BOUND_TYPES = {word: index for index, kind in enumerate(_BOUNDS) for word in (kind, kind.lower())}
_BOUND_EFFECTS = np.array(list(_BOUNDS.values()))


def parse_mps(text: str) -> MipModel:
    data = text.encode()
    try:
        return _Reader().read(data)
    except LineError as as_free:
        if (fixed := freed(data)) is None:
            raise
        try:
            return _Reader().read(fixed)
        except LineError as as_fixed:
            # The reading that gets further is likelier to be the one meant.
            raise max(as_free, as_fixed, key=lambda error: error.line) from None


class _Table:
    """Parallel arrays that arrive in parts."""

    def __init__(self, *types: type) -> None:
        self._parts: list[tuple[NDArray[Any], ...]] = [tuple(np.empty(0, each) for each in types)]

    def add(self, *arrays: NDArray[Any]) -> None:
        self._parts.append(arrays)

    def arrays(self) -> list[NDArray[Any]]:
        return [np.concatenate(parts) for parts in zip(*self._parts, strict=True)]


class _Reader:
    def __init__(self) -> None:
        self._section = b""
        self._sense: bytes | None = None
        self._objective: tuple[bytes, int] | None = None
        self._rows: dict[bytes, int] = {}
        self._kinds: list[bytes] = []
        self._columns: dict[bytes, int] = {}
        self._in_markers = False
        self._marked = _Table(int)
        self._entries = _Table(np.int32, np.int32, float, np.int32)
        self._sides = {section: _Table(int, float, int) for section in (b"RHS", b"RANGES")}
        self._bounds = _Table(int, float, float, bool)
        self._sets: dict[bytes, tuple[bytes, int]] = {}
        """For RHS, RANGES and BOUNDS: the name of the set, and the line where it starts."""

    def read(self, data: bytes) -> MipModel:
        # A file that was cut off would otherwise be refused for its last line.
        if b"ENDATA" in data[-1000:] or b"ENDATA" in data.upper():
            for cards in batches(data):
                if self._read_batch(cards):
                    pulp = _PULP_SENSE.search(data, 0, 10_000)
                    sense = self._sense or (pulp[1] if pulp else b"MIN")
                    return self._model("max" if sense.upper().startswith(b"MAX") else "min")
        raise InputError("the file ends too early: it has no ENDATA")

    def _read_batch(self, cards: Cards) -> bool:
        """Whether the model ends here."""
        start, short = 0, np.flatnonzero((cards.counts <= 2) | ~cards.indented)
        for index, word in zip(short.tolist(), cards.words[cards.first[short]], strict=True):
            if word.upper() not in _SECTIONS:
                continue
            self._read_cards(cards[start:index])
            start = index
            if self._is_header(cards.card(index), cards.indented[index]):
                self._section, start = word.upper(), index + 1
                if self._section == b"ENDATA":
                    return True
                if self._section in _SETTINGS and cards.counts[index] > 1:
                    self._read_setting(cards.card(index)[1], cards.lines[index])
        self._read_cards(cards[start:])
        return False

    def _is_header(self, card: list[bytes], indented: bool) -> bool:
        """Of a card that starts with a section's name, which a column or a row may also bear."""
        if len(card) == 1:
            return not (indented and self._section == b"OBJNAME" and self._objective is None)
        if card[0].upper() == b"NAME":
            return not self._rows
        if card[0].upper() == b"LAZYCONS" and self._section in _ROW_SECTIONS:
            # Gurobi adds the level.
            return len(card) == 2 or card[1].startswith(b"$")
        if card[0].upper() == b"CSECTION" and not NUMBER.fullmatch(card[-1]):
            return True
        remark = card[1].startswith(b"$") and card[1] not in self._rows
        return remark or (len(card) == 2 and not NUMBER.fullmatch(card[1]))

    def _read_cards(self, cards: Cards) -> None:
        if not cards.lines.size:
            return
        cards = cards.without_remarks(lambda word: word in self._rows or word in self._columns)
        if self._section in _UNSUPPORTED:
            raise unsupported(cards.lines[0], _UNSUPPORTED[self._section])
        if self._section in _ROW_SECTIONS:
            self._read_rows(cards)
        elif self._section == b"COLUMNS":
            self._read_columns(cards)
        elif self._section in self._sides:
            cards.require((cards.counts >= 2) & (cards.counts <= 5), "one or two rows with values")
            self._sides[self._section].add(*self._pairs(cards)[1:])
            self._require_one_set(cards, cards.first, cards.counts % 2 == 1)
        elif self._section == b"BOUNDS":
            self._read_bounds(cards)
        elif self._section in _SETTINGS:
            cards.require(cards.counts == 1, "one word")
            for word, line in zip(cards.words[cards.first], cards.lines, strict=True):
                self._read_setting(word, line)
        else:
            # A title is harmless, but a misspelt OBJSENSE is not.
            for index in range(cards.lines.size):
                if len(card := cards.card(index)) <= 2 and _SENSE.fullmatch(card[-1]):
                    raise LineError(cards.lines[index], "a sense must follow the word OBJSENSE")

    def _read_setting(self, word: bytes, line: int) -> None:
        if self._section == b"OBJNAME":
            self._objective = word, line
        elif _SENSE.fullmatch(word):
            self._sense = word
        else:
            raise LineError(line, f"expected MIN or MAX, not {quoted(decoded(word))}")

    def _read_rows(self, cards: Cards) -> None:
        kinds = [kind.upper() for kind in cards.words[cards.first]]
        known = np.array([kind in (b"N", b"L", b"G", b"E") for kind in kinds])
        cards.require(known & (cards.counts == 2), "N, L, G or E and a row's name")
        names = cards.words[cards.first + 1].tolist()
        for row, name, line in zip(count(len(self._rows)), names, cards.lines.tolist()):
            if self._rows.setdefault(name, row) != row:
                raise LineError(line, f"there is already a row {quoted(decoded(name))}")
        self._kinds += kinds

    def _read_columns(self, cards: Cards) -> None:
        expected = "a column, and one or two rows with values"
        cards.require(cards.counts >= 3, expected)
        marker = cards.initials[cards.first + 1] == ord("'")
        marker[marker] = cards.words[cards.first[marker] + 1] == b"'MARKER'"
        states = [self._in_markers]
        for index in np.flatnonzero(marker):
            if (word := cards.card(int(index))[2]) not in (b"'INTORG'", b"'INTEND'"):
                raise unsupported(cards.lines[index], f"markers of the kind {decoded(word[:40])}")
            states.append(word == b"'INTORG'")
        self._in_markers = states[-1]
        whole, cards = np.array(states)[np.cumsum(marker)[~marker]], cards[~marker]
        for index in np.flatnonzero((cards.counts != 3) & (cards.counts != 5))[:1]:
            if b"'SOSORG'" in cards.card(index):
                raise unsupported(cards.lines[index], _UNSUPPORTED[b"SOS"])
        cards.require((cards.counts == 3) | (cards.counts == 5), expected)
        names, known = cards.words[cards.first], self._columns
        changes = np.ones(names.size, dtype=np.bool_)
        changes[1:] = names[1:] != names[:-1]
        indices = [known.setdefault(name, len(known)) for name in names[changes].tolist()]
        columns = np.array(indices, dtype=np.int32)[np.cumsum(changes) - 1]
        owners, rows, values, lines = self._pairs(cards)
        self._marked.add(columns[whole])
        self._entries.add(rows.astype(np.int32), columns[owners], values, lines.astype(np.int32))

    def _pairs(self, cards: Cards) -> tuple[Ints, Ints, NDArray[np.float64], Ints]:
        """The card, row, value and line of each pair of words with which these cards end."""
        owners = np.repeat(np.arange(cards.lines.size), cards.counts // 2)
        places, lines = (cards.first + cards.counts % 2)[owners], cards.lines[owners]
        places[1:] += 2 * (owners[1:] == owners[:-1])
        rows = look_up(cards.words[places], self._rows)
        for pair in np.flatnonzero(rows < 0):
            name = quoted(decoded(cards.words[places[pair]]))
            raise LineError(lines[pair], f"there is no row {name}")
        return owners, rows, numbers(cards.words[places + 1], lines), lines

    def _read_bounds(self, cards: Cards) -> None:
        kinds = look_up(cards.words[cards.first], _BOUND_TYPES)
        for index in np.flatnonzero(kinds < 0)[:1]:
            if cards.card(index)[0].upper() in (b"SC", b"SI"):
                raise unsupported(cards.lines[index], "semi-continuous columns")
        lower, upper, whole = _BOUND_EFFECTS[kinds].T
        valued = (lower == _VALUE) | (upper == _VALUE)
        sound = (kinds >= 0) & (cards.counts >= 2 + valued) & (cards.counts <= 4)
        cards.require(sound, "a bound: its type, its set, a column and a value")
        # The set may be left out, and a type that needs no value may have one.
        last = cards.first + cards.counts - 1
        has_value = valued | (cards.counts == 4)
        unclear = ~valued & (cards.counts == 3)
        has_value[unclear] = look_up(cards.words[last[unclear]], self._columns) < 0
        columns = look_up(cards.words[last - has_value], self._columns)
        for index in np.flatnonzero(columns < 0):
            raise LineError(cards.lines[index], "this bound names no column")
        values = np.zeros(kinds.size)
        values[has_value] = numbers(cards.words[last[has_value]], cards.lines[has_value])
        self._require_one_set(cards, cards.first + 1, cards.counts - has_value == 3)
        lower, upper = (np.where(side == _VALUE, values, side) for side in (lower, upper))
        self._bounds.add(columns, lower, upper, whole == 1)

    def _require_one_set(self, cards: Cards, places: Ints, is_named: NDArray[np.bool_]) -> None:
        """Refuse a second set in this section. Some solvers ignore it, and others merge the two."""
        names = cards.words[places]
        names[~is_named] = b""
        first, line = self._sets.setdefault(self._section, (names[0], cards.lines[0]))
        for index in np.flatnonzero(look_up(names, {first: 0}) < 0):
            one, other = (quoted(decoded(x)) if x else "unnamed" for x in (first, names[index]))
            raise LineError(
                cards.lines[index],
                f"a second {decoded(self._section)} set ({other}) after that of line {line} ({one}). "
                "Solvers differ on which holds: delete one, or give both the same name",
            )

    def _model(self, sense: Sense) -> MipModel:
        kinds = np.array(self._kinds, dtype="S1")
        objective, kept = self._objective_row(), np.flatnonzero(kinds != b"N")
        rows, columns, values, lines = self._entries.arrays()
        matrix = summed_matrix(values, rows, columns, (kinds.size, len(self._columns)))
        if matrix.nnz < values.size:
            keys = rows.astype(np.int64) * len(self._columns) + columns
            _refuse_repeats(keys[values != 0], lines[values != 0], "coefficient")
        costs = np.zeros(len(self._columns))
        priced = (rows == objective) & (values != 0)
        costs[columns[priced]] = values[priced]
        sides, ranges = np.zeros(kinds.size), np.full(kinds.size, np.nan)
        for target, table in zip((sides, ranges), self._sides.values(), strict=True):
            rows, values, lines = table.arrays()
            _refuse_repeats(rows, lines, "row's value")
            target[rows] = values
        row_lower, row_upper = _row_sides(kinds[kept], sides[kept], ranges[kept])
        lower, upper, integer = self._column_bounds()
        row_names = _names(self._rows)
        return conventional(
            MipModel(
                sense=sense,
                costs=costs,
                matrix=matrix[kept],
                row_lower=row_lower,
                row_upper=row_upper,
                lower=lower,
                upper=upper,
                integer=integer,
                offset=0.0 - sides[objective] if objective >= 0 else 0.0,
                column_names=_names(self._columns),
                row_names=tuple(row_names[row] for row in kept.tolist()),
            )
        )

    def _objective_row(self) -> int:
        if self._objective is None:
            return self._kinds.index(b"N") if b"N" in self._kinds else -1
        name, line = self._objective
        if name not in self._rows or self._kinds[self._rows[name]] != b"N":
            raise LineError(line, f"the objective {quoted(decoded(name))} is no N row")
        return self._rows[name]

    def _column_bounds(self) -> tuple[NDArray[np.float64], NDArray[np.float64], NDArray[np.bool_]]:
        integer = np.zeros(len(self._columns), dtype=np.bool_)
        integer[self._marked.arrays()[0]] = True
        columns, lowers, uppers, whole = self._bounds.arrays()
        # A column between markers is 0-1 unless it has some bound.
        lower, upper = np.zeros(integer.size), np.where(integer, 1.0, np.inf)
        upper[columns], integer[columns[whole]] = np.inf, True
        for side, values in ((lower, lowers), (upper, uppers)):
            given = np.flatnonzero(~np.isnan(values))[::-1]
            # The last bound holds.
            given = given[np.unique(columns[given], return_index=True)[1]]
            side[columns[given]] = values[given]
        return lower, upper, integer


def _row_sides(
    kinds: NDArray[np.bytes_], sides: NDArray[np.float64], ranges: NDArray[np.float64]
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """A range extends an L row downwards, a G row upwards, and an E row as its sign says."""
    width = np.where(np.isnan(ranges), np.inf, np.abs(ranges))
    down = (kinds == b"L") | ((kinds == b"E") & (ranges < 0))
    up = (kinds == b"G") | ((kinds == b"E") & (ranges > 0))
    with np.errstate(invalid="ignore", over="ignore"):
        lower = np.where(np.isinf(width), -np.inf, sides - width)
        upper = np.where(np.isinf(width), np.inf, sides + width)
    return np.where(down, lower, sides), np.where(up, upper, sides)


def _refuse_repeats(keys: Ints, lines: Ints, what: str) -> None:
    order = np.lexsort((lines, keys))
    for index in np.flatnonzero(np.diff(keys[order]) == 0):
        earlier, later = lines[order[index : index + 2]]
        raise LineError(later, f"this {what} was already given on line {earlier}")


def _names(indices: dict[bytes, int]) -> tuple[str, ...]:
    return tuple(decoded(b"\n".join(indices)).split("\n")) if indices else ()
