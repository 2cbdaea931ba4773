"""What one set of policies has to hold through: every sample of traffic, under every failure."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import sparse

from routing_engine.errors import InputError
from routing_engine.goals.steer.over_time.kernel.peaks import Traffic
from routing_engine.goals.steer.over_time.loads import LoadsOverTime
from routing_engine.goals.steer.own_lists import OwnLists
from routing_engine.goals.steer.terms import SteerSettings
from routing_engine.model.blocks import by_row, let_go, row_blocks, side_by_side
from routing_engine.model.failures import NO_FAILURE, single_failures
from routing_engine.model.network import Topology
from routing_engine.model.plan import Floats, Ints
from routing_engine.model.policies import Via
from routing_engine.model.problem import Problem
from routing_engine.model.records import link_positions
from routing_engine.paths.igp import Igp
from routing_engine.support.progress import Monitor
from routing_engine.support.threads import thread_count

MAX_NODES = 2_000
# Every link's load in every case is kept up to the second of these, and of many samples the first.
_FEW_LOADS, MAX_LOADS = 2_000_000, 60_000_000
_MANY_SAMPLES = 16
# Beyond that, about so many of a link's failures have a ceiling that calls for a look.
_USUALLY_TRIED = 3
_NEXT_HOPS_KEPT = 8_000_000
_FAILURES_AT_ONCE = 32
# A detour may pass the limit on its delay by the rounding of a sum.
_ROUNDING_MS = 1e-9


class Rows(NamedTuple):
    """Each is a link in one sample under one failure, held to its `fixed` limit or the busiest."""

    failure: Ints
    sample: Ints
    link: Ints
    fixed: Ints

    def at(self, places: np.ndarray) -> "Rows":
        return Rows(*(column[places] for column in self))

    def joined(self, more: "Rows") -> "Rows":
        return Rows(*map(np.concatenate, zip(self, more, strict=True)))

    def as_tuples(self) -> list[tuple]:
        return list(map(tuple, np.column_stack(self).tolist()))


class Cases:
    """Flows with the same ends are one pair. Failure 0 is that of nothing.

    `traffic_mbps` is by kind, pair and sample; the kinds are data and, where they count, its
    acknowledgements. `igp_loads` are the utilisations by failure, link and sample, or else what
    they are worked out from. `cuts_off` masks the failures that leave traffic with no route, beyond
    a failed node's own. `per_mbps_under` is by failure and link, as a bundle that loses a member
    fills sooner. `load_count` is how many loads it takes to find the peaks of a set of policies.

    `most_added_ms` is what a detour may add, by target and source. Where the problem's metrics are
    not those of `today`, they have used up part of the limit.
    """

    def __init__(
        self,
        problem: Problem,
        demands_mbps: Floats,
        settings: SteerSettings,
        monitor: Monitor,
        today: Topology | None = None,
    ) -> None:
        self.problem, self.settings, topology = problem, settings, problem.topology
        self.failures = [NO_FAILURE, *single_failures(topology, settings.protect)]
        nodes, links = len(topology.nodes), len(topology.links)
        if nodes > MAX_NODES:
            raise InputError(f"Steering takes up to {MAX_NODES:,} nodes, and there are {nodes:,}.")
        self.load_count = len(self.failures) * links * len(demands_mbps)
        self.down = [np.array(failure.down, dtype=np.int64) for failure in self.failures]
        self.igp = Igp(problem, for_failures=True)
        self.intact = self.igp.next_hops()
        self.next_hops = lru_cache(max(2, _NEXT_HOPS_KEPT // nodes**2))(
            lambda failure: self.igp.next_hops(self.down[failure]) if failure else self.intact
        )
        self.own = OwnLists(topology, self.intact.slowest_ms)
        sources, targets = problem.flow_ends
        self.pair_keys, self.pair_of_flow = np.unique(
            targets * nodes + sources, return_inverse=True
        )
        self.targets, self.sources = np.divmod(self.pair_keys, nodes)
        self.igp_delays_ms = self.intact.slowest_ms[self.targets, self.sources]
        self.has_route = np.isfinite(self.igp_delays_ms)
        self.is_carried = self.has_route & (self.sources != self.targets)
        self._traffic = self._by_pair(demands_mbps, monitor)
        self.traffic_mbps = self._traffic.mbps.reshape(-1, len(self.sources), len(demands_mbps))
        self.pair_peaks_mbps = self._traffic.most_mbps[: len(self.sources)]
        self.per_mbps = problem.utilisations(np.ones(links))
        self.per_mbps_under = np.tile(self.per_mbps, (len(self.failures), 1))
        for per_mbps, failure in zip(self.per_mbps_under, self.failures, strict=True):
            for link, share in failure.scenario.capacity_shares(topology).items():
                per_mbps[link] /= share or 1.0
        position = topology.link_index
        self.reverse = np.array(
            [-1 if link.reverse is None else position[link.reverse] for link in topology.links],
            dtype=np.int64,
        )
        self.igp_loads: Floats | LoadsOverTime
        if self.load_count <= (_FEW_LOADS if len(demands_mbps) >= _MANY_SAMPLES else MAX_LOADS):
            self.igp_loads, self.cuts_off = self._follow_igp(monitor)
            igp_worst = self.igp_loads.max(axis=(0, 2))
        else:
            self.igp_loads, self.cuts_off = self._follow_igp_over_time(monitor)
            igp_worst = self.igp_loads.worst
            self.load_count = links * len(demands_mbps) * min(len(self.failures), _USUALLY_TRIED)
        self.held = np.zeros(links, dtype=bool)
        self.held[link_positions(topology, settings.set_aside)] = True
        if self.held.all():
            raise InputError("set_aside: that is every link, which leaves none to relieve")
        # A link that is set aside may not get worse than under the IGP.
        normal = settings.normal_utilisation or np.inf
        self.fixed_limits = np.where(self.held, igp_worst, normal)
        self.waypoints, self.steerable = self._allowed()
        self.most_added_ms = self._most_added_ms(today or topology)

    def igp_values(self, rows: Rows) -> Floats:
        if isinstance(self.igp_loads, LoadsOverTime):
            return self.igp_loads.utilisations(rows.failure, rows.link, rows.sample)
        return self.igp_loads[rows.failure, rows.link, rows.sample]

    def limits(self, rows: Rows) -> Floats:
        """Each row's fixed limit, or 0."""
        return np.where(rows.fixed, self.fixed_limits[rows.link], 0.0)

    def added_delay_ms(self, pairs: Ints, waypoints: Ints) -> Floats:
        ms, sources, targets = self.intact.slowest_ms, self.sources[pairs], self.targets[pairs]
        by = np.where(is_own := waypoints >= self.own.first, targets, waypoints)
        delays_ms = ms[by, sources] + ms[targets, by]
        delays_ms[is_own] = np.array(self.own.delays_ms)[waypoints[is_own] - self.own.first]
        return delays_ms - ms[targets, sources]

    def pair_of(self, source: str, target: str) -> int | None:
        """None unless a flow joins these nodes."""
        node = self.problem.topology.node_index
        if source not in node or target not in node:
            return None
        key = node[target] * len(node) + node[source]
        pair = int(np.searchsorted(self.pair_keys, key))
        return pair if key in self.pair_keys[pair : pair + 1] else None

    def number_of(self, source: str, target: str, via: Via) -> int | None:
        """A list's waypoint, or its number among the `own`. None if it can carry nothing."""
        node = self.problem.topology.node_index
        if via is None:
            return node[target]
        if isinstance(via, str) and self.may_turn(node[source], node[via], node[target]):
            return node[via]
        return self.own.number(source, target, via)

    def may_turn(self, source: int, waypoint: int, target: int) -> bool:
        ms = self.intact.slowest_ms
        detour_ms = ms[waypoint, source] + ms[target, waypoint]
        most_ms = self.most_added_ms[target, source]
        is_quick = detour_ms < np.inf and detour_ms - ms[target, source] <= most_ms
        return bool(is_quick and self.waypoints[waypoint])

    def _most_added_ms(self, today: Topology) -> Floats:
        ms, limit_ms = self.intact.slowest_ms, self.settings.max_added_delay_ms
        if limit_ms is None:
            return np.full(ms.shape, np.finfo(float).max)
        most_ms = np.full(ms.shape, limit_ms + _ROUNDING_MS)
        if today is not self.problem.topology:
            today_ms = Igp(self.problem.on_topology(today)).next_hops().slowest_ms
            joined = np.isfinite(ms)
            most_ms[joined] += today_ms[joined] - ms[joined]
        return most_ms

    def _by_pair(self, demands_mbps: Floats, monitor: Monitor) -> Traffic:
        problem, flows = self.problem, np.arange(len(self.pair_of_flow))
        kinds = [np.ones(len(flows)), *([problem.flow_ack_ratio] if problem.ack_ratio else [])]
        sums = sparse.vstack([sparse.csr_array((x, (self.pair_of_flow, flows))) for x in kinds])

        def blocks() -> Iterator[Floats]:
            for block in row_blocks(demands_mbps):
                monitor.report("Sorting the traffic by pair", 0)
                yield sums @ block.T

        mbps = side_by_side(blocks(), (sums.shape[0], len(demands_mbps)))
        ends_mbps = by_row(mbps, lambda block: np.column_stack([block.max(1), block.min(1)]))
        return Traffic(mbps, *ends_mbps.T.copy())

    def _follow_igp(self, monitor: Monitor) -> tuple[Floats, np.ndarray]:
        samples, count = self.traffic_mbps.shape[2], len(self.failures)
        found = np.empty((count, len(self.per_mbps), samples))
        both_kinds = np.hstack(tuple(self.traffic_mbps))
        cuts_off = np.zeros(count, dtype=bool)

        def follow(failure: int) -> None:
            loads_mbps, delays_ms = self.igp.between(
                self.sources, self.targets, both_kinds, self.down[failure]
            )
            found[failure] = loads_mbps[:, :samples]
            if self.problem.ack_ratio:
                found[failure] += self.problem.reversal @ loads_mbps[:, samples:]
            found[failure] *= self.per_mbps_under[failure, :, None]
            cuts_off[failure] = self._cuts_off(failure, delays_ms)

        with ThreadPoolExecutor(thread_count(len(self.intact.order) * found[0].size)) as pool:
            for first in range(0, count, _FAILURES_AT_ONCE):
                monitor.report("Following the IGP", first / count)
                list(pool.map(follow, range(count)[first : first + _FAILURES_AT_ONCE]))
        return found, cuts_off

    def _follow_igp_over_time(self, monitor: Monitor) -> tuple[LoadsOverTime, np.ndarray]:
        ends, nothing = (self.sources, self.targets), np.zeros((len(self.sources), 1))
        loads = LoadsOverTime(
            self.igp, ends, self._traffic, self.reverse, self.down, self.per_mbps_under, monitor
        )
        let_go(self._traffic.mbps)
        delays_ms = (self.igp.between(*ends, nothing, down)[1] for down in self.down)
        return loads, np.array([self._cuts_off(*each) for each in enumerate(delays_ms)])

    def _cuts_off(self, failure: int, delays_ms: Floats) -> bool:
        lost = (self.pair_peaks_mbps > 0) & self.has_route & np.isinf(delays_ms)
        if self.failures[failure].kind == "node":
            node = self.problem.topology.node_index[self.failures[failure].id]
            lost &= (self.sources != node) & (self.targets != node)
        return bool(lost.any())

    def _allowed(self) -> tuple[np.ndarray, np.ndarray]:
        """Masks of the nodes that may be waypoints, and of the pairs that may have a policy."""
        nodes, flows = self.problem.topology.nodes, self.problem.flows
        barred_nodes, barred_flows = map(
            set, (self.settings.excluded_nodes, self.settings.excluded_flows)
        )
        usable = np.array([node.id not in barred_nodes for node in nodes])
        steerable = usable[self.sources] & usable[self.targets] & self.is_carried
        steerable[self.pair_of_flow[[flow.id in barred_flows for flow in flows]]] = False
        return usable & np.array([not (node.terminal or node.lan) for node in nodes]), steerable
