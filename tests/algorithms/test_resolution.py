"""Resolution Search: the thesis's worked example, the path-like invariant, and each obstacle."""

from itertools import product

import numpy as np
import pytest

from boundbench.algorithms.common.path_family import PathFamily
from boundbench.algorithms.common.recycling import Recycling
from boundbench.problems import generate_instances
from tests.oracles import assert_sound, recipes, solved_case
from tests.support import THOROUGHNESS, Inline


def length(low, high):
    return 0, (2 << high) - (1 << low)


def height(low, high):
    return 1, (2 << high) - (1 << low)


def _members(family):
    return [(set(member.clause), member.mark) for member in family.members]


def test_the_rectangle_of_chapter_1():
    """Examples 5 and 6, and the appendix. A clause's last new predicate is the one that gets marked."""
    family = PathFamily([6, 5])
    family.update([height(0, 3), length(0, 2)])
    family.update([length(0, 4), height(0, 1)])
    family.update([length(4, 5), height(2, 4)])
    assert family.members[-1].mark == length(4, 5)
    assert family.domains == [length(3, 3)[1], height(2, 3)[1]]

    family.update([length(0, 3), height(0, 3)])
    assert _members(family) == [
        ({length(0, 2), height(0, 3)}, length(0, 2)),
        ({length(0, 4), height(0, 3)}, length(0, 4)),
    ]
    # Example 1 of chapter 4.
    assert set(family.made_path_like([length(4, 5), height(2, 4)])) >= {length(5, 5), height(2, 4)}

    family.update([length(0, 5), height(0, 0)])
    assert family.domains == [length(5, 5)[1], height(1, 3)[1]]
    family.update([length(5, 5), height(1, 4)])
    assert _members(family) == [({height(0, 3)}, height(0, 3))]
    family.update([length(0, 2), height(0, 4)])
    assert not family.is_complete
    family.update([length(3, 5), height(4, 4)])
    assert family.is_complete


def test_the_family_stays_path_like_and_its_restricted_reach_grows():
    for seed in range(150 * THOROUGHNESS):
        rng = np.random.default_rng(seed)
        sizes = rng.integers(1, 5, rng.integers(1, 5)).tolist()
        points = np.array(list(product(*map(range, sizes))))

        def cover(clause, points=points):
            covered = np.ones(len(points), dtype=bool)
            for variable, values in clause:
                covered &= values >> points[:, variable] & 1 == 1
            return covered

        family, explored, reach = PathFamily(sizes), np.zeros(len(points), dtype=bool), 0
        pool = Recycling(family, 5, seed % 4)
        while not family.is_complete:
            if (clause := pool.find()) is None:
                point = rng.choice(points[cover(family.path)]).tolist()
                clause = [
                    (k, 1 << point[k] | int(rng.integers(1 << sizes[k])) & int(rng.integers(16)))
                    for k in range(len(sizes))
                ]
                explored |= cover(clause)
                pool.add(clause)
            assert (cover(clause) & cover(family.path)).any()
            family.update(family.made_path_like(clause))
            if family.is_complete:
                break
            pool.follow()
            path, restricted = [], np.zeros_like(explored)
            for member in family.members:
                assert explored[cover(member.clause)].all(), "it is nogood"
                assert member.mark not in path
                for markable in set(member.clause) - set(path):
                    flipped = {*member.clause} - {markable} | {family.complement(markable)}
                    assert cover([*path, *flipped]).any(), "it maintains the path-like structure"
                restricted |= cover([*path, *member.clause])
                path += member.added
                assert not (cover(path) & cover(member.clause)).any()
            assert list(family.path) == path
            assert (cover(path) == cover(enumerate(family.domains))).all()
            assert restricted.sum() > reach
            reach = restricted.sum()
            assert not any(family.meets(old) for part in pool.parts[:-1] for old in part.values())
        assert explored.all(), seed


@pytest.mark.parametrize("problem", ["gap", "ufl"])
@pytest.mark.parametrize("obstacle", ["dive", "thesis"])
def test_lagrangian_obstacles_against_brute_force(problem, obstacle, monkeypatch):
    """Without its tabu search, and with few steps, the nogoods have to do the work."""
    module = f"boundbench.algorithms.{problem}.resolution_search"
    monkeypatch.setattr(f"{module}._Obstacle._search_locally", lambda _: None)
    monkeypatch.setattr(f"{module}._ROOT_STEPS", 3)
    calls = 0
    for seed in range(150 * THOROUGHNESS):
        instance, optimum = solved_case(problem, seed)
        params = {"obstacle": obstacle, "steps": 1 + seed % 6, "recycled_width": seed % 4}
        run = Inline(f"{problem}/resolution_search", instance, heuristic_share=0, **params)
        assert_sound(run, instance, optimum, True, seed)
        calls += run.counters.get("nodes", 0)
    assert calls > 300


@pytest.mark.parametrize("problem", ["gap", "ufl", "mip"])
def test_longer_searches_against_highs(problem):
    for named in generate_instances(problem, recipes(problem).REPEATABLE, count=3 * THOROUGHNESS):
        optimum = Inline("highs", named.instance).primal
        run = Inline(f"{problem}/resolution_search", named.instance, recycled_width=2)
        assert_sound(run, named.instance, optimum, True, named.name)
