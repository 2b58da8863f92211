"""The table by class of instances: classes down, algorithms across."""

import math
import re
from itertools import product

import pandas as pd

from ..measures import GAP_FORMULA, INSTANCE
from ..standings import Standings, by_instance
from ..tabulation.table import Table
from .grouping import UNCLASSED

_COLUMNS = {
    "feasible": ("feasible", "{:.4g}"),
    "best_gap": ("best gap", "{:.3%}"),
    "mean_gap": ("mean gap", "{:.3%}"),
    "spread": ("spread", "{:.3%}"),
    "time_to_best": ("to best, s", "{:.3g}"),
    "proved": ("proved", "{:.4g}"),
    "time_to_proof": ("to proof, s", "{:.3g}"),
}
_NOTE = (
    "On the summary's instances. Best gap, mean gap and spread are the least, the mean and the "
    f"standard deviation over an instance's seeds of {GAP_FORMULA}, averaged over the "
    "class's instances on which all that show one have a solution. More seeds give a better best gap. "
    "To best: the mean time at which a run found its best solution. To proof: the geometric mean "
    "shifted by {:g} s, with unproved runs at the limit."
)


def classes_table(standings: Standings) -> Table:
    """The runs have a column `class`. A class's figures are the summary's, on its instances."""
    runs, gaps, provers = standings.runs, standings.gaps, standings.provers
    classes = runs.groupby(INSTANCE)["class"].first()
    seeds = standings.gauged.groupby([*INSTANCE, "variant"])["primal_gap"]

    def by_class(cells: pd.DataFrame, how: str = "mean") -> pd.DataFrame:
        return pd.DataFrame(cells.groupby(classes.reindex(cells.index).to_numpy()).agg(how))

    def like_gaps(how: str) -> pd.DataFrame:
        return by_class(seeds.agg(how).unstack("variant").reindex_like(gaps).where(gaps.notna()))

    proved = by_class(by_instance(provers, provers["solved"]), "sum").round(9)
    to_proof = by_class(standings.proof_times(provers)).map(math.exp) - standings.shift
    figures = {
        "feasible": by_class(standings.found, "sum").round(9),
        "best_gap": like_gaps("min"),
        "mean_gap": by_class(gaps),
        "spread": like_gaps("std"),
        "time_to_best": by_class(by_instance(runs, runs["time_to_best"])),
        "proved": proved,
        "time_to_proof": to_proof.where(proved > 0),
    }
    values = {"instances": classes.value_counts()}
    columns, groups = {"class": ("class", "{}"), "instances": ("instances", "{}")}, {}
    variants, all_found = sorted(set(runs["variant"])), (standings.found == 1).all(axis=None)
    # Among many algorithms, like figures can only be compared if they stand side by side.
    by_measure = len(variants) > 2
    pairs = [(name, variant) for variant in variants for name in figures]
    for name, variant in product(figures, variants) if by_measure else pairs:
        if variant not in figures[name] or figures[name][variant].isna().all():
            continue
        values[key := f"{name}[{variant}]"] = figures[name][variant]
        if not (
            (name == "feasible" and all_found) or (name == "time_to_best" and variant in proved)
        ):
            heading, form = _COLUMNS[name]
            groups[key], below = (heading, variant) if by_measure else (variant, heading)
            columns[key] = (below, form)
    order = pd.Index(sorted(set(classes), key=_natural), name="class")
    frame = pd.DataFrame(values).reindex(order).reset_index()
    return Table("Results by class", frame, columns, _NOTE.format(standings.shift), groups)


def _natural(name: str) -> tuple[bool, list[str | float]]:
    """So that 20 comes before 100."""
    parts = re.split(r"(\d+(?:\.\d+)?)", name)
    return name == UNCLASSED, [float(part) if k % 2 else part for k, part in enumerate(parts)]
