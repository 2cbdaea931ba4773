"""Sums over the IGP's routes between every two nodes, with no path ever listed."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from routing_engine.model.plan import Floats, Ints
from routing_engine.support.compiled import compiled


class NextHops(NamedTuple):
    """Each row is one target, and so is each row of what the methods take and return.

    `order` lists the `reached` nodes, nearest first. The one at place i splits its traffic evenly
    over the links `hops[hops_end[i - 1]:hops_end[i]]`. `slowest_ms` is infinite with no route.
    """

    order: np.ndarray
    reached: np.ndarray
    hops: np.ndarray
    hops_end: np.ndarray
    slowest_ms: Floats
    head: np.ndarray

    def mean_sums(self, link_values: Floats) -> Floats:
        """The links' values, summed along the route from each node; infinite where it has none."""
        return _mean_sums(self, link_values)

    def surviving(self, passes: np.ndarray) -> Floats:
        """The share of each node's traffic that crosses only the links of this mask."""
        return _surviving(self, passes)

    def slowest_surviving_ms(self, delays_ms: Floats, passes: np.ndarray) -> Floats:
        """Each node's slowest route that crosses only the links of this mask; -inf with none."""
        return _slowest_surviving_ms(self, delays_ms, passes)

    def next_links(self, row: int) -> dict[int, list[int]]:
        """Each node's next links towards one row's target, the nearest node first."""
        count = self.reached[row]
        hops, ends = self.hops[row].tolist(), [0, *self.hops_end[row, :count].tolist()]
        nodes = self.order[row, :count].tolist()
        return {node: hops[ends[place] : ends[place + 1]] for place, node in enumerate(nodes)}

    def loads(self, sent: Floats, passes: np.ndarray) -> Floats:
        """What each link carries of the traffic that crosses only the links of this mask."""
        return _loads(self, sent.copy(), passes, self.surviving(passes))

    def shares(self, rows: Ints, sources: Ints) -> sparse.csr_array:
        """Routes by links: the share of what each source sends to its row's target."""
        return sparse.csr_array(_shares(self, rows, sources), (len(rows), len(self.head)))


@compiled
def _mean_sums(table: NextHops, link_values: Floats) -> Floats:
    sums = np.full(table.order.shape, np.inf)
    for row in range(len(sums)):
        sums[row, table.order[row, 0]] = 0.0
        for place in range(1, table.reached[row]):
            first, end, total = table.hops_end[row, place - 1], table.hops_end[row, place], 0.0
            for hop in range(first, end):
                link = table.hops[row, hop]
                total += link_values[link] + sums[row, table.head[link]]
            if end > first:
                sums[row, table.order[row, place]] = total / (end - first)
    return sums


@compiled
def _surviving(table: NextHops, passes: np.ndarray) -> Floats:
    shares = np.zeros(table.order.shape)
    for row in range(len(shares)):
        shares[row, table.order[row, 0]] = 1.0
        for place in range(1, table.reached[row]):
            first, end, total = table.hops_end[row, place - 1], table.hops_end[row, place], 0.0
            for hop in range(first, end):
                link = table.hops[row, hop]
                total += passes[link] * shares[row, table.head[link]]
            shares[row, table.order[row, place]] = total / max(end - first, 1)
    return shares


@compiled
def _slowest_surviving_ms(table: NextHops, delays_ms: Floats, passes: np.ndarray) -> Floats:
    slowest_ms = np.full(table.order.shape, -np.inf)
    for row in range(len(slowest_ms)):
        slowest_ms[row, table.order[row, 0]] = 0.0
        for place in range(1, table.reached[row]):
            node = table.order[row, place]
            for hop in range(table.hops_end[row, place - 1], table.hops_end[row, place]):
                link = table.hops[row, hop]
                if passes[link]:
                    onward_ms = delays_ms[link] + slowest_ms[row, table.head[link]]
                    slowest_ms[row, node] = max(slowest_ms[row, node], onward_ms)
    return slowest_ms


@compiled
def _loads(table: NextHops, waiting: Floats, passes: np.ndarray, surviving: Floats) -> Floats:
    loads = np.zeros(len(table.head))
    for row in range(len(waiting)):
        for place in range(table.reached[row] - 1, 0, -1):
            first, end = table.hops_end[row, place - 1], table.hops_end[row, place]
            for hop in range(first, end):
                link = table.hops[row, hop]
                moved = passes[link] * waiting[row, table.order[row, place]] / (end - first)
                loads[link] += moved * surviving[row, table.head[link]]
                waiting[row, table.head[link]] += moved
    return loads


@compiled
def _shares(table: NextHops, rows: Ints, sources: Ints) -> tuple[Floats, np.ndarray, np.ndarray]:
    waiting, starts = np.zeros(table.order.shape[1]), np.zeros(len(rows) + 1, np.int32)
    shares, links, count = np.empty(0), np.empty(0, np.int32), 0
    for route, row in enumerate(rows):
        if len(links) < count + len(table.head):
            room = count + len(table.head)
            shares = np.concatenate((shares, np.empty(room)))
            links = np.concatenate((links, np.empty(room, np.int32)))
        waiting.fill(0.0)
        waiting[sources[route]] = 1.0
        for place in range(table.reached[row] - 1, 0, -1):
            arrived = waiting[table.order[row, place]]
            if not arrived:
                continue
            first, end = table.hops_end[row, place - 1], table.hops_end[row, place]
            for hop in range(first, end):
                links[count], shares[count] = table.hops[row, hop], arrived / (end - first)
                waiting[table.head[links[count]]] += shares[count]
                count += 1
        starts[route + 1] = count
    return shares[:count].copy(), links[:count].copy(), starts
