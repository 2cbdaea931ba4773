"""What the flows' rules change in the search over any paths."""

from itertools import pairwise

import numpy as np

from routing_engine.model.path_table import NO_STEP, PathTable, links_of
from routing_engine.model.plan import Floats, Ints
from routing_engine.model.problem import Problem
from routing_engine.model.rules import avoided_links, delay_limit_ms
from routing_engine.paths.constrained import cheapest_within, latest_arrivals
from routing_engine.paths.dijkstra import Graph, graph_of
from routing_engine.paths.ruled import usable_tunnels

# Each flow's least cost, the links of those paths end to end, and how many each has.
_Found = tuple[Floats, np.ndarray, Ints]


class RuledPaths:
    """Sorts flows into batches, whose flows from one source can share a search.

    The first `tree_batches` each close a set of links, of which the first is empty. As many again
    close the same sets, for flows with a limit on delay. The last has the flows with tunnels.
    """

    def __init__(self, problem: Problem, graph: Graph) -> None:
        self._problem, self._graph = problem, graph
        topology, flows = problem.topology, problem.flows
        ruled = [(place, flow) for place, flow in enumerate(flows) if flow.has_rules]
        sets: dict[frozenset[int], int] = {frozenset(): 0}
        set_of = {
            avoid: sets.setdefault(avoided_links(topology, avoid), len(sets))
            for avoid in dict.fromkeys(flow.avoid for _, flow in ruled if not flow.tunnels)
        }
        self._closed = [np.array(sorted(links), dtype=np.int64) for links in sets]
        self.tree_batches = count = len(sets)
        self.flow_batch = np.zeros(len(flows), dtype=np.int64)
        if not ruled:
            return
        for place, flow in ruled:
            is_limited = flow.max_delay_ms is not None
            batch = 2 * count if flow.tunnels else set_of[flow.avoid] + count * is_limited
            self.flow_batch[place] = batch
        self._limits_ms = np.array(list(map(delay_limit_ms, flows)))
        self._tunnels = PathTable.of(
            topology, [usable_tunnels(topology, flow) if flow.tunnels else () for flow in flows]
        )
        self._backwards = graph_of(topology, backwards=True)
        self._latest_ms: dict[int, Floats] = {}

    def open_costs(self, link_costs: Floats, kinds: Ints, batches: Ints) -> tuple[Ints, Floats]:
        """Return each tree's row, among rows of costs that are infinite on what it avoids."""
        if not batches.any():
            return kinds, link_costs
        keys, row = np.unique(batches * len(link_costs) + kinds, return_inverse=True)
        costs = link_costs[keys % len(link_costs)]
        for own, batch in zip(costs, keys // len(link_costs), strict=True):
            own[self._closed[batch]] = np.inf
        return row, costs

    def cheapest(
        self, flows: Ints, group_start: Ints, kinds: Ints, link_costs: Floats
    ) -> tuple[Floats, np.ndarray, Ints]:
        """Search for groups of flows that cannot share a tree, in the order of their batches.

        Return each flow's least cost, those paths' links end to end, and where each path starts.
        """
        limited = int(np.searchsorted(self.flow_batch[flows], 2 * self.tree_batches))
        found = [
            self._within_limits(flows[first:end], link_costs[kinds[first]])
            for first, end in pairwise(group_start[group_start <= limited].tolist())
        ]
        if limited < len(flows):
            found.append(self._of_tunnels(flows[limited:], kinds[limited:], link_costs))
        least, links, lengths = map(np.concatenate, zip(*found, strict=True))
        return least, links, np.append(0, np.cumsum(lengths))

    def _within_limits(self, group: Ints, costs: Floats) -> _Found:
        first, (sources, targets) = int(group[0]), self._problem.flow_ends
        closed = self._closed[self.flow_batch[first] - self.tree_batches]
        delays_ms, ends = self._problem.link_delay_ms, (targets[group], self._limits_ms[group])
        if first not in self._latest_ms:
            self._latest_ms[first] = latest_arrivals(self._backwards, delays_ms, *ends)
        costs = costs.copy()
        costs[closed] = np.inf
        latest_ms = self._latest_ms[first]
        return cheapest_within(self._graph, costs, delays_ms, latest_ms, sources[first], *ends)

    def _of_tunnels(self, flows: Ints, kinds: Ints, link_costs: Floats) -> _Found:
        table = self._tunnels
        least, last_step = np.full(len(flows), np.inf), np.full(len(flows), NO_STEP)
        for kind in np.unique(kinds):
            costs = table.along(link_costs[kind])
            by_cost = np.lexsort((costs, table.path_flow))
            own = np.flatnonzero((kinds == kind) & (np.diff(table.flow_start)[flows] > 0))
            best = by_cost[table.flow_start[flows[own]]]
            least[own] = costs[best]
            last_step[own] = np.where(np.isfinite(costs[best]), table.last_step[best], NO_STEP)
        links, starts = links_of(last_step, table.step_link, table.step_before)
        return least, links, np.diff(starts)
