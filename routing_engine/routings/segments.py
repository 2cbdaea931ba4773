"""Any solution as segment-routing policies: its own, or the fewest segments along its paths."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from math import gcd

import numpy as np

from routing_engine.errors import InputError
from routing_engine.model.network import Topology
from routing_engine.model.plan import LinkPath, Plan
from routing_engine.model.policies import MAX_TOTAL_WEIGHT, Segment, SegmentPolicy, Segments
from routing_engine.model.problem import Problem
from routing_engine.paths.igp import Igp

Pair = tuple[str, str]

# Where no small weights give a split exactly, they are this fine.
FINEST_TOTAL_WEIGHT = 10_000
# Shares that differ by less are one share, less a solver's rounding.
_SAME_SHARE = 1e-7
_SEVERAL = -1


def segment_policies(plan: Plan, index: int) -> list[SegmentPolicy]:
    """A pair whose paths are the IGP's, in the IGP's shares, needs none. Nor does a starved one.

    Raises `InputError` for a solution that edits the network, as policies alone do not give it.
    """
    if plan.solutions[index].edits:
        raise InputError(
            "This solution changes links' IGP costs or capacities, which policies cannot do. "
            "The format json lists those edits."
        )
    if (policies := plan.solutions[index].policies) is not None:
        return [policy.as_segments() for policy in policies]
    routes, found = IgpRoutes(plan.topology), []
    for (source, target), rates_mbps in _rates_by_pair(plan, index).items():
        total_mbps = sum(rates_mbps.values())
        shares = {path: rate_mbps / total_mbps for path, rate_mbps in rates_mbps.items()}
        lists = {routes.fewest_segments(path): share for path, share in shares.items()}
        is_shortest = list(lists) == [(Segment(target),)]
        if not is_shortest and not routes.splits_like(source, target, shares):
            weights = whole_weights(list(lists.values()))
            found.append(SegmentPolicy(source, target, dict(zip(lists, weights, strict=True))))
    return found


def whole_weights(shares: Sequence[float]) -> list[int]:
    """The smallest that give the shares exactly, or else the nearest. None is below 1."""
    scaled = np.outer(np.arange(1, MAX_TOTAL_WEIGHT + 1), shares)
    exact = (np.abs(scaled - np.round(scaled)) < _SAME_SHARE) & (scaled > 0.5)
    if len(totals := np.flatnonzero(exact.all(axis=1))):
        return [round(weight) for weight in scaled[totals[0]].tolist()]
    weights = [max(1, round(share * FINEST_TOTAL_WEIGHT)) for share in shares]
    return [weight // gcd(*weights) for weight in weights]


def _rates_by_pair(plan: Plan, index: int) -> dict[Pair, dict[LinkPath, float]]:
    """A router cannot tell apart the flows between two ends, so their rates are added up."""
    plan = plan.only(index)
    rates: dict[Pair, dict[LinkPath, float]] = defaultdict(lambda: defaultdict(float))
    by_flow = plan.rates_by_flow(plan.solutions[0])
    for flow, paths, rates_mbps in zip(plan.flows, plan.paths, by_flow, strict=True):
        for path, rate_mbps in zip(paths, rates_mbps, strict=True):
            if rate_mbps > 0:
                rates[flow.source, flow.target][path] += rate_mbps
    return rates


class IgpRoutes:
    """The IGP's routes with nothing failed, found for a target when they are first needed."""

    def __init__(self, topology: Topology) -> None:
        self._topology, igp = topology, Igp(Problem(topology, (), (), 0.0))
        self._table = cache(
            lambda node: igp.next_hops(targets=np.array([topology.node_index[node]]))
        )
        self._only_hops = cache(self._find_only_hops)

    def shares(self, source: str, target: str) -> dict[str, float]:
        """The fraction of the traffic between two nodes that crosses each link."""
        start = np.array([self._topology.node_index[source]])
        row = self._table(target).shares(np.zeros(1, np.int64), start)
        links = (self._topology.links[link].id for link in row.indices.tolist())
        return dict(zip(links, row.data.tolist(), strict=True))

    def splits_like(self, source: str, target: str, shares: Mapping[LinkPath, float]) -> bool:
        """Whether the IGP loads each link as these paths do. One path is not a split."""
        if len(shares) < 2:
            return False
        surplus = defaultdict(float, self.shares(source, target))
        for path, share in shares.items():
            for link in path:
                surplus[link] -= share
        return all(abs(share) < _SAME_SHARE for share in surplus.values())

    def fewest_segments(self, path: LinkPath) -> Segments:
        """Any part of a sole shortest path is one too, so the longest step is always best.

        Where either would do, a node segment is chosen: it outlasts a failure and a restart.
        """
        return tuple(self._steps(path))

    def _steps(self, path: LinkPath) -> Iterator[Segment]:
        topology, start = self._topology, 0
        links = [topology.link(link_id) for link_id in path]
        hops = [(topology.node_index[x.source], topology.link_index[x.id]) for x in links]
        stops = [
            n for n, x in enumerate(links, 1) if n == len(path) or not topology.node(x.target).lan
        ]
        while stops:
            for stop in reversed(stops):
                only_hops = self._only_hops(links[stop - 1].target)
                if all(only_hops[node] == link for node, link in hops[start:stop]):
                    yield Segment(links[stop - 1].target)
                    break
            else:
                stop = stops[0]
                yield Segment(links[stop - 1].target, path[start:stop])
            start, stops = stop, stops[stops.index(stop) + 1 :]

    def _find_only_hops(self, target: str) -> list[int]:
        """Each node's next link, where it has just one."""
        table = self._table(target)
        nodes, ends = table.order[0, 1 : table.reached[0]], table.hops_end[0, : table.reached[0]]
        is_only = np.diff(ends) == 1
        only_hops = np.full(len(self._topology.nodes), _SEVERAL)
        only_hops[nodes[is_only]] = table.hops[0, ends[:-1][is_only]]
        return only_hops.tolist()
