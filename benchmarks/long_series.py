"""Three months of 100 routers, beside a week of them: the time and memory of what is asked."""

import re
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from itertools import permutations
from multiprocessing import get_context
from pathlib import Path

import networkx as nx
import numpy as np

from benchmarks.support import table
from routing_engine import Flow, Link, Node, Series, Topology, assess_network
from routing_engine.model.plan import Floats

ROUTERS, FAILURES, SAMPLES_A_DAY, START_S = 100, 8, 288, 1_709_251_200
HEADER = (
    *("Days", "Values", "Built and checked, s", "95th percentiles, s", "Assessed intact, s"),
    *(f"With {FAILURES} failures, s", "Peak memory, MB"),
)


def measure() -> str:
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as processes:
        return table(HEADER, processes.map(_row, (7, 92)))


def network() -> Topology:
    """Of 200 circuits, of which a few are each in a risk group."""
    graph = nx.connected_watts_strogatz_graph(ROUTERS, 4, 0.3, seed=1)
    links: list[Link] = []
    for number, (a, b) in enumerate(graph.edges):
        link = Link(f"{number}a", f"r{a}", f"r{b}", 10_000, 1, f"{number}b", igp_cost=1)
        link = replace(link, risk_groups=(f"duct {number}",) * (number < FAILURES))
        links += link, link.turned(f"{number}b")
    return Topology(tuple(Node(f"r{router}") for router in graph), tuple(links))


def days_mbps(flows: int, days: int) -> Iterator[Floats]:
    """One value in a thousand is not measured."""
    random = np.random.default_rng(1)
    day_mbps = random.lognormal(2, 1, flows) * random.uniform(0.5, 1.5, (SAMPLES_A_DAY, flows))
    day_mbps[random.random(day_mbps.shape) < 0.001] = np.nan
    return (day_mbps * (1 + day / 500) for day in range(days))


def _row(days: int) -> list[str]:
    topology = network()
    pairs = permutations(topology.node_index, 2)
    flows = tuple(Flow(f"{a}-{b}", a, b, 1.0) for a, b in pairs)
    assess_network(topology, flows, ["groups"])  # loads the compiled code
    moments_s = [time.perf_counter()]
    times_s = START_S + 300.0 * np.arange(days * SAMPLES_A_DAY)
    series = Series.from_blocks(flows, times_s, days_mbps(len(flows), days))
    moments_s.append(time.perf_counter())
    series.matrix("p95")
    moments_s.append(time.perf_counter())
    for protect in ([], ["groups"]):
        assess_network(topology, series, protect)
        moments_s.append(time.perf_counter())
    # `getrusage` would count the peak of the process that started this one.
    peak_mb = int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]) / 1024
    seconds = (f"{each:.1f}" for each in np.diff(moments_s))
    return [str(days), f"{series.demands_mbps.size:,}", *seconds, f"{peak_mb:,.0f}"]
