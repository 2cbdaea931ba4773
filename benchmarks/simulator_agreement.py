"""The simulator beside the authors' ns-3 model, on the same plans."""

import json
from typing import Any
from unittest.mock import patch

import numpy as np

from benchmarks.support import SHARED, table
from routing_engine.model.plan import Plan
from routing_engine.storage.plan_file import read_plan
from simulation.kernel.state import World
from simulation.layout import build_world
from simulation.result import SimulationResult
from simulation.run import simulate
from simulation.settings import SimulationSettings

_REFERENCE = SHARED / "reference"
_CASES = {
    "high150_lp_mptcp": "high150 LP, MPTCP",
    "high50_lp_mptcp": "high50 LP, MPTCP",
    "high50_lp_no_acks_mptcp": "high50 LP ignoring acknowledgements, MPTCP",
    "high50_lp_ppfs": "high50 LP, PPFS",
    "high150_ospf_ppfs": "high150 OSPF",
    "high50_ospf_ppfs": "high50 OSPF",
}


def measure() -> str:
    rows, whole_millisecond_rows = [], []
    for case, title in _CASES.items():
        reference = json.loads((_REFERENCE / "ns3" / f"{case}.json").read_text())
        plan = read_plan(_REFERENCE / "plans" / reference["plan"])
        settings = SimulationSettings(reference["transport"], reference["seconds"])
        rows.append([title, *_compare(simulate(plan, 0, settings), reference)])
        with patch("simulation.run.build_world", _world_with_whole_milliseconds):
            truncated = simulate(plan, 0, settings)
        whole_millisecond_rows.append(
            [
                title,
                _faster_than_propagation(plan, reference),
                *(f"{error:+.2%}" for error in _errors(truncated, reference)),
            ]
        )
    return "\n\n".join(
        [
            table(
                [
                    "Case",
                    "Goodput, Mbps (ns-3)",
                    "Mean delay, ms (ns-3)",
                    "Flows within 5%",
                    "Worst flow, Mbps (ns-3)",
                ],
                rows,
            ),
            "With each link's delay rounded down to whole milliseconds, for this table only:",
            table(
                ["Case", "ns-3 flows faster than propagation", "Goodput error", "Mean delay error"],
                whole_millisecond_rows,
            ),
        ]
    )


def _errors(result: SimulationResult, reference: dict[str, Any]) -> tuple[float, float]:
    return (
        result.total_goodput_mbps / reference["total_goodput_mbps"] - 1,
        result.mean_delay_ms / reference["mean_delay_ms"] - 1,
    )


def _compare(result: SimulationResult, reference: dict[str, Any]) -> list[str]:
    goodput_error, delay_error = _errors(result, reference)
    ours = {flow.id: flow.goodput_mbps for flow in result.flows}
    pairs = [(ours[f["id"]], f["goodput_mbps"]) for f in reference["flows"] if f["goodput_mbps"]]
    flow_errors = np.array([abs(mine / theirs - 1) for mine, theirs in pairs])
    close = int((flow_errors <= 0.05).sum())
    worst = pairs[flow_errors.argmax()]
    return [
        f"{result.total_goodput_mbps:.1f} ({reference['total_goodput_mbps']:.1f}), "
        f"{goodput_error:+.1%}",
        f"{result.mean_delay_ms:.1f} ({reference['mean_delay_ms']:.1f}), {delay_error:+.1%}",
        f"{close} of {len(pairs)}",
        f"{worst[0]:.2f} ({worst[1]:.2f})",
    ]


def _faster_than_propagation(plan: Plan, reference: dict[str, Any]) -> int:
    """Count flows whose mean delay in ns-3 is below that of their shortest candidate path."""
    least_ms = {
        flow.id: min(sum(plan.topology.link(link).delay_ms for link in path) for path in paths)
        for flow, paths in zip(plan.flows, plan.paths, strict=True)
    }
    return sum(f["delay_ms"] < least_ms[f["id"]] for f in reference["flows"] if f["goodput_mbps"])


def _world_with_whole_milliseconds(*arguments: Any) -> World:
    # The plan itself is left alone, because socket buffers are sized from the true delays.
    world = build_world(*arguments)
    world.links["delay"] = np.floor(np.round(world.links["delay"] * 1000, 6)) / 1000
    return world
