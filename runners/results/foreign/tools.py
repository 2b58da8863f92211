"""The files of other benchmarking tools, as tables with our own headings and words."""

import csv
import re
from pathlib import Path

import yaml

from ....problems import InputError
from ....problems.reading.table import Row, Table

_GAMS_COLUMNS = {
    "instance": "InputFileName",
    "algorithm": "SolverName",
    "param.options": "OptionFile",
    "time": "SolverTime",
    "dual": "ObjectiveValueEstimate",
}
_GAMS_MODEL = {
    1: "optimal",
    3: "unbounded",
    4: "infeasible",
    10: "infeasible",
    18: "unbounded",
    19: "infeasible",
}
_GAMS_WITH_A_SOLUTION = (1, 2, 7, 8, 15, 16, 17)
_GAMS_NORMAL, _GAMS_STOPPED = 1, (2, 3, 4, 5, 8)


def from_a_tool(path: Path, text: str, notes: list[str]) -> Table | None:
    """`None` for any other text."""
    lines = [(n, line) for n, line in enumerate(text.split("\n"), start=1) if line.strip()]
    starts = [line.split("\t")[0].strip() for _, line in lines[:2]]
    if re.search(r"^\*.*\bInputFileName\b", text, re.MULTILINE):
        tool, rows = "a GAMS trace file", _from_gams(path, lines)
    elif starts == ["tool", "run set"] and len(lines) > 2:
        tool, rows = "BenchExec's table", _from_benchexec(lines)
    elif starts[:1] == ["---"] or text.startswith("#Name") or _is_bare_perprof(lines):
        tool, rows = "perprof's table", _from_perprof(path, lines)
    else:
        return None
    if not rows:
        raise InputError(f"{path}: it is {tool}, and has no run.")
    notes.append(f"{path.name} is read as {tool}.")
    headings = list(dict.fromkeys(name for _, cells in rows for name in cells))
    table = [Row(line, [cells.get(name, "") for name in headings]) for line, cells in rows]
    return Table(path, ",", [Row(1, headings), *table])


def _from_gams(path: Path, lines: list[tuple[int, str]]) -> list[tuple[int, dict[str, str]]]:
    """Comments name the fields, perhaps over several lines, and may do so anew further down."""
    names: list[str] = []
    rows = []
    for number, line in lines:
        if line.startswith("*"):
            listed = (
                re.findall(r"\w+", line)
                if re.fullmatch(r"\*[\s,]*\w+(\s*,\s*\w+)+[\s,]*", line)
                else []
            )
            names = listed if "InputFileName" in listed else names + listed
            continue
        cells = [cell.strip() for cell in next(csv.reader([line]))]
        record = dict(zip(names, cells, strict=False))
        if len(cells) != len(names) or not {"ModelStatus", "SolverStatus"} <= record.keys():
            raise InputError(
                f"{path}, line {number}: expected the {len(names)} fields that the comments name, "
                "with ModelStatus and SolverStatus. GAMS writes those with traceOpt=3."
            )
        model, solver = (
            int(w) if (w := record[key]).isdecimal() and len(w) < 3 else 0
            for key in ("ModelStatus", "SolverStatus")
        )
        found = model in _GAMS_WITH_A_SOLUTION
        if solver == _GAMS_NORMAL:
            # An integer solution is as good as the gap that the user allowed, which its bound shows.
            status = _GAMS_MODEL.get(model) or (
                "success" if model == 8 else "feasible" if found else "nosolution"
            )
        else:
            status = "timeout" if solver in _GAMS_STOPPED else "error"
        own = {name: record[field] for name, field in _GAMS_COLUMNS.items() if field in record}
        own |= {"status": status, "primal": record.get("ObjectiveValue", "") * found}
        own["sense"] = {"0": "min", "1": "max"}.get(record.get("Direction", ""), "")
        rows.append((number, {name: "0" if cell == "EPS" else cell for name, cell in own.items()}))
    return rows


def _from_benchexec(lines: list[tuple[int, str]]) -> list[tuple[int, dict[str, str]]]:
    """Three header rows give each column's tool, run set and title. The first columns name the task."""
    tools, sets, titles = (line.split("\t") for _, line in lines[:3])
    runs: dict[tuple[str, str], dict[str, int]] = {}
    for place, (tool, run_set, title) in list(enumerate(zip(tools, sets, titles, strict=False)))[
        1:
    ]:
        if tool:
            runs.setdefault((tool, run_set), {})[title] = place
    first = min((place for own in runs.values() for place in own.values()), default=1)
    rows = []
    for number, line in lines[3:]:
        cells = [*line.split("\t"), *[""] * len(titles)]
        for (tool, run_set), places in runs.items():
            # Before version 2, the unit stood in each cell.
            own = {title: re.sub(r"(?<=\d)s$", "", cells[place]) for title, place in places.items()}
            # Either answer to a question settles it.
            if status := re.sub(r"^(true|false)\b.*", "done", own.get("status", "")):
                task = " ".join(filter(None, cells[:first]))
                rows.append(
                    (
                        number,
                        own
                        | {
                            "instance": task,
                            "algorithm": tool,
                            "config": run_set,
                            "status": status,
                        },
                    )
                )
    return rows


def _is_bare_perprof(lines: list[tuple[int, str]]) -> bool:
    return bool(lines) and all(re.match(r"\S+\s+[cd]\s+[\d.]", line) for _, line in lines)


def _from_perprof(path: Path, lines: list[tuple[int, str]]) -> list[tuple[int, dict[str, str]]]:
    """A header in YAML, and then each problem's name, exit flag and time."""
    marks = [k for k, (_, line) in enumerate(lines) if line.strip() == "---"]
    header = (
        {"algname": " ".join(lines[0][1].split()[1:])} if lines[0][1].startswith("#Name") else {}
    )
    try:
        if marks:
            header = dict(yaml.safe_load("\n".join(line for _, line in lines[1 : marks[1]])) or {})
        places = [
            int(header.get(f"col_{key}", k)) - 1
            for k, key in enumerate(("name", "exit", "time"), start=1)
        ]
    except (yaml.YAMLError, IndexError, TypeError, ValueError, OverflowError):
        raise InputError(
            f"{path}: perprof's header must be a YAML mapping between two '---'."
        ) from None
    success = header.get("success", "c")
    flags = [
        str(flag).strip()
        for flag in (success if isinstance(success, list) else str(success).split(","))
    ]
    shared = {"algorithm": str(header.get("algname") or path.stem)}
    shared |= {"time_limit": str(header["maxtime"])} if "maxtime" in header else {}
    rows = []
    for number, line in lines[marks[1] + 1 if marks else 0 :]:
        words = line.split()
        if line.startswith("#"):
            continue
        if not all(0 <= place < len(words) for place in places):
            raise InputError(f"{path}, line {number}: expected a name, an exit flag and a time.")
        name, flag, time = (words[place] for place in places)
        status = "solved" if flag in flags else "unsolved"
        rows.append((number, shared | {"instance": name, "status": status, "time": time}))
    return rows
