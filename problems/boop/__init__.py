"""Boolean optimisation: the most profit subject to a CNF formula."""

from pathlib import Path

from ..errors import InputError
from ..family import Family
from ..instance import Instance
from ..maxsat import formats
from . import brute_force, generators
from .instance import BoopInstance

__all__ = ["FAMILY", "BoopInstance"]


def _read(path: Path, options: formats.ReadOptions) -> list[Instance]:
    clauses = formats.read_clauses(path, options)
    for line, (_, clause) in zip(clauses.soft_lines, clauses.soft, strict=True):
        if len(set(clause)) != 1:
            raise InputError(
                f"{path}, line {line}: a soft clause of a boop file must be a single literal. "
                "Other formulas are problem=maxsat."
            )
    soft = [(weight, clause[:1]) for weight, clause in clauses.soft]
    return [BoopInstance(clauses.num_variables, clauses.hard, soft)]


FAMILY = Family(
    name="boop",
    title="Boolean optimisation: the most profit subject to a CNF formula",
    formats=dict.fromkeys(("wcnf", "wcnf2022"), "as for maxsat; a soft clause is one literal"),
    read_options=formats.ReadOptions,
    read=_read,
    to_text=formats.to_text,
    recipe=generators.Recipe,
    generate=generators.generate,
    solved_case=brute_force.solved_case,
    suffix=".wcnf",
)
