"""Four routers, of which the two largest share a thin link, as their operator has them.

That is an IS-IS database and a poller's counters. The true loads come from NetworkX alone.
"""

from collections import Counter
from itertools import permutations

import networkx as nx

from tests.routing_engine.formats.routers.printing import Port, Routed, xr_isis

SIZES = {1: 30, 2: 30, 3: 10, 4: 5}
# The metric and the Mbps of each circuit.
CIRCUITS = {
    (1, 2): (10, 1000),
    (1, 3): (10, 10_000),
    (2, 3): (10, 10_000),
    (1, 4): (15, 10_000),
    (2, 4): (15, 10_000),
    (3, 4): (10, 10_000),
}
LINKS = {link: figures for ends, figures in CIRCUITS.items() for link in (ends, ends[::-1])}
SCALES_BY_HOUR = (0.6, 0.9, 1.2, 0.8)


def database():
    subnets = []
    for number, (ends, (metric, mbps)) in enumerate(CIRCUITS.items(), 1):
        subnets.append([])
        for host, router in enumerate(ends, 1):
            address, sid = f"10.0.{number}.{host}", 24_000 + number
            subnets[-1].append(Port(router, address, metric, mbps, 1000, sid, subnets[-1]))
    return xr_isis(Routed(len(SIZES), subnets))


def loads_mbps(scale, metrics=(), failed=()):
    """Each router shares its traffic equally among its next hops. `metrics` replace some."""
    graph, loads = nx.DiGraph(), Counter()
    for link, (metric, _) in LINKS.items():
        if set(link) != set(failed):
            graph.add_edge(*link, metric=dict(metrics).get(link, metric))

    def forward(router, target, mbps):
        if router != target:
            hops = {path[1] for path in nx.all_shortest_paths(graph, router, target, "metric")}
            for hop in hops:
                loads[router, hop] += mbps / len(hops)
                forward(hop, target, mbps / len(hops))

    for source, target in permutations(SIZES, 2):
        forward(source, target, scale * SIZES[source] * SIZES[target])
    return loads


def worst_utilisation(metrics=()):
    """At the busiest hour, with nothing or any one circuit down."""
    return max(
        mbps / LINKS[link][1]
        for failed in ((), *CIRCUITS)
        for link, mbps in loads_mbps(max(SCALES_BY_HOUR), metrics, failed).items()
    )


def counters_csv():
    lines = ["time,router,interface,description,in_mbps,out_mbps"]
    for hour, scale in enumerate(SCALES_BY_HOUR):
        time, loads = f"2026-01-05T{hour:02}:00:00Z", loads_mbps(scale)
        for a, b in LINKS:
            lines.append(f"{time},r{a},Te0/0/0/{b},to r{b},{loads[b, a]},{loads[a, b]}")
        for router, size in SIZES.items():
            mbps = scale * size * (sum(SIZES.values()) - size)
            lines.append(f"{time},r{router},Te0/1/0/0,customers,{mbps},{mbps}")
    return "\n".join(lines) + "\n"


def interfaces_csv():
    return "source,target,source_interface,target_interface\n" + "".join(
        f"r{a},r{b},Te0/0/0/{b},Te0/0/0/{a}\n" for a, b in CIRCUITS
    )
