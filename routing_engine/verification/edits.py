"""The network that a solution's edits leave, on which its figures have to hold."""

from dataclasses import replace
from typing import Any

from routing_engine.model.igp_metrics import with_igp_costs
from routing_engine.model.network import Topology
from routing_engine.model.plan import Plan, Solution

# The entries of a report that set the solutions' limits. The rest speak of the unedited network.
_LIMITS = ("guaranteed_share", "class_floors_mbps", "held")


def edited_plan(plan: Plan, solution: Solution) -> Plan:
    """A plan of this solution alone, with its edits made and no bounds."""
    figures = {name: v for name, v in solution.figures.items() if not name.endswith("_bound")}
    return replace(
        plan,
        topology=_edited(plan, solution),
        solutions=(replace(solution, edits={}, delay_bound_ms=None, figures=figures),),
        report={name: plan.report[name] for name in _LIMITS if name in plan.report},
        prices=(),
        steering=plan.steering and replace(plan.steering, proofs=()),
    )


def with_shared_edits(plan: Plan) -> Plan:
    """The whole plan, on the network that its first solution leaves, with no count of the edits."""
    solutions = tuple(
        replace(x, edits={}, figures={n: v for n, v in x.figures.items() if n != "metric_changes"})
        for x in plan.solutions
    )
    return replace(plan, topology=_edited(plan, plan.solutions[0]), solutions=solutions)


def _edited(plan: Plan, solution: Solution) -> Topology:
    topology, edits = plan.topology, dict[str, Any](solution.edits)
    if any("igp_cost" in values for values in edits.values()):
        topology = with_igp_costs(topology)
    links = tuple(replace(link, **edits.get(link.id, {})) for link in topology.links)
    return replace(topology, links=links)
