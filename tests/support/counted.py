"""The counters that known traffic would give, worked out by the evaluator."""

from functools import reduce
from itertools import pairwise, permutations

import numpy as np

from routing_engine.evaluation.evaluator import evaluate
from routing_engine.model.basis import Basis
from routing_engine.model.counters import Counters, Port
from routing_engine.model.failures import single_failures
from routing_engine.model.network import Flow, FlowSet, Link, Node, Topology
from routing_engine.model.scenario import INTACT
from routing_engine.model.series import Series

FIRST_S = 1_767_571_200  # 2026-01-05T00:00Z


def counters_for(basis: Basis, noise: float = 0.0, edges: bool = True, seed: int = 0) -> Counters:
    """One for each pair of neighbours and, with `edges`, two for each router.

    Each is off by up to `noise`, drawn evenly.
    """
    found = next(evaluate(basis))
    demands_mbps = np.asarray(basis.demands_mbps) * ~found.cut_off
    columns: dict[Port, np.ndarray] = {}
    for link, loads_mbps in zip(basis.topology.links, found.loads_mbps, strict=True):
        port = Port(link.source, link.target)
        columns[port] = columns.get(port, 0.0) + loads_mbps
    sources, targets = basis.problem.flow_ends
    for position, node in enumerate(basis.topology.nodes if edges else ()):
        if not node.junction:
            columns[Port(None, node.id)] = demands_mbps[:, sources == position].sum(axis=1)
            columns[Port(node.id, None)] = demands_mbps[:, targets == position].sum(axis=1)
    rates_mbps = np.column_stack(list(columns.values()))
    rates_mbps *= 1 + np.random.default_rng(seed).uniform(-noise, noise, rates_mbps.shape)
    return Counters(tuple(columns), basis.series.times_s if basis.series else None, rates_mbps)


def counters_csv(counters: Counters) -> str:
    """The plainest table. Ids must need no quotes."""
    times = [""] if counters.times_s is None else [f"{t:.0f}," for t in counters.times_s]
    lines = [
        f"{time}{port.source or ''},{port.target or ''},{mbps!r}\n"
        for time, row in zip(times, counters.rates_mbps.tolist(), strict=True)
        for port, mbps in zip(counters.ports, row, strict=True)
        if not np.isnan(mbps)
    ]
    return ("" if counters.times_s is None else "time,") + "source,target,mbps\n" + "".join(lines)


def worst_loads_mbps(topology: Topology, traffic: FlowSet | Series) -> np.ndarray:
    """Links by samples: the highest load, intact or with any one circuit down."""
    basis = Basis(topology, traffic)
    failures = (failure.scenario for failure in single_failures(topology, ["links"]))
    return reduce(
        np.maximum, (found.loads_mbps for found in evaluate(basis, None, [INTACT, *failures]))
    )


def mesh(seed: int = 0, samples: int = 0) -> Basis:
    """Eight routers on a ring with four chords, and traffic that scatters about gravity.

    Circuit AB has the links "AB" and "BA". With no `samples` the traffic is a single matrix.
    """
    rng, names = np.random.default_rng(seed), "ABCDEFGH"
    costs = dict.fromkeys(map("".join, pairwise(names + "A")), 10)
    costs |= {"AC": 13, "BF": 17, "DG": 16, "EH": 19}
    links = tuple(
        Link(a + b, a, b, 10_000, 1, b + a, cost)
        for ends, cost in costs.items()
        for a, b in (ends, ends[::-1])
    )
    sent, received = (dict(zip(names, rng.uniform(5, 20, 8), strict=True)) for _ in "12")
    flows = tuple(
        Flow(a + b, a, b, float(sent[a] * received[b] * rng.lognormal(0, 0.3)))
        for a, b in permutations(names, 2)
    )
    topology = Topology(tuple(map(Node, names)), links, "mesh")
    if not samples:
        return Basis(topology, flows)
    rows_mbps = [flow.demand_mbps for flow in flows] * rng.uniform(0.7, 1.3, (samples, len(flows)))
    return Basis(topology, Series(flows, FIRST_S + 300.0 * np.arange(samples), rows_mbps))
