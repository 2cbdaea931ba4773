"""A plan's data as arrays, and the plain sums and shortest paths that the checks rest on."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from routing_engine.model.igp_metrics import igp_metrics
from routing_engine.model.plan import Floats, Ints, Plan
from routing_engine.verification.ruled_paths import RuledPaths

_PATHS_AT_ONCE = 200_000
_SOURCES_AT_ONCE = 500
# A plan with no proof may come from another program, which may have written fewer digits.
_OWN_DIGITS, _OTHERS_DIGITS = 1e-9, 1e-5


class Facts:
    def __init__(self, plan: Plan) -> None:
        self.plan, links, flows = plan, plan.topology.links, plan.flows
        node, position = plan.topology.node_index, plan.topology.link_index
        self.tail, self.head, self.source, self.target = (
            np.array([node[getattr(item, end)] for item in items], dtype=np.int64)
            for items in (links, flows)
            for end in ("source", "target")
        )
        self.terminal = np.array([each.terminal for each in plan.topology.nodes], dtype=bool)
        self.capacity_mbps = np.array([link.capacity_mbps for link in links], dtype=float)
        self.delay_ms = np.array([link.delay_ms for link in links], dtype=float)
        # One past the links stands for "no reverse".
        back = [len(links) if link.reverse is None else position[link.reverse] for link in links]
        self.reverse = np.array(back, dtype=np.int64)
        self.demand_mbps = np.array([flow.demand_mbps for flow in flows], dtype=float)
        self.ack_ratio = np.array([plan.ack_ratio * (f.protocol == "tcp") for f in flows], float)
        self.priority = np.array([flow.priority for flow in flows], dtype=object)
        self.owner = np.repeat(np.arange(len(flows)), np.diff(plan.table.flow_start))
        self.has_path = np.diff(plan.table.flow_start) > 0
        self.is_baseline = plan.is_baseline
        self.carries_all = self.is_baseline or plan.goal != "throughput"
        self.steers = plan.solutions[0].policies is not None
        # Another program need not write a report, nor all of one.
        has_proof = plan.prices or (plan.steering and plan.steering.proofs)
        self.is_ours = bool(has_proof) or "total_demand_mbps" in plan.report
        self.digits = _OWN_DIGITS if plan.prices or self.steers else _OTHERS_DIGITS
        self.per_mbps = 1 / np.where(self.capacity_mbps > 0, self.capacity_mbps, np.inf)
        self.held = np.array([link.id in plan.report.get("held", ()) for link in links], bool)

    @cached_property
    def is_carried(self) -> np.ndarray:
        """A mask of the flows that have a path or, among policies, a route."""
        if not self.steers:
            return self.has_path
        free = np.zeros(len(self.tail))
        return np.isfinite(self.cheapest(free, free, any_paths=True))

    @cached_property
    def back(self) -> Ints:
        """Each link's other direction, which either may name. A one-way link has itself."""
        other: dict[int, int] = {}
        for link, named in enumerate(self.reverse.tolist()):
            if named < len(self.tail) and link not in other and named not in other:
                other |= {link: named, named: link}
        return np.array([other.get(link, link) for link in range(len(self.tail))], dtype=np.int64)

    @cached_property
    def solution_loads_mbps(self) -> Floats:
        """Solutions by links, from their rates."""
        return np.array([self.loads_mbps(solution.rates_mbps) for solution in self.plan.solutions])

    @cached_property
    def utilisations(self) -> Floats:
        return self.solution_loads_mbps * self.per_mbps

    def busiest(self, utilisations: Floats) -> float:
        """Of the links that are not set aside."""
        return float(utilisations[~self.held].max(initial=0))

    def sent_mbps(self, rates_mbps: Floats) -> Floats:
        """Each flow's total."""
        return np.bincount(self.owner, rates_mbps, len(self.source)).astype(np.float64)

    def with_acks(self, data_mbps: Floats, acks_mbps: Floats) -> Floats:
        """Each link's load, from its own data and the acknowledgements that this causes."""
        return data_mbps + np.bincount(self.reverse, acks_mbps, len(self.tail) + 1)[:-1]

    @cached_property
    def metric(self) -> Floats:
        """The IGP's; infinite on a link with no capacity."""
        metric = np.array(igp_metrics(self.plan.topology), dtype=np.float64)
        return np.where(self.capacity_mbps > 0, metric, np.inf)

    @cached_property
    def least_mbps(self) -> Floats:
        """What each flow has to get."""
        asked = self.plan.settings.get("min_share", 0.0)
        usual = self.plan.report.get("guaranteed_share", 0.0 if asked == "max" else asked)
        shares = [usual if flow.min_share is None else flow.min_share for flow in self.plan.flows]
        return self.demand_mbps * self.has_path * (1.0 if self.carries_all else np.array(shares))

    @cached_property
    def limits_mbps(self) -> Floats:
        """Each link's fixed limit, or NaN where it has none."""
        if not self.carries_all:
            return self.capacity_mbps * self.plan.settings.get("max_utilisation", 1.0)
        held = self.plan.report.get("held", {})
        limits = [held.get(link.id, np.nan) for link in self.plan.topology.links]
        return self.capacity_mbps * np.array(limits, float)

    def hops(self) -> Iterator[tuple[int, np.ndarray, np.ndarray]]:
        """Blocks of paths: the first's number, and each hop's path and link, from the end back."""
        table = self.plan.table
        for first in range(0, len(table.last_step), _PATHS_AT_ONCE):
            steps = table.last_step[first : first + _PATHS_AT_ONCE]
            paths, found = np.arange(len(steps), dtype=np.int32), []
            for _ in range(2 * len(self.terminal)):  # a longer path loops even within one leg
                found.append((paths, table.step_link[steps]))
                steps = table.step_before[steps]
                paths, steps = paths[steps >= 0], steps[steps >= 0]
                if not len(paths):
                    break
            paths, links = map(np.concatenate, zip(*found, strict=True))
            order = np.argsort(paths, kind="stable")
            yield first, paths[order], links[order]

    @cached_property
    def crosses(self) -> sparse.csr_array:
        """Paths by links."""
        blocks = [
            sparse.csr_array((np.ones(len(links)), (paths, links)), (paths[-1] + 1, len(self.tail)))
            for _, paths, links in self.hops()
        ]
        return sparse.vstack([sparse.csr_array((0, len(self.tail))), *blocks], format="csr")

    def loads_mbps(self, rates_mbps: Floats) -> Floats:
        if not self.ack_ratio.any():
            return rates_mbps @ self.crosses
        acks_mbps = rates_mbps * self.ack_ratio[self.owner]
        return self.with_acks(rates_mbps @ self.crosses, acks_mbps @ self.crosses)

    @cached_property
    def ruled(self) -> RuledPaths:
        return RuledPaths(self.plan)

    @cached_property
    def _ack_ratios(self) -> Floats:
        return np.unique(self.ack_ratio)

    def cheapest(
        self, own_costs: Floats, link_prices: Floats, any_paths: bool, within_rules: bool = True
    ) -> Floats:
        """Each flow's least cost, acknowledgements included; infinite where it has no path.

        Any paths are any that its rules allow, except in a baseline: the IGP knows of none.
        """
        ruled = self.ruled.flows if within_rules and not self.is_baseline else {}
        back = np.append(link_prices, 0)[self.reverse]
        least = np.full(len(self.source), np.inf)
        for ratio in self._ack_ratios:
            costs, flows = own_costs + link_prices + ratio * back, self.ack_ratio == ratio
            if any_paths:
                least[flows] = self._shortest(costs, self.source[flows], self.target[flows])
                if own := [flow for flow in ruled if flows[flow]]:
                    least[own] = self.ruled.cheapest(own, costs.tolist())
            else:
                paths = flows[self.owner]
                np.minimum.at(least, self.owner[paths], (self.crosses @ costs)[paths])
        return least

    def graph(self, costs: Floats) -> tuple[sparse.csr_array, Ints]:
        """The links with capacity, and the node of that graph at which each node is reached.

        A terminal is reached as a second node with no way out, so that it cannot relay.
        """
        size = len(self.terminal)
        arrival = np.arange(size) + size * self.terminal
        live = np.flatnonzero((self.capacity_mbps > 0) & np.isfinite(costs))
        live = live[np.argsort(costs[live], kind="stable")]
        _, first = np.unique(self.tail[live] * size + self.head[live], return_index=True)
        used = live[first]  # the cheapest of any parallel links
        ends = self.tail[used].astype(np.int32), arrival[self.head[used]].astype(np.int32)
        return sparse.csr_array((costs[used], ends), (arrival.max(initial=0) + 1,) * 2), arrival

    def _shortest(self, costs: Floats, sources: Ints, targets: Ints) -> Floats:
        graph, arrival = self.graph(costs)
        is_root = np.bincount(sources) > 0
        roots, row = np.flatnonzero(is_root), (np.cumsum(is_root) - 1)[sources]
        least = np.empty(len(sources))
        for start in range(0, len(roots), _SOURCES_AT_ONCE):
            distance = csgraph.dijkstra(graph, indices=roots[start : start + _SOURCES_AT_ONCE])
            own = (row >= start) & (row < start + _SOURCES_AT_ONCE)
            least[own] = distance[row[own] - start, arrival[targets[own]]]
        return np.where(sources == targets, np.inf, least)
