"""Progressive filling: raise a class's flows together, settle those that are blocked, and go on.

A flow is blocked if its cheapest path has a price. Each level fills at least one more link, so
there are seldom more levels than links, however many flows there are.
"""

import math
from dataclasses import dataclass

import numpy as np

from routing_engine.errors import UnsettledError
from routing_engine.goals.throughput.fair.program import RateProgram
from routing_engine.goals.throughput.fair.proofs import prove
from routing_engine.model.plan import Floats, Prices
from routing_engine.model.problem import TOLERANCE, Problem
from routing_engine.pricing.finder import NO_PATH, PathFinder, PathRates
from routing_engine.support.progress import Monitor

# A flow is settled once prices show that it cannot gain this share of its demand.
_ERROR_ALLOWED = 1e-4
# Beside the dearest path, one that costs less than this is free but for rounding.
_FAINTEST = 1e-9
_LEAST_ERROR = 1e-6
_STAGE = "Finding fair shares"


@dataclass(frozen=True, eq=False)
class FairShares:
    """Each flow's share of its demand, a routing that carries those, and the prices to prove them.

    No flow can gain over `error` of its demand, but from a higher class or a share no larger.
    """

    finder: PathFinder
    shares: Floats
    routing: PathRates
    prices: tuple[Prices, ...]
    error: float

    @property
    def problem(self) -> Problem:
        return self.finder.problem

    @property
    def least_share(self) -> float:
        return float(self.shares[self.wanted].min(initial=1.0))

    @property
    def wanted(self) -> np.ndarray:
        """A mask of the flows that have a path and a demand."""
        return self.problem.reachable & (self.problem.demand_mbps > 0)

    @property
    def is_lowest(self) -> np.ndarray:
        """A mask of those of them that are in the lowest class, which a cap limits."""
        priority, wanted = self.problem.priority, self.wanted
        return wanted & (priority == priority[wanted].min()) if wanted.any() else wanted

    def rates_mbps(self, cap: float = 1.0) -> Floats:
        """Each flow's rate, with no share in the lowest class above the cap or its guarantee."""
        shares = np.where(self.is_lowest, np.minimum(self.shares, cap), self.shares)
        return np.maximum(shares * self.problem.demand_mbps, self.problem.floor_mbps)

    def cap_for(self, throughput_mbps: float) -> float:
        """The least cap at which this much is carried, or 1 where that takes the whole shares."""
        if throughput_mbps >= self.rates_mbps().sum() * (1 - 1e-9):
            return 1.0
        low, high = 0.0, 1.0
        for _ in range(50):
            middle = (low + high) / 2
            is_enough = self.rates_mbps(middle).sum() >= throughput_mbps
            low, high = (low, middle) if is_enough else (middle, high)
        return high if low else 0.0


def fill(finder: PathFinder, monitor: Monitor) -> FairShares:
    """Guarantees come first, and must be known to fit. Then each class fills, highest first."""
    filling, problem = _Filling(finder, monitor), finder.problem
    if problem.floor_mbps.any():
        filling.meet_guarantees()
    for priority in np.unique(problem.priority[filling.unsettled])[::-1].tolist():
        filling.raise_class(priority)
    # Rounded up with room to spare, so that it holds whichever way another program's sums round.
    error = min(1.0, 10.0 ** math.ceil(math.log10(max(2 * filling.error, _LEAST_ERROR))))
    return FairShares(finder, filling.shares, filling.routing, tuple(filling.prices), error)


class _Filling:
    def __init__(self, finder: PathFinder, monitor: Monitor) -> None:
        problem = self._problem = finder.problem
        self._finder, self._monitor = finder, monitor
        self.unsettled = problem.reachable & (problem.demand_mbps > 0)
        self._count = int(self.unsettled.sum())
        self.shares = np.zeros(len(problem.flows))
        self.routing = _quickest(finder)
        self.prices: list[Prices] = []
        self.error = 0.0

    def meet_guarantees(self) -> None:
        problem = self._problem
        if self._grow(problem.floor_mbps)[0] < 1 - TOLERANCE / 2:
            raise UnsettledError("The search for paths did not find room for the guarantees.")
        np.divide(problem.floor_mbps, problem.demand_mbps, self.shares, where=self.unsettled)

    def raise_class(self, priority: int) -> None:
        """A flow with a guarantee starts to rise once the level reaches that."""
        problem, level = self._problem, 0.0
        while level < 1 and (own := self.unsettled & (problem.priority == priority)).any():
            rising = own & (self.shares <= level)
            target = float(self.shares[own & ~rising].min(initial=1.0))
            if not rising.any():
                level = target
                continue
            part, link_prices = self._grow((target - level) * problem.demand_mbps * rising)
            level = target if part == 1 else level + part * (target - level)
            self.shares[rising] = level
            if part < 1:
                self._settle(priority, level, rising, link_prices)
        self.unsettled &= problem.priority != priority

    def _grow(self, extra_mbps: Floats) -> tuple[float, Floats]:
        self._monitor.report(_STAGE, 1 - self.unsettled.sum() / self._count)
        rates_mbps = self.shares * self._problem.demand_mbps
        program = RateProgram(self._finder, rates_mbps, self.routing, self._monitor)
        found = program.grow(extra_mbps)
        self.routing = program.routing
        return found

    def _settle(self, priority: int, level: float, rising: np.ndarray, link_prices: Floats) -> None:
        """The prices are kept in a unit in which a blocked flow pays 1 or more, whatever its class.

        What the flows leave unspent at them is all that any one could gain.
        """
        finder, demand_mbps = self._finder, self._problem.demand_mbps
        rates_mbps, paid = self.shares * demand_mbps, finder.distances(0, link_prices)
        if not (dearest := paid[rising].max()):
            raise UnsettledError("The LP solver did not show which flows are blocked.")
        unspent = -prove("shares", finder, rates_mbps, paid, link_prices, {}).floor
        priced = self.unsettled & (paid > _FAINTEST * dearest)
        errors = np.zeros(len(paid))
        errors[priced] = (unspent / paid[priced] - TOLERANCE) / demand_mbps[priced]
        in_doubt = paid[errors > _ERROR_ALLOWED].max(initial=_FAINTEST * dearest)
        unit = min(1.01 * in_doubt, 0.51 * dearest)
        blocked = self.unsettled & (paid >= unit)
        self.error = max(self.error, errors[blocked].max())
        self.unsettled &= ~blocked
        self.prices.append(
            prove("shares", finder, rates_mbps, paid / unit, link_prices / unit, {priority: level})
        )


def _quickest(finder: PathFinder) -> PathRates:
    paths = [np.empty(0, dtype=np.int32)]
    for search in finder.search(finder.link_costs(1, np.zeros(len(finder.problem.capacity_mbps)))):
        _, recall = search.carry(np.isfinite(search.distance).astype(np.float64))
        groups = range(search.groups.start, search.groups.stop)
        paths += [finder.paths(group, recall(place)) for place, group in enumerate(groups)]
    reached = (found := np.concatenate(paths)) != NO_PATH
    return PathRates(finder.flows[reached], found[reached], np.zeros(reached.sum()))
