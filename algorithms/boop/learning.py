"""What one construction teaches the next (sections 1.4.1 and 1.4.2 of the chapter)."""

from ..common.compiled.arrays import Floats, Ints, floats, ints
from ..common.compiled.jit import routine
from ..common.compiled.struct import Struct
from ..common.rng import Rng, uniform
from .construction import Construction
from .scores import Scores


class Learning(Struct):
    step_factor: float  # the chapter's a
    rank_factor: float  # b
    ceiling: float  # k
    enforcement: float  # p
    current: Floats  # (2 variables,) the PAM that this construction has gathered
    total: Floats  # (2 variables,) smoothed over the constructions
    enforced: Ints  # (variables,) literals with which the next construction starts
    num_enforced: int = 0


def new_learning(
    variables: int,
    step_factor: float = 0,
    rank_factor: float = 0,
    ceiling: float = 0,
    enforcement: float = 0,
) -> Learning:
    return Learning(
        step_factor=step_factor,
        rank_factor=rank_factor,
        ceiling=ceiling,
        enforcement=enforcement,
        current=floats(2 * variables),
        total=floats(2 * variables),
        enforced=ints(variables),
    )


@routine
def note_attractiveness(learning: Learning, build: Construction, ranked: int) -> None:
    """E(s, r) = a (s* - s) + b (r* - r) for the assignment of rank r at step s, both counted from 1."""
    steps_to_come = build.num_waiting - 1
    for place in range(ranked):
        ranks_below = build.top.size - 1 - place
        learning.current[build.top[place]] += (
            learning.step_factor * steps_to_come + learning.rank_factor * ranks_below
        )


@routine
def update_attractiveness(learning: Learning, build: Construction) -> None:
    """New PAM = (last PAM + accumulated PAM) / 2, scaled for the ratings to lie from 0 to k."""
    largest = 1e-300
    for literal in range(learning.total.size):
        learning.total[literal] = (learning.current[literal] + learning.total[literal]) / 2
        learning.current[literal] = 0.0
        largest = max(largest, learning.total[literal])
    for literal in range(learning.total.size):
        build.bonus[literal] = learning.ceiling * (learning.total[literal] / largest)


@routine
def review_assignments(learning: Learning, state: Scores, rng: Rng) -> None:
    """Marginal conditional validity: enforce the opposite, by chance, of what now looks wrong.

    That is a variable at its profitable value whose opposite is in a falsified clause, and one at
    its other value that no clause needs.
    """
    data = state.data
    learning.num_enforced = 0
    for variable in range(state.values.size):
        holding = 2 * variable + state.values[variable]
        profitable = state.values[variable] == (data.profits[variable] >= 0)
        literal, found = holding ^ profitable, False
        for entry in range(data.occurrence_starts[literal], data.occurrence_starts[literal + 1]):
            found |= state.support[data.occurrences[entry], 0] == (0 if profitable else 1)
        if found == profitable and uniform(rng) < learning.enforcement:
            learning.enforced[learning.num_enforced] = holding ^ 1
            learning.num_enforced += 1
    state.work += data.literals.size
