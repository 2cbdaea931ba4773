"""From a routing that splits many flows, to one that splits no more than it has full links.

The largest are put on one path while the others make up for it. An LP then takes those that are
left to a vertex, and brings back within their limits the links that are a little over.
"""

from contextlib import suppress

import numpy as np
from scipy import sparse

from routing_engine.errors import UnsettledError
from routing_engine.lp.array_solver import TOLERANCE, ArraySolver
from routing_engine.model.plan import Floats, Ints
from routing_engine.pricing.shifting.shifter import Shifter
from routing_engine.support.progress import Monitor

_SPLITS_PER_PRICED_LINK, _FEWEST_SPLITS = 3, 300
_SHARE_JOINED_AT_ONCE = 0.4
# While flows are joined, the limits are this much firmer, and a new split has to save this share.
_FIRMNESS, _RELUCTANCE = 3.0, 1e-2
_LAST_FIRMNESS, _LAST_RELUCTANCE = 30.0, 3e-2
_SWEEPS_BETWEEN, _LAST_SWEEPS = 2, 3
_NEARLY_FULL = 0.97
# The limits give way only where nothing else helps: this is far above any saving in delay.
_COST_OF_OVERLOAD, _GIVE_OF_FIRM_LIMITS = 30.0, 0.1
_DUST = 1e-9


def reach_vertex(
    shifter: Shifter, limits_mbps: Floats, is_firm: np.ndarray, usual_price: float, monitor: Monitor
) -> None:
    """Where the limits cannot all be met, the firm ones give way far less than the others."""
    _join_largest(shifter, limits_mbps, usual_price)
    if len(split := np.flatnonzero(_is_split(shifter))):
        with suppress(UnsettledError):  # the routing stands as it is, with more splits
            give = np.where(is_firm, _GIVE_OF_FIRM_LIMITS, 1.0)
            _settle(shifter, split, limits_mbps, give, usual_price, monitor)
        shifter.loads_mbps = shifter.measured_loads_mbps()


def _is_split(shifter: Shifter) -> np.ndarray:
    used = shifter.path_flow[shifter.paths.rates_mbps > 0]
    return np.bincount(used, minlength=len(shifter.demands_mbps)) > 1


def _join_largest(shifter: Shifter, limits_mbps: Floats, usual_price: float) -> None:
    """A split costs a flow its slowest path, so it should fall on a small one."""
    most = max(_FEWEST_SPLITS, _SPLITS_PER_PRICED_LINK * int(np.count_nonzero(shifter.prices)))
    by_size = shifter.choosing
    free = by_size = by_size[np.argsort(-shifter.demands_mbps[by_size], kind="stable")]
    while len(split := free[_is_split(shifter)[free]]) > most:
        joined = split[: int(len(split) * _SHARE_JOINED_AT_ONCE)]
        paths, _, main = _paths_of(shifter, joined)
        shifter.paths.rates_mbps[paths] = 0
        shifter.paths.rates_mbps[main] = shifter.demands_mbps[joined]
        shifter.loads_mbps = shifter.measured_loads_mbps()
        free = free[~np.isin(free, joined)]
        links = shifter.pressed(limits_mbps, usual_price, _FIRMNESS)
        for _ in range(_SWEEPS_BETWEEN):
            shifter.shift_flows(shifter.shuffled(free), links, 1.0, _RELUCTANCE)
    if len(free) < len(by_size):
        # A link that only joined flows can relieve splits some again, the smallest first.
        shifter.loads_mbps = shifter.measured_loads_mbps()
        links = shifter.pressed(limits_mbps, usual_price, _LAST_FIRMNESS)
        for _ in range(_LAST_SWEEPS):
            shifter.shift_flows(shifter.shuffled(free), links, 1.0, _LAST_RELUCTANCE)
            shifter.shift_flows(by_size[::-1].copy(), links, 1.0, _LAST_RELUCTANCE)
        shifter.loads_mbps = shifter.measured_loads_mbps()


def _paths_of(shifter: Shifter, flows: Ints) -> tuple[Ints, Ints, Ints]:
    """These flows' paths, the place of each one's flow, and each flow's most used path."""
    first = shifter.paths.flow_start[flows]
    counts = shifter.paths.flow_start[flows + 1] - first
    owner, starts = np.repeat(np.arange(len(flows)), counts), np.cumsum(counts) - counts
    paths = np.arange(len(owner)) + (first - starts)[owner]
    return paths, owner, paths[np.lexsort((-shifter.paths.rates_mbps[paths], owner))[starts]]


def _settle(
    shifter: Shifter,
    flows: Ints,
    limits_mbps: Floats,
    give: Floats,
    usual_price: float,
    monitor: Monitor,
) -> None:
    """A column is the share of a flow that leaves its main path for another that it uses.

    The last column is the share by which the limits give way, each times its own `give`.
    """
    rates_mbps, delays_ms = shifter.paths.rates_mbps, shifter.paths.delays_ms
    paths, owner, main = _paths_of(shifter, flows)
    is_other = (paths != main[owner]) & (rates_mbps[paths] > 0)
    others, owner = paths[is_other], owner[is_other]
    demands_mbps = shifter.demands_mbps[flows][owner]
    changes_mbps = _changes_mbps(shifter, flows[owner], main[owner], others)
    room_mbps = (
        limits_mbps - shifter.loads_mbps + changes_mbps @ (rates_mbps[others] / demands_mbps)
    )
    costs = (delays_ms[others] - delays_ms[main[owner]]) * demands_mbps
    # The limits give way in steps of the size by which one of these flows changes a link.
    units_mbps = np.where(limits_mbps > 0, limits_mbps, limits_mbps.max())
    step = demands_mbps.mean() / np.median(units_mbps)
    overload_cost = _COST_OF_OVERLOAD * step * ((shifter.prices + usual_price) @ shifter.loads_mbps)
    cost_unit = np.abs(costs).mean() or overload_cost

    solver = ArraySolver(monitor)
    solver.add_columns(sparse.csc_array((0, len(others))), costs / cost_unit, 1.0)
    solver.add_columns(sparse.csc_array((0, 1)), overload_cost / cost_unit)
    sums = sparse.csr_array((np.ones(len(owner)), (owner, np.arange(len(owner)))))
    solver.add_rows(sums[np.flatnonzero(np.diff(sums.indptr) > 1)], -np.inf, 1)
    scaled = sparse.diags_array(1 / (step * units_mbps)) @ changes_mbps
    rows = sparse.hstack([scaled, -give[:, None]], format="csr")
    room = room_mbps / (step * units_mbps)
    # A link that none of these flows changes cannot be helped, and would only loosen the rest.
    waiting = np.diff(changes_mbps.indptr) > 0
    new = waiting & (shifter.loads_mbps > _NEARLY_FULL * limits_mbps)
    while True:
        solver.add_rows(rows[np.flatnonzero(new)], -np.inf, room[new])
        solver.solve()
        waiting &= ~new
        if not (new := waiting & (rows @ solver.values > room + TOLERANCE)).any():
            break
    shares = solver.values[:-1] * (solver.values[:-1] > _DUST)
    left = 1 - sums @ shares
    rates_mbps[others] = shares * demands_mbps
    rates_mbps[main] = left * (left > _DUST) * shifter.demands_mbps[flows]


def _changes_mbps(shifter: Shifter, flows: Ints, old: Ints, new: Ints) -> sparse.csr_array:
    """Links by these flows: what the whole of each adds by moving from the old path to the new."""
    reversal = shifter.finder.problem.reversal
    data = _crossings(shifter, new) - _crossings(shifter, old)
    both = data + reversal @ data @ sparse.diags_array(shifter.ack_ratios[flows])
    changes_mbps = sparse.csr_array(both @ sparse.diags_array(shifter.demands_mbps[flows]))
    changes_mbps.eliminate_zeros()
    return changes_mbps


def _crossings(shifter: Shifter, paths: Ints) -> sparse.csc_array:
    first = shifter.paths.path_start[paths]
    lengths = shifter.paths.path_start[paths + 1] - first
    starts = np.append(0, np.cumsum(lengths))
    links = shifter.paths.links[np.arange(starts[-1]) + np.repeat(first - starts[:-1], lengths)]
    shape = len(shifter.prices), len(paths)
    return sparse.csc_array((np.ones(len(links)), links.astype(np.int64), starts), shape)
