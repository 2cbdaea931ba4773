"""How many pairs of routers a solution takes off the IGP's own split. Each needs a policy."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from routing_engine.goals.balance.staying.homes import igp_tables
from routing_engine.model.plan import Solution
from routing_engine.model.problem import Problem
from routing_engine.routings.igp_routes import SAME_SHARE


def with_policies_needed(problem: Problem, solutions: Iterable[Solution]) -> Iterator[Solution]:
    """Two splits that pay the same at two sets of unrelated costs load every link alike."""
    sources, targets = problem.flow_ends
    pairs, flow_pair = np.unique(
        sources * len(problem.topology.nodes) + targets, return_inverse=True
    )
    link_costs = np.random.default_rng(0).uniform(1, 2, (2, len(problem.topology.links)))
    igp_costs = np.zeros((len(link_costs), len(problem.flows)))
    for table, flows, rows in igp_tables(problem):
        for costs, means in zip(link_costs, igp_costs, strict=True):
            means[flows] = table.mean_sums(costs)[rows, sources[flows]]
    surpluses = [
        problem.table.along(costs) - means[problem.path_flow]
        for costs, means in zip(link_costs, igp_costs, strict=True)
    ]
    path_pair = flow_pair[problem.path_flow]
    rounding_mbps = SAME_SHARE * np.bincount(flow_pair, problem.floor_mbps)
    for solution in solutions:
        is_off = np.zeros(len(pairs), dtype=bool)
        for surplus in surpluses:
            paid = np.bincount(path_pair, solution.rates_mbps * surplus, len(pairs))
            is_off |= np.abs(paid) > rounding_mbps
        yield replace(solution, figures=solution.figures | {"policies_needed": int(is_off.sum())})
