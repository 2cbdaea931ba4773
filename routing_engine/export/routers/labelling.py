"""From segments to the labels that routers know them by. What is not known is asked for."""

import hashlib
import json
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache
from ipaddress import IPv4Address
from typing import TypeVar

from routing_engine.formats.parsing.draft import examples
from routing_engine.model.labels import (
    FIRST_LABEL,
    LAST_LABEL,
    label_at,
    read_lan_sids,
    read_ranges,
)
from routing_engine.model.network import Link, Node, Topology
from routing_engine.model.policies import Segment, SegmentPolicy, Segments
from routing_engine.routings.carry_over import counterparts
from routing_engine.routings.igp_routes import IgpRoutes

Item = TypeVar("Item", Node, Link)

_FIELDS = {
    Node: ("router_id", "sid_index", "sid_address", "label_ranges", "label_depth"),
    Link: ("adjacency_sid", "lan_sids", "label_depth", "interface"),
}
_NAMES_SHOWN = 12
_IN_NODES = "Give it in a nodes table, in a column {}."
_ASKED = {
    "router_id": "No IPv4 router id is known for {}. " + _IN_NODES.format("router_id"),
    "sid_address": "The loopback with the SID of {} is no IPv4 address. "
    + _IN_NODES.format("sid_address"),
    "sid_index": "No node SID is known for {}. " + _IN_NODES.format("sid_index"),
    "label_ranges": "No label range (SRGB), such as 16000-23999, is known for {}. "
    + _IN_NODES.format("label_ranges"),
    "adjacency_sid": "No adjacency SID is known for {}. "
    "Give it in a links table, in a column adjacency_sid.",
    "beyond": "A SID index is beyond a label range: {}.",
    "shared": "These are used for more than one router or link: {}.",
}


@dataclass(frozen=True)
class LabelList:
    """`name` comes from the segments, so it outlasts a change of labels. `route` is in words."""

    name: str
    weight: int
    labels: tuple[int, ...]
    route: str = field(compare=False)


@dataclass(frozen=True)
class LabelPolicy:
    """`head` and `target` are nodes' ids. `lists` are in the order of their names."""

    head: str
    endpoint: IPv4Address
    color: int | None
    lists: tuple[LabelList, ...]
    target: str = field(compare=False)
    head_name: str = field(compare=False)
    target_name: str = field(compare=False)

    @property
    def key(self) -> tuple[str, IPv4Address]:
        """A router holds one policy for each."""
        return self.head, self.endpoint

    @property
    def depth(self) -> int:
        return max(len(each.labels) for each in self.lists)

    @property
    def name(self) -> str:
        return f"flowfront-to-{str(self.endpoint).replace('.', '-')}"


def with_sids_of(topology: Topology, other: Topology | None, only_blanks: bool = False) -> Topology:
    """The network with another version's router ids and SIDs, wherever that has the same part."""
    if other is None or other is topology:
        return topology

    def updated(item: Item, twin: Item) -> Item:
        names = [n for n in _FIELDS[type(item)] if not only_blanks or getattr(item, n) is None]
        if only_blanks and isinstance(item, Node) and item.sid_index is not None:
            # Beside a SID, no address means the router id.
            names = [name for name in names if name != "sid_address"]
        return replace(item, **{name: getattr(twin, name) for name in names})

    twins = {old: other.link(new) for old, new in counterparts(topology.links, other.links).items()}
    nodes = (
        updated(n, other.node(n.id)) if n.id in other.node_index else n for n in topology.nodes
    )
    links = (updated(x, twins.get(x.id, x)) for x in topology.links)
    return replace(topology, nodes=tuple(nodes), links=tuple(links))


class Labeller:
    """Where `problems` has any afterwards, the policies that it returned are not to be used.

    `link_ids` has the topology's id for each of the policies' links, where those differ.
    """

    def __init__(
        self, topology: Topology, color: int | None, link_ids: Mapping[str, str] | None = None
    ) -> None:
        self._topology, self._routes = topology, IgpRoutes(topology)
        self._color, self._link_ids = color, link_ids or {}
        ranges = {node.label_ranges for node in topology.nodes if not node.lan}
        self._has_one_range = len(ranges) == 1 and None not in ranges
        self._lacking: dict[str, dict[str, None]] = defaultdict(dict)
        self._uses: Counter[tuple[str, int | str | None]] = Counter()
        for node in topology.nodes:
            address = node.sid_address or node.router_id
            self._uses.update([("SID index", node.sid_index), ("endpoint address", address)])
        for link in topology.links:
            self._uses[f"{topology.node(link.source).name}'s SID", link.adjacency_sid] += 1
        self._label = cache(self._find_label)

    def policies(self, policies: Iterable[SegmentPolicy]) -> list[LabelPolicy]:
        return list(map(self._policy, policies))

    def problems(self) -> Iterator[str]:
        for what, sentence in _ASKED.items():
            if names := self._lacking[what]:
                yield sentence.format(examples(names, _NAMES_SHOWN))

    def _policy(self, policy: SegmentPolicy) -> LabelPolicy:
        head, target = map(self._topology.node, (policy.source, policy.target))
        lists = [self._list(policy, segments, weight) for segments, weight in policy.lists.items()]
        ordered = tuple(sorted(lists, key=lambda each: each.name))
        names = target.id, head.name, target.name
        return LabelPolicy(head.id, self._endpoint(target), self._color, ordered, *names)

    def _list(self, policy: SegmentPolicy, segments: Segments, weight: int) -> LabelList:
        starts = [policy.source, *(segment.end for segment in segments[:-1])]
        labels = tuple(map(self._label, starts, segments))
        digest = hashlib.sha256(json.dumps(segments).encode()).hexdigest()[:12]
        route = ", ".join(map(self._in_words, segments))
        return LabelList(f"flowfront-{digest}", weight, labels, route)

    def _in_words(self, segment: Segment) -> str:
        way = f"link {self._first_link(segment).id}" if segment.links else "the IGP"
        return f"{way} to {self._topology.node(segment.end).name}"

    def _first_link(self, segment: Segment) -> Link:
        return self._topology.link(self._link_ids.get(segment.links[0], segment.links[0]))

    def _endpoint(self, node: Node) -> IPv4Address:
        """The loopback that the node SID leads to."""
        written = node.sid_address or node.router_id
        with suppress(ValueError):
            if not str(address := IPv4Address(written)).startswith("0."):
                self._check_unique("endpoint address", written)
                return address
        self._lacking["sid_address" if node.sid_address else "router_id"][node.name] = None
        return IPv4Address(0)

    def _find_label(self, start: str, segment: Segment) -> int:
        """A node's label is in the range of the router that reads it, where its segment starts."""
        if segment.links:
            return self._adjacency_label(segment)
        end = self._topology.node(segment.end)
        if end.sid_index is None:
            self._lacking["sid_index"][end.name] = None
        # Every router on the way swaps the label, so each must have one for this index.
        way = {} if self._has_one_range else self._routes.shares(start, end.id)
        on_the_way = dict.fromkeys([start, *(self._topology.link(link).source for link in way)])
        routers = (node for node in map(self._topology.node, on_the_way) if not node.lan)
        return next(iter([self._node_label(router, end) for router in routers]), 0)

    def _node_label(self, reader: Node, end: Node) -> int:
        try:
            ranges = read_ranges(reader.label_ranges or "")
        except ValueError:
            self._lacking["label_ranges"][reader.name] = None
            return 0
        if end.sid_index is None:
            return 0
        self._check_unique("SID index", end.sid_index)
        if (label := label_at(ranges, end.sid_index)) is None:
            about = f"{end.name}'s {end.sid_index} and {reader.name}'s {reader.label_ranges}"
            self._lacking["beyond"][about] = None
        return label or 0

    def _adjacency_label(self, segment: Segment) -> int:
        link, label = self._first_link(segment), None
        source, end = map(self._topology.node, (link.source, segment.end))
        if len(segment.links) > 1:
            label = read_lan_sids(link.lan_sids).get(end.id)
        elif (label := link.adjacency_sid) is not None:
            self._check_unique(f"{source.name}'s SID", label)
        if label is None or not FIRST_LABEL <= label <= LAST_LABEL:
            self._lacking["adjacency_sid"][f"{source.name} → {end.name} (id {link.id})"] = None
        return label or 0

    def _check_unique(self, what: str, value: int | str | None) -> None:
        if self._uses[what, value] > 1:
            self._lacking["shared"][f"{what} {value}"] = None
