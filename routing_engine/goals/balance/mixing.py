"""The balance goal's questions, answered exactly by an LP that mixes trees."""

from collections.abc import Callable

import numpy as np

from routing_engine.model.plan import Floats, Ints
from routing_engine.pricing.bundles import Traffic
from routing_engine.pricing.finder import PathRates
from routing_engine.pricing.master import (
    CLOSE,
    EXACT,
    ROUGH,
    UTILISATION,
    Optimum,
    PathMaster,
    Precision,
)
from routing_engine.pricing.trees import AnyPathFinder
from routing_engine.pricing.unsplit import unsplit_routing
from routing_engine.support.progress import Monitor

# So faint a weight on the utilisation that it only decides between routings of the least delay.
_TIE_WEIGHT = 1e-6
_TIES = Precision(1e-6, 1e-2, 10_000)
# The LP is given up once so many links are priced at once, or one solve has made so many
# pivots. On a network with few links it is quick regardless.
_MOST_PRICED_LINKS, _MOST_PIVOTS, _FEW_LINKS = 60, 10_000, 400


class StalledError(Exception):
    """The LP has become slower than shifting flows would be."""


class MixingMethod:
    """Each question leaves its routing in `master`. While `may_stall`, any can end unanswered."""

    # A smaller share of all the prices is the LP's rounding.
    least_blame = 1e-6

    def __init__(self, finder: AnyPathFinder, monitor: Monitor) -> None:
        problem = finder.problem
        traffic = Traffic(problem.floor_mbps, problem.floor_mbps, np.zeros((0, len(problem.flows))))
        self.master = PathMaster(finder, traffic, monitor)
        self._mixture, self._most = self.master.mixture, self.master.utilisation
        self.may_stall = len(problem.topology.links) > _FEW_LINKS

    @property
    def utilisation(self) -> float:
        return self.master.utilisation

    @property
    def loads_mbps(self) -> Floats:
        return self._mixture.loads_mbps

    @property
    def held_mbps(self) -> Floats:
        return self._mixture.held_mbps

    def hold(self, links: Ints, limits_mbps: Floats | float) -> None:
        self._mixture.hold(links, limits_mbps)

    def quickest(self) -> Floats:
        return self.weighted(_TIE_WEIGHT, _TIES)

    def weighted(self, weight: float, precision: Precision = ROUGH) -> Floats:
        master = self.master
        self._mixture.set_limits(UTILISATION, 0, self._most)
        weight *= (master.quickest_cost or 1.0) / (master.utilisation or 1.0)
        return self._minimise(1, {UTILISATION: weight}, precision).duals.link_prices

    def least(self, enough: Callable[[Optimum], bool], precision: Precision = EXACT) -> Optimum:
        self._mixture.set_limits(UTILISATION, 0, self._most)
        optimum = self._minimise(0, {UTILISATION: 1}, precision, enough)
        self._mixture.keep_in_use()
        return optimum

    def within(self, utilisation: float, over: float) -> Floats:
        self._mixture.set_limits(UTILISATION, utilisation, utilisation)
        return self._minimise(1, {}, CLOSE).duals.link_prices

    def routing(self) -> PathRates:
        return unsplit_routing(self.master)

    def _minimise(
        self,
        delay_weight: float,
        weights: dict[int, float],
        precision: Precision,
        enough: Callable[[Optimum], bool] = lambda optimum: False,
    ) -> Optimum:
        mixture, pivots_before = self._mixture, self._mixture.pivots

        def done(optimum: Optimum) -> bool:
            if enough(optimum):
                return True
            is_slow = mixture.pivots - pivots_before > _MOST_PIVOTS
            if self.may_stall and (is_slow or mixture.priced_count > _MOST_PRICED_LINKS):
                raise StalledError
            return False

        return self.master.minimise(delay_weight, weights, precision, done)
