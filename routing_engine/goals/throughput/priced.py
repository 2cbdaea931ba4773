"""The routing program's questions, answered by link prices: for any paths, or for very many."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from routing_engine.errors import UnsettledError
from routing_engine.lp.guarantees import CLASS_SLACK, Limits
from routing_engine.lp.program import ClassStage, LinkPrices, LpPoint
from routing_engine.model.plan import Floats
from routing_engine.model.problem import Problem
from routing_engine.pricing.bundles import LinkDuals, Traffic
from routing_engine.pricing.finder import PathFinder
from routing_engine.pricing.master import (
    CLOSE,
    EXACT,
    THROUGHPUT,
    UTILISATION,
    PathMaster,
    Precision,
)
from routing_engine.support.progress import Monitor

# For a floor that is known to fit, and so has to be reached.
_UNTIL_REACHED = Precision(1e-10, 1e-10)
# Shares by which the classes' least costs are eased, where rounding puts them out of reach.
_EASINGS = (0, 1e-7, 1e-5)
_FITS = 1 + 1e-8
_CLIMB_QUANTILES = (0.1, 0.3, 0.6, 0.9)


class PricedProgram:
    """As `RoutingProgram`. `read_rates` turns the master's routing into a point's rates.

    It has a total for each class with a floor, and then for `also_class`; or else the cost of
    each higher class.
    """

    def __init__(
        self,
        finder: PathFinder,
        monitor: Monitor,
        read_rates: Callable[[PathMaster], Floats] = lambda master: np.empty(0),
        also_class: int | None = None,
    ) -> None:
        problem = self.problem = finder.problem
        self._classes = [*problem.class_floors_mbps, *([] if also_class is None else [also_class])]
        totals = np.array([problem.reachable, *(problem.priority == c for c in self._classes)])
        most_mbps = problem.demand_mbps * problem.reachable
        timed = len(problem.higher_classes) if also_class is None else 0
        traffic = Traffic(problem.floor_mbps, most_mbps, totals, timed)
        self.master = PathMaster(finder, traffic, monitor)
        self._mixture, self._read_rates = self.master.mixture, read_rates
        # Well clear of any total, so that it is never this limit that takes a price.
        self._ample_mbps = 2 * most_mbps.sum() + 1
        for figure in range(THROUGHPUT, THROUGHPUT + len(totals)):
            self._mixture.set_limits(figure, 0, self._ample_mbps)
        self._cost_figures = range(THROUGHPUT + len(totals), len(self._mixture.units))
        self._free_classes()
        self.ceiling: LinkPrices | None = None
        self._meet_floors()

    def cheapest(self, throughput_mbps: float) -> LpPoint:
        """The min-cost routing of a throughput between that of `rewarded(0)` and the maximum."""
        self._mixture.set_limits(THROUGHPUT, throughput_mbps, throughput_mbps)
        return self._by_class(self.master.minimise(1, {}, CLOSE).duals)

    def cheapest_attained(self, throughput_mbps: float) -> LpPoint:
        """As `cheapest`, giving up the last drops where rounding puts them out of reach."""
        for given_up in (0, 1e-8, 1e-7):
            with suppress(UnsettledError):
                return self.cheapest(throughput_mbps * (1 - given_up))
        return self.cheapest(throughput_mbps * (1 - 1e-6))

    def rewarded(self, reward_ms: float, by_class: bool = True) -> LpPoint:
        """The min-cost routing in which each Mbps that is carried earns this much delay."""
        self._mixture.set_limits(THROUGHPUT, 0, self._ample_mbps)
        optimum = self.master.minimise(1, {THROUGHPUT: -reward_ms}, CLOSE)
        self._mixture.keep_in_use()
        if not (by_class and self._cost_figures):
            return self._point(optimum.duals)
        self._mixture.set_limits(THROUGHPUT, *[self._mixture.figures[THROUGHPUT]] * 2)
        return self._by_class(optimum.duals)

    def climb(self, by_class: bool = True) -> Iterator[LpPoint]:
        """Yield points of rising throughput up to the maximum, each starting from the last."""
        problem = self.problem
        quickest_ms = self.master.finder.distances(1, np.zeros(len(problem.capacity_mbps)))
        quickest_ms = quickest_ms[problem.reachable & (problem.demand_mbps > 0)]
        rewards_ms = np.quantile(quickest_ms, (0, *_CLIMB_QUANTILES, 1))
        for reward_ms in np.unique([*rewards_ms, 2 * rewards_ms[-1]]):
            yield self.rewarded(reward_ms * 1.001 + 1e-5, by_class)
        yield self.optimum()

    def optimum(self) -> LpPoint:
        point = self.cheapest_attained(self.max_throughput()[0])
        self._mixture.keep_in_use()
        return point

    def max_throughput(self) -> tuple[float, Floats]:
        most_mbps, duals = self.maximise(THROUGHPUT)
        self.ceiling = self._prices(duals)
        return most_mbps, duals.link_prices

    def maximise(self, figure: int) -> tuple[float, LinkDuals]:
        self._mixture.set_limits(THROUGHPUT, 0, self._ample_mbps)
        duals = self.master.minimise(0, {figure: -1}, EXACT).duals
        self._mixture.keep_in_use()
        return max(0.0, float(self._mixture.figures[figure])), duals

    def set_capacity(self, link: int, capacity_mbps: float) -> None:
        self._mixture.hold(np.array([link]), capacity_mbps)

    def _meet_floors(self) -> None:
        """Phase one: generate columns until the guarantees and the classes' totals fit."""
        master, mixture, limit = self.master, self._mixture, self.problem.max_utilisation
        if master.utilisation > limit:
            master.minimise(0, {UTILISATION: 1}, _UNTIL_REACHED, lambda it: it.objective <= limit)
            if master.utilisation > limit * _FITS:
                raise UnsettledError("The search for paths did not find room for the guarantees.")
            mixture.load(np.append(limit, mixture.units[1:]))
        mixture.set_limits(UTILISATION, *[max(limit, master.utilisation)] * 2)
        for figure, floor_mbps in enumerate(
            self.problem.class_floors_mbps.values(), THROUGHPUT + 1
        ):
            self._raise_class(figure, floor_mbps)
        mixture.keep_in_use()

    def _raise_class(self, figure: int, floor_mbps: float) -> None:
        self.master.minimise(
            0, {figure: -1}, _UNTIL_REACHED, lambda it: -it.objective >= floor_mbps
        )
        reached_mbps = min(floor_mbps, self._mixture.figures[figure])
        self._mixture.set_limits(figure, reached_mbps, self._ample_mbps)

    def _by_class(self, duals: LinkDuals) -> LpPoint:
        """As `RoutingProgram` does, give each higher class its least cost in turn."""
        if not self._cost_figures:
            return self._point(duals)
        for easing in _EASINGS:
            with suppress(UnsettledError):
                try:
                    stages = tuple(self._quicken(figure, easing) for figure in self._cost_figures)
                    self.master.minimise(1, {}, CLOSE)
                    return replace(self._point(duals), stages=stages)
                finally:
                    self._free_classes()
        return self._point(self.master.minimise(1, {}, CLOSE).duals)

    def _quicken(self, figure: int, easing: float) -> ClassStage:
        """Find a class's least cost, and keep it to that."""
        mixture, duals = self._mixture, self.master.minimise(0, {figure: 1}, CLOSE).duals
        least = max(mixture.figures[figure], 0) * (1 + easing)
        mixture.set_limits(figure, mixture.limits[figure, 0], least)
        above = duals.rewards[self._cost_figures.start - 1 : figure - 1]
        weights = np.append(np.maximum(-above, 0), 1)
        return ClassStage(weights, float(duals.rewards[0]), self._prices(duals))

    def _free_classes(self) -> None:
        """Both limits are well clear of any cost, so that neither takes a price."""
        ample = self._ample_mbps * (self.problem.link_delay_ms.sum() + 1)
        for figure in self._cost_figures:
            self._mixture.set_limits(figure, -self._mixture.units[figure], ample)

    def _prices(self, duals: LinkDuals) -> LinkPrices:
        classes = zip(self.problem.class_floors_mbps, duals.rewards[1:].tolist(), strict=False)
        return LinkPrices(duals.link_prices, dict(classes))

    def _point(self, duals: LinkDuals) -> LpPoint:
        mixture = self._mixture
        return LpPoint(
            max(0.0, float(mixture.figures[THROUGHPUT])),
            float(mixture.weights @ mixture.bundles.cost),
            float(duals.rewards[0]),
            self._read_rates(self.master),
            self._prices(duals),
        )


def priced_limits(finder_for: Callable[[Problem], PathFinder]) -> Limits:
    """How `with_floors` finds its limits over the paths of this kind of finder."""

    def highest_scale(
        problem: Problem, wanted_mbps: Floats, monitor: Monitor
    ) -> tuple[float, Floats]:
        """Newton's method: each try's prices say how far the traffic has to be scaled down."""
        finder, limit, scale = finder_for(problem), problem.max_utilisation, 1.0
        prices = np.zeros(len(problem.capacity_mbps))
        while scale > 0:
            sent_mbps = problem.floor_mbps + scale * wanted_mbps
            traffic = Traffic(sent_mbps, sent_mbps, np.zeros((0, len(sent_mbps))))
            master = PathMaster(finder, traffic, monitor)
            found = master.minimise(0, {UTILISATION: 1}, EXACT, lambda it: it.objective <= limit)
            if found.objective <= limit * (1 + 1e-9):
                break
            prices = found.duals.link_prices
            distance = finder.distances(0, prices)
            room = prices @ problem.capacity_mbps - problem.floor_mbps @ distance
            proven = float(room) / max(float(wanted_mbps @ distance), 1e-300)
            lower = math.floor(min(proven, scale * limit / found.objective) * 1e6 + 1e-4) / 1e6
            scale = max(0.0, min(lower, round(scale - 1e-6, 6)))
        return scale, prices

    def class_total(problem: Problem, priority: int, monitor: Monitor) -> float:
        program = PricedProgram(finder_for(problem), monitor, also_class=priority)
        most_mbps, _ = program.maximise(THROUGHPUT + len(problem.class_floors_mbps) + 1)
        wanted_mbps = problem.demand_mbps[problem.reachable & (problem.priority == priority)].sum()
        return most_mbps * (1 - (1e-12 if most_mbps >= wanted_mbps * (1 - 1e-9) else CLASS_SLACK))

    return Limits(highest_scale, class_total)
