"""Which runs are averaged, and under which name."""

from dataclasses import replace

import pytest

from boundbench.runners import export, load_results, load_study
from boundbench.runners.results.variants import variant_names
from tests.support import compared, make_result, stored, summary_of


def _mine(code, seed, primal, started):
    function = {"algorithm": "python", "label": "mine", "params": {"function": "mine.py:solve"}}
    return make_result(
        **function, code=code, seed=seed, primal=primal, started=started, reference=50
    )


OLD = [_mine("aaaa", seed, 100, 1.0) for seed in range(3)]
NEW = _mine("bbbb", 0, 80, 2.0)


def test_old_code_is_left_out_unless_the_versions_are_to_be_compared(tmp_path):
    study = load_study(stored(tmp_path, *OLD, NEW))
    assert study.results == [NEW]
    assert "3 run(s) of mine were made with older code" in study.notes[0]
    both = compared(load_results(tmp_path, versions="all"))
    assert summary_of(both, "gap") == {"mine code=aaaa": 1, "mine code=bbbb": 0.6}


def test_a_colleagues_code_of_the_same_name_is_not_dropped_silently(tmp_path):
    sources = [stored(tmp_path / "ours", NEW), stored(tmp_path / "theirs", *OLD)]
    for order in (sources, sources[::-1]):
        gathered = load_results(*order)
        assert (gathered.results, "left out" in gathered.notes[0]) == ([NEW], True)
        assert len(load_results(*order, versions="all").results) == 4


def test_an_older_algorithms_solution_is_evidence_but_an_older_familys_is_not(tmp_path):
    def proof(code):
        return make_result(algorithm="highs", code=code, status="optimal", primal=90, dual=90)

    stored(tmp_path / "a", _mine("aaaa", 0, 60, 1.0), _mine("bbbb", 0, 99, 2.0), proof(None))
    assert [r.ending for r in load_study(tmp_path / "a").results] == ["time_limit", "invalid"]
    stored(tmp_path / "b", _mine("aaaa f1", 0, 60, 1.0), proof("f2"))
    assert len(load_study(tmp_path / "b").results) == 1
    assert not load_study(tmp_path / "b").others


@pytest.mark.parametrize(
    ("runs", "names"),
    [
        ([{"params": {}}, {"params": {"open": 12}}], ["a open=unset", "a open=12"]),
        ([{"params": {"x": 1}}, {"params": {"x": "1"}}], ["a x=1 #2", "a x=1"]),
        ([{"time_limit": 1.0}, {"instance": "big", "time_limit": 9.0}], ["a", "a"]),
        ([{"time_limit": 1.0}, {"time_limit": 9.0}], ["a time_limit=1", "a time_limit=9"]),
        (
            [{"params": {"x": 1}, "time_limit": 1.0}, {"params": {"x": 2}}],
            ["a x=1 time_limit=1", "a x=2 time_limit=10"],
        ),
        ([{"label": "x"}, {"label": "x", "algorithm": "b"}], ["x algorithm=a", "x algorithm=b"]),
        ([{"label": "old", "started": 1.0}, {"label": "new", "seed": 1}], ["new", "new"]),
        ([{"family": "f.py:A"}, {"family": "f.py:B"}], ["a family=f.py:A", "a family=f.py:B"]),
        (
            [{"algorithm": "highs", "params": own} for own in ({}, {"presolve": True})],
            ["highs", "highs"],
        ),
        ([{"problem": "mine", "params": {"formulation": "strong"}}, {"params": {}}], ["a", "a"]),
        (
            [{"params": {"formulation": name}} for name in ("strong", "weak")],
            ["a formulation=strong", "a formulation=weak"],
        ),
    ],
)
def test_names(runs, names):
    assert variant_names([make_result(**run) for run in runs]) == names


def test_a_start_adds_to_a_solvers_name_only_what_tells_it_apart():
    def names(*starts):
        runs = [
            make_result(algorithm="highs", params={"start": start, "start_share": share}, code=code)
            for start, share, code in starts
        ]
        plain = make_result(algorithm="highs")
        return [name.removeprefix("highs start=") for name in variant_names([plain, *runs])]

    assert names(("a.py:f", 0.1, "aa"), ("b.py:f", 0.1, "bb")) == ["unset", "a.py:f", "b.py:f"]
    assert names(("a.py:f", 0.1, "aa"), ("a.py:f", 0.1, "bb"))[2] == "a.py:f code=bb"
    assert names(("a.py:f", 0.1, "aa"), ("a.py:f", 0.5, "aa"))[2] == "a.py:f start_share=0.5"


def test_limits_that_differ_only_between_instances_are_no_problem():
    results = [
        make_result(algorithm=name, instance=str(limit), time_limit=limit, primal=1)
        for name in "ab"
        for limit in (1.0, 9.0)
    ]
    assert "unequal_conditions" not in compared(results).tables


def test_versions_with_labels_of_their_own_are_both_kept(tmp_path):
    labelled = [replace(OLD[0], label="ours"), replace(NEW, label="theirs")]
    comparison = compared(load_study(stored(tmp_path, *labelled)))
    assert summary_of(comparison, "gap") == {"ours": 1, "theirs": 0.6}
    assert "different versions of mine.py:solve" in comparison.verdicts[-1]


@pytest.mark.parametrize("versions", ["newest", "all"])
def test_exports_are_told_apart_as_their_studies_are(tmp_path, versions):
    runs = [
        OLD[0],
        NEW,
        *(make_result(params={"k": k}, primal=50 + k, reference=50) for k in (1, 4)),
    ]
    studies = [stored(tmp_path / str(k), run) for k, run in enumerate(runs)]
    for study in studies:
        with study.with_suffix(".csv").open("w") as out:
            export(study, out)
    tables = [study.with_suffix(".csv") for study in reversed(studies)]
    ours, exported = (
        compared(load_results(*each, versions=versions)) for each in (studies, tables)
    )
    assert summary_of(exported, "gap") == summary_of(ours, "gap")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("count", [10, 15, 150])
def test_many_parameters_bring_no_warning_from_pandas(count):
    params = {f"p{number}": number for number in range(count)}
    results = [make_result(algorithm=name, params=params, primal=1) for name in "ab"]
    assert compared(results).verdicts
