"""Whole solutions as policies, audited by the independent tool; and reading a large database."""

import json
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.support import SHARED, compile_steering, flowfront, rocketfuel, table
from routing_engine.formats.parsing.spreadsheet import csv_text
from tests.routing_engine.formats.routers.printing import routed_network, xr_isis

_CASES = ("rf1755", "rf6461", "rf1239")
_ROUTERS = 2000


def measure() -> str:
    compile_steering()
    with TemporaryDirectory() as name:
        folder = Path(name)
        rows = [_row(case, goal, folder) for case in _CASES for goal in ("balance", "steer")]
        database = folder / "database"
        database.write_text(xr_isis(routed_network(0, _ROUTERS)))
        size_mb, reading = database.stat().st_size / 1e6, flowfront("inspect", database)
    header = ("Case", "Goal", "Policies", "Most labels", "Busiest link: planned", "Audited")
    return (
        table((*header, "JSON", "IOS XR"), rows)
        + f"\n\nA made-up IS-IS database of {_ROUTERS:,} routers, {size_mb:.1f} MB: {reading}."
    )


def _row(case: str, goal: str, folder: Path) -> tuple[object, ...]:
    plan, one, policies, front = (folder / name for name in ("plan", "one", "policies", "front"))
    flowfront("solve", *rocketfuel(case), "--goal", goal, "--output", plan)
    export = "export", plan, "--solution", "least-utilisation", "--format"
    flowfront(*export, "json", "--output", one)
    flowfront(*export, "front", "--output", front)
    as_json = flowfront(*export, "policies", "--output", policies)
    tables = _made_up_sids(json.loads(one.read_text()), folder)
    as_commands = flowfront(*export, "iosxr", *tables, "--output", folder / "iosxr.zip")
    tool = SHARED / "tools" / "check_policies.py"
    audit = json.loads(subprocess.check_output([sys.executable, tool, one, policies]))
    planned = min(each["max_utilisation"] for each in json.loads(front.read_text()))
    counts = f"{audit['policies']:,}", audit["most_segments"]
    utilisations = f"{planned:.5f}", f"{audit['max_utilisation']:.5f}"
    return (
        case,
        goal,
        *counts,
        *utilisations,
        *(f"{x.seconds:.1f} s" for x in (as_json, as_commands)),
    )


def _made_up_sids(plan: dict, folder: Path) -> tuple[object, ...]:
    """The cases have none. The depth is high, so that the deepest list is measured."""
    nodes = (
        (node["id"], f"10.0.{n // 256}.{n % 256}", n, "16000-23999", 32)
        for n, node in enumerate(plan["nodes"], 1)
    )
    links = ((x["source"], x["target"], x["id"], n) for n, x in enumerate(plan["links"], 24_000))
    nodes_header = "id", "router_id", "sid_index", "label_ranges", "label_depth"
    (folder / "nodes").write_text(csv_text(nodes_header, nodes))
    (folder / "links").write_text(csv_text(("source", "target", "id", "adjacency_sid"), links))
    return "--nodes", folder / "nodes", "--links", folder / "links"
