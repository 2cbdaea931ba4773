"""One solution in a sentence, for standard error."""

from routing_engine.analysis import starved_flows
from routing_engine.plan import Plan, Solution


def describe_solution(plan: Plan, solution: Solution) -> str:
    text = (
        f"{solution.throughput_mbps:,.1f} Mbps at {solution.delay_ms:.2f} ms; "
        f"{starved_flows(plan, solution)} of {len(plan.flows)} flows get nothing."
    )
    if solution.gap is not None:
        text += f" The delay is within {solution.gap:.2%} of the least these paths allow."
    return text
