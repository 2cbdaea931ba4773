"""The balance goal on made-up dense backbones, beside the textbook LP where that finishes."""

import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import mean

from benchmarks.support import SHARED, flowfront, table
from benchmarks.two_planes import (
    full_matrix,
    two_plane_backbone,
    with_mixed_speeds,
    with_parallel_links,
)
from routing_engine import flows_csv, links_csv, read_plan
from routing_engine.model.network import FlowSet, Topology

TEXTBOOK_LIMIT_S, MOST_ROUTERS_OF_THE_TEXTBOOK = 60, 213
HEADER = (
    *("Routers", "Circuits", "Flows", "Solve", "Points", "Least, and its bound", "Mean gap"),
    *("Plan, MB", "Verify, s", "Textbook LP"),
)


def measure() -> str:
    with tempfile.TemporaryDirectory() as folder:
        return table(HEADER, [_row(Path(folder), *case) for case in _cases()])


def _cases() -> Iterator[tuple[str, Topology, FlowSet]]:
    topology, _ = two_plane_backbone(45)
    yield "Alike", topology, full_matrix(topology)
    for seed, sites in enumerate((71, 150, 230), start=1):
        topology, flows = two_plane_backbone(sites)
        yield "Alike", topology, full_matrix(topology) if sites == 150 else flows
        topology, flows = two_plane_backbone(sites, seed)
        yield "Mixed, parallel", with_mixed_speeds(with_parallel_links(topology, seed), seed), flows


def _row(folder: Path, circuits: str, topology: Topology, flows: FlowSet) -> tuple[object, ...]:
    links, demands, output = (folder / name for name in ("links.csv", "flows.csv", "plan.json"))
    links.write_text(links_csv(topology), encoding="utf-8")
    demands.write_text(flows_csv(flows, topology), encoding="utf-8")
    solving = flowfront("solve", links, "--flows", demands, "--goal", "balance", "-o", output)
    plan, verifying = read_plan(output), flowfront("verify", output)
    least = plan.solutions[0].figures["busiest_utilisation"]
    return (
        *(len(topology.nodes), circuits, f"{len(flows):,}", solving, len(plan.solutions)),
        f"{least:.3%}, {plan.report['utilisation_bound']:.3%}",
        f"{mean(solution.gap or 0 for solution in plan.solutions):.3%}",
        f"{output.stat().st_size / 1e6:.1f}",
        f"{verifying.seconds:.1f}",
        _textbook(output) if len(topology.nodes) <= MOST_ROUTERS_OF_THE_TEXTBOOK else "",
    )


def _textbook(plan: Path) -> str:
    """The link-by-source LP finds the least utilisation alone."""
    exported = plan.with_name("solution.json")
    flowfront("export", plan, "--solution", 0, "--format", "json", "-o", exported)
    command = [sys.executable, str(SHARED / "tools" / "check_balance.py"), str(exported)]
    try:
        found = json.loads(
            subprocess.check_output([*command, "--optimum"], timeout=TEXTBOOK_LIMIT_S)
        )
    except subprocess.TimeoutExpired:
        return f"unfinished after {TEXTBOOK_LIMIT_S} s"
    return f"{found['least_utilisation']:.3%} in {found['textbook_lp_seconds']:.1f} s"
