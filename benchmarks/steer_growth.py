"""The steer goal on larger and denser networks, and through more failures."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.support import compile_steering, flowfront, rocketfuel, table
from benchmarks.two_planes import two_plane_backbone
from routing_engine import flows_csv, links_csv, read_plan

TIME_LIMIT_S = 120
HEADER = "Case", "Flows", "IGP", "Least, and its floor", "Its policies, and their bound", "Solve"


def measure() -> str:
    compile_steering()
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "plan.json")
        for case, arguments in _cases(Path(folder)):
            options = "--goal", "steer", "--time-limit", TIME_LIMIT_S, "-o", output
            solving, plan = flowfront("solve", *arguments, *options), read_plan(output)
            figures, report = plan.solutions[0].figures, plan.report
            rows.append(
                (
                    case,
                    f"{len(plan.flows):,}",
                    f"{report['igp'][0]:.2%}",
                    f"{figures['busiest_utilisation']:.2%}, {report['utilisation_bound']:.2%}",
                    f"{figures['policies']:,}, {figures['policies_bound']:,}",
                    f"{solving}{', stopped' if report.get('cancelled') else ''}",
                )
            )
    return table(HEADER, rows)


def _cases(folder: Path) -> Iterator[tuple[str, tuple[object, ...]]]:
    yield "rf3257, any node down", (*rocketfuel("rf3257"), "--protect", "nodes")
    yield "rf1239, any circuit down", (*rocketfuel("rf1239"), "--protect", "links")
    links, demands = folder / "links.csv", folder / "flows.csv"
    for sites in (23, 71):
        topology, flows = two_plane_backbone(sites)
        links.write_text(links_csv(topology), encoding="utf-8")
        demands.write_text(flows_csv(flows, topology), encoding="utf-8")
        yield f"Two planes, {len(topology.nodes)} routers", (links, "--flows", demands)
