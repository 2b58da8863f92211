"""The other ways into a report."""

import io
import re

import pytest

from boundbench.analysis import summarise
from boundbench.problems import InputError
from boundbench.runners import export, load_results, write_report
from tests.support import make_result, stored

CSV = "algorithm,instance,time,status,primal,dual\n"
CSV += "A,p,1.5,optimal,10,10\nB,p,60,timeout,12.5,9\nB,q,,error,,\n"
PROOF = make_result(
    instance="p",
    status="optimal",
    ending="finished",
    time=6,
    primal=10,
    dual=10,
    primal_trace=[(1, 20), (3, 10)],
    dual_trace=[(2, 5), (6, 10)],
)


def _rows(tmp_path, content, *more, **options):
    (tmp_path / "r.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    results = load_results(tmp_path / "r.csv", *more, **options).results
    return [
        (r.algorithm, r.instance, r.time, r.status, r.ending, r.primal, r.dual) for r in results
    ]


@pytest.mark.parametrize(
    "content",
    [
        CSV,
        CSV.encode("utf-16"),
        CSV.replace(",", ";").replace(".", ",").replace("\n", "\r\n"),
        "My results\n\n" + CSV.replace(",", "\t"),
        CSV.replace(
            "algorithm,instance,time,status,primal,dual",
            "Solver,Problem,Time (s),STATUS,Upper bound,LB",
        ),
        CSV.replace("time,", "time [ms],").replace("1.5", "1500").replace("60", "60000"),
        CSV.replace("timeout", "Time limit").replace("error,,", "FAILED,1e+20,-inf"),
    ],
    ids=lambda content: repr(content[:30]),
)
def test_a_table_as_people_save_it(tmp_path, content):
    assert _rows(tmp_path, content) == [
        ("A", "p", 1.5, "optimal", "finished", 10, 10),
        ("B", "p", 60, "feasible", "time_limit", 12.5, 9),
        ("B", "q", 60, "unknown", "crashed", None, None),
    ]


def test_times_alone_make_a_report(tmp_path):
    rows = _rows(tmp_path, "solver,instance,time\nA,p,2\nA,p,3\nB,p,inf\n")
    assert [row[3] for row in rows] == ["optimal", "optimal", "unknown"]
    page = write_report(tmp_path / "r.csv", out=tmp_path / "out", figures="none")
    assert "In time to proof, the runs do not decide between A and B" in page.read_text()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CSV.replace("time,", "duration,"), "line 1: no column is headed 'time'"),
        (CSV.replace("1.5", "fast"), "line 2: 'fast' is not a number"),
        (CSV.replace("1.5", "-1"), "line 2: the time is negative"),
        (CSV.replace("1.5", ""), "line 2: a run that is solved needs its time"),
        (CSV.replace("timeout", "meh"), "line 3: the status 'meh' is unknown"),
        (CSV.replace("12.5", "8"), "line 3: the dual bound is above the primal. Set sense=max"),
        (CSV.replace("B,q", ",q"), "line 4: the algorithm is missing"),
        (
            "algorithm,instance,time,seed\nA,p,1,0\nA,p,2,0\n",
            "line 3: A on p with seed 0 is there twice",
        ),
    ],
    ids=lambda value: repr(value[-14:]),
)
def test_a_wrong_table_is_refused(tmp_path, content, message):
    with pytest.raises(InputError, match=re.escape(message)):
        _rows(tmp_path, content)


def test_another_solvers_claim_is_refuted_by_a_studys_solution(tmp_path):
    rows = _rows(
        tmp_path,
        "solver,instance,time,status,objective\nX,p,1,optimal,11\n",
        stored(tmp_path / "s", PROOF),
    )
    assert rows[1] == ("X", "p", 1, "feasible", "invalid", 11, None)


def test_an_export_reads_back_with_the_same_summary(tmp_path):
    study = stored(tmp_path / "s", PROOF, make_result(instance="p", algorithm="=b", primal=12))
    export(study, out := io.StringIO())
    (tmp_path / "r.csv").write_text(out.getvalue())
    assert summarise(load_results(tmp_path / "r.csv").runs()).equals(
        summarise(load_results(study).runs())
    )


def test_several_studies_join_and_a_shared_run_counts_once(tmp_path):
    gathered = load_results(
        stored(tmp_path / "a", PROOF), stored(tmp_path / "b", PROOF, make_result())
    )
    assert (gathered.title, len(gathered.results)) == ("a + b", 2)
    assert "1 run(s) are in more than one source" in gathered.notes[0]


@pytest.mark.parametrize(
    ("limit", "expected"),
    [
        (0.5, ("unknown", "time_limit", None, None, 0.5, 0.5)),
        (2.5, ("feasible", "time_limit", 20, 5, 2.5, 2.5)),
        (7, ("optimal", "finished", 10, 10, 6, 7)),
        (99, ("optimal", "finished", 10, 10, 6, 10)),
    ],
)
def test_a_shorter_time_limit(tmp_path, limit, expected):
    (r,) = load_results(stored(tmp_path, PROOF), time_limit=limit).results
    assert (r.status, r.ending, r.primal, r.dual, r.time, r.time_limit) == expected


@pytest.mark.parametrize(
    "content", ["=unkn= x\n=best=  p.mps.gz  9.0\n", "Name;Best known\nx;1\np;9,0\n"]
)
def test_a_users_reference_values_refute_a_bound(tmp_path, content):
    (tmp_path / "values").write_text(content)
    (result,) = load_results(stored(tmp_path / "s", PROOF), references=tmp_path / "values").results
    assert (result.reference, result.reference_status, result.ending) == (
        9,
        "best-known",
        "invalid",
    )
    with pytest.raises(InputError, match="names none of the instances"):
        load_results(stored(tmp_path / "t", make_result()), references=tmp_path / "values")


def test_a_solvers_rounding_noise_in_a_reference_refutes_nothing(tmp_path):
    study, values = stored(tmp_path / "s", PROOF), tmp_path / "values.solu"
    values.write_text(f"=opt= {PROOF.instance} {PROOF.primal - 1e-7}")
    (result,) = load_results(study, references=values).results
    assert (result.reference, result.status) == (PROOF.primal, "optimal")
    values.write_text(f"=opt= {PROOF.instance} {PROOF.primal - 0.5}")
    with pytest.raises(InputError, match="whole values only"):
        load_results(study, references=values)
