"""`--paths any`: the LP generates the candidates, and its prices bound every other path."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from routing_engine.goals.throughput.priced import PricedProgram, priced_limits
from routing_engine.goals.throughput.sweep import sweep
from routing_engine.lp.guarantees import with_floors
from routing_engine.lp.program import LinkPrices, LpPoint
from routing_engine.network import FlowSet, Topology
from routing_engine.path_table import FlowPaths
from routing_engine.paths import candidate_paths
from routing_engine.plan import Floats
from routing_engine.pricing.master import Master
from routing_engine.pricing.router import Routing
from routing_engine.pricing.unsplit import mixed_routing
from routing_engine.problem import Problem
from routing_engine.progress import Monitor
from routing_engine.settings import SolveSettings

_SWEEP_POINTS = 40


@dataclass(frozen=True, eq=False)
class Candidates:
    """Each flow's paths and, where the LP generated them, the prices at which it did."""

    paths: FlowPaths
    points: list[LpPoint] = field(default_factory=list)
    ceiling: LinkPrices | None = None


def find_candidates(
    topology: Topology,
    flows: FlowSet,
    settings: SolveSettings,
    monitor: Monitor,
    swept: bool = True,
) -> Candidates:
    """Generated paths suit the whole front if `swept`, and otherwise its top."""
    if settings.path_algorithm != "any":
        return Candidates(candidate_paths(topology, flows, settings, monitor))
    from routing_engine.pricing.trees import TreeRouter  # loads Numba

    monitor.report("Generating paths", 0)
    problem = on_quickest_paths(topology, flows, settings)
    if not problem.demand_mbps[problem.reachable].any():
        return Candidates(problem.paths)
    problem = with_floors(
        problem, settings.min_share, monitor.part(0, 0.2), priced_limits(TreeRouter)
    )
    router, points = TreeRouter(problem), list[LpPoint]()
    routings: list[Routing] = []

    def keep_paths(master: Master) -> Floats:
        routings.append(mixed_routing(master))
        return np.empty(0)

    def solves() -> Iterator[LpPoint]:
        yield from program.climb()
        yield from sweep(program, points, _SWEEP_POINTS) if swept else ()

    program = PricedProgram(router, monitor, keep_paths)
    for point in solves():
        points.append(point)
        monitor.report("Generating paths", 0.2 + 0.8 * len(points) / (10 + _SWEEP_POINTS * swept))
    return Candidates(router.table(routings)[0], points, program.ceiling)


def on_quickest_paths(topology: Topology, flows: FlowSet, settings: SolveSettings) -> Problem:
    from routing_engine.pricing.trees import quickest_paths

    bare = Problem(topology, flows, (), settings.ack_ratio, settings.max_utilisation)
    return replace(bare, paths=quickest_paths(bare))
