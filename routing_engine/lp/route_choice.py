"""Which few of the new routes to open: one aim after another, each held once it is settled.

The relaxation, in which a route counts as open by the share of it that is used, gives a bound and
a first choice. Where that choice is not proven near enough, a mixed-integer search takes over.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from routing_engine.lp.array_solver import ArraySolver
from routing_engine.model.plan import Floats, Ints
from routing_engine.model.problem import Problem
from routing_engine.support.progress import Monitor

# Each aim's gains sum to this where it is wholly met, which keeps small flows above the tolerances.
_WHOLE = 1e3
# On each Mbps of a new route, as a share of the whole demand: none opens for nothing.
_CHARGE = 1e-5
# For falling short of a held aim, while a choice is being narrowed.
_PENALTY = 1e3
_GIVE = 1e-9
_DUST = 1e-9
_SWAPS, _TRIED_PER_SWAP = 4, 4
# The search's effort: its nodes times the new routes; and the most routes that it chooses among.
_NODE_ROUTES, _ROUTES_SEARCHED = 1_500_000, 4_000


@dataclass(frozen=True, eq=False)
class Aim:
    """What each of the model's columns adds to a figure that is 1 at most."""

    columns: Ints
    gains: Floats


class RouteChoice:
    """`chosen` masks the new routes that are open. `link_prices` are those of the last solve.

    A path's column is the share that it uses of all that it could carry alone. A running path has
    a second one, for the traffic that stays on it.
    """

    def __init__(
        self,
        problem: Problem,
        is_new: np.ndarray,
        running_mbps: Floats,
        limit: int,
        monitor: Monitor,
    ) -> None:
        self._problem, self._limit, self._solver = problem, limit, ArraySolver(monitor)
        widest_mbps, running = _widest_mbps(problem), np.flatnonzero(running_mbps)
        self._paths = np.concatenate([np.arange(problem.path_count), running])
        staying_mbps = np.minimum(running_mbps, widest_mbps)[running]
        self._unit_mbps = np.concatenate([widest_mbps, staying_mbps])
        self._flows = problem.path_flow[self._paths]
        self._new = np.flatnonzero(is_new & (widest_mbps > 0))
        self._open = np.zeros(len(self._new), dtype=bool)
        self._per_link_mbps = 1 / np.where(problem.capacity_mbps > 0, problem.capacity_mbps, np.inf)
        count, demand_mbps = len(self._paths), problem.demand_mbps
        shares = self._unit_mbps / np.where(demand_mbps > 0, demand_mbps, 1)[self._flows]
        self._served = sparse.csr_array(
            (shares, (self._flows, np.arange(count))), (len(demand_mbps), count)
        )
        loads = problem.usage[:, self._paths].multiply(self._unit_mbps)
        limits = sparse.vstack([sparse.diags_array(self._per_link_mbps) @ loads, self._served])
        self._charges = np.zeros(count)
        self._charges[self._new] = _CHARGE * widest_mbps[self._new] / (demand_mbps.sum() or 1)
        self._solver.add_columns(sparse.csc_array((0, count)), 0, 1)
        self._solver.add_rows(limits, -np.inf, 1)
        self._budget_row, self._column_count = limits.shape[0], count
        self._solver.add_rows(self._row(self._new, np.ones(len(self._new))), -np.inf, np.inf)
        self._shortfalls = np.empty(0, dtype=np.int64)
        self._gains = np.zeros(count)

    @property
    def chosen(self) -> np.ndarray:
        mask = np.zeros(self._problem.path_count, dtype=bool)
        mask[self._new[self._open]] = True
        return mask

    @property
    def link_prices(self) -> Floats:
        duals = self._solver.duals[: len(self._per_link_mbps)]
        return np.maximum(-duals, 0) * self._per_link_mbps

    @property
    def rates_mbps(self) -> Floats:
        """Those of the last solve."""
        carried_mbps = self._solver.values[: len(self._paths)] * self._unit_mbps
        return np.bincount(self._paths, carried_mbps).astype(np.float64)

    def throughput(self, flows: np.ndarray) -> Aim:
        """What the flows in this mask carry, as a share of their demand."""
        columns = np.flatnonzero(flows[self._flows])
        demand_mbps = self._problem.demand_mbps[flows].sum() or 1
        return Aim(columns, self._unit_mbps[columns] / demand_mbps)

    def staying(self) -> Aim:
        """The share of the running traffic that stays where it is."""
        columns = np.arange(self._problem.path_count, len(self._paths))
        return Aim(columns, self._unit_mbps[columns] / (self._unit_mbps[columns].sum() or 1))

    def quickness(self, flows: np.ndarray) -> Aim:
        """The negated cost, in rate times delay, of the flows in this mask."""
        carried, delays_ms = self.throughput(flows), self._problem.path_delay_ms
        slowness = delays_ms[self._paths[carried.columns]] / (delays_ms.max(initial=0) or 1)
        return Aim(carried.columns, -carried.gains * slowness)

    def multiple_of(self, shares: Floats) -> Aim:
        """The multiple, up to 1, of these shares of their demands that all the flows get."""
        flows = np.flatnonzero(shares)
        return Aim(self._within_shares(flows, sparse.csr_array(shares[flows, None])), np.ones(1))

    def worth_of_shares(self, flows: Ints, steps: Floats, worths: Floats) -> Aim:
        """The flows' mean worth, where each of these steps in a flow's share adds its own."""
        each = sparse.kron(sparse.eye_array(len(flows)), steps[None], format="csr")
        gains = np.tile(worths / worths.sum(), len(flows)) / len(flows)
        return Aim(self._within_shares(flows, each), gains)

    def maximise(self, aim: Aim, gap: float) -> float:
        """Choose afresh, to within a relative `gap`, and hold the result. Return the proven gap."""
        self._aim_at(aim)
        best = self._value_of(self._open)
        self._solver.set_row_ceiling(self._budget_row, self._limit)
        self._solve(np.ones_like(self._open), charged=True)
        bound, relaxed = self._value() + _WHOLE * _CHARGE, self._solver.values[self._new]
        promise = self._promise()
        self._solver.set_row_ceiling(self._budget_row, np.inf)
        best = self._adopt(self._narrowed(relaxed > _DUST), best)
        best = self._swap(best, bound * (1 - 10 * _CHARGE))
        if best < bound * (1 - gap) - 2 * _WHOLE * _CHARGE and np.isfinite(best):
            searched = np.zeros_like(self._open)
            searched[np.argsort(-promise, kind="stable")[:_ROUTES_SEARCHED]] = True
            found, ceiling = self._search(searched | self._open, gap)
            best = self._adopt(found, best)
            bound = min(bound, ceiling) if searched.all() else bound
        self._hold()
        reached = max(best, 0.0) + 2 * _WHOLE * _CHARGE
        return 1 - reached / max(bound, reached)

    def spend_the_rest(self, aim: Aim) -> None:
        """Open, as far as the limit still allows, the routes that carry most for this aim."""
        if not (spare := self._limit - int(self._open.sum())):
            return
        self._aim_at(aim)
        self._solve(np.ones_like(self._open), charged=True)
        carried_mbps = self._carried_mbps() * ~self._open
        most = np.lexsort((-carried_mbps, -self._new_priority(), carried_mbps == 0))[:spare]
        self._open[most[carried_mbps[most] > 0]] = True

    def _narrowed(self, opened: np.ndarray) -> np.ndarray:
        """Close the routes that carry least, a few at a time, until the limit is kept."""
        while (excess := int(opened.sum()) - self._limit) > 0:
            self._solve(opened, charged=True)
            carried_mbps = self._carried_mbps()
            idle = int((opened & (carried_mbps == 0)).sum())
            least = np.argsort(np.where(opened, carried_mbps, np.inf), kind="stable")
            opened[least[: idle or -(-excess // 3)]] = False
        return opened

    def _swap(self, best: float, enough: float) -> float:
        """Try the closed routes that the prices favour, each in place of the least used."""
        for _ in range(_SWAPS):
            if best >= enough or not np.isfinite(self._value_of(self._open)):
                break
            before, promise = best, self._promise() * ~self._open
            for route in np.argsort(-promise, kind="stable")[:_TRIED_PER_SWAP]:
                if promise[route] > _WHOLE * _CHARGE:
                    trial = self._open.copy()
                    trial[route] = True
                    best = self._adopt(self._narrowed(trial), best)
            if best == before:
                break
        return best

    def _adopt(self, opened: np.ndarray, best: float) -> float:
        """Take this choice if it beats the one so far, whose value is `best`."""
        if (opened == self._open).all() or (value := self._value_of(opened)) <= best + _GIVE:
            return best
        self._open = opened
        return value

    def _search(self, searched: np.ndarray, gap: float) -> tuple[np.ndarray, float]:
        """The best choice among these routes, and a ceiling over its value."""
        self._value_of(self._open)
        start = np.concatenate([self._solver.values, self._open[searched]])
        model, routes, first = self._solver.copy(), self._new[searched], self._column_count
        count = len(routes)
        model.set_column_limits(routes, np.zeros(count), np.ones(count))
        model.add_columns(sparse.csc_array((0, count)), 0, 1)
        used = sparse.csr_array((np.ones(count), (np.arange(count), routes)), (count, first))
        model.add_rows(sparse.hstack([used, -sparse.eye_array(count)]), -np.inf, 0)
        opened = sparse.hstack([sparse.csr_array((1, first)), np.ones((1, count))])
        model.add_rows(opened, -np.inf, self._limit)
        floor = model.search_integers(first + np.arange(count), start, gap, _NODE_ROUTES // count)
        found = np.zeros_like(self._open)
        found[searched] = (model.values[first:] > 0.5) & (model.values[routes] > _DUST)
        return found, -floor

    def _hold(self) -> None:
        if np.isfinite(value := self._value_of(self._open)):
            gains = np.append(self._gains, 1.0)
            self._shortfalls = np.append(self._shortfalls, self._add_columns(1))
            columns = np.flatnonzero(gains)
            least = value - _GIVE * _WHOLE
            self._solver.add_rows(self._row(columns, gains[columns]), least, np.inf)

    def _aim_at(self, aim: Aim) -> None:
        self._gains = np.zeros(self._column_count)
        self._gains[aim.columns] = _WHOLE * aim.gains

    def _solve(self, opened: np.ndarray, charged: bool) -> None:
        """Held aims may fall short, at a penalty, so any routes have a solution."""
        self._prepare(opened, charged, np.inf)
        self._solver.solve()

    def _value_of(self, opened: np.ndarray) -> float:
        """The most for the aim with these routes; minus infinity if they fail a held one."""
        self._prepare(opened, False, 0)
        return self._value() if self._solver.try_solve() else -np.inf

    def _prepare(self, opened: np.ndarray, charged: bool, shortfall: float) -> None:
        costs = -self._gains
        costs[: len(self._charges)] += _WHOLE * self._charges * charged
        costs[self._shortfalls] = _PENALTY
        self._solver.set_costs(costs)
        columns = np.concatenate([self._new, self._shortfalls])
        ceilings = np.concatenate([opened, np.full(len(self._shortfalls), shortfall)])
        self._solver.set_column_limits(columns, np.zeros(len(columns)), ceilings)

    def _value(self) -> float:
        return float(self._gains @ self._solver.values)

    def _promise(self) -> Floats:
        """What each new route would add at the last prices, if it could be filled."""
        return -self._solver.reduced_costs()[self._new]

    def _carried_mbps(self) -> Floats:
        used = self._solver.values[self._new]
        return np.where(used > _DUST, used * self._unit_mbps[self._new], 0)

    def _new_priority(self) -> Ints:
        return self._problem.priority[self._flows[self._new]]

    def _within_shares(self, flows: Ints, weights: sparse.csr_array) -> Ints:
        """New columns, of which a weighted sum is at most each of these flows' shares."""
        between = sparse.csr_array((len(flows), self._column_count - len(self._paths)))
        columns = self._add_columns(weights.shape[1])
        self._solver.add_rows(sparse.hstack([self._served[flows], between, -weights]), 0, np.inf)
        return columns

    def _add_columns(self, count: int) -> Ints:
        self._solver.add_columns(sparse.csc_array((0, count)), 0, 1)
        self._column_count += count
        return np.arange(self._column_count - count, self._column_count)

    def _row(self, columns: Ints, values: Floats) -> sparse.csr_array:
        return sparse.csr_array((values, columns, [0, len(columns)]), (1, self._column_count))


def _widest_mbps(problem: Problem) -> Floats:
    """The most that each path could carry, with the network to itself."""
    usage = problem.usage
    fitting_mbps = problem.capacity_mbps[usage.indices] / usage.data
    thinnest_mbps = np.minimum.reduceat(fitting_mbps, usage.indptr[:-1])
    return np.minimum(problem.demand_mbps[problem.path_flow], thinnest_mbps)
