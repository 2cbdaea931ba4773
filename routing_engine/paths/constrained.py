"""The cheapest paths from one source, each within a limit on its delay, by label setting.

A label is a path to a node. Labels are settled by rising cost, so one is worth extending only if
it is quicker than all that its node has settled. That also rules out loops. The search is exact.
"""

import heapq
from typing import Any

import numpy as np

from routing_engine.model.plan import Floats
from routing_engine.paths.dijkstra import NONE, Graph
from routing_engine.support.compiled import compiled


@compiled
def latest_arrivals(
    backwards: Graph, delays_ms: Floats, targets: np.ndarray, limits_ms: Floats
) -> Floats:
    """The most delay with which a path may reach each node, and still serve one of the targets."""
    latest_ms = np.full(len(backwards.relays), -np.inf)
    waiting = [(-limits_ms[flow], np.int64(targets[flow])) for flow in range(len(targets))]
    heapq.heapify(waiting)
    while waiting:
        negated_ms, node = heapq.heappop(waiting)
        if -negated_ms <= latest_ms[node]:
            continue
        latest_ms[node] = -negated_ms
        for entry in range(backwards.out_start[node], backwards.out_start[node + 1]):
            link = backwards.out_link[entry]
            before, sooner_ms = backwards.head[link], latest_ms[node] - delays_ms[link]
            if sooner_ms >= 0 and sooner_ms > latest_ms[before]:
                heapq.heappush(waiting, (-sooner_ms, np.int64(before)))
    return latest_ms


@compiled
def cheapest_within(
    graph: Graph,
    costs: Floats,
    delays_ms: Floats,
    latest_ms: Floats,
    source: int,
    targets: np.ndarray,
    limits_ms: Floats,
) -> tuple[Floats, np.ndarray, np.ndarray]:
    """Return each flow's least cost, the links of those paths end to end, and how many each has.

    A link of infinite cost is closed. A flow with no path has that cost, and no links.
    """
    # Each node's flows, the most patient first: that is the order in which they are answered.
    first_at, next_flow = np.full(len(latest_ms), NONE), np.full(len(targets), NONE)
    for flow in np.argsort(limits_ms):
        next_flow[flow], first_at[targets[flow]] = first_at[targets[flow]], flow
    least, answer = np.full(len(targets), np.inf), np.full(len(targets), NONE)
    quickest_ms, unanswered = np.full(len(latest_ms), np.inf), len(targets)
    # A settled label is its last link and the label before it.
    settled = [(NONE, NONE) for _ in range(0)]
    waiting: list[tuple[float, float, Any, int]] = [(0.0, 0.0, NONE, NONE)]
    while waiting and unanswered:
        cost, delay_ms, via, before = heapq.heappop(waiting)
        node = source if via == NONE else graph.head[via]
        if delay_ms >= quickest_ms[node]:
            continue
        quickest_ms[node], label = delay_ms, len(settled)
        settled.append((via, before))
        while first_at[node] != NONE and delay_ms <= limits_ms[first_at[node]]:
            served = first_at[node]
            least[served], answer[served], first_at[node] = cost, label, next_flow[served]
            unanswered -= 1
        if via != NONE and not graph.relays[node]:
            continue
        for entry in range(graph.out_start[node], graph.out_start[node + 1]):
            link = np.int64(graph.out_link[entry])
            head, later_ms = graph.head[link], delay_ms + delays_ms[link]
            if (
                costs[link] < np.inf
                and later_ms <= latest_ms[head]
                and later_ms < quickest_ms[head]
            ):
                heapq.heappush(waiting, (cost + costs[link], later_ms, link, label))
    links, lengths = [NONE for _ in range(0)], np.zeros(len(targets), np.int64)
    for flow in range(len(targets) - 1, -1, -1):
        label = answer[flow]
        while label > 0:
            via, label = settled[label]
            links.append(via)
            lengths[flow] += 1
    return least, np.array(links[::-1], np.int32), lengths
