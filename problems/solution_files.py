"""A solution file, as whichever program wrote it, to a solution in the family's encoding."""

import json
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from .errors import InputError, InvalidSolutionError, near_matches
from .family import Family
from .instance import Instance
from .reading.column_values import ColumnValue, parse_column_values
from .reading.number_stream import NumberStream
from .reading.text import read_text
from .variables import DecodingError


def read_solution(path: Path, instance: Instance, family: Family) -> Any:
    """Raises `InputError` for a file that is not understood. Feasibility is not looked at."""
    text = read_text(path)
    lines = [line.strip() for line in text.split("\n") if line.strip()]
    if not lines:
        raise InputError(f"{path}: the file is empty.")
    if text.lstrip().startswith(("{", "[")):
        return _from_json(path, text, instance)
    if _is_an_answer(lines, instance):
        return _from_answer(path, text, instance)
    body = re.sub(r"(?m)^\s*#.*", "", text).replace(",", " ").replace(";", " ")
    first = next(iter(body.split()), "")
    if not re.fullmatch(r"[-+.]*\d[-+.\deE]*", first) or _has_numbers_for_names(lines, instance):
        return _from_columns(path, parse_column_values(path, text), instance)
    stream = NumberStream(path, body)
    numbers = stream.take(stream.values.size, "the solution").tolist()
    return family.from_listing(instance, numbers) if family.from_listing else numbers


def _has_numbers_for_names(lines: list[str], instance: Instance) -> bool:
    """Some MIPLIB models number their columns. Only a header then tells a pair from two values."""
    return instance.has_mip_model and lines[0].lower().startswith("# objective value")


def _from_json(path: Path, text: str, instance: Instance) -> Any:
    try:
        content = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not valid JSON ({error}).") from None
    solution = content.get("solution", content) if isinstance(content, dict) else content
    if isinstance(solution, dict) and isinstance(columns := solution.get("Vars"), list):
        # Gurobi's.
        solution = {str(c.get("VarName")): c.get("X") for c in columns if isinstance(c, dict)}
    if isinstance(solution, list):
        return solution
    try:
        values = [ColumnValue(1, name, float(value)) for name, value in solution.items()]
    except (AttributeError, TypeError, ValueError, OverflowError):
        raise InputError(f"{path}: there is no list under 'solution'.") from None
    return _from_columns(path, values, instance)


def _from_columns(path: Path, values: Iterable[ColumnValue], instance: Instance) -> Any:
    if not instance.has_mip_model:
        raise InputError(f"{path}: a solution of this family is a list of numbers.")
    model = instance.mip_model()
    places = {model.column_name(index): index for index in range(model.costs.size)}
    given: dict[int, float] = {}
    for line, name, value in values:
        if name not in places:
            # Searching millions of names for a near one would take minutes.
            near = near_matches(name, places) if len(places) < 10**4 else []
            hint = (
                f"Did you mean '{near[0]}'?" if near else f"The first is '{model.column_name(0)}'."
            )
            raise InputError(f"{path}, line {line}: the model has no column {name[:60]!r}. {hint}")
        if given.setdefault(places[name], value) != value:
            raise InputError(f"{path}, line {line}: '{name}' already has another value.")
    columns = np.zeros(len(places))
    columns[list(given)] = list(given.values())
    # Where a solution is the columns themselves, decoding would round or repair them.
    if instance.problem == "mip":
        return columns
    for index in np.flatnonzero(
        model.integer & (np.abs(columns - np.rint(columns)) > 1e-5)
    ).tolist():
        raise InvalidSolutionError(
            f"column '{model.column_name(index)}' is {columns[index]:.9g}, which is not whole"
        )
    try:
        return instance.solution_from_columns(columns)
    except DecodingError as error:
        raise InputError(f"{path}: {error}.") from None


def _is_an_answer(lines: list[str], instance: Instance) -> bool:
    """A model may have columns called `v` and `s`, so for one it takes a literal or a verdict to tell."""
    if hasattr(instance, "num_variables"):
        return any(re.match(r"v(\s|$)|s [A-Z]", line) for line in lines)
    return any(re.match(r"v [-~]?x\d|s (OPTIMUM|SATISF|UNSATISF|UNKNOWN)", line) for line in lines)


def _from_answer(path: Path, text: str, instance: Instance) -> Any:
    """The last solution: the `v` lines after the last `o` line that has some."""
    words: list[tuple[int, str]] = []
    is_new = False
    for number, line in enumerate(text.split("\n"), start=1):
        if line.split()[:1] == ["v"]:
            words = [] if is_new else words
            words += [(number, word) for word in line.split()[1:]]
            is_new = False
        is_new |= line.startswith("o ")
    if not words:
        raise InputError(f"{path}: it has no 'v' line with a solution.")
    if hasattr(instance, "num_variables"):
        return _truth_values(path, words, instance)
    values = [ColumnValue(n, word.lstrip("-~"), float(word[0] not in "-~")) for n, word in words]
    return _from_columns(path, values, instance)


def _truth_values(path: Path, words: list[tuple[int, str]], formula: Any) -> Any:
    """Bits, or literals. A solver may leave out the variables that no clause has."""
    bits, used = "".join(word for _, word in words), np.unique(np.abs(formula.literals))
    needed = int(used.max(initial=0))
    values = np.full(formula.num_variables, -1)
    # The one list of literals that has only these digits, and is as long as bits would be, is `1 0`.
    is_one_literal = needed == 1 and [word for _, word in words] == ["1", "0"]
    if not bits.strip("01") and len(bits) >= needed and not is_one_literal:
        if len(bits) > values.size:
            raise InputError(f"{path}: it has {len(bits)} values for {values.size} variables.")
        values[: len(bits)] = [int(bit) for bit in bits]
        return np.maximum(values, 0)
    for line, word in words:
        if not re.fullmatch(r"-?\d{1,9}", word) or abs(int(word)) > values.size:
            cause = f"is no literal of the {values.size} variables, and they need {needed} bits"
            raise InputError(f"{path}, line {line}: {word[:40]!r} {cause}.")
        if literal := int(word):
            if values[abs(literal) - 1] == (literal < 0):
                raise InputError(f"{path}, line {line}: {abs(literal)} is both true and false.")
            values[abs(literal) - 1] = literal > 0
    for variable in used[values[used - 1] < 0]:
        raise InputError(f"{path}: it gives no value for the variable {variable}.")
    return np.maximum(values, 0)
