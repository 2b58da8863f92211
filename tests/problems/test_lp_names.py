"""Whether a word of an LP file such as `a-b` is one name or several terms."""

import re
from dataclasses import replace

import pytest

from boundbench.problems import InputError
from boundbench.problems.reading.model_files import parse_model, read_model
from tests.problems.test_model_writers import by_highs, by_pulp, by_scip, meaning, random_model

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore:The name")

GUROBI = (
    "\\ Model m\n\\ LP format - for model browsing. Use MPS format to capture full model detail.\n"
)
ODD = r"a-b a+b a*b a<b a=b a>=3 a->b a^2 a:b a;b a\b a- -a [a] a] .a ,a 2a 2-3 1_2 e-1 q[A-B,C<D]".split()  # noqa: SIM905


def _text(objective, row, rest=""):
    return f"Minimize\n {objective}\nSubject To\n {row}\n{rest}\nEnd\n"


def _costs(text):
    model = parse_model(text, "lp")
    return dict(zip(model.column_names, model.costs.tolist(), strict=True))


@pytest.mark.parametrize("name", ODD)
@pytest.mark.parametrize("rest", ["", "Bounds\n -infinity <= {} <= 4", "Generals\n {} y"])
def test_only_blanks_end_a_name_in_a_file_of_gurobi(name, rest):
    text = GUROBI + _text(f"{name} - 1e-02 y", f"{name}: - {name} + y >= -1", rest.format(name))
    model = parse_model(text, "lp")
    assert _costs(text) == {name: 1, "y": -0.01}
    assert (model.row_names, model.matrix.toarray().tolist()) == ((name,), [[-1, 1]])


@pytest.mark.parametrize("write", [by_highs, by_scip, by_pulp])
def test_odd_names_survive_the_writers_that_keep_them(write, tmp_path):
    for seed, name in enumerate(ODD):
        model, path = random_model(seed), tmp_path / "m.lp"
        names = [name, *(f"v{index}" for index in range(1, model.costs.size))]
        model.upper[0] = max(model.lower[0], 9)
        model = write(replace(model, column_names=names), path)
        names = model.column_names
        assert meaning(read_model(path), names) == meaning(model, names), path.read_text()


@pytest.mark.parametrize(
    ("text", "costs"),
    [
        (_text("3x+2y", "x-y>=0"), {"x": 3, "y": 2}),
        (_text("3x + 2y", "2x + 5y >= 1"), {"x": 3, "y": 2}),
        (_text("x+y", "x-y >= 1"), {"x": 1, "y": 1}),
        (_text("x + 2 y", "x-y >= 1"), {"x": 1, "y": 2}),
        (_text("x + 2 y", "x-z>=1"), {"x": 1, "y": 2, "z": 0}),
        (_text("x+2y", "2x + 3y >= 1"), {"x": 1, "y": 2}),
        (_text("x + y", "x- z >= 1"), {"x": 1, "y": 1, "z": 0}),
        ("\\* mine *\\\n" + _text("3x + 2y", "2x + 5y >= 1"), {"x": 3, "y": 2}),
        (GUROBI + _text("x + 2 y", "added:x-y>=1"), {"x": 1, "y": 2}),
        (_text("2 a-b + a-c", "a-b + a-c >= 1", "Bounds\n a-b >= 0"), {"a-b": 2, "a-c": 1}),
        (_text("2 a-b + a-c", "a-b + a-c >= 1", "Binary\n a-c"), {"a-b": 2, "a-c": 1}),
        (_text("2 a-b + a-c", "from-a: a-b + a-c >= 1"), {"a-b": 2, "a-c": 1}),
        (_text("2 1st + y", "1st + y >= 1", "Binary\n 1st"), {"1st": 2, "y": 1}),
        (GUROBI + _text("x + 2 x-1", "x >= 1", "Bounds\n x-1 >= 0"), {"x": 1, "x-1": 2}),
    ],
)
def test_the_rest_of_the_file_settles_a_word(text, costs):
    assert _costs(text) == costs


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (_text("2 a-b + a-c", "a-b + a-c >= 1"), "line 2: 'a-b' is one name to Gurobi"),
        (_text("a: a-b + y", "b: a-b + y >= 1"), "line 2: 'a-b' is one name"),
        (_text("x + y", "x + under- + y >= 1"), "line 4: 'under-' is one name"),
        (GUROBI + _text("x + y", "x-y >= 1"), "line 6: 'x-y' is one name"),
        (GUROBI + _text("x + y", "2x + y >= 1"), "line 6: '2x' is one name"),
        (GUROBI + _text("x + y", "c:x + y >= 1"), "line 6: 'c:x' is one name"),
        (GUROBI + _text("x + y", "7 + y >= 1"), "line 6: a number among the terms"),
        (GUROBI + _text("a-b + y", "a-b+y>=1"), "expected"),
        ("\\* p *\\\nMinimize\nOBJ: 1_a + 2_a\nSubject To\nEnd", "line 3: '1_a' is one name"),
        # A person's slips must not become names.
        (_text("x + y", "x + y >= 1", "Bounds\n x-y >= 0"), "line 6: expected"),
        (_text("x + y", "x + y >= 1", "Bounds\n x-z >= 0"), "line 6: expected"),
        (_text("x1 + x2", "x1 + x2 >= 1", "Binary\n x1-x2"), "line 6: expected"),
        (_text("3x + 2y", "2x + y >= 1", "Bounds\n 2x <= 3"), "line 6: expected"),
        (_text("x^2 + y*z", "x + y >= 1"), "line 2: quadratic terms"),
        (GUROBI + _text("x + [ 2 x ^2 ] / 2", "x >= 1"), "line 4: quadratic terms"),
        (GUROBI + _text("a-b + x", "x >= 1", "Semi-continuous\n x"), "line 8: semi-continuous"),
        (GUROBI + "Minimize multi-objectives\n a: Priority=1\n x\nEnd", "several objectives"),
    ],
)
def test_a_word_that_nothing_settles_is_refused(text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        parse_model(text, "lp")
