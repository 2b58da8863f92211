"""Which format a file has, and the options that complete it."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np

from ..errors import InputError
from ..instance import Instance
from ..parameters import Parameters, parameter
from ..reading.table import Decimal, parse_table, without_notes
from ..reading.text import format_rows, read_text, without_title
from .instance import CflpInstance, Sourcing
from .matrix import read_matrix
from .sections import has_sections, read_sections
from .streams import Numbers, read_stream

FORMATS = {
    "orlib": "sites, customers; capacity and fixed cost of each; each customer's demand and costs",
    "holmberg": "sites, customers; capacity and fixed cost of each; the demands; each site's costs",
    "avella_boccia": "sites, customers; demands; capacities; fixed costs; each site's costs per unit",
    "diaz_fernandez": "customers, sites; each customer's costs; demands; fixed costs; capacities",
    "klose_goertz": "the sections [DEPOTS], [CUSTOMERS] and [MATRIX]",
    "csv": "a row for each site: name, fixed cost, capacity and costs; and a row of demands",
}

_TITLE = "# format: orlib"
_SINGLE = "# sourcing: single"


@dataclass(frozen=True)
class ReadOptions(Parameters):
    format: (
        Literal["orlib", "holmberg", "avella_boccia", "diaz_fernandez", "klose_goertz", "csv"]
        | None
    ) = parameter(None, "overrules what the content shows")
    sourcing: Sourcing | None = parameter(None, "whether demands may be split; multi unless given")
    capacity: float | None = parameter(None, "of every site; overrules the file's", minimum=0)
    per_unit: bool | None = parameter(None, "CSV: whether costs are for one unit of demand")
    decimal: Decimal | None = parameter(None, "CSV: the decimal mark")


def name_ending(options: ReadOptions) -> str:
    """As the literature has it: capa-8000, p1-single."""
    capacity = "" if options.capacity is None else f"-{options.capacity!r}".removesuffix(".0")
    return capacity + ("-single" if options.sourcing == "single" else "")


def read(path: Path, options: ReadOptions) -> list[Instance]:
    text = read_text(path, padded=True)
    fixed_costs, capacities, demands, costs = _read_numbers(path, text, options)
    if options.capacity is not None:
        capacities = np.full(fixed_costs.size, options.capacity)
    if capacities is None:
        raise InputError(f"{path}: the file gives no capacities. Set capacity=.")
    sourcing = options.sourcing or ("single" if _SINGLE in text[:1000] else "multi")
    if options.sourcing == "multi" and _SINGLE in text[:1000]:
        raise InputError(
            f"{path}: its title says single sourcing. Remove that line to split demands."
        )
    try:
        return [CflpInstance(fixed_costs, capacities, demands, costs, sourcing)]
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _read_numbers(path: Path, text: str, options: ReadOptions) -> Numbers:
    if options.format == "klose_goertz" or (options.format is None and has_sections(text)):
        numbers = read_sections(path, text)
    elif options.format == "csv" or (options.format is None and _is_table(path, text)):
        table = without_notes(parse_table(path, read_text(path)))
        return read_matrix(table, options.decimal, bool(options.per_unit))
    else:
        numbers = read_stream(
            path,
            without_title(text),
            options.format or ("orlib" if _TITLE in text[:1000] else None),
        )
    if options.per_unit is not None:
        raise InputError(f"{path}: per_unit applies to CSV files. This file's format settles it.")
    return numbers


def _is_table(path: Path, text: str) -> bool:
    lines = [line for line in without_title(text)[:200_000].split("\n") if line.strip()][:5]
    if lines and re.fullmatch(r"\s*\d+\s+\d+\s*", lines[0]):
        return False
    is_separated = any("," in line or ";" in line for line in lines)
    return is_separated or ".csv" in path.name.lower() or "demand" in text.lower()


def to_text(instance: CflpInstance) -> str:
    """The instance in OR-Library's format. A title says if it has single sourcing."""
    sites = np.column_stack([instance.capacities, instance.fixed_costs])
    pairs = zip(instance.demands[:, None], instance.costs.T, strict=True)
    customers = (row for pair in pairs for row in pair)
    # With one site, no line shows the format.
    title = f"{_TITLE}\n" if instance.num_sites == 1 else ""
    title += f"{_SINGLE}\n" if instance.sourcing == "single" else ""
    return title + format_rows([instance.costs.shape, *sites, *customers])
