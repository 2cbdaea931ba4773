"""The weighted random choices: a flow's among connections, and a connection's among paths."""

import numpy as np

from routing_engine.support.compiled import inlined
from simulation.kernel.state import Record, Table, World


@inlined
def pick(flow: Record, options: Table, first: int, count: int) -> int:
    """Return the index of one of `count` options, whose thresholds rise to 1."""
    chosen = first
    if count > 1:
        draw = _uniform(flow)
        while chosen < first + count - 1 and draw >= options[chosen].threshold:
            chosen += 1
    return chosen


@inlined
def pick_route(world: World, connection: Record) -> int:
    flow = world.flows[connection.flow]
    branch = pick(flow, world.branches, connection.first_branch, connection.branch_count)
    return world.branches[branch].route


@inlined
def _uniform(flow: Record) -> float:
    """Marsaglia's xorshift. Each flow has its own, so one flow's draws never move another's."""
    state = flow.random_state
    state ^= state << np.uint64(13)
    state ^= state >> np.uint64(7)
    state ^= state << np.uint64(17)
    flow.random_state = state
    return (state >> np.uint64(11)) / 2.0**53
