"""A family's several models of one instance."""

from .instance import Instance


def formulation_names(instance: Instance) -> list[str]:
    """The default one first. Empty if the family has a single model, or none."""
    return []


def with_formulation(instance: Instance, name: str) -> Instance:
    """The same instance, with that formulation as its MIP model."""
    return instance
