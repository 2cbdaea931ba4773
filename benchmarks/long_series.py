"""A month of five-minute samples on 100 routers, and a tenth of it: whole commands, from CSV."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import permutations
from pathlib import Path
from tempfile import TemporaryDirectory

import msgspec
import networkx as nx
import numpy as np

from benchmarks.support import flowfront, table
from benchmarks.two_planes import two_plane_backbone
from routing_engine import Flow, Link, Node, Topology, links_csv, read_plan
from routing_engine.model.network import FlowSet
from routing_engine.model.plan import Floats
from routing_engine.model.series import iso_time

ROUTERS, FAILURES, SAMPLES_A_DAY, START_S = 100, 8, 288, 1_709_251_200
DAYS, POLICIES = 30, 20
HEADER = (
    *("Network", "Samples", "Values", "`assess`, every link and node", "`steer`"),
    *("`steer`, protected", "Its busiest link: IGP, steered, floor", "Its plan, kB", "`verify`"),
)


def measure() -> str:
    with TemporaryDirectory(dir="/var/tmp") as name:
        rows: list[list[object]] = []
        for number, (title, case) in enumerate(cases().items()):
            write_case(folder := Path(name, str(number)), *case)
            rows += [[title, *_row(folder, days, len(case[1]))] for days in (DAYS // 10, DAYS)]
        return table(HEADER, rows)


def cases() -> dict[str, tuple[Topology, FlowSet]]:
    topology = network()
    pairs = list(permutations(topology.node_index, 2))
    usual_mbps = np.random.default_rng(1).lognormal(2, 1, len(pairs)).tolist()
    flows = tuple(Flow(f"{a}-{b}", a, b, x) for (a, b), x in zip(pairs, usual_mbps, strict=True))
    return {"Full matrix": (topology, flows), "Two planes": two_plane_backbone(33)}


def write_case(folder: Path, topology: Topology, flows: FlowSet) -> None:
    """A wide table for each day. Each value has the day's swing, and lognormal noise of its own."""
    random, usual_mbps = np.random.default_rng(1), np.array([flow.demand_mbps for flow in flows])
    heading = ",".join(["time", *(f"{flow.source} -> {flow.target} (Mbps)" for flow in flows)])
    for days in (DAYS // 10, DAYS):
        (folder / f"{days} days").mkdir(parents=True)
    (folder / "links.csv").write_text(links_csv(topology))
    for day in range(DAYS):
        lines = [heading.encode()]
        for sample in range(day * SAMPLES_A_DAY, (day + 1) * SAMPLES_A_DAY):
            swing = 1 + 0.4 * np.sin(2 * np.pi * sample / SAMPLES_A_DAY)
            mbps = (usual_mbps * swing * random.lognormal(0, 0.3, len(flows))).round(2)
            time = iso_time(START_S + 300 * sample).encode()
            lines.append(b"%b,%b" % (time, msgspec.json.encode(mbps.tolist())[1:-1]))
        (path := folder / f"{DAYS} days" / f"day {day}.csv").write_bytes(b"\n".join([*lines, b""]))
        if day < DAYS // 10:
            (folder / f"{DAYS // 10} days" / path.name).hardlink_to(path)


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


def _inputs(folder: Path, days: int) -> tuple[object, ...]:
    return folder / "links.csv", "--flows", folder / f"{days} days"


def _steer(folder: Path, days: int, *options: object) -> object:
    plan = folder / "plan.json"
    return flowfront("solve", *_inputs(folder, days), "--goal", "steer", *options, "-o", plan)


def _row(folder: Path, days: int, flow_count: int) -> list[object]:
    assessing = flowfront(
        "assess", *_inputs(folder, days), "--protect", "links", "--protect", "nodes"
    )
    steering = _steer(folder, days, "--max-policies", POLICIES)
    protecting = _steer(folder, days, "--max-policies", POLICIES, "--protect", "links")
    plan = read_plan(path := folder / "plan.json")
    figures, samples = plan.solutions[0].figures, days * SAMPLES_A_DAY
    busiest = plan.report["igp"][0], figures["busiest_utilisation"], figures["busiest_bound"]
    return [
        *(f"{samples:,}", f"{samples * flow_count:,}", assessing, steering, protecting),
        ", ".join(f"{each:.2%}" for each in busiest),
        f"{path.stat().st_size / 1000:,.0f}",
        flowfront("verify", path),
    ]
