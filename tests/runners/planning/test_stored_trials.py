"""Tuning that goes on from Optuna's storage."""

import pytest
import yaml

from boundbench.problems import InputError
from boundbench.runners import generate_files, load_study, run_study

optuna = pytest.importorskip("optuna")
pytestmark = pytest.mark.usefixtures("_ray")

# The cost of sending all customers to the site `site`, of which the first command tries only some.
SEARCH = "def solve(instance, params, run):\n    run.report_solution([params['site']])\n"
KEYS = [
    *("problem=ufl", "files=data", "algorithm=search.py:solve", "score=gap", "study=s"),
    *("report=false", "mlflow.enabled=false", "hydra/sweeper=optuna", "hydra.sweeper.n_trials=2"),
    *("hydra.sweeper.study_name=sites", "hydra.sweeper.sampler.seed=0"),
]


def test_a_second_command_keeps_the_scores_comparable(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    generate_files("ufl", {"facilities": 40}, folder="data")
    (tmp_path / "search.py").write_text(SEARCH)
    keys = [
        *KEYS,
        "algorithm.site=int(interval(0,39))",
        "hydra.sweeper.storage=sqlite:///trials.db",
    ]
    run_study([*keys, "dry_run=true"], multirun=True, quiet=True)
    assert not (tmp_path / "trials.db").exists()

    first = run_study(keys, multirun=True, quiet=True).results
    # Better solutions become known in between.
    run_study(["problem=ufl", "files=data", "algorithm=highs", *KEYS[4:7]], quiet=True)
    second = run_study([*keys, "hydra.sweeper.sampler.seed=1"], multirun=True, quiet=True).results

    values = {result.params["site"]: result.primal for result in first + second}
    anchor = min(result.primal for result in first)
    trials = optuna.load_study("sites", "sqlite:///trials.db").trials
    assert len(trials) == 4
    assert len(values) > 2
    for trial in trials:
        (value,) = (values[site] for site in trial.params.values())
        assert trial.value == pytest.approx((value - anchor) / max(value, anchor))
    tuned = yaml.safe_load((tmp_path / "s" / "tuned.yaml").read_text())
    assert tuned["site"] == min(values, key=values.get)

    with pytest.raises(InputError, match=r"Cannot use hydra\.sweeper\.storage"):
        run_study([*keys, "hydra.sweeper.storage=sqlite:///no/such/folder.db"], multirun=True)


@pytest.fixture
def tune(tmp_path, monkeypatch):
    """Runs a tuning command with a storage, and returns what it has found."""
    monkeypatch.chdir(tmp_path)
    generate_files("ufl", {"facilities": 40}, folder="data")
    (tmp_path / "search.py").write_text(SEARCH)

    def run(*keys):
        given = [*KEYS, "hydra.sweeper.storage=sqlite:///trials.db", *keys]
        run_study(list({k.partition("=")[0]: k for k in given}.values()), multirun=True, quiet=True)
        return yaml.safe_load((tmp_path / "s" / "tuned.yaml").read_text())

    return run


def test_trials_whose_scores_mean_something_else_are_refused(tune, tmp_path):
    sites = "algorithm.site=int(interval(0,19))"
    first = tune(sites)
    generate_files("ufl", {"facilities": 30}, folder="other")
    (tmp_path / "rival.py").write_text(SEARCH)
    for key, named in {
        "score=time": "the score",
        "files=other": "the instances of search.py:solve",
        "seeds=2": "the seeds",
        "time_limit=3": "the limits of",
        "algorithm.depth=2": "the fixed parameters of",
        "algorithm.depth=int(interval(0,3))": "the swept keys",
        "algorithm=rival.py:solve": "the algorithm",
        "algorithm.site=1,2": "search space",
    }.items():
        with pytest.raises(InputError, match=f"{named}.*another hydra.sweeper.study_name"):
            tune(sites, key)
    assert len(load_study("s").results) == 2

    wider = tune("algorithm.site=int(interval(0,39))", "algorithm=./search.py:solve", "workers=1")
    assert wider["best_value"] <= first["best_value"]

    (tmp_path / "search.py").write_text(SEARCH.replace("['site']", "['site'] // 2"))
    with pytest.raises(InputError, match=r"differ in the code of search\.py:solve\. "):
        tune(sites)
    assert tune(sites, "hydra.sweeper.study_name=halved")["label"] == "search.py:solve (tuned)"


@pytest.mark.parametrize("choices", ["search.py:solve,highs", "highs,search.py:solve"])
def test_the_saved_setting_is_of_the_algorithm_that_has_won(tune, tmp_path, choices):
    (tmp_path / "search.py").write_text(SEARCH.replace("params['site']", "3"))
    keys = [f"algorithm={choices}", "hydra.sweeper.n_trials=6"]
    tuned = tune(*keys)
    assert {result.algorithm for result in load_study("s").results} == {"python", "highs"}
    assert (tuned["name"], tuned["best_value"] <= 0) == ("highs", True)
    # The winner may be among the stored trials alone.
    for seed in range(2):
        again = tune(*keys, "hydra.sweeper.n_trials=1", f"hydra.sweeper.sampler.seed={seed}")
        assert again["name"] == "highs"
