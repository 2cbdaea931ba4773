"""The IGP's routes with nothing failed, a pair at a time, and the segments that follow a path."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from routing_engine.model.in_place import steps_of
from routing_engine.model.network import Link, Topology
from routing_engine.model.plan import LinkPath
from routing_engine.model.policies import Segment, SegmentPolicy, Segments
from routing_engine.model.problem import Problem

if TYPE_CHECKING:
    from routing_engine.paths.igp import Igp
    from routing_engine.paths.next_hops import NextHops

# Shares that differ by less are one share, less a solver's rounding.
SAME_SHARE = 1e-7
_SEVERAL = -1
# Over all the targets whose routes are kept: every target's, up to about 2,000 nodes.
_MOST_NODES_KEPT = 4_000_000


class _Hop(NamedTuple):
    """A link, and its source's position. The routes to the node `sought` say if it is taken."""

    node: int
    link: int
    enters_lan: bool
    is_forced: bool
    sought: str
    onward: Segment


def _load_alike(by_link: Mapping[str, float], by_path: Mapping[LinkPath, float]) -> bool:
    surplus = defaultdict(float, by_link)
    for path, share in by_path.items():
        for link in path:
            surplus[link] -= share
    return all(abs(share) < SAME_SHARE for share in surplus.values())


class IgpRoutes:
    """A target's routes are found when they are first needed.

    A target with one way in has those of its neighbour, so a star's leaves all share one table.
    """

    def __init__(self, topology: Topology) -> None:
        self._topology = topology
        kept = lru_cache(max(8, _MOST_NODES_KEPT // max(len(topology.nodes), 1)))
        self._table, self._only_hops = kept(self._find_table), kept(self._find_only_hops)

    def shares(self, source: str, target: str) -> dict[str, float]:
        """The fraction of the traffic between two nodes that crosses each link."""
        if source == target or not (last := self._sole_way_in.get(target)):
            return self._shares(source, target)
        before = self._shares(source, last.source)
        return before | {last.id: 1.0} if before or source == last.source else {}

    def list_shares(self, source: str, segments: Segments) -> dict[str, float]:
        """As `shares`, along a segment list. One that cannot work has none."""
        found: dict[str, float] = {}
        for step in steps_of(self._topology, source, segments) or ():
            shares = self.shares(*step) if isinstance(step, tuple) else {step.id: 1.0}
            for link, share in shares.items():
                found[link] = found.get(link, 0.0) + share
        return found

    def splits_like(self, source: str, target: str, shares: Mapping[LinkPath, float]) -> bool:
        """Whether the IGP loads each link as these paths do. One path is not a split."""
        return len(shares) > 1 and _load_alike(self.shares(source, target), shares)

    def steers_like(self, policy: SegmentPolicy, shares: Mapping[LinkPath, float]) -> bool:
        """Whether the policy loads each link as these paths do."""
        ways = [(self.list_shares(policy.source, x), n) for x, n in policy.lists.items()]
        total, by_link = sum(n for way, n in ways if way), defaultdict[str, float](float)
        for way, weight in ways:
            for link, share in way.items():
                by_link[link] += share * weight / total
        return _load_alike(by_link, shares)

    def fewest_segments(self, path: LinkPath) -> Segments:
        """Any part of a sole shortest path is one too, so the longest step is always best.

        Where either would do, a node segment is chosen: it outlasts a failure and a restart.
        """
        return tuple(self._steps(path))

    def _steps(self, path: LinkPath) -> Iterator[Segment]:
        hops, start = list(map(self._hops.__getitem__, path)), 0
        stops = [n for n, hop in enumerate(hops, 1) if not hop.enters_lan or n == len(hops)]
        while stops:
            for stop in reversed(stops):
                last = hops[stop - 1]
                only_hops = self._only_hops(last.sought)
                for hop in hops[start : stop - last.is_forced]:
                    if only_hops[hop.node] != hop.link:
                        break
                else:
                    yield last.onward
                    break
            else:
                stop = stops[0]
                yield Segment(hops[stop - 1].onward.end, path[start:stop])
            start, stops = stop, stops[stops.index(stop) + 1 :]

    @cached_property
    def _hops(self) -> dict[str, _Hop]:
        topology, hops = self._topology, {}
        for position, link in enumerate(topology.links):
            is_forced = self._sole_way_in.get(link.target) is link
            hops[link.id] = _Hop(
                *(topology.node_index[link.source], position, topology.node(link.target).lan),
                *(is_forced, link.source if is_forced else link.target, Segment(link.target)),
            )
        return hops

    @cached_property
    def _sole_way_in(self) -> dict[str, Link]:
        """By node, where it has one and that comes from a node which relays."""
        topology, ways_in = self._topology, defaultdict(list)
        for link in topology.links:
            if link.capacity_mbps > 0:
                ways_in[link.target].append(link)
        return {
            node: links[0]
            for node, links in ways_in.items()
            if len(links) == 1 and not topology.node(links[0].source).terminal
        }

    @cached_property
    def _igp(self) -> "Igp":
        # This loads Numba, which policies that are written as planned do without.
        from routing_engine.paths.igp import Igp

        return Igp(Problem(self._topology, (), (), 0.0))

    def _shares(self, source: str, target: str) -> dict[str, float]:
        start = np.array([self._topology.node_index[source]])
        row = self._table(target).shares(np.zeros(1, np.int64), start)
        links = (self._topology.links[link].id for link in row.indices.tolist())
        return dict(zip(links, row.data.tolist(), strict=True))

    def _find_table(self, target: str) -> "NextHops":
        return self._igp.next_hops(targets=np.array([self._topology.node_index[target]]))

    def _find_only_hops(self, target: str) -> memoryview:
        """Each node's next link, where it has just one. A view is as quick to index as a list."""
        table = self._table(target)
        nodes, ends = table.order[0, 1 : table.reached[0]], table.hops_end[0, : table.reached[0]]
        is_only = np.diff(ends) == 1
        only_hops = np.full(len(self._topology.nodes), _SEVERAL, np.int32)
        only_hops[nodes[is_only]] = table.hops[0, ends[:-1][is_only]]
        return only_hops.data
