"""Leaves flows on the IGP's own split, or on their policy in place, where moving gains too little.

The solvers know nothing of the IGP. They give each flow one of its quickest paths, which needs a
policy even where the IGP's route is as quick.
"""

from routing_engine.goals.balance.front import Point, non_dominated
from routing_engine.goals.balance.staying.mover import Mover
from routing_engine.goals.balance.terms import BalanceSettings
from routing_engine.model.plan import Floats, Solution
from routing_engine.model.problem import Problem
from routing_engine.support.progress import Monitor


def stay_on_igp(
    problem: Problem,
    routings: list[Floats],
    held_mbps: Floats,
    settings: BalanceSettings,
    monitor: Monitor,
) -> tuple[Problem, list[Point[Solution]]]:
    """Return the front that these rates become, and its paths. `routings` is emptied on the way.

    No busiest link gets busier, and none passes `held_mbps`, which is NaN unless it is set aside.
    """
    mover, points = Mover(problem, held_mbps, settings, monitor), []
    while routings:
        points.append(mover.point(mover.laid(routings.pop(0))))
    points = non_dominated(points)
    # A flow with no demand keeps its paths, which say that it is reachable.
    return mover.finished(points, kept=problem.demand_mbps[problem.path_flow] == 0), points
