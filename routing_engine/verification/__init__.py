"""Checking a plan again from its own contents, with no code of the solvers'."""

from dataclasses import dataclass

from routing_engine.model.plan import Plan
from routing_engine.verification.bounds import BoundCheck
from routing_engine.verification.edits import edited_plan
from routing_engine.verification.facts import Facts
from routing_engine.verification.policies import policy_faults
from routing_engine.verification.routings import path_faults, solution_faults

__all__ = ["Verdict", "verify"]


@dataclass(frozen=True)
class Verdict:
    """Sentences: what is wrong, and what the plan claims without giving the means to check it."""

    faults: tuple[str, ...]
    unchecked: tuple[str, ...] = ()


def verify(plan: Plan) -> Verdict:
    """Check every path, solution and bound. The plan holds if the verdict has no `faults`."""
    if not any(solution.edits for solution in plan.solutions):
        return _verify_on_own_network(plan)
    faults: list[str] = []
    for index, solution in enumerate(plan.solutions):
        found = _verify_on_own_network(edited_plan(plan, solution)).faults
        faults += [f"solution {index}: {fault.removeprefix('solution 0: ')}" for fault in found]
    has_bounds = plan.prices or plan.steering or "utilisation_bound" in plan.report
    unchecked = ("The bounds of a plan whose solutions edit the network.",) if has_bounds else ()
    return Verdict(tuple(faults), unchecked)


def _verify_on_own_network(plan: Plan) -> Verdict:
    facts = Facts(plan)
    if faults := tuple(path_faults(facts)):
        return Verdict(faults)
    if any(solution.policies is not None for solution in plan.solutions):
        return Verdict(tuple(policy_faults(facts)))
    bounds = BoundCheck(facts)
    faults = (*solution_faults(facts), *bounds.faults())
    return Verdict(faults, tuple(dict.fromkeys(bounds.unchecked)))
