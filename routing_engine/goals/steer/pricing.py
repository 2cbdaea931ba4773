"""At prices on the rows: each pair's best waypoint, and the floor under the busiest link."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from routing_engine.goals.steer.cases import Rows
from routing_engine.goals.steer.effects import Effects
from routing_engine.goals.steer.mix import Mix
from routing_engine.goals.steer.own_pricing import OwnCosts, OwnOptions
from routing_engine.model.plan import Floats, Ints
from routing_engine.support.compiled import compiled

# Savings this near each other are equal, and the quicker detour is taken.
_TIE = 1e-9


class RowDuals(NamedTuple):
    """The master's dual values: a price on each row. Those of the rows that are not fixed sum to 1.

    So the priced sum of the rows' utilisations is a mean, which the busiest link cannot be under.
    """

    rows: Rows
    prices: Floats


class BestDetours(NamedTuple):
    """What the network costs as it is, and by pair what a change saves and can save `at_most`.

    The two differ only where a failure breaks a list. Its weight then goes to the policy's other
    lists, which are not known here, so `at_most` supposes the best of them.
    """

    cost: float
    waypoints: Ints
    savings: Floats
    at_most: Floats

    def floor(
        self, count: int, chosen: Collection[int] = (), barred: Collection[int] = ()
    ) -> float:
        """No `count` changes, all `chosen` among them and none `barred`, do better than this."""
        others = self.at_most.copy()
        others[[*chosen, *barred]] = 0
        others = np.sort(others[others > 0])[::-1][: count - len(chosen)]
        return float(self.cost - self.at_most[list(chosen)].sum() - others.sum())

    def floors(self) -> Floats:
        """The floor for each count from 0. The last holds for any more."""
        return self.cost - np.cumsum([0, *np.sort(self.at_most[self.at_most > 0])[::-1]])


class Pricer:
    """The pricing problem. A change is to the `earlier` policies or, with none, a new policy."""

    def __init__(self, effects: Effects, earlier: Mix) -> None:
        self._effects, self._cases, self._earlier = effects, effects.cases, earlier
        to_ms = self._cases.intact.slowest_ms
        self._detours = to_ms, to_ms.T.copy(), self._cases.most_added_ms, self._cases.waypoints
        self._unreachable, self._own = np.isinf(to_ms).sum(), OwnOptions(self._cases, earlier)

    def best_detours(self, duals: RowDuals, worth: Floats | float = 0.0) -> BestDetours:
        """A pair that cannot save what it is `worth` is not searched, and may save all it pays."""
        cases, (rows, prices) = self._cases, duals
        cost = float(prices @ (cases.igp_values(rows) - cases.limits(rows)))
        undone = np.zeros(len(cases.sources))
        if len(self._earlier.pairs):
            undone[self._earlier.pairs] = self._effects.on_rows(self._earlier, rows) @ prices
        worth = np.where(cases.steerable, worth - undone, np.inf)
        own = OwnCosts(self._own)
        waypoints, savings, at_most = _best_waypoints(
            cases.sources, cases.targets, worth, *self._groups(duals, own), *self._detours
        )
        own.amend(waypoints, savings, at_most)
        savings, at_most = ((each + undone) * cases.steerable for each in (savings, at_most))
        return BestDetours(cost + undone.sum(), waypoints, savings, np.maximum(at_most, 0))

    def _groups(
        self, duals: RowDuals, of_own: OwnCosts
    ) -> tuple[Floats, Floats, Floats, np.ndarray]:
        """For each matrix: its traffic, a Mbps's cost to and from each node, and if legs break.

        Failures that break no leg share the group of their matrix. Each case is added to `of_own`.
        """
        cases, (rows, prices) = self._cases, duals
        costs: dict[tuple[int, int, int], Floats] = {}
        for failure, sample in sorted(
            set(zip(rows.failure.tolist(), rows.sample.tolist(), strict=True))
        ):
            own = (rows.failure == failure) & (rows.sample == sample)
            table = cases.next_hops(failure)
            per_mbps = np.bincount(rows.link[own], prices[own], len(cases.held))
            per_mbps = per_mbps * cases.per_mbps_under[failure]
            breaks = failure and np.isinf(table.slowest_ms).sum() > self._unreachable
            for kind in range(len(cases.traffic_mbps)):
                paid = np.append(per_mbps, 0)[cases.reverse] if kind else per_mbps
                key = kind, sample, failure if breaks else 0
                costs[key] = costs.get(key, 0) + (sums := table.mean_sums(paid))
                of_own.add(cases.traffic_mbps[kind, :, sample], sums, paid, cases.down[failure])
        kinds, samples, breaking = np.array(list(costs)).T
        to = np.array(list(costs.values()))
        traffic_mbps = np.ascontiguousarray(cases.traffic_mbps[kinds, :, samples])
        return traffic_mbps, to, np.ascontiguousarray(to.transpose(0, 2, 1)), breaking > 0


@compiled
def _best_waypoints(
    sources: Ints,
    targets: Ints,
    worth: Floats,
    traffic_mbps: Floats,
    cost_to: Floats,
    cost_from: Floats,
    breaks: np.ndarray,
    ms_to: Floats,
    ms_from: Floats,
    most_added_ms: Floats,
    allowed: np.ndarray,
) -> tuple[Ints, Floats, Floats]:
    """Try every waypoint for every pair. Return the last three fields of `BestDetours`."""
    nodes = len(allowed)
    waypoints, savings, at_most = targets.copy(), np.zeros(len(sources)), np.zeros(len(sources))
    cost, spared = np.empty(nodes), np.empty(nodes)
    for pair in range(len(sources)):
        source, target, paid = sources[pair], targets[pair], 0.0
        for group in range(len(breaks)):
            if cost_to[group, target, source] < np.inf:
                paid += traffic_mbps[group, pair] * cost_to[group, target, source]
        at_most[pair] = paid
        if not paid or paid < worth[pair]:
            continue
        most_ms = most_added_ms[target, source]
        for node in range(nodes):
            added_ms = ms_from[source, node] + ms_to[target, node] - ms_to[target, source]
            cost[node] = 0.0 if allowed[node] and added_ms <= most_ms else np.inf
            spared[node] = 0.0
        cost[target] = 0.0
        for group in range(len(breaks)):
            mbps, direct = traffic_mbps[group, pair], cost_to[group, target, source]
            if not mbps or direct == np.inf:
                continue
            out, onward = cost_from[group, source], cost_to[group, target]
            if not breaks[group]:
                for node in range(nodes):
                    cost[node] += mbps * (out[node] + onward[node])
                continue
            least = direct
            for node in range(nodes):
                if cost[node] < np.inf:
                    least = min(least, out[node] + onward[node])
            for node in range(nodes):
                if out[node] + onward[node] < np.inf:
                    cost[node] += mbps * (out[node] + onward[node])
                else:
                    cost[node] += mbps * direct
                    spared[node] += mbps * (direct - least)
        least, floor, quickest_ms = paid, paid, np.inf
        for node in range(nodes):
            least, floor = min(least, cost[node]), min(floor, cost[node] - spared[node])
        savings[pair], at_most[pair] = paid - least, paid - floor
        for node in range(nodes if least < paid * (1 - _TIE) else 0):
            delay_ms = ms_from[source, node] + ms_to[target, node]
            if cost[node] <= least + _TIE * paid and delay_ms < quickest_ms:
                waypoints[pair], quickest_ms = node, delay_ms
    return waypoints, savings, at_most
