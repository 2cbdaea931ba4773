"""A plan's whole front as a list of figures."""

import json

from routing_engine.analysis import split_flows, starved_flows, worst_utilisations
from routing_engine.goals import goal_of
from routing_engine.model.plan import Plan

_BOUNDS_OF_THE_RUN = ("utilisation_bound", "any_path_bound", "throughput_bound_mbps")


def front_json(plan: Plan) -> str:
    """Return a JSON list with each solution's figures and bounds, in the order of their indices."""
    bounds = {name: plan.report[name] for name in _BOUNDS_OF_THE_RUN if name in plan.report}
    front = [
        {
            "throughput_mbps": solution.throughput_mbps,
            "delay_ms": solution.delay_ms,
            "max_utilisation": float(worst_utilisations(plan, solution).max(initial=0)),
            **solution.figures,
            "delay_bound_ms": solution.delay_bound_ms,
            "gap": goal_of(plan).gap(solution),
            **bounds,
            **({} if solution.churn_mbps is None else {"churn_mbps": solution.churn_mbps}),
            "split_flows": split_flows(plan, solution),
            "starved_flows": starved_flows(plan, solution),
        }
        for solution in plan.solutions
    ]
    return json.dumps(front, indent=1) + "\n"
