"""Checking a plan again from its own contents, with no code of the solvers'."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from routing_engine.model.plan import Plan
from routing_engine.verification import bounds, expansion, fair, policies, replans, routings, tuning
from routing_engine.verification.claims import Unchecked, other_claims, within
from routing_engine.verification.edits import edited_plan, with_shared_edits
from routing_engine.verification.facts import Facts
from routing_engine.verification.igp import igp_findings
from routing_engine.verification.kept_routing import KeptRouting
from routing_engine.verification.limiting import limiting_findings
from routing_engine.verification.maintenance import maintenance_findings
from routing_engine.verification.rules import rules_entry_findings
from routing_engine.verification.run import (
    METRIC_GOALS,
    front_faults,
    kind_faults,
    rule_findings,
    total_faults,
)
from routing_engine.verification.steering import Steered

__all__ = ["Verdict", "verify"]

# The entries of a report that are checked in every plan, and then in all but those with edits.
_OF_ANY_PLAN = (
    *("total_demand_mbps", "unreachable_flows", "guaranteed_share", "class_floors_mbps", "held"),
    "rules",
)
_OF_UNEDITED = (
    *_OF_ANY_PLAN,
    *("igp", "in_place", "bound", "utilisation_bound", "limiting_links", "replan"),
)
_OF_METRICS = ("metric_range", "changes_settled")
_OF_A_REPLAN = ("target_share", "earlier_guaranteed_share", "earlier")


@dataclass(frozen=True)
class Verdict:
    """Sentences: what is wrong, and what the plan claims without giving the means to check it."""

    faults: tuple[str, ...]
    unchecked: tuple[str, ...] = ()


def verify(plan: Plan) -> Verdict:
    """Check all that a plan claims. With no `faults` it holds, but for what is `unchecked`."""
    found = list(kind_faults(plan)) or list(_findings(plan))
    found += maintenance_findings(plan)
    return Verdict(
        tuple(each for each in found if not isinstance(each, Unchecked)),
        tuple(dict.fromkeys(str(each) for each in found if isinstance(each, Unchecked))),
    )


def _findings(plan: Plan) -> Iterator[str]:
    if plan.goal in METRIC_GOALS and plan.keeps_routing:
        return _of_metrics(Facts(plan))
    if plan.goal == "steer" and plan.settings.get("max_changes") and not plan.is_baseline:
        return _on_own_network(Facts(with_shared_edits(plan)), Steered(Facts(plan)))
    if any(solution.edits for solution in plan.solutions):
        return _with_edits(plan)
    return _on_own_network(Facts(plan))


def _of_metrics(facts: Facts) -> Iterator[str]:
    plan, kept = facts.plan, KeptRouting(facts)
    yield from kept.findings()
    if plan.goal == "tune":
        yield from tuning.tuning_findings(kept)
    else:
        yield from expansion.ExpansionCheck(kept).findings()
    yield from within("report", total_faults(facts, facts.is_carried))
    yield from front_faults(plan)
    own = tuning if plan.goal == "tune" else expansion
    entries = ("total_demand_mbps", "unreachable_flows", *_OF_METRICS, *own.ENTRIES)
    yield from other_claims(plan, entries, ("metric_changes", "proven", *own.FIGURES))


def _on_own_network(facts: Facts, unedited: Steered | None = None) -> Iterator[str]:
    plan = facts.plan
    if faults := list(routings.path_faults(facts)):
        yield from faults
        return
    if facts.steers:
        check = policies.PolicyCheck(facts, unedited)
        yield from check.findings()
        worst, blamed = check.worst, check.blamed
        yield from other_claims(plan, (*_OF_UNEDITED, *policies.ENTRIES), policies.FIGURES)
    else:
        yield from routings.solution_faults(facts)
        if is_fair := fair.is_fair(plan):
            yield from fair.FairCheck(facts).findings()
        bound_check = bounds.BoundCheck(fair.other_bounds(facts) if is_fair else facts)
        yield from bound_check.findings()
        yield from igp_findings(facts)
        worst, blamed = facts.utilisations, bound_check.blamed
        entries = (*_OF_UNEDITED, *_OF_A_REPLAN, *bounds.ENTRIES, *fair.ENTRIES * is_fair)
        figures = (*routings.FIGURES, *replans.FIGURES, *fair.FIGURES * is_fair)
        yield from other_claims(plan, entries, figures)
    yield from within("report", total_faults(facts, facts.is_carried))
    yield from within("report", rule_findings(facts))
    yield from within("report", rules_entry_findings(facts))
    yield from within("report", limiting_findings(facts, worst, blamed))
    yield from replans.replan_findings(facts)
    yield from front_faults(plan)


def _with_edits(plan: Plan) -> Iterator[str]:
    """Each solution is checked as a plan of its own, on the network that it leaves."""
    carried = []
    for index, solution in enumerate(plan.solutions):
        facts = Facts(edited_plan(plan, solution))
        for each in _on_own_network(facts):
            fault = f"solution {index}: {each.removeprefix('solution 0: ')}"
            yield each if isinstance(each, Unchecked) else fault
        carried.append(facts.is_carried)
    yield from within("report", total_faults(Facts(plan), np.any(carried, axis=0)))
    yield from front_faults(plan)
    if plan.prices or plan.steering or any(s.delay_bound_ms for s in plan.solutions):
        yield Unchecked("The bounds of a plan whose solutions edit the network.")
    figures = {name for s in plan.solutions for name in s.figures if not name.endswith("_bound")}
    yield from other_claims(plan, _OF_ANY_PLAN, figures)
