"""The weighted random choices: a flow's among connections, and a connection's among paths."""

import numpy as np

from routing_engine.support.compiled import inlined
from simulation.kernel.state import Record, Table, World

_GOLDEN_STEP = (5**0.5 - 1) / 2


@inlined
def pick(flow: Record, options: Table, first: int, count: int) -> int:
    """Return the index of one of `count` options, whose thresholds rise to 1."""
    chosen = first
    if count > 1:
        draw = _draw(flow)
        while chosen < first + count - 1 and draw >= options[chosen].threshold:
            chosen += 1
    return chosen


@inlined
def pick_route(world: World, connection: Record) -> int:
    flow = world.flows[connection.flow]
    branch = pick(flow, world.branches, connection.first_branch, connection.branch_count)
    return world.branches[branch].route


@inlined
def _draw(flow: Record) -> float:
    """Scaled down, a packet stands for many real choices, whose luck mostly cancels out.

    So only a share of the draws is random, which keeps the real variance. The rest step by the
    golden ratio, which spreads them evenly.
    """
    draw = _uniform(flow)
    if draw < flow.random_share:
        return draw / flow.random_share
    flow.even_draw = (flow.even_draw + _GOLDEN_STEP) % 1.0
    return flow.even_draw


@inlined
def _uniform(flow: Record) -> float:
    """Marsaglia's xorshift. Each flow has its own, so one flow's draws never move another's."""
    state = flow.random_state
    state ^= state << np.uint64(13)
    state ^= state >> np.uint64(7)
    state ^= state << np.uint64(17)
    flow.random_state = state
    return (state >> np.uint64(11)) / 2.0**53
