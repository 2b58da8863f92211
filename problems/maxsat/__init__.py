"""Weighted partial maximum satisfiability."""

from pathlib import Path

from ..family import Family
from ..instance import Instance
from . import brute_force, formats, generators
from .formula import Formula
from .instance import MaxsatInstance

__all__ = ["FAMILY", "Formula", "MaxsatInstance"]


def _read(path: Path, options: formats.ReadOptions) -> list[Instance]:
    clauses = formats.read_clauses(path, options)
    return [MaxsatInstance(clauses.num_variables, clauses.hard, clauses.soft)]


FAMILY = Family(
    name="maxsat",
    title="Weighted maximum satisfiability: the least falsified weight",
    formats=formats.FORMATS,
    read_options=formats.ReadOptions,
    read=_read,
    to_text=formats.to_text,
    recipe=generators.Recipe,
    generate=generators.generate,
    solved_case=brute_force.solved_case,
    suffix=".wcnf",
)
