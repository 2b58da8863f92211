"""An endless series of beam searches, on all agents and on a few of them in turn.

The searches on all agents get ever wider. The others share out the jobs that some agents have in the
current assignment, and their result replaces it unless it is worse.
"""

import numpy as np

from ..common.compiled.arrays import Floats, Ints
from ..common.compiled.slices import FINISHED
from .beam import advance_beam, new_beam
from .beliefs import new_beliefs
from .data import Data
from .prices import priced_costs

_CANDIDATE_COST = 22.0
"""The most that an item's priced cost may be above its job's least, in temperatures."""
_NOISE = 0.3
"""Added to the costs, in temperatures, so that no two dives are alike."""
_WIDENING = 1.4
_MOST_NUMBERS = 3 * 10**6
"""In the slots of a beam."""
_RESULTS_CHECKED = 8
_SET_UP_WORK = 150_000
_UNCERTAINTY = 3.2
"""The sum of the variances of an agent's items, at the right temperature."""
_COLDEST = 0.12
"""In whole units of cost. Ties leave agents unsure at any temperature."""


class Dives:
    def __init__(self, data: Data, prices: Floats, seed: int) -> None:
        self._data, self._prices, self._rng = data, prices, np.random.default_rng(seed)
        priced = priced_costs(data, prices)
        fits = data.uses <= data.capacities[:, None]
        self._priced = np.where(fits | ~fits.any(axis=0), priced, np.inf)
        self._thermostat = _Thermostat(data, self._priced)
        self._small_use = max(1.0, float(np.median(data.uses)) / 100)
        self._width = 1.0
        self._whole_work = self._partial_work = 0
        self._current: Ints | None = None
        self._begin()

    @property
    def work(self) -> int:
        return self._whole_work + self._partial_work + self._beam.beliefs.work

    def advance(self, best_cost: float) -> Ints | None:
        """A slice. It may end in an assignment, perhaps with overloads, that is worth a local search."""
        if advance_beam(self._beam) != FINISHED:
            return None
        work = self._beam.beliefs.work + _SET_UP_WORK + 25 * self._agents.size * self._jobs.size
        if self._agents.size == self._prices.size:
            self._whole_work += work
            self._width = min(self._width * _WIDENING, _MOST_NUMBERS)
            self._thermostat.adapt(self._temperature, self._beam.first_uncertainty)
        else:
            self._partial_work += work
        found = self._conclude(best_cost)
        self._begin()
        return found

    def _begin(self) -> None:
        data, rng, (agents, jobs) = self._data, self._rng, self._data.costs.shape
        self._agents, self._jobs, width = np.arange(agents), np.arange(jobs), self._width
        if self._current is not None and agents > 3 and self._partial_work < 0.5 * self._whole_work:
            self._agents = self._some_agents(self._current)
            self._jobs = np.flatnonzero(np.isin(self._current, self._agents))
            width = 3 + 0.5 * width * rng.random()
        # Fewer agents leave each job fewer options, which takes more heat to make up for.
        heat = rng.uniform(0.75, 1.4) * (agents / self._agents.size) ** 0.5
        temperature = self._temperature = self._thermostat.temperature * heat

        part = np.ix_(self._agents, self._jobs)
        priced, prices = self._priced[part], self._prices[self._agents]
        self._fallback = priced.argmin(axis=0)
        costs = (priced - priced.min(axis=0).clip(max=1e300)) / temperature
        costs[costs > _CANDIDATE_COST] = np.inf
        beliefs = new_beliefs(
            costs + _NOISE * rng.random(costs.shape),
            data.uses[part],
            data.capacities[self._agents],
            prices / temperature,
            self._penalties(temperature)[self._agents] / temperature,
        )
        widest = _MOST_NUMBERS // (2 * (beliefs.weights.size + self._jobs.size + agents))
        self._beam = new_beam(beliefs, max(1, int(min(width, widest))))

    def _some_agents(self, agent_of: Ints) -> Ints:
        """Two are drawn by what they waste, and the others evenly."""
        agents, rng = self._prices.size, self._rng
        keys = rng.random(agents)
        waste = self._waste(agent_of) + 0.3 * self._thermostat.temperature
        keys[np.argsort(rng.exponential(size=agents) / waste)[:2]] = -1
        # From three agents to three quarters of them.
        size = round(3 * (agents / 4) ** (rng.random() ** 0.6))
        return np.sort(np.argsort(keys)[:size])

    def _penalties(self, temperature: float) -> Floats:
        """For a unit of overload, on top of the price."""
        return 6 * temperature / self._small_use + 0.5 * self._prices

    def _excess(self, agent_of: Ints) -> Floats:
        uses = self._data.uses[agent_of, np.arange(agent_of.size)]
        loads = np.bincount(agent_of, uses, self._prices.size).astype(np.float64)
        return loads - self._data.capacities

    def _waste(self, agent_of: Ints) -> Floats:
        """The priced slack or the penalty of each agent. The slightest overload counts as a small use."""
        excess, penalties = self._excess(agent_of), self._penalties(self._thermostat.temperature)
        overload = 3 * penalties * np.maximum(excess, self._small_use)
        return np.where(excess > 0, overload, -self._prices * excess)

    def _penalised_cost(self, agent_of: Ints) -> float:
        """Up to a constant."""
        return float(
            self._priced[agent_of, np.arange(agent_of.size)].sum() + self._waste(agent_of).sum()
        )

    def _conclude(self, best_cost: float) -> Ints | None:
        """A feasible result below the best cost, or else one that improves the current assignment."""
        beam, costs, jobs = self._beam, self._data.costs, np.arange(self._data.costs.shape[1])
        slots = beam.parents[: beam.num_parents]
        found, record = None, None
        least = np.inf if self._current is None else self._penalised_cost(self._current)
        for slot in slots[np.argsort(-beam.scores[slots], kind="stable")[:_RESULTS_CHECKED]]:
            agent_of = np.zeros_like(jobs) if self._current is None else self._current.copy()
            shared_out = np.where(beam.agent_of[slot] < 0, self._fallback, beam.agent_of[slot])
            agent_of[self._jobs] = self._agents[shared_out]
            cost = costs[agent_of, jobs].sum()
            if cost < best_cost and self._excess(agent_of).max() <= 0:
                record, best_cost = agent_of, cost
            if (penalised := self._penalised_cost(agent_of)) <= least:
                found = agent_of if penalised < least else found
                self._current, least = agent_of, penalised
        return found if record is None else record


class _Thermostat:
    """Seeks the temperature at which an agent is unsure of a dozen or so jobs.

    If it is much colder the messages do not settle, and if it is hotter they favour dear assignments.
    """

    def __init__(self, data: Data, priced: Floats) -> None:
        agents, jobs = priced.shape
        regrets = np.minimum(
            np.diff(np.sort(priced.clip(max=1e300), axis=0)[:2], axis=0), data.scale
        )
        typical = float(np.median(regrets[regrets > 0])) if regrets.any() else data.scale
        self._target = min(_UNCERTAINTY, 0.4 * jobs / agents)
        self._least = _COLDEST if data.whole else 1e-3 * typical
        self._most = max(self._least, 1.5 * typical)
        first = 0.4 * float(np.quantile(regrets, min(0.8, 10 * agents / jobs)))
        self.temperature = min(max(first, self._least), self._most)

    def adapt(self, temperature: float, uncertainty: float) -> None:
        factor = min(max(self._target / max(uncertainty, 1e-9), 0.4), 2.5)
        wanted = (self.temperature * temperature * factor) ** 0.5
        self.temperature = min(max(wanted, self._least), self._most)
