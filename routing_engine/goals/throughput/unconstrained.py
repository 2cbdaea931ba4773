"""The most that the network can carry over any paths at all: what the choice of k is measured by.

Column generation: solve over a few paths, then add each flow's cheapest path at the links'
prices for as long as one would raise the total. Guarantees and priorities play no part.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from routing_engine.lp.formulation import Formulation
from routing_engine.lp.program import RoutingProgram
from routing_engine.network import FlowSet, Topology
from routing_engine.paths import candidate_paths
from routing_engine.paths.search_graph import SearchGraph
from routing_engine.plan import Floats, FlowPaths, LinkPath
from routing_engine.problem import Problem
from routing_engine.progress import SILENT, Monitor
from routing_engine.settings import SolveSettings

# Per Mbps. The result falls short by at most this share of the demand.
_WORTH_ADDING = 1e-7
# Among paths of equal price, the one with the fewest links takes the least from the others.
_HOP_PRICE = 1e-9


def unconstrained_throughput_mbps(
    topology: Topology, flows: FlowSet, settings: SolveSettings, monitor: Monitor = SILENT
) -> float:
    flows = tuple(replace(flow, min_share=None, k=None) for flow in flows)
    paths = candidate_paths(topology, flows, replace(settings, k=1), monitor.quiet())
    problem = Problem(topology, flows, paths, settings.ack_ratio, settings.max_utilisation)
    formulation = Formulation(problem, every_link=True)
    formulation.seek_throughput_alone()
    program, graph = RoutingProgram(formulation, monitor), SearchGraph(topology)
    link_rows = list(program.link_rows.values())
    demand_rows = {flow: row.index for flow, row in formulation.demand_rows.items()}
    known = {(flow, path) for flow, own in enumerate(paths) for path in own}
    while True:
        program.run_feasible(primal=True)
        prices = np.maximum(-program.solver.duals(), 0)
        margins = {flow: 1 - prices[row] for flow, row in demand_rows.items()}
        new = dict(set(_paths_that_pay(problem, graph, prices[link_rows], margins)) - known)
        if not new:
            return -program.solver.objective() + 0.0
        known.update(new.items())
        added: FlowPaths = tuple((new[f],) if f in new else () for f in range(len(flows)))
        usage = replace(problem, paths=added).usage.tocoo()
        each = np.arange(len(new))
        rows = [
            np.array(link_rows)[usage.row],
            [demand_rows[flow] for flow in sorted(new)],
            np.full(len(new), formulation.throughput_row.index),
        ]
        columns = sparse.csc_array(
            (
                np.append(usage.data, np.ones(2 * len(new))),
                (np.concatenate(rows), np.concatenate([usage.col, each, each])),
            ),
            shape=(len(prices), len(new)),
        )
        program.solver.add_rates(columns)


def _paths_that_pay(
    problem: Problem, graph: SearchGraph, link_prices: Floats, margins: dict[int, float]
) -> Iterator[tuple[int, LinkPath]]:
    """Each flow's cheapest path, where it costs less than one more Mbps of the flow is worth."""
    ack_prices = problem.reversal.T @ link_prices
    groups = defaultdict(list)
    for flow, margin in margins.items():
        if margin > _WORTH_ADDING:
            groups[problem.flows[flow].source, problem.flow_ack_ratio[flow]].append(flow)
    for (source, ack_ratio), flows in groups.items():
        price, predecessors = csgraph.dijkstra(
            graph.weighted(link_prices + ack_ratio * ack_prices + _HOP_PRICE),
            indices=graph.departure[source],
            return_predecessors=True,
        )
        for flow in flows:
            target = problem.flows[flow].target
            if price[graph.arrival[target]] < margins[flow] - _WORTH_ADDING:
                yield flow, graph.link_ids(graph.trace(predecessors, target))
