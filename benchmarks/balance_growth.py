"""The balance goal's time and memory as the flows grow ten-fold."""

import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from statistics import mean

from benchmarks.support import SHARED, compile_trees, flowfront, table
from benchmarks.two_planes import two_plane_backbone
from routing_engine.formats import ReadOptions, flows_csv, links_csv, read_network
from routing_engine.model.network import FlowSet, Topology
from routing_engine.storage.plan_file import read_plan
from routing_engine.traffic import gravity_flows

TIME_LIMIT_S = 120
HEADER = (
    *("Network", "Routers", "Flows", "Solve", "Points", "Least, and its bound", "Mean gap"),
    *("Plan, MB", "Verify, s"),
)


def measure() -> str:
    compile_trees()
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        links, demands, output = (Path(folder, n) for n in ("links.csv", "flows.csv", "plan.json"))
        for name, topology, flows in _cases():
            links.write_text(links_csv(topology), encoding="utf-8")
            demands.write_text(flows_csv(flows, topology), encoding="utf-8")
            options = "--goal", "balance", "--time-limit", TIME_LIMIT_S, "-o", output
            solving = flowfront("solve", links, "--flows", demands, *options)
            plan, verifying = read_plan(output), flowfront("verify", output)
            least = plan.solutions[0].figures["busiest_utilisation"]
            rows.append(
                (
                    name,
                    len(topology.nodes),
                    f"{len(plan.flows):,}",
                    f"{solving}{', stopped' if plan.report.get('cancelled') else ''}",
                    len(plan.solutions),
                    f"{least:.2%}, {plan.report['utilisation_bound']:.2%}",
                    f"{mean(solution.gap or 0 for solution in plan.solutions):.3%}",
                    f"{output.stat().st_size / 1e6:.1f}",
                    f"{verifying.seconds:.1f}",
                )
            )
    return table(HEADER, rows)


def _cases() -> Iterator[tuple[str, Topology, FlowSet]]:
    options = ReadOptions(default_capacity_mbps=10_000)
    kdl = read_network(SHARED / "samples" / "zoo" / "Kdl.graphml", options).topology
    # Its junctions send and receive too, so that every pair of nodes has a flow.
    kdl = replace(kdl, nodes=tuple(replace(node, junction=False) for node in kdl.nodes))
    for count in (5_678, 56_776, None):
        yield "Kdl", kdl, gravity_flows(kdl, utilisation=1.5, count=count)
    yield "Two planes", *two_plane_backbone(23)
