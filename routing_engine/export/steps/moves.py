"""How much of each flow can change its route uncut in so many steps: a linear program.

What is not moved falls in the first step and rises in the last, which is always safe. To move
some in step t instead keeps it on its old route up to that step, and puts it on its new one from
that step on. A lower class may also lend its room, from the first step to the last.
"""

from collections import defaultdict
from itertools import product

import numpy as np
from scipy import sparse

from routing_engine.export.steps.update import ROUNDING, Update
from routing_engine.lp.interior_solver import InteriorSolver
from routing_engine.model.plan import Floats, Ints

# The solver would overlook a flow that counted for less than this share of the largest.
_LEAST_WEIGHT = 1e-4


def moved_states(update: Update, steps: int) -> Floats:
    """A row of rates for each step's end, which cut the least from each class, highest first."""
    start, end = update.before_mbps, update.after_mbps
    kept = np.minimum(start, end)
    olds, news, when = _moves(update, steps)
    priority = update.priority[update.route_flow]
    is_lower = priority < priority[update.is_blocked].max()
    lenders = np.flatnonzero(update.crosses_tight & is_lower & (kept > 0) & (steps > 2))
    change = np.abs(end - start)
    sizes_mbps = np.concatenate([np.minimum(change[olds], change[news]), kept[lenders]])

    def picking(routes: Ints, mask: np.ndarray | bool, first: int = 0) -> sparse.csr_array:
        """Routes by columns: the Mbps that the whole of each column puts on its route."""
        columns = first + np.arange(len(routes))
        entries = sizes_mbps[columns] * mask, (routes, columns)
        return sparse.csr_array(entries, (len(start), len(sizes_mbps)))

    states, shares = np.tile(kept, (steps, 1)), np.zeros(len(sizes_mbps))
    lent = picking(lenders, True, len(olds))
    if len(sizes_mbps):
        solver = InteriorSolver()
        solver.add_columns(sparse.csc_array((0, len(sizes_mbps))), 0.0, 1.0)
        paired = np.union1d(olds, news)
        moved = (picking(olds, True) + picking(news, True))[paired]
        solver.add_rows(sparse.diags_array(1 / change[paired]) @ moved, -np.inf, 1.0)
        usage = sparse.csr_array(update.usage)[update.tight_links]
        limit_mbps = update.limit_mbps[update.tight_links]
        unit_mbps = np.where(limit_mbps > 0, limit_mbps, 1)
        for step in range(steps):
            is_first, is_last = step == 0, step == steps - 1
            added = picking(olds, (when >= step) & (not is_first))
            added += picking(news, (when <= step) & (not is_last))
            added -= lent * (not is_first and not is_last)
            room_mbps = limit_mbps - usage @ (start if is_first else end if is_last else kept)
            rows = sparse.diags_array(1 / unit_mbps) @ usage @ added
            solver.add_rows(rows, -np.inf, np.maximum(room_mbps, 0) / unit_mbps)
        cuts_mbps = np.where(np.arange(len(sizes_mbps)) < len(olds), -sizes_mbps, sizes_mbps)
        shares = _least_by_class(solver, cuts_mbps, priority[np.concatenate([news, lenders])])
    for step in range(steps - 1):
        states[step] += (picking(olds, when > step) + picking(news, when <= step) - lent) @ shares
    states[-1] = end
    return states


def _moves(update: Update, steps: int) -> tuple[Ints, Ints, Ints]:
    """Each pair of a flow's falling and rising routes, with each step that is worth trying."""
    falling: dict[int, list[int]] = defaultdict(list)
    rising: dict[int, list[int]] = defaultdict(list)
    change, flows = update.after_mbps - update.before_mbps, update.route_flow.tolist()
    for route in np.flatnonzero(change).tolist():
        if not update.routes[route].is_broken:
            (falling if change[route] < 0 else rising)[flows[route]].append(route)
    found: list[tuple[int, int, int]] = []
    for flow, own in falling.items():
        for old, new in product(own, rising[flow]):
            first, last = int(update.waits[new]), 0 if update.withdrawn[old] else steps - 1
            choices = range(first, last + 1)
            if not update.crosses_tight[new]:
                choices = choices[:1]
            elif not update.crosses_tight[old]:
                choices = choices[-1:]
            found += [(old, new, step) for step in choices]
    olds, news, when = np.array(found, dtype=np.int64).reshape(-1, 3).T
    return olds, news, when


def _least_by_class(solver: InteriorSolver, cuts_mbps: Floats, priority: Ints) -> Floats:
    for level in np.unique(priority)[::-1]:
        own = cuts_mbps * (priority == level)
        costs = np.sign(own) * np.maximum(np.abs(own) / np.abs(own).max(), _LEAST_WEIGHT)
        solver.set_costs(costs)
        solver.solve()
        solver.add_rows(sparse.csr_array(costs[None]), -np.inf, costs @ solver.values)
    return np.where(solver.values > ROUNDING / 10, solver.values, 0)
