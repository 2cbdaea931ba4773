"""The LP, ERA and the hybrid, for fair shares."""

from collections.abc import Iterable, Sequence
from contextlib import suppress

import numpy as np

from routing_engine.errors import CancelledError, UnsettledError
from routing_engine.goals.throughput import pareto
from routing_engine.goals.throughput.era.objectives import extra_objectives
from routing_engine.goals.throughput.fair import front
from routing_engine.goals.throughput.fair.contest import Contest
from routing_engine.goals.throughput.fair.cost import with_cost
from routing_engine.goals.throughput.fair.filling import FairShares
from routing_engine.goals.throughput.fair.front import CappedRouting, cap_of
from routing_engine.goals.throughput.fair.shares import fair_shares, first_problem, listed
from routing_engine.goals.throughput.sizing import choose_effort
from routing_engine.goals.throughput.terms import ThroughputReport, ThroughputSettings
from routing_engine.model.network import FlowSet, Topology
from routing_engine.model.plan import Plan, Solution
from routing_engine.model.problem import Problem
from routing_engine.support.progress import Monitor, Progress

# A routing this close to its bound has nothing to gain from a dive.
_NEGLIGIBLE_GAP = 2e-4


def plan_fairly(
    topology: Topology, flows: FlowSet, settings: ThroughputSettings, monitor: Monitor
) -> tuple[Problem, Plan]:
    """A cancelled run keeps the front that it has."""
    problem = first_problem(topology, flows, settings, monitor.part(0, 0.1))
    any_paths = settings.path_algorithm == "any"
    fair = fair_shares(problem, settings.min_share, any_paths, monitor.part(0.1, 0.3))
    monitor.report("Finding the least possible delay", 0.3)
    search = _Search(fair, settings, front.route(fair, 1.0, monitor))
    try:
        if settings.algorithm != "lp" and fair.rates_mbps().any():
            search.run(monitor.part(0.3, 0.95))
    except CancelledError:
        search.report["cancelled"] = True
    problem, plan = search.problem, search.plan()
    if not plan.report.get("cancelled"):
        with suppress(CancelledError, UnsettledError):
            monitor.report("Working out what fairness costs", 0.95)
            plan = with_cost(problem, plan, monitor)
    return problem, plan


def fair_report(fair: FairShares, points: Sequence[CappedRouting]) -> ThroughputReport:
    return {
        "optimal_throughput_mbps": float(fair.rates_mbps().sum()),
        "bound": front.bound_curve(points),
        "fair": {
            "least_share": fair.least_share,
            "throughput_cost_mbps": None,
            "share_error": fair.error,
        },
    }


class _Search:
    """`solutions` are the best so far under each cap, in no order, and `points` the LP's by cap."""

    def __init__(self, fair: FairShares, settings: ThroughputSettings, top: CappedRouting) -> None:
        self._fair, self._settings, self.points = fair, settings, {top.cap: top}
        self.report: ThroughputReport = {}
        self._list_paths()

    def run(self, monitor: Monitor) -> None:
        settings = self._settings
        dives = settings.algorithm == "hybrid" and settings.seeding != "single"
        self._sweep(monitor.part(0, 0.3))
        self._effort = choose_effort(self.problem.path_count, settings)
        if dives:
            self._dive(monitor.part(0.3, 0.8))
        until_stalled = dives and settings.generations is None
        self._evolve(monitor.part(0.8 if dives else 0.3, 1), until_stalled)

    def plan(self) -> Plan:
        solutions = self._front()
        points = [self.points[cap] for cap in dict.fromkeys(map(cap_of, solutions))]
        report: ThroughputReport = {
            **self.report,
            **fair_report(self._fair, points),
            "throughput_bound_mbps": None,
            "best_throughput_mbps": solutions[-1].throughput_mbps,
        }
        prices = (*self._fair.prices, *(each for point in points for each in point.prices))
        return self.problem.plan(solutions, self._settings.to_record(), dict(report), prices)

    def _sweep(self, monitor: Monitor) -> None:
        count, stage = front.cap_count(self._fair), "Finding the least possible delay"
        try:
            self._show(monitor, stage, 0, self.solutions)
            for point in front.sweep(self._fair, self.points[1.0], monitor):
                self.points[point.cap] = point
                self._show(monitor, stage, len(self.points) / count, self.points.values())
        finally:
            self.report["sweep_points"] = len(self.points)
            self._list_paths()

    def _list_paths(self) -> None:
        points = self.points.values()
        self.problem, rates_mbps = listed(self._fair.finder, [each.routing for each in points])
        self.solutions = [each.solution(self.problem, rates_mbps(each.routing)) for each in points]

    def _dive(self, monitor: Monitor) -> None:
        """From the top down, wherever the bound leaves room to join the front."""
        self.solutions.sort(key=cap_of, reverse=True)
        effort, quickest_ms = self._effort, np.inf
        for place, solution in enumerate(self.solutions):
            bound_ms = solution.delay_bound_ms or 0.0
            if bound_ms * (1 + _NEGLIGIBLE_GAP) < min(solution.delay_ms, quickest_ms):
                # The top is the point that operators look at first.
                solves, dives = (effort.dive_solves // 2, 1) if place else (effort.top_solves,) * 2
                self.solutions[place] = self._contest(solution).dive(solves, dives, monitor)
                done = (place + 1) / len(self.solutions)
                self._show(monitor, "Lowering the delay along the front", done, self.solutions)
            quickest_ms = min(quickest_ms, self.solutions[place].delay_ms)

    def _evolve(self, monitor: Monitor, until_stalled: bool) -> None:
        # Imported here so that LP runs do not wait for DEAP to load.
        from routing_engine.goals.throughput.fair.islands import evolve

        self._show(monitor, "Preparing the search", 0, self.solutions)
        rows = pareto.thinned(pareto.scores_of(self.solutions), self._effort.population)
        self.solutions = [self.solutions[row] for row in rows]
        contests = list(map(self._contest, self.solutions))
        found, self.report["convergence"] = evolve(
            self.problem, contests, self._settings, self._effort, until_stalled, monitor
        )
        self.solutions += found
        self.report["population"] = self._effort.population
        self.report["generations"] = len(self.report["convergence"]) - 1
        monitor.check()

    def _contest(self, solution: Solution) -> Contest:
        return Contest(self.problem, self.points[cap_of(solution)], solution, self._fair.is_lowest)

    def _front(self) -> list[Solution]:
        solutions, extras = self.solutions, extra_objectives(self._settings.objectives)
        genes = np.array([each.rates_mbps for each in solutions])
        others = [objective(self.problem, genes) for objective in extras if genes.any()]
        scores = np.column_stack([pareto.scores_of(solutions), *others])
        return [solutions[row] for row in pareto.non_dominated(scores)]

    def _show(
        self,
        monitor: Monitor,
        stage: str,
        fraction: float,
        found: Iterable[Solution | CappedRouting],
    ) -> None:
        monitor.check()
        scores = np.array([(-each.throughput_mbps, each.delay_ms) for each in found])
        pairs = pareto.as_pairs(scores[pareto.non_dominated(scores)])
        bound = front.bound_curve(front.unbeaten(list(self.points.values())))
        monitor.on_progress(Progress(stage, fraction, None, pairs, bound))
