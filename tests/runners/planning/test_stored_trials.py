"""Tuning that goes on from Optuna's storage."""

import pytest
import yaml

from boundbench.problems import InputError
from boundbench.runners import generate_files, run_study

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
