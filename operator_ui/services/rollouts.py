"""Taking a solution to the routers: from which earlier state, and what stands in the way."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict
from functools import partial
from itertools import chain
from typing import Any, Literal

from operator_ui import stored_plans
from operator_ui.models import Job, Solution, State
from operator_ui.models.networks import load_network
from operator_ui.services import states
from operator_ui.services.metric_orders import order_of
from operator_ui.services.rechecks import edits_of, own_edits
from routing_engine.errors import InputError
from routing_engine.export.metrics.changes import with_metrics
from routing_engine.export.rollout import DEFAULT_COLOR, Rollout
from routing_engine.export.routers.change import RouterChange
from routing_engine.export.routers.deployment import Deployment
from routing_engine.formats.parsing.ways_on import for_page
from routing_engine.model.link_edits import LinkEdits
from routing_engine.model.records import Record
from routing_engine.support.wording import listed, plural

Since = Solution | State | Literal["approved", "deployed", "none"]
Base = Solution | State | None


def base_of(solution: Solution, since: Since) -> Base:
    """A solution is exported once it is approved, so then it follows the one that it replaced."""
    topology_id = solution.run.topology_id
    if isinstance(since, Solution | State):
        states.check_same_topology(topology_id, since, "since")
        return since
    if since == "deployed":
        if deployed := states.history(topology_id, State.Kind.DEPLOYED).first():
            return deployed
        raise InputError("since: nothing has been marked as deployed on this topology")
    if since == "none":
        return None
    last_two = list(states.history(topology_id, State.Kind.APPROVED)[:2])
    if last_two and last_two[0].status == "current" and _solution_id(last_two[0]) == solution.pk:
        del last_two[0]
    return last_two[0] if last_two else None


def earlier_solution(solution: Solution, since: Since) -> Solution | None:
    """The one whose routing the routers have. It is not a stored one if its run is deleted."""
    return _routing_of(base_of(solution, since))


def rollout_of(
    solution: Solution,
    since: Since = "approved",
    color: int = DEFAULT_COLOR,
    since_color: int | None = None,
    igp: str = "",
) -> Rollout:
    """The SIDs are those of the topology's current version, so filling them in needs no new run."""
    base = base_of(solution, since)
    earlier, topology = _routing_of(base), solution.run.topology
    deployed = states.history(topology.pk, State.Kind.DEPLOYED).first()
    state = base if isinstance(base, State) else None
    known_colors = (since_color, *(each.color for each in (state, deployed) if each))
    loaded = _loaded_metrics(solution, since)
    return Rollout(
        earlier=stored_plans.plan_of(earlier).applied(0)[0] if earlier else None,
        network=with_metrics(topology.load(), loaded),
        color=color,
        earlier_color=next(filter(None, known_colors), None),
        earlier_network=load_network(states.routed_by(state).network_id) if state else None,
        cautions=(*_doubts(solution, base, deployed), *_doubts_of_metrics(solution, loaded)),
        igp=igp,
    )


def update_of(solution: Solution, since: Since | None, use_headroom: bool = False) -> Rollout:
    """For steps. A replan records the rates that it started from, so they outlive their run."""
    topology = solution.run.topology
    base = base_of(solution, since) if since else solution.run.parent_solution
    if not since and solution.run.kind != Job.Kind.REPLAN:
        base = None
    earlier, cautions = _routing_of(base), []
    deployed = states.history(topology.pk, State.Kind.DEPLOYED).first()
    if deployed and not _has_routing_of(deployed, base):
        cautions.append(
            f"{deployed.by} has marked “{deployed}” as deployed, and the steps do not start from "
            "it. They are safe only from the rates that are in force."
        )
    return Rollout(
        earlier=stored_plans.plan_of(earlier) if earlier else None,
        network=topology.load(),
        cautions=tuple(cautions),
        from_nothing=bool(since),
        use_headroom=use_headroom,
    )


def change_of(solution: Solution, routers: str, **query: Any) -> RouterChange:
    """`query` is that of `rollout_of`."""
    plan, rollout = stored_plans.plan_of(solution), rollout_of(solution, **query)
    return RouterChange(plan, 0, routers, rollout, partial(order_of, solution))


@for_page()
def describe(
    solution: Solution,
    routers: str,
    since: Since,
    color: int,
    since_color: int | None = None,
    igp: str = "",
) -> Record:
    query = {"since": since, "color": color, "since_color": since_color, "igp": igp}
    base, change = base_of(solution, since), change_of(solution, routers, **query)
    order = change.metrics.order if change.metrics else None
    in_order = set(change.metrics.warnings()) if change.metrics else set()
    return {
        **_describe_policies(change.policies),
        "metrics": order and asdict(order),
        "since": _solution_id(base),
        "since_state": base.pk if isinstance(base, State) else None,
        "since_name": str(base) if base else None,
        "problems": change.problems,
        "left_to_operator": list(change.left_to_operator()),
        "cautions": [caution for caution in change.cautions() if caution not in in_order],
    }


def _describe_policies(deployment: Deployment | None) -> Record:
    policies = deployment.segments if deployment else []
    count = deployment.count_changes() if deployment else Counter()
    written = deployment.written if deployment and not deployment.problems else None
    return {
        "policies": len(policies),
        "head_ends": len({policy.source for policy in policies}),
        "most_labels": max((policy.depth for policy in policies), default=0),
        "max_utilisation": written and written.max_utilisation,
        "starts_in_place": bool(deployment and deployment.starts_in_place),
        **{change: count[change] for change in ("added", "changed", "removed")},
    }


def _loaded_metrics(solution: Solution, since: Since) -> dict[str, float]:
    """Those that the routers have and no import shows yet. An approval loads nothing.

    A solution's own do not count, so that its rollback can still be had once it is deployed.
    """
    network = solution.run.topology.load()
    marks = states.history(solution.run.topology_id, State.Kind.DEPLOYED)
    named = [since] if isinstance(since, State) else []
    own = solution.pk if solution.edits else None
    state = next((x for x in chain(named, marks) if not own or _solution_id(x) != own), None)
    edits = edits_of(state, network) if state else {}
    if isinstance(since, Solution) and since != solution:
        edits |= own_edits(since, network)
    return _metrics_in(edits)


def _metrics_in(edits: LinkEdits) -> dict[str, float]:
    return {link: values["igp_cost"] for link, values in edits.items() if "igp_cost" in values}


def _doubts_of_metrics(solution: Solution, loaded: dict[str, float]) -> Iterator[str]:
    topology = solution.run.topology
    if loaded:
        yield (
            f"The routers are taken to have the metrics that were deployed on "
            f"{plural(len(loaded), 'link')}, which the topology does not show yet. Import it again."
        )
    others = (x for x in states.history(topology.pk, State.Kind.APPROVED) if x.edits)
    state = next((x for x in others if _solution_id(x) != solution.pk), None)
    approved = _metrics_in(edits_of(state, topology.load())) if state else {}
    if approved.items() - loaded.items():
        yield (
            f"The metrics of “{state}” were approved, and are not marked as deployed, so they are "
            "not counted. If they reached the routers, mark them or import the topology again."
        )


def _routing_of(base: Base) -> Solution | None:
    if isinstance(base, State):
        return base.routing.live_or_restored() if base.routing else None
    return base


def _solution_id(base: Base) -> int | None:
    if isinstance(base, State):
        return base.chosen.solution_id if base.chosen else None
    return base.pk if base else None


def _doubts(solution: Solution, base: Base, deployed: State | None) -> Iterator[str]:
    """What the history shows that the routers may have instead of the base."""
    nothing = "the policies in place" if solution.run.topology.load().policies else "no policies"
    starts = f"The change starts from {f'“{base}”' if base else nothing}"
    if deployed and not _has_routing_of(deployed, base):
        yield f"{starts}, but {deployed.by} has marked “{deployed}” as deployed."
        return
    since = deployed or (base if isinstance(base, State) else None)
    approvals = solution.run.topology.states.filter(kind=State.Kind.APPROVED)
    later = approvals.filter(pk__gt=since.pk if since else 0)
    if isinstance(base, Solution) and not deployed:
        later = later.none()
    others = (x for x in later if not (_has_routing_of(x, base) or _has_routing_of(x, solution)))
    if names := list(dict.fromkeys(f"“{state}”" for state in others)):
        yield (
            f"{starts}. Approved since, and not marked as deployed: {listed(names)}. If one "
            "reached the routers, start from it, or its policies will stay."
        )


def _has_routing_of(state: State, other: Base) -> bool:
    if isinstance(other, Solution):
        return state.routing is not None and state.routing.solution_id == other.pk
    return state.routing_id == (other.routing_id if other else None)
