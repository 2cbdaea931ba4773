"""Something that could happen to the network."""

from collections.abc import Container
from dataclasses import dataclass, replace

import numpy as np

from routing_engine.errors import InputError
from routing_engine.model.naming import name_link
from routing_engine.model.network import FlowSet, Topology
from routing_engine.model.records import Record, is_number

MAX_DEMAND_SCALE = 1000


@dataclass(frozen=True)
class Scenario:
    """Failures, by id or group name, and a factor on every demand. A link fails both ways."""

    failed_links: tuple[str, ...] = ()
    failed_nodes: tuple[str, ...] = ()
    failed_risk_groups: tuple[str, ...] = ()
    demand_scale: float = 1.0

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

    def unknown_names(self, topology: Topology, groups: Container[str]) -> list[tuple[str, str]]:
        """Return the field and a message for each failure that names nothing known."""
        return [
            (field, f"there is no {noun} {name!r}")
            for field, noun, known in (
                ("failed_links", "link", topology.link_index),
                ("failed_nodes", "node", topology.node_index),
                ("failed_risk_groups", "shared-risk group", groups),
            )
            for name in getattr(self, field)
            if name not in known
        ]

    def down_positions(self, topology: Topology) -> tuple[int, ...]:
        """Return where the links that are down stand in `topology.links`, in rising order."""
        if unknown := self.unknown_names(topology, topology.links_in_group):
            raise InputError(message for _, message in unknown)
        named = [
            *(topology.link_index[link] for link in self.failed_links),
            *(link for node in self.failed_nodes for link in topology.links_at_node[node]),
            *(link for name in self.failed_risk_groups for link in topology.links_in_group[name]),
        ]
        reverses = (topology.links[link].reverse for link in named)
        back = (topology.link_index[link] for link in reverses if link is not None)
        return tuple(sorted({*named, *back}))

    def down_links(self, topology: Topology) -> np.ndarray:
        """Return a mask over `topology.links`."""
        down = np.zeros(len(topology.links), dtype=bool)
        down[list(self.down_positions(topology))] = True
        return down

    def failure_names(self, topology: Topology) -> list[str]:
        """Return what has failed, in an operator's words. A circuit is named once."""
        circuits: dict[str, str] = {}
        for link in map(topology.link, self.failed_links):
            if link.reverse not in circuits:
                circuits[link.id] = name_link(topology, link, "↔")
        return [
            *circuits.values(),
            *(f"node {topology.node(node).name}" for node in self.failed_nodes),
            *(f"risk group {name}" for name in self.failed_risk_groups),
        ]

    def degraded(self, topology: Topology) -> Topology:
        """Return the topology with no capacity on the links that are down."""
        links = zip(topology.links, self.down_links(topology), strict=True)
        return replace(
            topology,
            links=tuple(replace(link, capacity_mbps=0.0) if down else link for link, down in links),
        )

    def scaled(self, flows: FlowSet) -> FlowSet:
        """Return the flows at their demands in this scenario."""
        if (scale := self.demand_scale) == 1:
            return flows
        return tuple(replace(flow, demand_mbps=flow.demand_mbps * scale) for flow in flows)


INTACT = Scenario()
