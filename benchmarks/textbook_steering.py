"""The least busiest link by one waypoint, as one LP with a column for every pair and waypoint."""

import time

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from routing_engine.model.network import FlowSet, Topology
from routing_engine.model.path_table import PathTable
from routing_engine.model.problem import Problem
from routing_engine.paths.igp import Igp

MOST_COLUMNS, TIME_LIMIT_S = 300_000, 20


def textbook_least(topology: Topology, flows: FlowSet) -> str:
    """Its optimum and HiGHS's time, for a connected network. It does not count policies."""
    nodes, links = len(topology.nodes), len(topology.links)
    if (columns := len(flows) * nodes) > MOST_COLUMNS:
        return f"not tried: {columns / 1e6:.1f} million columns"
    problem = Problem(topology, flows, PathTable.empty(topology, len(flows)), 0.0)
    legs = Igp(problem).next_hops().shares(*np.divmod(np.arange(nodes**2), nodes))
    flow, by = np.divmod(np.arange(columns), nodes)
    sources, targets = (ends[flow] for ends in problem.flow_ends)
    crossed = legs[by * nodes + sources] + legs[targets * nodes + by]
    added = crossed.T * problem.demand_mbps[flow] * problem.utilisations(np.ones(links))[:, None]
    whole = sparse.csr_array(
        (np.ones(columns), (flow, np.arange(columns))), (len(flows), columns + 1)
    )
    started_s = time.perf_counter()
    found = linprog(
        np.append(np.zeros(columns), 1),
        sparse.hstack([added, sparse.csr_array(-np.ones((links, 1)))]),
        np.zeros(links),
        whole,
        np.ones(len(flows)),
        options={"time_limit": TIME_LIMIT_S},
    )
    if not found.success:
        return f"unfinished after {TIME_LIMIT_S} s"
    return f"{found.fun:.2%} in {time.perf_counter() - started_s:.1f} s"
