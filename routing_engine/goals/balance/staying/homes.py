"""A flow's home is the route that it has with nothing changed: its policy's, or else the IGP's."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from routing_engine.goals.balance.staying.kernel.ecmp_paths import Listing, Scratch, list_paths
from routing_engine.model.in_place import in_place
from routing_engine.model.path_table import PathTable, links_of
from routing_engine.model.plan import Floats, Ints
from routing_engine.model.problem import Problem
from routing_engine.model.rules import allows, is_route
from routing_engine.paths.dijkstra import graph_of
from routing_engine.paths.pool import PathPool
from routing_engine.routings.explicit import policy_splits
from routing_engine.routings.off_igp import igp_tables

_HOPS_AT_ONCE, _PATHS_AT_ONCE = 2_000_000, 100_000
# Sums of delays that are closer than this share differ by rounding alone.
SAME_DELAY = 1e-9


class Home(NamedTuple):
    """The rate on each path, and each flow's delay, which is infinite if it has no home."""

    rates_mbps: Floats
    delay_ms: Floats

    def only(self, flows: np.ndarray) -> "Home":
        """Return the home of just the flows of this mask."""
        return Home(self.rates_mbps, np.where(flows, self.delay_ms, np.inf))


class _Split(NamedTuple):
    """Paths in a pool, with the flow and the share of each."""

    flows: Ints
    paths: np.ndarray
    shares: Floats


_NO_SPLIT = _Split(np.empty(0, np.int64), np.empty(0, np.int32), np.empty(0))


def stays_above_ms(home_ms: Floats, min_gain_ms: float) -> Floats:
    """A route as slow as this is not worth leaving home for. Just `min_gain_ms` is, if above 0."""
    return np.minimum(home_ms * (1 - SAME_DELAY), home_ms * (1 + SAME_DELAY) - min_gain_ms)


class Homes:
    """`problem` has the homes' paths too, and the given problem's stand at `places` among them.

    `today` has each flow's home. `without_policy` is the IGP's for those with a policy in place.
    """

    def __init__(self, problem: Problem, min_gain_ms: float) -> None:
        self._min_gain_ms, self._pool = min_gain_ms, PathPool(graph_of(problem.topology))
        own_paths = self._pooled(problem.table)
        by_igp = _joined(self._igp_splits(problem))
        by_policy = self._policy_splits(problem)
        keys, place = np.unique(
            np.concatenate([problem.path_flow, by_igp.flows, by_policy.flows]) << 32
            | np.concatenate([own_paths, by_igp.paths, by_policy.paths]),
            return_inverse=True,
        )
        table = PathTable(
            problem.table.link_ids,
            np.searchsorted(keys >> 32, np.arange(len(problem.flows) + 1)),
            keys.astype(np.int32),
            self._pool.step_link.copy(),
            self._pool.step_before.copy(),
        )
        self.problem = problem.with_paths(table)
        self.places, *at = np.split(place, np.cumsum([len(own_paths), len(by_igp.flows)]))
        self.today, self.without_policy = self._home(at[0], by_igp), None
        if len(by_policy.flows):
            igp, kept = self.today, self._home(at[1], by_policy)
            is_kept = np.isfinite(kept.delay_ms)
            self.today = Home(
                np.where(is_kept[table.path_flow], kept.rates_mbps, igp.rates_mbps),
                np.where(is_kept, kept.delay_ms, igp.delay_ms),
            )
            self.without_policy = igp.only(is_kept)

    def _home(self, places: Ints, split: _Split) -> Home:
        """A flow has none if a path of it breaks its rules, or its acknowledgements' way back."""
        problem = self.problem
        rates_mbps = np.zeros(problem.path_count)
        rates_mbps[places] = split.shares * problem.demand_mbps[split.flows]
        no_way_back = problem.table.along(problem.blocks_acks, np.logical_or)
        is_open = problem.flow_rates_mbps(rates_mbps) > 0
        is_open &= problem.flow_rates_mbps(rates_mbps * no_way_back) * problem.flow_ack_ratio == 0
        if len(ruled := np.flatnonzero(is_open & problem.has_rules)):
            used = problem.table.only((rates_mbps > 0) & problem.has_rules[problem.path_flow])
            paths = list(used)
            for flow in ruled.tolist():
                own = problem.flows[flow]
                is_open[flow] = all(allows(problem.topology, own, path) for path in paths[flow])
        home_ms = np.where(is_open, problem.flow_delays_ms(rates_mbps), np.inf)
        return Home(rates_mbps, home_ms)

    def _pooled(self, table: PathTable) -> np.ndarray:
        blocks = np.split(table.last_step, range(0, len(table.last_step), _PATHS_AT_ONCE))
        listed = (links_of(block, table.step_link, table.step_before) for block in blocks)
        return np.concatenate([self._pool.add_listed(x, at.astype(np.int64)) for x, at in listed])

    def _igp_splits(self, problem: Problem) -> Iterator[_Split]:
        """Of the flows that have some path on which they would gain too little."""
        sources = problem.flow_ends[0]
        nodes, links = len(problem.topology.nodes), len(problem.topology.links)
        slowest_ms = problem.flow_delays_ms(np.ones(problem.path_count))
        scratch = Scratch(np.zeros(nodes, np.int64), *map(np.zeros, (nodes, nodes, links, links)))
        # One route has no more paths than there are links.
        most_paths, most_hops = _PATHS_AT_ONCE + links, _HOPS_AT_ONCE + nodes
        for table, flows, rows in igp_tables(problem):
            home_ms = table.slowest_ms[rows, sources[flows]]
            may_stay = slowest_ms[flows] >= stays_above_ms(home_ms, self._min_gain_ms)
            flows, rows = flows[may_stay], rows[may_stay]
            while len(flows):
                out = Listing(
                    *(np.empty(most_paths, np.int64), np.empty(most_paths)),
                    *(np.empty(most_paths + 1, np.int64), np.empty(most_hops, np.int32)),
                )
                is_complete = np.empty(len(flows), dtype=bool)
                done, count = list_paths(
                    table, problem.link_delay_ms, rows, sources[flows], out, is_complete, scratch
                )
                most_hops *= 1 if done else 2
                starts, routes = out.starts[: count + 1], out.routes[:count]
                paths = self._pool.add_listed(out.links[: starts[-1]], starts)
                # The paths that are not listed may be outside a flow's tunnels.
                unsure = np.flatnonzero(~is_complete[:done] & problem.has_rules[flows[:done]])
                kept = ~np.isin(routes, [at for at in unsure if problem.flows[flows[at]].tunnels])
                yield _Split(flows[routes[kept]], paths[kept], out.shares[:count][kept])
                flows, rows = flows[done:], rows[done:]

    def _policy_splits(self, problem: Problem) -> _Split:
        """A plan of paths cannot hold a detour that passes through a node twice."""
        topology = problem.topology
        if not (policies := [policy.as_planned() for policy in in_place(topology)]):
            return _NO_SPLIT
        splits = policy_splits(topology, policies)
        found = [
            (position, path, share)
            for position, flow in enumerate(problem.flows)
            if (split := splits.get((flow.source, flow.target))) and problem.floor_mbps[position]
            if all(is_route(topology, flow, path) for _, path in split)
            for share, path in split
        ]
        if not found:
            return _NO_SPLIT
        flows, paths, shares = zip(*found, strict=True)
        pooled = self._pooled(PathTable.of(topology, [paths]))
        return _Split(np.array(flows, np.int64), pooled, np.array(shares))


def _joined(splits: Iterator[_Split]) -> _Split:
    return _Split(*map(np.concatenate, zip(_NO_SPLIT, *splits, strict=True)))
