"""How much gets through in one stage of a scenario."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from routing_engine.model.plan import Floats
from routing_engine.model.problem import TOLERANCE, Problem


@dataclass(frozen=True, eq=False)
class Outcome:
    """One stage. Loads are what is offered, so can pass capacity; rates are what gets through."""

    throughput_mbps: float
    lost_mbps: float
    delay_ms: float
    starved_flows: int
    link_loads_mbps: Floats
    flow_rates_mbps: Floats
    max_utilisation: float | None = None

    def to_record(self) -> dict[str, Any]:
        """Return the fields as plain JSON data."""
        return {k: v.tolist() if isinstance(v, np.ndarray) else v for k, v in vars(self).items()}


def outcome_of(
    problem: Problem,
    planned_mbps: float,
    loads_mbps: Floats,
    rates_mbps: Floats,
    delays_ms: Floats,
    uncounted_mbps: float = 0.0,
    demand_scale: float = 1.0,
) -> Outcome:
    """`rates_mbps` and `delays_ms` are those of the flows.

    `uncounted_mbps` is what some flows gain that makes up for no other's loss.
    """
    throughput_mbps = float(rates_mbps.sum())
    lost_mbps = planned_mbps - (throughput_mbps - uncounted_mbps)
    return Outcome(
        throughput_mbps,
        lost_mbps if lost_mbps > TOLERANCE * planned_mbps else 0.0,
        float(rates_mbps @ delays_ms) / (throughput_mbps or 1.0),
        problem.starved_at(rates_mbps / demand_scale),
        loads_mbps,
        rates_mbps,
        float(problem.utilisations(loads_mbps).max(initial=0)),
    )
