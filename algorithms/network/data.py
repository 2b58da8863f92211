"""An instance as these algorithms see it."""

from dataclasses import dataclass, replace

import numpy as np

from ...problems.network.graph import Graph
from ...problems.network.instance import NetworkInstance, graph_of
from ..common.compiled.arrays import Bools, Floats, Ints


@dataclass(frozen=True)
class Network:
    """Tightened, and without the lanes that can carry nothing. The nodes keep their numbers."""

    graph: Graph
    fixed_costs: Floats
    costs: Floats
    stated_limits: Ints
    """Before tightening. A flow's prices say more if no limit binds that a capacity implies."""
    is_usable: Bools
    """The facilities that something can pass."""

    def per_unit(self, charges: Floats) -> Floats:
        """Each facility's charge, spread over its capacity."""
        return self.is_usable * charges * self.graph.scale / np.maximum(self.graph.capacities, 1)


def to_network(instance: NetworkInstance) -> Network:
    stated = graph_of(instance)
    graph = stated.tightened()
    kept = graph.limits > 0
    return Network(
        replace(graph, tails=graph.tails[kept], heads=graph.heads[kept], limits=graph.limits[kept]),
        instance.fixed_costs,
        instance.costs[kept],
        stated.limits[kept],
        graph.is_facility & (graph.capacities > 0),
    )


def grouped(keys: Ints, count: int) -> tuple[Ints, Ints]:
    """Where each key's group starts, and the places of the keys, group by group."""
    starts = np.concatenate([[0], np.cumsum(np.bincount(keys, minlength=count))])
    return starts, np.argsort(keys, kind="stable")
