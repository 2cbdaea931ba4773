"""A second goal that shares no axis with the first. It shows that a goal is all it takes."""

from dataclasses import replace

import numpy as np

from routing_engine.analysis import link_utilisations
from routing_engine.goals import landmarks
from routing_engine.goals.goal import Axis, Bound, Goal, Highlight, Landmark
from routing_engine.model.problem import Problem
from routing_engine.paths import candidate_paths


def _plan(topology, flows, settings, monitor):
    """Split every flow evenly over its n quickest paths, for each n from k down to 1."""
    paths = candidate_paths(topology, flows, settings, monitor)
    problem, solutions = Problem(topology, flows, paths, settings.ack_ratio), []
    for n in range(settings.k, 0, -1):
        rates_mbps = [
            flow.demand_mbps / len(own[:n]) * (place < n)
            for flow, own in zip(flows, paths, strict=True)
            for place in range(len(own))
        ]
        solution = problem.solution(np.array(rates_mbps))
        solutions.append(replace(solution, figures={"fewest_paths": len(flows)}))
    return problem.plan(solutions, settings.to_record(), {})


_PEAK = Axis(
    "peak",
    "Fullest link",
    "fraction",
    higher_is_better=False,
    target="at_most_peak",
    target_label="No link above",
    unmet="No solution stays within {wanted:.0%}; the least is {best:.0%}.",
    measure=lambda plan, solution: float(link_utilisations(plan, solution).max()),
)
_PATHS = Axis(
    "paths",
    "Paths in use",
    "count",
    higher_is_better=False,
    target="at_most_paths",
    target_label="Paths at most",
    unmet="No solution makes do with {wanted:g} paths.",
    measure=lambda plan, solution: int(np.count_nonzero(solution.rates_mbps)),
)
SPREAD = Goal(
    name="spread",
    title="Fullest link against paths",
    question="How far do more paths relieve the links?",
    headline="{x} full on {y} paths",
    x=_PEAK,
    y=_PATHS,
    landmarks=(
        Landmark("emptiest", "Emptiest", landmarks.best_x),
        Landmark("simplest", "Simplest", landmarks.best_y),
    ),
    default_landmark="simplest",
    bound=Bound(
        "fewest_paths",
        claim_if_optimal="Every flow needs a path.",
        claim="Nothing carries these flows on under {bound}.",
        short_claim="It has {gap} more paths than flows.",
    ),
    highlights=(Highlight("least_peak", "Least peak", "emptiest", _PEAK),),
    plan=_plan,
)
