"""Choosing one point on a front. A choice is an index into `plan.solutions`."""

from contextlib import suppress

from routing_engine.errors import InputError
from routing_engine.goals import goal_of
from routing_engine.goals.goal import BUSIEST, proven_floor
from routing_engine.goals.throughput import THROUGHPUT
from routing_engine.goals.throughput.share import share_of_optimum as share_of_optimum
from routing_engine.model.plan import Plan

RECOMMENDED = "recommended"


def select(plan: Plan, choice: str | int | None = None) -> int:
    """Resolve an index from 0, or a named point. None is the run's target, or the goal's default.

    Raises `InputError` for anything else.
    """
    if str(choice).isdecimal() and (index := int(str(choice))) < len(plan.solutions):
        return index
    landmarks = named_points(plan)
    if choice is None:
        choice = default_point(plan)
    if choice == RECOMMENDED and choice not in landmarks:
        raise InputError(f"solution {choice!r}: only a replan's own plan has a recommendation")
    if choice not in landmarks:
        raise InputError(
            f"solution {choice!r}: expected {', '.join(landmarks)} "
            f"or an index from 0 to {len(plan.solutions) - 1}"
        )
    return landmarks[str(choice)]


def named_points(plan: Plan) -> dict[str, int]:
    """The goal's landmarks by name, and "target" where the run was given one and has met it.

    A replan also has "recommended".
    """
    goal = goal_of(plan)
    points = goal.find_landmarks(plan.solutions)
    wanted = plan.settings.get("target_utilisation")
    if wanted is not None and goal.x.figure == BUSIEST.figure:
        with suppress(InputError):
            points["target"] = goal.best_within(plan.solutions, goal.x, wanted)
    # `Plan.only` keeps the report, whose index is then no longer one into the solutions.
    if (index := plan.report.get("replan", {}).get(RECOMMENDED, -1)) in range(len(plan.solutions)):
        points[RECOMMENDED] = index
    return points


def default_point(plan: Plan) -> str:
    """The name of the point that is opened first."""
    return "target" if "target" in named_points(plan) else goal_of(plan).default_landmark


def default_warnings(plan: Plan) -> list[str]:
    """A sentence where the default point is not the solution that a replan recommends."""
    points, name = named_points(plan), default_point(plan)
    if points.get(RECOMMENDED, points[name]) == points[name]:
        return []
    default, recommended = (plan.solutions[points[each]] for each in (name, RECOMMENDED))
    return [
        f"This is solution {points[name]}, {name}, which moves {default.churn_mbps or 0:,.1f} "
        f"Mbps. The replan recommends solution {points[RECOMMENDED]}, which moves "
        f'{recommended.churn_mbps or 0:,.1f} Mbps; choose "{RECOMMENDED}" for that one.'
    ]


def meeting(plan: Plan, target: str, wanted: float) -> int:
    """The best solution that meets a target on one of the goal's axes, such as "at_most_ms".

    Raises `InputError` where none does.
    """
    goal = goal_of(plan)
    axes = {axis.target: axis for axis in goal.axes}
    if target not in axes:
        raise InputError(f"{target}: the goal {goal.name} has the targets {' and '.join(axes)}")
    return goal.best_within(plan.solutions, axes[target], wanted, proven_floor(plan.report))


def knee(plan: Plan) -> int:
    """The point furthest below the straight line between the front's two ends."""
    return select(plan, "knee")


def max_throughput(plan: Plan) -> int:
    """The solution that carries most."""
    return THROUGHPUT.find_landmarks(plan.solutions)["max-throughput"]


def lowest_delay(plan: Plan) -> int:
    """The solution with the lowest mean delay."""
    return THROUGHPUT.find_landmarks(plan.solutions)["lowest-delay"]


def at_least_throughput(plan: Plan, throughput_mbps: float) -> int:
    """The lowest delay among solutions that carry this much. Raises `InputError` if none does."""
    return THROUGHPUT.best_within(plan.solutions, THROUGHPUT.x, throughput_mbps)


def at_most_delay(plan: Plan, delay_ms: float) -> int:
    """The highest throughput among solutions within this delay. Raises `InputError` if none is."""
    return THROUGHPUT.best_within(plan.solutions, THROUGHPUT.y, delay_ms)


LANDMARKS = {"max-throughput": max_throughput, "knee": knee, "lowest-delay": lowest_delay}
