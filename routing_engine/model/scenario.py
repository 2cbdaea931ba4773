"""Something that could happen to the network, or that is done to it for maintenance."""

from collections import Counter
from collections.abc import Container, Iterable
from dataclasses import dataclass, replace

import numpy as np

from routing_engine.errors import InputError
from routing_engine.model.drained import with_drained_links, with_drained_nodes
from routing_engine.model.naming import name_link
from routing_engine.model.network import FlowSet, Topology
from routing_engine.model.records import Record, is_number
from routing_engine.support.wording import plural

MAX_DEMAND_SCALE = 1000
ELEMENT_FIELDS = (
    *("failed_links", "failed_nodes", "failed_risk_groups", "failed_members"),
    *("drained_links", "drained_nodes"),
)


@dataclass(frozen=True)
class Scenario:
    """Failures and drains, by id or group name, and a factor on every demand.

    A link fails, or is drained, both ways. `failed_members` names a bundle's link once for each
    member that it loses. A drained node sends and receives, and carries no transit. A drained link
    is used only by traffic that has no other way.
    """

    failed_links: tuple[str, ...] = ()
    failed_nodes: tuple[str, ...] = ()
    failed_risk_groups: tuple[str, ...] = ()
    demand_scale: float = 1.0
    failed_members: tuple[str, ...] = ()
    drained_links: tuple[str, ...] = ()
    drained_nodes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if not is_number(self.demand_scale) or not 0 < self.demand_scale <= MAX_DEMAND_SCALE:
            raise InputError(
                f"demand_scale: expected above 0 and at most {MAX_DEMAND_SCALE}, "
                f"not {self.demand_scale!r}"
            )

    @classmethod
    def from_record(cls, record: Record) -> "Scenario":
        """Build a scenario from its fields as JSON data."""
        fields: Record = {
            name: tuple(value) if isinstance(value, list) else value
            for name, value in record.items()
        }
        return cls(**fields)

    def to_record(self) -> Record:
        """Return the fields that are set, in one order, so that equal scenarios are equal data."""
        record: Record = {
            name: sorted(ids if name == "failed_members" else set(ids))
            for name in ELEMENT_FIELDS
            if (ids := getattr(self, name))
        }
        return record | ({} if self.demand_scale == 1 else {"demand_scale": self.demand_scale})

    def plus(self, other: "Scenario") -> "Scenario":
        """Return the scenario in which both happen."""
        if self is INTACT or other is INTACT:
            return other if self is INTACT else self
        both = {name: (*getattr(self, name), *getattr(other, name)) for name in ELEMENT_FIELDS}
        return Scenario.from_record(both | {"demand_scale": self.demand_scale * other.demand_scale})

    def unknown_names(self, topology: Topology, groups: Container[str]) -> list[tuple[str, str]]:
        """Return the field and a message for each name that is not known, or is no bundle's."""
        links, nodes = topology.link_index, topology.node_index
        unknown = [
            (field, f"there is no {noun} {name!r}{_meant(topology, noun, name)}")
            for field, noun, known in (
                ("failed_links", "link", links),
                ("failed_nodes", "node", nodes),
                ("failed_risk_groups", "shared-risk group", groups),
                ("failed_members", "link", links),
                ("drained_links", "link", links),
                ("drained_nodes", "node", nodes),
            )
            for name in getattr(self, field)
            if name not in known
        ]
        return unknown + [
            ("failed_members", f"link {topology.describe_link(link)} is not a bundle")
            for link in dict.fromkeys(self.failed_members)
            if link in links and not topology.bundle_of(link)
        ]

    def down_positions(self, topology: Topology) -> tuple[int, ...]:
        """Return where the links that are down stand in `topology.links`, in rising order.

        A bundle is down once it has fewer members than its minimum.
        """
        if unknown := self.unknown_names(topology, topology.links_in_group):
            raise InputError(message for _, message in unknown)
        named = [
            *(topology.link_index[link] for link in self.failed_links),
            *(link for node in self.failed_nodes for link in topology.links_at_node[node]),
            *(link for name in self.failed_risk_groups for link in topology.links_in_group[name]),
            *(link for link, share in self.capacity_shares(topology).items() if not share),
        ]
        return _both_ways(topology, named)

    def down_links(self, topology: Topology) -> np.ndarray:
        """Return a mask over `topology.links`."""
        down = np.zeros(len(topology.links), dtype=bool)
        down[list(self.down_positions(topology))] = True
        return down

    def drained_positions(self, topology: Topology) -> tuple[int, ...]:
        """Return where the drained links stand in `topology.links`, in rising order."""
        return _both_ways(topology, [topology.link_index[link] for link in self.drained_links])

    def capacity_shares(self, topology: Topology) -> dict[int, float]:
        """Return the share of its capacity that each link which loses members keeps, by position.

        It is 0 under the bundle's minimum.
        """
        shares = {}
        for position, lost in self._members_lost(topology).items():
            members, least = topology.bundle_of(topology.links[position].id) or (1, 1)
            shares[position] = (members - lost) / members if members - lost >= least else 0.0
        return shares

    def failure_names(self, topology: Topology) -> list[str]:
        """Return what has failed, in an operator's words. A circuit is named once."""
        lost = self._members_lost(topology)
        return [
            *_circuit_names(topology, self.failed_links).values(),
            *(f"node {topology.node(node).name}" for node in self.failed_nodes),
            *(f"risk group {name}" for name in self.failed_risk_groups),
            *(
                f"{plural(lost[topology.link_index[link]], 'member')} of {name}"
                for link, name in _circuit_names(topology, self.failed_members).items()
            ),
        ]

    def drain_names(self, topology: Topology) -> list[str]:
        """Return what is drained, in the words of `failure_names`."""
        return Scenario(self.drained_links, self.drained_nodes).failure_names(topology)

    def outage_names(self, topology: Topology) -> list[str]:
        """Return all that is out, each with "down" or "drained" after it."""
        names = [f"{name} down" for name in self.failure_names(topology)]
        names += [f"{name} drained" for name in self.drain_names(topology)]
        return list(dict.fromkeys(names))

    def degraded(self, topology: Topology) -> Topology:
        """Return the topology as the scenario leaves it.

        Links that are down have no capacity, and bundles only that of the members left. Drained
        nodes are overloaded, and drained links have an IGP cost above that of any detour.
        """
        links, lost = list(topology.links), self._members_lost(topology)
        down = self.down_positions(topology)
        for position, share in self.capacity_shares(topology).items():
            if position not in down:
                link = links[position]
                members = link.members and link.members - lost[position]
                capacity_mbps = link.capacity_mbps * share
                links[position] = replace(link, capacity_mbps=capacity_mbps, members=members)
        for position in down:
            links[position] = replace(links[position], capacity_mbps=0.0)
        left = with_drained_nodes(replace(topology, links=tuple(links)), self.drained_nodes)
        return with_drained_links(left, self.drained_positions(topology))

    def scaled(self, flows: FlowSet) -> FlowSet:
        """Return the flows at their demands in this scenario."""
        if (scale := self.demand_scale) == 1:
            return flows
        return tuple(replace(flow, demand_mbps=flow.demand_mbps * scale) for flow in flows)

    def _members_lost(self, topology: Topology) -> Counter[int]:
        """By the position of each direction's link."""
        named = (topology.link_index[link] for link in self.failed_members)
        return Counter(position for link in named for position in _both_ways(topology, [link]))


INTACT = Scenario()


def _meant(topology: Topology, noun: str, text: str) -> str:
    """The end of a message, where a node's name or a link's ends were given in place of an id."""

    def letters(*words: str) -> str:
        return "".join(filter(str.isalnum, "".join(words).casefold()))

    ids, wanted = [], letters(text)
    if noun == "node":
        ids = [node.id for node in topology.nodes if letters(node.name) == wanted]
    elif noun == "link":
        names = {node.id: node.name for node in topology.nodes}
        ids = [x.id for x in topology.links if letters(names[x.source], names[x.target]) == wanted]
    return f". Give its id: {' or '.join(map(repr, ids))}" if ids and wanted else ""


def _both_ways(topology: Topology, positions: list[int]) -> tuple[int, ...]:
    reverses = (topology.links[link].reverse for link in positions)
    back = (topology.link_index[link] for link in reverses if link is not None)
    return tuple(sorted({*positions, *back}))


def _circuit_names(topology: Topology, link_ids: Iterable[str]) -> dict[str, str]:
    """By the id of the direction that is named first."""
    circuits: dict[str, str] = {}
    for link in map(topology.link, link_ids):
        if link.reverse not in circuits:
            circuits[link.id] = name_link(topology, link, "↔")
    return circuits
