"""Multi-layer transshipment with fixed charges on the nodes (Guignard and Spielberg 1979)."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import InputError, InvalidSolutionError, MalformedSolutionError
from ..instance import LARGEST_EXACT, Instance, as_index_set, fix_columns, frozen_array, is_whole
from ..mip_model import MipModel
from ..objective import Objective
from .graph import Floats, Graph, Ints, first_fault, scale_of
from .model import build_model
from .routing import cheapest_flows, most_delivered

_MOST_UNITS = 1e12


class NetworkInstance(Instance):
    """Open facilities, and ship all demand through them from layer to layer, at least total cost.

    `layers` gives each node's layer: 0 for the sources, and the highest for the customers. All nodes
    but the customers are facilities. `quantities` has a facility's capacity, which may be infinite,
    and a customer's demand. `lanes` has a row (from, to) for each lane, `costs` its cost for one
    unit, and `limits` the most that it carries. A solution lists the open facilities, as nodes.
    """

    problem = "network"
    formulations = ("strong", "weak")
    _late_imports = ("scipy.optimize",)

    def __init__(
        self,
        layers: ArrayLike,
        quantities: ArrayLike,
        fixed_costs: ArrayLike,
        lanes: ArrayLike,
        costs: ArrayLike,
        limits: ArrayLike | None = None,
        names: Sequence[str] | None = None,
    ) -> None:
        self.layers = _indices(layers, "layers", 1)
        self.lanes = _indices(lanes, "lanes", 2)
        self.num_nodes, self.num_lanes = self.layers.size, len(self.lanes)
        self.quantities = _numbers(quantities, "quantities", self.num_nodes, True)
        self.fixed_costs = _numbers(fixed_costs, "fixed costs", self.num_nodes, False)
        self.costs = _numbers(costs, "costs", self.num_lanes, False)
        limits = np.full(self.num_lanes, np.inf) if limits is None else limits
        self.limits = _numbers(limits, "limits", self.num_lanes, True)
        self.names = tuple(map("n{}".format, range(self.num_nodes)) if names is None else names)
        if not len(set(self.names)) == len(self.names) == self.num_nodes:
            raise InputError("Each node must have a name of its own.")
        self._check_structure()
        self._graph = self._in_whole_units()

    def _check_structure(self) -> None:
        if np.unique(self.layers).size != self.layers.max() + 1:
            raise InputError("The layers must be numbered from 0, and none may be empty.")
        if self.lanes.shape[1] != 2 or self.lanes.max() >= self.num_nodes:
            raise InputError(f"A lane must be a pair of nodes from 0 to {self.num_nodes - 1}.")
        for lane in np.flatnonzero(np.diff(self.layers[self.lanes]) != 1):
            raise InputError(f"Lane {lane} does not lead from one layer to the next.")
        if np.unique(self.lanes @ [self.num_nodes, 1]).size < self.num_lanes:
            raise InputError("A lane is listed twice.")
        if self.fixed_costs[self.layers == self.layers.max()].any():
            raise InputError("A customer cannot have a fixed cost.")

    def _in_whole_units(self) -> Graph:
        scale = scale_of(np.concatenate([self.quantities, self.limits]))
        demands = self.quantities[self.layers == self.layers.max()]
        total = np.rint(np.minimum(demands, 2 * _MOST_UNITS) * scale).sum()
        if total == 0:
            raise InputError("There is no demand.")
        if total > _MOST_UNITS:
            raise InputError(
                f"The total demand is more than {_MOST_UNITS:g} times {1 / scale:g}, the finest "
                "step in the quantities. Round them, or use a larger unit."
            )
        capacities, limits = (
            np.minimum(np.rint(np.minimum(each, total) * scale), total).astype(np.int64)
            for each in (self.quantities, self.limits)
        )
        tails, heads = self.lanes.T.copy()
        return Graph(scale, self.layers, capacities, tails, heads, limits)

    @cached_property
    def objective(self) -> Objective:
        graph = self._graph
        most = self.fixed_costs.sum() + graph.depth * graph.total_demand * self.costs.max()
        whole = graph.scale == 1 and is_whole(self.costs) and is_whole(self.fixed_costs)
        return Objective("min", bool(whole and most < LARGEST_EXACT / 8))

    def evaluate(self, solution: ArrayLike) -> float:
        is_open = self._as_mask(solution)
        shipping = math.fsum(self.costs * self._units_shipped(is_open)) / self._graph.scale
        value = math.fsum([shipping, *self.fixed_costs[is_open]])
        return int(value) if self.objective.integral else value

    def flows(self, solution: ArrayLike) -> NDArray[np.float64]:
        """What each lane carries in a cheapest way to ship through these facilities."""
        return self._units_shipped(self._as_mask(solution)) / self._graph.scale

    def _as_mask(self, solution: ArrayLike) -> NDArray[np.bool_]:
        is_open = np.zeros(self.num_nodes, dtype=np.bool_)
        is_open[as_index_set(solution, self.num_nodes, "node")] = True
        for node in np.flatnonzero(is_open & ~self._graph.is_facility):
            raise MalformedSolutionError(f"node {node}, '{self.names[node]}', is no facility")
        return is_open

    def _units_shipped(self, is_open: NDArray[np.bool_]) -> Ints:
        units = cheapest_flows(self._graph, self.costs, is_open)
        if units is None:
            raise InvalidSolutionError(self._shortage(is_open, "the open facilities"))
        return units

    def _shortage(self, is_open: NDArray[np.bool_], subject: str) -> str | None:
        graph = self._graph
        most, total = most_delivered(graph, is_open), graph.total_demand
        if most == total:
            return None
        return (
            f"{subject} can deliver only {self._shown(most)} of the {self._shown(total)} demanded"
        )

    def _shown(self, units: float) -> str:
        return f"{units / self._graph.scale:.15g}"

    def why_infeasible(self) -> str | None:
        graph = self._graph
        for layer, capacity in enumerate(graph.layer_capacities()):
            if capacity < graph.total_demand:
                return (
                    f"the layer of '{self.names[int((self.layers == layer).argmax())]}' has a capacity "
                    f"of {self._shown(capacity)}, and the demand is {self._shown(graph.total_demand)}"
                )
        reaching = graph.sums(graph.heads, graph.tightened().limits)
        for node in np.flatnonzero(reaching < graph.demands):
            return (
                f"'{self.names[node]}' demands {self._shown(graph.demands[node])}, "
                f"and at most {self._shown(reaching[node])} can reach it"
            )
        return self._shortage(graph.is_facility, "all facilities together")

    def mip_model(self) -> MipModel:
        """The facilities' columns come first, in the order of the nodes, and then the lanes' flows."""
        return build_model(self._graph, self.fixed_costs, self.costs, self.formulation == "strong")

    def reduced_mip_model(self) -> MipModel:
        """A facility that nothing can pass is closed, and one that its layer cannot spare is open."""
        graph = self._graph.tightened()
        capacities, layers = graph.capacities[graph.is_facility], graph.layers[graph.is_facility]
        spare = graph.layer_capacities()[layers] - graph.total_demand
        return fix_columns(
            self.mip_model(),
            zero=np.flatnonzero(capacities == 0),
            one=np.flatnonzero(capacities > np.maximum(spare, 0)),
        )

    def solution_from_columns(self, columns: NDArray[np.float64]) -> NDArray[Any]:
        facilities = np.flatnonzero(self._graph.is_facility)
        return facilities[columns[: facilities.size] > 0.5]

    def columns_from_solution(self, solution: ArrayLike) -> NDArray[np.float64] | None:
        is_open = self._as_mask(solution)[self._graph.is_facility]
        return np.concatenate([is_open, self.flows(solution)])

    def column_blocks(self) -> ArrayLike | None:
        """The layers, from the customers back to the sources."""
        graph = self._graph
        layers = np.concatenate([graph.layers[graph.is_facility], graph.layers[graph.tails]])
        return graph.depth - 1 - layers

    def content(self) -> tuple[NDArray[Any], ...]:
        return self.layers, self.quantities, self.fixed_costs, self.lanes, self.costs, self.limits


def graph_of(instance: NetworkInstance) -> Graph:
    return instance._graph


def _indices(values: ArrayLike, what: str, ndim: int) -> Ints:
    array = frozen_array(values, what, ndim)
    if not is_whole(array) or array.min() < 0 or array.max() >= 2**31:
        raise InputError(f"The {what} must be whole numbers, counted from 0.")
    indices = array.astype(np.int64)
    indices.setflags(write=False)
    return indices


def _numbers(values: ArrayLike, what: str, count: int, are_quantities: bool) -> Floats:
    try:
        array = np.array(values, dtype=np.float64)
    except (TypeError, ValueError):
        array = np.empty(0)
    if array.shape != (count,):
        raise InputError(f"The {what} must be a list of {count} numbers.")
    if fault := first_fault(array, are_quantities):
        raise InputError(f"Entry {fault[0]} of the {what} {fault[1]}.")
    array.setflags(write=False)
    return array
