"""Solution files that give a model's columns by name, as MIPLIB and the MIP solvers write them."""

import math
import re
from collections.abc import Iterator
from html import unescape
from pathlib import Path
from typing import NamedTuple

from ..errors import InputError

_NO_SOLUTION = re.compile(
    r"^(=infeas=|no solution available|# Primal solution values\s+None|(Integer i|I)nfeasible - obj|"
    r"Unbounded - obj|Stopped on .*no integer solution)",
    re.MULTILINE,
)
_ASIDE = re.compile(r"(#(\s|#|$)|=obj=|solution status:|objective value:).*", re.IGNORECASE)
_CBC_HEADER = re.compile(r"\s*[A-Z].* - objective value ")
_CBC_LINE = re.compile(r"(?:\*\*)?\s*(\d+)\s+(.+?)\s+(\S+)\s+\S+\s*")
_PAIR = re.compile(r"\s*(.+?)(?:\s*[=,;:]\s*|\s+)(\S+)\s*(?:\(obj:.*\)\s*)?")

_Lines = list[tuple[int, str]]


class ColumnValue(NamedTuple):
    line: int
    name: str
    value: float


def parse_column_values(path: Path, text: str) -> list[ColumnValue]:
    """The writers leave out columns that are 0, so there may be none."""
    if said := _NO_SOLUTION.search(text):
        raise InputError(f"{path}: it holds no solution, and says '{' '.join(said[0].split())}'.")
    lines = [(n, line) for n, line in enumerate(text.split("\n"), start=1) if line.strip()]
    if "<CPLEXSolution" in text:
        triples = _from_cplex(lines)
    elif re.search(r"^# Columns -?\d+", text, re.MULTILINE):
        triples = _from_highs(path, lines)
    elif re.match(r"\s*Columns\s+Index\s+Status", text):
        triples = _from_highs_table(lines)
    elif _CBC_HEADER.match(lines[0][1]):
        triples = _from_cbc(path, lines[1:])
    else:
        triples = _from_pairs(
            path, [each for each in lines if not _ASIDE.fullmatch(each[1].strip())]
        )
    return [ColumnValue(n, name, _number(path, n, word)) for n, name, word in triples]


def _from_pairs(path: Path, lines: _Lines) -> Iterator[tuple[int, str, str]]:
    for number, line in lines:
        if match := _PAIR.fullmatch(line):
            yield number, match[1].strip('"'), match[2]
        elif not line.startswith("#"):
            raise _unreadable(path, number, line)


def _from_highs(path: Path, lines: _Lines) -> Iterator[tuple[int, str, str]]:
    """A negative count announces the sparse style, in which an index follows each value."""
    start = next(k for k, (_, line) in enumerate(lines) if re.match(r"# Columns -?\d", line))
    count = int(re.findall(r"-?\d{1,12}", lines[start][1])[0])
    own = lines[start + 1 : start + 1 + abs(count)]
    if len(own) < abs(count):
        raise InputError(f"{path}: the file ends before its {abs(count)} columns do.")
    return _from_pairs(
        path, [(n, line.rsplit(None, 1)[0] if count < 0 else line) for n, line in own]
    )


def _from_highs_table(lines: _Lines) -> Iterator[tuple[int, str, str]]:
    """Numbers stand flush right under their headings, and a status may be blank."""
    heading = lines[1][1]
    end, name = heading.find("Primal") + len("Primal"), heading.find("Name")
    for number, line in lines[2:]:
        if line.startswith("Rows"):
            return
        yield number, line[name:].strip(), "".join(line[:end].split()[-1:])


def _from_cbc(path: Path, lines: _Lines) -> Iterator[tuple[int, str, str]]:
    """Where the rows are printed too they come first, and the index starts again at the columns."""
    triples: list[tuple[int, str, str]] = []
    last = -1
    for number, line in lines:
        if not (match := _CBC_LINE.fullmatch(line)):
            raise _unreadable(path, number, line)
        if int(match[1]) <= last:
            triples.clear()
        last = int(match[1])
        triples.append((number, match[2], match[3]))
    return iter(triples)


def _from_cplex(lines: _Lines) -> Iterator[tuple[int, str, str]]:
    """Of a pool of solutions, the first."""
    for number, line in lines:
        for element in re.findall(r"<variable\s[^>]*", line):
            attributes = dict(re.findall(r'(\w+)="([^"]*)"', element))
            yield number, unescape(attributes.get("name", "")), attributes.get("value", "")
        if "</variables>" in line:
            return


def _number(path: Path, line: int, word: str) -> float:
    try:
        value = float(word.replace("_", "?"))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError(f"{path}, line {line}: {word[:40]!r} is not a finite number.")
    return value


def _unreadable(path: Path, number: int, line: str) -> InputError:
    return InputError(
        f"{path}, line {number}: expected a column's name and its value, not {line.strip()[:60]!r}."
    )
