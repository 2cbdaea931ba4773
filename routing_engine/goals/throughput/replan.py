"""Adapt a solution of the paper's goal, trading throughput and delay against churn."""

from collections.abc import Iterator
from dataclasses import replace
from math import isclose

import numpy as np

from routing_engine.goals.throughput import pareto
from routing_engine.goals.throughput.any_paths import find_candidates
from routing_engine.goals.throughput.bound import DelayBound
from routing_engine.goals.throughput.share import share_of_optimum
from routing_engine.goals.throughput.sizing import dive_solves
from routing_engine.goals.throughput.terms import ThroughputReport, ThroughputSettings
from routing_engine.lp.churn import ChurnModel
from routing_engine.lp.diving import improve
from routing_engine.lp.guarantees import with_floors
from routing_engine.lp.program import LpPoint, RoutingProgram
from routing_engine.model.network import FlowSet, Topology
from routing_engine.model.plan import Plan, Solution
from routing_engine.model.problem import TOLERANCE, Problem
from routing_engine.routings.earlier import EarlierTraffic
from routing_engine.support.progress import Monitor

RECOMMENDED_SHARE = 0.99
# Throughputs tried, as shares of the target; and at each, steps from least churn to least delay.
_THROUGHPUT_SHARES = (0.95, 0.98, RECOMMENDED_SHARE + 1e-7, 0.997, 1.0)
_CHURN_STEPS = (0, 0.1, 0.25, 0.5, 1)


def replan_rates(
    plan: Plan,
    index: int,
    topology: Topology,
    flows: FlowSet,
    settings: ThroughputSettings,
    monitor: Monitor,
) -> Plan:
    """The target is the same share of the optimal throughput as the earlier solution had.

    The recommendation has the least churn among solutions that reach 99% of it. Where nothing has
    changed that bears on the earlier solution, it is that solution itself.
    """
    candidates = find_candidates(topology, flows, settings, monitor.part(0, 0.3))
    running = EarlierTraffic.of(plan, index, topology, flows, candidates.paths)
    problem = Problem(topology, flows, running.paths, settings.ack_ratio, settings.max_utilisation)
    problem = with_floors(problem, settings.min_share, monitor.quiet())
    monitor.report("Planning from scratch, to compare", 0.3)
    search = _ChurnSearch(problem, running, monitor)
    top, least_mbps = search.program.optimum(), search.program.rewarded(0).throughput_mbps
    target_share = share_of_optimum(plan, index)
    target_mbps = max(least_mbps, top.throughput_mbps * target_share)
    fresh = search.program.cheapest_attained(target_mbps)
    forced_mbps, undisturbed_mbps = search.least_churn()
    levels_mbps = {undisturbed_mbps, top.throughput_mbps}
    levels_mbps |= {max(least_mbps, target_mbps * share) for share in _THROUGHPUT_SHARES}
    found: list[Solution] = []
    points = [top]
    for done, level_mbps in enumerate(sorted(levels_mbps)):
        monitor.report("Looking for ways to move less traffic", 0.4 + 0.6 * done / len(levels_mbps))
        points.append(search.cheapest(level_mbps))
        found += search.trade_offs(points[-1])
    bound = DelayBound(problem, plan.any_paths)
    bound.add_generating(candidates)
    bound.add(*points)
    scores = np.column_stack([pareto.scores_of(found), np.array([s.churn_mbps for s in found])])
    front, unchanged = [found[row] for row in pareto.non_dominated(scores)], []
    if _is_unaffected(plan, problem, running, top.throughput_mbps):
        unchanged = [replace(problem.solution(running.rates_mbps), churn_mbps=0.0)]
        front = [each for each in front if not np.allclose(each.rates_mbps, running.rates_mbps)]
    front = sorted([*front, *unchanged], key=lambda each: each.throughput_mbps)
    solutions = bound.certify(front)
    recommended = (
        front.index(unchanged[0])
        if unchanged
        else _recommended(solutions, RECOMMENDED_SHARE * target_mbps)
    )
    report: ThroughputReport = {
        "optimal_throughput_mbps": top.throughput_mbps,
        "target_share": target_share,
        "bound": bound.curve(),
        "notes": [],
        "earlier_guaranteed_share": plan.report.get("guaranteed_share", 0.0),
        "replan": {
            "fresh_churn_mbps": running.churn_mbps(fresh.rates_mbps),
            "forced_churn_mbps": forced_mbps,
            "recommended": recommended,
        },
    }
    return problem.plan(solutions, settings.to_record(), dict(report), bound.prices)


def _recommended(solutions: tuple[Solution, ...], enough_mbps: float) -> int:
    def merit(index: int) -> tuple[bool, float, float]:
        solution = solutions[index]
        churn_mbps = round(solution.churn_mbps or 0, 4)
        return solution.throughput_mbps < enough_mbps, churn_mbps, -solution.throughput_mbps

    return min(range(len(solutions)), key=merit)


def _is_unaffected(plan: Plan, problem: Problem, running: EarlierTraffic, most_mbps: float) -> bool:
    """The earlier rates still hold, for the same demands, and the optimum is where it was."""

    def demands(flows: FlowSet) -> list[tuple[str, str, float]]:
        return sorted((flow.source, flow.target, flow.demand_mbps) for flow in flows)

    optimal_mbps = plan.report.get("optimal_throughput_mbps") or 0.0
    return (
        isclose(most_mbps, optimal_mbps, rel_tol=TOLERANCE)
        and demands(plan.flows) == demands(problem.flows)
        and not running.churn_mbps(running.rates_mbps)
        and not problem.violations(running.rates_mbps)
    )


class _ChurnSearch:
    """Routings that keep more or less of the running traffic where it is."""

    def __init__(self, problem: Problem, running: EarlierTraffic, monitor: Monitor) -> None:
        model = ChurnModel(problem, running.rates_mbps)
        self.program = RoutingProgram(model, monitor)
        self._staying_column, self._running = model.staying.index, running

    def least_churn(self) -> tuple[float, float]:
        """The churn that nothing avoids, and the most throughput with no more than that."""
        staying_mbps = self._most_staying_mbps(None)
        self._keep(staying_mbps)
        forced_mbps = round(max(0.0, self._running.total_mbps - staying_mbps), 6)
        return forced_mbps, self.program.max_throughput()[0]

    def cheapest(self, throughput_mbps: float) -> LpPoint:
        self._keep(0)
        return self.program.cheapest_attained(throughput_mbps)

    def trade_offs(self, cheapest: LpPoint) -> Iterator[Solution]:
        """Routings of this throughput, from the least churn to the least delay."""
        program, running = self.program, self._running
        most_mbps = self._most_staying_mbps(cheapest.throughput_mbps)
        fewest_mbps = running.total_mbps - running.churn_mbps(cheapest.rates_mbps)
        for step in _CHURN_STEPS:
            self._keep(most_mbps + step * min(0.0, fewest_mbps - most_mbps))
            start = program.cheapest_attained(cheapest.throughput_mbps)
            solution, _ = improve(program, start, dive_solves(program.problem.path_count) // 2)
            program.reset_paths()
            yield replace(solution, churn_mbps=running.churn_mbps(solution.rates_mbps))

    def _most_staying_mbps(self, carrying_mbps: float | None) -> float:
        limit_mbps = self._running.total_mbps
        return self.program.maximise(self._staying_column, limit_mbps, 1, carrying_mbps)[0]

    def _keep(self, staying_mbps: float) -> None:
        self.program.hold(self._staying_column, staying_mbps)
