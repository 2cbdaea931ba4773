"""The LP, ERA and hybrid optimisers: short compositions of the same few steps."""

from collections.abc import Callable, Sequence

import numpy as np

from routing_engine.errors import CancelledError
from routing_engine.goals.throughput import pareto
from routing_engine.goals.throughput.any_paths import Candidates
from routing_engine.goals.throughput.bound import DelayBound
from routing_engine.goals.throughput.classes import (
    as_quick_as,
    carries_as_much,
    least_routings,
    with_quick_classes,
)
from routing_engine.goals.throughput.hybrid.seeds import improved_seeds
from routing_engine.goals.throughput.programs import routing_program
from routing_engine.goals.throughput.sizing import choose_effort
from routing_engine.goals.throughput.sweep import sweep
from routing_engine.goals.throughput.terms import ThroughputReport, ThroughputSettings
from routing_engine.lp.program import LpPoint, RoutingProgram
from routing_engine.model.plan import Plan, Solution
from routing_engine.model.problem import Problem
from routing_engine.model.proof import at_most
from routing_engine.support.progress import Monitor, Progress


class Search:
    """One run's state. Each step adds to `front`, so a cancelled run keeps what it has."""

    def __init__(self, problem: Problem, settings: ThroughputSettings, monitor: Monitor) -> None:
        self.problem, self.settings = problem, settings
        self.effort = choose_effort(problem.path_count, settings)
        self.program = routing_program(problem, monitor)
        self.bound = DelayBound(problem, settings.path_algorithm == "any")
        self.points: list[LpPoint] = []
        self.top: LpPoint | None = None
        self.front: list[Solution] = []
        self.report: ThroughputReport = {}

    def solve_lp(self, monitor: Monitor, seeding: bool = False) -> LpPoint:
        """Find the most throughput. With `seeding`, the points on the way join the front."""
        demand_mbps = self.problem.demand_mbps.sum() or 1.0
        stage = "Finding the most that can be carried"
        monitor.report(stage, 0)
        for point in self.program.climb(by_class=self.settings.algorithm != "lp"):
            self._note(point, seeding)
            self._show(monitor, stage, point.throughput_mbps / demand_mbps)
        self.top = point
        self.bound.add(ceiling=self.program.ceiling)
        return point

    def sweep_bound(self, monitor: Monitor, seeding: bool = False) -> None:
        """Solve the min-cost LP at many throughputs. Its costs are a floor under the delay."""
        count = self.effort.sweep_points
        is_dear = bool(self.problem.higher_classes)  # each class is a solve more at every point
        if seeding and not is_dear and not isinstance(self.program, RoutingProgram):
            count = max(count, self.effort.population)  # these are all the seeds that it gets
        self.report["sweep_points"] = count
        for done, point in enumerate(sweep(self.program, self.points, count), start=1):
            self._note(point, seeding)
            if done % max(1, count // 20) == 0:
                self._show(monitor, "Finding the least possible delay", done / count)

    def improve_seeds(self, monitor: Monitor) -> None:
        """Dive from the LP's points: take split flows off their slowest paths, and solve again."""
        if not isinstance(self.program, RoutingProgram):
            return  # among so many flows, the few that are split add next to nothing
        for fraction, seeds in improved_seeds(self.program, self.points, self.effort):
            self._admit(seeds)
            self._show(monitor, "Lowering the delay along the front", fraction)

    def evolve(self, monitor: Monitor, until_stalled: bool) -> None:
        """Run ERA, which is NSGA-II with the paper's operators, from the front so far."""
        # Imported here so that LP runs do not wait for DEAP to load.
        from routing_engine.goals.throughput.era.run import run_era

        self._show(monitor, "Preparing the search", 0)
        floors_met = self.points[0].rates_mbps * self.problem.has_floors
        if self.problem.higher_classes:
            floors_met = least_routings(self.problem, self.points)
        self.front, self.report["convergence"] = run_era(
            self.problem, self.settings, self.effort, self.front, floors_met, until_stalled, monitor
        )
        self.report["population"] = self.effort.population
        self.report["generations"] = len(self.report["convergence"]) - 1
        monitor.check()

    def keep_classes_quick(self, seeds: Sequence[Solution], monitor: Monitor) -> None:
        """Bring what ERA found into line with the classes, whose routes it only inherits.

        With the LP's `seeds` all along the front, a solution that slows a class can be spared.
        """
        problem, has_third = self.problem, bool(self.settings.objectives)
        if not (problem.higher_classes and self.top):
            return
        top = problem.solution(self.top.rates_mbps)
        if seeds and not has_third:
            found = [*seeds, *as_quick_as(problem, self.front, seeds)]
        else:
            below = [s for s in self.front if not carries_as_much(s, top)]
            found = with_quick_classes(problem, below, monitor)
            at_top = [s for s in self.front if carries_as_much(s, top)]
            found += as_quick_as(problem, at_top, [top]) or [top] * bool(at_top)
        scores = pareto.scores_of(found)
        if has_third:
            self.front = [found[row] for row in np.lexsort((scores[:, 1], -scores[:, 0]))]
        else:
            self.front = [found[row] for row in pareto.thinned(scores, self.effort.population)]

    def _note(self, point: LpPoint, seeding: bool) -> None:
        self.points.append(point)
        self.bound.add(point)
        if seeding:
            self._admit([self.problem.solution(point.rates_mbps)])

    def _admit(self, solutions: Sequence[Solution]) -> None:
        pool = [*self.front, *solutions]
        self.front = [pool[row] for row in pareto.non_dominated(pareto.scores_of(pool))]

    def _show(self, monitor: Monitor, stage: str, fraction: float) -> None:
        monitor.check()
        front = pareto.as_pairs(pareto.scores_of(self.front)) or None
        monitor.on_progress(Progress(stage, fraction, None, front, self.bound.curve()))


def _lp(search: Search, monitor: Monitor) -> None:
    search.front = [search.problem.solution(search.solve_lp(monitor).rates_mbps)]


def _era(search: Search, monitor: Monitor, single_seed: bool = False) -> None:
    """The paper's ERA, or its hybrid. The sweep serves only to bound the result."""
    top = search.solve_lp(monitor.part(0, 0.05))
    if single_seed:
        search.front = [search.problem.solution(top.rates_mbps)]
    search.sweep_bound(monitor.part(0.05, 0.1))
    evolved = 0.8 if search.problem.higher_classes else 1
    search.evolve(monitor.part(0.1, evolved), until_stalled=False)
    search.keep_classes_quick((), monitor.part(evolved, 1))


def _hybrid(search: Search, monitor: Monitor) -> None:
    """ERA, started from the LP's points along the whole front."""
    if search.settings.seeding == "single":
        return _era(search, monitor, single_seed=True)
    until_stalled = search.settings.generations is None
    seeded = 0.8 if until_stalled else 0.5
    search.solve_lp(monitor.part(0, 0.1 * seeded), seeding=True)
    search.sweep_bound(monitor.part(0.1 * seeded, 0.25 * seeded), seeding=True)
    search.improve_seeds(monitor.part(0.25 * seeded, seeded))
    seeds = search.front
    search.evolve(monitor.part(seeded, 1), until_stalled)
    return search.keep_classes_quick(seeds, monitor.quiet())


_OPTIMISERS: dict[str, Callable[[Search, Monitor], None]] = {
    "lp": _lp,
    "era": _era,
    "hybrid": _hybrid,
}


def optimise(
    problem: Problem,
    settings: ThroughputSettings,
    monitor: Monitor,
    candidates: Candidates | None = None,
) -> Plan:
    """Solve a problem whose floors are known to fit. A cancelled run keeps the front it has."""
    search = Search(problem, settings, monitor)
    if candidates:
        search.bound.add_generating(candidates)
    try:
        nothing_to_route = not problem.demand_mbps[problem.reachable].any()
        _OPTIMISERS["lp" if nothing_to_route else settings.algorithm](search, monitor)
    except CancelledError:
        if not search.front:
            raise
        search.report["cancelled"] = True
    bound, best_mbps = search.bound, search.front[-1].throughput_mbps
    if search.top and isinstance(search.program, RoutingProgram):
        at_most(best_mbps, search.top.throughput_mbps, "the best throughput", "the LP's maximum")
    if (ceiling_mbps := bound.ceiling_mbps) is not None:
        at_most(best_mbps, ceiling_mbps, "the best throughput", "its proven ceiling")
    report: ThroughputReport = {
        **search.report,
        "optimal_throughput_mbps": search.top.throughput_mbps if search.top else None,
        "throughput_bound_mbps": ceiling_mbps,
        "best_throughput_mbps": best_mbps,
        "bound": bound.curve(),
    }
    if search.top and search.top.stages and "cancelled" not in report:
        generated = sorted(candidates.points if candidates else (), key=lambda p: p.throughput_mbps)
        report["class_delays"] = bound.class_delays(search.top, generated[-1:])
    return problem.plan(
        bound.certify(search.front), settings.to_record(), dict(report), bound.prices
    )
