"""From a first-order answer to a vertex of the LP, at which few pairs are split."""

import numpy as np
from scipy import sparse

from routing_engine.goals.steer.restricted import BUSIEST_COST, EXCESS_COST, ZERO
from routing_engine.lp.array_solver import ArraySolver
from routing_engine.model.plan import Floats, Ints
from routing_engine.support.progress import Monitor


def at_a_vertex(
    pairs: Ints,
    shares: Floats,
    matrix: sparse.csr_array,
    costs: Floats,
    over: Floats,
    fixed: np.ndarray,
    monitor: Monitor,
) -> Floats:
    """The best shares among the ways that are in use. Only the split pairs reach the simplex.

    The first four are by column, and the `matrix` is of what a column adds to each row. `over` is
    each row's utilisation at these shares, less any `fixed` limit, in units of the busiest link.
    """
    owners, place = np.unique(pairs, return_inverse=True)
    # What a pair does not move is one more way, which adds nothing.
    ways = np.append(shares, 1 - np.bincount(place, shares, len(owners)))
    owner, costs = np.append(place, np.arange(len(owners))), np.pad(costs, (0, len(owners)))
    matrix = sparse.vstack([matrix, sparse.csr_array((len(owners), len(over)))], format="csr")
    order = np.lexsort((-ways, owner))
    main = order[np.searchsorted(owner[order], np.arange(len(owners)))]
    lesser = np.flatnonzero((ways > ZERO) & (main[owner] != np.arange(len(ways))))
    # Each column moves a share off its pair's main way, so most pairs need no row of their own.
    moves = matrix[lesser] - matrix[main[owner[lesser]]]
    whose = sparse.csr_array(
        (np.ones(len(lesser)), (owner[lesser], np.arange(len(lesser)))), (len(owners), len(lesser))
    )
    shared = whose[np.diff(whose.indptr) > 1]
    lp, room = (
        ArraySolver(monitor),
        np.append(ways[lesser] @ moves - over, np.ones(shared.shape[0])),
    )
    lp.add_rows(sparse.csr_array((len(room), 0)), -np.inf, room)
    ceilings = np.pad(np.column_stack([~fixed, fixed]) * -1.0, ((0, shared.shape[0]), (0, 0)))
    lp.add_columns(sparse.csc_array(ceilings), np.array([BUSIEST_COST, EXCESS_COST]))
    lp.add_columns(sparse.vstack([moves.T, shared]), costs[lesser] - costs[main[owner[lesser]]], 1)
    lp.solve()
    found = np.zeros(len(ways))
    found[lesser] = np.clip(lp.values[2:], 0, 1)
    found[main] = np.maximum(1 - whose @ found[lesser], 0)
    return found[: len(shares)]
