"""Other software's tables, as people keep them: what counts as a proof, and what is assumed."""

from contextlib import suppress

import numpy as np
import pytest

from boundbench.problems import InputError
from boundbench.runners import load_results, write_report
from boundbench.runners.results.foreign.words import meaning_of_word
from tests.support import compared, summary_of

TIMES, VALUES = "solver,instance,time|", "solver,instance,status,time,objective|"


@pytest.fixture
def load(tmp_path):
    def load(text, **options):
        (tmp_path / "r.csv").write_text(text.replace("|", "\n"))
        return load_results(tmp_path / "r.csv", **options)

    return load


@pytest.mark.parametrize(
    ("text", "proved"),
    [
        (TIMES + "x,p,2|y,p,4|x,q,1800|y,q,9|x,r,1800.4|y,r,1801", (1, 2)),
        (TIMES + "x,p,2|y,p,4|x,q,600|y,q,9", (1, 2)),
        (TIMES + "x,p,2|y,p,4|x,q,617|y,q,9", (2, 2)),
        (TIMES + "x,p,2|y,p,4|x,q,TIMEOUT|y,q,60", (1, 2)),
        (TIMES + "x,p,2|y,p,4|x,q,>900|y,q,9", (1, 2)),
        ("name,n,x (s),y (s)|p,10,2,4|q,20,t.l.,9", (1, 2)),
        ("name,x time,x status,y time,y status|p,2,opt,4,opt|q,3,error,9,opt", (1, 2)),
        ("problem,solver,runtime,found|p,x,0.1,False|p,y,3,True|q,x,7,True|q,y,5,True", (1, 2)),
        ("problem,solver,runtime,solved|p,x,0.1,0|p,y,3,1|q,x,7,1|q,y,5,1", (1, 2)),
        ("problem,solver,runtime,timed out|p,x,9,yes|p,y,3,no|q,x,7,no|q,y,5,no", (1, 2)),
        ("solver,instance,time,status,timed_out|x,p,9,ok,true|y,p,3,ok,false", (0, 1)),
        ("solver,instance,time,timeout|x,p,5.03,5|y,p,3,5", (0, 1)),
        ("solver,instance,time,objective,bound|x,p,1,100,100|y,p,57,0,0", (1, 0)),
        (VALUES + "x,p,success,5,80|y,p,success,5,80", (0, 0)),
        (VALUES + "x,p,solved,5,80|y,p,solved,5,83|x,q,solved,5,7|y,q,solved,5,7", (0, 0)),
        (VALUES + "x,p,solved,5,80|y,p,solved,5,80", (1, 1)),
        (VALUES + "x,p,optimal,1,300020|y,p,optimal,9,300000", (1, 1)),
        (VALUES + "x,p,optimal,1,300040|y,p,optimal,9,300000", (0, 1)),
        (VALUES + "x,p,optimal,8,55|y,p,error,1,0|x,q,infeasible,2,0|y,q,infeasible,3,0", (2, 1)),
        (VALUES + "x,p,optimal,8,55|y,p,timeout,60,0", (1, 0)),
        (VALUES + "x,p,unbounded,1,|y,p,unbounded,1,", (1, 1)),
        (
            "solver,instance,time,status,primal,dual|x,p,1,optimal,210,200|y,p,9,optimal,200,200",
            (0, 1),
        ),
        (
            "solver,instance,time,status,primal,gap|x,p,1,optimal,200,5%|y,p,9,optimal,200,0.00%",
            (0, 1),
        ),
    ],
)
def test_what_is_a_proof(load, text, proved):
    assert summary_of(compared(load(text)), "solved") == dict(zip("xy", proved, strict=True))


def test_a_loose_proof_is_listed_and_the_tolerance_can_be_set(load):
    text = "solver,instance,time,status,primal,dual|x,p,1,optimal,210,200"
    assert "4.762% apart" in compared(load(text)).tables["doubtful_runs"]["message"][0]
    assert load(text, tolerance=0.05).results[0].status == "optimal"


def test_an_inferred_limit_is_stated_and_can_be_raised(load):
    text = TIMES + "x,p,40|x,q,70|y,p,4|y,q,"
    assert any("70 s is inferred" in note for note in load(text).notes)
    times = summary_of(compared(load(text, time_limit=3600), shift=0), "time")
    assert times == pytest.approx({"x": 2800**0.5, "y": 120})


def test_a_run_that_overshoots_the_limit_keeps_its_value_and_a_longer_one_is_not_judged(load):
    close = load(VALUES + "good,p,timeout,30.04,70|poor,p,timeout,29.9,90", time_limit=30)
    assert summary_of(compared(close), "wins") == {"good": 1, "poor": 0}
    longer = compared(load(VALUES + "good,p,timeout,900,70|poor,p,timeout,29.9,90", time_limit=30))
    assert summary_of(longer, "rank") == {}
    assert "the values of good at the time limit are not all known" in " ".join(longer.verdicts)


def test_what_was_assumed_stands_at_the_top(load, tmp_path):
    text = "solver,instance,time,objective,host|rich,p,5,90,a|poor,p,5,70,b"
    load(text)
    page = write_report(tmp_path / "r.csv", out=tmp_path / "out", figures="none").read_text()
    top, rest = page.split("<section")
    assert "assumed to be minimised" in top
    assert "These columns are ignored: host" in top
    assert "cannot be checked for: infeasible solutions" in rest
    assert summary_of(compared(load(text, sense="max")), "wins") == {"poor": 0, "rich": 1}


def test_a_column_of_settings_makes_variants(load):
    gathered = load("solver,instance,time,threads|x,p,8,1|x,p,3,4")
    assert gathered.runs()["variant"].tolist() == ["x threads=1", "x threads=4"]


def test_the_user_says_which_column_is_which_and_what_a_word_means(load):
    text = "code,instance,took,fine|x,p,2,True|y,p,3,hung"
    with pytest.raises(InputError, match=r"column\.algorithm=HEADING"):
        load(text)
    options = {"column.algorithm": "code", "column.time": "took"}
    with pytest.raises(InputError, match=r"column\.status=fine"):
        load(text.replace("hung", "False"), **options)
    options["column.status"] = "fine"
    with pytest.raises(InputError, match=r"--set word\.hung=timeout"):
        load(text, **options)
    assert [r.ending for r in load(text, **options, **{"word.hung": "error"}).results] == [
        "finished",
        "crashed",
    ]


def test_a_suspected_placeholder_is_pointed_out_and_can_be_declared(load):
    text = VALUES + "x,p,timeout,60,95|y,p,timeout,60,-1"
    assert any("--set missing=-1" in note for note in load(text).notes)
    assert summary_of(compared(load(text, missing=-1)), "wins") == {"x": 1, "y": 0}


@pytest.mark.parametrize(("seeds", "variants"), [((1, 2), 1), ((1, 1), 2)])
def test_tables_that_share_out_the_seeds_join_and_those_that_repeat_them_do_not(
    tmp_path, seeds, variants
):
    for k, seed in enumerate(seeds):
        (tmp_path / f"{k}.csv").write_text(
            f"solver,instance,seed,time,status\nx,p,{seed},{7.3 + k},optimal"
        )
    comparison = compared(load_results(*tmp_path.iterdir()))
    assert comparison.runs["variant"].nunique() == variants
    assert "unequal_conditions" not in comparison.tables


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        (
            "HighsModelStatus.kOptimal;problem is solved [optimal solution "
            "found];GRB.OPTIMAL;CPXMIP_OPTIMAL_TOL;"
            "integer optimal, tolerance;MIP_optimal;Result - Optimal solution "
            "found;TerminationCondition.optimal",
            ("optimal", "finished", 7),
        ),
        (
            "Time limit reached;kTimeLimit;timelimit;TIME_LIMIT;time limit exceeded;MIP_time_limit_feasible;"
            "Stopped on time;maxTimeLimit;totalnodelimit;WORK_LIMIT;solving was interrupted "
            "[time limit reached];"
            "TIMEOUT (true);CPXMIP_ABORT_FEAS",
            ("feasible", "time_limit", 7),
        ),
        (
            "MIP_time_limit_infeasible;CPXMIP_TIME_LIM_INFEAS;time limit exceeded, no integer "
            "solution;Not Solved;"
            "Stopped on time (no integer solution - continuous used)",
            ("unknown", "time_limit", None),
        ),
        (
            "integer infeasible;Problem proven infeasible;provenInfeasible",
            ("infeasible", "finished", None),
        ),
        ("INF_OR_UNBD;Primal infeasible or unbounded;Unbounded", ("unbounded", "finished", None)),
        ("MEM_LIMIT;memlimit;OUT OF MEMORY;Memory limit reached", ("feasible", "out_of_memory", 7)),
        ("Solve error;NUMERIC;solverFailure;ERROR (139)", ("unknown", "crashed", None)),
        ("gaplimit;SUBOPTIMAL;Solution Found;locallyOptimal", ("feasible", "finished", 7)),
    ],
    ids=lambda value: str(value)[:20],
)
def test_the_solvers_own_words(load, words, expected):
    rows = "|".join(f'x,{k},"{word}",3,7' for k, word in enumerate(words.split(";")))
    assert {(r.status, r.ending, r.primal) for r in load(VALUES + rows).results} == {expected}


def test_every_status_of_highs_is_known():
    import highspy

    statuses = highspy.HighsModelStatus.__members__.values()
    words = [
        spell(status) for status in statuses for spell in (str, highspy.Highs().modelStatusToString)
    ]
    assert [word for word in words if not meaning_of_word(word)] == []


def test_a_solvers_numbers_need_its_name(load):
    text = VALUES + "x,p,2,3,7|x,q,9,61,7"
    with pytest.raises(InputError, match="codes=gurobi"):
        load(text)
    assert [r.status for r in load(text, codes="gurobi").results] == ["optimal", "feasible"]


def test_optimal_at_the_limit_without_a_bound_is_no_proof(load):
    results = load(VALUES + "x,p,Optimal,3,7|x,q,Optimal,120.1,9|x,r,Optimal,120.3,9").results
    assert [result.status for result in results] == ["optimal", "feasible", "feasible"]


GAMS = (
    "* Trace Record Definition|* GamsSolve|* InputFileName,ModelType,SolverName,Direction,ModelStatus|"
    "* ,SolverStatus,ObjectiveValue,ObjectiveValueEstimate,SolverTime|*|"
    "p,MIP,x,1,1,1,50,50,1.5|q,MIP,x,1,8,1,40,44,2|r,MIP,x,0,14,3,0,12,60|s,MIP,x,0,13,10,NA,NA,0.1"
)
BENCHEXEC = (
    "tool\t\tx\tx\tx\ty\ty|run set\t\tone\tone\tone\ttwo\ttwo|"
    "../set/\t\tstatus\tcputime (s)\twalltime (s)\tstatus\twalltime (s)|"
    "p.cnf\t\tfalse(unsat)\t1\t1.5\tTIMEOUT\t60.2|q.cnf\t\tOUT OF MEMORY\t2\t2\t\t"
)
PERPROF = "---|algname: x|success: converged,fine|free_format: True|---|p converged 1.5|q stalled 2"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            GAMS,
            "x p optimal finished 50 1.5|x q feasible finished 40 2|x r unknown time_limit - "
            "60|x s unknown crashed - 0.1",
        ),
        (
            BENCHEXEC,
            "x p.cnf optimal finished - 1.5|y p.cnf unknown time_limit - 60.2|x q.cnf unknown "
            "out_of_memory - 2",
        ),
        (PERPROF, "x p optimal finished - 1.5|x q unknown time_limit - 2"),
        ("p c 1.5|q d 2", "r p optimal finished - 1.5|r q unknown time_limit - 2"),
    ],
    ids=["gams", "benchexec", "perprof", "bare"],
)
def test_other_tools_files(load, text, expected):
    rows = [
        f"{r.algorithm} {r.instance} {r.status} {r.ending} "
        f"{'-' if r.primal is None else f'{r.primal:g}'} {r.time:g}"
        for r in load(text).results
    ]
    assert "|".join(rows) == expected


@pytest.mark.parametrize(
    "text", [GAMS, BENCHEXEC, PERPROF, "name,x time,y time|p,1,TO|q,>9,2"], ids=lambda t: t[:4]
)
def test_a_garbled_table_loads_or_is_refused(load, text):
    rng, loaded = np.random.default_rng(0), 0
    for _ in range(200):
        letters = list(text)
        for place in rng.integers(len(letters), size=2):
            letters[place] = rng.choice(["", *'|,\t-*9x" :'])
        with suppress(InputError):
            loaded += bool(load("".join(letters)).results)
    assert 0 < loaded < 200
