"""Routing over any paths that the flows' rules allow, for most by shortest-path trees."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property

import numpy as np
from scipy import sparse

from routing_engine.model.path_table import PathTable
from routing_engine.model.plan import Floats, Ints
from routing_engine.model.problem import Problem
from routing_engine.paths.dijkstra import count_hops, graph_of, grow_trees, load_trees, trace_paths
from routing_engine.paths.pool import PathPool
from routing_engine.pricing.finder import NO_PATH, PathFinder, PathRates, Search
from routing_engine.pricing.ruled import RuledPaths
from routing_engine.support.threads import Threads

_TREE_NODES_AT_ONCE = 1_000_000


class AnyPathFinder(PathFinder):
    """Any paths at all: a group follows its source's tree. The problem's own paths play no part.

    Flows that avoid the same links share a tree. Those with a limit on delay or with tunnels come
    last, and each has a path of its own.

    Flows with acknowledgements keep off the links that block those, as no utilisation fits them.
    """

    def __init__(self, problem: Problem) -> None:
        source, target = problem.flow_ends
        self._graph = graph_of(problem.topology)
        self._rules = RuledPaths(problem, self._graph)
        super().__init__(problem, source != target, self._rules.flow_batch)
        self._pool, self._link_ids = PathPool(self._graph), tuple(problem.topology.link_index)
        self._targets = target[self.flows].astype(np.int32)
        self._flow_group = np.repeat(np.arange(len(self.group_kind)), np.diff(self.group_start))
        self._tree_count = int(np.searchsorted(self.group_batch, self._rules.tree_batches))

    def link_costs(self, delay_weight: float | Floats, link_prices: Floats) -> Floats:
        refused = np.outer(self.ack_ratios > 0, self.problem.blocks_acks)
        return np.where(refused, np.inf, super().link_costs(delay_weight, link_prices))

    def tolls(self, cost: float) -> Floats:
        least_ratio = self.ack_ratios.min(where=self.ack_ratios > 0, initial=np.inf)
        return self.problem.reversal @ self.problem.blocks_acks * (cost / least_ratio)

    def search(self, link_costs: Floats) -> Iterator[Search]:
        """Run Dijkstra's algorithm from each group's source, for many groups at a time."""
        size = _TREE_NODES_AT_ONCE // len(self._graph.relays)
        trees, count = self._tree_count, len(self.group_kind)
        for start, end, search in ((0, trees, self._search), (trees, count, self._search_ruled)):
            for first in range(start, end, size):
                yield search(slice(first, min(first + size, end)), link_costs)

    def paths(self, group: int, recalled: np.ndarray) -> np.ndarray:
        if group >= self._tree_count:
            return recalled
        first, end = self.group_start[group : group + 2]
        return self._pool.add(recalled, self._targets[first:end])

    def listed(self, links: np.ndarray, starts: Ints) -> np.ndarray:
        """Return the path of each `links[starts[i]:starts[i + 1]]`."""
        return self._pool.add_listed(links, starts)

    @cached_property
    def quickest(self) -> PathRates:
        """A path of the least delay for each flow that has any, with no traffic on it."""
        paths = [np.empty(0, dtype=np.int32)]
        for search in self.search(self.link_costs(1, np.zeros(len(self._graph.tail)))):
            _, recall = search.carry(np.isfinite(search.distance).astype(np.float64))
            groups = range(search.groups.start, search.groups.stop)
            paths += [self.paths(group, recall(place)) for place, group in enumerate(groups)]
        found = np.concatenate(paths)
        reached = found != NO_PATH
        return PathRates(self.flows[reached], found[reached], np.zeros(reached.sum()))

    def measure(self, routing: PathRates) -> tuple[Floats, float]:
        """Return each link's load, and the sum of each rate times its flow's slowest delay."""
        problem, starts = self.problem, np.array([0, len(routing.paths)])
        table = PathTable(self._link_ids, starts, *self._steps(routing.paths))
        loads_mbps = table.loads(routing.rates_mbps)
        if self.ack_ratios.any():
            acks_mbps = routing.rates_mbps * problem.flow_ack_ratio[routing.flows]
            loads_mbps += problem.reversal @ table.loads(acks_mbps)
        slowest_ms = np.zeros(len(problem.flows))
        np.maximum.at(slowest_ms, routing.flows, table.along(problem.link_delay_ms))
        return loads_mbps, float(routing.rates_mbps @ slowest_ms[routing.flows])

    def table(
        self, routings: Sequence[PathRates]
    ) -> tuple[PathTable, Callable[[PathRates], Floats]]:
        """Return the paths that these use, and the quickest; and how to lay their rates on them."""

        def keys_of(routing: PathRates) -> Ints:
            return routing.flows.astype(np.int64) << 32 | routing.paths

        keys = np.sort(keys_of(self.quickest))
        for routing in routings:
            own = np.sort(keys_of(routing))
            places = np.searchsorted(keys, own)
            new = np.append(keys, -1)[places] != own
            keys = np.insert(keys, places[new], own[new])
        table = PathTable(
            self._link_ids,
            np.searchsorted(keys >> 32, np.arange(len(self.problem.flows) + 1)),
            keys.astype(np.int32),
            self._pool.step_link,
            self._pool.step_before,
        )

        def rates_mbps(routing: PathRates) -> Floats:
            rates = np.zeros(len(keys))
            rates[np.searchsorted(keys, keys_of(routing))] = routing.rates_mbps
            return rates

        return table.only(np.ones(len(keys), dtype=bool)), rates_mbps

    def _steps(self, paths: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        return paths, self._pool.step_link, self._pool.step_before

    def _search(self, groups: slice, link_costs: Floats) -> Search:
        graph, shape = self._graph, (groups.stop - groups.start, len(self._graph.relays))
        distance, (via, order) = np.empty(shape), np.empty((2, *shape), dtype=np.int32)
        cost_row, link_costs = self._rules.open_costs(
            link_costs, self.group_kind[groups], self.group_batch[groups]
        )
        rows = self.group_source[groups], cost_row, distance, via, order
        with Threads(shape[0] * len(graph.out_link)) as threads:
            threads.over_rows(grow_trees, rows, graph, link_costs)
        flows = slice(self.group_start[groups.start], self.group_start[groups.stop])
        cells = (self._flow_group[flows] - groups.start) * shape[1] + self._targets[flows]

        def carry(rates_mbps: Floats) -> tuple[sparse.csr_array, Callable[[int], np.ndarray]]:
            carried = np.bincount(cells, rates_mbps, distance.size).reshape(shape)
            load_trees(carried, via, order, graph.tail)
            used = carried > 0
            links, starts = via[used], np.append(0, np.cumsum(used.sum(axis=1))).astype(np.int32)
            loads = sparse.csr_array((carried[used], links, starts), (shape[0], len(graph.tail)))
            return loads, lambda place: links[starts[place] : starts[place + 1]].copy()

        def links_of(places: Ints) -> tuple[np.ndarray, Ints]:
            hops = np.zeros(shape, np.int32)
            count_hops(hops, via, order, graph.tail)
            lengths = hops.ravel()[cells[places]].astype(np.int64)
            ends, links = np.cumsum(lengths), np.empty(lengths.sum(), np.int32)
            with Threads(len(links)) as threads:
                threads.over_rows(trace_paths, (cells[places], ends), links, via, graph.tail)
            return links, lengths

        return Search(groups, flows, distance.ravel()[cells], carry, links_of)

    def _search_ruled(self, groups: slice, link_costs: Floats) -> Search:
        flows = slice(self.group_start[groups.start], self.group_start[groups.stop])
        start = self.group_start[groups.start : groups.stop + 1] - flows.start
        own = self.flows[flows]
        distance, links, hops = self._rules.cheapest(own, start, self.flow_kind[own], link_costs)

        def carry(rates_mbps: Floats) -> tuple[sparse.csr_array, Callable[[int], np.ndarray]]:
            shape = len(own), len(self._graph.tail)
            crossings = sparse.csr_array((np.ones(len(links)), links, hops), shape)
            loads = sparse.csr_array((rates_mbps, np.arange(len(own)), start)) @ crossings
            paths = self._pool.add_listed(links, hops)
            return loads, lambda place: paths[start[place] : start[place + 1]].copy()

        def links_of(places: Ints) -> tuple[np.ndarray, Ints]:
            lengths = np.diff(hops)
            return links[np.repeat(np.isin(np.arange(len(own)), places), lengths)], lengths[places]

        return Search(groups, flows, distance, carry, links_of)


def quickest_paths(problem: Problem) -> PathTable:
    """A path of the least delay for each of the problem's flows that has any within its rules."""
    return AnyPathFinder(problem).table([])[0]
