"""Compiled shortest-path trees, and the traffic that they carry. Each row is one tree.

`via[node]` is the link by which a tree reaches a node, and `order` lists its nodes, root first.
"""

from typing import NamedTuple

import numpy as np

from routing_engine.model.network import Topology
from routing_engine.model.plan import Floats
from routing_engine.support.compiled import compiled, inlined

NONE = -1


class Graph(NamedTuple):
    """A node's links are `out_link[out_start[node]:out_start[node + 1]]`, by their positions."""

    out_start: np.ndarray
    out_link: np.ndarray
    tail: np.ndarray
    head: np.ndarray
    relays: np.ndarray


def graph_of(topology: Topology, backwards: bool = False) -> Graph:
    """Links with no capacity are left out, and a terminal does not relay."""
    node, links = topology.node_index, topology.links
    ends = np.array([(node[link.source], node[link.target]) for link in links], dtype=np.int32)
    tail, head = ends.reshape(-1, 2).T[:: -1 if backwards else 1].copy()
    live = np.flatnonzero([link.capacity_mbps > 0 for link in links])
    out_link = live[np.argsort(tail[live], kind="stable")].astype(np.int32)
    out_start = np.searchsorted(tail[out_link], np.arange(len(node) + 1)).astype(np.int32)
    return Graph(
        out_start, out_link, tail, head, np.array([not n.terminal for n in topology.nodes])
    )


@compiled
def grow_trees(
    roots: np.ndarray,
    kinds: np.ndarray,
    distance: Floats,
    via: np.ndarray,
    order: np.ndarray,
    graph: Graph,
    link_costs: Floats,
) -> None:
    """Row i grows from `roots[i]` under `link_costs[kinds[i]]`, none of which is negative."""
    keys, nodes = np.empty(len(graph.out_link) + 1), np.empty(len(graph.out_link) + 1, np.int32)
    for row in range(len(roots)):
        far, costs, root = distance[row], link_costs[kinds[row]], roots[row]
        for node in range(len(far)):
            far[node], via[row, node], order[row, node] = np.inf, NONE, NONE
        far[root], keys[0], nodes[0] = 0.0, 0.0, root
        waiting, settled = 1, 0
        while waiting:
            reached, node = keys[0], nodes[0]
            waiting -= 1
            _sift_down(keys, nodes, waiting)
            if reached > far[node]:
                continue
            order[row, settled] = node
            settled += 1
            if node != root and not graph.relays[node]:
                continue
            for entry in range(graph.out_start[node], graph.out_start[node + 1]):
                link = graph.out_link[entry]
                head, further = graph.head[link], reached + costs[link]
                if further < far[head]:
                    far[head], via[row, head] = further, link
                    _sift_up(keys, nodes, waiting, further, head)
                    waiting += 1


@compiled
def load_trees(carried: Floats, via: np.ndarray, order: np.ndarray, tail: np.ndarray) -> None:
    """Turn what each node receives into what its `via` link carries."""
    for row in range(len(carried)):
        for place in range(order.shape[1] - 1, 0, -1):
            node = order[row, place]
            if node != NONE:
                carried[row, tail[via[row, node]]] += carried[row, node]
        carried[row, order[row, 0]] = 0.0


@compiled
def count_hops(hops: np.ndarray, via: np.ndarray, order: np.ndarray, tail: np.ndarray) -> None:
    """How many links lead to each node. `hops` starts as 0."""
    for row in range(len(hops)):
        for place in range(1, order.shape[1]):
            node = order[row, place]
            if node != NONE:
                hops[row, node] = hops[row, tail[via[row, node]]] + 1


@compiled
def trace_paths(
    cells: np.ndarray, ends: np.ndarray, links: np.ndarray, via: np.ndarray, tail: np.ndarray
) -> None:
    """Write the links that lead to each of these cells of `via`, up to its end in `links`."""
    for place in range(len(cells)):
        row, hop = cells[place] // via.shape[1], ends[place]
        link = via[row, cells[place] % via.shape[1]]
        while link != NONE:
            hop -= 1
            links[hop], link = link, via[row, tail[link]]


@inlined
def _sift_up(keys: Floats, nodes: np.ndarray, place: int, key: float, node: int) -> None:
    while place > 0 and keys[(place - 1) >> 1] > key:
        parent = (place - 1) >> 1
        keys[place], nodes[place] = keys[parent], nodes[parent]
        place = parent
    keys[place], nodes[place] = key, node


@inlined
def _sift_down(keys: Floats, nodes: np.ndarray, size: int) -> None:
    """Put the entry just past the heap's end in the place of its first."""
    key, node, place = keys[size], nodes[size], 0
    while 2 * place + 1 < size:
        child = 2 * place + 1
        child += keys[child + 1] < keys[child]
        if keys[child] >= key:
            break
        keys[place], nodes[place] = keys[child], nodes[child]
        place = child
    keys[place], nodes[place] = key, node
