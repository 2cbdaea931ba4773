"""A solution or a link in words, for standard error."""

from routing_engine.analysis import flow_rates_mbps, problem_of, starved_flows
from routing_engine.goals import goal_of
from routing_engine.model.network import Topology
from routing_engine.model.plan import Plan, Solution
from routing_engine.support.wording import padded_percent, plural


def describe_solution(plan: Plan, solution: Solution) -> str:
    goal = goal_of(plan)
    starved, rates_mbps = starved_flows(plan, solution), flow_rates_mbps(plan, solution)
    trickles = starved > ((rates_mbps == 0) & (problem_of(plan).demand_mbps > 0)).sum()
    text = (
        f"{goal.describe(solution)}; {starved} of {len(plan.flows)} flows get nothing"
        f"{', or next to nothing' * bool(trickles)}."
    )
    if claim := goal.describe_proof(solution.figures, goal.gap(solution), plan.any_paths):
        text += f" {claim}"
    if (needed := solution.figures.get("policies_needed")) is not None:
        text += f" It needs {plural(int(needed), 'policy', 'policies')}."
    for name, case in (("normal", "With nothing failed"), ("held_out", "On the samples held out")):
        if (busiest := solution.figures.get(f"{name}_utilisation")) is not None:
            text += f" {case}, the busiest link is at {padded_percent(busiest)}."
    return text


def describe_limiting_link(topology: Topology, link_id: str) -> str:
    doubt = " (assumed capacity)" if topology.link(link_id).capacity_assumed else ""
    return topology.describe_link(link_id) + doubt
