"""What each port would count of the traffic between each two routers."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from routing_engine.errors import InputError
from routing_engine.evaluation.evaluator import Evaluator
from routing_engine.formats.limits import MAX_FLOWS
from routing_engine.model.basis import Basis
from routing_engine.model.counters import Counters, Port
from routing_engine.model.decision import Decision
from routing_engine.model.network import Flow, FlowSet, Topology
from routing_engine.model.plan import Ints
from routing_engine.model.problem import Problem
from routing_engine.routings.routes import Routes, Routing


@dataclass(frozen=True, eq=False)
class Observations:
    """The counters as a linear function of the traffic, under the routing in place.

    The pairs are the `problem`'s flows. `counted` is ports by links: 1 where the port counts the
    link. `down` are the positions of links that are taken to be down.
    """

    ports: tuple[Port, ...]
    counted: sparse.csr_array
    routing: Routing
    down: tuple[int, ...] = ()

    @property
    def problem(self) -> Problem:
        return self.routing.problem

    def without(self, down: Sequence[int]) -> "Observations":
        """The same ports and pairs, once the network has settled without these links."""
        return replace(self, down=tuple(down))

    @cached_property
    def link_shares(self) -> sparse.csr_array:
        """Links by pairs: the share of each pair's traffic that each link carries."""
        return link_shares(self.routing.routes(np.array(self.down, dtype=np.int64)))

    @cached_property
    def reachable(self) -> np.ndarray:
        """A mask of the pairs that have a path. No port counts the others."""
        return self.link_shares.sum(axis=0) > 0

    @cached_property
    def matrix(self) -> sparse.csr_array:
        """Ports by pairs: the share of each pair's traffic that each port counts."""
        at_edges = edge_shares(self.ports, self.problem, self.reachable)
        return sparse.csr_array(self.counted @ self.link_shares + at_edges)

    @cached_property
    def in_network(self) -> np.ndarray:
        """A mask of the ports whose router or links the network has. The others say nothing."""
        return ports_in_network(self.ports, self.counted, self.problem.topology)


def observations(topology: Topology, counters: Counters, also: FlowSet = ()) -> Observations:
    """Observe every ordered pair of nodes that can send, with or without a path.

    Raises `InputError` if there are too many pairs.
    """
    ends = sending_nodes(topology, counters, also)
    if (pairs := len(ends) * (len(ends) - 1)) > MAX_FLOWS:
        raise InputError(
            f"The network's {len(ends):,} routers make {pairs:,} pairs, which are over the limit "
            f"of {MAX_FLOWS:,} flows."
        )
    flows = tuple(
        pair_flow(source, target) for source in ends for target in ends if source != target
    )
    routing = Evaluator.of(Basis(topology, flows), Decision(), for_failures=False).routing
    return Observations(counters.ports, counted_links(topology, counters), routing)


def sending_nodes(topology: Topology, counters: Counters, also: FlowSet = ()) -> list[str]:
    """A junction sends only if it has a port at the edge, or is an end of one of these flows."""
    named = {port.source or port.target for port in counters.ports if port.is_edge}
    named |= {end for flow in also for end in (flow.source, flow.target)}
    return [node.id for node in topology.nodes if node.id in named or not node.junction]


def pair_flow(source: str, target: str, demand_mbps: float = 0.0) -> Flow:
    """An estimated flow. Counters include acknowledgements, so it is UDP, which gets no more."""
    escaped = source.replace("%", "%25").replace(">", "%3E")
    return Flow(f"{escaped}>{target}", source, target, demand_mbps, "udp", estimated=True)


def link_shares(routes: Routes) -> sparse.csr_array:
    """Links by flows: the share of each flow that each link carries on these routes."""
    (flows, legs, crossings), shares = routes.all_strands()
    targets, rows = np.unique(legs.targets, return_inverse=True)
    by_leg = routes.igp.next_hops(routes.down, targets).shares(rows, legs.sources)
    count = len(routes.on_igp)
    of_strand = sparse.csr_array((shares, (flows, np.arange(len(flows)))), (count, len(flows)))
    by_flow = of_strand[:, legs.strands] @ by_leg + of_strand @ crossings.T
    return sparse.csr_array(by_flow.T)


def counted_links(topology: Topology, counters: Counters) -> sparse.csr_array:
    """Ports by links: 1 where the port counts the link."""
    positions = counters.link_positions(topology)
    ports = [port for port, links in enumerate(positions) for _ in links]
    links = [link for each in positions for link in each]
    return sparse.csr_array(
        (np.ones(len(links)), (ports, links)), (len(positions), len(topology.links))
    )


def edge_routers(ports: Sequence[Port], topology: Topology) -> tuple[Ints, Ints]:
    """For each port, the node where what it counts enters, and where that leaves; or else -1."""
    node: dict[str | None, int] = {**topology.node_index}  # type: ignore[dict-item]
    entering = [node.get(port.target, -1) if port.source is None else -1 for port in ports]
    leaving = [node.get(port.source, -1) if port.target is None else -1 for port in ports]
    return np.array(entering, dtype=np.int64), np.array(leaving, dtype=np.int64)


def edge_shares(ports: Sequence[Port], problem: Problem, reachable: np.ndarray) -> sparse.csr_array:
    """Ports by flows: 1 where a flow of the mask enters or leaves the network at the port."""
    nodes, flows = len(problem.topology.nodes), np.flatnonzero(reachable)
    shares = sparse.csr_array((len(ports), len(reachable)))
    for routers, ends in zip(edge_routers(ports, problem.topology), problem.flow_ends, strict=True):
        edge = np.flatnonzero(routers >= 0)
        at_node = sparse.csr_array((np.ones(len(edge)), (edge, routers[edge])), (len(ports), nodes))
        shares += at_node @ sparse.csr_array(
            (np.ones(len(flows)), (ends[flows], flows)), (nodes, len(reachable))
        )
    return shares


def ports_in_network(
    ports: Sequence[Port], counted: sparse.csr_array, topology: Topology
) -> np.ndarray:
    return (counted.sum(axis=1) > 0) | (np.maximum(*edge_routers(ports, topology)) >= 0)
