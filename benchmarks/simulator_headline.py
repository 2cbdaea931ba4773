"""The paper's headline, planned and simulated by Flowfront alone."""

import json
import math
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.support import GEANT, SHARED, flowfront, table
from routing_engine.formats import read_network
from routing_engine.model.plan import LinkPath, Plan
from routing_engine.settings import SolveSettings
from routing_engine.solve import solve
from routing_engine.storage.plan_file import read_plan

_ROUTINGS = {"ospf": "OSPF, TCP", "lp": "LP, MPTCP", "hybrid": "Hybrid, MPTCP"}


def measure() -> str:
    results = {title: _plan_and_simulate(algorithm) for algorithm, title in _ROUTINGS.items()}
    ospf = results[_ROUTINGS["ospf"]]
    header = ["Routing", "Goodput, Mbps", "Against OSPF", "Flows with nothing"]
    header += ["Delay over flows, ms", "Weighted by traffic, ms"]
    rows = [
        [
            title,
            f"{result['total_goodput_mbps']:.1f}",
            f"{result['total_goodput_mbps'] / ospf['total_goodput_mbps'] - 1:+.1%}",
            sum(not flow["goodput_mbps"] for flow in result["flows"]),
            *(
                f"{result[delay]:.1f} ({result[delay] / ospf[delay]:.0%})"
                for delay in ("mean_delay_ms", "weighted_delay_ms")
            ),
        ]
        for title, result in results.items()
    ]
    return (
        f"{table(header, rows)}\n\nOSPF differs from its row under Validation, which has the "
        f"authors' routes: {_other_ties()} flows take another path of the same delay there."
    )


def _other_ties() -> int:
    theirs = read_plan(SHARED / "reference" / "plans" / "high150_ospf.json")
    case = read_network(GEANT / "high150.lgf")
    ours = solve(case.topology, case.flows, SolveSettings(algorithm="ospf"))
    routes = [_routes(plan) for plan in (ours, theirs)]
    differing = [(a, b) for a, b in zip(*routes, strict=True) if a != b]
    for pair in differing:
        a_ms, b_ms = (sum(ours.topology.link(link).delay_ms for link in path) for path in pair)
        if not math.isclose(a_ms, b_ms):
            raise RuntimeError(f"OSPF's routes differ by more than a tie: {pair}")
    return len(differing)


def _routes(plan: Plan) -> list[LinkPath]:
    rates = plan.rates_by_flow(plan.solutions[0])
    return [paths[int(np.argmax(own))] for paths, own in zip(plan.paths, rates, strict=True)]


def _plan_and_simulate(algorithm: str) -> dict[str, Any]:
    with tempfile.TemporaryDirectory() as folder:
        plan, result = Path(folder, "plan.json"), Path(folder, "result.json")
        flowfront("solve", GEANT / "high150.lgf", "--algorithm", algorithm, "--output", plan)
        flowfront("simulate", plan, "--output", result)
        return json.loads(result.read_text())
