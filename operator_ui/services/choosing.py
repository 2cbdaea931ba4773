"""Picking one of a run's solutions, within limits on what a replan changes."""

from dataclasses import replace

from operator_ui import stored_plans
from operator_ui.models import Job, Run
from routing_engine import choice
from routing_engine.errors import InputError
from routing_engine.goals import goal_of
from routing_engine.model.plan import Plan

# A solver's rounding does not put a solution past a limit.
_ROUNDING = 1e-9


def chosen_index(
    run: Run,
    solution: str | None = None,
    at_most_churn_mbps: float | None = None,
    at_most_new_routes: int | None = None,
    **target: float,
) -> int:
    """With limits alone, the goal's usual point among the solutions that keep to them."""
    plan = stored_plans.figures_only(run)
    if solution is not None:
        return choice.select(plan, solution)
    allowed = list(range(len(plan.solutions)))
    if at_most_churn_mbps is not None:
        moved_mbps = list(run.solutions.values_list("churn_mbps", flat=True))
        allowed = _within(run, allowed, "at_most_churn_mbps", at_most_churn_mbps, moved_mbps)
    if at_most_new_routes is not None:
        counts = [each.figures.get("new_routes") for each in plan.solutions]
        allowed = _within(run, allowed, "at_most_new_routes", at_most_new_routes, counts)
    return allowed[_best(plan, allowed, target)]


def _within(run: Run, allowed: list[int], name: str, limit: float, values: list) -> list[int]:
    if None in values:
        cause = "does not count that" if run.kind == Job.Kind.REPLAN else "is not a replan"
        raise InputError(f"{name}: “{run}” {cause}.")
    if kept := [index for index in allowed if values[index] <= limit + _ROUNDING * (1 + limit)]:
        return kept
    among = " that moves so little" * (len(allowed) < len(values))
    least = min(values[index] for index in allowed)
    raise InputError(f"{name}: no solution{among} is within {limit:g}; the least is {least:g}.")


def _best(plan: Plan, allowed: list[int], target: dict[str, float]) -> int:
    """A position in `allowed`."""
    goal = goal_of(plan)
    left = replace(plan, solutions=tuple(plan.solutions[index] for index in allowed))
    if not target:
        return goal.find_landmarks(left.solutions)[goal.default_landmark]
    try:
        return choice.meeting(left, *next(iter(target.items())))
    except InputError as error:
        if len(allowed) == len(plan.solutions):
            raise
        raise InputError(f"Within those limits: {error}") from error
