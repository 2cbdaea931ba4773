"""The floor that no routing passes, even one that is free to change with every case."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from routing_engine.errors import UnsettledError
from routing_engine.goals.balance.balancer import Balancer, carrying_all
from routing_engine.goals.steer.cases import Cases, Rows
from routing_engine.goals.steer.pricing import RowDuals
from routing_engine.model.network import Flow
from routing_engine.model.plan import Floats
from routing_engine.model.problem import Problem
from routing_engine.pricing.trees import AnyPathFinder
from routing_engine.support.progress import Monitor

_CASES_TRIED, _REACHED, _AMPLE = 3, 1 - 1e-4, 10


def any_path_floor(
    cases: Cases, demands_mbps: Floats, blame: RowDuals, least: float, monitor: Monitor
) -> tuple[float, RowDuals | None]:
    """Try the cases that `blame` prices most: at its own prices, then at the balance goal's.

    `least` is what policies reach, and so the most that the floor can be.
    """
    rows, prices = blame.rows.at(blame.rows.fixed == 0), blame.prices[blame.rows.fixed == 0]
    states, place = np.unique([rows.failure, rows.sample], axis=1, return_inverse=True)
    best: tuple[float, RowDuals | None] = 0.0, None
    for state in np.argsort(-np.bincount(place, prices), kind="stable")[:_CASES_TRIED]:
        if best[0] >= least * _REACHED:
            break
        failure, sample = states[:, state].tolist()
        problem = _in_case(cases, failure, demands_mbps[sample], least)
        blamed = np.bincount(rows.link, prices * (place == state), len(cases.held)).astype(float)
        found = [best, _floor_at(cases, problem, failure, sample, blamed)]
        if found[1][0] < least * _REACHED and problem.floor_mbps.any():
            with suppress(UnsettledError):  # the first prices still prove their own, lower floor
                balanced = _balancing_prices(problem, best[0], monitor) * ~cases.held
                found.append(_floor_at(cases, problem, failure, sample, balanced))
        best = max(found, key=lambda each: each[0])
    return best


def _balancing_prices(problem: Problem, to_beat: float, monitor: Monitor) -> Floats:
    found = Balancer(problem, monitor).quick_least(lambda at: at.objective <= to_beat)
    return np.maximum(found.duals.link_prices, 0) * problem.full_capacity_mbps


def _floor_at(
    cases: Cases, problem: Problem, failure: int, sample: int, prices: Floats
) -> tuple[float, RowDuals | None]:
    if not len(links := np.flatnonzero(prices)) or not problem.floor_mbps.any():
        return 0.0, None
    prices, zeros = prices / prices.sum(), np.zeros(len(links), np.int64)
    paid = AnyPathFinder(problem).distances(0.0, prices * cases.per_mbps_under[failure])
    rows = Rows(zeros + failure, zeros + sample, links, zeros)
    return float(problem.floor_mbps @ paid), RowDuals(rows, prices[links])


def _in_case(cases: Cases, failure: int, demands_mbps: Floats, least: float) -> Problem:
    """Links that are set aside get so much room that they are never the busiest."""
    problem, links = cases.problem, list(cases.problem.topology.links)
    ample_mbps = _AMPLE * demands_mbps.sum() / least
    for at, share in cases.failures[failure].scenario.capacity_shares(problem.topology).items():
        links[at] = replace(links[at], capacity_mbps=links[at].capacity_mbps * share)
    for link in np.flatnonzero(cases.held & (cases.per_mbps > 0)):
        links[link] = replace(links[link], capacity_mbps=ample_mbps)
    for link in cases.down[failure]:
        links[link] = replace(links[link], capacity_mbps=0.0)
    # The IGP uses a link whose reverse is closed, so a floor under policies has to allow it too.
    closed = {link.id for link in links if not link.capacity_mbps}
    links = [replace(link, reverse=None) if link.reverse in closed else link for link in links]
    flows = problem.flows
    if not np.array_equal(demands_mbps, problem.demand_mbps):
        flows = tuple(
            Flow(f.id, f.source, f.target, mbps, f.protocol)
            for f, mbps in zip(flows, demands_mbps.tolist(), strict=True)
        )
    return carrying_all(replace(problem.topology, links=tuple(links)), flows, problem.ack_ratio)
