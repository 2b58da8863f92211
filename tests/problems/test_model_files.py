"""What MPS, LP and OPB files mean, and what is refused."""

import itertools
import random
import re
from pathlib import Path

import numpy as np
import pytest

from boundbench.problems import InputError, InvalidSolutionError
from boundbench.problems.mip import MipInstance
from boundbench.problems.reading.model_files import cards, model_format, parse_model
from tests.support import THOROUGHNESS, Inline

FILE = Path("model.opb")
MPS = """NAME mill
OBJSENSE
* what we earn
    MAX
ROWS
 N gain
 N spare
 L room
COLUMNS
    M 'MARKER' 'INTORG'
    x gain 3 room 2
    M 'MARKER' 'INTEND'
    name gain 1 room 1
    name spare 8 $ignored
RHS
    RHS room 7 spare 50
RANGES
    R room 4
BOUNDS
 UP B x 2
ENDATA
"""
FIXED = """NAME          TWO WORDS
ROWS
 N  NET COST
 G  DAY 1
COLUMNS
    OLD VAN   NET COST            3.   DAY 1               2.
    NEW VAN   NET COST          .4D1
              DAY 1               4.
RHS
              DAY 1              10.
BOUNDS
 UP MY SET    NEW VAN             2.
ENDATA
"""
LP = """\\ a mill
Maximize
 gain: 3 x[1,-2] + y + 2 b - b
Subject To
 room: 2 x[1,-2] + y + 1e-13 b <= 7
Lazy Constraints
 -1 <= y - x[1,-2] + 1 <= 1.5
Bounds
 b <= 9
General
 x[1,-2]
Binary
 b
End
"""
OPB = """* #variable= 4 #constraint= 2
min: +2 x3 -3*x1 +4 ~x2 ;
+1 x1 +1 ~x3
  +2 x2 >= +2;
* a comment; with a semicolon
-1*x1 -1*x2 = -1 ;
"""


def _instance(text):
    return MipInstance(parse_model(text, model_format(text, FILE)))


@pytest.mark.parametrize(
    ("text", "optimum", "columns", "rows"),
    [
        (MPS, 9, ("x", "name"), ("room",)),
        (re.sub("(?m)^ +", "", MPS), 9, ("x", "name"), ("room",)),
        (MPS.replace(" UP B x 2\n", ""), 8, ("x", "name"), ("room",)),
        (MPS.replace("ROWS", "OBJNAME\n spare\nROWS"), 6, ("x", "name"), ("room",)),
        (FIXED, 11, ("OLD VAN", "NEW VAN"), ("DAY 1",)),
        (LP, 11, ("x[1,-2]", "y", "b"), ("room", "r1")),
        (OPB, 0, ("x1", "x2", "x3", "x4"), ("r0", "r1")),
        ("+1 b +1 a >= 2;\n", 0, ("b", "a"), ("r0",)),
    ],
    ids=["mps", "no indent", "0-1 by default", "OBJNAME", "fixed", "lp", "opb", "no objective"],
)
def test_optimum_and_names(text, optimum, columns, rows):
    model = (instance := _instance(text)).mip_model()
    assert (model.column_names, model.row_names) == (columns, rows)
    assert Inline("highs", instance).primal == pytest.approx(optimum)


@pytest.mark.parametrize("level", ["1", "2", "3"])
def test_the_level_of_lazy_rows_is_no_part_of_the_model(level):
    lp = "Max\n x\nst\n x <= 9\nLazy Constraints{}\n x <= 6\nEnd"
    assert Inline("highs", _instance(lp.format(f" {level}"))).primal == 6
    assert Inline("highs", _instance(lp.format(f" {level} x <= 6\n"))).primal == 6 / int(level)
    mps = MPS.replace(" L room", f"LAZYCONS {level}\n L room")
    assert _instance(mps).fingerprint() == _instance(MPS).fingerprint()


def test_where_a_batch_of_lines_ends_makes_no_difference(monkeypatch):
    expected = _instance(MPS).fingerprint()
    for size in range(1, 60):
        monkeypatch.setattr(cards, "_BATCH_BYTES", size)
        assert _instance(MPS).fingerprint() == expected
        with pytest.raises(InputError, match="line 20: 'two'"):
            _instance(MPS.replace("x 2", "x two"))


def test_a_negative_upper_bound_is_explained():
    assert _instance(MPS).why_infeasible() is None
    reason = _instance(MPS.replace("x 2", "name -2")).why_infeasible()
    assert "column name" in reason
    assert "leaves the default lower bound at 0" in reason


def test_a_model_for_lp_solve_is_not_taken_for_opb():
    with pytest.raises(InputError, match="lp_solve's format"):
        model_format("max: 3 x1 + 2 x2;\nx1 + x2 <= 4;\n", Path("model.lp"))


def test_opb_files_mean_what_their_literals_say():
    rng = random.Random(0)

    def written(terms):
        return " ".join(f"{c:+}{rng.choice(' *')}{'~' * neg}x{j + 1}" for c, neg, j in terms)

    def value(terms, point):
        return sum(c * (point[j] != neg) for c, neg, j in terms)

    for _ in range(40):
        goal, row = (
            [(rng.randint(-5, 5), rng.random() < 0.4, rng.randrange(3)) for _ in range(4)]
            for _ in range(2)
        )
        instance = _instance(f"* #variable= 3\nmin: {written(goal)};\n{written(row)} >= 1;")
        for point in itertools.product((0, 1), repeat=3):
            if value(row, point) >= 1:
                assert instance.evaluate(point) == value(goal, point)
            else:
                with pytest.raises(InvalidSolutionError):
                    instance.evaluate(point)


@pytest.mark.parametrize(
    ("text", "old", "new", "message"),
    [
        (MPS, "ENDATA", "QUADOBJ\n x x 1\nENDATA", "line 22: quadratic terms"),
        (MPS, "ENDATA", "QCMATRIX room\n x x 1\nENDATA", "line 22: quadratic terms"),
        (MPS, "ENDATA", "SOS\n S1 s\n x 1\nENDATA", "line 22: special ordered sets"),
        (MPS, "ENDATA", "INDICATORS\n IF room x 1\nENDATA", "line 22: indicator constraints"),
        (MPS, "UP B", "SC B", "line 20: semi-continuous columns"),
        (MPS, "spare 8", "room 8", "line 14: this coefficient was already given on line 13"),
        (MPS, "spare 50", "room 50", "line 16: this row's value was already given"),
        (MPS, "7 spare", "7\n B spare", "line 17: a second RHS set ('B') after that of line 16"),
        (MPS, "7 spare", "7\n spare", "line 17: a second RHS set (unnamed)"),
        (MPS, "BOUNDS", " S spare 1\nBOUNDS", "line 19: a second RANGES set ('S')"),
        (MPS, "ENDATA", " UP C name 1\nENDATA", "line 21: a second BOUNDS set ('C')"),
        (MPS, "ENDATA", "RHS\n B gain 1\nENDATA", "line 22: a second RHS set ('B')"),
        (FIXED, "ENDATA", " FR MY OTHER  OLD VAN\nENDATA", "line 13: a second BOUNDS set"),
        (MPS, "N spare", "N gain", "line 7: there is already a row 'gain'"),
        (MPS, "OBJSENSE", "OBJSENCE", "line 4: a sense must follow the word OBJSENSE"),
        (MPS, "gain 3", "gain nan", "line 11: 'nan' is not a number"),
        (MPS, "gain 3", "gain 1_0", "line 11: '1_0' is not a number"),
        (MPS, "room 2", "room 1e16", "the coefficient of 'x' in row 'room' is 1e+16"),
        (FIXED, ".4D1", "four", "line 7: 'four' is not a number"),
        (LP, "- b", "+ [ b ^ 2 ] / 2", "line 3: quadratic terms"),
        (LP, "room:", "room: b = 1 ->", "line 5: indicator constraints"),
        (LP, "End", "SOS\n s: S1:: y:1 b:2\nEnd", "line 15: special ordered sets"),
        (LP, "End", "Semi-Continuous\n y\nEnd", "line 15: semi-continuous columns"),
        (LP, "End", "General Constraints\n g: y = ABS ( b )\nEnd", "line 15: general constraints"),
        (LP, "<= 7", "<= 7 - y\n - b <= 1", "line 5: expected the row to end"),
        (LP, "+ y + 2", "y + 2", "line 3: expected +, -"),
        (LP, "<= 9", "<= 9,5", "line 9: expected a bound"),
        (LP, "<= 1.5", ">= 1.5", "line 7: a range needs"),
        (
            "Min\n2 Bin\nGeneral\nx\nEnd",
            "x",
            "Bin\nx",
            "line 4: 'Bin' may be a column or a section",
        ),
        (OPB, "+2 x2", "+2 x2 ~x4", "line 4: nonlinear terms"),
        (OPB, "-1*x1", "[3] -1*x1", "line 6: soft constraints"),
        (OPB, "min:", "soft: 5;\nmin:", "line 2: soft constraints"),
        (OPB, "+2 x3", f"+{2**53 + 1} x3", "line 2: numbers of 2^53"),
        (OPB, "-1 ;", "-1", "line 6: the file ends too early"),
    ],
    ids=lambda value: value[:12],
)
def test_refusals_say_what_and_where(text, old, new, message):
    with pytest.raises(InputError, match=re.escape(message)):
        _instance(text.replace(old, new))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("text", [MPS, FIXED, LP, OPB], ids=["mps", "fixed", "lp", "opb"])
def test_a_garbled_file_is_refused_or_gives_a_sound_model(text):
    rng, form, refused = random.Random(0), model_format(text, FILE), 0
    odd = [
        "",
        "\n",
        "nan",
        "-inf",
        "1e999",
        "9" * 400,
        "999999999",
        "é",
        "٣",
        "\x1c",
        *"$*:;[]~\\<=+-'",
    ]
    stock = odd + (MPS + LP + OPB).split()
    for _ in range(800 * THOROUGHNESS):
        parts = re.split(r"(\s+)", text)
        for _ in range(rng.randint(1, 3)):
            start = rng.randrange(len(parts) + 1)
            parts[start : start + rng.choice([0, 1, 1, 1, 2, 9, 40])] = [rng.choice(stock)]
        try:
            model = parse_model("".join(parts), form)
        except InputError as error:
            refused += len(str(error)) < 200
            continue
        assert model.matrix.shape == (len(model.row_names), len(model.column_names))
        assert model.costs.size < 100
        assert np.isfinite([*model.costs, *model.matrix.data, model.offset]).all()
        assert not np.isnan([*model.lower, *model.upper, *model.row_lower, *model.row_upper]).any()
    assert refused > 200


@pytest.mark.parametrize("form", ["mps", "lp", "opb"])
@pytest.mark.parametrize(
    "filler", [" ", "\n", "1", "x[", "x(", "/* ", "-", "\\", "* \n", "1 ", "$ "]
)
def test_long_runs_of_one_thing_are_refused_without_backtracking(form, filler):
    text = filler * 30_000 + "\n? ;\nend\nENDATA x y"
    assert model_format(text, FILE) is None
    with pytest.raises(InputError):
        parse_model(text, form)
