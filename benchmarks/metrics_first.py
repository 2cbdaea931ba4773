"""A few metrics followed by a few policies, against either remedy alone."""

import tempfile
from pathlib import Path

from benchmarks.support import compile_steering, flowfront, rocketfuel, table
from routing_engine import read_plan

CASE = "rf1755"
METRICS, POLICIES = (0, 2, 5, 10), (0, 10, 45, 150)


def measure() -> str:
    compile_steering()
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "plan.json")
        for most in METRICS:
            asked = "--goal", "steer", "--max-changes", most, "--max-policies", POLICIES[-1]
            flowfront("solve", *rocketfuel(CASE), *asked, "-o", output)
            flowfront("verify", output)
            front = [solution.figures for solution in read_plan(output).solutions]
            least = (
                min(each["busiest_utilisation"] for each in front if each["policies"] <= count)
                for count in POLICIES
            )
            rows.append((most, *(f"{share:.1%}" for share in least)))
    policies = ("No policy", *(f"Up to {count}" for count in POLICIES[1:]))
    return table((f"Metrics changed on {CASE}", *policies), rows)
