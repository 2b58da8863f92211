"""What MLflow's interface shows of a study: saved views, and a description that links to them.

Both are tags of the experiment, so they work on any server and in any browser.
"""

import hashlib
import json
import math
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import islice
from typing import Any, NamedTuple

from ..store.records import Result
from .mlflow_names import instance_key, instance_names
from .mlflow_run import INSTANCE_TAG

REPORT_PATH = "/report"
"""Where the dashboard serves the report."""

_VIEW = "mlflow.sharedViewState."
_OWN_VIEW = f"{_VIEW}boundbench-"
_DESCRIPTION = "mlflow.note.content"
_DESCRIPTION_DIGEST = "boundbench.description"
_FIRST_DESCRIPTION = re.compile(r"A boundbench study: \[download its report\].* a millisecond\.")
_LINKS_LENGTH = 4000
"""A tag holds 5000 characters."""
_MOST_CHARTS = 200
"""MLflow reads all of an experiment's tags whenever one is set or shown."""
_LEAST_MARGIN = 0.02
_NEWEST = "tags.version = 'newest'"
_FIXED_WIDTHS = {"attributes.`Run Name`": 130, "runDateAndNestInfo": 90}
_COLUMN_WIDTHS = {
    "tags.`instance`": 130,
    "tags.`algorithm`": 160,
    "tags.`status`": 90,
    "metrics.`primal`": 90,
    "metrics.`dual`": 90,
    "metrics.`gap`": 90,
    "metrics.`time`": 80,
}
"""Together they fit a window of 1280 pixels."""


class Chart(NamedTuple):
    """One instance's bounds."""

    name: str
    span: tuple[float, float] | None = None
    """The values in sight. The first bounds are often trivial, and would flatten the rest."""


def instance_charts(results: Sequence[Result]) -> dict[str, Chart]:
    """By `instance_key`. Each has all final bounds in sight, and as much again on either side."""
    finals: dict[str, list[float]] = defaultdict(list)
    for result in results:
        bounds = (result.primal, result.dual)
        finals[instance_key(result)] += (b for b in bounds if b is not None and math.isfinite(b))
    charts = {}
    for key, name in islice(instance_names(results).items(), _MOST_CHARTS):
        low, high = min(finals[key], default=0), max(finals[key], default=0)
        margin = max(high - low, _LEAST_MARGIN * abs(high))
        charts[key] = Chart(name, (low - margin, high + margin) if margin else None)
    return charts


def view_link(experiment: str, instance: str | None = None) -> str:
    """The fragment of the address of the table of runs, or of one instance's bounds by its key."""
    query = f"workflowType=machine_learning&viewStateShareKey=boundbench-{instance or 'runs'}"
    return f"#/experiments/{experiment}/runs?{query}" + "&compareRunsMode=CHART" * bool(instance)


def tag_changes(
    held: Mapping[str, str], experiment: str, instances: Mapping[str, Chart], report: str | None
) -> dict[str, str | None]:
    """The experiment's tags to set, and with `None` those to delete. What a user wrote stays."""
    wanted: dict[str, str | None] = {key: None for key in held if key.startswith(_OWN_VIEW)}
    wanted[f"{_OWN_VIEW}runs"] = _view("All runs", _NEWEST, "tags.`instance`")
    wanted |= {_OWN_VIEW + key: _bounds_view(key, *chart) for key, chart in instances.items()}
    note = held.get(_DESCRIPTION)
    if (
        not note
        or held.get(_DESCRIPTION_DIGEST) == _digest(note)
        or _FIRST_DESCRIPTION.fullmatch(note)
    ):
        note = _description(experiment, instances, report)
        wanted |= {_DESCRIPTION: note, _DESCRIPTION_DIGEST: _digest(note)}
    return {key: value for key, value in wanted.items() if held.get(key) != value}


def _description(experiment: str, instances: Mapping[str, Chart], report: str | None) -> str:
    links: list[str] = []
    length = 0
    for key, (name, _) in instances.items():
        link = f"[{_literal(name)}](/{view_link(experiment, key)})"
        if (length := length + len(link) + 3) > _LINKS_LENGTH:
            links.append(f"{len(instances) - len(links)} more under Views")
            break
        links.append(link)
    verb = "Open" if report == REPORT_PATH else "Download"
    parts = [f"[{verb} the report]({report})"] if report else []
    parts.append(f"[All runs](/{view_link(experiment)})")
    return " · ".join(parts + ([f"Bounds over time: {' · '.join(links)}"] if links else []))


def _bounds_view(key: str, name: str, span: tuple[float, float] | None) -> str:
    chart = {
        "uuid": "bounds",
        "type": "LINE",
        "metricSectionId": "bounds",
        "metricKey": "primal_bound",
        "selectedMetricKeys": ["primal_bound", "dual_bound"],
        "xAxisKey": "step",
        "xAxisScaleType": "linear",
        "scaleType": "linear",
        "yAxisKey": "metric",
        "range": {"yMin": span[0], "yMax": span[1]} if span else {},
        "lineSmoothness": 0,
        "isGenerated": False,
        "deleted": False,
    }
    section = {
        "uuid": "bounds",
        "name": "A step is a millisecond",
        "display": True,
        "isReordered": True,
    }
    return _view(
        f"Bounds on {name[:200]}",
        f"tags.`{INSTANCE_TAG}` = '{key}' and {_NEWEST}",
        "tags.`algorithm`",
        compareRunCharts=[chart],
        compareRunSections=[section | {"columns": 1, "cardHeight": 360}],
        isAccordionReordered=True,
        # Otherwise only the first ten runs are drawn.
        runsHiddenMode="SHOW_ALL",
    )


def _view(name: str, search: str, order: str, **more: Any) -> str:
    state = {
        "searchFilter": search,
        "orderByKey": order,
        "orderByAsc": True,
        "selectedColumns": list(_COLUMN_WIDTHS),
        "columnOrder": [*_FIXED_WIDTHS, *_COLUMN_WIDTHS],
        "columnWidths": _FIXED_WIDTHS | _COLUMN_WIDTHS,
    }
    return json.dumps({"name": name, "createdAt": 0, "state": json.dumps(state | more)})


def _literal(name: str) -> str:
    """As text that Markdown leaves alone."""
    return re.sub(r"[^\w .,=/-]|_", lambda found: f"&#{ord(found[0])};", name[:200])


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:16]
