import shutil

import numpy as np
import pytest

from boundbench.problems import InputError, InvalidSolutionError, generate_instances, load_instance
from boundbench.problems.gap import FAMILY, GapInstance
from tests.support import DATA, needs_data

TINY = GapInstance([[1, 2, 3], [4, 5, 6]], [[2, 2, 2], [1, 1, 1]], [4, 1])


def test_the_check():
    assert TINY.evaluate([0, 1, 0]) == 9
    with pytest.raises(InvalidSolutionError, match="agent 1 uses 2 of a capacity of 1"):
        TINY.evaluate([1, 1, 0])
    with pytest.raises(InvalidSolutionError, match="2 entries for 3 jobs"):
        TINY.evaluate([0, 1])


def test_the_fingerprint_never_changes():
    assert TINY.fingerprint() == "d8385af48a0ee1442acd57e8"


def test_arrays_that_do_not_fit_are_refused():
    with pytest.raises(InputError, match="one capacity per agent"):
        GapInstance([[1, 2]], [[1, 2]], [1, 2])
    with pytest.raises(InputError, match="whole"):
        GapInstance([[1, 2]], [[1, 2.5]], [1])


@pytest.mark.parametrize("kind", "abcde")
def test_generators_follow_their_definitions(kind):
    instance = generate_instances("gap", {"type": kind, "agents": 10, "jobs": 400})[0].instance
    costs, uses, capacities = instance.costs, instance.uses, instance.capacities
    if kind in "abc":
        assert (uses.min(), uses.max(), costs.min(), costs.max()) == (5, 25, 10, 50)
    elif kind == "d":
        assert (uses.min(), uses.max(), np.abs(costs + uses - 111).max()) == (1, 100, 10)
    else:
        assert 10 < uses.mean() < 11
        assert np.abs(costs - (1000 / uses - 5.5)).max() <= 5.5
    if kind in "ab":
        load = max(uses[i, costs.argmin(axis=0) == i].sum() for i in range(10))
        assert set(capacities) == {int((1 if kind == "a" else 0.7) * (360 + 0.4 * load))}
    else:
        assert capacities.tolist() == (0.8 * uses.sum(axis=1) / 10).astype(int).tolist()


@needs_data
def test_a_public_instance_is_known_under_any_name_but_only_in_its_own_sense(tmp_path):
    shutil.copy(DATA / "gap/orlib/gap1.txt", tmp_path / "mine")
    named = load_instance(f"{tmp_path}/mine#1", "gap")
    assert (named.instance.sense, named.reference.value) == ("max", 336)
    assert load_instance(f"{tmp_path}/mine#1", "gap", sense="min").reference is None


def test_the_name_of_a_public_file_does_not_decide_the_sense(tmp_path):
    problems = generate_instances("gap", {"agents": 5, "jobs": 30}, count=5)
    path = tmp_path / "gap4.txt"
    path.write_text("5\n" + "".join(FAMILY.to_text(p.instance) for p in problems))
    assert load_instance(f"{path}#2", "gap").instance.sense == "min"


def test_the_span_of_the_costs_must_be_exact_too():
    def with_costs_of_both_signs(size):
        return GapInstance([[size], [-size]], [[1], [1]], [1, 1])

    assert with_costs_of_both_signs(2**52 - 1).costs.max() == 2**52 - 1
    with pytest.raises(InputError, match="costs are too large"):
        with_costs_of_both_signs(2**52)
