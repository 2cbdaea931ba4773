"""The network as the routers have it, beside the one that a solution was planned on."""

from collections.abc import Iterator
from functools import cached_property

from routing_engine.formats.parsing.draft import examples
from routing_engine.model.igp_metrics import igp_metrics
from routing_engine.model.in_place import in_place
from routing_engine.model.maintenance import real_network, under_same_maintenance
from routing_engine.model.naming import name_link
from routing_engine.model.network import Topology
from routing_engine.model.policies import SegmentPolicy, Segments
from routing_engine.routings.carry_over import counterparts


class Today:
    """`link_ids` has today's id for each planned link that is still there.

    For a plan for maintenance, `network` is what the same outage leaves of the `real` one.
    """

    def __init__(self, planned: Topology, network: Topology | None) -> None:
        self.planned = planned
        self.network = under_same_maintenance(network, planned) if network else planned
        self.real = real_network(self.network)[0]
        self.link_ids = counterparts(planned.links, self.network.links)

    @cached_property
    def drift(self) -> list[str]:
        """The links and routers whose changes can alter a load."""
        planned, network = self.planned, self.network
        if planned is network:
            return []
        then, now = (
            {x.id: (x.capacity_mbps, n) for x, n in zip(t.links, igp_metrics(t), strict=True)}
            for t in (planned, network)
        )
        alike = {old: new for old, new in self.link_ids.items() if then[old] == now[new]}
        kept = set(alike.values())
        return [
            *(name_link(planned, link) for link in planned.links if link.id not in alike),
            *(name_link(network, link) for link in network.links if link.id not in kept),
            *(
                node.name
                for node in network.nodes
                if node.id in planned.node_index and node.terminal != planned.node(node.id).terminal
            ),
        ]

    def cautions(self) -> Iterator[str]:
        if self.drift:
            yield (
                f"It was planned for a network which now differs at {examples(self.drift)}. The "
                "figures here are for today's. Unless the difference is intended, plan again."
            )

    @cached_property
    def in_place(self) -> dict[tuple[str, str], SegmentPolicy]:
        """The policies that the routers have, by their ends."""
        return {policy.ends: policy for policy in in_place(self.real)}

    def has_already(self, policy: SegmentPolicy) -> bool:
        own = self.in_place.get(policy.ends)
        is_whole = all(n in self.link_ids for each in policy.lists for x in each for n in x.links)
        return bool(own and is_whole and own.routes_like(self.renumbered(policy)))

    def gone(self, source: str, segments: Segments) -> Iterator[str]:
        """Name what a list uses and the network lacks. A router with no link left is gone too."""
        for node in (source, *(segment.end for segment in segments)):
            if not self.network.links_at_node.get(node):
                yield f"the router {self.planned.node(node).name}"
        for link in (link for segment in segments for link in segment.links):
            if link not in self.link_ids:
                yield f"the link {name_link(self.planned, self.planned.link(link))}"

    def out_of_use(self, segments: Segments) -> Iterator[str]:
        """Name what is still there, but cannot carry the list's traffic."""
        network = self.network
        for node in (network.node(segment.end) for segment in segments[:-1]):
            links = (network.links[link] for link in network.links_at_node[node.id])
            if node.terminal or not any(link.capacity_mbps for link in links):
                yield f"transit through {node.name}"
        for link in (network.link(self.link_ids[x]) for each in segments for x in each.links):
            if not link.capacity_mbps:
                yield f"capacity on {name_link(network, link)}"

    def surviving(self, policy: SegmentPolicy) -> SegmentPolicy:
        """The policy less each list that uses what is gone."""
        lists = {x: n for x, n in policy.lists.items() if not any(self.gone(policy.source, x))}
        return SegmentPolicy(*policy.ends, lists)

    def renumbered(self, policy: SegmentPolicy) -> SegmentPolicy:
        """The policy by today's link ids. Nothing that it uses may be gone."""
        lists = {
            tuple(x._replace(links=tuple(self.link_ids[n] for n in x.links)) for x in each): weight
            for each, weight in policy.lists.items()
        }
        return SegmentPolicy(*policy.ends, lists)
