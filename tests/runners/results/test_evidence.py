"""A checked solution, then a published value, then a claim; and each as exact as its digits."""

import pytest

from boundbench.problems import InputError, load_instance
from boundbench.problems.published import _table
from boundbench.problems.reading.digits import rounding_error
from boundbench.runners import load_results, solve
from tests.support import compared, make_result, stored, summary_of


def _proof(value, **more):
    values = {
        "status": "optimal",
        "ending": "finished",
        "time": 1.0,
        "primal": value,
        "dual": value,
    }
    return make_result(**values | more)


def _joined(tmp_path, rows, *results, **options):
    (tmp_path / "r.csv").write_text("solver,instance,time,status,objective\n" + rows)
    return load_results(stored(tmp_path / "s", *results), tmp_path / "r.csv", **options)


@pytest.mark.parametrize(
    ("text", "error"),
    [
        ("740", 0),
        ("740.00", 0),
        ("14.37", 0.005),
        ("3.12775e+06", 5),
        ("1e+06", 5),
        ("82.199999", 1e-6),
        ("x", 0),
    ],
)
def test_rounding_error(text, error):
    assert rounding_error(text) == pytest.approx(error)


@pytest.mark.parametrize(
    ("ours", "theirs"), [(1931, "1930.999999999"), (14.3692321, "14.369"), (3127754, "3.12775e+06")]
)
def test_a_claim_that_is_our_value_to_its_digits_is_that_value(tmp_path, ours, theirs):
    gathered = _joined(
        tmp_path, f"x,i,2,optimal,{theirs}", _proof(ours, integral=isinstance(ours, int))
    )
    assert [(r.status, r.primal) for r in gathered.results] == [("optimal", ours)] * 2
    assert summary_of(compared(gathered), "wins") == {"a": 1, "x": 1}


@pytest.mark.parametrize(
    "ours",
    [
        _proof(1931),
        make_result(primal=1940, reference=1931, reference_status="optimal"),
        make_result(status="infeasible", ending="finished"),
    ],
)
def test_a_claim_against_higher_evidence_is_the_one_flagged(tmp_path, ours):
    own, claim = _joined(tmp_path, "x,i,2,optimal,1930", ours).results
    assert own == ours
    assert (claim.ending, claim.primal, claim.unverified) == ("invalid", None, 1930)


def test_a_claim_may_beat_a_best_known_value_and_is_listed(tmp_path):
    ours = make_result(primal=1940, reference=1931, reference_status="best-known")
    tables = compared(_joined(tmp_path, "x,i,2,feasible,1930", ours)).tables
    assert tables["better_than_published"]["variant"].tolist() == ["x"]


def test_a_name_that_fits_two_instances_is_refused_until_it_is_told_apart(tmp_path):
    twins = [_proof(5, fingerprint="aaaaaa"), _proof(9, fingerprint="bbbbbb")]
    with pytest.raises(InputError, match="line 2: 'i' fits 2 instances"):
        _joined(tmp_path, "x,i,2,optimal,9", *twins)
    assert _joined(tmp_path, "x,i (min bbbbbb),2,optimal,9").results[-1].fingerprint == "bbbbbb"
    (tmp_path / "v.solu").write_text("=opt= i 5")
    with pytest.raises(InputError, match="fits 2 instances"):
        load_results(tmp_path / "s", references=tmp_path / "v.solu")


def test_a_table_and_a_study_are_never_averaged_and_get_no_invented_integral(tmp_path):
    (tmp_path / "r.csv").write_text(
        "solver,instance,time,objective,time_to_best\na,data/i.mps.gz,9,7,0.1"
    )
    comparison = compared(load_results(stored(tmp_path / "s", _proof(5)), tmp_path / "r.csv"))
    assert summary_of(comparison, "wins") == {"a source=study": 1, "a source=table": 0}
    assert list(summary_of(comparison, "primal_integral")) == ["a source=study"]


@pytest.mark.parametrize(
    ("printed", "status"), [("7.12346", "optimal"), ("7.1235", "optimal"), ("7.12345", "feasible")]
)
def test_a_solu_value_is_as_exact_as_its_digits(tmp_path, printed, status):
    (tmp_path / "m.lp").write_text(
        "Minimize\n o: 7.1234649 y\nSubject To\n r: y >= 1\nGeneral\n y\nEnd\n"
    )
    (tmp_path / "all.solu").write_text(f"=opt= m {printed}")
    result = solve(load_instance(tmp_path / "m.lp", "mip"), "highs")
    assert result.status == status
    assert (summary_of(compared([result]), "gap")["highs"] == 0) == (status == "optimal")


_D401600 = {"fingerprint": "2d192f46f9a075c3ccf5534c", "reference": 97105}


@pytest.mark.parametrize("stored_as", ["best-known", "unverified"])
def test_an_unverified_published_value_refutes_no_run_and_is_listed(tmp_path, stored_as):
    proof = _proof(97106, **_D401600, reference_status=stored_as)
    gathered = load_results(stored(tmp_path / "s", proof))
    (result,) = gathered.results
    assert (result.status, result.reference_status) == ("optimal", "unverified")
    listed = compared(gathered).tables["unverified_references"]
    assert listed[["reference", "against"]].to_numpy().tolist() == [[97105, "a"]]


def test_an_unverified_value_that_a_run_reaches_refutes_through_that_run(tmp_path):
    known = _D401600 | {"reference_status": "unverified"}
    runs = _proof(97106, **known), make_result(primal=97105, algorithm="b", **known)
    gathered = load_results(stored(tmp_path / "s", *runs))
    assert {r.algorithm: r.ending for r in gathered.results} == {"a": "invalid", "b": "time_limit"}
    assert "unverified_references" not in compared(gathered).tables


def test_a_best_known_value_with_a_solution_behind_it_refutes_a_proof(tmp_path):
    d20200 = next(k for k, known in _table("gap").items() if known.value == 12238)
    proof = _proof(12239, fingerprint=d20200, reference=12238, reference_status="best-known")
    assert load_results(stored(tmp_path / "s", proof)).results[0].ending == "invalid"
