"""The least delay at which fair shares can be carried, under each of several caps."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from routing_engine.goals.throughput import pareto
from routing_engine.goals.throughput.fair.filling import FairShares
from routing_engine.goals.throughput.fair.program import Duals, RateProgram, classes_of
from routing_engine.goals.throughput.fair.proofs import prove_delay
from routing_engine.model.plan import Floats, Prices, Solution
from routing_engine.model.problem import Problem
from routing_engine.pricing.finder import PathRates
from routing_engine.pricing.proofs import with_bound
from routing_engine.support.progress import Monitor

SHARE_CAP = "share_cap"
_FEWEST_CAPS, _MOST_CAPS, _FLOW_ROUTINGS = 12, 48, 60_000
# Of the fair total. Points that are closer are one to an operator.
_FINEST_STEP = 2e-3


@dataclass(frozen=True, eq=False)
class CappedRouting:
    """The LP's routing under one cap. `duals` are those at which the lowest class chose its paths.

    The first of `prices` bounds the delay, and the rest show that each higher class is quickest.
    """

    cap: float
    routing: PathRates
    throughput_mbps: float
    delay_ms: float
    duals: Duals
    prices: tuple[Prices, ...]

    @property
    def bound_ms(self) -> float:
        return max(0.0, self.prices[0].floor) / (self.throughput_mbps or 1.0)

    def solution(self, problem: Problem, rates_mbps: Floats) -> Solution:
        """Score any routing of the same shares. Rounding does not set their throughputs apart."""
        found = problem.solution(rates_mbps)
        found = replace(found, throughput_mbps=self.throughput_mbps, figures={SHARE_CAP: self.cap})
        return with_bound(found, self.bound_ms)


def cap_of(solution: Solution) -> float:
    """A baseline's solution has no cap."""
    return solution.figures.get(SHARE_CAP, 1.0)


def route(
    fair: FairShares, cap: float, monitor: Monitor, start: PathRates | None = None
) -> CappedRouting:
    """Minimise each class's rate times delay, highest first. `start` is from a higher cap."""
    finder, rates_mbps = fair.finder, fair.rates_mbps(cap)
    program = RateProgram(finder, rates_mbps, start or fair.routing, monitor)
    classes = classes_of(fair.problem)
    duals = program.minimise_delay(np.ones(len(classes)))
    prices = [prove_delay(finder, rates_mbps, duals.link_prices, cap)]
    for rank in range(len(classes)) if len(classes) > 1 else ():
        duals = program.minimise_delay(np.eye(len(classes))[rank])
        if rank < len(classes) - 1:
            weights = dict(zip(classes[: rank + 1], duals.delay_weights.tolist(), strict=False))
            prices.append(prove_delay(finder, rates_mbps, duals.link_prices, cap, weights))
            program.keep_delay(rank)
    routing, slowest_ms = program.routing, np.zeros(len(rates_mbps))
    delays_ms = fair.problem.link_delay_ms @ finder.crossings(routing.paths)
    np.maximum.at(slowest_ms, routing.flows, delays_ms)
    total_mbps = float(rates_mbps.sum())
    delay_ms = float(rates_mbps @ slowest_ms) / (total_mbps or 1.0)
    return CappedRouting(cap, routing, total_mbps, delay_ms, duals, tuple(prices))


def cap_count(fair: FairShares) -> int:
    """Each cap takes an LP over all the flows for every class."""
    size = max(fair.wanted.sum(), 1) * len(classes_of(fair.problem))
    return int(np.clip(_FLOW_ROUTINGS // size, _FEWEST_CAPS, _MOST_CAPS))


def sweep(fair: FairShares, top: CappedRouting, monitor: Monitor) -> Iterator[CappedRouting]:
    """Yield routings under lower caps: a few evenly spaced, then more where the front is.

    A lower cap need not be quicker. It takes from the flows with most room, which are often short.
    """
    least_mbps, finest_mbps = fair.rates_mbps(0).sum(), _FINEST_STEP * top.throughput_mbps
    known, count = [top], cap_count(fair)

    def at(cap: float) -> Iterator[CappedRouting]:
        mbps = fair.rates_mbps(cap).sum()
        if mbps and all(abs(mbps - each.throughput_mbps) > finest_mbps for each in known):
            above = min((each for each in known if each.cap > cap), key=lambda each: each.cap)
            known.append(route(fair, cap, monitor, above.routing))
            yield known[-1]

    # Up to here the lowest class's flows all have the same share.
    yield from at(float(fair.shares[fair.is_lowest].min(initial=1.0)))
    for mbps in np.linspace(top.throughput_mbps, least_mbps, count // 4 + 1)[1:]:
        yield from at(fair.cap_for(mbps))
    for _ in range(count - len(known)):
        known.sort(key=lambda each: each.cap)
        best = set(unbeaten(known))
        steps = [
            (high.throughput_mbps - low.throughput_mbps, low.throughput_mbps)
            for low, high in pairwise(known)
            if low in best or high in best
        ]
        width_mbps, low_mbps = max(steps, default=(0.0, 0.0))
        if width_mbps <= 2 * finest_mbps:
            return
        yield from at(fair.cap_for(low_mbps + width_mbps / 2))


def scores_of(points: Sequence[CappedRouting]) -> Floats:
    return np.array([(-each.throughput_mbps, each.delay_ms) for each in points])


def unbeaten(points: Sequence[CappedRouting]) -> list[CappedRouting]:
    """By rising throughput."""
    return [points[row] for row in pareto.non_dominated(scores_of(points))]


def bound_curve(points: Sequence[CappedRouting]) -> list[list[float]]:
    return sorted([each.throughput_mbps, each.bound_ms] for each in points if each.throughput_mbps)
