"""The questions that a run can answer. To add one, define a `Goal` and list it in `GOALS`."""

from routing_engine.errors import InputError
from routing_engine.goals.balance import BALANCE
from routing_engine.goals.expand import EXPAND
from routing_engine.goals.goal import GOALS as GOALS
from routing_engine.goals.goal import Goal
from routing_engine.goals.steer import STEER
from routing_engine.goals.throughput import THROUGHPUT
from routing_engine.goals.tune import TUNE
from routing_engine.model.plan import Plan

GOALS.update({goal.name: goal for goal in (THROUGHPUT, BALANCE, STEER, TUNE, EXPAND)})


def goal_named(name: object) -> Goal:
    """Return the goal of this name, or raise `InputError`."""
    if not isinstance(name, str) or name not in GOALS:
        raise InputError(f"goal: expected one of {', '.join(GOALS)}, not {name!r}")
    return GOALS[name]


def goal_of(plan: Plan) -> Goal:
    """Return the goal that the plan was made for."""
    goal = goal_named(plan.goal)
    return (goal.from_policies or goal) if "in_place" in plan.report else goal


def require_throughput(plan: Plan, work: str) -> None:
    """Refuse work that solves the throughput goal's LP again for a plan of another goal."""
    if plan.goal != THROUGHPUT.name:
        raise InputError(f"{work} needs the goal {THROUGHPUT.name}; this plan's is {plan.goal}.")
