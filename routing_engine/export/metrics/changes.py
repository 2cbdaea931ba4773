"""The metrics that a solution changes, from those that the routers have today."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from routing_engine.export.edits import plain
from routing_engine.export.today import Today
from routing_engine.formats.parsing.draft import examples
from routing_engine.model.igp_metrics import with_igp_costs
from routing_engine.model.maintenance import real_network
from routing_engine.model.naming import name_circuit
from routing_engine.model.network import Link, Topology
from routing_engine.model.plan import Plan


# One direction's metric, which is set at the router that it leaves. The ids are today's.
class NewMetric(NamedTuple):
    link: Link
    old: float
    new: float


Circuit = tuple[NewMetric, ...]


def metrics_of(plan: Plan, index: int) -> dict[str, float]:
    """The solution's new IGP costs, by the plan's link ids."""
    edits = plan.solutions[index].edits
    return {link: values["igp_cost"] for link, values in edits.items() if "igp_cost" in values}


class MetricChanges:
    """`network` is today's, or None for the plan's own."""

    def __init__(self, plan: Plan, index: int, network: Topology | None = None) -> None:
        self.today = Today(plan.topology, network)
        self._planned = with_igp_costs(real_network(plan.topology)[0])
        self._real = with_igp_costs(self.today.real)
        self._wanted = metrics_of(plan, index)

    @cached_property
    def circuits(self) -> list[Circuit]:
        """Those with a direction that does not have its new metric yet."""
        ids, found = self.today.link_ids, dict[frozenset[str], list[NewMetric]]()
        wanted = {ids[link]: cost for link, cost in self._wanted.items() if link in ids}
        for link in self._real.links:
            if (new := wanted.get(link.id, link.igp_cost)) != link.igp_cost:
                change = NewMetric(link, plain(link.igp_cost or 0), plain(new or 0))
                found.setdefault(frozenset((link.id, link.reverse or link.id)), []).append(change)
        return list(map(tuple, found.values()))

    def problems(self) -> Iterator[str]:
        planned, ids = self._planned, self.today.link_ids
        if gone := [name_circuit(planned, planned.link(x)) for x in self._wanted if x not in ids]:
            yield (
                f"The network now lacks {examples(gone)}, whose metric the solution changes. "
                "Plan again on the network as it is."
            )
