"""The answer in plain sentences. A winner is named only by its `Ranking`, which also holds its tests."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from ..races import Overtaking
from ..rankings import MEASURES, Ranking
from ..standings import Standings, by_instance
from ..wording import counted, join, number, percent


def all_verdicts(
    standings: Standings, rankings: Mapping[str, Ranking], race: Overtaking | None
) -> Iterator[str]:
    if standings.runs.empty:
        return
    if "gap" in rankings:
        yield _on_quality(standings, rankings["gap"])
        yield from _on_feasibility(standings)
    elif len(standings.judged):
        yield "No run has a solution, so nothing can be said about quality."
    yield from _on_proofs(standings, rankings.get("log_time"))
    if "log_target" in rankings:
        yield _on_targets(standings, rankings["log_target"])
    if race:
        yield on_overtaking(race, standings.judged)
    tested = {name: own for name, own in rankings.items() if len(own.values.columns) > 1}
    few = {name for name, own in tested.items() if own.has_too_few}
    for name, ranking in tested.items():
        if few != tested.keys():
            yield from _on_significance(MEASURES[name], ranking)
    if tested and few == tested.keys():
        yield _on_too_few(
            "any measure", max(tested.values(), key=lambda r: len(r.values) - r.needed)
        )


def _on_quality(standings: Standings, ranking: Ranking) -> str:
    leaders, gaps = ranking.leaders, standings.gaps.mean().dropna()
    if len(ranking.places) == 1:
        name = ranking.places.index[0]
        if name not in gaps:
            return f"Only the final values of {name} can be judged."
        return f"{name} has a mean gap of {percent(gaps[name])} to the best known values."
    if not leaders or ranking.is_circular:
        return "No algorithm finds the best solutions: each is beaten by another, on more instances than not."
    rivals = ranking.rivals(leaders[0]).drop(leaders[1:])
    instances = counted(len(ranking.values), "instance")
    if rivals.empty:
        return f"{join(leaders)} are level in final value, on {instances}."
    second, row = rivals.index[0], rivals.iloc[0]
    if row["better"] == row["worse"]:
        claim = f"{join([*leaders, second])} are level in final value: {leaders[0]}"
    elif len(leaders) == 1:
        claim = f"{leaders[0]} finds the best solutions: it"
    else:
        claim = f"{join(leaders)} find the best solutions: {leaders[0]}"
    sentence = (
        f"{claim} is better than {second} on {row['better']} of {instances}, and worse on "
        f"{row['worse']}."
    )
    if leaders[0] in gaps and second in gaps:
        where = (
            ""
            if len(standings.gaps) == len(ranking.values)
            else f" on {len(standings.gaps)} of them"
        )
        sentence += (
            f" Their mean gaps to the best known values{where} are {percent(gaps[leaders[0]])} "
            f"and {percent(gaps[second])}."
        )
    return sentence


def _on_feasibility(standings: Standings) -> Iterator[str]:
    found = standings.found
    by_count = defaultdict(list)
    for name in found:
        by_count[int((found[name] == 0).sum()), int((found[name] < 1).sum())].append(name)
    for (never, sometimes), names in sorted(by_count.items()):
        if sometimes:
            parts = [f"on {never}"] * bool(never)
            parts += [f"with some seeds on {sometimes - never}"] * (sometimes > never)
            verb = "has" if len(names) == 1 else "have"
            yield (
                f"{join(names)} {verb} no solution {', and '.join(parts)} of "
                f"{counted(len(found), 'instance')}."
            )


def _on_proofs(standings: Standings, ranking: Ranking | None) -> Iterator[str]:
    runs = standings.runs[~standings.stopped]
    shares = by_instance(runs, runs["solved"]).dropna()
    if shares.empty:
        return
    counts = shares.sum().round(9)
    place = {} if ranking is None else ranking.places.to_dict()
    order = sorted(counts.index[counts > 0], key=lambda v: (-counts[v], place.get(v, np.inf), v))
    if not order:
        yield "No algorithm proves any instance within the limit."
        return
    proofs = runs[runs["solved"]]
    times = standings.proof_times(proofs).reindex(shares.index)[order[:2]].dropna()
    means = [f"{number(mean)} s" for mean in np.exp(times.mean()) - standings.shift]
    mean = f" (geometric mean, shifted by {standings.shift:g} s)" * (len(times) > 1)
    record = f"{number(counts[order[0]], 4)} of {len(shares)}"
    if len(order) == 1:
        who = f"Only {order[0]} proves instances:" if len(counts) > 1 else f"{order[0]} proves"
        yield f"{who} {record}, and takes {means[0]} on what it proves{mean}."
        return
    most = [name for name in order if counts[name] == counts[order[0]]]
    runner_up = number(counts[order[1]], 4)
    sentence = (
        f"{join(sorted(most))} prove equally many instances: {record}."
        if len(most) > 1
        else f"{order[0]} proves the most instances: {record}; {order[1]} proves {runner_up}."
    )
    if len(times):
        lead = (times[order[1]] - times[order[0]]).round(12)
        both = "both" if len(most) < 3 else f"{order[0]} and {order[1]} both"
        sentence += (
            f" Of the {len(times)} that {both} prove, {order[0]} is faster than {order[1]} on "
            f"{(lead > 0).sum()} and slower on {(lead < 0).sum()}, and takes {means[0]} against "
            f"{means[1]}{mean}."
        )
    yield sentence


def _on_targets(standings: Standings, ranking: Ranking) -> str:
    runs = standings.aiming
    runs = runs[runs["instance"].isin(ranking.values.index.get_level_values("instance"))]
    means = np.exp(standings.log_times(runs, runs["time_to_target"]).mean()) - standings.shift
    parts = []
    for name in ranking.places.index[:4]:
        reached = runs["time_to_target"][runs["variant"] == name].notna()
        time = f" ({number(means[name])} s)" * bool(reached.any())
        parts.append(f"{name} in {reached.sum()} of {counted(len(reached), 'run')}{time}")
    return (
        f"The target is reached by {join(parts)}. Times are geometric means, shifted by "
        f"{standings.shift:g} s, with the other runs at the limit."
    )


def on_overtaking(race: Overtaking, runs: pd.DataFrame) -> str:
    sentence, other = _on_race(race, _limit_of(race, runs)), race.longest
    if other is None:
        return sentence
    if other.outcome == "stays behind":
        return f"{sentence} But {other.heuristic} is still ahead of it at {_limit_of(other, runs)}."
    return f"{sentence} But {other.heuristic} is ahead of it until {number(other.behind_until)} s."


def _limit_of(race: Overtaking, runs: pd.DataFrame) -> str:
    runs = runs[runs["variant"].isin([race.method, race.heuristic])]
    unequal = (runs.groupby("instance")["time_limit"].nunique() > 1).any()
    return "the shorter of their limits" if unequal else "the limit"


def _on_race(race: Overtaking, limit: str) -> str:
    first, second = f"The exact method {race.method}", f"the heuristic {race.heuristic}"
    if race.outcome == "stays behind":
        return (
            f"{first} does not overtake {second} within {limit}: it is still behind on more "
            "instances than it is ahead."
        )
    if race.outcome == "is never behind":
        return (
            f"{first} is never behind {second} on more instances than it is ahead, at any budget "
            f"up to {limit}."
        )
    verb = "overtakes" if race.outcome == "overtakes" else "draws level with"
    sentence = f"{first} {verb} {second} from a budget of {number(race.time)} s."
    if race.interval:
        low, high = race.interval
        end = f"{number(high)} s" if high < np.inf else f"beyond {limit}"
        sentence += f" The 95% interval is from {number(low)} s to {end}."
    return sentence


def _on_too_few(what: str, ranking: Ranking) -> str:
    return (
        f"With {counted(len(ranking.values), 'instance')} in common, there are too few for a "
        f"difference in {what} to be significant, however large: among {len(ranking.values.columns)} "
        f"algorithms that takes {ranking.needed}. More seeds do not change that, but with several, "
        "the report's tests over seeds compare the algorithms on each of these instances."
    )


def _on_significance(what: str, ranking: Ranking) -> Iterator[str]:
    """Leaders of which the tests say the same share a sentence."""
    if ranking.has_too_few:
        yield _on_too_few(what, ranking)
        return
    if not ranking.leaders:
        yield f"In {what}, no algorithm leads: each is beaten by another."
    groups = defaultdict(list)
    for leader in ranking.leaders:
        rivals = ranking.rivals(leader)
        groups[frozenset(rivals.index[rivals["significant"]])].append(leader)
    for beaten, leaders in groups.items():
        rivals = pd.concat([ranking.rivals(leader) for leader in leaders])
        order = [name for name in ranking.places.index if name not in leaders]
        if not beaten:
            sentence = (
                f"In {what}, no difference from {join(leaders)} is significant on "
                f"{len(ranking.values)} instances."
            )
            untied = (rivals["better"] + rivals["worse"]).max()
            if untied < ranking.needed:
                sentence += (
                    f" None could be: no other differs on more than {untied}, and it takes "
                    f"{ranking.needed}."
                )
            yield sentence
            continue
        p = rivals["p_holm"][rivals["significant"]].max()
        sentence = (
            f"In {what}, {join(leaders)} {'is' if len(leaders) == 1 else 'are'} significantly better "
            f"than {join(name for name in order if name in beaten)} (p ≤ "
            f"{number(_rounded_up(max(p, 1e-4)), 2)})"
        )
        rest = [name for name in order if name not in beaten]
        yield sentence + (f", and not significantly different from {join(rest)}." if rest else ".")


def _rounded_up(p: float) -> float:
    unit = 10 ** (np.floor(np.log10(p)) - 1)
    return float(max(np.ceil(round(p / unit, 9)), 1) * unit)
