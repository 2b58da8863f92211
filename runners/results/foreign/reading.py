"""From a table's rows to claims."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from hashlib import sha256
from pathlib import Path
from typing import Any, cast, get_args

from ....problems import InputError, Objective
from ....problems.objective import Sense, relative_gap
from ....problems.reading.paths import bare_name
from ....problems.reading.table import Row, looks_like_number
from ...store.records import Ending, Result, Status
from ..named_columns import NamedColumns, find_columns, squeezed
from ..naming import AmbiguousNameError, InstanceNames
from ..table_runs import TableRun
from . import exports
from .inference import settle_errors, settle_limits, settle_proofs, suspect_placeholders
from .layouts import read_runs
from .options import ForeignOptions
from .rows import Stated, read_row, read_values, seconds, seconds_per_unit
from .words import HEADINGS, SETTINGS, TRUTHS, meaning_of_word

_VALUES = ("primal", "dual", "upper", "lower")
_NUMERIC = ("time", "cpu_time", "time_limit", "time_to_best", *_VALUES)
_ENDINGS: dict[str | None, Ending] = {
    "timeout": "time_limit",
    "memout": "out_of_memory",
    "error": "crashed",
}
_OF_THE_INSTANCE = (
    "problem",
    "instance",
    "fingerprint",
    "integral",
    "reference",
    "reference_status",
)


def read_foreign_results(
    path: Path,
    options: ForeignOptions,
    own: Sequence[Result],
    time_limit: float | None,
    notes: list[str],
) -> list[TableRun]:
    """An instance with the name of one in `own`, the studies' results, is taken to be that one."""
    table = read_runs(path, options, notes)
    is_export = exports.is_export(table)
    headings = HEADINGS | (exports.HEADINGS if is_export else {})
    timeout = find_columns(table, HEADINGS, options.columns).get("timed_out")
    if timeout is not None and any(
        looks_like_number(cell := row.cells[timeout]) and cell not in TRUTHS for row in table.rows
    ):
        # Under this heading some tables have the limit, and others whether it was reached.
        headings |= {"time_limit": HEADINGS["time_limit"] + HEADINGS["timed_out"], "timed_out": ()}
    required = ("algorithm", "instance", "time")
    columns = NamedColumns(table, headings, required, _NUMERIC, options.decimal, options.columns)
    assumed: list[str] = []
    settings = {} if is_export else _settings(columns, options, assumed)
    has_values = any(columns.text(row, name) for row in columns.rows for name in _VALUES)
    rows = [read_row(columns, row, options) for row in columns.rows]
    instances = _instances(columns, options, InstanceNames(own), assumed if has_values else [])
    for row, instance in zip(rows, instances, strict=True):
        read_values(columns, row, instance["sense"], options)
        primal = (
            "primal" if "primal" in columns else "upper" if instance["sense"] == "min" else "lower"
        )
        row.error = columns.rounding_error(row.row, primal)
    settle_errors(rows)
    settle_limits(rows, time_limit, not has_values and "status" not in columns, assumed)
    contents = [each["fingerprint"] for each in instances]
    settle_proofs(rows, contents, options.tolerance, assumed)
    suspect_placeholders(rows, contents, assumed)

    declared = [name.strip() for name in (options.exact or "").split(",")]
    claims, resolutions = [], _resolutions(columns, rows)
    # These have solutions, by their own words, and do not give the values.
    valued = {row.algorithm for row in rows if row.primal is not None}
    silent = {row.algorithm for row in rows if row.meaning in ("optimal", "feasible")} - valued
    seeds = _seeds(columns, rows, instances, settings, assumed)
    for row, instance, seed in zip(rows, instances, seeds, strict=True):
        claim = replace(
            _claim(columns, row, instance, seed),
            params={name: row.row.cells[k] for k, name in settings.items() if row.row.cells[k]},
            tolerance=options.tolerance,
            resolution=resolutions.get(row.algorithm, 0.0),
            value_known=has_values and (row.primal is not None or row.algorithm not in silent),
            # A table that has no values is about proofs, even where it shows none.
            exact=True if row.algorithm in declared or not has_values else None,
        )
        claims.append(exports.restored(columns, row, claim) if is_export else claim)
    if all(claim.checked for claim in claims):
        notes.append(
            f"{path.name} is an export: its values were checked then, and it has no traces."
        )
    else:
        lead = f"{path.name} has other software's claims, with no solution checked and no trace."
        notes += [lead, *(f"{path.name}: {text}" for text in assumed)]
    return claims


def _resolutions(columns: NamedColumns, rows: Sequence[Stated]) -> dict[str, float]:
    """Return for each algorithm the seconds of the finest digit that any of its times has."""
    finest: dict[str, float] = {}
    for stated in rows:
        if error := columns.rounding_error(stated.row, "time", whole_is_exact=False):
            digit = 2 * error * seconds_per_unit(columns, "time")
            finest[stated.algorithm] = min(digit, finest.get(stated.algorithm, digit))
    return finest


def _settings(columns: NamedColumns, options: ForeignOptions, assumed: list[str]) -> dict[int, str]:
    """The unused columns that tell variants apart. The others are ignored, if that is safe."""
    settings, ignored = {}, []
    for place, heading in columns.unused.items():
        words = {row.cells[place].lower() for row in columns.rows} - {""}
        if squeezed(heading) in SETTINGS or heading.startswith("param."):
            settings[place] = heading.removeprefix("param.")
        elif (
            "status" not in columns
            and "status" not in options.columns
            and words - {"0", "1"}
            and all(word in TRUTHS or meaning_of_word(word) for word in words)
        ):
            raise columns.table.error(
                columns.table.rows[0],
                f"'{heading}' may say which runs succeeded. If so, --set 'column.status={heading}'; "
                "if not, --set column.status=none",
            )
        elif heading:
            ignored.append(heading)
    if ignored:
        assumed.append(f"These columns are ignored: {', '.join(ignored)[:300]}.")
    return settings


def _instances(
    columns: NamedColumns, options: ForeignOptions, names: InstanceNames, assumed: list[str]
) -> list[dict[str, Any]]:
    """For each row, the fields of a result that describe its instance."""
    instances, guessed = [], False
    for row in columns.rows:
        name, problem = columns.required_text(row, "instance"), columns.text(row, "problem")
        sense, twin = _stated_sense(columns, row) or options.sense, None
        try:
            twin = None if columns.text(row, "fingerprint") else names.find(name, problem, sense)
        except AmbiguousNameError as error:
            raise columns.table.error(row, str(error)) from None
        if twin:
            shared = (*_OF_THE_INSTANCE, "sense", "reference_source", "reference_error")
            instances.append({key: getattr(twin, key) for key in shared})
            continue
        if sense is None:
            _refuse_a_maximum(columns, row)
            guessed = True
        problem = problem or "results"
        instances.append(
            dict.fromkeys((*_OF_THE_INSTANCE, "reference_source"))
            | {"problem": problem, "instance": name, "sense": sense or "min", "integral": False}
            | {"fingerprint": columns.text(row, "fingerprint") or f"{problem}/{bare_name(name)}"}
        )
    senses = {
        (each["fingerprint"], each["sense"]) for each in instances if "/" in each["fingerprint"]
    }
    if len(senses) > len(dict(senses)):
        raise InputError(
            f"{columns.table.path}: an instance is minimised in one row and maximised in another."
        )
    if guessed:
        assumed.append(
            "It does not say its sense: values are assumed to be minimised. If they are "
            "maximised, add --set sense=max."
        )
    return instances


def _stated_sense(columns: NamedColumns, row: Row) -> Sense | None:
    text = columns.text(row, "sense")
    if text.lower()[:3] not in ("min", "max", ""):
        raise columns.table.error(row, f"the sense must be min or max, not '{text}'")
    return cast(Sense, text.lower()[:3]) if text else None


def _refuse_a_maximum(columns: NamedColumns, row: Row) -> None:
    try:
        primal, dual = columns.number(row, "primal"), columns.number(row, "dual")
    except InputError:
        # A word in place of a value is read later.
        return
    # A failed run's placeholder is 0.
    if primal and dual and Objective("min", False).contradicts(dual, primal):
        slack = sum(columns.rounding_error(row, name) for name in ("primal", "dual"))
        if dual - primal > slack:
            raise columns.table.error(
                row, "the dual bound is above the primal. Set sense=max, or sense=min"
            )


def _seeds(
    columns: NamedColumns,
    rows: Sequence[Stated],
    instances: Sequence[dict[str, Any]],
    settings: dict[int, str],
    assumed: list[str],
) -> list[int]:
    """Rows without a number are numbered by lot, since a table may be sorted by its results."""
    seen: Counter[object] = Counter()
    seeds, repeated = list[int](), False
    lots: dict[tuple[str, ...], list[tuple[bytes, int]]] = defaultdict(list)
    for stated, instance in zip(rows, instances, strict=True):
        row, seed = stated.row, columns.text(stated.row, "seed").removesuffix(".0")
        cell: tuple[str, ...] = (
            stated.algorithm,
            instance["fingerprint"],
            instance["sense"],
            columns.text(row, "time_limit"),
        )
        cell += tuple(row.cells[place] for place in settings)
        if seed and seen[cell, seed]:
            raise columns.table.error(
                row,
                f"{stated.algorithm} on {instance['instance']} with seed {seed} is there twice. If a "
                "column tells such rows apart, head it param.NAME",
            )
        repeated |= not seed and seen[cell] > 0
        if not seed.isdecimal():
            content = repr((cell, seed or row.cells))
            lots[cell].append((sha256(f"{content}{seen[content]}".encode()).digest(), len(seeds)))
            seen[content] += 1
        seeds.append(int(seed) if seed.isdecimal() else seen[cell])
        seen.update([cell, (cell, seed)])
    for drawn in lots.values():
        numbers = [seeds[place] for _, place in drawn]
        for number, (_, place) in zip(numbers, sorted(drawn), strict=True):
            seeds[place] = number
    if repeated:
        assumed.append(
            "Rows of one algorithm and instance count as seeds. If a column tells them "
            "apart, head it param.NAME."
        )
    return seeds


def _claim(columns: NamedColumns, stated: Stated, instance: dict[str, Any], seed: int) -> TableRun:
    row, primal, dual, meaning = stated.row, stated.primal, stated.dual, stated.meaning
    settled = meaning in ("optimal", "infeasible", "unbounded")
    if settled and math.isnan(stated.time) and any(columns.text(r, "time") for r in columns.rows):
        raise columns.table.error(row, "a run that is solved needs its time")
    if instance["integral"] and primal is not None and abs(primal - round(primal)) <= stated.error:
        primal, dual = round(primal), round(primal) if dual == primal else dual
    if meaning == "optimal" and dual is None:
        # So that a better solution elsewhere refutes the claim.
        dual = primal
    ending = _ENDINGS.get(meaning, "finished")
    if columns.text(row, "ending") in get_args(Ending):
        ending = cast(Ending, columns.text(row, "ending"))
    found, origin = seconds(columns, row, "time_to_best"), f"{columns.table.path}, line {row.line}"
    identity = f"{columns.table.path.resolve()}:{row.line}:{stated.algorithm}"
    return TableRun(
        **instance,
        origin=origin,
        algorithm=stated.algorithm,
        params={},
        seed=seed,
        time_limit=stated.time_limit,
        limit_is_guessed=stated.limit_is_guessed,
        id=identity,
        key=identity,
        status=cast(Status, meaning) if settled else "unknown" if primal is None else "feasible",
        ending=ending,
        primal=primal,
        dual=dual,
        gap=None if primal is None or dual is None else relative_gap(primal, dual),
        error=stated.error,
        time=stated.time_limit if math.isnan(stated.time) else stated.time,
        cpu_time=seconds(columns, row, "cpu_time"),
        time_to_best=None if math.isnan(found) or primal is None else found,
        peak_memory=0,
        compile_time=0.0,
        counters={},
        solution=None,
        primal_trace=[],
        dual_trace=[],
        message=stated.word if meaning in ("error", "memout") else stated.doubt,
        log="",
        started=0.0,
        environment={"cpu": cpu} if (cpu := columns.text(row, "processor")) else {},
    )
