"""Small networks, and answers worked out without the engine's own arrays."""

from collections import Counter
from itertools import product

import networkx as nx
import numpy as np
import pytest
from hypothesis import strategies as st
from scipy.optimize import linprog

from routing_engine.model.network import Flow, Link, Node, Topology


def network(*circuits, terminals=""):
    """Circuits are (a, b, capacity, delay); circuit n gives the links "n" and "nr"."""
    links = []
    for number, (a, b, capacity_mbps, delay_ms) in enumerate(circuits):
        links.append(Link(f"{number}", a, b, capacity_mbps, delay_ms, f"{number}r"))
        links.append(Link(f"{number}r", b, a, capacity_mbps, delay_ms, f"{number}"))
    names = sorted({link.source for link in links})
    return Topology(tuple(Node(n, terminal=n in terminals) for n in names), tuple(links))


# From A to B: 10 Mbps at 1 ms directly, and 10 Mbps at 4 ms by way of C.
TRIANGLE = network(("A", "B", 10, 1), ("A", "C", 10, 2), ("C", "B", 10, 2))


def udp(name, source, target, demand_mbps, **options):
    return Flow(name, source, target, demand_mbps, "udp", **options)


@st.composite
def cases(draw, max_nodes=6, max_flows=5):
    """A random network, with parallel links, terminals and islands at times, and its flows."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    names = "ABCDEFGH"[: rng.integers(3, max_nodes + 1)]
    unit = float(rng.choice([0.01, 1, 1, 10_000]))

    def ends():
        return map(str, rng.choice(list(names), 2, replace=False))

    circuits = [
        (*ends(), unit * int(rng.integers(1, 12)), float(rng.integers(0, 9)))
        for _ in range(rng.integers(len(names), 2 * len(names) + 1))
    ]
    topology = network(*circuits, terminals="A" if rng.random() < 0.3 else "")
    names = [node.id for node in topology.nodes]
    flows = tuple(
        Flow(f"f{n}", *ends(), unit * rng.uniform(1, 15), "tcp" if rng.random() < 0.7 else "udp")
        for n in range(rng.integers(1, max_flows + 1))
    )
    return topology, flows


def path_delay_ms(plan, path):
    return sum(plan.topology.link(link).delay_ms for link in path)


def loads_mbps(plan, routes):
    """Routes are (flow, path, rate)."""
    loads = Counter()
    for flow, path, rate_mbps in routes:
        for link in map(plan.topology.link, path):
            loads[link.id] += rate_mbps
            if flow.protocol == "tcp" and link.reverse:
                loads[link.reverse] += rate_mbps * plan.ack_ratio
    return loads


def routes_of(plan, solution):
    pairs = [(f, path) for f, paths in zip(plan.flows, plan.paths, strict=True) for path in paths]
    return [(*pair, rate) for pair, rate in zip(pairs, solution.rates_mbps, strict=True)]


def served_mbps(plan, solution):
    rates = plan.rates_by_flow(solution)
    return {flow.id: sum(own) for flow, own in zip(plan.flows, rates, strict=True)}


def assert_valid(plan, max_utilisation=1.0):
    """Every solution is feasible, scored rightly, and no better than its bound."""
    for solution in plan.solutions:
        routes, served = routes_of(plan, solution), served_mbps(plan, solution)
        assert all(rate >= 0 for *_, rate in routes)
        for link_id, load_mbps in loads_mbps(plan, routes).items():
            limit_mbps = plan.topology.link(link_id).capacity_mbps * max_utilisation
            assert load_mbps <= limit_mbps * (1 + 1e-6) + 1e-6
        cost = 0
        for flow in plan.flows:
            assert served[flow.id] <= flow.demand_mbps * (1 + 1e-6) + 1e-6
            used = [path_delay_ms(plan, p) for f, p, rate in routes if f is flow and rate > 0]
            cost += served[flow.id] * max(used, default=0)
        assert solution.throughput_mbps == pytest.approx(sum(served.values()))
        assert solution.delay_ms * solution.throughput_mbps == pytest.approx(cost)
        assert 0 <= solution.delay_bound_ms <= solution.delay_ms
    throughputs = [solution.throughput_mbps for solution in plan.solutions]
    assert throughputs == sorted(throughputs)


def _limits(plan, routes):
    columns = [loads_mbps(plan, [(flow, path, 1.0)]) for flow, path in routes]
    rows = [[column[link.id] for column in columns] for link in plan.topology.links]
    rows += [[float(owner is flow) for owner, _ in routes] for flow in plan.flows]
    limits = [link.capacity_mbps for link in plan.topology.links]
    return rows, limits + [flow.demand_mbps for flow in plan.flows]


def most_throughput_mbps(plan, paths=None):
    paths = plan.paths if paths is None else paths
    routes = [(flow, path) for flow, own in zip(plan.flows, paths, strict=True) for path in own]
    return -linprog([-1] * len(routes), *_limits(plan, routes)).fun if routes else 0


def least_delay_ms(plan, throughput_mbps):
    """The true optimum, by trying every choice of each flow's slowest path."""
    routes = [route[:2] for route in routes_of(plan, plan.solutions[0])]
    rows, limits = _limits(plan, routes)
    choices = [{path_delay_ms(plan, path) for path in own} or {0} for own in plan.paths]
    best = np.inf
    for choice in product(*choices):
        level_ms = dict(zip(plan.flows, choice, strict=True))
        result = linprog(
            [level_ms[flow] for flow, _ in routes],
            rows,
            limits,
            [[1] * len(routes)],
            [throughput_mbps * (1 - 1e-9)],
            [(0, None if path_delay_ms(plan, p) <= level_ms[f] else 0) for f, p in routes],
        )
        if result.success:
            best = min(best, result.fun / throughput_mbps)
    return best


def simple_paths(topology, source, target):
    """Every loop-free path that relays through no terminal, by NetworkX."""
    return [
        tuple(key for *_, key in edges)
        for edges in nx.all_simple_edge_paths(topology.graph(), source, target)
        if not any(topology.node(tail).terminal for tail, *_ in edges[1:])
    ]
