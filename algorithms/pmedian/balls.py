"""The objective as a sum over balls, the radius form of Cornuéjols, Nemhauser and Wolsey (1980).

A ball is the set of a customer's sites up to some cost. If none of them is open the ball is *missed*, and
the customer pays the step to its next cost. Customers with the same ball share it, and their steps add up.
"""

import numpy as np

from ..common.compiled.arrays import Bools, Floats, Ints, floats, ints
from ..common.compiled.jit import fill, kernel, routine
from ..common.compiled.struct import Struct
from .neighbours import Neighbours

TOLERANCE = 1e-6
"""A share this near to 0 or 1 counts as whole."""


class Balls(Struct):
    """A ball of one site is missed exactly if that site is closed, so it only changes the site's cost."""

    lists: Neighbours
    ends_at: Ints  # (links,) the ball whose last link this is, or -1
    firsts: Ints  # (balls,) its sites are those of the links from here
    ends: Ints  # (balls,) to just before here
    weights: Floats  # (balls,) what missing it costs
    site_costs: Floats  # (sites,)
    constant: float = 0.0
    count: int = 0


def new_balls(lists: Neighbours, num_sites: int) -> Balls:
    links = lists.sites.size
    balls = Balls(
        lists=lists,
        ends_at=np.full(links, -1),
        firsts=ints(links),
        ends=ints(links),
        weights=floats(links),
        site_costs=floats(num_sites),
    )
    codes = np.random.default_rng(0).integers(0, 2**62, num_sites)
    table = np.full(2 ** (2 * links + 1).bit_length(), -1, np.int32)
    _merge(balls, codes, table, np.full(num_sites, -1))
    for name in ("firsts", "ends", "weights"):
        setattr(balls, name, getattr(balls, name)[: balls.count].copy())
    return balls


@kernel
def _merge(balls: Balls, codes: Ints, table: Ints, last_customer: Ints) -> None:
    lists = balls.lists
    for customer in range(lists.horizons.size):
        first, end, code = lists.starts[customer], lists.starts[customer + 1], 0
        balls.constant += lists.costs[first] if first < end else lists.horizons[customer]
        for link in range(first, end):
            site = lists.sites[link]
            code ^= codes[site]
            last_customer[site] = customer
            following = lists.costs[link + 1] if link + 1 < end else lists.horizons[customer]
            step = following - lists.costs[link]
            if step > 0 and link == first:
                balls.constant += step
                balls.site_costs[site] -= step
            elif step > 0:
                slot = code & (table.size - 1)
                while table[slot] >= 0 and not _is_same(
                    balls, table[slot], link + 1 - first, last_customer, customer
                ):
                    slot = (slot + 1) & (table.size - 1)
                if table[slot] < 0:
                    table[slot] = balls.count
                    balls.firsts[balls.count], balls.ends[balls.count] = first, link + 1
                    balls.count += 1
                balls.ends_at[link] = table[slot]
                balls.weights[table[slot]] += step


@routine
def _is_same(balls: Balls, ball: int, size: int, last_customer: Ints, customer: int) -> bool:
    if balls.ends[ball] - balls.firsts[ball] != size:
        return False
    for link in range(balls.firsts[ball], balls.ends[ball]):
        if last_customer[balls.lists.sites[link]] != customer:
            return False
    return True


@kernel
def find_steps(
    balls: Balls, shares: Floats, missed: Floats, radii: Floats, seen: Bools, steps: Ints
) -> int:
    """List violated rows `missed[ball] >= missed[inner ball] - the shares between them`, one for a ball.

    All balls within `radii` count as violated. A step is the ball, the inner one or -1, and the range
    of the links between them. `missed` is raised to satisfy them.
    """
    lists, count = balls.lists, 0
    for customer in range(radii.size):
        inner, first, left = -1, lists.starts[customer], 1.0
        for link in range(first, lists.starts[customer + 1]):
            left -= shares[lists.sites[link]]
            ball = balls.ends_at[link]
            is_wanted = lists.costs[link] < radii[customer]
            if left <= TOLERANCE and not is_wanted:
                break
            if ball < 0:
                continue
            if not seen[ball] and (is_wanted or left > missed[ball] + TOLERANCE):
                seen[ball], missed[ball] = True, max(left, missed[ball])
                steps[count, 0], steps[count, 1], steps[count, 2] = ball, inner, first
                steps[count, 3] = link + 1
                count += 1
            inner, first, left = ball, link + 1, missed[ball]
    return count


def links_of(firsts: Ints, ends: Ints) -> tuple[Ints, Ints]:
    """All links of these ranges, and the range of each."""
    owners = np.repeat(np.arange(firsts.size), ends - firsts)
    return np.arange(owners.size) + (ends - np.cumsum(ends - firsts))[owners], owners


def tight_balls(balls: Balls, shares: Floats, missed: Floats, random: np.random.Generator) -> Ints:
    """The balls whose rows may be part of a violated cut.

    An LP evades a cut by missing the cheapest of its balls. So among balls with the same fractional
    sites, one that is dear to miss is taken.
    """
    resistance, cover = floats(balls.count), floats(balls.count)
    _measure_balls(balls, shares, resistance, cover)
    tight = np.flatnonzero((resistance > 0) & (cover + missed < 1.8) & (missed < 0.7))
    tight = tight[np.argsort(-resistance[tight] * random.uniform(0.5, 1, tight.size))]
    links, owners = links_of(balls.firsts[tight], balls.ends[tight])
    codes = random.integers(1, 2**30, shares.size) * (shares > TOLERANCE)
    keys = np.bincount(owners, codes[balls.lists.sites[links]], tight.size)
    # One that a cut has made more missed than its shares do is like no other.
    is_forced = missed[tight] > np.maximum(0.0, 1 - cover[tight]) + TOLERANCE
    return tight[np.sort(np.unique(np.where(is_forced, -1 - tight, keys), return_index=True)[1])]


@kernel
def _measure_balls(balls: Balls, shares: Floats, resistance: Floats, cover: Floats) -> None:
    """For the balls that just take in another fractional site, and no open one: the sum of their shares,
    and what their customers would pay to get from there to the next site that has a share."""
    lists = balls.lists
    fill(resistance, 0.0)
    for customer in range(lists.horizons.size):
        total, tight, cost, is_new = 0.0, -1, 0.0, False
        for link in range(lists.starts[customer], lists.starts[customer + 1]):
            share = shares[lists.sites[link]]
            if share > TOLERANCE:
                if tight >= 0:
                    resistance[tight] += lists.costs[link] - cost
                total, tight, is_new = total + share, -1, True
                if share > 1 - TOLERANCE or total > 1.9:
                    break
            if is_new and balls.ends_at[link] >= 0:
                tight, cost, is_new = balls.ends_at[link], lists.costs[link], False
                cover[tight] = total
        if tight >= 0:
            resistance[tight] += lists.horizons[customer] - cost
