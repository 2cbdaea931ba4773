"""What a solution means for each link and each flow. Arrays follow the plan's own order."""

from weakref import WeakKeyDictionary

import numpy as np

from routing_engine.plan import Floats, Plan, Solution
from routing_engine.problem import Problem

_problems: WeakKeyDictionary[Plan, Problem] = WeakKeyDictionary()


def problem_of(plan: Plan) -> Problem:
    """The plan's problem, built once for as long as the plan lives."""
    if plan not in _problems:
        _problems[plan] = Problem.of_plan(plan)
    return _problems[plan]


def link_loads_mbps(plan: Plan, solution: Solution) -> Floats:
    """Data and acknowledgements on each link."""
    return problem_of(plan).link_loads_mbps(solution.rates_mbps)


def link_utilisations(plan: Plan, solution: Solution) -> Floats:
    """Each link's load as a fraction of its capacity; 0 where it has none."""
    return problem_of(plan).utilisations(link_loads_mbps(plan, solution))


def flow_rates_mbps(plan: Plan, solution: Solution) -> Floats:
    """What each flow gets, over all its paths."""
    return problem_of(plan).flow_rates_mbps(solution.rates_mbps)


def flow_delays_ms(plan: Plan, solution: Solution) -> Floats:
    """Each flow's slowest used path, or NaN where it carries nothing."""
    delays_ms = problem_of(plan).flow_delays_ms(solution.rates_mbps)
    return np.where(flow_rates_mbps(plan, solution) > 0, delays_ms, np.nan)


def starved_flows(plan: Plan, solution: Solution) -> int:
    """The number of flows that ask for something and get nothing."""
    return problem_of(plan).starved_flows(solution.rates_mbps)


def split_flows(plan: Plan, solution: Solution) -> int:
    """The number of flows that use more than one path."""
    problem = problem_of(plan)
    return int((np.bincount(problem.path_flow[solution.rates_mbps > 0]) > 1).sum())
