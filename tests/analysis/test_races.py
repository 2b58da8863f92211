"""Which exact method and heuristic the sentence on budgets speaks of."""

import random
import re

import pytest

from tests.support import compared, make_result


def _runs(name, exact, *traces, **more):
    return [
        make_result(
            algorithm=name,
            exact=exact,
            instance=f"i{k}",
            primal=own[-1][1],
            primal_trace=own,
            **more,
        )
        for k, own in enumerate(traces)
    ]


def _sentence(*results):
    verdicts = compared([run for each in results for run in each]).verdicts
    return next((line for line in verdicts if line.startswith("The exact method")), None)


def test_of_exact_methods_that_end_level_the_first_to_catch_up_is_named():
    """`near` has the smaller primal integral."""
    sentence = _sentence(
        _runs("tabu", False, [(0.001, 1000)]),
        _runs("near", True, [(0.002, 1001), (2, 1000)]),
        _runs("soon", True, [(0.1, 1000)]),
    )
    assert (
        sentence
        == "The exact method soon draws level with the heuristic tabu from a budget of 0.1 s."
    )


def test_of_heuristics_that_end_level_the_hardest_to_pass_is_named():
    sentence = _sentence(
        _runs("near", False, [(0.001, 1006), (9, 1001)]),
        _runs("soon", False, [(0.5, 1001)]),
        _runs("tree", True, [(1, 1005), (4, 1000)]),
    )
    assert sentence == "The exact method tree overtakes the heuristic soon from a budget of 4 s."


def test_a_heuristic_that_ends_worse_but_leads_for_longer_is_named_too():
    sentence = _sentence(
        _runs("greedy", False, [(0.001, 120)]),
        _runs("tabu", False, [(5, 110)]),
        _runs("tree", True, [(0.1, 150), (3, 100)]),
    )
    assert "tree is never behind the heuristic tabu" in sentence
    assert sentence.endswith("But greedy is ahead of it until 3 s.")


def test_so_is_one_that_leads_as_long_as_it_ran():
    sentence = _sentence(
        _runs("greedy", False, [(0.001, 120)], time_limit=1.0, time=1.0),
        _runs("tabu", False, [(5, 110)]),
        _runs("tree", True, [(3, 100)]),
    )
    assert sentence.endswith("But greedy is still ahead of it at the shorter of their limits.")


def test_a_method_that_only_gives_bounds_is_no_heuristic():
    tree = _runs("tree", True, [(1, 100)])
    assert (
        _sentence(tree, [make_result(algorithm="lp", exact=False, instance="i0", dual=90)]) is None
    )
    luckless = [make_result(algorithm="dive", exact=False, instance="i0")]
    assert "never behind the heuristic dive" in _sentence(tree, luckless)


def test_a_method_without_a_solution_stays_behind_whatever_else_has_none():
    empty = [
        make_result(algorithm=name, exact=name == "tree", instance="i0")
        for name in ("tree", "dive")
    ]
    assert "does not overtake the heuristic tabu" in _sentence(
        empty, _runs("tabu", False, [(1, 9)])
    )


@pytest.mark.parametrize("seed", range(25))
def test_no_heuristic_is_ahead_after_the_last_budget_named_and_no_equal_method_is_sooner(seed):
    rng, moments = random.Random(seed), range(1, 10)

    def trace(last):
        times, values = sorted(rng.sample(moments, 3)), sorted(rng.sample(range(last + 1, 120), 2))
        return list(zip(times, [*values[::-1], last], strict=True))

    ends = {"e1": 100, "e2": 100, "e3": 101, "h1": rng.choice([100, 101]), "h2": 101, "h3": 103}
    traces = {name: [trace(last) for _ in range(3)] for name, last in ends.items()}

    def values(name, budget):
        return [min((v for t, v in own if t <= budget), default=999) for own in traces[name]]

    def is_behind(method, heuristic, budget):
        pairs = zip(values(method, budget), values(heuristic, budget), strict=True)
        return sum((ours > theirs) - (ours < theirs) for ours, theirs in pairs) > 0

    def caught_up(method):
        behind = [t for t in moments for h in ("h1", "h2", "h3") if is_behind(method, h, t)]
        return max(behind, default=-1) + 1

    sentence = _sentence(*(_runs(name, name[0] == "e", *own) for name, own in traces.items()))
    named = sentence.split()[3]
    assert ends[named] == 100
    assert caught_up(named) == min(caught_up("e1"), caught_up("e2"))
    budgets = [int(budget) for budget in re.findall(r"(?:of|until) (\d) s", sentence)]
    assert max(budgets, default=0) >= caught_up(named)
    assert " But " not in sentence or budgets[-1] == caught_up(named)
