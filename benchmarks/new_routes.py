"""Replans of high150 under a limit on new routes, against an exact mixed-integer model."""

import time

from benchmarks.changing import with_a_tenth_replaced, with_demands_shaken
from benchmarks.support import GEANT, table
from routing_engine.choice import select
from routing_engine.formats import read_network
from routing_engine.model.network import FlowSet
from routing_engine.model.plan import Plan
from routing_engine.settings import SolveSettings
from routing_engine.solve import solve
from routing_engine.whatif.replan import replan
from tests.routing_engine.exact_routes import most_by_class_mbps

_LIMITS, _SEEDS = (2, 5, 10), (1, 2)


def measure() -> str:
    network = read_network(GEANT / "high150.lgf")
    plan = solve(network.topology, network.flows, SolveSettings("lp"))
    changes = {
        "A tenth replaced": [with_a_tenth_replaced(plan.topology, plan.flows, s) for s in _SEEDS],
        "Every demand shaken": [with_demands_shaken(plan.flows, seed) for seed in _SEEDS],
    }
    rows = []
    for name, matrices in changes.items():
        for limit in _LIMITS:
            of_exact, of_most, seconds = zip(*(_one(plan, m, limit) for m in matrices), strict=True)
            rows.append(
                (
                    name,
                    limit,
                    f"{min(of_exact):.2%}",
                    f"{min(of_most):.2%}",
                    f"{max(seconds):.1f} s",
                )
            )
    header = ("Change", "Limit", "Of the exact optimum", "Of the most with no limit", "Whole front")
    return table(header, rows)


def _one(plan: Plan, flows: FlowSet, limit: int) -> tuple[float, float, float]:
    started = time.perf_counter()
    new = replan(plan, 0, plan.topology, flows, max_new_routes=limit)
    seconds = time.perf_counter() - started
    carried_mbps = new.solutions[select(new, "recommended")].throughput_mbps
    exact_mbps = sum(most_by_class_mbps(plan, 0, new, limit).values())
    return carried_mbps / exact_mbps, carried_mbps / new.report["optimal_throughput_mbps"], seconds
