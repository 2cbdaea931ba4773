"""The policies that balance's least-utilisation solution needs, as more delay is given up."""

import json
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.support import flowfront, rocketfuel, table
from benchmarks.two_planes import full_matrix, two_plane_backbone
from routing_engine.formats import flows_csv, links_csv
from routing_engine.storage.plan_file import read_plan

_MIN_GAINS_MS = (0, 5, 100)


def measure() -> str:
    with TemporaryDirectory() as name:
        folder, (planes, _) = Path(name), two_plane_backbone(45)
        links, flows = folder / "links.csv", folder / "flows.csv"
        links.write_text(links_csv(planes), encoding="utf-8")
        flows.write_text(flows_csv(full_matrix(planes), planes), encoding="utf-8")
        cases = {case: rocketfuel(case) for case in ("rf1755", "rf6461", "rf1239")}
        cases["Two planes, 135 routers"] = (links, "--flows", flows)
        rows = [row for case in cases.items() for row in _rows(*case, folder)]
    header = ("Case", "Pairs", "Least gain", "Busiest link", "Delay", "Gap", "Policies", "Points")
    return table(header, rows)


def _rows(case: str, arguments: tuple[object, ...], folder: Path) -> list[tuple[object, ...]]:
    rows: list[tuple[object, ...]] = []
    output, exported = folder / "plan.json", folder / "policies.json"
    for gain_ms in _MIN_GAINS_MS:
        flowfront("solve", *arguments, "--goal", "balance", "--min-gain-ms", gain_ms, "-o", output)
        flowfront("export", output, "--format", "policies", "-o", exported)
        plan, policies = read_plan(output), json.loads(exported.read_text())["policies"]
        least, pairs = plan.solutions[0], {(flow.source, flow.target) for flow in plan.flows}
        rows.append(
            (
                *(("", "") if rows else (case, f"{len(pairs):,}")),
                f"{gain_ms} ms",
                f"{least.figures['busiest_utilisation']:.2%}",
                f"{least.delay_ms:.2f} ms",
                f"{least.gap or 0:.2%}",
                f"{len(policies):,}",
                len(plan.solutions),
            )
        )
    return rows
