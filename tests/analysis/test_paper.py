"""The options and tables that take a report into a paper."""

import io
import re
import shutil
import subprocess

import numpy as np
import pytest

from boundbench.analysis.tabulation.table import P_VALUE, formatted
from boundbench.problems import InputError, generate_instances
from boundbench.runners import export, load_results, write_report
from boundbench.runners.cli.commands import dispatch
from boundbench.runners.cli.grammar import parse_arguments
from boundbench.runners.planning.configs import parse_jobs
from boundbench.runners.planning.selection import InstanceStore
from boundbench.runners.planning.sweep import sweep
from boundbench.runners.store.records import RunSpec, instance_fields
from tests.support import compared, make_result, stored

LONG = "my_solver.py:branch_and_cut formulation=disaggregated_flow options.MIP_WARM_START={}"


def timed(algorithm, instance, time, **more):
    """A proof after that time, or with `None`, none."""
    proof = {"status": "optimal", "ending": "finished", "dual": 7, "time": time} if time else {}
    return make_result(
        algorithm=algorithm, instance=instance, primal=7, exact=True, **proof, **more
    )


def wide_study(instances, name=LONG):
    rng, results = np.random.default_rng(0), []
    for k, method, seed in np.ndindex(instances, 8, 3):
        proved, time = method < 5 and rng.random() < 0.7, 10 ** rng.uniform(0, 3.5)
        best, jobs = 123_456_789 + k, 20 * 5 ** (k % 3)
        results.append(
            make_result(
                algorithm=name.format(method),
                instance=f"a_rather_long_instance_name_{k}",
                origin=f"generated type=d jobs={jobs} seed={k}",
                instance_size=5 * jobs + k,
                seed=seed,
                exact=method < 5,
                primal=best + (0 if proved else int(rng.integers(1, 10**6 * (method + 1)))),
                dual=best if proved else None,
                status="optimal" if proved else "feasible",
                ending="finished" if proved else "time_limit",
                time=time if proved else 3600.0,
                cpu_time=time if proved else 3600.0,
                time_limit=3600.0,
                counters={f"counter_number_{c}": 10.0 ** (2 * c) for c in range(7)},
            )
        )
    crash = make_result(
        algorithm=name.format(0),
        instance=results[0].instance,
        seed=9,
        time_limit=3600.0,
        ending="crashed",
        message="W" * 90 + " é日日日 \\x_$ --- " * 20,
    )
    return [*results, crash]


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="LaTeX is not installed")
@pytest.mark.parametrize(("instances", "name"), [(3, LONG), (12, LONG), (9, "M{}")])
def test_every_table_fits_an_article_and_keeps_its_note(tmp_path, instances, name):
    study = stored(tmp_path / "study", *wide_study(instances, name))
    page = write_report(study, figures="none", group_by="jobs", baseline=name.format(1))
    paths = sorted((page.parent / "tables").glob("*.tex"))
    assert {"gap-classes", "gap-brackets", "gap-par", "gap-baseline"} <= {p.stem for p in paths}
    assert "Clopper and Pearson" in (page.parent / "tables/gap-summary.tex").read_text()
    assert not [path.name for path in paths if re.search(r"\de[-+]\d", path.read_text())]
    inputs = "\n\n".join(rf"\input{{{path}}}" for path in paths)
    for size in (11, 12, 10):
        (tmp_path / "paper.tex").write_text(
            rf"\documentclass[{size}pt]{{article}}\usepackage{{booktabs,longtable}}"
            f"\\begin{{document}}\n{inputs}\n\\end{{document}}"
        )
        (tmp_path / "paper.aux").unlink(missing_ok=True)
        for _ in range(2):
            command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "paper"]
            done = subprocess.run(command, cwd=tmp_path, capture_output=True)
            assert done.returncode == 0, done.stdout[-1500:]
            assert not re.findall(rb"Overfull.*", done.stdout)


@pytest.mark.parametrize(
    ("value", "form", "text"),
    [
        (1034.2, "{:.3g}", "1034"),
        (999.7, "{:.3g}", "1000"),
        (2.5e-5, "{:.3g}", "0.000025"),
        (1e13, "{:.12g}", "10000000000000"),
        (4e-9, P_VALUE, "<0.0001"),
        (0.0312, P_VALUE, "0.031"),
        ("1e+03", "{}", "1e+03"),
    ],
)
def test_numbers_have_no_exponent(value, form, text):
    assert formatted(value, form) == text


def test_brackets_and_par_scores_by_hand():
    times = {"i": (0.5, 0.5), "j": (2, 8), "k": (4, None), "l": (None, None)}
    results = [timed(a, i, t) for i, own in times.items() for a, t in zip("ab", own, strict=True)]
    tables = compared(results, shift=0, baseline="a").tables
    assert tables["par"].set_index("variant")[["par2", "par10"]].to_numpy().tolist() == [
        [26.5 / 4, 106.5 / 4],
        [48.5 / 4, 208.5 / 4],
    ]
    own = tables["brackets"].query("variant == 'b'")
    assert own["bracket"].tolist() == ["all", "from 0 s", "from 1 s", "from 10 s"]
    assert own["instances"].tolist() == [4, 3, 2, 1]
    assert own["slower"].tolist() == [2, 2, 2, 1]
    assert own["ratio"].tolist() == pytest.approx([10 ** (1 / n) for n in (4, 3, 2)] + [2.5])
    assert own["shifted_mean"].iloc[0] == pytest.approx(tables["summary"]["time"].iloc[1])
    # The brackets are the same whichever is the baseline.
    other = compared(results, shift=0, baseline="b").tables["brackets"].query("variant == 'a'")
    assert (other["ratio"].to_numpy() * own["ratio"].to_numpy()) == pytest.approx(1)


def test_a_heuristic_is_in_no_table_of_proofs_even_as_the_baseline():
    results = [timed(a, i, t) for i in "ij" for a, t in (("a", 1), ("b", 2))]
    results += [make_result(algorithm="h", instance=i, primal=8, exact=False) for i in "ij"]
    comparison = compared(results, baseline="h")
    for name in ("par", "brackets"):
        assert set(comparison.tables[name]["variant"]) == {"a", "b"}
    assert comparison.tables["baseline"].query("measure == 'final value'")["better"].tolist() == [
        2,
        2,
    ]
    points = comparison.charts["scatter/time to proof: b against a"].lines[1]
    assert [*points.x, *points.y] == pytest.approx([1, 1, 2, 2])


def test_seeds_are_tested_only_where_instances_are_too_few():
    def study(instances):
        return compared(
            [
                make_result(algorithm=a, instance=f"i{k}", seed=s, primal=value + s, exact=False)
                for k, s in np.ndindex(instances, 6)
                for a, value in (("a", 200), ("b", 100))
            ]
        )

    few = study(2)
    tests = few.tables["seed_tests"]
    assert set(tests["first"]) == {"b"}
    assert tests["p_holm"].tolist() == pytest.approx([4 * 2 / 924] * 4)
    assert "seed_tests" not in study(6).tables


def test_identical_runs_are_not_tested_as_seeds():
    course = [(0.1, 120), (0.2, 110), (0.3, 105)]
    results = [
        make_result(algorithm=a, seed=s, primal=own[-1][1], primal_trace=own)
        for s in range(10)
        for a, own in (("a", course[: 2 + s % 2]), ("copy", [(0.1, 120), (0.2, 112)]))
    ]
    assert "seed_tests" not in compared(results).tables


def test_seeds_that_find_the_same_optimum_all_count():
    values = {"a": [100] * 22 + list(range(130, 138)), "b": range(101, 131)}
    results = [
        make_result(algorithm=a, seed=s, primal=v) for a in values for s, v in enumerate(values[a])
    ]
    assert set(compared(results).tables["seed_tests"]["first"]) == {"a"}


def classed():
    return [
        make_result(
            instance=name, origin=origin, instance_size=size, instance_set=name[0], seed=s, primal=v
        )
        for name, origin, size, values in (
            ("x1", "data/a/in/x1.txt", 100, (80, 100)),
            ("x2", "data/b/in/x2.txt", 100, (50, 50, 50)),
            ("y", "generated type=d jobs=20 seed=0", 20, (90, 100)),
        )
        for s, v in enumerate(values)
    ]


@pytest.mark.parametrize(
    ("key", "classes"),
    [
        ("set", {"x": 2, "y": 1}),
        ("size", {"size 20": 1, "size 100": 2}),
        ("folder", {"a/in": 1, "b/in": 1, "(no class)": 1}),
        ("type,jobs", {"type=d, jobs=20": 1, "(no class)": 2}),
        ("FILE", {"easy": 2, "(no class)": 1}),
        ("FILE:Source", {"p": 1, "q": 1, "(no class)": 1}),
    ],
)
def test_classes(tmp_path, key, classes):
    (path := tmp_path / "c.csv").write_text("Instance;class;source\nx1.txt;easy;p\ny;easy;q\n")
    table = compared(classed(), group_by=key.replace("FILE", str(path))).tables["classes"]
    assert list(zip(table["class"], table["instances"], strict=True)) == list(classes.items())


def test_a_class_averages_seeds_first_and_one_of_all_is_the_summary():
    row = compared(classed(), group_by="set").tables["classes"].iloc[0]
    figures = [row[f"{name}[a]"] for name in ("best_gap", "mean_gap", "spread")]
    assert figures == pytest.approx([0, 0.0625, 0.25 / 2**0.5 / 2])
    tables = compared(wide_study(4), group_by="type").tables
    for _, own in tables["summary"].iterrows():
        row = tables["classes"].iloc[0]
        assert row[f"mean_gap[{own['variant']}]"] == pytest.approx(own["gap"])
        to_proof = row.get(f"time_to_proof[{own['variant']}]", np.nan)
        assert to_proof == pytest.approx(own["time"], nan_ok=True)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"group_by": "size"}, "do not have their instances' sizes"),
        ({"group_by": "set"}, "do not say which set"),
        ({"group_by": "foldr"}, "Did you mean 'folder'"),
        ({"baseline": "tabo t=3"}, "Did you mean 'tabu t=3'"),
        ({"rename": "tabo t=3=X"}, "Did you mean 'tabu t=3'"),
        ({"rename": "tabu t=3"}, "OLD=NEW"),
        ({"rename": "tabu t=3=tabu t=4"}, "would both be named"),
        ({"rename": ["tabu t=3=X", "tabu t=4=X"]}, "would both be named"),
        ({"rename": ["tabu t=3=X", "tabu t=3=Y"]}, "renamed twice"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(InputError, match=message):
        compared(
            [make_result(algorithm="tabu", params={"t": t}, primal=t) for t in (3, 4)], **options
        )


def test_runs_that_are_filtered_out_are_still_evidence(tmp_path):
    best = make_result(algorithm="best", primal=5)
    tabu = [make_result(algorithm="tabu", params={"t": t}, primal=t) for t in (8, 10)]
    study = stored(tmp_path, best, timed("liar", "i", 1), *tabu)
    runs = compared(load_results(study, where="algorithm!=best", rename="tabu t=8=T=8")).runs
    assert set(runs["best_known"]) == {5}
    assert dict(zip(runs["variant"], runs["ending"], strict=True)) == {
        "liar": "invalid",
        "T=8": "time_limit",
        "tabu t=10": "time_limit",
    }
    flags = ["--where", "algorithm=tabu", "--where", "t>1", "--rename", "tabu t=8=Short"]
    assert (
        dispatch(
            parse_arguments(
                ["report", str(study), *flags, "--baseline", "Short", "--figures", "none"]
            )
        )
        == 0
    )
    page = (study / "report" / "index.html").read_text()
    assert "are compared: 2 of 4" in page


def test_an_export_keeps_sets_and_sizes(tmp_path):
    export(stored(tmp_path / "study", *classed()), out := io.StringIO())
    (tmp_path / "runs.csv").write_text(out.getvalue())
    table = compared(load_results(tmp_path / "runs.csv"), group_by="set,size").tables["classes"]
    assert table["class"].tolist() == ["x, size 100", "y, size 20"]


def test_an_exports_rows_that_are_filtered_out_count_for_the_best_known_value(tmp_path):
    export(stored(tmp_path / "study", *classed()), out := io.StringIO())
    (tmp_path / "runs.csv").write_text(out.getvalue())
    runs = compared(load_results(tmp_path / "runs.csv", where="seed=1")).runs
    assert runs["best_known"].tolist() == [80, 50, 90]


def test_new_runs_record_set_and_size_outside_their_keys():
    jobs = []

    def plan(configs):
        jobs.extend(parse_jobs(configs, InstanceStore(), [])[0])
        return [0.0]

    sweep(["instances=gap_small", "algorithm=highs"], False, None, plan)
    assert instance_fields(jobs[0].instances[0])["instance_set"] == "gap_small"
    fields = instance_fields(generate_instances("gap", {"agents": 3, "jobs": 7})[0])
    assert fields["instance_size"] == 21
    rest = {"algorithm": "a", "params": {}, "seed": 0, "time_limit": 1.0}
    other = fields | {"instance_size": None, "instance_set": "b"}
    assert RunSpec(**fields, **rest).compute_key() == RunSpec(**other, **rest).compute_key()
