"""From a problem to its fair shares and their paths, over its own paths or over any."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from routing_engine.goals.throughput.any_paths import on_quickest_paths
from routing_engine.goals.throughput.fair.filling import FairShares, fill
from routing_engine.goals.throughput.priced import priced_limits
from routing_engine.goals.throughput.programs import with_floors
from routing_engine.goals.throughput.terms import ThroughputSettings
from routing_engine.lp import guarantees
from routing_engine.model.network import FlowSet, Topology
from routing_engine.model.plan import Floats
from routing_engine.model.problem import Problem
from routing_engine.paths import candidate_paths
from routing_engine.pricing.candidates import CandidateFinder
from routing_engine.pricing.finder import PathFinder, PathRates
from routing_engine.pricing.trees import AnyPathFinder
from routing_engine.support.progress import Monitor


def first_problem(
    topology: Topology, flows: FlowSet, settings: ThroughputSettings, monitor: Monitor
) -> Problem:
    """With the candidate paths or, where the filling will generate them, the quickest."""
    if settings.path_algorithm == "any":
        return on_quickest_paths(topology, flows, settings)
    paths = candidate_paths(topology, flows, settings, monitor)
    return Problem(topology, flows, paths, settings.ack_ratio, settings.max_utilisation)


def fair_shares(
    problem: Problem, min_share: float | str, any_paths: bool, monitor: Monitor
) -> FairShares:
    """Raises `InfeasibleGuaranteeError` for guarantees that do not fit."""
    problem = replace(problem, min_share=0.0, class_floors_mbps={})
    if min_share or any(flow.min_share for flow in problem.flows):
        # The filling keeps the classes in order, so they need no floors.
        alike = replace(problem, flows=tuple(replace(f, priority=0) for f in problem.flows))
        guaranteed = floored(alike, min_share, any_paths, monitor.part(0, 0.2))
        problem = replace(problem, min_share=guaranteed.min_share)
    return fill((AnyPathFinder if any_paths else CandidateFinder)(problem), monitor.part(0.2, 1))


def floored(problem: Problem, min_share: float | str, any_paths: bool, monitor: Monitor) -> Problem:
    """The problem with the floors of a run that is not fair."""
    if any_paths:
        return guarantees.with_floors(problem, min_share, monitor, priced_limits(AnyPathFinder))
    return with_floors(problem, min_share, monitor)


def listed(
    finder: PathFinder, routings: Sequence[PathRates]
) -> tuple[Problem, Callable[[PathRates], Floats]]:
    """A problem that lists these routings' paths, and how to lay their rates on those."""
    if isinstance(finder, CandidateFinder):
        return finder.problem, finder.rates_mbps
    assert isinstance(finder, AnyPathFinder)
    table, rates_mbps = finder.table(routings)
    return replace(finder.problem, paths=table), rates_mbps
