"""The network that a solution's edits leave, on which its figures have to hold."""

from dataclasses import replace
from typing import Any

from routing_engine.model.igp_metrics import with_igp_costs
from routing_engine.model.plan import Plan, Solution

# The entries of a report that set the solutions' limits. The rest speak of the unedited network.
_LIMITS = ("guaranteed_share", "class_floors_mbps", "held")


def edited_plan(plan: Plan, solution: Solution) -> Plan:
    """A plan of this solution alone, with its edits made and no bounds."""
    topology, edits = plan.topology, dict[str, Any](solution.edits)
    if any("igp_cost" in values for values in edits.values()):
        topology = with_igp_costs(topology)
    links = tuple(replace(link, **edits.get(link.id, {})) for link in topology.links)
    figures = {name: v for name, v in solution.figures.items() if not name.endswith("_bound")}
    return replace(
        plan,
        topology=replace(topology, links=links),
        solutions=(replace(solution, edits={}, delay_bound_ms=None, figures=figures),),
        report={name: plan.report[name] for name in _LIMITS if name in plan.report},
        prices=(),
        steering=plan.steering and replace(plan.steering, proofs=()),
    )
