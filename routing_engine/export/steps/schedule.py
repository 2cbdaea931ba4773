"""The rates after each step of an update, by linear programming, as in SWAN."""

from bisect import bisect_left
from functools import cache
from itertools import pairwise

import numpy as np
from scipy import sparse

from routing_engine.errors import SolverError
from routing_engine.export.steps.update import ROUNDING, Update
from routing_engine.model.plan import Floats
from routing_engine.model.problem import TOLERANCE

# Enough to cut no flow where a tenth of every link is spare.
MOST_STEPS = 9
# More steps are not worth taking to cut less than this much less.
_NEARLY_AS_LITTLE = 1.1


def schedule(update: Update) -> list[Floats]:
    """Return every route's rate at the start, and after each step.

    No step takes a link over its limit, in whatever order its changes are made. The first adds
    nothing to a link that is over it already, and brings it back.
    """
    start, end = update.before_mbps, update.after_mbps
    first_limit_mbps = np.maximum(update.limit_mbps, update.usage @ start)
    is_tight = update.worst_loads_mbps(start, end) > update.limit_mbps * (1 + ROUNDING)
    crosses = update.usage.T @ is_tight.astype(np.float64) > 0
    is_blocked = (end > start) & (crosses | update.waits)
    between = _fewest_steps(update, is_tight, is_blocked, crosses) if is_blocked.any() else []
    states = [start]
    for state in (*between, end):
        if not np.array_equal(state, states[-1]):
            states.append(state)
    for step, pair in enumerate(pairwise(states)):
        limit_mbps = update.limit_mbps if step else first_limit_mbps
        if np.any(update.worst_loads_mbps(*pair) > limit_mbps * (1 + TOLERANCE) + TOLERANCE):
            raise SolverError(f"Step {step + 1} failed its final check: it overloads a link.")
    return states


def _fewest_steps(
    update: Update, is_tight: np.ndarray, is_blocked: np.ndarray, crosses: np.ndarray
) -> list[Floats]:
    """The fewest that cut each class, from the highest down, about as little as any number can."""
    start, end, priority = update.before_mbps, update.after_mbps, update.priority[update.route_flow]
    is_held_up = (update.by_flow(is_blocked.astype(np.float64)) > 0)[update.route_flow]
    # A lower class may give way for a while, even where its own rate is to stay the same.
    may_lend = crosses & (priority < priority[is_blocked].max()) & (np.minimum(start, end) > 0)
    routes = np.flatnonzero((is_held_up & (start != end)) | may_lend)

    @cache
    def program(steps: int) -> _Program:
        return _Program(update, routes, np.flatnonzero(is_tight), steps)

    def will_do(steps: int) -> bool:
        if not (cuts := program(steps).class_cuts).any():
            return True
        least = program(MOST_STEPS).class_cuts
        return bool(np.all(cuts <= least * _NEARLY_AS_LITTLE))

    few = next((steps for steps in (2, 3) if will_do(steps)), None)
    return program(few or bisect_left(range(MOST_STEPS), True, 4, key=will_do)).states()


class _Program:
    """Chooses these routes' rates after each step but the last. All others change in the first.

    Its columns are the rates, what each step adds to them, and what each flow is cut by. A step's
    worst load is that at its start, plus all that it adds. Each column is a share of its most.
    `class_cuts` is what each class loses, summed over the steps.
    """

    def __init__(self, update: Update, routes: np.ndarray, links: np.ndarray, steps: int) -> None:
        # This loads HiGHS, which other exports do without.
        from routing_engine.lp.array_solver import ArraySolver

        self._update, self._routes, self._steps = update, routes, steps
        self._most_mbps = np.maximum(update.before_mbps, update.after_mbps)[routes]
        self._flows, self._route_flow = np.unique(update.route_flow[routes], return_inverse=True)
        self._rate_count, self._rise_count = (steps - 1) * len(routes), steps * len(routes)
        self._cut_count = (steps - 1) * len(self._flows)
        upper = np.ones((steps - 1, len(routes))) * ~update.withdrawn[routes]
        upper[0] *= ~update.waits[routes]
        upper = np.concatenate([upper.ravel(), np.ones(self._rise_count + self._cut_count)])
        self._solver = ArraySolver()
        self._solver.add_columns(sparse.csc_array((0, len(upper))), 0.0, upper)
        self._add_links(links)
        self._add_flows()
        self.class_cuts = self._cut_least()

    def states(self) -> list[Floats]:
        """Of all that cut so little, those that raise no rate twice over, and raise it early."""
        update, routes = self._update, self._routes
        _, rank = np.unique(update.priority[update.route_flow[routes]], return_inverse=True)
        lateness = np.outer(np.arange(self._steps), rank + 1) / (self._steps * (rank.max() + 1))
        costs = np.zeros(self._rate_count + self._rise_count + self._cut_count)
        costs[self._rate_count : -self._cut_count] = 1 + lateness.ravel() / 2
        self._solver.set_costs(costs)
        self._solver.solve(primal=True)
        states, last = [], update.before_mbps[routes]
        for shares in self._solver.values[: self._rate_count].reshape(-1, len(routes)):
            own = shares * self._most_mbps
            for exact in (last, np.zeros(len(routes)), update.after_mbps[routes]):
                own = np.where(np.abs(own - exact) <= 2 * ROUNDING * self._most_mbps, exact, own)
            states.append(update.after_mbps.copy())
            states[-1][routes] = last = own
        return states

    def _add_links(self, links: np.ndarray) -> None:
        update, routes, steps = self._update, self._routes, self._steps
        start, end = update.before_mbps, update.after_mbps
        before, after = (sparse.eye_array(steps, steps - 1, k=k) for k in (-1, 0))
        # A step adds at least the difference between the rates on either side of it.
        known = np.zeros((steps, len(routes)))
        known[0], known[-1] = start[routes] / self._most_mbps, -end[routes] / self._most_mbps
        each = sparse.eye_array(len(routes))
        rises = -sparse.eye_array(self._rise_count)
        self._add(sparse.kron(after - before, each), rises, None, -np.inf, known.ravel())

        usage, limit_mbps = sparse.csr_array(update.usage)[links], update.limit_mbps[links]
        first, later = np.maximum(start, end), end.copy()
        first[routes], later[routes] = start[routes], 0
        room_mbps = np.tile(limit_mbps - usage @ later, (steps, 1))
        room_mbps[0] = np.maximum(limit_mbps - usage @ first, 0)
        unit_mbps = np.where(limit_mbps > 0, limit_mbps, 1)
        loads = sparse.diags_array(1 / unit_mbps) @ usage[:, routes].multiply(self._most_mbps)
        rates, rises = sparse.kron(before, loads), sparse.kron(sparse.eye_array(steps), loads)
        self._add(rates, rises, None, -np.inf, (room_mbps / unit_mbps).ravel())

    def _add_flows(self) -> None:
        """Each gets what it is owed less its cut, and never more than it had or will have."""
        update, flows, count = self._update, self._flows, self._steps - 1
        settled = update.after_mbps.copy()
        settled[self._routes] = 0
        settled_mbps, owed_mbps = update.by_flow(settled)[flows], update.owed_mbps[flows]
        most_mbps = np.maximum(*map(update.by_flow, (update.before_mbps, update.after_mbps)))[flows]
        places = self._route_flow, np.arange(len(self._routes))
        totals = sparse.csr_array((self._most_mbps / most_mbps[self._route_flow], places))
        self._add(
            sparse.kron(sparse.eye_array(count), totals),
            None,
            sparse.diags_array(np.tile(owed_mbps / most_mbps, count)),
            np.tile((owed_mbps - settled_mbps) / most_mbps, count),
            np.tile(1 - settled_mbps / most_mbps, count),
        )

    def _cut_least(self) -> Floats:
        update, solver, first = self._update, self._solver, self._rate_count + self._rise_count
        owed_mbps, priority = update.owed_mbps[self._flows], update.priority[self._flows]
        found = []
        for level in np.unique(priority[owed_mbps > 0])[::-1]:
            own_mbps = np.tile(owed_mbps * (priority == level), self._steps - 1)
            costs = np.concatenate([np.zeros(first), own_mbps / own_mbps.max()])
            solver.set_costs(costs)
            solver.solve(primal=bool(found))
            columns = np.flatnonzero(costs)
            cuts = solver.values[columns]
            if cuts.max() <= ROUNDING:
                solver.set_column_limits(columns, np.zeros(len(cuts)), np.maximum(cuts, 0))
                found.append(0.0)
            else:
                found.append(costs @ solver.values)
                solver.add_rows(sparse.csr_array(costs[None]), -np.inf, found[-1] * (1 + 1e-9))
        return np.array(found)

    def _add(
        self,
        rates: sparse.sparray,
        rises: sparse.sparray | None,
        cuts: sparse.sparray | None,
        lower: Floats | float,
        upper: Floats,
    ) -> None:
        parts = ((rises, self._rise_count), (cuts, self._cut_count))
        rest = (sparse.csr_array((len(upper), n)) if part is None else part for part, n in parts)
        self._solver.add_rows(sparse.hstack([rates, *rest]), lower, upper)
