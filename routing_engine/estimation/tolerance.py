"""How far a load may be from its counter before the two are said to disagree."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from routing_engine.errors import InputError
from routing_engine.model.counters import Port
from routing_engine.model.network import Topology
from routing_engine.model.plan import Floats
from routing_engine.model.records import is_number

MOST_NOISE = 0.5
# Of a port's capacity or of the busiest counter, whichever is less. Routing protocols send that.
_NEGLIGIBLE = 1e-4
# A fit stops just short of exact.
_LEEWAY = 1.02


def check_noise(noise: float, name: str = "noise") -> None:
    if not (is_number(noise) and 0 <= noise <= MOST_NOISE):
        raise InputError(
            f"{name}: expected a share from 0 to {MOST_NOISE:g}, such as 0.02 for 2%, not {noise!r}"
        )


def port_capacities_mbps(topology: Topology, counted: sparse.csr_array) -> Floats:
    """Infinite at the edge, where the network does not say."""
    capacities_mbps = counted @ np.array([link.capacity_mbps for link in topology.links], float)
    return np.where(counted.sum(axis=1) > 0, capacities_mbps, np.inf)


def negligible_mbps(rates_mbps: Floats, capacities_mbps: Floats) -> Floats:
    """The last axis is the ports'."""
    busiest_mbps = np.fmax.reduce(rates_mbps, axis=-1, keepdims=True)
    return _NEGLIGIBLE * np.fmin(busiest_mbps, capacities_mbps)


def allowed_mbps(rates_mbps: Floats, capacities_mbps: Floats, noise: float) -> Floats:
    """The noise is a share of the true rate, which may be above the counter's."""
    within_mbps = _LEEWAY * rates_mbps * noise / (1 - noise)
    return within_mbps + negligible_mbps(rates_mbps, capacities_mbps)


def port_names(ports: Sequence[Port], topology: Topology) -> list[str]:
    names = {node.id: node.name for node in topology.nodes}

    def name(port: Port) -> str:
        source, target = (names.get(end or "", end) for end in (port.source, port.target))
        if port.is_edge:
            return f"entering at {target}" if source is None else f"leaving at {source}"
        return f"{source} → {target}" + (f" (link {', '.join(port.links)})" if port.links else "")

    return list(map(name, ports))
