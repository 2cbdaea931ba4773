"""The ports that a run may buy, the traffic that they are for, and what they make of a circuit."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from routing_engine.model.members import MAX_MEMBERS
from routing_engine.model.plan import Floats, Ints
from routing_engine.model.run_settings import RunSettings
from routing_engine.model.typed import Amount, Number
from routing_engine.verification.steering import Steered

_MBPS_IN_A_GBPS, _QUARTERS_A_YEAR = 1000, 4


@dataclass(frozen=True, kw_only=True)
class PortRules(RunSettings):
    """The settings of a run that its purchases are held to."""

    target_utilisation: Amount | None = None
    port_gbps: Amount | None = None
    port_cost: Amount = 1.0
    growth: Number = 0.0
    quarters: int = 0
    router_growth: tuple[dict[str, Any], ...] = ()
    link_ports: tuple[dict[str, Any], ...] = ()


class Ports:
    """Every array, and every count of ports, is by link: both directions have their circuit's.

    `first` masks the direction that stands for each circuit. Ports are bought for the `counted`
    links. `growth` is the factor on each pair's traffic, by quarter.
    """

    def __init__(self, steered: Steered) -> None:
        facts, topology = steered.facts, steered.facts.plan.topology
        self.settings = settings = PortRules.from_record(facts.plan.settings)
        self.threshold = settings.target_utilisation or 0.0
        self.loses_members = "members" in steered.settings.protect
        links = np.arange(len(facts.tail))
        self.back = facts.back
        self.first, self._today_mbps = links <= self.back, facts.capacity_mbps
        self.counted = (self._today_mbps > 0) & ~steered.held
        ids = list(topology.link_index)
        bundles = [topology.bundle_of(ids[link]) or (1, 1) for link in np.minimum(links, self.back)]
        self._members, self._min_members = np.array(bundles, np.int64).reshape(-1, 2).T
        self._member_mbps = self._today_mbps / self._members
        given = {row["link"]: row for row in settings.link_ports}
        rows = [given.get(ids[link]) or given.get(ids[self.back[link]]) or {} for link in links]

        def column(name: str, usual: float | None) -> Floats:
            return np.array([usual if x.get(name) is None else x[name] for x in rows], float)

        own_mbps = np.where(self._member_mbps > 0, self._member_mbps, np.inf)
        own_mbps = np.nan_to_num(np.minimum(own_mbps, own_mbps[self.back]), posinf=0)
        sizes_mbps = column("port_gbps", settings.port_gbps) * _MBPS_IN_A_GBPS
        self.size_mbps = np.where(np.isnan(sizes_mbps), own_mbps, sizes_mbps)
        self.price = column("port_cost", settings.port_cost)
        self.circuit_cost = column("circuit_cost", 0.0) * self.first
        rates = {row["node"]: row["growth"] for row in settings.router_growth}
        yearly = 1 + np.array([rates.get(node.id, settings.growth) for node in topology.nodes])
        ends = np.divmod(steered.pair_legs, steered.size)
        years = np.arange(settings.quarters + 1)[:, None] / _QUARTERS_A_YEAR
        self.growth = np.sqrt(yearly[ends[0]] * yearly[ends[1]]) ** years

    def capacity_mbps(self, ports: Ints) -> Floats:
        return np.where(self._today_mbps > 0, self._today_mbps + ports * self.size_mbps, 0)

    def members(self, ports: Ints) -> Ints:
        """So few that each is at least as large as the largest part, which may be the one lost."""
        is_open, parts = self._today_mbps > 0, np.full(ports.shape, float(MAX_MEMBERS))
        largest_mbps = np.maximum(self._member_mbps, self.size_mbps)
        np.divide(self.capacity_mbps(ports), largest_mbps, out=parts, where=is_open)
        whole = np.minimum(np.minimum(parts, parts[..., self.back]) + 1e-9, MAX_MEMBERS)
        return np.where(ports > 0, whole.astype(np.int64), self._members)

    def stated_members(self, ports: Ints) -> Ints:
        """A bundle stays one, however large the port that joins it."""
        least = np.where(self._members > 1, np.maximum(self._min_members, 2), 1)
        return np.maximum(self.members(ports), least)

    def utilisations(self, ports: Ints, worst_mbps: Floats, intact_mbps: Floats) -> Floats:
        """A lost member moves no traffic. A circuit that is given ports has to stay up."""
        capacity_mbps = self.capacity_mbps(ports)
        capacity_mbps[capacity_mbps == 0] = np.inf
        found = worst_mbps / capacity_mbps
        if not self.loses_members:
            return found
        members = self.members(ports)
        stays_up = members > self._min_members
        short = intact_mbps / capacity_mbps * members / np.maximum(members - 1, 1)
        goes_down = ~stays_up & (ports > 0) & (intact_mbps > 0)
        return np.where(goes_down, np.inf, np.maximum(found, short * stays_up))

    def is_over(self, utilisations: Floats, rounding: float = 2e-9) -> np.ndarray:
        return (utilisations > self.threshold * (1 + rounding)) & self.counted

    def cost(self, utilisations: Floats) -> Floats:
        """Of the ports for each row of utilisations of today's capacities, with no member lost."""
        short_mbps = (utilisations / (self.threshold * (1 + 1e-9)) - 1) * self._today_mbps
        ports = np.ceil(np.maximum(short_mbps, 0) / np.where(self.counted, self.size_mbps, np.inf))
        ports = np.maximum(ports, ports[:, self.back])
        return ports @ (self.price * self.first) + self.circuit_cost.sum()
