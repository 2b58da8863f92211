"""The claims as sentences: one for each measure, and one for each reason to withhold."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence

from ..claims.budgets import Lead
from ..claims.claim import MEASURES, Claim
from ..claims.deciding import by_standing
from ..claims.races import Race
from ..statistics import share_interval
from ..wording import counted, join, number, percent

_LEAST_P = 0.0001
_MOST_REMARKS = 6


def findings(claims: Sequence[Claim], race: Race | None) -> list[str]:
    """Return what the runs show before what they do not decide, each in the order of its weight."""
    sentences = []
    for measure in MEASURES:
        own = [c for c in claims if c.measure == measure and c.outcome != "withheld"]
        is_plain = measure == "feasibility" and not any(c.better or c.worse for c in own)
        if own and not is_plain:
            is_decided = any(claim.outcome == "better" for claim in own)
            sentences.append((is_decided, (_on_leader if is_decided else _on_no_leader)(own)))
        if measure == "value" and race:
            sentences.append((bool(race.leads), on_race(race)))
    return [text for _, text in sorted(sentences, key=lambda each: not each[0])]


def withholdings(claims: Sequence[Claim]) -> list[str]:
    """Return a sentence for each reason, which says the claims that it withholds."""
    by_pair = defaultdict(list)
    for claim in claims:
        if claim.outcome == "withheld":
            by_pair[claim.cause, claim.a, claim.b].append(MEASURES[claim.measure])
    alike = defaultdict(list)
    for (cause, a, b), own in by_pair.items():
        alike[cause, tuple(own)].append((a, b))
    sentences = []
    for (cause, measures), pairs in alike.items():
        in_all = set(pairs[0]).intersection(*pairs)
        if in_all:
            name = min(in_all, key=lambda each: (each not in cause, each))
            who = f"{name} against {join(a if b == name else b for a, b in pairs)}"
        else:
            who = f"{len(pairs)} pairs among {join(sorted({name for p in pairs for name in p}))}"
        sentences.append(f"Withheld for {who}, in {join(measures, most=5)}: {cause}.")
    return sentences


def _on_leader(claims: Sequence[Claim]) -> str:
    """Speak of the best variant that beats another: its narrowest win, and whom it does not beat."""
    # In a sweep of limits, such claims repeat others, and would let variants beat each other in a circle.
    if any(claim.outcome == "better" and not claim.is_covered for claim in claims):
        claims = [claim for claim in claims if not claim.is_covered]
    order = by_standing(claims)
    leader = next(n for n in order if any(c.a == n and c.outcome == "better" for c in claims))
    against = {c.b if c.a == leader else c.a: c for c in claims if leader in (c.a, c.b)}
    own = [(name, against[name]) for name in order if name in against]
    wins = [claim for _, claim in own if claim.outcome == "better" and claim.a == leader]
    defeats = [claim for _, claim in own if claim.outcome == "better" and claim.b == leader]
    open_ones = {name: claim for name, claim in own if claim.outcome == "undecided"}
    first, *others = wins
    sentence = (
        f"In {MEASURES[first.measure]}, {leader} is significantly better than {first.b}, "
        f"{_lead(first)}{_in_brackets(first.remarks)}."
    )
    winners = {c.a: c for c in claims if c.outcome == "better" and c.b == first.b}
    behind = {leader, *(claim.b for claim in wins)}
    alike = [winners[name] for name in order if name in winners and name not in behind]
    if alike:
        verb = "are" if alike[1:] else "is"
        sentence += (
            f" So {verb} {_with_sizes((c.a, c) for c in alike)}{_new_remarks(alike, sentence)}."
        )
    if others:
        beaten = _with_sizes((claim.b, claim) for claim in others)
        sentence += f" {leader} also beats {beaten}{_new_remarks(others, sentence)}."
    if defeats:
        sentence += f" But it is beaten by {join(claim.a for claim in defeats)}."
    if open_ones:
        closest = next(iter(open_ones))
        sentence += f" The runs do not decide between {leader} and {closest}: "
        sentence += (
            f"{_left_open(open_ones[closest])}{_new_remarks([open_ones[closest]], sentence)}."
        )
        if len(open_ones) > 1:
            sentence += f" Nor do they against {join(list(open_ones)[1:])}."
    return sentence


def _with_sizes(named: Iterable[tuple[str, Claim]]) -> str:
    return join(f"{name} ({size(claim, claim.effect)})" for name, claim in named)


def _new_remarks(claims: Sequence[Claim], said: str) -> str:
    remarks = (text for claim in claims for text in claim.remarks)
    return _in_brackets(
        text for text in remarks if not re.search(rf"(\[|; ){re.escape(text)}[;\]]", said)
    )


def _on_no_leader(claims: Sequence[Claim]) -> str:
    """Speak of the pair that is nearest to a decision."""
    nearest = min(claims, key=lambda c: (c.uncorrected_p, c.worse - c.better, c.a, c.b))
    pair = " and ".join(sorted([nearest.a, nearest.b]))
    count = len(by_standing(claims))
    if len(claims) < math.comb(count, 2):
        pair = f"the algorithms of any of the {len(claims)} pairs that are tested, such as {pair}"
    elif count > 2:
        pair = f"any two of {count} algorithms, such as {pair}"
    return (
        f"In {MEASURES[nearest.measure]}, the runs do not decide between {pair}: "
        f"{_left_open(nearest)}{_in_brackets(nearest.remarks)}."
    )


def _lead(claim: Claim) -> str:
    """Say the size of a winner's lead, its interval, and the counts behind its test."""
    effect, low, high = (size(claim, each) for each in (claim.effect, claim.low, claim.high))
    amounts = {
        "gap": f"typically by {effect} of the best known value",
        "objective": f"typically by {effect} in the objective's units",
        "factor": f"typically by a factor of {_factor(claim.effect)}",
        "share": f"by {effect} of an instance's runs on average",
    }
    where = " where they differ" * (claim.unit != "share" and claim.ties > 0)
    if claim.unit == "factor":
        low, high = low.removesuffix(" times"), high.removesuffix(" times")
    interval = f"{low} or more" if claim.high == math.inf else f"{low} to {high}"
    return (
        f"{amounts[str(claim.unit)]}{where} (95% interval {interval}; better on {claim.better} of "
        f"{counted(claim.instances, 'instance')}, worse on {claim.worse}; {_p(claim.p)})"
    )


def _left_open(claim: Claim) -> str:
    """Say how large a difference is still possible, and about how many instances would decide."""
    if claim.cause:
        return claim.cause
    differing, instances = claim.instances - claim.ties, counted(claim.instances, "instance")
    if (
        math.isfinite(claim.high)
        and (claim.unit != "factor" or claim.low > 0)
        and claim.low > -math.inf
    ):
        other = 1 / claim.low if claim.unit == "factor" else abs(claim.low)
        left = f"{claim.a} may lead by up to {size(claim, claim.high)}, or {claim.b} by {size(claim, other)}"
    elif not differing:
        most = percent(share_interval(0, claim.instances)[1], 2)
        left = f"they are tied on {instances}, and may yet differ on {most} of such instances"
    else:
        left = (
            f"they differ on {differing} of {instances} ({claim.better} to {claim.worse} for "
            f"{claim.a}), which leaves a lead of any size open"
        )
    return f"{left}; about {number(float(f'{claim.needed:.2g}'))} instances could decide"


def size(claim: Claim, value: float) -> str:
    """Spell a lead in the claim's unit."""
    if math.isinf(value):
        return "-" * (value < 0) + "infinity"
    if claim.unit == "factor":
        return f"{_factor(value)} times"
    return number(value) if claim.unit == "objective" else percent(value)


def _factor(value: float) -> str:
    """With enough digits to tell it from 1."""
    distance = abs(value - 1)
    return number(value, 2 - math.floor(math.log10(distance)) if 0 < distance < 0.1 else 3)


def on_race(race: Race) -> str:
    """Say at which budgets either of the two has the better solutions."""
    method, remarks = f"the exact method {race.method}", _in_brackets(race.remarks)
    if not race.leads:
        return f"The runs do not decide at which time budgets {method} or {race.rival} is ahead{remarks}."
    first, *later = race.leads
    names = {race.method: method, race.rival: race.rival}
    sentence = (
        f"By time budget, {names[first.a]} has significantly better solutions than {names[first.b]} "
        f"{_span(first)}"
    )
    for lead in later:
        sentence += f", and {'better' if lead.a == first.a else 'worse'} ones {_span(lead)}"
    sentence += remarks + (
        "." if race.leads[-1].lasts else "; the tests by budget show no later lead."
    )
    if race.catching_up:
        median, low, high = race.catching_up
        end = f"{number(high)} s" if high < math.inf else "beyond the limit"
        sentence += (
            f" On the median instance, {race.method} is no longer behind from {number(median)} s "
            f"(95% interval {number(low)} s to {end})."
        )
    return sentence


def _span(lead: Lead) -> str:
    if lead.start == lead.end:
        return f"at the limit of {number(lead.end)} s"
    end = f"the limit of {number(lead.end)}" if lead.lasts else number(lead.end, 2)
    return f"from {number(lead.start, 2)} s to {end} s"


def _in_brackets(remarks: Iterable[str]) -> str:
    distinct = list(dict.fromkeys(remarks))
    if len(distinct) > _MOST_REMARKS:
        distinct[_MOST_REMARKS:] = ["the table of claims has more"]
    return f" [{'; '.join(distinct)}]" if distinct else ""


def _p(p: float) -> str:
    """Rounded up, so that it claims no more than it may."""
    unit = 10 ** (math.floor(math.log10(max(p, _LEAST_P))) - 1)
    return f"p ≤ {number(math.ceil(round(max(p, _LEAST_P) / unit, 9)) * unit, 2)}"
