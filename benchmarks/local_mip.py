"""Local-MIP (Lin, Zou and Cai) as a peer, from its wheel: pip install localmip."""

import os
import tempfile
from pathlib import Path

import localmip_py
import numpy as np

from boundbench.algorithms import Run
from boundbench.problems import Instance, InvalidSolutionError
from boundbench.problems.reading.model_files import mps_text


def solve(instance: Instance, params: object, run: Run) -> None:
    """It tells its solution only at the end, which is therefore a little before the limit.

    Writing its file is off the clock. A solution that the check refuses counts as none.
    """
    model = instance.mip_model()
    with tempfile.TemporaryDirectory(dir=os.environ.get("BOUNDBENCH_RUN_FOLDER")) as folder:
        with run.off_the_clock():
            Path(folder, "model.mps").write_text(mps_text(model))
        search = localmip_py.LocalMIP()
        search.set_model_file(f"{folder}/model.mps")
        search.set_log_obj(False)
        search.set_random_seed(run.seed + 1)
        search.set_time_limit(
            max(0.01, run.time_limit - run.elapsed - 0.05 - 1e-6 * model.matrix.nnz)
        )
        search.run()
    if search.is_feasible():
        columns, peers = np.zeros(model.costs.size), search.get_model_manager()
        for index, value in enumerate(search.get_solution()):
            columns[int(peers.var(index).name[1:])] = value
        try:
            instance.evaluate(solution := instance.solution_from_columns(columns))
        except InvalidSolutionError:
            run.report_counters(refused=1)
        else:
            run.report_solution(solution)
