"""An earlier run's front as the first population for new flows or a new network."""

from collections.abc import Sequence

import numpy as np

from routing_engine.goals.throughput.era.layout import Layout, layout_of
from routing_engine.goals.throughput.era.repair import DUST, path_room_mbps, repair_links, set_rate
from routing_engine.model.plan import Floats, Ints, Plan
from routing_engine.model.problem import Problem
from routing_engine.routings.carry_over import CarryOver
from routing_engine.support.compiled import compiled


def carried_front(earlier: Plan, rows: Sequence[int], problem: Problem) -> Floats:
    """These solutions' rates on the problem's paths, one in each row. They need not fit."""
    genes = np.zeros((len(rows), problem.path_count))
    carry_over = CarryOver(earlier, problem.topology, problem.flows)
    routes = (
        (flow.id, path)
        for flow, own in zip(problem.flows, problem.paths, strict=True)
        for path in own
    )
    position = {route: at for at, route in enumerate(routes)}
    later = np.array(
        [
            position.get((carry_over.flow_ids.get(flow.id), carry_over.path(path)), -1)
            for flow, own in zip(earlier.flows, earlier.paths, strict=True)
            for path in own
        ],
        dtype=np.int64,
    )
    for chromosome, row in zip(genes, rows, strict=True):
        chromosome[later[later >= 0]] = earlier.solutions[row].rates_mbps[later >= 0]
    return genes


def repaired(problem: Problem, genes: Floats, bases: Floats, seed: int) -> Floats:
    """Make each row fit, and then send what else fits on paths as quick as those that it uses.

    `bases` are routings that meet the floors, by rising throughput. A chromosome takes the higher
    classes from one, and any flow that is under its guarantee. Rows beyond repair are left out.
    """
    layout, path_flow = layout_of(problem), problem.path_flow
    genes = genes[np.argsort(genes.sum(axis=1), kind="stable")]
    shares = np.linspace(0, len(bases) - 1, len(genes)).round().astype(int)
    for chromosome, base in zip(genes, bases[shares], strict=True):
        sent_mbps = problem.flow_rates_mbps(chromosome)
        fitting = np.minimum(problem.demand_mbps / np.where(sent_mbps > 0, sent_mbps, 1), 1)
        from_base = layout.protected | (sent_mbps < problem.floor_mbps)
        chromosome[:] = np.where(from_base[path_flow], base, chromosome * fitting[path_flow])
    loads = np.ascontiguousarray((problem.usage @ genes.T).T)
    streams = np.random.default_rng(seed).integers(2**64, size=(len(genes), 1), dtype=np.uint64)
    fits = np.zeros(len(genes), dtype=bool)
    _repair(genes, loads, streams, fits, layout, np.argsort(problem.path_delay_ms, kind="stable"))
    return genes[fits]


@compiled
def _repair(
    genes: Floats,
    loads: Floats,
    streams: np.ndarray,
    fits: np.ndarray,
    layout: Layout,
    quickest_first: Ints,
) -> None:
    scratch = np.empty((2, max(loads.shape[1], genes.shape[1])), dtype=np.int64)
    for row in range(len(genes)):
        fits[row] = repair_links(layout, genes[row], loads[row], streams[row], scratch)
        if fits[row]:
            _fill(layout, genes[row], loads[row], quickest_first)


@compiled
def _fill(layout: Layout, genes: Floats, loads: Floats, quickest_first: Ints) -> None:
    """No path is slower than the slowest in use, so the chromosome keeps its place on the front."""
    unsent_mbps, slowest_ms = layout.demand_mbps.copy(), 0.0
    for path in range(len(genes)):
        unsent_mbps[layout.path_flow[path]] -= genes[path]
        if genes[path] > 0 and not layout.protected[layout.path_flow[path]]:
            slowest_ms = max(slowest_ms, layout.path_delay_ms[path])
    for path in quickest_first:
        flow = layout.path_flow[path]
        if layout.path_delay_ms[path] > slowest_ms > 0:
            return
        more_mbps = min(unsent_mbps[flow], path_room_mbps(layout, loads, path))
        if more_mbps > 1000 * DUST * layout.demand_mbps[flow] and not layout.protected[flow]:
            set_rate(layout, genes, loads, path, genes[path] + more_mbps)
            unsent_mbps[flow] -= more_mbps
