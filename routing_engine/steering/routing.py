"""The flows' routes under the IGP and some policies, once any links are down."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from routing_engine.model.plan import Floats, Ints
from routing_engine.model.policies import Policy
from routing_engine.model.problem import Problem
from routing_engine.paths.igp import Igp


class Strands(NamedTuple):
    """Each is a share of one flow, on its way by a waypoint. For the IGP that is its target."""

    flows: Ints
    sources: Ints
    waypoints: Ints
    targets: Ints
    shares: Floats


class SteeredRouting:
    """A policy or a list that names a node which the network lacks plays no part."""

    def __init__(self, problem: Problem, igp: Igp, policies: Iterable[Policy]) -> None:
        self._problem, self._igp = problem, igp
        node, nodes = problem.topology.node_index, problem.topology.nodes
        lists = [
            (node[p.source] * len(node) + node[p.target], node[p.target if by is None else by], n)
            for p in policies
            if p.source in node and p.target in node
            for n, by in p.lists
            if by is None or (by in node and not nodes[node[by]].terminal)
        ]
        keys, waypoints, weights = np.array(sorted(lists), dtype=np.int64).reshape(-1, 3).T
        sources, targets = problem.flow_ends
        first, end = (np.searchsorted(keys, sources * len(node) + targets + i) for i in (0, 1))
        flows = np.repeat(np.arange(len(sources)), end - first)
        own = first[flows] + np.arange(len(flows)) - np.searchsorted(flows, flows)
        self._lists = Strands(
            flows, sources[flows], waypoints[own], targets[flows], weights[own].astype(float)
        )

    def route(self, demands_mbps: Floats, down: Ints | None = None) -> tuple[Floats, Floats]:
        """As `Igp.route`."""
        steered, delays_ms = self._steered(down)
        loads_mbps, slowest_ms = self._igp.route(demands_mbps, down, self._others(steered))
        sent_mbps = np.tile(steered.shares[:, None] * demands_mbps[steered.flows], (2, 1))
        loads_mbps += self._igp.between(*_legs(steered), sent_mbps, down)[0]
        np.maximum.at(slowest_ms, steered.flows, delays_ms)
        return loads_mbps, slowest_ms

    def strands(self, down: Ints | None = None) -> Strands:
        """Those of every flow."""
        steered, (sources, targets) = self._steered(down)[0], self._problem.flow_ends
        flows = np.flatnonzero(self._others(steered))
        others = flows, sources[flows], targets[flows], targets[flows], np.ones(len(flows))
        return Strands._make(map(np.concatenate, zip(steered, others, strict=True)))

    def mean_sums(self, link_values: Floats) -> Floats:
        """The links' values, summed along each flow's routes by their shares; 0 with none."""
        flows, sources, waypoints, targets, shares = self.strands()
        sums = np.nan_to_num(self._igp.next_hops().mean_sums(link_values), posinf=0)
        along = sums[waypoints, sources] + sums[targets, waypoints]
        return np.bincount(flows, shares * along).astype(np.float64)

    def _steered(self, down: Ints | None) -> tuple[Strands, Floats]:
        """The lists that are not broken, and their delays."""
        nothing = np.zeros((2 * len(self._lists.flows), 1))
        delays_ms = self._igp.between(*_legs(self._lists), nothing, down)[1].reshape(2, -1).sum(0)
        left = Strands(*(column[np.isfinite(delays_ms)] for column in self._lists))
        shares = left.shares / np.bincount(left.flows, left.shares)[left.flows]
        return left._replace(shares=shares), delays_ms[np.isfinite(delays_ms)]

    def _others(self, steered: Strands) -> np.ndarray:
        return np.bincount(steered.flows, minlength=len(self._problem.flows)) == 0


def _legs(strands: Strands) -> tuple[Ints, Ints]:
    return (
        np.append(strands.sources, strands.waypoints),
        np.append(strands.waypoints, strands.targets),
    )
