"""How a result appears in MLflow."""

import base64
import hashlib
import json
import zlib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from ..store.journal import Entry, to_entry
from ..store.records import Result
from .mlflow_names import Names, instance_key

RECORD_TAG = "boundbench.id"
KEY_TAG = "boundbench.key"
STUDY_TAG = "boundbench.study"
INSTANCE_TAG = "boundbench.instance"
STATE_TAG = "boundbench.state"

_RECORD_PART = "boundbench.record.{}"
_LARGEST_RECORD = 10**8
_LONGEST_VALUE = 5000
_FINAL_MEASURES = ("primal", "dual", "gap", "time", "cpu_time", "time_to_best", "peak_memory")


class Point(NamedTuple):
    key: str
    value: float
    timestamp: int
    step: int


class Identity(NamedTuple):
    """MLflow never changes a parameter, so a result with another label or family is another run."""

    record_id: str
    label: str | None
    family: str | None


@dataclass(frozen=True)
class MlflowRun:
    name: str
    status: str
    start_time: int
    end_time: int
    params: dict[str, str]
    tags: dict[str, str]
    points: list[Point]
    files: dict[str, str]


def identity(result: Result) -> Identity:
    label, family = (name and _text(name) for name in (result.label, result.family))
    return Identity(result.id, label, family)


def state(result: Result, names: Names) -> str:
    """A digest of the tags that can change."""
    return hashlib.sha256(json.dumps(_changing_tags(result, names)).encode()).hexdigest()[:16]


def to_mlflow(result: Result, names: Names, study_id: str, launch: Entry | None) -> MlflowRun:
    """The curves are `primal_bound` and `dual_bound`. Their step is the clock in milliseconds."""
    start = round(1000 * result.started)

    def point(key: str, value: float, time: float) -> Point:
        return Point(key, float(value), start + round(1000 * time), round(1000 * time))

    measures = {name: getattr(result, name) for name in _FINAL_MEASURES}
    measures |= {f"count.{_plain(name)}": count for name, count in result.counters.items()}
    points = [
        point(key, value, result.time) for key, value in measures.items() if value is not None
    ]
    for key, trace in (("primal_bound", result.primal_trace), ("dual_bound", result.dual_trace)):
        # A curve goes on to the end of the run, and has one point for each step: the last.
        closed = [*trace, (result.time, trace[-1][1])] if trace else []
        points += {p.step: p for p in (point(key, value, time) for time, value in closed)}.values()

    fields = ("problem", "instance", "algorithm", "label", "seed", "sense", "time_limit")
    params = {
        name: getattr(result, name) for name in (*fields, "memory_limit", "target", "decomposition")
    }
    params |= {"threads": result.threads if result.threads > 1 else None, "family": result.family}
    params |= {f"algorithm.{_plain(name)}": value for name, value in result.params.items()}
    tags = {
        RECORD_TAG: result.id,
        KEY_TAG: result.key,
        STUDY_TAG: study_id,
        INSTANCE_TAG: instance_key(result),
        "origin": result.origin,
        **_changing_tags(result, names),
        **result.environment,
        **_pack_record(result, launch),
        # Last, so that it vouches for the others if they are sent in parts.
        STATE_TAG: state(result, names),
    }
    files = {"log.txt": result.log} if result.log else {}
    if result.solution is not None:
        files["solution.json"] = json.dumps({"primal": result.primal, "solution": result.solution})
    return MlflowRun(
        name=tags["mlflow.runName"],
        status=_run_status(result),
        start_time=start,
        end_time=start + round(1000 * result.time),
        params={k: _text(v) for k, v in params.items() if v is not None},
        tags={k: _text(v) for k, v in tags.items()},
        points=points,
        files=files,
    )


def _pack_record(result: Result, launch: Entry | None) -> dict[str, str]:
    """The result itself, in tags: metrics round times and large values, and take a request for each curve."""
    record = json.dumps([to_entry(result) | {"solution": None, "log": ""}, launch])
    text = base64.b64encode(zlib.compress(record.encode())).decode()
    starts = range(0, len(text), _LONGEST_VALUE)
    parts = [text[start : start + _LONGEST_VALUE] for start in starts]
    return {_RECORD_PART.format(index): part for index, part in enumerate(parts)}


def unpack_record(tags: Mapping[str, str]) -> tuple[Entry, Entry | None] | None:
    """The journal's entries for a run and its launch, if these are the tags of one of ours."""
    parts: list[str] = []
    while _RECORD_PART.format(len(parts)) in tags:
        parts.append(tags[_RECORD_PART.format(len(parts))])
    if not parts:
        return None
    # A shorter record written over a longer one leaves parts behind, after its own end.
    text = "".join(
        parts[: next((k + 1 for k, p in enumerate(parts) if len(p) < _LONGEST_VALUE), None)]
    )
    entry, launch = json.loads(
        zlib.decompressobj().decompress(base64.b64decode(text), _LARGEST_RECORD)
    )
    return entry, launch


def _changing_tags(result: Result, names: Names) -> dict[str, str]:
    """A later run can refute this one's bound, be its namesake, or have newer code."""
    return {
        "mlflow.runName": _text(f"{names.algorithm} on {names.instance}, seed {result.seed}")[:250],
        "algorithm": names.algorithm,
        "instance": names.instance,
        "version": "superseded" if names.superseded else "newest",
        "status": result.status,
        "message": result.message,
        "ending": result.ending,
    }


def _run_status(result: Result) -> str:
    if result.ending in ("killed", "out_of_memory"):
        return "KILLED"
    return "FAILED" if result.failed else "FINISHED"


def _text(value: object) -> str:
    """PostgreSQL cannot hold a NUL."""
    return str(value).encode(errors="replace").decode().replace("\0", "\ufffd")[:_LONGEST_VALUE]


def _plain(name: str) -> str:
    """MLflow refuses most punctuation in a key."""
    return "".join(c if c.isalnum() else "_" for c in name)[:200]
