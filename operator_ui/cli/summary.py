"""A solution or a link in words, for standard error."""

from routing_engine.analysis import starved_flows
from routing_engine.goals import goal_of
from routing_engine.model.network import Topology
from routing_engine.model.plan import Plan, Solution


def describe_solution(plan: Plan, solution: Solution) -> str:
    goal = goal_of(plan)
    text = (
        f"{goal.describe(solution)}; "
        f"{starved_flows(plan, solution)} of {len(plan.flows)} flows get nothing."
    )
    if (gap := goal.gap(solution)) is not None:
        text += " " + goal.bound.describe_gap(gap, plan.any_paths)
    for name, case in (("normal", "With nothing failed"), ("held_out", "On the samples held out")):
        if (busiest := solution.figures.get(f"{name}_utilisation")) is not None:
            text += f" {case}, the busiest link is at {busiest:.1%}."
    return text


def describe_limiting_link(topology: Topology, link_id: str) -> str:
    doubt = " (assumed capacity)" if topology.link(link_id).capacity_assumed else ""
    return topology.describe_link(link_id) + doubt
