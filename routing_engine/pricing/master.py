"""Column generation: mix the bundles, price the links, find cheaper bundles, and repeat."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import count

import numpy as np

from routing_engine.model.plan import Floats, Ints
from routing_engine.pricing.bundles import LinkDuals, Traffic, cheapest_bundles
from routing_engine.pricing.finder import PathFinder
from routing_engine.pricing.mixture import Mixture
from routing_engine.support.progress import SILENT, Monitor

# The mixture's figures. Any further totals follow.
UTILISATION, THROUGHPUT = 0, 1

# The mixture's prices swing from round to round, so bundles are sought nearer the best so far.
_STEP = 0.4
# Just above the saving that HiGHS passes over.
_LEAST_SAVING = 2e-7
# Each new bundle costs a pivot or so, and those that save least are soon replaced anyway.
_SAVINGS_TAKEN, _FEWEST_TAKEN = 0.8, 50
_MOST_ROUNDS, _MOST_IDLE_ROUNDS = 1000, 5
# The utilisation may fall this far below its unit before the LP's tolerance would show in it.
_RANGE_OF_UNIT = 100


@dataclass(frozen=True)
class Precision:
    """The gap at which to stop: `finest`, widening with the pivots spent and never with the clock.

    It reaches `coarsest` after `patience` of them.
    """

    finest: float
    coarsest: float
    patience: int = 1

    def after(self, pivots: int) -> float:
        return max(self.finest, self.coarsest * min(1.0, pivots / self.patience) ** 2)


# For a step on the way, for a point of a front, and for the limit at its end.
ROUGH = Precision(1e-2, 1e-2)
CLOSE = Precision(1e-8, 2e-3, 12_000)
EXACT = Precision(1e-9, 5e-4, 100_000)


@dataclass(frozen=True, eq=False)
class Optimum:
    """The mixture's objective, and the prices that prove the best floor under any routing's."""

    objective: float
    floor: float
    duals: LinkDuals


class PathMaster:
    """The restricted master problem, and the loop that adds columns to it.

    It starts from every flow's least rate on its quickest path. There must be some flow.
    """

    def __init__(self, finder: PathFinder, traffic: Traffic, monitor: Monitor = SILENT) -> None:
        self.finder, self.traffic, self.monitor = finder, traffic.of_flows(finder.flows), monitor
        problem = finder.problem
        capacity_mbps = problem.full_capacity_mbps
        figure_count = len(traffic.totals) + traffic.timed_classes
        free = LinkDuals(1, np.zeros(len(capacity_mbps)), np.zeros(figure_count))
        quickest_ms = finder.distances(1, free.link_prices)
        self.quickest_cost = float(traffic.most_mbps @ quickest_ms)
        class_costs = traffic.class_costs(problem.class_rank, traffic.most_mbps) @ quickest_ms
        most_mbps = np.append(self.traffic.totals @ self.traffic.most_mbps, class_costs)
        first = cheapest_bundles(finder, self.traffic, free)
        units = np.append(problem.max_utilisation, most_mbps)
        self.mixture = Mixture(first, capacity_mbps, units, monitor)
        for figure, most in enumerate((self.utilisation, *most_mbps)):
            self.mixture.set_limits(figure, 0, most)
        if self.utilisation > units[0] or not len(most_mbps):
            self.mixture.load(np.append(self.utilisation, most_mbps))

    @property
    def utilisation(self) -> float:
        """That of the busiest link that is not held to a limit of its own."""
        return float(self.mixture.figures[UTILISATION])

    def minimise(
        self,
        delay_weight: float,
        weights: dict[int, float],
        precision: Precision,
        enough: Callable[[Optimum], bool] = lambda optimum: False,
    ) -> Optimum:
        """Minimise rate times delay, and the figures, at these weights.

        The gap is judged by the objective's smallest term. `enough` can end the search sooner.
        """
        mixture, own = self.mixture, np.zeros(len(self.mixture.units))
        own[list(weights)] = list(weights.values())
        while True:
            optimum = self._generate(delay_weight, own, precision, enough)
            if not 0 < self.utilisation < mixture.units[UTILISATION] / _RANGE_OF_UNIT:
                return optimum
            mixture.load(np.append(mixture.utilisations.max(), mixture.units[1:]))
            if self.utilisation < mixture.units[UTILISATION] / _RANGE_OF_UNIT:
                return self._generate(delay_weight, own, precision, enough)

    def _generate(
        self,
        delay_weight: float,
        weights: Floats,
        precision: Precision,
        enough: Callable[[Optimum], bool],
    ) -> Optimum:
        """Add columns until the lower bound is close enough to the objective.

        Columns are first sought at duals between the LP's and those of the best bound so far
        (dual smoothing), and at the LP's own only if that finds none.
        """
        mixture = self.mixture
        sizes = np.abs(np.append(weights * mixture.units, delay_weight * self.quickest_cost))
        cost_unit = sizes.min(where=sizes > 0, initial=sizes.max() or 1) / len(
            self.finder.group_kind
        )
        mixture.set_objective(delay_weight, weights, cost_unit)
        best, pivots_before, idle_rounds = None, mixture.pivots, 0
        for rounds in count():
            pivots = mixture.pivots
            duals, charges = mixture.solve(primal=rounds > 0)
            # New bundles that the LP passes over were cheaper by rounding alone.
            idle_rounds = (idle_rounds + 1) * (mixture.pivots == pivots)
            cost = mixture.weights @ mixture.bundles.cost
            terms = np.append(weights * mixture.figures, delay_weight * cost)
            size = np.abs(terms).min(where=sizes > 0, initial=np.abs(terms).max())
            allowed = size * precision.after(mixture.pivots - pivots_before)
            for step in (_STEP, 1.0) if best else (1.0,):
                self.monitor.check()
                tried = best.duals.towards(duals, step) if best else duals
                found = cheapest_bundles(self.finder, self.traffic, tried)
                floor = float(found.charges(tried).sum()) + self._own_floor(weights, tried)
                if best and best.floor > floor:
                    floor, tried = best.floor, best.duals
                best = Optimum(float(terms.sum()), floor, tried)
                if best.objective - best.floor <= allowed or enough(best):
                    return best
                if len(cheaper := _worth_adding((charges - found.charges(duals)) / cost_unit)):
                    break
            if not len(cheaper) or idle_rounds == _MOST_IDLE_ROUNDS or rounds == _MOST_ROUNDS:
                break
            mixture.drop_idle()
            mixture.add(found[cheaper])
        assert best
        return best

    def _own_floor(self, weights: Floats, duals: LinkDuals) -> float:
        """The least that the figures and the held links add to the objective at these prices."""
        mixture = self.mixture
        held = ~np.isnan(mixture.held_mbps)
        balanced = duals.link_prices[~held] @ mixture.capacity_mbps[~held]
        slopes = weights + np.append(-balanced, duals.rewards)
        least = (slopes[:, None] * mixture.limits).min(axis=1).sum()
        return float(least - duals.link_prices[held] @ mixture.held_mbps[held])


def _worth_adding(savings: Floats) -> Ints:
    """The groups whose new columns have the most negative reduced costs."""
    order = np.argsort(-savings, kind="stable")[: (savings > _LEAST_SAVING).sum()]
    saved = np.cumsum(savings[order])
    return order[: max(_FEWEST_TAKEN, (saved < _SAVINGS_TAKEN * saved.max(initial=0)).sum() + 1)]
