"""The fewest flows that have to be away from home, for the links to keep their limits.

Full links leave no flow room to go home alone, though thousands may fit there together. So an LP
moves them all at once. It leaves no more flows partly away than there are full links.
"""

from contextlib import suppress
from typing import NamedTuple

import numpy as np
from scipy import sparse

from routing_engine.errors import CancelledError
from routing_engine.goals.balance.staying.kernel.moves import Moves, added_by, make_whole
from routing_engine.lp.array_solver import ArraySolver
from routing_engine.model.plan import Floats, Ints
from routing_engine.support.progress import Monitor

_DUST = 1e-11
# Rows count in this share of a link's limit, which keeps the LP's tolerance well within rounding.
_ROW_UNIT = 0.01
# In those units: a link that is likely to be in the way, and the margin for one that rounding tips.
_NEARLY_FULL, _MARGIN = 0.01, 1e-8
_MOST_ROUNDS = 30


class Room(NamedTuple):
    """What each link has left under its limit, and the most that it may take with rounding."""

    limits_mbps: Floats
    left_mbps: Floats
    most_mbps: Floats


def fewest_away(
    moves: Moves, in_lp: np.ndarray, room: Room, monitor: Monitor
) -> tuple[Floats, Floats]:
    """Return the share of each of these flows that stays away, and what the rest adds to each link.

    Those outside the mask `in_lp` go home only if they fit alone, as do all once a run is stopped.
    """
    away, link_count = np.zeros(len(moves.flows)), len(room.left_mbps)
    if np.all((added_mbps := added_by(moves, away, np.zeros(link_count))) <= room.most_mbps):
        return away, added_mbps
    away[:] = 1
    with suppress(CancelledError):
        away[in_lp] = _by_lp(_matrix(moves, in_lp, link_count), room, monitor)
    left_mbps = room.most_mbps - added_by(moves, away, np.zeros(link_count))
    make_whole(moves, away, left_mbps)
    return away, room.most_mbps - left_mbps


def _matrix(moves: Moves, only: np.ndarray, link_count: int) -> sparse.csr_array:
    """Links by the flows of this mask: the Mbps that going home adds."""
    sizes = np.diff(moves.starts)
    kept, starts = np.repeat(only, sizes), np.append(0, np.cumsum(sizes[only]))
    columns = moves.added_mbps[kept], moves.links[kept], starts
    return sparse.csc_array(columns, (link_count, len(starts) - 1)).tocsr()


def _by_lp(added_mbps: sparse.csr_array, room: Room, monitor: Monitor) -> Floats:
    """A link gets a row once it is over, and a flow a column once it adds to such a link.

    Should the LP not settle, all stay away.
    """
    away = np.zeros(added_mbps.shape[1])
    all_home_mbps = added_mbps @ (1 - away)
    if not (is_over := all_home_mbps > room.most_mbps).any():
        return away
    monitor.check()
    per_unit = 1 / (_ROW_UNIT * np.where(room.limits_mbps > 0, room.limits_mbps, 1))

    def rows_of(links: Ints) -> sparse.csr_array:
        return sparse.diags_array(per_unit[links]) @ added_mbps[links]

    excess = (all_home_mbps - room.left_mbps) * per_unit
    is_over |= room.left_mbps * per_unit < _NEARLY_FULL
    solver, (links, flows) = ArraySolver(monitor), np.empty((2, 0), np.int64)
    for _ in range(_MOST_ROUNDS):
        excess[links] += _MARGIN * is_over[links]
        rows = rows_of(new_links := np.flatnonzero(is_over))
        is_new = np.bincount(rows.indices, rows.data > 0, len(away)) > 0
        is_new[flows] = False
        solver.add_columns(rows_of(links)[:, is_new], 1.0, 1.0)
        links, flows = np.append(links, new_links), np.append(flows, np.flatnonzero(is_new))
        solver.add_rows(rows[:, flows], excess[new_links], np.inf)
        if not solver.try_solve():
            break
        found = solver.values
        away[flows] = np.select([found < _DUST, found > 1 - _DUST], [0, 1], found)
        if not (is_over := added_mbps @ (1 - away) > room.most_mbps).any():
            return away
    return np.ones(len(away))
