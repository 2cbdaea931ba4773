"""An earlier run's front as the first population for new flows or a new network."""

from collections.abc import Sequence

import numpy as np

from routing_engine.goals.throughput.era.layout import layout_of
from routing_engine.goals.throughput.era.refit import refit
from routing_engine.model.plan import Floats, Plan
from routing_engine.model.problem import Problem
from routing_engine.routings.carry_over import CarryOver, positions_in
from routing_engine.support.threads import Threads

_STRETCH = 0.1
# The repair's effort: how many routes each chromosome asks to give way, times all the genes.
_TRIED_GENES = 300_000_000


def carried_front(earlier: Plan, rows: Sequence[int], problem: Problem) -> Floats:
    """These solutions' rates on the problem's paths, one in each row. They need not fit."""
    genes = np.zeros((len(rows), problem.path_count))
    carry_over = CarryOver(earlier, problem.topology, problem.flows)
    routes = (
        (flow.id, path)
        for flow, own in zip(problem.flows, problem.paths, strict=True)
        for path in own
    )
    position: dict[object, int] = {route: at for at, route in enumerate(routes)}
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


def grown_flows(earlier: Plan, problem: Problem) -> np.ndarray:
    """A mask of the flows that are new, or ask for more than they did."""
    positions = positions_in(problem.flows, earlier.flows)
    before_mbps = np.array([*(flow.demand_mbps for flow in earlier.flows), 0.0])  # -1 is a new one
    return problem.demand_mbps > before_mbps[positions]


def repaired(
    problem: Problem, genes: Floats, bases: Floats, seed: int, grown: np.ndarray | None = None
) -> Floats:
    """Make each row fit, and use the room that is free. Rows beyond repair are left out.

    `bases` are routings that meet the floors, by rising throughput. A chromosome takes the higher
    classes from one, and any flow that is under its guarantee. Given the flows that have `grown`,
    it also moves traffic that fits, to make way for them and to carry more.
    """
    layout, path_flow, count = layout_of(problem), problem.path_flow, len(genes)
    genes, places = (
        genes[np.argsort(genes.sum(axis=1), kind="stable")],
        np.linspace(1, 0, count)[::-1],
    )
    # The front is stretched, from what its lowest solution carried up to all that fits.
    wanted_mbps = genes.sum(axis=1) * (1 + _STRETCH * places**2)
    wanted_mbps[-1:] = np.inf
    for chromosome, place in zip(genes, places, strict=True):
        sent_mbps = problem.flow_rates_mbps(chromosome)
        fitting = np.minimum(problem.demand_mbps / np.where(sent_mbps > 0, sent_mbps, 1), 1)
        from_base = (layout.protected | (sent_mbps < problem.floor_mbps))[path_flow]
        base = bases[round(place * (len(bases) - 1))]
        chromosome[:] = np.where(from_base, base, chromosome * fitting[path_flow])
    loads = np.ascontiguousarray((problem.usage @ genes.T).T)
    streams = np.random.default_rng(seed).integers(2**64, size=(count, 1), dtype=np.uint64)
    fits, by_delay = np.zeros(count, dtype=bool), np.argsort(problem.path_delay_ms, kind="stable")
    paths = by_delay[~layout.protected[path_flow[by_delay]]]
    trials = 0 if grown is None else _TRIED_GENES // max(genes.size, 1)
    grown = np.zeros(len(problem.flows), dtype=bool) if grown is None else grown
    with Threads(genes.size) as threads:
        rows = genes, loads, streams, fits, wanted_mbps
        threads.over_rows(refit, rows, layout, paths, grown, trials)
    return genes[fits]
