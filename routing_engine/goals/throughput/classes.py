"""Keeping the higher classes on quick paths in solutions that no LP found."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from routing_engine.goals.throughput.programs import held
from routing_engine.lp.formulation import Formulation
from routing_engine.lp.program import LpPoint, RoutingProgram
from routing_engine.model.plan import Floats, Plan, Solution
from routing_engine.model.problem import Problem
from routing_engine.support.progress import SILENT, Monitor

# Costs or throughputs closer than this share differ by rounding alone.
_SAME = 1e-7
_ROUTED = ("throughput_mbps", "delay_ms", "rates_mbps")


def with_quick_classes(
    problem: Problem, solutions: Sequence[Solution], monitor: Monitor = SILENT
) -> list[Solution]:
    """Route a solution again where that makes a higher class quicker and costs no flow any rate."""
    if not problem.higher_classes:
        return list(solutions)
    program, found = None, []
    for done, solution in enumerate(solutions):
        monitor.report("Giving the higher classes the quick paths", done / len(solutions))
        costs = problem.class_costs(solution.rates_mbps)
        rates_mbps = problem.flow_rates_mbps(solution.rates_mbps)
        if _is_slower(costs, _on_quickest_paths(problem, rates_mbps)):
            program = program or RoutingProgram(Formulation(problem), monitor)
            program.set_demands(rates_mbps)
            point = program.cheapest(solution.throughput_mbps) or _without_floors(
                problem, rates_mbps, monitor
            )
            is_quicker = _is_slower(costs, problem.class_costs(point.rates_mbps))
            if is_quicker and not problem.violations(point.rates_mbps):
                routed = problem.solution(point.rates_mbps)
                solution = replace(solution, **{name: getattr(routed, name) for name in _ROUTED})
        found.append(solution)
    return found


def carries_as_much(solution: Solution, other: Solution) -> bool:
    return solution.throughput_mbps >= other.throughput_mbps * (1 - _SAME)


def as_quick_as(
    problem: Problem, solutions: Sequence[Solution], optimal: Sequence[Solution]
) -> list[Solution]:
    """Those whose higher classes are no slower than in an optimal one that carries no more.

    More traffic never makes them quicker, so they are then as quick as they can be.
    """
    throughputs_mbps = [each.throughput_mbps * (1 - _SAME) for each in optimal]
    least = [problem.class_costs(each.rates_mbps) for each in optimal]

    def is_quick(solution: Solution) -> bool:
        below = max(bisect_right(throughputs_mbps, solution.throughput_mbps) - 1, 0)
        return not _is_slower(problem.class_costs(solution.rates_mbps), least[below])

    return list(filter(is_quick, solutions))


def least_routings(problem: Problem, points: Sequence[LpPoint]) -> Floats:
    """A row for each way that the points route the higher classes; the rest get their floors."""
    is_higher = problem.class_rank < len(problem.higher_classes)
    routings = {}
    for point in sorted(points, key=lambda point: point.throughput_mbps):
        sent_mbps = problem.flow_rates_mbps(point.rates_mbps)
        needed = np.minimum(problem.floor_mbps / np.where(sent_mbps > 0, sent_mbps, np.inf), 1)
        rates_mbps = point.rates_mbps * np.where(is_higher, 1, needed)[problem.path_flow]
        routings[tuple(f"{cost:.6g}" for cost in problem.class_costs(rates_mbps))] = rates_mbps
    return np.array(list(routings.values()))


def class_notes(plan: Plan) -> Iterator[str]:
    """For a finished run whose flows have classes."""
    if not plan.report.get("class_floors_mbps") or plan.report.get("cancelled"):
        return
    if "class_delays" in plan.report:
        yield (
            "Higher classes get the quick paths first. The bound is for the mean delay of all "
            "flows in any routing, so part of the gap is what that order costs."
        )
    elif plan.report["optimal_throughput_mbps"]:
        yield (
            "Each class has its throughput, but rounding kept the LP from giving the higher ones "
            "the quick paths where it carries most. Check their delays."
        )


def _without_floors(problem: Problem, flow_rates_mbps: Floats, monitor: Monitor) -> LpPoint:
    """For rates that meet the floors only within rounding, which the LP would refuse."""
    bare = replace(held(problem, flow_rates_mbps), min_share=0.0)
    return RoutingProgram(Formulation(bare), monitor).optimum()


def _on_quickest_paths(problem: Problem, flow_rates_mbps: Floats) -> Floats:
    """The classes' costs if no link were ever full."""
    quickest_ms, count = np.zeros(len(problem.flows)), len(problem.higher_classes)
    starts = problem.flow_start[:-1][problem.reachable]
    quickest_ms[problem.reachable] = np.minimum.reduceat(problem.path_delay_ms, starts)
    return np.bincount(problem.class_rank, flow_rates_mbps * quickest_ms)[:count].astype(float)


def _is_slower(costs: Floats, others: Floats) -> bool:
    """Whether the highest class in which they differ has the greater cost in the first."""
    differing = np.flatnonzero(~np.isclose(costs, others, rtol=_SAME, atol=0))
    return bool(len(differing) and costs[differing[0]] > others[differing[0]])
