"""Proposing a new metric for a circuit: one at which a tie between two routes forms or breaks."""

import numpy as np

from routing_engine.goals.throughput.era.random_stream import uniform
from routing_engine.goals.tune.kernel.arrays import (
    FAR,
    HOPS,
    NONE,
    TRAFFIC,
    Network,
    Routes,
    Scratch,
)
from routing_engine.goals.tune.kernel.rerouting import distance_by
from routing_engine.model.plan import Floats
from routing_engine.support.compiled import called, inlined

# The odds of going one more hop upstream, of forming a tie rather than breaking it, and of drawing
# a target by its traffic rather than evenly.
_FURTHER_UP, _EXACT_TIE, _BY_TRAFFIC = 0.55, 0.4, 0.7
# A share of a link's metric.
_NEAR_ENOUGH = 0.25


@called
def relieve(
    net: Network, routes: Routes, pad: Scratch, stream: np.ndarray, link: int, only_it: bool
) -> tuple[int, float]:
    """Return a circuit, or `NONE`, and a metric that turns some traffic away from this link.

    A node that sends over the link has a detour. Either its route is made dearer, or the detour
    cheaper, anywhere before the two meet again. With `only_it`, it is the link's own metric.
    """
    case = _worst_case(routes, link)
    row = _draw_row(net, routes, stream, case, link)
    if row == NONE:
        return NONE, 0.0
    metrics, cells, is_hop = routes.metrics[case], routes.cells[row], routes.is_hop[row]
    route, detour, length = pad.touched, pad.stranded, 1
    route[0], node = link, net.tail[link]
    while uniform(stream) < _FURTHER_UP:
        inward = _draw_inward(net, cells, is_hop, stream, node)
        if inward == NONE:
            break
        route[length], length, node = inward, length + 1, net.tail[inward]
    turn, slack = _draw_turn(net, metrics, cells, stream, node, route[length - 1])
    steps, onward = 0, turn
    while onward != NONE and onward != link and net.head[onward] != node:
        detour[steps], steps = onward, steps + 1
        onward = _draw_onward(net, is_hop, stream, net.head[onward])
    if turn == NONE or onward != NONE:
        return NONE, 0.0
    meeting, onward = 0, link
    while True:
        while cells[net.head[detour[meeting]], FAR] > cells[net.head[onward], FAR]:
            meeting += 1
        if net.head[detour[meeting]] == net.head[onward]:
            break
        onward = _draw_onward(net, is_hop, stream, net.head[onward])
        route[length], length = onward, length + 1
    drawn = 0 if only_it else int(uniform(stream) * (length + meeting + 1))
    if drawn < length:
        return shifted(net, metrics, stream, route[drawn], slack, 1.0)
    return shifted(net, metrics, stream, detour[drawn - length], slack, -1.0)


@called
def attract(net: Network, routes: Routes, stream: np.ndarray, link: int) -> tuple[int, float]:
    """As `relieve`, for a lower metric that draws some traffic onto this link."""
    targets, slack = len(routes.cells) // len(routes.order), np.inf
    case = int(uniform(stream) * len(routes.order))
    metrics = routes.metrics[case]
    for _ in range(1 + int(uniform(stream) * 8)):
        cells = routes.cells[case * targets + int(uniform(stream) * targets)]
        more = distance_by(net, metrics, cells, link) - cells[net.tail[link], FAR]
        if more > 0:
            slack = min(slack, more)
    if slack == np.inf:
        return NONE, 0.0
    return shifted(net, metrics, stream, link, slack, -1.0)


@inlined
def shifted(
    net: Network, metrics: Floats, stream: np.ndarray, link: int, slack: float, sign: float
) -> tuple[int, float]:
    """The allowed metric that takes up the slack, or the next one beyond it."""
    tie = sign * (metrics[link] + net.into_lan[link]) + slack
    beyond = 0.0 if slack and uniform(stream) < _EXACT_TIE else 1.0
    metric = sign * np.ceil((tie + beyond) / net.step) * net.step
    if metric < net.lowest - metrics[link] * _NEAR_ENOUGH:
        return NONE, 0.0
    return net.circuit_of[link], min(max(metric, net.lowest), net.highest)


@inlined
def _worst_case(routes: Routes, link: int) -> int:
    worst = 0
    for case in range(len(routes.order)):
        if routes.kept_peaks[case, link] > routes.kept_peaks[worst, link]:
            worst = case
    return worst


@inlined
def _draw_row(net: Network, routes: Routes, stream: np.ndarray, case: int, link: int) -> int:
    """One of the targets whose traffic crosses the link."""
    targets, tail = len(routes.cells) // len(routes.order), net.tail[link]
    by_traffic, drawn, total = uniform(stream) < _BY_TRAFFIC, NONE, 0.0
    for row in range(case * targets, (case + 1) * targets):
        mbps = _sent(routes.cells[row], tail) if routes.is_hop[row, link] else 0.0
        if mbps > routes.noise_mbps:
            weight = mbps if by_traffic else 1.0
            total += weight
            if uniform(stream) * total <= weight:
                drawn = row
    return drawn


@inlined
def _draw_inward(
    net: Network, cells: Floats, is_hop: np.ndarray, stream: np.ndarray, node: int
) -> int:
    drawn, total = NONE, 0.0
    for entry in range(net.in_start[node], net.in_start[node + 1]):
        link = net.in_link[entry]
        mbps = _sent(cells, net.tail[link]) if is_hop[link] else 0.0
        if mbps > 0:
            total += mbps
            if uniform(stream) * total <= mbps:
                drawn = link
    return drawn


@inlined
def _draw_onward(net: Network, is_hop: np.ndarray, stream: np.ndarray, node: int) -> int:
    drawn, count = NONE, 0
    for entry in range(net.out_start[node], net.out_start[node + 1]):
        link = net.out_link[entry]
        if is_hop[link]:
            count += 1
            if count == 1 or uniform(stream) * count < 1:
                drawn = link
    return drawn


@inlined
def _draw_turn(
    net: Network, metrics: Floats, cells: Floats, stream: np.ndarray, node: int, taken: int
) -> tuple[int, float]:
    """Another link out of the node, most often a good one, and how much further that way is."""
    drawn, drawn_slack, least = NONE, 0.0, np.inf
    for entry in range(net.out_start[node], net.out_start[node + 1]):
        link = net.out_link[entry]
        slack = distance_by(net, metrics, cells, link) - cells[node, FAR]
        if link != taken and slack < np.inf:
            key = (slack + _NEAR_ENOUGH * metrics[taken]) * -np.log(1 - uniform(stream))
            if key < least:
                drawn, drawn_slack, least = link, slack, key
    return drawn, drawn_slack


@inlined
def _sent(cells: Floats, node: int) -> float:
    """Over each of the node's next hops, in all columns together."""
    total_mbps = 0.0
    for field in range(TRAFFIC, cells.shape[1]):
        total_mbps += cells[node, field]
    return total_mbps / cells[node, HOPS]
