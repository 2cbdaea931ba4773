"""Which LP solves a problem over its candidate paths: the whole one, or one by link prices."""

from dataclasses import replace

import numpy as np

from routing_engine.goals.throughput.priced import PricedProgram, priced_limits
from routing_engine.lp import guarantees
from routing_engine.lp.formulation import Formulation
from routing_engine.lp.program import RoutingProgram
from routing_engine.model.plan import Floats
from routing_engine.model.problem import Problem
from routing_engine.pricing.candidates import CandidateFinder
from routing_engine.pricing.unsplit import unsplit_routing
from routing_engine.support.progress import SILENT, Monitor

Program = RoutingProgram | PricedProgram

# The whole LP makes a pivot for every flow, each across all the paths. Bundling pays once sources
# have many flows, most of which never leave their first path.
MIN_FLOWS_PRICED = 3_000
MIN_FLOWS_PER_SOURCE = 20
# A bundle that is more than this many times a link's capacity hides it in the LP's tolerance.
_WIDEST_RANGE = 1e6


def routing_program(problem: Problem, monitor: Monitor = SILENT) -> Program:
    if not _suits_pricing(problem):
        return RoutingProgram(Formulation(problem), monitor)
    finder = CandidateFinder(problem)
    return PricedProgram(finder, monitor, lambda master: finder.rates_mbps(unsplit_routing(master)))


def with_floors(problem: Problem, min_share: float | str, monitor: Monitor = SILENT) -> Problem:
    limits = priced_limits(CandidateFinder) if _suits_pricing(problem) else guarantees.WHOLE_LP
    return guarantees.with_floors(problem, min_share, monitor, limits)


def held(problem: Problem, rates_mbps: Floats) -> Problem:
    """The problem in which each flow asks for just this rate, and has to get it."""
    flows = tuple(
        replace(flow, demand_mbps=mbps, min_share=None)
        for flow, mbps in zip(problem.flows, rates_mbps.tolist(), strict=True)
    )
    return replace(problem, flows=flows, min_share=1.0, class_floors_mbps={})


def _suits_pricing(problem: Problem) -> bool:
    wanted = problem.reachable & (problem.demand_mbps > 0)
    sources = len(set(problem.flow_ends[0][wanted].tolist()))
    if wanted.sum() < max(MIN_FLOWS_PRICED, MIN_FLOWS_PER_SOURCE * sources):
        return False
    if problem.ack_ratio and problem.table.along(problem.blocks_acks, np.logical_or).any():
        return False  # bundles are held to a share of each capacity, and these load one of 0
    thinnest_mbps = problem.capacity_mbps[problem.capacity_mbps > 0].min()
    return problem.demand_mbps.sum() / sources < _WIDEST_RANGE * thinnest_mbps
