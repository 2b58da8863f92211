"""Models as other tools write them, and as those tools read ours."""

import subprocess
from dataclasses import replace

import highspy
import numpy as np
import pulp
import pyomo.environ as pyomo
import pyscipopt
import pytest
import swiglpk as glpk
from scipy.sparse import csc_array

from boundbench.algorithms.common.highs_model import new_highs
from boundbench.problems import MipModel
from boundbench.problems.mip import MipInstance
from boundbench.problems.reading.model_files import lp_text, mps_text, parse_model, read_model

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")

INF = np.inf
SEEDS = range(40)
NAMES = [
    "name",
    "RHS",
    "e1",
    "inf",
    "x[1,2]",
    "BOUNDS",
    "free",
    "bin",
    "E",
    "max",
    "st",
    "y.z",
    "end",
]
BOUNDS = [
    (0, INF),
    (0, 1),
    (-INF, INF),
    (-INF, 4),
    (-INF, -2),
    (-3, INF),
    (2, INF),
    (-5, -1),
    (3, 3),
    (0, 7),
]


def random_model(seed):
    """Each row and column has an entry, since some writers leave out those that have none."""
    rng = np.random.default_rng(seed)
    rows, columns = rng.integers(1, 6), rng.integers(2, len(NAMES))
    matrix = rng.integers(-40, 41, (rows, columns)) / 8 * (rng.random((rows, columns)) < 0.6)
    matrix[0, matrix[0] == 0], matrix[matrix[:, 0] == 0, 0] = 1, -1
    lower, upper = np.array(BOUNDS)[rng.integers(len(BOUNDS), size=columns)].T
    widths = np.array([(0, 0), (-INF, 1), (-1, INF), (-2, 1.5)])[rng.integers(4, size=rows)]
    return MipModel(
        "max" if seed % 2 else "min",
        rng.integers(-9, 10, columns) / 4,
        csc_array(matrix),
        *(matrix @ np.clip(0, lower, upper) + widths.T),
        lower,
        upper,
        rng.random(columns) < 0.5,
        offset=float(rng.choice([0, 2.5, -7])),
        column_names=rng.permutation(NAMES)[:columns].tolist(),
        row_names=rng.permutation(NAMES)[:rows].tolist(),
    )


def meaning(model, names):
    """The columns of these names, and the half-spaces over them, however a writer spells those.

    Writers split ranges, or give them a slack column, and put constants on a fixed column.
    """
    own = [model.column_names.index(name) for name in names]
    others = sorted(set(range(model.costs.size)) - set(own))
    matrix, offset, halves = model.matrix.toarray(), model.offset, set()
    pins = ~matrix[:, own].any(axis=1)
    for column in (column for column in others if model.costs[column]):
        pinned = pins & (matrix[:, column] == 1)
        assert max([model.lower[column], *model.row_lower[pinned]]) == 1
        assert min([model.upper[column], *model.row_upper[pinned]]) == 1
        offset += model.costs[column]
    rows = matrix[~pins], model.row_lower[~pins], model.row_upper[~pins]
    for row, lower, upper in zip(*rows, strict=True):
        for column in (column for column in others if row[column]):
            ends = row[column] * model.lower[column], row[column] * model.upper[column]
            lower, upper = lower - max(ends), upper - min(ends)
        halves |= {(*row[own], upper), (*-row[own], -lower)}
    columns = [
        part[own].tolist() for part in (model.costs, model.lower, model.upper, model.integer)
    ]
    return model.sense, offset, columns, {half for half in halves if half[-1] < INF}


def columns_of(model):
    bounds = [
        [None if np.isinf(x) else x for x in side.tolist()] for side in (model.lower, model.upper)
    ]
    return zip(model.column_names, *bounds, model.integer.tolist(), strict=True)


def rows_of(model, variables):
    sums = [
        sum(value * variable for value, variable in zip(row, variables, strict=True) if value)
        for row in model.matrix.toarray().tolist()
    ]
    sides = model.row_lower.tolist(), model.row_upper.tolist()
    return zip(model.row_names, sums, *sides, strict=True)


def objective_of(model, variables):
    return sum(c * x for c, x in zip(model.costs.tolist(), variables, strict=True)) + model.offset


# Each writer returns the model that its file should hold, with the names that it gave the columns.
def by_highs(model, path):
    highs = new_highs(model, 0)
    for index, name in enumerate(model.column_names):
        highs.passColName(index, name)
    for index, name in enumerate(model.row_names):
        highs.passRowName(index, name)
    highs.writeModel(str(path))
    # HiGHS numbers the columns if it cannot write one of their names.
    if "c0" in path.read_text().split():
        return replace(model, column_names=[f"c{index}" for index in range(model.costs.size)])
    return model


def by_scip(model, path):
    scip = pyscipopt.Model()
    scip.hideOutput()
    variables = [
        scip.addVar(name, "I" if whole else "C", lower, upper)
        for name, lower, upper, whole in columns_of(model)
    ]
    for name, terms, lower, upper in rows_of(model, variables):
        scip.addCons(pyscipopt.ExprCons(terms, max(lower, -1e20), min(upper, 1e20)), name)
    scip.setObjective(objective_of(model, variables), f"{model.sense}imize")
    scip.writeProblem(str(path), verbose=False)
    return model


def by_pulp(model, path):
    problem = pulp.LpProblem("p", pulp.LpMaximize if model.sense == "max" else pulp.LpMinimize)
    variables = [
        pulp.LpVariable(name, lower, upper, "Integer" if whole else "Continuous")
        for name, lower, upper, whole in columns_of(model)
    ]
    # PuLP writes no constant.
    model = replace(model, offset=0.0, column_names=[variable.name for variable in variables])
    problem += objective_of(model, variables)
    for name, terms, lower, upper in rows_of(model, variables):
        if lower > -INF:
            problem += terms >= lower, name
        if upper < INF:
            problem += terms <= upper, f"{name}_up"
    (problem.writeLP if path.suffix == ".lp" else problem.writeMPS)(str(path))
    return model


def by_pyomo(model, path):
    block, variables = pyomo.ConcreteModel(), []
    for index, (_, lower, upper, whole) in enumerate(columns_of(model)):
        domain = pyomo.Integers if whole else pyomo.Reals
        variables.append(pyomo.Var(domain=domain, bounds=(lower, upper)))
        block.add_component(f"v{index}", variables[-1])
    block.rows = pyomo.ConstraintList()
    for _, terms, lower, upper in rows_of(model, variables):
        block.rows.add((lower, terms, upper))
    sense = pyomo.maximize if model.sense == "max" else pyomo.minimize
    block.goal = pyomo.Objective(expr=objective_of(model, variables), sense=sense)
    names = [name.replace("[", "(").replace("]", ")") for name in model.column_names]
    labels = {variable.name: name for variable, name in zip(variables, names, strict=True)}

    def label(part):
        return labels.get(part.name, part.name.replace("[", "_").replace("]", ""))

    block.write(str(path), io_options={"labeler": label})
    return replace(model, column_names=names)


def by_glpk(model, path):
    def kind(lower, upper):
        kinds = [[glpk.GLP_FR, glpk.GLP_UP], [glpk.GLP_LO, glpk.GLP_DB]]
        return glpk.GLP_FX if lower == upper else kinds[lower > -INF][upper < INF]

    # GLPK's MPS has no sense, and its LP no constant and no brackets.
    names = [name.replace("[", "(").replace("]", ")") for name in model.column_names]
    sense = model.sense if path.suffix == ".lp" else "min"
    model, problem = (
        replace(model, sense=sense, offset=0.0, column_names=names),
        glpk.glp_create_prob(),
    )
    glpk.glp_term_out(glpk.GLP_OFF)
    glpk.glp_set_obj_dir(problem, glpk.GLP_MAX if sense == "max" else glpk.GLP_MIN)
    for index, name in enumerate(names):
        column, bounds = (
            glpk.glp_add_cols(problem, 1),
            (model.lower.item(index), model.upper.item(index)),
        )
        glpk.glp_set_col_name(problem, column, name)
        glpk.glp_set_col_bnds(problem, column, kind(*bounds), *bounds)
        glpk.glp_set_col_kind(problem, column, glpk.GLP_IV if model.integer[index] else glpk.GLP_CV)
        glpk.glp_set_obj_coef(problem, column, model.costs[index])
    for index, entries in enumerate(model.matrix.toarray()):
        row, sides = (
            glpk.glp_add_rows(problem, 1),
            (model.row_lower.item(index), model.row_upper.item(index)),
        )
        glpk.glp_set_row_name(problem, row, model.row_names[index])
        glpk.glp_set_row_bnds(problem, row, kind(*sides), *sides)
        places, values = glpk.intArray(entries.size + 1), glpk.doubleArray(entries.size + 1)
        for column, value in enumerate(entries, start=1):
            places[column], values[column] = column, value
        glpk.glp_set_mat_row(problem, row, entries.size, places, values)
    if path.suffix == ".lp":
        glpk.glp_write_lp(problem, None, str(path))
    else:
        form = glpk.GLP_MPS_DECK if len(names) % 2 else glpk.GLP_MPS_FILE
        glpk.glp_write_mps(problem, form, None, str(path))
    glpk.glp_delete_prob(problem)
    return model


def by_boundbench(model, path):
    if path.suffix == ".mps":
        path.write_text(mps_text(model, names=True))
        return model
    path.write_text(lp_text(model))
    return replace(model, column_names=[f"c{index}" for index in range(model.costs.size)])


@pytest.mark.parametrize("suffix", [".mps", ".lp"])
@pytest.mark.parametrize("write", [by_highs, by_scip, by_pulp, by_pyomo, by_glpk, by_boundbench])
def test_a_written_model_reads_as_the_same_model(write, suffix, tmp_path):
    for seed in SEEDS:
        path = tmp_path / f"model{seed}{suffix}"
        model = write(random_model(seed), path)
        names = model.column_names
        assert meaning(read_model(path), names) == meaning(model, names), path.read_text()


def test_mps_keeps_every_digit_and_numbers_its_columns_unless_asked():
    for seed in SEEDS:
        model = random_model(seed)
        model = replace(model, costs=model.costs / 7, matrix=model.matrix * np.pi, offset=1 / 3)
        read = parse_model(mps_text(model), "mps")
        assert MipInstance(read).fingerprint() == MipInstance(model).fingerprint()
        assert read.column_names == tuple(f"c{index}" for index in range(model.costs.size))
        assert list(parse_model(mps_text(model, names=True), "mps").row_names) == model.row_names


@pytest.mark.parametrize("write", [mps_text, lp_text])
def test_a_row_whose_sides_cross_stays_infeasible(write):
    model = parse_model("min\n x\nst\n 3 <= x <= 2\nend", "lp")
    read = parse_model(write(model), write.__name__.removesuffix("_text"))
    assert (read.row_lower.tolist(), read.row_upper.tolist()) == ([3, -INF], [INF, 2])


def optimum_by_highs(path):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(path))
    highs.run()
    return highs.getInfo().objective_function_value, highs.getLp().col_names_


def optimum_by_scip(path):
    scip = pyscipopt.Model()
    scip.hideOutput()
    scip.readProblem(str(path))
    scip.optimize()
    # SCIP lists the columns by type. Their indices are in the file's order.
    return scip.getObjVal(), [x.name for x in sorted(scip.getVars(), key=lambda x: x.getIndex())]


def optimum_by_glpk(path):
    problem = glpk.glp_create_prob()
    glpk.glp_term_out(glpk.GLP_OFF)
    if path.suffix == ".lp":
        assert glpk.glp_read_lp(problem, None, str(path)) == 0
    else:
        assert glpk.glp_read_mps(problem, glpk.GLP_MPS_FILE, None, str(path)) == 0
    glpk.glp_simplex(problem, None), glpk.glp_intopt(problem, None)
    names = [glpk.glp_get_col_name(problem, j + 1) for j in range(glpk.glp_get_num_cols(problem))]
    return glpk.glp_mip_obj_val(problem), names


def optimum_by_cbc(path):
    out = path.with_suffix(".sol")
    words = [path, "preprocess", "off", "solve", "printingOptions", "all", "solution", out]
    subprocess.run([pulp.PULP_CBC_CMD().path, *words], check=True, capture_output=True)
    first, *lines = out.read_text().splitlines()
    return float(first.split()[-1]), [
        line.split()[1] for line in lines if line.split()[1][0] == "c"
    ]


@pytest.mark.parametrize("suffix", [".mps", ".lp"])
@pytest.mark.parametrize(
    "solve", [optimum_by_highs, optimum_by_scip, optimum_by_glpk, optimum_by_cbc]
)
def test_solvers_read_our_files_as_the_same_model(solve, suffix, tmp_path):
    path, compared = tmp_path / f"model{suffix}", 0
    for seed in SEEDS:
        model = random_model(seed)
        if suffix == ".mps" and solve in (optimum_by_glpk, optimum_by_cbc):
            # These two do not heed OBJSENSE, and GLPK gives a constant the other sign.
            model = replace(model, sense="min", offset=0.0)
        if MipInstance(model).has_improving_ray:
            continue
        (highs := new_highs(model, 0)).run()
        path.write_text(lp_text(model) if suffix == ".lp" else mps_text(model))
        value, names = solve(path)
        assert value == pytest.approx(highs.getInfo().objective_function_value, abs=1e-4), seed
        assert names[: model.costs.size] == [f"c{index}" for index in range(model.costs.size)]
        compared += 1
    assert compared >= 10
