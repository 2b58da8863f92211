"""What holds for every family."""

import csv

import pytest

from boundbench.problems import (
    InvalidSolutionError,
    family_names,
    generate_instances,
    load_instance,
)
from boundbench.runners import generate_files
from tests.support import DATA, needs_data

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


@needs_data
@every_family
def test_public_instances_are_recognised_with_their_values(problem):
    with (DATA / "reference.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["family"] == problem and row["value"]]
    for row in rows:
        named = load_instance(f"{DATA}/{row['file']}", problem)
        assert named.instance.objective.sense == row["sense"], row
        assert named.reference.value == pytest.approx(float(row["value"]), rel=3e-6), row
        assert named.reference.source
