"""Fixing assignments by Lagrangian reduced costs (Posta, Ferland and Michelon 2012, section 2.3).

To give job j to agent i, the relaxation must flip x_ij if it is 0, and every other x_kj that is 1.
These lie in different knapsacks, so their reduced costs add up. If the sum exceeds the gap between
the bound and the cutoff, x_ij is 0.

That one test and `propagate` contain all the section's rules. A variable that the section fixes to
1 is the one whose rivals all fail the test, and a node that it fathoms has a job that fails
everywhere. The *simple* rules look at each reduced cost alone.
"""

from ..common.compiled.arrays import Floats
from ..common.compiled.jit import routine
from .relaxation import Relaxation
from .subproblem import forbid


@routine
def fix_assignments(relaxation: Relaxation, gap: float, full: bool, scratch: Floats) -> None:
    """Forbid what cannot be in a solution within `gap` of the bound."""
    node, slots, reduced = relaxation.node, relaxation.slots, relaxation.reduced
    # The bound's allowance for rounding does not cover the costs of what it left unchosen.
    leaving, gap = scratch, gap * (1 + 1e-12)
    for slot in range(relaxation.size):
        leaving[slot] = 0.0
    for item in range(relaxation.first[node.room.size]):
        if not full and reduced[item] <= gap:
            reduced[item] = 0.0
        if relaxation.chosen[item]:
            leaving[slots[item]] += reduced[item]

    for agent in range(node.room.size):
        for item in range(relaxation.first[agent], relaxation.first[agent + 1]):
            own = -reduced[item] if relaxation.chosen[item] else reduced[item]
            if leaving[slots[item]] + own > gap:
                forbid(node, agent, relaxation.jobs[slots[item]])
