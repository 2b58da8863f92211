"""The answer in plain sentences."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from .curves import value_at
from .statistics import LEAST_INSTANCES, LEVEL

_TIE = 1e-11
_MOST_NAMED = 4


def on_quality(summary: pd.DataFrame) -> str:
    if not summary["wins"].any():
        return "No run has a solution value, so nothing can be said about quality."
    gaps = summary["gap"].dropna().sort_values(kind="stable")
    leaders, others = gaps[gaps <= gaps.iloc[0] + _TIE], gaps[gaps > gaps.iloc[0] + _TIE]
    if len(gaps) == 1:
        return (
            f"{gaps.index[0]} has a mean gap of {_percent(gaps.iloc[0])} to the best known values."
        )
    sentence = (
        f"{_join(list(leaders.index))} {'finds' if len(leaders) == 1 else 'find'} the best solutions, "
        f"with a mean gap of {_percent(gaps.iloc[0])} to the best known values"
    )
    return sentence + (
        f"; {others.index[0]} follows with {_percent(others.iloc[0])}." if len(others) else "."
    )


def on_proofs(summary: pd.DataFrame) -> str:
    provers = summary[summary["solved"] > 0].sort_values(
        ["solved", "time"], ascending=[False, True]
    )
    if provers.empty:
        return "No algorithm proves any instance within the limit."

    def record(place: int) -> str:
        row = provers.iloc[place]
        return f"{row['solved']:.4g} of {row['instances']:.0f}, in {row['time']:.3g} s"

    first = provers.index[0]
    if len(provers) == 1:
        return f"Only {first} proves instances: {record(0)} (shifted geometric mean)."
    if provers["solved"].iloc[0] - provers["solved"].iloc[1] < _TIE:
        opening = f"{first} and {provers.index[1]} prove equally many instances: {first}"
    else:
        opening = f"{first} proves the most instances:"
    return f"{opening} {record(0)} (shifted geometric mean); {provers.index[1]} {record(1)}."


def on_overtaking(
    curves: "Mapping[str, pd.Series[float]]", summary: pd.DataFrame, exact: set[str]
) -> str | None:
    """Compares the mean gaps over time of the best exact variant and the best other one."""
    ranking = [
        str(name)
        for name in summary.sort_values(["gap", "primal_integral"]).index
        if name in curves
    ]
    method = next((name for name in ranking if name in exact), None)
    heuristic = next((name for name in ranking if name not in exact), None)
    if method is None or heuristic is None:
        return None
    times = np.union1d([0.0], np.union1d(curves[method].index, curves[heuristic].index))
    lead = value_at(curves[heuristic], times, 1.0) - value_at(curves[method], times, 1.0)
    pair = f"The exact method {method}", f"the heuristic {heuristic}"
    if lead[-1] < -_TIE:
        return f"{pair[0]} does not overtake {pair[1]} within the limit: its solutions are still worse."
    behind = np.flatnonzero(lead < -_TIE)
    if behind.size == 0:
        return f"{pair[0]} is never behind {pair[1]}, at any time budget."
    if lead[-1] <= _TIE:
        return (
            f"{pair[0]} draws level with {pair[1]} from a budget of {times[behind[-1] + 1]:.3g} s."
        )
    ahead_from = times[np.flatnonzero(lead <= _TIE)[-1] + 1]
    return f"{pair[0]} overtakes {pair[1]} from a budget of {ahead_from:.3g} s."


def on_significance(
    what: str, means: "pd.Series[float]", tests: pd.DataFrame, instances: int
) -> str | None:
    """Whether the variant with the best mean is significantly better than each of the others."""
    means = means.dropna()
    if len(means) < 2:
        return None
    leader = means.idxmin()
    own = tests[(tests["first"] == leader) | (tests["second"] == leader)]
    untested, own = own["p_holm"].isna().sum(), own[own["p_holm"].notna()]
    if own.empty:
        return None
    caveat = f" {untested} other(s) share too few instances with it for a test." if untested else ""
    rivals = own["second"].where(own["first"] == leader, own["first"])
    significant = own["p_holm"] < LEVEL
    if not significant.any():
        return f"In {what}, no difference from {leader} is significant on {instances} instances.{caveat}"
    parts = [
        f"significantly {word} than {_join(list(rivals[chosen]))} (p ≤ {own['p_holm'][chosen].max():.2g})"
        for word, chosen in (
            ("better", significant & (own["first"] == leader)),
            ("worse", significant & (own["first"] != leader)),
        )
        if chosen.any()
    ]
    if not significant.all():
        parts.append(f"not significantly different from {_join(list(rivals[~significant]))}")
    return f"In {what}, {leader} is {', and '.join(parts)}.{caveat}"


def on_missing(shared: int, instances: int) -> str:
    if shared == 0:
        return (
            "No instance was run by every algorithm, so their solutions and proofs are not ranked."
        )
    return (
        f"These rankings count only the {shared} of {instances} instances that every algorithm ran."
    )


def on_too_few(instances: int) -> str:
    return (
        f"With {instances} instance(s) in common, there are too few to say whether "
        "any difference is significant: "
        f"that takes at least {LEAST_INSTANCES}. More seeds do not help."
    )


def _percent(share: float) -> str:
    return f"{np.format_float_positional(100 * share, 3, fractional=False, trim='-')}%"


def _join(names: Sequence[object]) -> str:
    words = [str(name) for name in names]
    if len(words) > _MOST_NAMED:
        words = [*words[: _MOST_NAMED - 1], f"{len(words) - _MOST_NAMED + 1} others"]
    return words[0] if len(words) == 1 else f"{', '.join(words[:-1])} and {words[-1]}"
