"""Taking a solution to the routers: from which earlier one, and what stands in the way."""

from typing import Literal

from operator_ui import stored_plans
from operator_ui.models import Approval, Solution
from routing_engine.errors import InputError
from routing_engine.export.rollout import DEFAULT_COLOR, Rollout
from routing_engine.export.routers.deployment import Deployment
from routing_engine.export.routers.files import DIALECTS
from routing_engine.model.records import Record

Since = Solution | Literal["approved", "none"]


def earlier_solution(solution: Solution, since: Since) -> Solution | None:
    """A solution is exported once it is approved, so then it follows the one that it replaced."""
    topology_id = solution.run.topology_id
    if isinstance(since, Solution):
        if since.run.topology_id != topology_id:
            raise InputError(f"since: solution {since.pk} is of another topology")
        return since
    approvals = Approval.objects.filter(topology_id=topology_id)
    if since == "none" or not (standing := approvals.filter(withdrawn_at=None).first()):
        return None
    if standing.solution_id != solution.pk:
        return standing.solution
    before = approvals.exclude(solution=solution).first()
    return before.solution if before else None


def rollout_of(
    solution: Solution, since: Since = "approved", color: int = DEFAULT_COLOR
) -> Rollout:
    """The SIDs are those of the topology's current version, so filling them in needs no new run."""
    earlier = earlier_solution(solution, since)
    plan = stored_plans.plan_of(earlier) if earlier else None
    return Rollout(plan, 0, solution.run.topology.load(), color)


def describe(solution: Solution, routers: str, since: Since, color: int) -> Record:
    earlier = earlier_solution(solution, since)
    rollout = rollout_of(solution, earlier or "none", color)
    deployment = Deployment(stored_plans.plan_of(solution), 0, DIALECTS[routers], rollout)
    policies, count = deployment.segments, deployment.count_changes()
    return {
        "policies": len(policies),
        "head_ends": len({policy.source for policy in policies}),
        "most_labels": max((policy.depth for policy in policies), default=0),
        "since": earlier.pk if earlier else None,
        "since_name": str(earlier) if earlier else None,
        **{change: count[change] for change in ("added", "changed", "removed")},
        "problems": deployment.problems,
        "left_to_operator": list(deployment.left_to_operator()),
        "cautions": list(deployment.cautions()),
    }
