"""Five routers in a ring, whose counters and loads are worked out by NetworkX alone."""

from collections import Counter
from itertools import pairwise, permutations

import networkx as nx

from routing_engine.model.network import Link, Node, Topology

SIZES = {"A": 5, "B": 2, "C": 4, "D": 1, "E": 3}
CIRCUITS = ("AB", "BC", "CD", "DE", "EA")
CAPACITY_MBPS, COST = 100.0, 10.0
NETWORK = Topology(
    tuple(map(Node, SIZES)),
    tuple(
        Link(a + b, a, b, CAPACITY_MBPS, 1.0, reverse=b + a, igp_cost=COST)
        for circuit in CIRCUITS
        for a, b in (circuit, circuit[::-1])
    ),
    name="Ring",
)


def demands_mbps(scale=1.0):
    return {(a, b): scale * SIZES[a] * SIZES[b] for a, b in permutations(SIZES, 2)}


def loads_mbps(scale=1.0, without=None, costs=()):
    """By the id of each link. `without` is a circuit, and `costs` has others for some."""
    graph, loads = nx.Graph(), Counter({link.id: 0 for link in NETWORK.links})
    for circuit in set(CIRCUITS) - {without}:
        graph.add_edge(*circuit, cost=dict(costs).get(circuit, COST))
    for (source, target), mbps in demands_mbps(scale).items():
        (path,) = nx.all_shortest_paths(graph, source, target, "cost")
        loads.update({a + b: mbps for a, b in pairwise(path)})
    return dict(loads)


def worst_mbps(scale=1.0):
    """The highest load of any link, with any one circuit down."""
    return max(max(loads_mbps(scale, circuit).values()) for circuit in CIRCUITS)


def edge_mbps(router, scale=1.0):
    """As much enters as leaves."""
    return sum(mbps for (source, _), mbps in demands_mbps(scale).items() if source == router)


def time_of(hour):
    return f"2026-01-05T{hour:02}:00:00Z"


def counters_csv(scales, edges=True, costs=()):
    """The plain table. `scales` multiply the demands, by the hour; None is no stated time."""
    lines = ["source,target,mbps" if None in scales else "time,source,target,mbps"]
    for hour, scale in scales.items():
        rows = [(*link, mbps) for link, mbps in loads_mbps(scale, costs=costs).items()]
        for router in SIZES if edges else ():
            rows += [("", router, edge_mbps(router, scale)), (router, "", edge_mbps(router, scale))]
        time = "" if hour is None else f"{time_of(hour)},"
        lines += [f"{time}{source},{target},{mbps}" for source, target, mbps in rows]
    return "\n".join(lines) + "\n"


def interfaces_csv(scales, unnamed=()):
    """As a poller exports them. The ports of `unnamed` links do not say where they lead."""
    lines = ["time,router,interface,description,in_mbps,out_mbps"]
    for hour, scale in scales.items():
        loads = loads_mbps(scale)
        for link in loads:
            about = "" if link in unnamed else f"to {link[1]}"
            rates = f"{loads[link[::-1]]},{loads[link]}"
            lines.append(f"{time_of(hour)},{link[0]},xe-0/0/{ord(link[1]) - 64},{about},{rates}")
        for router in SIZES:
            mbps = edge_mbps(router, scale)
            lines.append(f"{time_of(hour)},{router},xe-1/0/0,customers,{mbps},{mbps}")
    return "\n".join(lines) + "\n"
