"""Something that could happen to the network."""

from dataclasses import dataclass

import numpy as np

from routing_engine.errors import InputError
from routing_engine.network import Topology
from routing_engine.records import is_number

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

    def down_links(self, topology: Topology) -> np.ndarray:
        """Return a mask over `topology.links`."""
        groups = {group for link in topology.links for group in link.risk_groups}
        if unknown := [
            f"there is no {noun} {name!r}"
            for noun, names, known in (
                ("link", self.failed_links, topology.link_index),
                ("node", self.failed_nodes, topology.node_index),
                ("shared-risk group", self.failed_risk_groups, groups),
            )
            for name in names
            if name not in known
        ]:
            raise InputError(unknown)
        down = {
            link_id
            for link in topology.links
            if link.id in self.failed_links
            or link.source in self.failed_nodes
            or link.target in self.failed_nodes
            or any(group in self.failed_risk_groups for group in link.risk_groups)
            for link_id in (link.id, link.reverse)
        }
        return np.array([link.id in down for link in topology.links], dtype=bool)
