"""The LP over the bundles found so far: a weight on each, adding up to 1 in every group.

Its first columns are its figures: the utilisation, then the traffic's totals. A link gets a row
only once it is over its limit, and rows and bundles that stay idle are dropped.
"""

import numpy as np
from scipy import sparse

from routing_engine.lp.array_solver import TOLERANCE, ArraySolver
from routing_engine.model.plan import Floats, Ints
from routing_engine.pricing.bundles import Bundles, LinkDuals
from routing_engine.support.progress import Monitor

_IDLE_SOLVES = 2
_ROOMY = 0.97
_ROWS_AT_ONCE = 100
_KEPT = np.iinfo(np.int64).min


class Mixture:
    """`limits` has each figure's least and most, and `units` the size in which the LP sees it.

    A link keeps within the utilisation, unless `held_mbps` gives it a limit of its own.
    """

    def __init__(
        self, first: Bundles, capacity_mbps: Floats, units: Floats, monitor: Monitor
    ) -> None:
        self.capacity_mbps, self.held_mbps = capacity_mbps, np.full(len(capacity_mbps), np.nan)
        self.limits = np.column_stack([np.zeros(len(units)), np.full(len(units), np.inf)])
        self.bundles, self.weights = first, np.ones(len(first))
        self.loads_mbps: Floats = first.loads_mbps.sum(axis=0)
        self.figures = np.append(self.utilisations.max(), first.totals_mbps.sum(axis=0))
        self._group_count, self._monitor = len(first), monitor
        self._idle = np.zeros(len(first), dtype=np.int64)
        self._cost_unit, self._delay_weight = 1.0, 0.0
        self.priced_count = 0
        self.load(units)

    @property
    def utilisations(self) -> Floats:
        return self.loads_mbps / np.where(self.capacity_mbps > 0, self.capacity_mbps, np.inf)

    @property
    def limits_mbps(self) -> Floats:
        """What each link may carry at the last solve's utilisation."""
        return self.limits_at(self.figures[0])

    @property
    def pivots(self) -> int:
        return self._solver.pivots

    def limits_at(self, utilisation: float) -> Floats:
        return np.where(np.isnan(self.held_mbps), utilisation * self.capacity_mbps, self.held_mbps)

    def load(self, units: Floats) -> None:
        """Start the LP afresh, in these units."""
        self.units = np.where(units > 0, units, 1.0)
        self._measure_links()
        self._links, self._row_idle = np.empty((2, 0), dtype=np.int64)
        self._solver = ArraySolver(self._monitor)
        sums = np.append(np.ones(self._group_count), np.zeros(len(units) - 1))
        self._solver.add_rows(sparse.csr_array((len(sums), 0)), sums, sums)
        own = np.vstack([np.zeros((self._group_count, len(units))), -np.eye(len(units))[1:]])
        self._solver.add_columns(sparse.csc_array(own), 0)
        self._add_columns(self.bundles)
        for figure, limits in enumerate(self.limits):
            self.set_limits(figure, *limits)

    def set_objective(self, delay_weight: float, weights: Floats, cost_unit: float) -> None:
        self._delay_weight, self._cost_unit = delay_weight, cost_unit
        costs = np.append(weights * self.units, delay_weight * self.bundles.cost)
        self._solver.set_costs(costs / cost_unit)

    def set_limits(self, figure: int, least: float, most: float) -> None:
        self.limits[figure] = least, most
        self._solver.set_limits(figure, *(self.limits[figure] / self.units[figure]))

    def hold(self, links: Ints, limits_mbps: Floats | float) -> None:
        """Give these links limits of their own; NaN puts one back under the utilisation."""
        self.held_mbps[links] = limits_mbps
        self._measure_links()
        self._drop_rows(np.isin(self._links, links))
        self._add_rows(links)

    def keep_in_use(self) -> None:
        """Never drop the bundles of this solution, so that it stays within reach."""
        self._idle[self.weights > 0] = _KEPT

    def add(self, new: Bundles) -> None:
        self._add_columns(new)
        self.bundles = Bundles.stacked([self.bundles, new])
        self.weights = np.append(self.weights, np.zeros(len(new)))
        self._idle = np.append(self._idle, np.zeros(len(new), dtype=np.int64))

    def solve(self, primal: bool = False) -> tuple[LinkDuals, Floats]:
        """Return the optimum's prices, and the charge that a group's new bundle has to beat."""
        solver, own = self._solver, len(self.units)
        while True:
            solver.solve(primal)
            self.figures = solver.values[:own] * self.units
            self.weights = np.maximum(solver.values[own:], 0)
            used = np.flatnonzero(self.weights)
            self.loads_mbps = self.weights[used] @ self.bundles.loads_mbps[used]
            excess = (self.loads_mbps - self.limits_mbps) / self._link_unit_mbps
            excess[self._links] = 0
            if not len(over := np.flatnonzero(excess > TOLERANCE)):
                break
            self._add_rows(over[np.argsort(-excess[over], kind="stable")[:_ROWS_AT_ONCE]])
            primal = False
        charges, rewards, priced = np.split(
            solver.duals * self._cost_unit, [self._group_count, self._group_count + own - 1]
        )
        link_prices = np.zeros(len(self.capacity_mbps))
        link_prices[self._links] = np.maximum(-priced, 0) / self._link_unit_mbps[self._links]
        self.priced_count = int(np.count_nonzero(link_prices))
        return LinkDuals(self._delay_weight, link_prices, rewards / self.units[1:]), charges

    def drop_idle(self) -> None:
        """Call it after a solve. It waits until there is much to drop, which costs a new basis."""
        own, links = len(self.units), self._links
        basic = self._solver.basic_columns() - own
        basic = basic[basic >= 0]
        self._idle += 1
        self._idle[basic] = np.minimum(self._idle[basic], 0)
        roomy = self.loads_mbps[links] < _ROOMY * self.limits_mbps[links]
        self._row_idle = (self._row_idle + 1) * roomy
        if (dropped := self._row_idle > _IDLE_SOLVES).sum() > 10 + len(links) / 10:
            self._drop_rows(dropped)
        if (dropped := self._idle > _IDLE_SOLVES).sum() > 200 + len(self._idle) / 10:
            self._solver.delete_columns(own + np.flatnonzero(dropped))
            kept = np.flatnonzero(~dropped)
            self.bundles, self.weights = self.bundles[kept], self.weights[kept]
            self._idle = self._idle[kept]

    def _measure_links(self) -> None:
        """A link's row is in units of its own limit, which may be far from the others'."""
        usual_mbps = np.where(self.capacity_mbps > 0, self.capacity_mbps, 1) * self.units[0]
        self._link_unit_mbps = np.where(self.held_mbps > 0, self.held_mbps, usual_mbps)

    def _shares(self, bundles: Bundles, links: Ints) -> sparse.csr_array:
        shares = bundles.loads_mbps[:, links]
        shares.data /= self._link_unit_mbps[links][shares.indices]
        return shares

    def _add_columns(self, new: Bundles) -> None:
        groups = sparse.eye_array(self._group_count, format="csr")[new.group]
        totals = sparse.csr_array(new.totals_mbps / self.units[1:])
        entries = sparse.hstack([groups, totals, self._shares(new, self._links)], format="csr")
        self._solver.add_columns(entries.T, self._delay_weight * new.cost / self._cost_unit)

    def _add_rows(self, links: Ints) -> None:
        balanced = np.isnan(self.held_mbps[links])
        own = np.zeros((len(links), len(self.units)))
        own[balanced, 0] = -1
        entries = sparse.hstack([sparse.csr_array(own), self._shares(self.bundles, links).T])
        most = np.where(balanced, 0, self.held_mbps[links] / self._link_unit_mbps[links])
        self._solver.add_rows(entries, -np.inf, most)
        self._links = np.append(self._links, links)
        self._row_idle = np.append(self._row_idle, np.zeros(len(links), dtype=np.int64))

    def _drop_rows(self, dropped: np.ndarray) -> None:
        first = self._group_count + len(self.units) - 1
        self._solver.delete_rows(first + np.flatnonzero(dropped))
        self._links, self._row_idle = self._links[~dropped], self._row_idle[~dropped]
