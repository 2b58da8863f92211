"""A family's several models of one instance."""

from copy import copy
from functools import cached_property

from .errors import InputError, unknown_name
from .instance import Instance


def formulation_names(instance: Instance) -> list[str]:
    """The default one first. Empty if the family has a single model, or none."""
    names = instance.formulations
    if isinstance(names, str) or not all(isinstance(name, str) for name in names):
        raise InputError(f"{type(instance).__name__}.formulations must be a tuple of names.")
    return list(dict.fromkeys(names)) if instance.has_mip_model else []


def with_formulation(instance: Instance, name: str) -> Instance:
    """The same instance, with that formulation as its MIP model. It shares the data, and builds nothing."""
    names = formulation_names(instance)
    if not names:
        raise InputError(
            f"{instance.problem} problems have no formulations to choose '{name}' from."
        )
    if name not in names:
        raise unknown_name(f"{instance.problem} formulation", name, names)
    chosen = copy(instance)
    # What a user's class has cached may belong to another formulation.
    for base in type(instance).__mro__:
        if not base.__module__.startswith(f"{__package__}."):
            for key, member in vars(base).items():
                if isinstance(member, cached_property):
                    vars(chosen).pop(key, None)
    vars(chosen)["formulation"] = name
    return chosen
