"""Trying every set of so many changes, and every metric for each change of a set."""

import math
from itertools import combinations, product

import numpy as np

from routing_engine.goals.tune.circuits import Changes
from routing_engine.goals.tune.front import BETTER, Front
from routing_engine.goals.tune.kernel.sweep import sweep
from routing_engine.goals.tune.lanes import LANES, WORK_AT_ONCE, Lanes
from routing_engine.goals.tune.workspace import Workspace
from routing_engine.model.plan import Floats, Ints

_MOST_SETS = 200_000
# For each cell, and no less than what has been measured on tiny networks.
_WORK_A_SWEEP = 60


def settle(front: Front, lanes: Lanes, count: int, work: int) -> bool:
    """Return whether, within the `work`, the front was shown to be the best at `count` changes.

    A score in the critical cases is a floor under the true one. So a set is swept again, in the
    cases learnt since, only while its floor is under the front.
    """
    if not (sets := _all_sets(front, count, work)):
        return False
    circuits, metrics = sets
    floors = np.zeros(len(circuits))
    while len(rows := np.flatnonzero(floors < front.best(count).score * BETTER)):
        shares = [rows[lane::LANES] for lane in range(min(LANES, len(rows)))]
        jobs = ((front, lanes, circuits, metrics, floors, own, work // LANES) for own in shares)
        done, spent = zip(*lanes.run(_sweep_rows, jobs), strict=True)
        swept, work = np.concatenate(done), work - sum(spent)
        best = swept[floors[swept].argmin()]
        if floors[best] >= front.best(count).score * BETTER:
            return len(swept) == len(rows)
        has_learnt = front.offer(front.check.circuits.changes(circuits[best], metrics[best]))
        is_stuck = not has_learnt and floors[best] < front.best(count).score * BETTER
        if is_stuck or len(swept) < len(rows) or (has_learnt and work < LANES):
            return False
    return True


def polished(front: Front, lanes: Lanes, changes: Changes) -> Changes:
    """Give each change in turn its best metric, and of equal ones the nearest to today's."""
    space = Workspace(front.critical, changes)
    circuits, metrics = (
        np.array([[x for x, _ in changes]]),
        np.array([[x for _, x in changes]], float),
    )
    score, values = np.empty(1), _room_for_values(space)
    for _ in changes:
        lanes.monitor.check()
        circuits, metrics = np.roll(circuits, 1), np.roll(metrics, 1)
        sweep(*space.arrays, circuits, metrics, score, values, 1)
        if score[0] == np.inf:
            return changes
    return front.check.circuits.changes(circuits[0], metrics[0])


def _all_sets(front: Front, count: int, work: int) -> tuple[Ints, Floats] | None:
    """With every allowed metric for all circuits but the last. None if they are too many."""
    circuits = front.check.circuits
    allowed = range(circuits.lowest, circuits.highest + 1, circuits.step)
    sets = math.comb(len(circuits), count) * len(allowed) ** (count - 1)
    if count > 1 and (sets > _MOST_SETS or sets * front.critical.cells * _WORK_A_SWEEP > work):
        return None
    chosen = np.array(list(combinations(range(len(circuits)), count)), np.int64).reshape(-1, count)
    metrics = np.array(list(product(*[allowed] * (count - 1), [0])), np.float64)
    return np.repeat(chosen, len(metrics), axis=0), np.tile(metrics, (len(chosen), 1))


def _sweep_rows(
    front: Front,
    lanes: Lanes,
    circuits: Ints,
    metrics: Floats,
    floors: Floats,
    rows: Ints,
    work: int,
) -> tuple[Ints, int]:
    """Fill in the rows' last metrics and floors. Return the rows that were done, and the work."""
    space, done = Workspace(front.critical, ()), 0
    own, values = (circuits[rows], metrics[rows], floors[rows]), _room_for_values(space)
    while done < len(rows) and space.work < max(work, 1):
        lanes.monitor.check()
        done += sweep(*space.arrays, *(each[done:] for each in own), values, WORK_AT_ONCE)
    metrics[rows], floors[rows] = own[1:]
    return rows[:done], space.work


def _room_for_values(space: Workspace) -> Floats:
    rows, nodes, _ = space.routes.cells.shape
    return np.empty(3 * (2 * rows * nodes + 3))
