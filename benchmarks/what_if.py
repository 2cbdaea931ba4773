"""The failure sweep, refinement and replanning, from the top of high150's hybrid front."""

import json
import tempfile
from pathlib import Path

from benchmarks.changing import with_a_tenth_replaced
from benchmarks.support import GEANT, flowfront, table
from routing_engine.model.plan import Plan
from routing_engine.refine import refine
from routing_engine.storage.plan_file import read_plan
from routing_engine.whatif.replan import replan


def measure() -> str:
    with tempfile.TemporaryDirectory() as folder:
        plan_path, harms_path = Path(folder, "plan.json"), Path(folder, "harms.json")
        flowfront("solve", GEANT / "high150.lgf", "--output", plan_path)
        sweep = flowfront("failures", plan_path, "--output", harms_path)
        plan, harms = read_plan(plan_path), json.loads(harms_path.read_text())
    top = len(plan.solutions) - 1
    before, after = plan.solutions[top], refine(plan, top).solutions[0]
    header = ("Seed", "Share of the new optimum", "Moved, Mbps", "A fresh solve moves, Mbps")
    return (
        f"Sweeping all {len(harms)} links, each re-optimised, takes {sweep.seconds:.1f} s. "
        f"Refining for 15 s takes the delay from {before.delay_ms:.2f} to {after.delay_ms:.2f} ms "
        f"and the gap from {before.gap:.2%} to {after.gap:.2%}.\n\n"
        + table(header, [_replace_a_tenth(plan, top, seed) for seed in (1, 2, 3)])
    )


def _replace_a_tenth(plan: Plan, index: int, seed: int) -> tuple[object, ...]:
    new = replan(plan, index, plan.topology, with_a_tenth_replaced(plan.topology, plan.flows, seed))
    outcome = new.report["replan"]
    chosen = new.solutions[outcome["recommended"]]
    share = chosen.throughput_mbps / new.report["optimal_throughput_mbps"]
    return seed, f"{share:.2%}", f"{chosen.churn_mbps:.1f}", f"{outcome['fresh_churn_mbps']:.1f}"
