"""The balance goal's questions, answered by shifting flows. It is the method for dense meshes."""

from collections.abc import Callable

import numpy as np

from routing_engine.errors import UnsettledError
from routing_engine.model.plan import Floats, Ints
from routing_engine.pricing.bundles import LinkDuals
from routing_engine.pricing.finder import PathRates
from routing_engine.pricing.master import Optimum, Precision
from routing_engine.pricing.shifting.shifter import Shifter
from routing_engine.pricing.shifting.vertex import reach_vertex
from routing_engine.pricing.trees import AnyPathFinder
from routing_engine.support.progress import Monitor

# The gaps at which to stop, which widen with the rounds spent.
_LEAST, _POINT = Precision(5e-5, 5e-4, 80), Precision(2e-4, 3e-3, 40)
_MOST_ROUNDS, _ROUNDS_OF_A_STEP = 200, 5
# The limits fall to no less than this share in a round, and so stay above 0.
_STEEPEST_FALL = 0.2
# The LP at the end takes back an overload of so many times the gap.
_OVERLOAD_PER_GAP = 8.0
# At the least that a link can carry its price never settles, so limits leave this much room.
_ROOM, _UNDER = 1 + 2e-4, 1 - 1e-6
# A held link may never pass its limit, which is this far above what the method aims at.
_MARGIN = 1 + 6e-4
# While the utilisation alone is minimised, a weight on delay keeps the paths short. It starts as
# this share of the objective, and fades whenever it accounts for the gap that is left.
_FIRST_DELAY_SHARE, _FADING = 0.1, 0.3
# A floor takes a search of its own, so it is sought only near the end and now and then.
_NEAR_THE_END, _ROUNDS_BETWEEN_FLOORS = 2e-3, 8
# The share of a flow's cost that a new path has to save.
_RELUCTANCE, _RELUCTANCE_PER_GAP, _MOST_RELUCTANCE = 3e-4, 0.1, 1e-2
# Until links have prices of their own, they are expected to reach this share of the delay.
_USUAL_PRICE = 0.1
# A priced link is named only if the prices prove it this full in every routing at the least.
_PROVEN_FULL = 0.95


class ShiftingMethod:
    """As `MixingMethod`, to within a small gap. A link is held a little above the limit given.

    Prices are in ms between questions, so that each starts from the last one's.
    """

    def __init__(self, finder: AnyPathFinder, held_mbps: Floats, monitor: Monitor) -> None:
        self._finder, self._monitor, self._shifter = finder, monitor, Shifter(finder)
        self._capacity_mbps = finder.problem.full_capacity_mbps
        self.held_mbps = held_mbps * _ROOM * _MARGIN
        self._quickest_cost = self._shifter.cost or float(self._shifter.demands_mbps.sum())
        self._most = float(finder.problem.utilisations(self.loads_mbps).max())
        self.utilisation, self.least_blame = self._most, 1.0

    @property
    def loads_mbps(self) -> Floats:
        return self._shifter.loads_mbps

    def hold(self, links: Ints, limits_mbps: Floats | float) -> None:
        self.held_mbps[links] = limits_mbps * _ROOM * _MARGIN

    def quickest(self) -> Floats:
        return self.within(self._most, np.inf)

    def weighted(self, weight: float, precision: Precision) -> Floats:
        """A few rounds towards it, whatever the precision."""
        worth = weight * self._quickest_cost / (self.utilisation or self._most)
        self._shifter.reluctance = _RELUCTANCE
        for _ in range(_ROUNDS_OF_A_STEP):
            self._monitor.check()
            self._shifter.add_paths(1.0)
            self._shift_freely(1.0, worth)
        return self._shifter.prices

    def least(self, enough: Callable[[Optimum], bool]) -> Optimum:
        shifter, delay_weight = self._shifter, 1.0
        worth = self._quickest_cost / (_FIRST_DELAY_SHARE * (self.utilisation or self._most))
        shifter.prices = shifter.prices * worth / (self._priced_mbps(shifter.prices) or worth)
        best = Optimum(np.inf, 0.0, LinkDuals(0, shifter.prices, np.empty(0)))
        for rounds in range(1, _MOST_ROUNDS + 1):
            self._monitor.check()
            prices, busiest = shifter.prices, self._busiest()
            if busiest < best.objective and self._keeps_held():
                best = Optimum(busiest, best.floor, best.duals)
            delay = delay_weight * shifter.cost
            paid = shifter.add_paths(delay_weight) - delay
            gap = 1 - self._floor(prices, paid) / (busiest or self._most)
            if gap < _NEAR_THE_END or rounds % _ROUNDS_BETWEEN_FLOORS == 0:
                best = max(best, self._proven(best.objective, prices), key=lambda it: it.floor)
            if best.objective <= best.floor * (1 + _LEAST.after(rounds)) or enough(best):
                break
            if gap * worth * busiest < max(delay, delay_weight * self._quickest_cost):
                delay_weight *= _FADING
            shifter.reluctance = float(np.clip(gap * _RELUCTANCE_PER_GAP, 0, _MOST_RELUCTANCE))
            self._shift_freely(delay_weight, worth)
        self._check_held(best.objective < np.inf)
        self.utilisation = best.objective
        self.least_blame = max(1 - best.floor / (best.objective or 1), 1e-6) / (1 - _PROVEN_FULL)
        shifter.prices = shifter.prices * _FIRST_DELAY_SHARE
        return best

    def within(self, utilisation: float, over: float) -> Floats:
        shifter, next_try = self._shifter, 1
        limits_mbps = self._limits_mbps(utilisation * (_ROOM if over else _UNDER))
        shifter.reluctance = _RELUCTANCE
        for rounds in range(_MOST_ROUNDS + 1):
            self._monitor.check()
            prices, paid, allowed = shifter.prices, shifter.add_paths(1.0), _POINT.after(rounds)
            gap = (shifter.cost + prices @ limits_mbps - paid) / self._quickest_cost
            near_mbps = limits_mbps * (1 + allowed * _OVERLOAD_PER_GAP)
            is_close = gap <= allowed and np.all(self.loads_mbps <= near_mbps)
            if (is_close and rounds >= next_try) or rounds == _MOST_ROUNDS:
                is_held = ~np.isnan(self.held_mbps)
                reach_vertex(shifter, limits_mbps, is_held, self._usual_price(), self._monitor)
                self.utilisation = self._busiest()
                is_within = not self.utilisation - utilisation > over * utilisation
                if (is_within and self._keeps_held()) or rounds == _MOST_ROUNDS:
                    break
                next_try = rounds * 3 // 2 + 2
            shifter.shift(1.0, limits_mbps, self._usual_price())
        self._check_held(self._keeps_held())
        return prices

    def routing(self) -> PathRates:
        return self._shifter.routing()

    def _shift_freely(self, delay_weight: float, worth: float) -> None:
        """A round in which the utilisation is free, and each unit of it costs `worth`."""
        utilisation = self.utilisation or self._most
        usual_price = worth * utilisation / self.loads_mbps.sum()
        weights = self._capacity_mbps * np.isnan(self.held_mbps) / worth
        limits_mbps = self._limits_mbps(utilisation)
        factor = self._shifter.shift(delay_weight, limits_mbps, usual_price, weights)
        self.utilisation = utilisation * max(factor, _STEEPEST_FALL)

    def _usual_price(self) -> float:
        paid = self._shifter.prices @ self.loads_mbps + _USUAL_PRICE * self._quickest_cost
        return float(paid / self.loads_mbps.sum())

    def _limits_mbps(self, utilisation: float) -> Floats:
        balanced = np.isnan(self.held_mbps)
        return np.where(balanced, utilisation * self._capacity_mbps, self.held_mbps / _MARGIN)

    def _proven(self, reached: float, prices: Floats) -> Optimum:
        paid = (self._finder.problem.floor_mbps * self._finder.distances(0.0, prices)).sum()
        return Optimum(reached, self._floor(prices, paid), LinkDuals(0, prices, np.empty(0)))

    def _floor(self, prices: Floats, paid: float) -> float:
        priced_mbps = self._priced_mbps(prices)
        return float(paid - np.nansum(prices * self.held_mbps)) / priced_mbps if priced_mbps else 0

    def _priced_mbps(self, prices: Floats) -> float:
        return float(prices @ (self._capacity_mbps * np.isnan(self.held_mbps)))

    def _busiest(self) -> float:
        utilisations = self._finder.problem.utilisations(self.loads_mbps)
        return float(utilisations.max(where=np.isnan(self.held_mbps), initial=0))

    def _keeps_held(self) -> bool:
        return not np.any(self.loads_mbps > self.held_mbps)

    def _check_held(self, are_kept: bool) -> None:
        if not are_kept:
            raise UnsettledError("An exempt link stays over its limit.")
