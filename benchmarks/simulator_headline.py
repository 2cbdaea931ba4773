"""The paper's headline, planned and simulated by Flowfront alone."""

import json
import tempfile
from pathlib import Path
from typing import Any

from benchmarks.support import GEANT, flowfront, table

_ROUTINGS = {"ospf": "OSPF, TCP", "lp": "LP, MPTCP", "hybrid": "Hybrid, MPTCP"}


def measure() -> str:
    results = {title: _plan_and_simulate(algorithm) for algorithm, title in _ROUTINGS.items()}
    ospf = results[_ROUTINGS["ospf"]]
    return table(
        ["Routing", "Goodput, Mbps", "Against OSPF", "Mean delay, ms", "Share of OSPF's"],
        [
            [
                title,
                f"{result['total_goodput_mbps']:.1f}",
                f"{result['total_goodput_mbps'] / ospf['total_goodput_mbps'] - 1:+.1%}",
                f"{result['mean_delay_ms']:.1f}",
                f"{result['mean_delay_ms'] / ospf['mean_delay_ms']:.0%}",
            ]
            for title, result in results.items()
        ],
    )


def _plan_and_simulate(algorithm: str) -> dict[str, Any]:
    with tempfile.TemporaryDirectory() as folder:
        plan, result = Path(folder, "plan.json"), Path(folder, "result.json")
        flowfront("solve", GEANT / "high150.lgf", "--algorithm", algorithm, "--output", plan)
        flowfront("simulate", plan, "--output", result)
        return json.loads(result.read_text())
