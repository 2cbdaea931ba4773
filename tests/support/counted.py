"""The counters that known traffic would give, worked out by the evaluator."""

from functools import reduce

import numpy as np

from routing_engine.evaluation.evaluator import evaluate
from routing_engine.model.basis import Basis
from routing_engine.model.counters import Counters, Port
from routing_engine.model.failures import single_failures
from routing_engine.model.network import FlowSet, Topology
from routing_engine.model.scenario import INTACT
from routing_engine.model.series import Series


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
