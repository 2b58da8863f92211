"""What every registered algorithm must do, on every family that it takes.

The optional solvers need processes of their own, and are tested in `test_optional_solvers.py`.
"""

from dataclasses import asdict, fields

import pytest

from boundbench.algorithms import algorithm_names, get_algorithm
from boundbench.problems import family_names, generate_instances
from boundbench.runners.execution.shipment import pack
from boundbench.runners.planning.sweep import config_options
from boundbench.runners.store.records import RunSpec, instance_fields
from tests.oracles import assert_sound, recipes, solved_case
from tests.support import THOROUGHNESS, Inline


def _is_native(name, problem):
    """The methods for MIP models take every family, but need not be good at it."""
    return problem == "mip" or not name.startswith("mip/")


PAIRS = [
    (name, problem)
    for name in algorithm_names()
    for problem in family_names()
    if get_algorithm(name).fits(problem) and not get_algorithm(name).extra
]
every_pair = pytest.mark.parametrize(("name", "problem"), PAIRS)
native_pairs = pytest.mark.parametrize(("name", "problem"), [p for p in PAIRS if _is_native(*p)])


def work_limit(name, iterations, nodes):
    names = get_algorithm(name).params.parameter_names()
    # One of their iterations is a whole dive, or a whole subproblem.
    iterations = 10 if name in ("scp/lagrangian", "mip/lns") else iterations
    iterations = min(iterations, 30) if name.startswith("cflp/") else iterations
    iterations = min(iterations, 30) if get_algorithm(name).uses_a_decomposition else iterations
    return {"node_limit": nodes} if "node_limit" in names else {"iterations": iterations}


@every_pair
def test_claims_agree_with_brute_force(name, problem):
    exact = get_algorithm(name).exact
    solvable = solved = 0
    # `test_decomposition.py` has more cases for the methods that take blocks.
    is_brief = get_algorithm(name).uses_a_decomposition or not _is_native(name, problem)
    for seed in range((30 if is_brief else 120) * THOROUGHNESS):
        instance, optimum = solved_case(problem, seed)
        if get_algorithm(name).refusal(instance):
            continue
        run = Inline(name, instance, seed, **({} if exact else work_limit(name, 500, 0)))
        assert_sound(run, instance, optimum, exact, f"seed {seed}")
        solvable += optimum is not None
        solved += optimum is not None and run.primal == pytest.approx(optimum)
    if not solvable and not _is_native(name, problem):
        pytest.skip("it takes none of the family's models")
    # The manual practice is a baseline, and is optimal on only about a third of these.
    share = 0.3 if name == "fleet/ad_hoc" else 0.5 if is_brief else 0.8
    assert solved >= share * solvable > 0


@native_pairs
def test_a_seed_and_a_work_limit_fix_the_trajectory(name, problem):
    instance = generate_instances(problem, recipes(problem).REPEATABLE)[0].instance
    first, second = (Inline(name, instance, 5, **work_limit(name, 200, 3)) for _ in range(2))
    assert first.reports
    assert first.reports == second.reports
    assert first.counters == second.counters


@native_pairs
def test_supervised_run_keeps_its_limit_and_compiles_nothing(
    name, problem, supervisor, monkeypatch
):
    # On a busy machine, a return can be late and a first report can miss a short limit.
    monkeypatch.setattr("boundbench.runners.execution.supervisor.GRACE", 30.0)
    named = generate_instances(problem, recipes(problem).MIDDLING)[0]
    params = asdict(get_algorithm(name).params())
    for limit in (0.25, 1.0, 10.0):
        spec = RunSpec(
            **instance_fields(named), algorithm=name, params=params, seed=1, time_limit=limit
        )
        result = supervisor.run(spec, pack(named))
        assert result.ending in ("time_limit", "finished"), result.message + result.log
        assert result.compile_time == 0
        if result.primal_trace or result.dual_trace:
            break
    assert result.primal_trace or result.dual_trace
    for trace, direction in ((result.primal_trace, -1), (result.dual_trace, 1)):
        times = [time for time, _ in trace]
        values = [direction * result.objective.sign * value for _, value in trace]
        assert times == sorted(times)
        assert all(time <= limit for time in times)
        assert values == sorted(set(values))
    if result.solution is not None:
        assert named.instance.evaluate(result.solution) == result.primal


RANGE_ENDS = [
    (name, spec.name, value)
    for name in algorithm_names()
    if not get_algorithm(name).extra
    for spec in fields(get_algorithm(name).params)
    if spec.type is float
    for value in (spec.metadata["minimum"], spec.metadata["maximum"] or 1e308)
]


@pytest.mark.parametrize(
    ("name", "problem", "parameter", "value"),
    [
        (name, problem, parameter, value)
        for name, parameter, value in RANGE_ENDS
        for paired, problem in PAIRS
        if paired == name and _is_native(name, problem)
    ],
)
def test_the_ends_of_each_real_parameters_range_give_sound_claims(name, problem, parameter, value):
    cases = [solved_case(problem, seed) for seed in (1, 2, 3)]
    cases = [case for case in cases if not get_algorithm(name).refusal(case[0])]
    assert cases
    for instance, optimum in cases:
        run = Inline(name, instance, **work_limit(name, 20, 50), **{parameter: value})
        assert_sound(run, instance, optimum, False)


def test_every_algorithm_has_a_config():
    assert set(algorithm_names()) <= set(config_options()["algorithm"])


def test_the_small_assignment_problems_include_the_awkward_kinds():
    cases = [solved_case("gap", seed) for seed in range(120)]
    assert 10 < sum(optimum is None for _, optimum in cases) < 60
    assert any(instance.num_agents == 1 for instance, _ in cases)
    assert any(optimum is not None and optimum < 0 for _, optimum in cases)
