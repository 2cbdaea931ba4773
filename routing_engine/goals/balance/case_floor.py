"""The floor that no routing passes in one sample of traffic, under one failure."""

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from routing_engine.errors import UnsettledError
from routing_engine.goals.balance.balancer import Balancer, carrying_all
from routing_engine.model.failures import Failure
from routing_engine.model.network import Flow
from routing_engine.model.plan import Floats
from routing_engine.model.problem import Problem
from routing_engine.pricing.trees import AnyPathFinder
from routing_engine.support.progress import Monitor

# A floor this near to what has been reached is not worth raising.
REACHED = 1 - 1e-4
_AMPLE = 10


class CaseFloor(NamedTuple):
    """`prices` are on the links' utilisations. They add up to 1, unless they prove nothing."""

    floor: float
    prices: Floats


def case_floor(
    problem: Problem,
    failure: Failure,
    demands_mbps: Floats,
    held: np.ndarray,
    blamed: Floats,
    between: tuple[float, float],
    monitor: Monitor,
) -> CaseFloor:
    """Try the prices `blamed`, and then the balance goal's. The `held` links do not count.

    `between` are a floor that is proven already, and the least utilisation that has been reached.
    """
    to_beat, least = between
    case = _in_case(problem, failure, demands_mbps, held, least)
    per_mbps = problem.utilisations(np.ones(len(held)))
    for link, share in failure.scenario.capacity_shares(problem.topology).items():
        per_mbps[link] /= share or 1.0
    found = [_floor_at(case, per_mbps, blamed)]
    if found[0].floor < least * REACHED and case.floor_mbps.any():
        with suppress(UnsettledError):  # the first prices still prove their own, lower floor
            optimum = Balancer(case, monitor).quick_least(lambda at: at.objective <= to_beat)
            prices = np.maximum(optimum.duals.link_prices, 0) * case.full_capacity_mbps * ~held
            found.append(_floor_at(case, per_mbps, prices))
    return max(found, key=lambda each: each.floor)


def _floor_at(problem: Problem, per_mbps: Floats, prices: Floats) -> CaseFloor:
    if not prices.any() or not problem.floor_mbps.any():
        return CaseFloor(0.0, np.zeros(len(prices)))
    prices = prices / prices.sum()
    paid = AnyPathFinder(problem).distances(0.0, prices * per_mbps)
    return CaseFloor(float(problem.floor_mbps @ paid), prices)


def _in_case(
    problem: Problem, failure: Failure, demands_mbps: Floats, held: np.ndarray, least: float
) -> Problem:
    """Links that are set aside get so much room that they are never the busiest."""
    links, ample_mbps = list(problem.topology.links), _AMPLE * demands_mbps.sum() / least
    for at, share in failure.scenario.capacity_shares(problem.topology).items():
        links[at] = replace(links[at], capacity_mbps=links[at].capacity_mbps * share)
    for link in np.flatnonzero(held & (problem.full_capacity_mbps > 0)):
        links[link] = replace(links[link], capacity_mbps=ample_mbps)
    for at in failure.down:
        links[at] = replace(links[at], capacity_mbps=0.0)
    # The IGP uses a link whose reverse is closed, so a floor under it has to allow that too.
    closed = {link.id for link in links if not link.capacity_mbps}
    links = [replace(link, reverse=None) if link.reverse in closed else link for link in links]
    flows = problem.flows
    if not np.array_equal(demands_mbps, problem.demand_mbps):
        flows = tuple(
            Flow(f.id, f.source, f.target, mbps, f.protocol)
            for f, mbps in zip(flows, demands_mbps.tolist(), strict=True)
        )
    return carrying_all(replace(problem.topology, links=tuple(links)), flows, problem.ack_ratio)
