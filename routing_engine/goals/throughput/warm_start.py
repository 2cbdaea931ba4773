"""ERA in a replan: it starts from the earlier plan's front, on the paths that keep to the limit."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from routing_engine.goals.throughput.adaptation import Adaptation
from routing_engine.goals.throughput.classes import as_quick_as, least_routings, with_quick_classes
from routing_engine.goals.throughput.era.objectives import (
    EXTRA_OBJECTIVES,
    ROUTE_CHANGES,
    Objective,
    route_changes,
)
from routing_engine.goals.throughput.era.run import Start, run_era
from routing_engine.goals.throughput.era.warm import carried_front, grown_flows, repaired
from routing_engine.goals.throughput.sizing import choose_effort
from routing_engine.goals.throughput.terms import ThroughputReport
from routing_engine.lp.program import LpPoint
from routing_engine.model.plan import Floats, Solution
from routing_engine.support.progress import Monitor


class WarmStart:
    """The higher classes take their routes from `points`, the LP's along the new front."""

    def __init__(self, adaptation: Adaptation, points: Sequence[LpPoint]) -> None:
        self._adaptation, problem = adaptation, adaptation.narrow
        self._running_mbps = adaptation.running.rates_mbps[adaptation.kept]
        self._effort = choose_effort(problem.path_count, adaptation.settings)
        self._bases = adaptation.bottom.rates_mbps[None] * problem.has_floors
        rising = sorted([adaptation.bottom, *points], key=lambda point: point.throughput_mbps)
        self._quickest = [problem.solution(point.rates_mbps) for point in rising]
        if problem.higher_classes:
            self._bases = least_routings(problem, rising)
        changes = route_changes(self._running_mbps, adaptation.continuing[problem.path_flow])
        known = {**EXTRA_OBJECTIVES, ROUTE_CHANGES: changes}
        self._objectives: dict[str, Objective] = {
            name: known[name] for name in adaptation.settings.objectives
        }

    def extra_scores(self, solutions: Sequence[Solution]) -> list[np.ndarray]:
        """The solutions' values for each of the run's further objectives."""
        genes = np.array([each.rates_mbps[self._adaptation.kept] for each in solutions])
        return [each(self._adaptation.narrow, genes) for each in self._objectives.values()]

    def labelled(self, solutions: Sequence[Solution]) -> list[Solution]:
        """The same, with their route changes among their figures if that is an objective."""
        scores = dict(zip(self._objectives, self.extra_scores(solutions), strict=True))
        if ROUTE_CHANGES not in scores:
            return list(solutions)
        return [
            replace(each, figures={**each.figures, ROUTE_CHANGES: int(count)})
            for each, count in zip(solutions, scores[ROUTE_CHANGES], strict=True)
        ]

    def evolve(
        self, seeds: Sequence[Solution], monitor: Monitor
    ) -> tuple[list[Solution], ThroughputReport]:
        """Return what ERA finds, and its record. `seeds` join the earlier plan's solutions."""
        adaptation, effort = self._adaptation, self._effort
        problem, settings, earlier = adaptation.narrow, adaptation.settings, adaptation.earlier
        grown = grown_flows(earlier, problem)
        # The running solution itself, made to fit, is the least change that ERA knows of.
        running = repaired(problem, self._running_mbps[None], self._bases[-1:], settings.seed)
        own = [*running, *(each.rates_mbps[adaptation.kept] for each in seeds)]
        own = [own[row] for row in _spread(len(own), effort.population // 2)]
        rows = _spread(len(earlier.solutions), effort.population - len(own))
        carried = repaired(
            problem, carried_front(earlier, rows, problem), self._bases, settings.seed, grown
        )
        start = Start([*own, *carried], list(self._objectives.values()), self._churn_and_throughput)
        until_stalled = settings.generations is None
        found, logbook = run_era(
            problem, settings, effort, (), self._bases, until_stalled, monitor, start
        )
        found = [*map(problem.solution, running), *found]
        if seeds and problem.higher_classes:
            # With the LP's solutions all along the front, one that slows a class can be spared.
            found = as_quick_as(problem, found, self._quickest)
        else:
            found = with_quick_classes(problem, found, monitor.quiet())
        report: ThroughputReport = {
            "convergence": logbook,
            "population": effort.population,
            "generations": len(logbook) - 1,
        }
        return [adaptation.solution(each.rates_mbps) for each in found], report

    def _churn_and_throughput(self, genes: Floats) -> list[list[float]]:
        staying_mbps = np.minimum(genes, self._running_mbps).sum(axis=1)
        churn_mbps = np.maximum(self._adaptation.running.total_mbps - staying_mbps, 0)
        return sorted(np.column_stack([churn_mbps, genes.sum(axis=1)]).tolist())


def _spread(count: int, most: int) -> list[int]:
    """Up to so many of `count` positions, evenly spaced from the first."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(int).tolist()
