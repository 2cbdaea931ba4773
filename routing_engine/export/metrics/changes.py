"""The metrics that a solution changes, from those that the routers have today."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from routing_engine.export.edits import plain
from routing_engine.export.today import Today
from routing_engine.formats.parsing.draft import examples
from routing_engine.model.drained import DRAINING_COSTS
from routing_engine.model.igp_metrics import with_igp_costs
from routing_engine.model.link_edits import as_decided
from routing_engine.model.maintenance import real_network
from routing_engine.model.naming import name_circuit, name_link
from routing_engine.model.network import Topology
from routing_engine.model.plan import Plan


class NewMetric(NamedTuple):
    """One direction's. It is set at the router that the link leaves."""

    link: str
    old: float
    new: float


Circuit = tuple[NewMetric, ...]


def metrics_of(plan: Plan, index: int) -> dict[str, NewMetric]:
    """Those that the solution changes, by the plan's link ids, from those it was planned on."""
    edits, planned = plan.solutions[index].edits, real_network(plan.topology)[0]
    links = with_igp_costs(planned).links if edits else ()
    costs = ((x.id, x.igp_cost or 0, edits.get(x.id, {}).get("igp_cost")) for x in links)
    return {x: NewMetric(x, plain(old), plain(new)) for x, old, new in costs if new and new != old}


def with_metrics(network: Topology, costs: Mapping[str, float]) -> Topology:
    """With these by link id, and so has the real network behind any maintenance."""
    if costs and (own := network.maintenance):
        behind = replace(own, network=with_metrics(own.network, costs))
        network = replace(network, maintenance=behind)
    return as_decided(network, {link: {"igp_cost": cost} for link, cost in costs.items()})


class MetricChanges:
    """`network` is today's, or None for the plan's own.

    If it has every new metric already, the changes are from those that were planned on, so that
    they can still be rolled back.
    """

    def __init__(self, plan: Plan, index: int, network: Topology | None = None) -> None:
        today, planned = Today(plan.topology, network), metrics_of(plan, index)
        ids, real = today.link_ids, with_igp_costs(today.real)
        self._gone = [link for link in planned if link not in ids]
        self._planned = {ids[link]: each for link, each in planned.items() if link in ids}
        self._now = {link: plain(real.link(link).igp_cost or 0) for link in self._planned}
        self._are_loaded = bool(self._now) and self._now == self.new
        if network and self._are_loaded:
            self._now = {link: each.old for link, each in self._planned.items()}
            today = Today(plan.topology, with_metrics(network, self._now))
        self.today = today

    @property
    def new(self) -> dict[str, float]:
        """The solution's metrics, by today's ids."""
        return {link: each.new for link, each in self._planned.items()}

    @property
    def unseen(self) -> dict[str, float]:
        """Those of them whose links are still as they were planned on."""
        return {x: each.new for x, each in self._planned.items() if self._now[x] == each.old}

    @property
    def circuits(self) -> list[Circuit]:
        """Each with the directions that do not have their new metric yet, by today's ids."""
        found: dict[frozenset[str], list[NewMetric]] = {}
        for link, new in self.new.items():
            if new != self._now[link]:
                both = frozenset((link, self.today.real.link(link).reverse or link))
                found.setdefault(both, []).append(NewMetric(link, self._now[link], new))
        return list(map(tuple, found.values()))

    def problems(self) -> Iterator[str]:
        planned, (real, outage) = self.today.planned, real_network(self.today.network)
        if gone := [name_circuit(planned, planned.link(link)) for link in self._gone]:
            yield (
                f"The network now lacks {examples(gone)}, whose metric the solution changes. "
                "Plan again on the network as it is."
            )
        to_drain = {real.links[link].id for link in outage.drained_positions(real)}
        if drained := [
            name_circuit(real, real.link(link))
            for link, (_, old, new) in self._planned.items()
            if link in to_drain or self._now[link] in {*DRAINING_COSTS.values()} - {old, new}
        ]:
            yield (
                f"A new metric would bring traffic back to what is drained: {examples(drained)}. "
                "Plan again with that locked."
            )

    def cautions(self) -> Iterator[str]:
        if self._are_loaded:
            yield (
                "The network has these metrics already. The steps start from those that it was "
                "planned on, and the rollback restores those."
            )
        real, now = self.today.real, self._now
        if moved := [
            f"{name_link(real, real.link(link))} from {each.old:,} to {now[link]:,}"
            for link, each in self._planned.items()
            if now[link] != each.old
        ]:
            yield (
                f"Metrics that it sets have changed since it was planned: {examples(moved)}. The "
                "steps start from today's, and the rollback restores today's."
            )
