"""From a command line to a grid of runs, without running any."""

import re
import subprocess
import sys
from collections import Counter
from dataclasses import replace

import pytest

from boundbench.problems import InputError
from boundbench.runners import generate_files, run_study
from boundbench.runners.planning.configs import parse_jobs
from boundbench.runners.planning.plan import expand, make_plan
from boundbench.runners.planning.selection import InstanceStore
from boundbench.runners.planning.sweep import config_options, sweep
from tests.support import ROOT, make_result

FILES = ["problem=gap", "files=data"]


@pytest.fixture(autouse=True)
def _in_a_folder_with_data(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    generate_files("gap", folder="data", count=2)


def _grid(*overrides, config_dir=None):
    grid, notices = {}, []

    def collect(configs):
        jobs = parse_jobs(configs, InstanceStore(), notices)
        grid.update(expand([job for own in jobs for job in own], notices)[0])
        return [None] * len(configs)

    sweep(overrides, True, config_dir, collect)
    return grid, notices


def _specs(*overrides, config_dir=None):
    return [task.spec for task in _grid(*overrides, config_dir=config_dir)[0].values()]


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("time_limt=3", "Did you mean 'time_limit'?"),
        ("+time_limt=3", "Did you mean 'time_limit'?"),
        ("ray.adress=x", "Did you mean 'ray.address'?"),
        ("algoritm=highs", "Did you mean 'algorithm'?"),
        ("algorithm=gap/tabo", "Did you mean 'gap/tabu'?"),
        ("algorithm=grasp", "or 'gap/grasp' or"),
        ("algorithm.presolv=false", "Did you mean 'presolve'?"),
        ("algorithm.heuristic_effort=2", "at most 1"),
        ("algorithm.node_limit=many", "a whole number"),
        ("experiment=quikstart", "Did you mean 'quickstart'?"),
        ("problem=gapp", "Did you mean 'gap'?"),
        ("files=dat", "Did you mean 'data'?"),
        ("time_limit=0", "at least"),
        ("time_limit=1,2", "Add -m"),
        ("memory_limit=2", "at least 200MB"),
        ("memory_limit=lots", "such as 2GB"),
        ("seeds=0", "seeds must be"),
        ("seeds=[-1]", "A seed must be"),
        ("workers=0", "at least 1"),
        ("mlflow.uri=somewhere", "mlflow.uri must be"),
        ("data/other", "KEY=VALUE"),
        ("target=${nothing}", "nothing"),
        ("target=(", "("),
        ("algorithm=[highs,scip]", "Add -m"),
        ("algorithm=glob(none/*)", "names no algorithm"),
        ("algorithm=mine.py", "algorithm=mine.py:FUNCTION"),
        ("threads=4096", "more than this machine's"),
    ],
)
def test_a_mistake_fails_before_anything_is_made(override, message, tmp_path):
    with pytest.raises(InputError, match=re.escape(message)):
        run_study([*FILES, "algorithm=highs", override])
    assert [path.name for path in tmp_path.iterdir()] == ["data"]


def test_a_parameter_goes_to_the_algorithms_that_have_it():
    grid, notices = _grid(*FILES, "algorithm=gap/grasp,highs", "algorithm.alpha=0,1", "seeds=[4,7]")
    runs = [(task.spec.algorithm, task.spec.params.get("alpha")) for task in grid.values()]
    assert sorted(runs) == [("gap/grasp", 0)] * 4 + [("gap/grasp", 1)] * 4 + [("highs", None)] * 4
    assert {task.spec.seed for task in grid.values()} == {4, 7}
    assert "highs has no parameter 'alpha', and runs without it." in notices


def test_awkward_paths_need_no_quotes(tmp_path):
    generate_files("gap", folder="données, 2 (new)", seed=5)
    for files, count in (
        ("données, 2 (new)", 1),
        ("data/*s[01].txt#1", 2),
        ("[data/*s0*,don*]", 2),
    ):
        assert len(_specs("problem=gap", f"files={files}", "algorithm=highs")) == count


def test_a_users_config_folder_adds_algorithms_instances_and_experiments(tmp_path):
    files = {
        "algorithm/greedy.yaml": "name: gap/grasp\nlabel: greedy\nalpha: 0",
        "algorithm/unfit.yaml": "name: tests.runners.misfits:FOR_ANOTHER_FAMILY",
        "instances/mine.yaml": "sets: [{problem: gap, files: data, sense: max}]",
        "experiment/mine.yaml": "# @package _global_\ndefaults: [{override /instances: mine}]\n"
        "hydra: {sweeper: {params: {algorithm: 'greedy,unfit', algorithm.noise: '0,1'}}}",
    }
    for name, content in files.items():
        (tmp_path / "conf" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "conf" / name).write_text(content)
    grid, notices = _grid("experiment=mine", config_dir=tmp_path / "conf")
    specs = [task.spec for task in grid.values()]
    assert len(specs) == 4
    assert {(s.label, s.sense, s.params["alpha"]) for s in specs} == {("greedy", "max", 0)}
    assert any(notice.startswith("Skipping") for notice in notices)


@pytest.mark.parametrize("experiment", config_options()["experiment"])
def test_shipped_experiments_make_a_grid(experiment):
    assert len(_specs(f"experiment={experiment}")) > 1


def test_public_files_take_the_place_of_generated_sets_and_k_is_swept(tmp_path):
    (tmp_path / "conf" / "instances").mkdir(parents=True)
    (tmp_path / "conf/instances/mine.yaml").write_text(
        "sets: [{problem: gap, generate: {}, public: [known, absent]}, {problem: odmp, generate: {}},"
        " {problem: mip, generate: {}}]"
    )
    next((tmp_path / "data").iterdir()).rename(tmp_path / "data" / "known.txt")
    keys = [
        "instances=mine",
        "files=.",
        "algorithm=highs,mip/tabu,gap/tabu",
        "k=3,4",
        "via_model=false",
    ]
    grid, notices = _grid(*keys, config_dir=tmp_path / "conf")
    assert sorted((task.spec.instance, task.spec.algorithm) for task in grid.values()) == [
        ("distinct-40-3-s0", "highs"),
        ("distinct-40-4-s0", "highs"),
        ("knapsack-3-15-s0", "highs"),
        ("knapsack-3-15-s0", "mip/tabu"),
        ("known", "gap/tabu"),
        ("known", "highs"),
    ]
    assert set(notices) == {"'.' lacks absent."}


def test_what_is_done_again():
    grid, _ = _grid(*FILES, "algorithm=highs", "seeds=2")
    done = [
        make_result(**vars(task.spec), environment={"boundbench": "0.2.0"})
        for task in grid.values()
    ]
    assert not make_plan(grid, done, False, []).todo
    assert len(make_plan(grid, done, True, []).todo) == 4

    notices = []
    plan = make_plan(grid, [replace(done[0], ending="crashed"), *done[2:]], False, notices)
    assert set(plan.todo) == {done[0].key, done[1].key}
    assert notices == ["Doing 1 run(s) again that crashed."]

    before_a_parameter = [replace(r, params={"presolve": True}, key=r.id) for r in done]
    plan = make_plan(grid, before_a_parameter, False, [])
    assert (plan.todo, plan.keys) == ({}, {result.key: result.id for result in done})


def test_a_key_follows_content_and_limits_but_not_names(tmp_path):
    def keys(*overrides):
        return set(_grid(*FILES, "algorithm=highs", *overrides)[0])

    before = keys()
    (tmp_path / "data").rename("moved")
    (tmp_path / "data").symlink_to("moved")
    assert keys("files=moved", "time_limit=10.0", "algorithm.presolve=true") == before
    for change in ("time_limit=9", "memory_limit=1GB", "sense=max", "algorithm.presolve=false"):
        assert not keys(change) & before


def test_a_familys_reading_option_needs_no_entry_in_the_config(tmp_path):
    source = (ROOT / "examples/new_family/knapsack.py").read_text()
    (tmp_path / "optioned.py").write_text(
        f"{source}\nimport dataclasses\nfrom boundbench.problems import Parameters\n"
        "@dataclasses.dataclass(frozen=True)\nclass Options(Parameters):\n    room: int = 0\n"
        "FAMILY = dataclasses.replace(FAMILY, read_options=Options, defining_options=('room',))"
    )
    keys = ["problem=optioned.py:FAMILY", f"files={ROOT}/examples/new_family/items.txt"]
    assert [spec.instance for spec in _specs(*keys, "algorithm=highs", "room=3")] == ["items-room3"]


def test_planning_needs_no_hydra():
    script = "import sys, boundbench.runners.session; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "boundbench.runners.planning.plan" in loaded
    assert not {"hydra", "omegaconf", "ray", "mlflow"} & set(loaded)


@pytest.mark.parametrize(
    ("value", "names"),
    [
        ("[highs,gap/tabu]", {"highs", "gap/tabu"}),
        (
            "glob(gap/*,exclude=[*search*,*posta*]),highs",
            {"gap/grasp", "gap/nauss", "gap/tabu", "highs"},
        ),
        ("données/my file.py:solve,highs", {"my file.py:solve", "highs"}),
        ("données/tuned.yaml", {"best"}),
    ],
)
def test_ways_to_name_algorithms(tmp_path, value, names):
    (tmp_path / "données").mkdir()
    (tmp_path / "données/my file.py").write_text("def solve(instance, params, run): pass")
    (tmp_path / "données/tuned.yaml").write_text("name: highs\nlabel: best\nbest_value: 3")
    assert {spec.label or spec.algorithm for spec in _specs(*FILES, f"algorithm={value}")} == names


def test_an_empty_sweep_is_an_error():
    with pytest.raises(InputError, match="sweeps over no value"):
        _grid(*FILES, "algorithm=highs", "time_limit=range(3,3)")


def test_the_time_in_a_studys_name_is_read_once():
    configs = []
    keys = ["algorithm=highs,scip", "time_limit=1,2", "study=res/${now:%S.%f}"]
    sweep(keys, True, None, lambda batch: configs.extend(batch) or [0] * len(batch))
    assert (len(configs), len({config["study"] for config in configs})) == (4, 1)


def test_native_options_reach_their_solver_and_are_checked_before_anything_runs():
    specs = _specs(*FILES, "algorithm=scip", "algorithm.options.limits/gap=0,0.1")
    assert {spec.params["options.limits.gap"] for spec in specs} == {0, 0.1}
    with pytest.raises(InputError, match="mip_rel_gap"):
        _grid(*FILES, "algorithm=highs", "algorithm.options.mip_rel_gp=0.1")


def test_what_is_for_the_solver_does_not_double_a_users_function(tmp_path):
    (tmp_path / "a.py").write_text("def solve(instance, params, run): pass")
    (tmp_path / "b.py").write_text("def solve(instance, params, run): params.start")
    specs = _specs(*FILES, "algorithm=a.py:solve,highs", "algorithm.start=null,gap/tabu")
    assert Counter(spec.algorithm for spec in specs) == {"python": 2, "highs": 4}
    specs = _specs(*FILES, "algorithm=b.py:solve,highs", "algorithm.start=1,2")
    assert Counter(spec.algorithm for spec in specs) == {"python": 4, "highs": 2}
