"""From a mixture of bundles to a routing that splits as few flows as its full links need.

Mixing two trees splits every flow on which they differ. A vertex of the LP over just those flows'
paths has the same loads on the full links, and at most one split for each.
"""

import numpy as np
from scipy import sparse

from routing_engine.lp.array_solver import ArraySolver
from routing_engine.model.plan import Floats, Ints
from routing_engine.pricing.finder import NO_PATH, PathRates
from routing_engine.pricing.master import PathMaster

_FLOWS_AT_ONCE = 1500
_DUST = 1e-10
_LEAST_UNIT_MBPS = 1.0


def mixed_routing(master: PathMaster) -> PathRates:
    """The mixture as it stands."""
    return _Options(master).routing()


def unsplit_routing(master: PathMaster) -> PathRates:
    """A routing with no more delay and no less traffic than the mixture, within its limits."""
    options = _Options(master)
    waiting = options.undecided(np.unique(options.flow))
    # The largest first: a split costs a flow its slowest path, so it should fall on a small one.
    waiting = waiting[np.argsort(-master.traffic.most_mbps[waiting], kind="stable")]
    left = waiting[:0]
    for first in range(0, len(waiting), _FLOWS_AT_ONCE):
        flows = np.union1d(left, waiting[first : first + _FLOWS_AT_ONCE])
        options.settle(flows)
        left = options.undecided(flows)
    return options.routing()


class _Options:
    """The `share` of each flow's most that takes each of its paths, or `NO_PATH` if it is not sent.

    It covers the groups that are mixed. Flows stand in the finder's order, and so do these rows.
    """

    def __init__(self, master: PathMaster) -> None:
        self._master, finder, mixture = master, master.finder, master.mixture
        least_mbps, most_mbps = master.traffic.least_mbps, master.traffic.most_mbps
        used = np.flatnonzero(mixture.weights)
        groups, recalls = mixture.bundles.group[used], mixture.bundles.recall[used]
        sizes = np.diff(finder.group_start)[groups]
        weights = mixture.weights[used] / np.bincount(groups, mixture.weights[used])[groups]
        flow = _ranges(finder.group_start[groups], sizes)
        path = np.concatenate(
            [finder.paths(g, r.paths) for g, r in zip(groups, recalls, strict=True)]
        )
        at_most = np.concatenate([recall.at_most for recall in recalls])
        sent_mbps = np.where(at_most, most_mbps[flow], least_mbps[flow])
        mixed = np.repeat(np.bincount(groups)[groups] > 1, sizes) & (most_mbps[flow] > 0)
        whole = ~mixed & (sent_mbps > 0)
        self._whole = flow[whole], path[whole], sent_mbps[whole]

        flow, weight = flow[mixed], np.repeat(weights, sizes)[mixed]
        sent = sent_mbps[mixed] / most_mbps[flow]
        shares = np.append(weight * sent, weight * (1 - sent))
        keys = np.append(flow << 32 | (path[mixed] + 1), flow << 32 | (NO_PATH + 1))[shares > 0]
        keys, place = np.unique(keys, return_inverse=True)
        self.flow, self.path = keys >> 32, keys.astype(np.int32) - 1
        self.share = np.bincount(place, shares[shares > 0], len(keys))
        spare = 1 - least_mbps[self.flow] / most_mbps[self.flow]
        self._most_share = np.where(self.path == NO_PATH, spare, 1.0)
        room_mbps = np.maximum(mixture.limits_mbps - mixture.loads_mbps, 0)
        # One for each link, then one for what each total leaves unsent, and each class's cost.
        self._room_mbps = np.append(room_mbps, np.zeros(len(mixture.units) - 1))
        # A link may be held at nothing, which is no unit to measure in.
        limits_mbps = np.where(mixture.limits_mbps > 0, mixture.limits_mbps, _LEAST_UNIT_MBPS)
        self._unit_mbps = np.append(limits_mbps, mixture.units[1:])

    def undecided(self, flows: Ints) -> Ints:
        """Those of these flows that are between their options."""
        rows = self._rows(flows)
        between = (self.share[rows] > 0) & (self.share[rows] < self._most_share[rows])
        found, counts = np.unique(self.flow[rows[between]], return_counts=True)
        return found[counts > 1]

    def settle(self, flows: Ints) -> None:
        """Share these flows out again at a vertex. A flow's main path takes what is left of it."""
        rows = self._rows(flows)
        rows = rows[self.share[rows] > 0]
        owner = np.searchsorted(flows, self.flow[rows])
        by_share = np.lexsort((-self.share[rows] * (self.path[rows] != NO_PATH), owner))
        main = by_share[np.searchsorted(owner[by_share], np.arange(len(flows)))]
        others = np.setdiff1d(np.arange(len(rows)), main)
        taken_mbps, costs = self._needs(rows)
        changes_mbps = sparse.csr_array(taken_mbps[:, others] - taken_mbps[:, main[owner[others]]])
        changes = costs[others] - costs[main[owner[others]]]
        self._room_mbps += changes_mbps @ self.share[rows[others]]
        tight = np.flatnonzero(changes_mbps.maximum(0).sum(axis=1) > self._room_mbps)
        sums = sparse.eye_array(len(flows), format="csc")[:, owner[others]].tocsr()

        solver = ArraySolver(self._master.monitor)
        solver.add_columns(
            sparse.csc_array((0, len(others))),
            changes / (np.abs(changes).mean() or 1.0),
            self._most_share[rows[others]],
        )
        scale = 1 / self._unit_mbps[tight]
        entries = sparse.diags_array(scale) @ changes_mbps[tight]
        solver.add_rows(entries, -np.inf, scale * self._room_mbps[tight])
        solver.add_rows(sums[np.flatnonzero(np.diff(sums.indptr) > 1)], -np.inf, 1)
        solver.solve()

        shares = np.zeros(len(rows))
        shares[others] = solver.values
        shares[main] = 1 - sums @ solver.values
        shares[shares < _DUST] = 0
        shares /= np.bincount(owner, shares)[owner]
        self.share[rows] = shares
        self._room_mbps = np.maximum(self._room_mbps - changes_mbps @ shares[others], 0)

    def routing(self) -> PathRates:
        sending = (self.share > 0) & (self.path != NO_PATH)
        flow, most_mbps = self.flow[sending], self._master.traffic.most_mbps
        # Exactly its most where a flow is on one path, whatever its weights added up to.
        share = self.share[sending] / np.bincount(self.flow, self.share)[flow]
        parts = zip(self._whole, (flow, self.path[sending], share * most_mbps[flow]), strict=True)
        flows, paths, rates_mbps = map(np.concatenate, parts)
        return PathRates(self._master.finder.flows[flows].astype(np.int32), paths, rates_mbps)

    def _rows(self, flows: Ints) -> Ints:
        first = np.searchsorted(self.flow, flows)
        return _ranges(first, np.searchsorted(self.flow, flows, side="right") - first)

    def _needs(self, rows: Ints) -> tuple[sparse.csc_array, Floats]:
        """What the whole of a flow would take of each room on these options, and would cost."""
        finder, traffic = self._master.finder, self._master.traffic.of_flows(self.flow[rows])
        problem, crossings = finder.problem, finder.crossings(self.path[rows])
        ack_ratios = sparse.diags_array(problem.flow_ack_ratio[finder.flows[self.flow[rows]]])
        usage = crossings + problem.reversal @ crossings @ ack_ratios
        unsent = sparse.csc_array(traffic.totals * (self.path[rows] == NO_PATH))
        delays_ms = problem.link_delay_ms @ crossings
        ranks = problem.class_rank[finder.flows[self.flow[rows]]]
        timed = sparse.csc_array(traffic.class_costs(ranks, delays_ms))
        taken_mbps = sparse.vstack([usage, unsent, timed]) @ sparse.diags_array(traffic.most_mbps)
        return taken_mbps.tocsc(), delays_ms * traffic.most_mbps


def _ranges(starts: Ints, sizes: Ints) -> Ints:
    """The runs of numbers with these starts and sizes, end to end."""
    return np.arange(sizes.sum()) + np.repeat(starts - np.cumsum(sizes) + sizes, sizes)
