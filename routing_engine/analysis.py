"""What a solution means for each link and each flow. Arrays follow the plan's own order."""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from routing_engine.model.plan import Floats, Plan, Solution
from routing_engine.model.problem import STARVED_SHARE, Problem
from routing_engine.routings.as_planned import PlannedTraffic, planned_traffic

_problems: WeakKeyDictionary[Plan, Problem] = WeakKeyDictionary()
_latest: WeakKeyDictionary[Plan, tuple[Solution, PlannedTraffic]] = WeakKeyDictionary()


@dataclass(frozen=True)
class ClassFigures:
    """What the flows of one priority get. `delay_ms` is their mean, weighted by rate."""

    priority: int
    flow_count: int
    demand_mbps: float
    throughput_mbps: float
    delay_ms: float | None
    starved_flows: int


def problem_of(plan: Plan) -> Problem:
    """The plan's problem, built once for as long as the plan lives."""
    if plan not in _problems:
        _problems[plan] = Problem.of_plan(plan)
    return _problems[plan]


def link_loads_mbps(plan: Plan, solution: Solution) -> Floats:
    """Data and acknowledgements on each link, with the plan's flows and nothing failed."""
    return _traffic(plan, solution).loads_mbps.copy()


def link_utilisations(plan: Plan, solution: Solution) -> Floats:
    """Each link's load as a fraction of its capacity, after any edits; 0 where it has none."""
    traffic = _traffic(plan, solution)
    return traffic.problem.utilisations(traffic.loads_mbps)


def worst_utilisations(plan: Plan, solution: Solution) -> Floats:
    """Each link's highest, over all the samples and failures that the solution was planned for."""
    return link_utilisations(plan, solution) if solution.peaks is None else solution.peaks.copy()


def flow_rates_mbps(plan: Plan, solution: Solution) -> Floats:
    """What each flow gets, over all its paths."""
    return _traffic(plan, solution).flow_rates_mbps.copy()


def flow_delays_ms(plan: Plan, solution: Solution) -> Floats:
    """Each flow's slowest used path, or NaN where it carries nothing."""
    traffic = _traffic(plan, solution)
    return np.where(traffic.flow_rates_mbps > 0, traffic.delays_ms, np.nan)


def flow_paths_used(plan: Plan, solution: Solution) -> np.ndarray:
    """How many paths each flow uses or, among policies, how many segment lists."""
    return _traffic(plan, solution).ways_used


def flow_loads_mbps(plan: Plan, solution: Solution, link_id: str) -> Floats:
    """The data that each flow sends over this link."""
    on_link = np.array([link.id == link_id for link in plan.topology.links], dtype=np.float64)
    return _traffic(plan, solution).sent_along(on_link)


def starved_flows(plan: Plan, solution: Solution) -> int:
    """The number of flows that get nothing, or next to nothing: under 0.1% of their demand."""
    return problem_of(plan).starved_at(flow_rates_mbps(plan, solution))


def split_flows(plan: Plan, solution: Solution) -> int:
    """The number of flows that use more than one path or segment list."""
    return int((flow_paths_used(plan, solution) > 1).sum())


def class_figures(plan: Plan, solution: Solution) -> list[ClassFigures]:
    """The figures of each priority, highest first."""
    traffic = _traffic(plan, solution)
    return by_class(problem_of(plan), traffic.flow_rates_mbps, traffic.delays_ms)


def by_class(problem: Problem, rates_mbps: Floats, delays_ms: Floats) -> list[ClassFigures]:
    """As `class_figures`, from any rate and delay for each of the problem's flows."""
    costs = rates_mbps * np.where(rates_mbps > 0, delays_ms, 0)
    starved = rates_mbps < STARVED_SHARE * problem.demand_mbps

    def figures_of(priority: int) -> ClassFigures:
        own = problem.priority == priority
        carried_mbps = float(rates_mbps[own].sum())
        return ClassFigures(
            priority,
            int(own.sum()),
            float(problem.demand_mbps[own].sum()),
            carried_mbps,
            float(costs[own].sum()) / carried_mbps if carried_mbps else None,
            int(starved[own].sum()),
        )

    return [figures_of(priority) for priority in np.unique(problem.priority)[::-1].tolist()]


def _traffic(plan: Plan, solution: Solution) -> PlannedTraffic:
    """Figures are asked for a solution at a time, so each plan keeps its latest."""
    latest = _latest.get(plan)
    if latest is None or latest[0] is not solution:
        latest = _latest[plan] = solution, planned_traffic(problem_of(plan), solution)
    return latest[1]
