"""The circuits that ports can be added to: each one's port, and what it is with so many more."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from routing_engine.goals.expand.terms import ExpandSettings
from routing_engine.goals.tune.circuits import pair_up
from routing_engine.model.members import MAX_MEMBERS
from routing_engine.model.network import Topology
from routing_engine.model.plan import Floats, Ints

_MBPS_IN_A_GBPS = 1000
# A quotient that should be whole may fall short by this much.
_ROUNDING = 1e-9


class Circuits:
    """`links` has the positions of each circuit's two directions; a one-way link is both.

    `of_link` is each link's circuit. Other arrays, and every count of ports, are by circuit.
    `members` is 1 for a circuit that is no bundle, and `member_mbps` is by direction.
    """

    def __init__(self, topology: Topology, settings: ExpandSettings) -> None:
        self.topology, position = topology, topology.link_index
        self.loses_members = "members" in settings.protect
        pairs = np.column_stack([np.arange(len(position)), pair_up(topology)])
        self.links = pairs[pairs[:, 0] <= pairs[:, 1]]
        self.ids = [topology.links[first].id for first in self.links[:, 0]]
        self.of_link = np.empty(len(position), dtype=np.int64)
        self.of_link[self.links] = np.arange(len(self.ids))[:, None]
        self.capacity_mbps = np.array([link.capacity_mbps for link in topology.links], float)
        bundles = [topology.bundle_of(link) or (1, 1) for link in self.ids]
        self.members, self.min_members = np.array(bundles, dtype=np.int64).reshape(-1, 2).T
        self.member_mbps = self.capacity_mbps[self.links] / self.members[:, None]
        rows: dict[int, Mapping[str, Any]] = {
            self.of_link[position[row["link"]]]: row for row in settings.link_ports
        }

        def column(name: str, usual: float | None) -> Floats:
            given = (rows.get(circuit, {}).get(name) for circuit in range(len(self.ids)))
            return np.array([usual if value is None else value for value in given], dtype=float)

        # Like for like, where no size is given. A direction that is closed has no speed.
        slower, faster = np.sort(self.member_mbps, axis=1).T
        given_mbps = column("port_gbps", settings.port_gbps) * _MBPS_IN_A_GBPS
        own_mbps = np.where(slower > 0, slower, faster)
        self.port_mbps = np.where(np.isnan(given_mbps), own_mbps, given_mbps)
        self.port_cost = column("port_cost", settings.port_cost)
        self.circuit_cost = column("circuit_cost", 0.0)
        self.counted = self.capacity_mbps > 0
        self.counted[[position[link] for link in settings.set_aside]] = False

    def with_ports_mbps(self, ports: Ints) -> Floats:
        """Each link's capacity. A direction that is closed stays closed."""
        added_mbps = (ports * self.port_mbps)[self.of_link]
        return self.capacity_mbps + added_mbps * (self.capacity_mbps > 0)

    def members_with(self, ports: Ints) -> Ints:
        """A bundle's members are of equal speed.

        Where ports of another speed join it, it counts as so few that each is at least as large
        as its largest part. Losing one is then no milder than any real loss.
        """
        largest_mbps = np.maximum(self.member_mbps, self.port_mbps[:, None])
        total_mbps = self.with_ports_mbps(ports)[self.links]
        is_open = total_mbps > 0
        parts = np.divide(total_mbps, largest_mbps, np.full(is_open.shape, np.inf), where=is_open)
        whole = np.minimum(parts.min(axis=1) + _ROUNDING, MAX_MEMBERS).astype(np.int64)
        return np.where(ports > 0, whole, self.members)

    def share_left(self, ports: Ints) -> Floats:
        """The share of each link's capacity that has to carry its traffic while a member is down.

        It is 1 for a circuit, with no new ports, that the loss would take down: its traffic then
        goes elsewhere. It is 0 where too few ports are added to make a bundle that stays up.
        """
        if not self.loses_members:
            return np.ones(len(self.of_link))
        members = self.members_with(ports)
        stays_up = members > self.min_members
        return np.where(stays_up, 1 - 1 / np.maximum(members, 1), ports == 0)[self.of_link]

    def is_mixed(self, ports: Ints) -> np.ndarray:
        """A mask of the circuits that are given ports of another speed than their own."""
        differs = ~np.isclose(self.member_mbps, self.port_mbps[:, None], rtol=_ROUNDING, atol=0)
        return (ports > 0) & (differs & (self.member_mbps > 0)).any(axis=1)

    def edits(self, ports: Ints) -> dict[str, dict[str, float]]:
        """A plain circuit's make-up is not known, so it has members only where they may fail."""
        capacity_mbps, links = self.with_ports_mbps(ports), self.topology.links
        # A bundle stays one, however large the port that joins it.
        least = np.where(self.members > 1, np.maximum(self.min_members, 2), 1)
        members = np.maximum(self.members_with(ports), least)
        edits: dict[str, dict[str, float]] = {}
        for circuit in np.flatnonzero(ports):
            own = self.links[circuit].tolist()
            has_members = self.loses_members or any(links[link].members for link in own)
            for link in own:
                values = (
                    {"capacity_mbps": float(capacity_mbps[link])} if capacity_mbps[link] else {}
                )
                if values := values | ({"members": int(members[circuit])} if has_members else {}):
                    edits[links[link].id] = values
        return edits
