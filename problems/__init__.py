"""Problem families: instances, their files, generators, solution checks and MIP models."""

from .decomposition import Block, Cut, Decomposition
from .errors import InputError, InvalidSolutionError
from .family import Family, family_names, get_family
from .instance import Instance, as_permutation
from .mip_model import MipModel
from .objective import Objective
from .parameters import Parameters, parameter
from .published import Reference
from .sources import NamedInstance, generate_instances, load_instance, load_instances

__all__ = [
    "Block",
    "Cut",
    "Decomposition",
    "Family",
    "InputError",
    "Instance",
    "InvalidSolutionError",
    "MipModel",
    "NamedInstance",
    "Objective",
    "Parameters",
    "Reference",
    "as_permutation",
    "family_names",
    "generate_instances",
    "get_family",
    "load_instance",
    "load_instances",
    "parameter",
]
