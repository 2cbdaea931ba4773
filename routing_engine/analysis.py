"""What a solution means for each link and each flow. Arrays follow the plan's own order."""

from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

import numpy as np

from routing_engine.model.plan import Floats, Plan, Solution
from routing_engine.model.problem import Problem

if TYPE_CHECKING:
    from routing_engine.steering.traffic import SteeredTraffic

_problems: WeakKeyDictionary[Plan, Problem] = WeakKeyDictionary()
_latest_steered: WeakKeyDictionary[Plan, "SteeredTraffic"] = WeakKeyDictionary()


def problem_of(plan: Plan) -> Problem:
    """The plan's problem, built once for as long as the plan lives."""
    if plan not in _problems:
        _problems[plan] = Problem.of_plan(plan)
    return _problems[plan]


def link_loads_mbps(plan: Plan, solution: Solution) -> Floats:
    """Data and acknowledgements on each link, with the plan's flows and nothing failed."""
    if solution.policies is not None:
        return _steered(plan, solution).loads_mbps.copy()
    return problem_of(plan).link_loads_mbps(solution.rates_mbps)


def link_utilisations(plan: Plan, solution: Solution) -> Floats:
    """Each link's load as a fraction of its capacity; 0 where it has none."""
    return problem_of(plan).utilisations(link_loads_mbps(plan, solution))


def worst_utilisations(plan: Plan, solution: Solution) -> Floats:
    """Each link's highest, over all the samples and failures that the solution was planned for."""
    return link_utilisations(plan, solution) if solution.peaks is None else solution.peaks.copy()


def flow_rates_mbps(plan: Plan, solution: Solution) -> Floats:
    """What each flow gets, over all its paths."""
    if solution.policies is not None:
        return problem_of(plan).demand_mbps * np.isfinite(_steered(plan, solution).delays_ms)
    return problem_of(plan).flow_rates_mbps(solution.rates_mbps)


def flow_delays_ms(plan: Plan, solution: Solution) -> Floats:
    """Each flow's slowest used path, or NaN where it carries nothing."""
    if solution.policies is not None:
        delays_ms = _steered(plan, solution).delays_ms
    else:
        delays_ms = problem_of(plan).flow_delays_ms(solution.rates_mbps)
    return np.where(flow_rates_mbps(plan, solution) > 0, delays_ms, np.nan)


def flow_paths_used(plan: Plan, solution: Solution) -> np.ndarray:
    """How many paths each flow uses or, among policies, how many segment lists."""
    problem = problem_of(plan)
    if solution.policies is None:
        return np.bincount(problem.path_flow[solution.rates_mbps > 0], minlength=len(plan.flows))
    lists = np.bincount(_steered(plan, solution).routing.strands().flows)
    return lists * (flow_rates_mbps(plan, solution) > 0)


def flow_loads_mbps(plan: Plan, solution: Solution, link_id: str) -> Floats:
    """The data that each flow sends over this link."""
    problem = problem_of(plan)
    on_link = np.array([link.id == link_id for link in plan.topology.links], dtype=np.float64)
    if solution.policies is None:
        return problem.flow_rates_mbps(solution.rates_mbps * plan.table.along(on_link))
    return problem.demand_mbps * _steered(plan, solution).routing.mean_sums(on_link)


def starved_flows(plan: Plan, solution: Solution) -> int:
    """The number of flows that ask for something and get nothing."""
    return problem_of(plan).starved_at(flow_rates_mbps(plan, solution))


def split_flows(plan: Plan, solution: Solution) -> int:
    """The number of flows that use more than one path or segment list."""
    return int((flow_paths_used(plan, solution) > 1).sum())


def _steered(plan: Plan, solution: Solution) -> "SteeredTraffic":
    """Figures are asked for a solution at a time, so each plan keeps its latest."""
    # This loads Numba, which a plan of paths does without.
    from routing_engine.steering.traffic import SteeredTraffic

    latest, policies = _latest_steered.get(plan), solution.policies or ()
    if latest is None or latest.policies is not policies:
        latest = _latest_steered[plan] = SteeredTraffic(problem_of(plan), policies)
    return latest
