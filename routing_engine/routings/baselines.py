"""What routers do without a planner: every flow sends its whole demand along the IGP's routes."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable

import numpy as np

from routing_engine.model.igp_metrics import describe_metric
from routing_engine.model.igp_metrics import has_igp_costs as has_igp_costs
from routing_engine.model.network import FlowSet, Link, Topology
from routing_engine.model.plan import LinkPath, Plan
from routing_engine.model.problem import Problem
from routing_engine.model.run_settings import RunSettings
from routing_engine.support.progress import SILENT, Monitor

# Equal-cost paths can be exponentially many. Up to this number, all of a flow's are listed.
MAX_ECMP_PATHS = 64

Split = list[tuple[float, LinkPath]]


def baseline_plan(
    topology: Topology, flows: FlowSet, settings: RunSettings, monitor: Monitor = SILENT
) -> Plan:
    """Route by OSPF's one path, or by ECMP's even split at every hop.

    The metric is the IGP cost where every link has one, and the delay otherwise.
    """
    ends = [(flow.source, flow.target) for flow in flows]
    routes = igp_splits(topology, ends, settings.algorithm == "ecmp", monitor)
    splits = [routes.get(pair, []) for pair in ends]
    rates_mbps = [
        flow.demand_mbps * share
        for flow, split in zip(flows, splits, strict=True)
        for share, _ in split
    ]
    paths = tuple(tuple(path for _, path in split) for split in splits)
    problem = Problem(topology, flows, paths, settings.ack_ratio)
    followed = describe_metric(topology)
    report = {"notes": [f"Routes follow the links' {followed}. Every flow sends its whole demand."]}
    solution = problem.solution(np.array(rates_mbps, float))
    return problem.plan([solution], settings.to_record(), report)


def igp_splits(
    topology: Topology,
    ends: Iterable[tuple[str, str]],
    multipath: bool = True,
    monitor: Monitor = SILENT,
) -> dict[tuple[str, str], Split]:
    """The paths and their shares between each source and target that are not the same."""
    from routing_engine.paths.igp import Igp  # this loads Numba, which reading a plan does without

    igp = Igp(Problem(topology, (), (), 0.0), multipath=multipath)
    sources_of = defaultdict(list)
    for source, target in ends:
        if source != target:
            sources_of[target].append(source)
    splits = {}
    for done, (target, sources) in enumerate(sources_of.items()):
        monitor.report("Following the IGP", done / len(sources_of))
        table = igp.next_hops(targets=np.array([topology.node_index[target]]))
        next_links = {
            topology.nodes[node].id: [topology.links[link] for link in links]
            for node, links in table.next_links(0).items()
        }
        routes = _splits_to(target, next_links)
        for source in sources:
            if source in next_links and source not in routes:
                routes[source] = _few_paths(source, target, next_links)
            splits[source, target] = routes.get(source, [])
    return splits


def _splits_to(target: str, next_links: dict[str, list[Link]]) -> dict[str, Split]:
    """All the paths of each node that has no more than `MAX_ECMP_PATHS`, the fullest first."""
    splits: dict[str, Split] = {target: [(1.0, ())]}
    for node, hops in next_links.items():
        if node == target or not all(link.target in splits for link in hops):
            continue
        routes = [
            (share / len(hops), (link.id, *path))
            for link in hops
            for share, path in splits[link.target]
        ]
        if len(routes) <= MAX_ECMP_PATHS:
            splits[node] = sorted(routes, key=lambda route: -route[0])
    return splits


def _few_paths(source: str, target: str, next_links: dict[str, list[Link]]) -> Split:
    """No more paths than links, which load each link exactly as all the equal-cost paths do.

    The slowest is among them, so the flow's delay is exact too.
    """
    # In whole numbers, of which every split comes out even.
    whole = math.prod(len(links) or 1 for links in next_links.values())
    arriving, left = Counter({source: whole}), {}
    for node in reversed(next_links):
        for link in next_links[node] if arriving[node] else ():
            left[link.id] = arriving[node] // len(next_links[node])
            arriving[link.target] += left[link.id]
    slowest_ms = {target: 0.0}

    def delay_ms(link: Link) -> float:
        return link.delay_ms + slowest_ms[link.target]

    for node, links in next_links.items():
        if links and arriving[node]:
            slowest_ms[node] = max(map(delay_ms, links))
    split: Split = []
    while any(left[link.id] for link in next_links[source]):
        node, path = source, []
        while node != target:
            link = max(next_links[node], key=(lambda link: left[link.id]) if split else delay_ms)
            node = link.target
            path.append(link.id)
        carried = min(left[link_id] for link_id in path)
        for link_id in path:
            left[link_id] -= carried
        split.append((carried / whole, tuple(path)))
    return split
