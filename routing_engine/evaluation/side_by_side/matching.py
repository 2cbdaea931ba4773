"""Finding one assessment's nodes, links, flows and failures again in another."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from routing_engine.evaluation.result import Assessment, FailureLoad
from routing_engine.evaluation.verdict import SafetyVerdict
from routing_engine.model.basis import Basis, BasisLabels
from routing_engine.model.network import FlowSet, Link, Topology
from routing_engine.model.series import Series
from routing_engine.routings.carry_over import counterparts


@dataclass(frozen=True)
class Assessed:
    """A question, with what was found and its verdict. `labels` name the network and the traffic.

    `routing` names what routes it, and is the same text only for the same solution.
    """

    basis: Basis
    labels: BasisLabels
    routing: str
    found: Assessment
    verdict: SafetyVerdict
    evaluator_revision: int

    @property
    def flows(self) -> FlowSet:
        traffic = self.basis.traffic
        return traffic.flows if isinstance(traffic, Series) else traffic

    @property
    def links_down(self) -> tuple[str, ...]:
        return self.found.outage.links_down if self.found.outage else ()


@dataclass(frozen=True, slots=True)
class FailurePair:
    """One failure in each. Where a side has none, it `is_untried` if it could happen there."""

    a: FailureLoad | None
    b: FailureLoad | None
    is_untried: bool = False


class Matching:
    """Gives all of a's things b's ids, and those that b lacks ids that are not in use.

    `are_versions` says that both are of one network, so that a node may have been renamed.
    """

    def __init__(self, a: Assessed, b: Assessed, are_versions: bool) -> None:
        self.a, self.b = a, b
        before, after = a.basis.topology, b.basis.topology
        nodes = _same_nodes(before, after, are_versions)
        self.node_ids = _completed(nodes, before.node_index, after.node_index)
        moved = [
            replace(link, source=self.node_ids[link.source], target=self.node_ids[link.target])
            for link in before.links
        ]
        self.same_links = _same_links(moved, after)
        ids = self.link_ids = _completed(self.same_links, before.link_index, after.link_index)
        self.reference = replace(
            before,
            nodes=tuple(replace(node, id=self.node_ids[node.id]) for node in before.nodes),
            links=tuple(replace(x, id=ids[x.id], reverse=ids.get(x.reverse or "")) for x in moved),
        )
        # Two backbones may both have a circuit from London to Paris.
        most_links = max(len(before.links), len(after.links))
        self.is_related = are_versions or 2 * len(self.same_links) > most_links

    @cached_property
    def reference_flows(self) -> FlowSet:
        """They keep their own ids."""
        if not (ids := {old: new for old, new in self.node_ids.items() if old != new}):
            return self.a.flows
        return tuple(
            replace(f, source=ids.get(f.source, f.source), target=ids.get(f.target, f.target))
            for f in self.a.flows
        )

    @cached_property
    def failures(self) -> list[FailurePair]:
        a, b, later = self.a, self.b, self.b.basis.topology
        own_ids = {link: link for link in later.link_index}
        up_in_b = later.link_index.keys() - set(b.links_down)
        up_in_a = set(self.link_ids.values()) - {self.link_ids[link] for link in a.links_down}
        unmatched = {_key(each, later, each.id): each for each in b.found.failures}
        pairs = []
        for each in a.found.failures:
            ids = {"node": self.node_ids, "risk_group": {}}.get(each.kind, self.link_ids)
            same = unmatched.pop(_key(each, self.reference, ids.get(each.id, each.id)), None)
            is_untried = not same and not up_in_b.isdisjoint(_struck(each, self.link_ids))
            pairs.append(FailurePair(each, same, is_untried))
        return pairs + [
            FailurePair(None, each, not up_in_a.isdisjoint(_struck(each, own_ids)))
            for each in unmatched.values()
        ]

    @cached_property
    def tried_alike(self) -> bool:
        """Whether neither left out a failure that the other tried."""
        return not any(pair.is_untried for pair in self.failures)


def _key(failure: FailureLoad, topology: Topology, name: str) -> tuple[str, str]:
    """Either direction may stand for a circuit."""
    if failure.kind in ("link", "member"):
        name = min(name, topology.link(name).reverse or name)
    return failure.kind, name


def _struck(failure: FailureLoad, link_ids: dict[str, str]) -> Iterator[str]:
    """A bundle that loses a member may stay up."""
    return (link_ids[x] for x in ((failure.id,) if failure.kind == "member" else failure.links))


def _same_nodes(before: Topology, after: Topology, are_versions: bool) -> dict[str, str]:
    """By id and name; by a name that no other has, as ids may be row numbers; and then by id."""
    names = {node.id: node.name for node in after.nodes}
    same = {node.id: node.id for node in before.nodes if names.get(node.id) == node.name}
    uses = Counter(node.name for node in (*before.nodes, *after.nodes) if node.id not in same)
    by_name = {name: node for node, name in names.items() if node not in same and uses[name] == 2}
    same |= {x.id: by_name[x.name] for x in before.nodes if x.id not in same and x.name in by_name}
    free = names.keys() - set(same.values()) if are_versions else set()
    return same | {x.id: x.id for x in before.nodes if x.id not in same and x.id in free}


def _same_links(before: list[Link], after: Topology) -> dict[str, str]:
    """Where ids have shifted, they cannot tell parallel links apart, but their figures may."""
    ends = {link.id: (link.source, link.target) for link in after.links}
    same: dict[str, str] = {}
    if any(ends.get(x.id, (x.source, x.target)) != (x.source, x.target) for x in before):
        alike = defaultdict[tuple, tuple[list[Link], list[Link]]](lambda: ([], []))
        for side, links in enumerate((before, after.links)):
            for link in links:
                alike[link.capacity_mbps, link.delay_ms, link.igp_cost][side].append(link)
        for earlier, later in alike.values():
            same |= counterparts(earlier, later)
    taken = set(same.values())
    left = [x for x in before if x.id not in same], [x for x in after.links if x.id not in taken]
    return same | counterparts(*left)


def _completed(same: dict[str, str], ids: Iterable[str], taken: Collection[str]) -> dict[str, str]:
    every, used = dict(same), set(taken)
    for earlier in (each for each in ids if each not in same):
        free = earlier
        while free in used:
            free += "*"
        every[earlier] = free
        used.add(free)
    return every
