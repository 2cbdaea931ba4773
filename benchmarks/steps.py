"""Ordered steps from the top of high150's LP front, in three classes, after different changes."""

import time
from dataclasses import replace

from benchmarks.changing import with_a_tenth_replaced
from benchmarks.support import GEANT, table
from routing_engine import analysis
from routing_engine.choice import max_throughput, select
from routing_engine.export import Rollout
from routing_engine.export.steps import steps_record
from routing_engine.formats import read_network
from routing_engine.model.plan import Plan
from routing_engine.settings import SolveSettings
from routing_engine.solve import solve
from routing_engine.whatif.edits import without
from routing_engine.whatif.replan import replan

_LEVELS = (2, 1, 0)


def measure() -> str:
    imported = read_network(GEANT / "high150.lgf")
    flows = tuple(replace(f, priority=n % len(_LEVELS)) for n, f in enumerate(imported.flows))
    topology, rows = imported.topology, []
    for share in (1.0, 0.9):
        settings = SolveSettings("lp", max_utilisation=share)
        plan = solve(topology, flows, settings)
        top = max_throughput(plan)
        busiest = topology.links[analysis.link_loads_mbps(plan, plan.solutions[top]).argmax()]
        changed = {
            "A tenth of the flows": (topology, with_a_tenth_replaced(topology, flows, 1)),
            "The most loaded link fails": (without(topology, [busiest.id]), flows),
        }
        for name, inputs in changed.items():
            new = replan(plan, top, *inputs)
            rows.append(_row(name, share, new, select(new, "recommended"), Rollout()))
        new = solve(topology, flows, replace(settings, path_algorithm="ksredp"))
        rows.append(_row("From KSP to KSREDP", share, new, max_throughput(new), Rollout(plan, top)))
    header = ("Change", "Headroom", "Steps", "Most cut from priority 2, 1 and 0, Mbps", "CPU s")
    return table(header, rows)


def _row(name: str, share: float, plan: Plan, index: int, rollout: Rollout) -> tuple[object, ...]:
    started = time.process_time()
    steps = steps_record(plan, index, replace(rollout, use_headroom=True))["steps"]
    seconds = time.process_time() - started
    cuts_mbps = (
        max(sum(cut["mbps"] for cut in step["cut"] if cut["priority"] == level) for step in steps)
        for level in _LEVELS
    )
    headroom = f"{1 - share:.0%}, used" if share < 1 else "None"
    return name, headroom, len(steps), ", ".join(f"{x:.1f}" for x in cuts_mbps), f"{seconds:.2f}"
