"""The networks under study, and the flow sets drawn on them."""

import hashlib
import json
from dataclasses import dataclass, field, replace

from routing_engine.model.network import FlowSet, Link, Node, Topology
from routing_engine.model.records import to_record, topology_to_record
from routing_engine.traffic import LOADS, generate_flows

_ACCESS_MBPS = 10_000.0
_ACCESS_MS = 1.0


def digest(data: object) -> str:
    return hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()[:24]


@dataclass(frozen=True)
class Network:
    """Switches and their links. Two networks are equal when their content is."""

    topology: Topology = field(compare=False, repr=False)
    fingerprint: str

    @classmethod
    def of(cls, topology: Topology) -> "Network":
        """Leave out any terminals: each flow set brings its own."""
        nodes = tuple(node for node in topology.nodes if not node.terminal)
        kept = {node.id for node in nodes}
        links = tuple(link for link in topology.links if {link.source, link.target} <= kept)
        return cls.whole(replace(topology, nodes=nodes, links=links))

    @classmethod
    def whole(cls, topology: Topology) -> "Network":
        return cls(topology, digest(topology_to_record(replace(topology, name=""))))

    def scaled(self, factor: float) -> "Network":
        links = tuple(
            replace(link, capacity_mbps=link.capacity_mbps * factor) for link in self.topology.links
        )
        return Network.whole(replace(self.topology, links=links))


@dataclass(frozen=True)
class Case:
    """One flow set on one network; `number` counts the flow sets of this load and size from 0."""

    network: Network
    load: str
    flow_count: int
    number: int
    study_seed: int

    @property
    def seed(self) -> int:
        identity = [self.study_seed, LOADS.index(self.load), self.flow_count, self.number]
        return int(digest(identity)[:12], 16)

    def build(self) -> tuple[Topology, FlowSet]:
        topology = self.network.topology
        flows = generate_flows(topology, self.load, self.flow_count, self.seed)
        return _with_terminals(topology, flows)


@dataclass(frozen=True)
class Traffic:
    """One of the user's own matrices. Two are equal when their flows are."""

    name: str = field(compare=False, repr=False)
    flows: FlowSet = field(compare=False, repr=False)
    fingerprint: str

    @classmethod
    def of(cls, name: str, flows: FlowSet) -> "Traffic":
        return cls(name, flows, digest(list(map(to_record, flows))))


@dataclass(frozen=True)
class OwnCase(Case):
    """Given flows, on the network as it is."""

    traffic: Traffic

    @property
    def seed(self) -> int:
        return int(digest([self.study_seed, self.number])[:12], 16)

    def build(self) -> tuple[Topology, FlowSet]:
        return self.network.topology, self.traffic.flows


def _with_terminals(topology: Topology, flows: FlowSet) -> tuple[Topology, FlowSet]:
    """Join each switch that sends or receives to a terminal, as the paper does."""
    prefix = "T"
    while any(name.startswith(prefix) for name in (*topology.node_index, *topology.link_index)):
        prefix += "_"
    ends = dict.fromkeys(end for flow in flows for end in (flow.source, flow.target))
    nodes, links = list(topology.nodes), list(topology.links)
    for switch in ends:
        terminal = prefix + switch
        up, down = f"{terminal}:up", f"{terminal}:down"
        nodes.append(Node(terminal, terminal=True))
        links.append(Link(up, terminal, switch, _ACCESS_MBPS, _ACCESS_MS, reverse=down))
        links.append(Link(down, switch, terminal, _ACCESS_MBPS, _ACCESS_MS, reverse=up))
    moved = (replace(f, source=prefix + f.source, target=prefix + f.target) for f in flows)
    return replace(topology, nodes=tuple(nodes), links=tuple(links)), tuple(moved)
