"""The goal expand on real backbones and a measured week."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks import abilene
from benchmarks.support import GEANT, flowfront, rocketfuel, table
from routing_engine import read_plan

CHANGES = 0, 1, 2, 3, 5, 10
_EXPAND = "--goal", "expand", "--target-utilisation", 0.8
_A_YEAR = "--port-gbps", 2.4, "--growth", 0.3
_PROTECT = "--protect", "links"


def measure() -> str:
    flowfront("solve", GEANT / "high150.lgf", *_EXPAND, *_PROTECT, "--max-changes", 1)  # compiles
    rows = []
    with tempfile.TemporaryDirectory() as name:
        output = Path(name, "plan.json")
        for case, arguments in _cases(Path(name)):
            solving = flowfront("solve", *arguments, *_EXPAND, "-o", output)
            verifying = flowfront("verify", output)
            front = [solution.figures for solution in read_plan(output).solutions]
            ports = [min(x["ports"] for x in front if x["metric_changes"] <= n) for n in CHANGES]
            floor = f"{front[0]['cost_bound']:g}"
            rows.append((case, *ports, floor, solving, f"{verifying.seconds:.1f}"))
    header = "Ports with so many changed metrics", *map(str, CHANGES), "Bound", "Solve", "Verify, s"
    return table(header, rows) + (
        "\n\nThe threshold is 80%. Rocketfuel's traffic grows by 30% in a year, with ports of "
        "2.4 Gbps, and Abilene's by 50% a year for three, with ports of 10 Gbps."
    )


def _cases(folder: Path) -> Iterator[tuple[str, tuple[object, ...]]]:
    yield "rf1755", (*rocketfuel("rf1755"), *_A_YEAR)
    yield "rf1239", (*rocketfuel("rf1239"), *_A_YEAR)
    week = abilene.network(), "--flows", abilene.week_zip(1, folder), *_PROTECT
    three_years = "--port-gbps", 10, "--growth", 0.5, "--quarters", 12
    yield "Abilene's week, any circuit down", (*week, *three_years)
