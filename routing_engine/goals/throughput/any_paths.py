"""`--paths any`: the LP generates the candidates, and its prices bound every other path."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from routing_engine.errors import UnsettledError
from routing_engine.goals.throughput.priced import PricedProgram, priced_limits
from routing_engine.goals.throughput.sweep import sweep
from routing_engine.goals.throughput.terms import ThroughputSettings
from routing_engine.lp.guarantees import with_floors
from routing_engine.lp.program import LinkPrices, LpPoint
from routing_engine.model.network import FlowSet, Topology
from routing_engine.model.path_table import FlowPaths
from routing_engine.model.plan import Floats
from routing_engine.model.problem import Problem
from routing_engine.paths import candidate_paths
from routing_engine.pricing.finder import PathRates
from routing_engine.pricing.master import PathMaster
from routing_engine.pricing.trees import AnyPathFinder, quickest_paths
from routing_engine.pricing.unsplit import mixed_routing
from routing_engine.support.progress import Monitor

_SWEEP_POINTS = 40


@dataclass(frozen=True, eq=False)
class Candidates:
    """Each flow's paths and, where the LP generated them, the prices at which it did."""

    paths: FlowPaths
    points: list[LpPoint] = field(default_factory=list)
    ceiling: LinkPrices | None = None
    cut_short: bool = False


def find_candidates(
    topology: Topology,
    flows: FlowSet,
    settings: ThroughputSettings,
    monitor: Monitor,
    swept: bool = True,
) -> Candidates:
    """Generated paths suit the whole front if `swept`, and otherwise its top."""
    if settings.path_algorithm != "any":
        return Candidates(candidate_paths(topology, flows, settings, monitor))
    monitor.report("Finding useful paths", 0)
    problem = on_quickest_paths(topology, flows, settings)
    if not problem.demand_mbps[problem.reachable].any():
        return Candidates(problem.paths)
    generation = _Generation(problem, monitor)
    try:
        generation.run(settings.min_share, _SWEEP_POINTS * swept)
    except UnsettledError:
        # Rates of very different sizes can defeat the bundles and not the whole LP. Its prices
        # still bound every path, so whatever the missing ones would have gained shows as a gap.
        found = generation.candidates()
        usual = candidate_paths(topology, flows, replace(settings, path_algorithm="ksp"), monitor)
        both = (
            tuple(dict.fromkeys(own + more)) for own, more in zip(found.paths, usual, strict=True)
        )
        return replace(found, paths=tuple(both), cut_short=True)
    return generation.candidates()


class _Generation:
    def __init__(self, problem: Problem, monitor: Monitor) -> None:
        self._finder, self._monitor = AnyPathFinder(problem), monitor
        self._routings: list[PathRates] = []
        self._points: list[LpPoint] = []
        self._ceiling: LinkPrices | None = None

    def run(self, min_share: float | str, sweep_points: int) -> None:
        limits, monitor = priced_limits(AnyPathFinder), self._monitor
        problem = with_floors(self._finder.problem, min_share, monitor.part(0, 0.2), limits)
        self._finder = AnyPathFinder(problem)
        program = PricedProgram(self._finder, monitor, self._keep_paths)
        self._follow(program.climb(by_class=sweep_points > 0), sweep_points)
        self._ceiling = program.ceiling
        self._follow(sweep(program, self._points, sweep_points), sweep_points)

    def candidates(self) -> Candidates:
        return Candidates(self._finder.table(self._routings)[0], self._points, self._ceiling)

    def _follow(self, points: Iterator[LpPoint], sweep_points: int) -> None:
        for point in points:
            self._points.append(point)
            done = len(self._points) / (10 + sweep_points)
            self._monitor.report("Finding useful paths", 0.2 + 0.8 * done)

    def _keep_paths(self, master: PathMaster) -> Floats:
        self._routings.append(mixed_routing(master))
        return np.empty(0)


def on_quickest_paths(topology: Topology, flows: FlowSet, settings: ThroughputSettings) -> Problem:
    bare = Problem(topology, flows, (), settings.ack_ratio, settings.max_utilisation)
    return replace(bare, paths=quickest_paths(bare))
