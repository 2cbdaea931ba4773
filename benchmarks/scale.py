"""Time and memory on the Topology Zoo's largest network, as the flows grow."""

import tempfile
from pathlib import Path
from statistics import mean

from benchmarks.support import SHARED, compile_era, compile_trees, flowfront, table
from routing_engine.storage.plan_file import read_plan

KDL = (SHARED / "samples" / "zoo" / "Kdl.graphml", "--default-capacity", 10_000)


def measure() -> str:
    compile_era()
    compile_trees()
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        flows, output = Path(folder, "flows.csv"), Path(folder, "plan.json")
        for count in (100, 1_000, 10_000):
            flowfront("flows", *KDL, "--load", "high", "--count", count, "--output", flows)
            lp, hybrid = (
                flowfront("solve", *KDL, "--flows", flows, "--algorithm", name, "--output", output)
                for name in ("lp", "hybrid")
            )
            plan = read_plan(output)
            rows.append(
                (
                    f"{count:,}",
                    f"{plan.flow_start[-1]:,}",
                    lp,
                    hybrid,
                    len(plan.solutions),
                    f"{mean(solution.gap or 0 for solution in plan.solutions):.3%}",
                )
            )
    return table(("Flows", "Paths", "Paths and LP", "Hybrid", "Solutions", "Their mean gap"), rows)
