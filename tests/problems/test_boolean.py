import re

import numpy as np
import pytest

from boundbench.problems import InputError, InvalidSolutionError, generate_instances, load_instance
from boundbench.problems.maxsat import MaxsatInstance

TINY = MaxsatInstance(3, [[1, -2]], [(5, [2]), (7, [-1, 3]), (2, []), (1, [3, -3, 3])])
OLD = "c a comment\np wcnf 3 5 99\n99 1 -2 0\n5 2 0\n7 -1 3 0\n2 0\n1 3 -3 3 0\n"
NEW = "c p wcnf 1 1\nh 1 -2 0\n5 2 0\n7 -1 3 0\n2 0\n1 3 -3 3 0\n"


def _load(tmp_path, text, problem="maxsat", **options):
    (tmp_path / "file").write_text(text)
    return load_instance(tmp_path / "file", problem, **options).instance


def test_an_instance_is_named_without_its_suffix(tmp_path):
    (tmp_path / "tiny.wcnf").write_text(OLD)
    assert load_instance(tmp_path / "tiny.wcnf", "maxsat").name == "tiny"


def test_the_check():
    assert (TINY.evaluate([0, 0, 0]), TINY.evaluate(np.array([True, True, False]))) == (7, 9)
    with pytest.raises(InvalidSolutionError, match=re.escape("hard clause [1, -2]")):
        TINY.evaluate([0, 1, 0])


@pytest.mark.parametrize(
    "text",
    [
        OLD,
        NEW,
        OLD.replace("99 1", "100  1"),
        OLD.replace("7 -1 ", "7\n-1\nc between\n"),
        NEW.replace("0\n5", "0 5"),
    ],
)
def test_both_wcnf_formats_give_the_same_instance(tmp_path, text):
    assert _load(tmp_path, text).fingerprint() == TINY.fingerprint()


def test_cnf_and_wcnf_without_a_top_are_all_soft(tmp_path):
    expected = MaxsatInstance(2, [], [(1, [1, -2]), (1, [2])]).fingerprint()
    for text in ("p cnf 2  2 \n 1 -2 0\n2 0\n%\n0\n", "p wcnf 2 2\n1 1 -2 0\n1 2 0"):
        assert _load(tmp_path, text).fingerprint() == expected
    assert _load(tmp_path, "1 -2 0 2 0", format="cnf").fingerprint() == expected


def test_weights_to_two_to_the_63_are_exact(tmp_path):
    text = f"{2**63} 1 0\n{2**63 - 1} 1 0\n3 -1 0"
    assert (
        _load(tmp_path, text).evaluate([0])
        == _load(tmp_path, text, "boop").evaluate([1])
        == 2**64 - 1
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("c nothing\n", "empty"),
        (OLD[:-3], "line 7: the file ends inside a clause"),
        (OLD + "4 1 0\n", "announces 5 clauses, but there are 6"),
        (OLD.replace("-1 3", "-1 4"), "line 5: the literal 4 is beyond the 3 variables"),
        (OLD.replace("5 2", "5.5 2"), "line 4: '5.5' is not a whole number"),
        (OLD + OLD, "line 9: a p line may only stand once"),
        ("p cnf 99999999999 1\n1 0", "line 1: the number of variables"),
        ("p sat 3\n", "line 1: expected 'p cnf"),
        ("h 99999999999 0", "beyond the 10,000,000 variables"),
        (f"{2**63 + 1} 1 0", "not from 0 to 2^63"),
        ("-1 2 0", "format=cnf"),
    ],
    ids=lambda value: repr(value[-14:]),
)
def test_a_wrong_file_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        _load(tmp_path, text)


def test_a_boop_file_has_only_unit_soft_clauses(tmp_path):
    with pytest.raises(InputError, match=r"line 5: .* problem=maxsat"):
        _load(tmp_path, OLD, "boop")
    instance = _load(tmp_path, "h -1 -2 0\n4 1 0\n6 -2 0\n", "boop")
    assert (instance.objective.sense, instance.evaluate([1, 0])) == ("max", 10)


@pytest.mark.parametrize(("kind", "length"), [("random", 3), ("stability", 2), ("covering", 10)])
def test_generated_classes_are_feasible_and_of_their_shape(kind, length):
    instance = generate_instances("boop", {"type": kind, "variables": 50, "clauses": 200})[
        0
    ].instance
    hard = instance.literals[: instance.starts[200]].reshape(200, length)
    assert instance.evaluate(np.zeros(50)) == 0
    assert all(len(set(abs(clause))) == length for clause in hard)
    assert (hard < 0).all() == (kind != "random")
