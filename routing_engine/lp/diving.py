"""Improve an LP solution on the true delay, by branching on flows that are split wastefully.

The LP charges each path its own delay, but a flow really pays its slowest path's delay on all its
traffic. For the flow where that matters most, either drop that path or charge the flow that
delay, and re-solve. The cheaper branch is followed first; the other waits for a later dive.
"""

import heapq
from dataclasses import dataclass
from itertools import count

import numpy as np

from routing_engine.lp.program import LpPoint, RoutingProgram
from routing_engine.model.plan import Floats, Solution

# Waste below this share of the cost is not worth two more solves.
_NEGLIGIBLE = 2e-5


@dataclass(frozen=True, eq=False)
class Branch:
    """What each path is charged, which are dropped, and the LP's answer to that."""

    costs_ms: Floats
    banned: np.ndarray
    point: LpPoint


def improve(
    program: RoutingProgram, start: LpPoint, solves: int, dives: int = 1
) -> tuple[Solution, Branch]:
    """Return the best routing found at `start`'s throughput, and the branch that gave it."""
    problem = program.problem
    root = Branch(problem.path_delay_ms, np.zeros(problem.path_count, dtype=bool), start)
    best, best_branch = problem.solution(start.rates_mbps), root
    arrival = count()
    waiting = [(start.cost, next(arrival), root)]
    while waiting and solves > 0 and dives > 0:
        dives -= 1
        branch = heapq.heappop(waiting)[2]
        while solves > 0 and _can_beat(branch, best):
            solves -= 2
            children = sorted(_children(program, branch), key=lambda child: child.point.cost)
            for child in children:
                solution = problem.solution(child.point.rates_mbps)
                if solution.delay_ms < best.delay_ms:
                    best, best_branch = solution, child
            if not children:
                break
            branch, *others = children
            for other in others:
                heapq.heappush(waiting, (other.point.cost, next(arrival), other))
    return best, best_branch


def _can_beat(branch: Branch, best: Solution) -> bool:
    return branch.point.cost < best.delay_ms * best.throughput_mbps * (1 - _NEGLIGIBLE)


def _children(program: RoutingProgram, branch: Branch) -> list[Branch]:
    problem, rates_mbps = program.problem, branch.point.rates_mbps
    slowest_ms = problem.flow_delays_ms(rates_mbps)
    uncharged = rates_mbps * (slowest_ms[problem.path_flow] - branch.costs_ms)
    flow = int(problem.flow_rates_mbps(uncharged).argmax())
    own = problem.path_flow == flow
    dropped = branch.banned | (own & (problem.path_delay_ms >= slowest_ms[flow]))
    charged_ms = np.maximum(branch.costs_ms, own * slowest_ms[flow])
    children = []
    for costs_ms, banned in ((branch.costs_ms, dropped), (charged_ms, branch.banned)):
        program.set_paths(costs_ms, banned)
        if point := program.cheapest_like(branch.point):
            children.append(Branch(costs_ms, banned, point))
    return children
