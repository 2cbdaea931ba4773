"""The paper's goal on full traffic matrices, and over any paths."""

import tempfile
from pathlib import Path
from statistics import mean

from benchmarks.support import GEANT, compile_era, compile_trees, flowfront, rocketfuel, table
from routing_engine.storage.plan_file import read_plan

RUNS = (
    ("high150", "--algorithm lp"),
    ("high150", "--paths any"),
    ("rf1755", "--algorithm hybrid"),
    ("rf1755", "--packed"),
    ("rf6461", "--algorithm lp"),
    ("rf6461", "--paths any"),
    ("rf1239", "--paths any"),
)
HEADER = (
    *("Case", "Options", "Best, Mbps", "Most over any paths, Mbps", "Solutions", "Their mean gap"),
    *("Solve", "Plan, MB"),
)


def measure() -> str:
    compile_era()
    compile_trees()
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "plan.json")
        for case, options in RUNS:
            network = rocketfuel(case) if case.startswith("rf") else (GEANT / f"{case}.lgf",)
            solving = flowfront("solve", *network, *options.split(), "-o", output)
            flowfront("verify", output)
            plan = read_plan(output)
            rows.append(
                (
                    case,
                    f"`{options}`",
                    f"{plan.report['best_throughput_mbps']:,.3f}",
                    f"{plan.report['unconstrained_throughput_mbps']:,.3f}",
                    len(plan.solutions),
                    f"{mean(solution.gap or 0 for solution in plan.solutions):.3%}",
                    solving,
                    f"{output.stat().st_size / 1e6:.1f}",
                )
            )
    return table(HEADER, rows)
