"""Price and cut (Ralphs and Galati 2006, figure 4.10): all columns, then one round of cuts."""

import numpy as np

from ...problems import Instance
from ..common.compiled.arrays import floats
from ..interface import Run
from .dantzig_wolfe import Params
from .decomposition.generation import Generation
from .decomposition.relaxation import start
from .decomposition.separation import Separation, signature
from .decomposition.split import Split, decomposing


def solve(instance: Instance, params: Params, run: Run) -> None:
    split = Split(instance, run, params.iterations)
    if not (begun := start(split)):
        return
    relaxation, multipliers = begun
    generation, separation = Generation(relaxation, params.smoothing), Separation(split)
    known: set[bytes] = set()
    while (point := generation.solve(multipliers)) is not None and not split.is_over():
        cuts = separation.by_separator(point)
        cuts = cuts or separation.beyond_blocks(generation.master.combinations(), point)
        if not (cuts := [cut for cut in cuts if signature(cut) not in known]):
            return
        known.update(map(signature, cuts))
        run.report_counters(cuts=len(known))
        relaxation.sides = relaxation.sides.with_cuts(cuts)
        multipliers = np.append(generation.centre, floats(len(cuts)))
        generation.master.load()


ALGORITHM = decomposing(solve, Params, "column generation, with cuts in the model's own columns")
