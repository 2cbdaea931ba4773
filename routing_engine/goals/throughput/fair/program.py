"""The LP for flows whose rates are given, over a finder's paths.

Each flow sends its rate on a main path, less what it moves to detours. Only detours are variables,
and only a flow that has one gets a row. Most flows of a full matrix never leave their main path, so
the LP stays far smaller than the one with every path. Detours are added while any would pay.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from routing_engine.errors import UnsettledError
from routing_engine.lp.array_solver import TOLERANCE, ArraySolver
from routing_engine.lp.scaling import RateRange, rate_unit_mbps
from routing_engine.model.plan import Floats, Ints
from routing_engine.model.problem import Problem
from routing_engine.pricing.finder import NO_PATH, PathFinder, PathRates
from routing_engine.support.progress import Monitor

# HiGHS's tolerances are absolute. A typical cost is this many units, so that the faint prices
# along a chain of acknowledgements still count.
_COST_UNITS = 2.0**12
_LEAST_SAVING = 2e-7
# With no weight on delay, this much of it keeps the paths short.
_TIE_BREAK = 1e-12
_DETOURS_AT_ONCE = 300
# Past this many rows for flows, the LP starts afresh without those that no longer split.
_SPARE_ROWS = 1200
# Shares of a limit that are added where rounding leaves a routing no room. Plans allow 1e-6.
_EASINGS = (1e-13, 1e-11, 1e-9, 1e-7)
_BREACH_ALLOWED = 2e-7


@dataclass(frozen=True, eq=False)
class Duals:
    """What 1 Mbps pays on each link, and for each ms of delay in each class, highest first."""

    link_prices: Floats
    delay_weights: Floats


def classes_of(problem: Problem) -> list[int]:
    """The priorities of the flows that have a path and a demand, highest first; at least one."""
    wanted = problem.reachable & (problem.demand_mbps > 0)
    return np.unique(problem.priority[wanted])[::-1].tolist() or [0]


class RateProgram:
    """`start` has a path for every flow that has any, and fits once scaled to `rates_mbps`."""

    def __init__(
        self, finder: PathFinder, rates_mbps: Floats, start: PathRates, monitor: Monitor
    ) -> None:
        problem = self._problem = finder.problem
        self._finder, self._monitor, self._rates_mbps = finder, monitor, rates_mbps
        self._start, self._links = start, len(problem.capacity_mbps)
        classes = classes_of(problem)
        self._class_count = len(classes)
        self._rank = np.searchsorted(-np.array(classes[:-1]), -problem.priority)
        most_mbps = min(problem.demand_mbps.sum(), problem.capacity_mbps.max(initial=0))
        self._unit_mbps = rate_unit_mbps(RateRange(0.0, most_mbps))
        self._unit_ms = float(problem.link_delay_ms.max(initial=0)) or 1.0
        self._growth = np.zeros(len(rates_mbps))
        self._most_growth_mbps, self._weights = 0.0, np.zeros(len(classes))
        # Of each link's load, and then of each class's rate times delay.
        self._limits = np.append(problem.capacity_mbps, np.full(len(classes), np.inf))
        # The start has to stay within reach, whatever rounding it came by.
        sent_mbps = np.bincount(start.flows, start.rates_mbps, len(rates_mbps))
        factors = rates_mbps / np.where(sent_mbps > 0, sent_mbps, np.inf)
        scaled = replace(start, rates_mbps=start.rates_mbps * factors[start.flows])
        self._limits = np.maximum(self._limits, self._totals(scaled))

    def grow(self, extra_mbps: Floats) -> tuple[float, Floats]:
        """Return the largest part of these further rates that fits, and the links' prices there."""
        self._most_growth_mbps = float(extra_mbps.sum())
        self._growth = extra_mbps / self._most_growth_mbps
        duals = self._optimise()
        short_mbps = self._most_growth_mbps - self._grown_mbps
        if short_mbps <= 1e-12 * self._most_growth_mbps:
            return 1.0, duals.link_prices
        is_dust = self._grown_mbps < TOLERANCE * self._unit_mbps
        return 0.0 if is_dust else self._grown_mbps / self._most_growth_mbps, duals.link_prices

    def minimise_delay(self, weights: Floats) -> Duals:
        """Minimise rate times delay, with a weight for each class."""
        self._weights = weights
        return self._optimise()

    def keep_delay(self, rank: int) -> None:
        """From now on, let this class be no slower than it is."""
        self._limits[self._links + rank] = self._totals(self._start)[self._links + rank]

    @property
    def routing(self) -> PathRates:
        """The last optimum, in which a flow that sends nothing still has a path."""
        return self._start

    def _optimise(self) -> Duals:
        """With a class held to its very least delay, HiGHS may overfill a thin link instead."""
        start = self._start
        for easing in (0, *_EASINGS):
            self._start = start
            self._limits[self._links :] *= 1 + easing
            duals = self._generate()
            excess_mbps = (self._totals(self._start) - self._limits)[: self._links]
            if (excess_mbps <= _BREACH_ALLOWED * (1 + self._problem.capacity_mbps)).all():
                break
        return duals

    def _generate(self) -> Duals:
        self._load()
        rows_allowed, primal = len(self._row_flows) + _SPARE_ROWS, False
        while True:
            self._solve(primal)
            duals = self._duals()
            flows, paths = self._better_detours(duals)
            if not len(flows):
                self._start = self._read_routing()
                return duals
            primal = len(self._row_flows) <= rows_allowed
            if not primal:
                self._start = self._read_routing()
                self._load()
                # It grows, or a degenerate LP could drop and add the same detours for ever.
                rows_allowed = max(rows_allowed, len(self._row_flows)) + _DETOURS_AT_ONCE // 10
                other = paths != self._main[flows]
                flows, paths = self._unknown(flows[other], paths[other])
            self._add_detours(flows, paths)

    def _load(self) -> None:
        start, count = self._start, len(self._rates_mbps)
        order = np.lexsort((-start.rates_mbps, start.flows))
        is_main = np.diff(start.flows[order], prepend=-1) != 0
        main, others = order[is_main], order[~is_main]
        self._main = np.full(count, NO_PATH, dtype=np.int32)
        self._main[start.flows[main]] = start.paths[main]
        needs = self._needs(start.flows[main], start.paths[main])
        starts = needs.indptr[np.append(0, np.cumsum(self._main != NO_PATH))]
        self._main_needs = sparse.csc_array(
            (needs.data, needs.indices, starts), (len(self._limits), count)
        )
        self._room = self._limits - self._main_needs @ self._rates_mbps
        self._solver = ArraySolver(self._monitor)
        self._solver.add_rows(
            sparse.csr_array((len(self._room), 0)), -np.inf, self._room / self._unit_mbps
        )
        growth = self._main_needs @ self._growth
        growth[self._links :] = 0
        self._solver.add_columns(
            sparse.csc_array(growth[:, None]),
            -_COST_UNITS,
            self._most_growth_mbps / self._unit_mbps,
        )
        self._row_flows, self._flows = np.empty((2, 0), dtype=np.int64)
        self._paths, self._row = np.empty(0, dtype=np.int32), np.full(count, -1)
        self._add_detours(start.flows[others].astype(np.int64), start.paths[others])

    def _needs(self, flows: Ints, paths: np.ndarray) -> sparse.csc_array:
        """What 1 Mbps on each path adds to the links' loads, and to its class's delay."""
        problem, crossings = self._problem, self._finder.crossings(paths)
        acks = problem.reversal @ crossings @ sparse.diags_array(problem.flow_ack_ratio[flows])
        delays = problem.link_delay_ms @ crossings / self._unit_ms
        by_class = sparse.csc_array(
            (delays, self._rank[flows], np.arange(len(flows) + 1)), (self._class_count, len(flows))
        )
        return sparse.vstack([crossings + acks, by_class], format="csc")

    def _totals(self, routing: PathRates) -> Floats:
        return self._needs(routing.flows, routing.paths) @ routing.rates_mbps

    def _add_detours(self, flows: Ints, paths: np.ndarray) -> None:
        if not len(flows):
            return
        new = np.unique(flows[self._row[flows] < 0])
        self._row[new] = len(self._row_flows) + np.arange(len(new))
        self._row_flows = np.append(self._row_flows, new)
        growth = sparse.csr_array(-self._growth[new, None])
        self._solver.add_rows(growth, -np.inf, self._rates_mbps[new] / self._unit_mbps)
        changes = self._needs(flows, paths) - self._main_needs[:, flows]
        own = sparse.csc_array(
            (np.ones(len(flows)), self._row[flows], np.arange(len(flows) + 1)),
            (len(self._row_flows), len(flows)),
        )
        costs = _COST_UNITS * np.append(np.zeros(self._links), self._weights) @ changes
        self._solver.add_columns(sparse.vstack([changes, own], format="csc"), costs)
        self._flows, self._paths = np.append(self._flows, flows), np.append(self._paths, paths)

    def _solve(self, primal: bool) -> None:
        """Fair shares fill links to the last bit, so rounding alone can put them out of reach."""
        for easing in (*_EASINGS, None):
            try:
                self._solver.solve(primal)
                break
            except UnsettledError:
                if easing is None:
                    raise
                for row in np.flatnonzero(np.isfinite(self._limits)).tolist():
                    room = self._room[row] + easing * self._limits[row]
                    self._solver.set_row_ceiling(row, room / self._unit_mbps)
        self._grown_mbps = max(0.0, float(self._solver.values[0])) * self._unit_mbps

    def _duals(self) -> Duals:
        prices = np.maximum(-self._solver.duals[: len(self._limits)], 0) / _COST_UNITS
        return Duals(prices[: self._links] * self._unit_ms, prices[self._links :] + self._weights)

    def _better_detours(self, duals: Duals) -> tuple[Ints, np.ndarray]:
        """The cheapest paths of the flows that would save most by them."""
        finder, prices = self._finder, duals.link_prices
        paid = np.append(prices, duals.delay_weights * self._unit_ms) @ self._main_needs
        row_duals = self._solver.duals[len(self._limits) :]
        paid[self._row_flows] += row_duals * self._unit_ms / _COST_UNITS
        size_mbps = self._rates_mbps + self._growth * (self._grown_mbps or self._most_growth_mbps)
        least_saving = _LEAST_SAVING * self._unit_ms / _COST_UNITS + 1e-13 * paid
        found = [(self._flows[:0], self._paths[:0], paid[:0])]
        for weight in np.unique(duals.delay_weights):
            waiting = np.isin(self._rank, np.flatnonzero(duals.delay_weights == weight))
            waiting &= (size_mbps > 0) & (paid > least_saving)
            if not waiting.any():
                continue
            for search in finder.search(finder.link_costs(weight or _TIE_BREAK, prices)):
                flows = finder.flows[search.flows]
                savings = paid[flows] - search.distance
                if not (better := waiting[flows] & (savings > least_saving[flows])).any():
                    continue
                _, recall = search.carry(better.astype(np.float64))
                starts = finder.group_start[search.groups.start :] - search.flows.start
                places = np.searchsorted(starts, np.flatnonzero(better), side="right") - 1
                paths = np.full(len(flows), NO_PATH, dtype=np.int32)
                for place in np.unique(places).tolist():
                    own = finder.paths(search.groups.start + place, recall(place))
                    paths[starts[place] : starts[place + 1]] = own
                better &= paths != self._main[flows]
                flows = flows[better]
                found.append((flows, paths[better], savings[better] * size_mbps[flows]))
        flows, paths, gains = map(np.concatenate, zip(*found, strict=True))
        order = np.argsort(-gains, kind="stable")
        flows, paths = self._unknown(flows[order], paths[order])
        return flows[:_DETOURS_AT_ONCE], paths[:_DETOURS_AT_ONCE]

    def _unknown(self, flows: Ints, paths: np.ndarray) -> tuple[Ints, np.ndarray]:
        new = ~np.isin(flows << 32 | paths, self._flows << 32 | self._paths)
        return flows[new], paths[new]

    def _read_routing(self) -> PathRates:
        """Rounding dust would count as a used path, so it goes to the flow's others."""
        count, wanted_mbps = len(self._main), self._rates_mbps + self._growth * self._grown_mbps
        moved_mbps = np.maximum(self._solver.values[1:], 0) * self._unit_mbps
        routed = np.flatnonzero(self._main != NO_PATH)
        left_mbps = np.maximum(wanted_mbps - np.bincount(self._flows, moved_mbps, count), 0)
        flows, paths = np.append(routed, self._flows), np.append(self._main[routed], self._paths)
        rates_mbps = np.append(left_mbps[routed], moved_mbps)
        order = np.lexsort((-rates_mbps, flows))
        flows, paths, rates_mbps = flows[order], paths[order], rates_mbps[order]
        is_main = np.diff(flows, prepend=-1) != 0
        kept = is_main | (rates_mbps > 2 * TOLERANCE * self._unit_mbps)
        detours_mbps = np.bincount(flows, rates_mbps * (kept & ~is_main), count)
        rates_mbps[is_main] = np.maximum(wanted_mbps - detours_mbps, 0)[flows[is_main]]
        return PathRates(flows[kept], paths[kept], rates_mbps[kept])
