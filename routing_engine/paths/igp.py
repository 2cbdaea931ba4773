"""What the IGP does with the flows: an even split over the cheapest next hops, at every node."""

from typing import NamedTuple

import numpy as np

from routing_engine.model.drained import with_drained_links
from routing_engine.model.igp_metrics import igp_metrics
from routing_engine.model.network import Topology
from routing_engine.model.plan import Floats, Ints
from routing_engine.model.problem import Problem
from routing_engine.model.scenario import INTACT, Scenario
from routing_engine.paths.dijkstra import NONE, Graph, graph_of, grow_trees
from routing_engine.paths.next_hops import NextHops
from routing_engine.support.compiled import called, compiled, read_only

_MOST_TREE_NODES_KEPT = 10_000_000
_STALE = -1


class _Links(NamedTuple):
    """A link that is down has an infinite metric. The last two have no rows unless kept."""

    forwards: Graph
    backwards: Graph
    metrics: Floats
    delays_ms: Floats
    multipath: bool
    intact_distance: Floats
    intact_order: np.ndarray


class Igp:
    """Traffic is pushed down each target's graph of cheapest routes, so no path is ever listed.

    With `for_failures` it keeps the intact network's distances, most of which outlast a failure.
    Without `multipath` a node takes only the first of its cheapest next links. The links that
    the `outage` takes down are never used, and its `drained` links only as a last resort.
    """

    def __init__(
        self,
        problem: Problem,
        for_failures: bool = False,
        multipath: bool = True,
        outage: Scenario = INTACT,
    ) -> None:
        topology, self._ends, self.multipath = problem.topology, problem.flow_ends, multipath
        self._graphs = graph_of(topology), graph_of(topology, backwards=True)
        self.for_failures = for_failures
        self.drained = np.array(outage.drained_positions(topology), dtype=np.int64)
        self._metrics = _metrics_during(topology, outage)
        self._delays_ms = problem.link_delay_ms
        self._by_target = np.argsort(self._ends[1], kind="stable")
        nodes = len(topology.nodes)
        roots = np.arange(nodes if for_failures and nodes**2 <= _MOST_TREE_NODES_KEPT else 0)
        distance, (via, order) = (
            np.empty((len(roots), nodes)),
            np.empty((2, len(roots), nodes), np.int32),
        )
        grow_trees(roots, roots * 0, distance, via, order, self._graphs[1], self._metrics[None])
        self._intact = distance, order

    def route(
        self, demands_mbps: Floats, down: Ints | None = None, only: np.ndarray | None = None
    ) -> tuple[Floats, Floats]:
        """Return the links' loads and each flow's slowest path in ms, without the `down` links.

        `demands_mbps` has a row for each flow, and the loads have its columns. A flow with no path
        has a delay of infinity. One that the mask `only` leaves out sends nothing, and has 0.
        """
        flows = self._by_target if only is None else self._by_target[only[self._by_target]]
        return self._routed(flows, self._ends, demands_mbps, down)

    def between(
        self, sources: Ints, targets: Ints, demands_mbps: Floats, down: Ints | None = None
    ) -> tuple[Floats, Floats]:
        """As `route`, for traffic between these nodes in place of the flows."""
        by_target = np.argsort(targets, kind="stable")
        return self._routed(by_target, (sources, targets), demands_mbps, down)

    def next_hops(self, down: Ints | None = None, targets: Ints | None = None) -> NextHops:
        """Return the routes to these targets, or to every node, without the `down` links."""
        graph = self._graphs[0]
        targets = np.arange(len(graph.relays)) if targets is None else targets
        order, hops_end = np.zeros((2, len(targets), len(graph.relays)), np.int32)
        hops = np.empty((len(targets), len(graph.head)), np.int32)
        reached, slowest_ms = np.empty(len(targets), np.int32), np.empty(order.shape)
        _tabulate(targets, self._links(down), order, reached, hops, hops_end, slowest_ms)
        hops = hops[:, : hops_end.max(initial=0)].copy()
        return NextHops(order, reached, hops, hops_end, slowest_ms, graph.head)

    def _routed(
        self, flows: Ints, ends: tuple[Ints, Ints], demands_mbps: Floats, down: Ints | None
    ) -> tuple[Floats, Floats]:
        loads_mbps = np.zeros((len(self._metrics), demands_mbps.shape[1]))
        slowest_ms = np.zeros(len(demands_mbps))
        _route(flows, *ends, read_only(demands_mbps), self._links(down), loads_mbps, slowest_ms)
        return loads_mbps, slowest_ms

    def _links(self, down: Ints | None) -> _Links:
        metrics = self._metrics.copy()
        if down is not None:
            metrics[down] = np.inf
        return _Links(*self._graphs, metrics, self._delays_ms, self.multipath, *self._intact)


def _metrics_during(topology: Topology, outage: Scenario) -> Floats:
    drained = with_drained_links(topology, outage.drained_positions(topology))
    metrics = np.array(igp_metrics(drained), dtype=np.float64)
    metrics[list(outage.down_positions(topology))] = np.inf
    return metrics


def follow_igp(problem: Problem) -> tuple[Floats, Floats]:
    """Return each link's load in Mbps, and the delay of each flow's slowest path; 0 with none."""
    loads_mbps, slowest_ms = Igp(problem).route(problem.data_and_acks_mbps)
    data_mbps, acks_mbps = loads_mbps.T
    return data_mbps + problem.reversal @ acks_mbps, np.nan_to_num(slowest_ms, posinf=0)


@compiled
def _route(
    flows: Ints,
    sources: Ints,
    targets: Ints,
    demands_mbps: Floats,
    links: _Links,
    loads_mbps: Floats,
    flow_slowest_ms: Floats,
) -> None:
    """Flows to one target stand together in `flows`."""
    nodes, columns = len(links.forwards.relays), demands_mbps.shape[1]
    hops, hops_end = np.empty(len(links.metrics), np.int32), np.empty(nodes, np.int32)
    slowest_ms, waiting_mbps, entry = np.empty(nodes), np.empty((nodes, columns)), 0
    while entry < len(flows):
        target = targets[flows[entry]]
        nearest_first, reached = _routes_to(target, links, hops, hops_end, slowest_ms)
        for node in range(nodes):
            for column in range(columns):
                waiting_mbps[node, column] = 0.0
        while entry < len(flows) and targets[flows[entry]] == target:
            flow, entry = flows[entry], entry + 1
            source = sources[flow]
            flow_slowest_ms[flow] = slowest_ms[source]
            for column in range(columns):
                waiting_mbps[source, column] += demands_mbps[flow, column]
        for place in range(reached - 1, 0, -1):
            node, first, end = nearest_first[place], hops_end[place - 1], hops_end[place]
            share = 1.0 / max(end - first, 1)
            for hop in range(first, end):
                link = hops[hop]
                head = links.forwards.head[link]
                for column in range(columns):
                    moved_mbps = waiting_mbps[node, column] * share
                    loads_mbps[link, column] += moved_mbps
                    waiting_mbps[head, column] += moved_mbps


@compiled
def _tabulate(
    targets: Ints,
    links: _Links,
    order: np.ndarray,
    reached: np.ndarray,
    hops: np.ndarray,
    hops_end: np.ndarray,
    slowest_ms: Floats,
) -> None:
    for row, target in enumerate(targets):
        nearest_first, count = _routes_to(target, links, hops[row], hops_end[row], slowest_ms[row])
        reached[row] = count
        for place in range(count):
            order[row, place] = nearest_first[place]


@compiled
def _routes_to(
    target: int,
    links: _Links,
    hops: np.ndarray,
    hops_end: np.ndarray,
    slowest_ms: Floats,
) -> tuple[np.ndarray, int]:
    """Fill in the last three. Return the nodes, nearest first, and how many are reached."""
    forwards, backwards, metrics, delays_ms, multipath, intact_distance, intact_order = links
    rest = forwards, metrics, delays_ms, multipath, hops, hops_end, slowest_ms
    if len(intact_order):
        reached = _next_hops(intact_distance[target], intact_order[target], *rest)
        if reached != _STALE:
            return intact_order[target], reached
    shape = (1, len(forwards.relays))
    distance, via, order = np.empty(shape), np.empty(shape, np.int32), np.empty(shape, np.int32)
    root, kind = np.empty(1, np.int64), np.empty(1, np.int64)
    root[0], kind[0] = target, 0
    grow_trees(root, kind, distance, via, order, backwards, metrics.reshape(1, -1))
    return order[0], _next_hops(distance[0], order[0], *rest)


@called
def _next_hops(
    far: Floats,
    order: np.ndarray,
    graph: Graph,
    metrics: Floats,
    delays_ms: Floats,
    multipath: bool,
    hops: np.ndarray,
    hops_end: np.ndarray,
    slowest_ms: Floats,
) -> int:
    """List each node's next links, in `order`, and return how many nodes that is.

    The distances are stale if a node has links that are up, and none of them is a next hop.
    """
    for node in range(len(slowest_ms)):
        slowest_ms[node] = np.inf
    count, reached, hops_end[0], slowest_ms[order[0]] = 0, 1, 0, 0.0
    while reached < len(order) and order[reached] != NONE:
        node, slowest, has_links = order[reached], 0.0, False
        for entry in range(graph.out_start[node], graph.out_start[node + 1]):
            link = graph.out_link[entry]
            head, has_links = graph.head[link], has_links or metrics[link] < np.inf
            if (
                far[node] == far[head] + metrics[link]
                and (graph.relays[head] or not far[head])
                and slowest_ms[head] < np.inf
            ):
                hops[count], count = link, count + 1
                slowest = max(slowest, slowest_ms[head] + delays_ms[link])
                if not multipath:
                    break
        if count > hops_end[reached - 1]:
            slowest_ms[node] = slowest
        elif has_links:
            return _STALE
        hops_end[reached], reached = count, reached + 1
    return reached
