"""From a segment list as a file spells it to checked segments on a network."""

import re
from collections.abc import Iterable
from functools import cached_property

from routing_engine.formats.parsing.draft import shown
from routing_engine.formats.parsing.name_lists import HOP
from routing_engine.formats.parsing.node_names import NodeFinder, folded
from routing_engine.model.labels import label_at, read_ranges
from routing_engine.model.network import Topology
from routing_engine.model.policies import Segment, Segments

# A name may hold the later ones.
_BETWEEN_SEGMENTS = (HOP, r"\s*(?:-?>|→)\s*", r"\s*[;|]\s*", r"\s*,\s*", r"(?i)(?<!\blink)\s+")
_LINK = re.compile(r"link(?:\s*[:=]\s*|\s+)(.+)", re.IGNORECASE)


class SegmentError(ValueError):
    """Why a name is no router, or a segment list cannot be read."""


class SegmentFinder:
    def __init__(self, topology: Topology, nodes: NodeFinder) -> None:
        self._topology, self._nodes = topology, nodes

    def router(self, name: str) -> str:
        if len(matches := self._nodes.named(name)) != 1:
            raise SegmentError(self._nodes.fault(name))
        if self._topology.node(matches[0]).lan:
            raise SegmentError(f"{shown(name)} is a LAN, and not a router")
        return matches[0]

    def to_node(self, name: str) -> Segment:
        """A router takes an interface's address for an adjacency, so that is no name for a node."""
        node = self._topology.node(self.router(name))
        own = (node.id, node.label, node.router_id or "", node.sid_address or "")
        address = folded(name).removesuffix("/32")
        if address not in map(folded, own) and (link := self._link_by_address.get(address)):
            raise SegmentError(
                f"{shown(name)} is the address of link {self._topology.describe_link(link)}; "
                "name the link that is crossed, or the router"
            )
        return Segment(node.id)

    def over_link(self, link_id: str) -> Segment:
        if link_id not in self._topology.link_index:
            raise SegmentError(f"unknown link {shown(link_id)}")
        return Segment(self._topology.link(link_id).target, (link_id,))

    def typed(self, text: str, source: str) -> list[Segment]:
        """Routers, `link ID` and MPLS labels, cut at the first mark that gives known names."""
        if folded(text) == "igp" and not self._nodes.named(text):
            return []
        cuts = [[x for x in re.split(mark, text) if x] for mark in _BETWEEN_SEGMENTS]
        if not all(cuts):
            raise SegmentError(f"{shown(text)} names no segment")
        known = (names for names in cuts if all(map(self._may_be_known, names)))
        names = next(known, None) or next((x for x in cuts[:-1] if len(x) > 1), [text])
        found: list[Segment] = []
        for name in names:
            found.append(self._segment(name, found[-1].end if found else source))
        return found

    def joined(self, segments: Iterable[Segment]) -> Segments:
        """The links into and out of a LAN are one segment, as a router has one label for both."""
        topology, found = self._topology, list[Segment]()
        for segment in segments:
            if not (found and topology.node(found[-1].end).lan):
                found.append(segment)
            elif segment.links and topology.link(segment.links[0]).source == found[-1].end:
                found[-1] = Segment(segment.end, (*found[-1].links, *segment.links))
            else:
                raise SegmentError(
                    f"link {topology.describe_link(found[-1].links[-1])} leads into a LAN, so a "
                    "link out of it has to follow"
                )
        return tuple(found)

    def _may_be_known(self, name: str) -> bool:
        link = _LINK.fullmatch(name)
        is_link = bool(link and link[1] in self._topology.link_index)
        return is_link or name.isdecimal() or bool(self._nodes.named(name))

    def _segment(self, name: str, at: str) -> Segment:
        if not self._nodes.named(name):
            if link := _LINK.fullmatch(name):
                return self.over_link(link[1])
            if re.fullmatch(r"[0-9]{2,7}", name) and self._has_labels:
                return self._labelled(int(name), at)
        return self.to_node(name)

    def _labelled(self, label: int, at: str) -> Segment:
        """A label means what the router `at` which the last segment ended takes it for."""
        topology = self._topology
        block = topology.node(at).label_ranges
        ranges, own = read_ranges(block) if block else [], topology.links_at_node[at]
        found = [
            Segment(link.target, (link.id,))
            for link in map(topology.links.__getitem__, own)
            if link.source == at and link.adjacency_sid == label
        ] + [
            Segment(node.id)
            for node in topology.nodes
            if node.sid_index is not None and label_at(ranges, node.sid_index) == label
        ]
        if len(found) != 1:
            raise SegmentError(
                f"at {topology.node(at).name}, the label {label} is "
                f"{'more than one' if found else 'no known'} node's or link's SID"
            )
        return found[0]

    @cached_property
    def _has_labels(self) -> bool:
        nodes, links = self._topology.nodes, self._topology.links
        return any(x.sid_index is not None for x in nodes) or any(x.adjacency_sid for x in links)

    @cached_property
    def _link_by_address(self) -> dict[str, str]:
        return {folded(link.address): link.id for link in self._topology.links if link.address}
