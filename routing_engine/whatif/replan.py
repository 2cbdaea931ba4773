"""Adapt a solution to new flows or a new topology, trading throughput and delay against churn.

Churn is the traffic of continuing flows that leaves the path it was on, whether it is moved or
cut. New flows, ended flows and a fall in a flow's own demand do not count.
"""

import time
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from routing_engine.choice import share_of_optimum
from routing_engine.goals import goal_of
from routing_engine.goals.throughput import pareto
from routing_engine.goals.throughput.any_paths import find_candidates
from routing_engine.goals.throughput.bound import DelayBound
from routing_engine.goals.throughput.sizing import dive_solves
from routing_engine.lp.churn import ChurnModel
from routing_engine.lp.diving import improve
from routing_engine.lp.guarantees import with_floors
from routing_engine.lp.program import LpPoint, RoutingProgram
from routing_engine.model.network import FlowSet, Topology
from routing_engine.model.path_table import FlowPaths
from routing_engine.model.plan import Floats, LinkPath, Plan, Solution
from routing_engine.model.problem import Problem
from routing_engine.model.records import check_routable
from routing_engine.model.series import Series
from routing_engine.model.settings import SolveSettings
from routing_engine.routings.carry_over import CarryOver, used_routes
from routing_engine.support.progress import SILENT, Monitor

RECOMMENDED_SHARE = 0.99
# Throughputs tried, as shares of the target; and at each, steps from least churn to least delay.
_THROUGHPUT_SHARES = (0.95, 0.98, RECOMMENDED_SHARE + 1e-7, 0.997, 1.0)
_CHURN_STEPS = (0, 0.1, 0.25, 0.5, 1)


@dataclass(frozen=True, eq=False)
class _Running:
    """The earlier rates on the new problem's paths, and all the traffic that would like to stay."""

    rates_mbps: Floats
    total_mbps: float

    def churn_mbps(self, rates_mbps: Floats) -> float:
        churn_mbps = self.total_mbps - float(np.minimum(rates_mbps, self.rates_mbps).sum())
        return churn_mbps if churn_mbps > 1e-7 * self.total_mbps else 0.0


def replan(
    plan: Plan, index: int, topology: Topology, flows: FlowSet | Series, monitor: Monitor = SILENT
) -> Plan:
    """Return solutions that each carry `churn_mbps`; `report["replan"]` recommends one.

    The target is the same share of the optimal throughput as the earlier solution had. The
    recommendation has the least churn among solutions that reach 99% of it.

    A replan of policies has `changes` among its figures, and recommends the fewest that bring the
    busiest link back to the run's target, or else to where it was. It plans for a whole series.
    """
    (goal := goal_of(plan)).require("replan")
    matrix = flows.matrix()[0] if isinstance(flows, Series) else flows
    check_routable(matrix, topology)
    started = time.perf_counter()
    settings = replace(SolveSettings.from_record(plan.settings), algorithm="lp", objectives=())
    if goal.replan:
        settings = CarryOver(plan, topology, matrix).settings(settings)
        return goal.measured(goal.replan(plan, index, topology, flows, settings, monitor))
    flows = matrix
    candidates = find_candidates(topology, flows, settings, monitor.part(0, 0.3))
    problem, running = _carried_over(
        plan, index, topology, flows, candidates.paths, settings, monitor
    )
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
    solutions = bound.certify([found[row] for row in pareto.non_dominated(scores)])
    report = {
        "optimal_throughput_mbps": top.throughput_mbps,
        "target_share": target_share,
        "bound": bound.curve(),
        "notes": [],
        "seconds": round(time.perf_counter() - started, 3),
        "replan": {
            "fresh_churn_mbps": running.churn_mbps(fresh.rates_mbps),
            "forced_churn_mbps": forced_mbps,
            "recommended": _recommended(solutions, RECOMMENDED_SHARE * target_mbps),
        },
    }
    return problem.plan(solutions, settings.to_record(), report, bound.prices)


def _recommended(solutions: tuple[Solution, ...], enough_mbps: float) -> int:
    def merit(index: int) -> tuple[bool, float, float]:
        solution = solutions[index]
        churn_mbps = round(solution.churn_mbps or 0, 4)
        return solution.throughput_mbps < enough_mbps, churn_mbps, -solution.throughput_mbps

    return min(range(len(solutions)), key=merit)


def _carried_over(
    plan: Plan,
    index: int,
    topology: Topology,
    flows: FlowSet,
    candidates: FlowPaths,
    settings: SolveSettings,
    monitor: Monitor,
) -> tuple[Problem, _Running]:
    """The new problem, whose candidates include every earlier route that still works."""
    carry_over = CarryOver(plan, topology, flows)
    earlier = {carry_over.flow_ids.get(key): own for key, own in used_routes(plan, index).items()}
    routes: list[dict[LinkPath, float]] = []
    total_mbps = 0.0
    for flow, paths in zip(flows, candidates, strict=True):
        own = earlier.get(flow.id, {})
        total_mbps += min(sum(own.values()), flow.demand_mbps)
        kept = {path: mbps for old, mbps in own.items() if (path := carry_over.path(old))}
        routes.append(dict.fromkeys(paths, 0.0) | kept)
    problem = Problem(
        topology, flows, tuple(map(tuple, routes)), settings.ack_ratio, settings.max_utilisation
    )
    rates_mbps = np.array([mbps for own in routes for mbps in own.values()], dtype=np.float64)
    problem = with_floors(problem, settings.min_share, monitor.quiet())
    return problem, _Running(rates_mbps, total_mbps)


class _ChurnSearch:
    """Routings that keep more or less of the running traffic where it is."""

    def __init__(self, problem: Problem, running: _Running, monitor: Monitor) -> None:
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
