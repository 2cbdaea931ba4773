"""Which pairs to change: a diving heuristic, and a branch and bound that proves how good it is."""

import heapq
from dataclasses import dataclass, field
from itertools import count as serial_numbers

import numpy as np

from routing_engine.goals.steer.master import WaypointMaster
from routing_engine.goals.steer.pricing import RowDuals
from routing_engine.goals.steer.restricted import Relaxed

_WHOLE = 1 - 1e-6
# A branch that cannot gain this share is not searched.
_WORTH_SEARCHING = 1e-5
_SOLVES_PER_DIVING_SOLVE = 2


@dataclass
class Branch:
    """All the answers that change the `chosen` pairs and none `barred`. None is under `floor`."""

    chosen: tuple[int, ...]
    barred: tuple[int, ...]
    floor: float
    duals: RowDuals
    sides: list["Branch"] = field(default_factory=list)

    @property
    def proven(self) -> float:
        return min((side.proven for side in self.sides), default=self.floor)


def dive(
    master: WaypointMaster, count: int, start: Relaxed, chosen: tuple[int, ...] = ()
) -> Relaxed:
    """Settle on the pairs that move the most traffic, until no more than `count` change."""
    found = start
    while len(found.pairs) > count:
        chosen = tuple(dict.fromkeys((*chosen, *found.pairs[found.uses >= _WHOLE].tolist())))
        room = count - len(chosen)
        chosen += tuple(_by_promise(master, found, chosen)[: -(-room // 3)])
        found = master.relax(count, chosen[:count])
    return found


def search(
    master: WaypointMaster, count: int, best: Relaxed, solves: float
) -> tuple[Relaxed, Branch]:
    """Branch on one pair at a time, the lowest floor first, for about this many solves."""
    last_solve, next_dive, serial = master.solves + solves, master.solves, serial_numbers()
    root = Branch((), (), -np.inf, best.duals)
    waiting = [(root.floor, next(serial), root)]
    while waiting and (not root.sides or master.solves < last_solve):
        floor, _, branch = heapq.heappop(waiting)
        if floor >= (enough := best.value * (1 - _WORTH_SEARCHING)):
            break
        found = master.relax(count, branch.chosen, branch.barred, enough)
        if found.floor > branch.floor:
            branch.floor, branch.duals = found.floor, found.duals
        if branch.floor >= enough:
            continue
        if len({*found.pairs.tolist(), *branch.chosen}) <= count:
            best = min(best, found, key=lambda each: each.value)
            continue
        if master.solves >= next_dive:
            before = master.solves
            best = min(best, dive(master, count, found, branch.chosen), key=lambda each: each.value)
            next_dive = master.solves + _SOLVES_PER_DIVING_SOLVE * (master.solves - before)
        pair = _by_promise(master, found, branch.chosen)[0]
        branch.sides = [
            Branch((*branch.chosen, pair), branch.barred, branch.floor, branch.duals),
            Branch(branch.chosen, (*branch.barred, pair), branch.floor, branch.duals),
        ]
        for side in branch.sides:
            heapq.heappush(waiting, (side.floor, next(serial), side))
    return best, root


def _by_promise(master: WaypointMaster, found: Relaxed, chosen: tuple[int, ...]) -> list[int]:
    """The pairs that are partly used, those that move the most traffic first."""
    moved_mbps = found.uses * master.cases.pair_peaks_mbps[found.pairs]
    order = np.lexsort((-moved_mbps, found.uses >= _WHOLE))
    return found.pairs[order[~np.isin(found.pairs[order], chosen)]].tolist()
