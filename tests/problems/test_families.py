"""What holds for every family."""

import csv
from functools import cache

import numpy as np
import pytest

from boundbench.problems import (
    InvalidSolutionError,
    family_names,
    generate_instances,
    load_instance,
    load_instances,
    published,
)
from boundbench.problems.reading.points import Points
from boundbench.runners import generate_files, write_mps
from tests.support import DATA, ROOT, Inline, needs_data

every_family = pytest.mark.parametrize("problem", family_names())


@every_family
def test_a_generated_file_reads_back_as_the_same_instance(problem, tmp_path):
    first, second = generate_instances(problem, seed=3, count=2)
    paths = generate_files(problem, folder=tmp_path, seed=3, count=2)
    assert [load_instance(p, problem).fingerprint for p in paths] == [
        first.fingerprint,
        second.fingerprint,
    ]
    assert first.fingerprint != second.fingerprint


@every_family
@pytest.mark.parametrize(
    "solution", [None, "0", [[0]], [-1], [0.5], [float("nan")], [10**9], [[0], 0]]
)
def test_malformed_solutions_are_refused(problem, solution):
    with pytest.raises(InvalidSolutionError):
        generate_instances(problem)[0].instance.evaluate(solution)


@every_family
def test_an_instance_written_as_mps_keeps_its_optimum(problem, tmp_path):
    (file,) = generate_files(problem, folder=tmp_path)
    model = load_instance(write_mps(file, problem, tmp_path / "out" / "model.mps"), "mip").instance
    own, written = Inline("highs", load_instance(file, problem).instance), Inline("highs", model)
    assert (written.status, written.primal) == ("optimal", pytest.approx(own.primal))


def _options_in_the_name(row):
    ending = row["instance"].rpartition("-")[2]
    if row["set"] == "tsplib":
        return {"p": ending.removeprefix("p")}
    if row["family"] == "cflp" and "-" in row["instance"]:
        return {"sourcing": ending} if ending == "single" else {"capacity": ending}
    return {}


@needs_data
@pytest.mark.parametrize(
    "problem",
    [name for name in family_names() if (ROOT / "problems" / name / "published.csv").exists()],
)
def test_public_instances_are_recognised_with_their_values(problem, monkeypatch):
    # The fingerprint of points must not need their matrix, which can take gigabytes.
    monkeypatch.setattr(Points, "costs", lambda points: np.zeros((len(points), 1)))
    with (DATA / "reference.csv").open() as file:
        families = (problem, "knapsack", "opb") if problem == "mip" else (problem,)
        rows = [row for row in csv.DictReader(file) if row["family"] in families and row["value"]]
    rows = [row for row in rows if "not published" not in row["source"]]
    load = cache(lambda name, **options: load_instances(DATA / name, problem, **options))
    for row in rows:
        name, _, number = row["file"].partition("#")
        named = load(name, **_options_in_the_name(row))[int(number or 1) - 1]
        assert named.instance.objective.sense == row["sense"], row
        assert named.reference.value == pytest.approx(float(row["value"]), rel=3e-6), row
        assert named.reference.source
        assert (named.reference.status == "optimal") == (row["status"] == "optimal"), row
        assert not named.instance.objective.integral or named.reference.value % 1 == 0, row


def test_a_published_value_printed_with_noise_is_whole_for_a_whole_objective(monkeypatch):
    instance = generate_instances("gap")[0].instance
    noisy = published.Reference("n", "min", 3200.999999999998, "optimal", "a table", 1e-12)
    monkeypatch.setattr(published, "recognise", lambda _: noisy)
    assert published.published_value(instance).value == 3201
