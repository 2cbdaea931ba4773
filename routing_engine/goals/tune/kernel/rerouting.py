"""Mending one target's routes and loads after one link's metric has changed.

Only the nodes whose distance or next hops change are visited, as by Ramalingam and Reps, and only
the difference in traffic is pushed down from them.
"""

import numpy as np

from routing_engine.goals.tune.kernel.arrays import (
    FAR,
    HOPS,
    SAVED,
    TRAFFIC,
    WORK,
    ZERO,
    Network,
    Routes,
    Scratch,
)
from routing_engine.model.plan import Floats
from routing_engine.support.compiled import compiled, inlined

_SAVED, _QUEUED, _RESENDS = 1, 2, 4
# Work is counted in about the time that it takes to look at one link.
_WORK_A_NODE = 12


@compiled
def load_rows(
    net: Network,
    metrics: Floats,
    cells: Floats,
    is_hop: np.ndarray,
    order: np.ndarray,
    loads: Floats,
) -> None:
    """Fill in one case's next hops and loads, from each row's distances, demands and `order`."""
    for row in range(len(cells)):
        for place in range(order.shape[1] - 1, 0, -1):
            node = order[row, place]
            if node < 0:
                continue
            hops = mark_hops(net, metrics, cells[row], is_hop[row], node)
            cells[row, node, HOPS] = hops
            for entry in range(net.out_start[node], net.out_start[node + 1]):
                link = net.out_link[entry]
                if is_hop[row, link]:
                    for column in range(loads.shape[1]):
                        moved_mbps = cells[row, node, TRAFFIC + column] / hops
                        loads[link, column] += moved_mbps
                        cells[row, net.head[link], TRAFFIC + column] += moved_mbps


@inlined
def distance_by(net: Network, metrics: Floats, cells: Floats, link: int) -> float:
    """From the link's tail, over the link. Only the target itself is at no distance."""
    head = net.head[link]
    far = cells[head, FAR]
    return far + metrics[link] if net.relays[head] or far == 0 else np.inf


@inlined
def mark_hops(net: Network, metrics: Floats, cells: Floats, is_hop: np.ndarray, node: int) -> int:
    hops = 0
    for entry in range(net.out_start[node], net.out_start[node + 1]):
        link = net.out_link[entry]
        is_hop[link] = distance_by(net, metrics, cells, link) == cells[node, FAR]
        hops += is_hop[link]
    return hops


@inlined
def reroute(net: Network, routes: Routes, pad: Scratch, case: int, row: int, link: int) -> None:
    """The link was a next hop in this row, or is one at its new metric."""
    touched = _mend_distances(net, routes.metrics[case], routes.cells[row], routes, pad, row, link)
    queued = _withdraw(net, routes, pad, case, row, touched)
    touched = _resend(net, routes, pad, case, row, touched, queued)
    for place in range(touched):
        pad.marks[pad.touched[place]] = 0
    pad.tally[WORK] += touched * (_WORK_A_NODE + routes.loads_mbps.shape[2])


@inlined
def _mend_distances(
    net: Network, metrics: Floats, cells: Floats, routes: Routes, pad: Scratch, row: int, link: int
) -> int:
    """Return how many nodes are `touched`: all whose distance or next hops may have changed."""
    is_hop, start, queued = routes.is_hop[row], net.tail[link], 0
    touched = _touch(pad, cells, row, start, ZERO)
    far = distance_by(net, metrics, cells, link)
    if far < cells[start, FAR]:
        cells[start, FAR] = far
        queued = _enqueue(pad, queued, far, start)
    elif far > cells[start, FAR] and cells[start, HOPS] == 1:
        pad.stranded[0], stranded, place = start, 1, 0
        while place < stranded:
            node, place = pad.stranded[place], place + 1
            cells[node, FAR] = np.inf
            for entry in range(net.in_start[node], net.in_start[node + 1]):
                inward = net.in_link[entry]
                if is_hop[inward]:
                    before = net.tail[inward]
                    touched = _touch(pad, cells, row, before, touched)
                    pad.hops_lost[before] += 1
                    if pad.hops_lost[before] == cells[before, HOPS]:
                        pad.stranded[stranded], stranded = before, stranded + 1
        for place in range(stranded):
            node, far = pad.stranded[place], np.inf
            for entry in range(net.out_start[node], net.out_start[node + 1]):
                far = min(far, distance_by(net, metrics, cells, net.out_link[entry]))
            if far < np.inf:
                cells[node, FAR] = far
                queued = _enqueue(pad, queued, far, node)
    while queued:
        queued -= 1
        reached, node = pad.queue_keys[queued], pad.queue_nodes[queued]
        if reached > cells[node, FAR] or not net.relays[node]:
            continue
        for entry in range(net.in_start[node], net.in_start[node + 1]):
            inward = net.in_link[entry]
            before, far = net.tail[inward], reached + metrics[inward]
            if far <= cells[before, FAR] and far < np.inf:
                touched = _touch(pad, cells, row, before, touched)
                if far < cells[before, FAR]:
                    cells[before, FAR] = far
                    queued = _enqueue(pad, queued, far, before)
        pad.tally[WORK] += 3 * (net.in_start[node + 1] - net.in_start[node])
    return touched


@inlined
def _withdraw(net: Network, routes: Routes, pad: Scratch, case: int, row: int, touched: int) -> int:
    """Nodes whose next hops change take back all that they sent. Return how many are queued."""
    metrics, cells, is_hop = routes.metrics[case], routes.cells[row], routes.is_hop[row]
    loads_mbps, queued = routes.loads_mbps[case], 0
    for place in range(touched):
        node, differs = pad.touched[place], False
        first, end = net.out_start[node], net.out_start[node + 1]
        for entry in range(first, end):
            link = net.out_link[entry]
            differs |= is_hop[link] != (distance_by(net, metrics, cells, link) == cells[node, FAR])
        if not differs:
            continue
        for entry in range(first, end):
            link = net.out_link[entry]
            if is_hop[link]:
                for column in range(loads_mbps.shape[1]):
                    moved_mbps = cells[node, TRAFFIC + column] / cells[node, HOPS]
                    loads_mbps[link, column] -= moved_mbps
                    pad.arriving_mbps[net.head[link], column] -= moved_mbps
                queued = _wake(pad, cells, queued, net.head[link])
        cells[node, HOPS] = mark_hops(net, metrics, cells, is_hop, node)
        pad.marks[node] |= _RESENDS
        pad.saved_places[pad.tally[SAVED] - touched + place, 2] = True
        queued = _wake(pad, cells, queued, node)
        pad.tally[WORK] += 4 * (end - first)
    return queued


@inlined
def _resend(
    net: Network, routes: Routes, pad: Scratch, case: int, row: int, touched: int, queued: int
) -> int:
    """The furthest node first, pass on what arrives. Return how many are `touched` by then."""
    cells, is_hop, loads_mbps = routes.cells[row], routes.is_hop[row], routes.loads_mbps[case]
    arriving_mbps, columns = pad.arriving_mbps, loads_mbps.shape[1]
    while queued:
        queued -= 1
        node, sends = pad.queue_nodes[queued], False
        touched = _touch(pad, cells, row, node, touched)
        for column in range(columns):
            cells[node, TRAFFIC + column] += arriving_mbps[node, column]
            if pad.marks[node] & _RESENDS:
                arriving_mbps[node, column] = cells[node, TRAFFIC + column]
            sends |= abs(arriving_mbps[node, column]) > routes.noise_mbps
        for entry in range(net.out_start[node], net.out_start[node + sends]):
            link = net.out_link[entry]
            if is_hop[link]:
                for column in range(columns):
                    moved_mbps = arriving_mbps[node, column] / cells[node, HOPS]
                    loads_mbps[link, column] += moved_mbps
                    arriving_mbps[net.head[link], column] += moved_mbps
                queued = _wake(pad, cells, queued, net.head[link])
        for column in range(columns):
            arriving_mbps[node, column] = 0.0
    return touched


@inlined
def _touch(pad: Scratch, cells: Floats, row: int, node: int, touched: int) -> int:
    """Save a node's cell before its first change."""
    if pad.marks[node] & _SAVED:
        return touched
    pad.marks[node] |= _SAVED
    pad.touched[touched], pad.hops_lost[node], saved = node, 0, pad.tally[SAVED]
    pad.saved_places[saved, 0], pad.saved_places[saved, 1] = row, node
    pad.saved_places[saved, 2] = False
    for field in range(cells.shape[1]):
        pad.saved_cells[saved, field] = cells[node, field]
    pad.tally[SAVED] = saved + 1
    return touched + 1


@inlined
def _wake(pad: Scratch, cells: Floats, queued: int, node: int) -> int:
    if pad.marks[node] & _QUEUED:
        return queued
    pad.marks[node] |= _QUEUED
    return _enqueue(pad, queued, -cells[node, FAR], node)


@inlined
def _enqueue(pad: Scratch, queued: int, key: float, node: int) -> int:
    """The least key stands last. So few wait at once that a heap would be slower."""
    keys, nodes, place = pad.queue_keys, pad.queue_nodes, queued
    while place and keys[place - 1] < key:
        keys[place], nodes[place] = keys[place - 1], nodes[place - 1]
        place -= 1
    keys[place], nodes[place] = key, node
    return queued + 1
