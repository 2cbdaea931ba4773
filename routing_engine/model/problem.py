"""A routing problem as arrays: the one form that every solver works on."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from routing_engine.errors import SolverError
from routing_engine.model.network import FlowSet, Topology
from routing_engine.model.path_table import FlowPaths, PathTable
from routing_engine.model.plan import Floats, Ints, Plan, Prices, Solution, flow_starts
from routing_engine.model.rules import allows

TOLERANCE = 1e-6
CLASS_TOLERANCE = 1e-3
# A flow with less than this share of its demand is of no use to its owner.
STARVED_SHARE = 1e-3
_NOT_OF_PATHS = ("flow_ends", "demand_mbps", "flow_ack_ratio", "has_rules", "reversal")


@dataclass(frozen=True, eq=False)
class Problem:
    """Choose a rate for every path, within the links' capacities and the flows' demands.

    `min_share` is guaranteed to each reachable flow that names no share of its own.
    `class_floors_mbps` gives the total that a priority class must keep. With `carries_all`,
    every reachable flow gets its whole demand, and it is the links' capacities that give way.
    """

    topology: Topology
    flows: FlowSet
    paths: FlowPaths
    ack_ratio: float
    max_utilisation: float = 1.0
    min_share: float = 0.0
    class_floors_mbps: dict[int, float] = field(default_factory=dict)
    carries_all: bool = False

    @classmethod
    def of_plan(cls, plan: Plan) -> "Problem":
        """Rebuild the problem that a plan solved."""
        floors = plan.report.get("class_floors_mbps", {})
        return cls(
            plan.topology,
            plan.flows,
            plan.paths,
            plan.ack_ratio,
            plan.settings.get("max_utilisation", 1.0),
            plan.report.get("guaranteed_share", 0.0),
            {int(priority): floor_mbps for priority, floor_mbps in floors.items()},
        )

    @cached_property
    def flow_start(self) -> Ints:
        return flow_starts(self.paths)

    @cached_property
    def table(self) -> PathTable:
        return PathTable.of(self.topology, self.paths)

    @cached_property
    def flow_ends(self) -> tuple[Ints, Ints]:
        """Each flow's source and target, as positions among the nodes."""
        node = self.topology.node_index
        sources = np.array([node[flow.source] for flow in self.flows], dtype=np.int64)
        return sources, np.array([node[flow.target] for flow in self.flows], dtype=np.int64)

    @property
    def path_count(self) -> int:
        return int(self.flow_start[-1])

    @cached_property
    def path_flow(self) -> Ints:
        return np.repeat(np.arange(len(self.flows)), np.diff(self.flow_start))

    @cached_property
    def reachable(self) -> np.ndarray:
        return np.diff(self.flow_start) > 0

    @cached_property
    def demand_mbps(self) -> Floats:
        return np.array([flow.demand_mbps for flow in self.flows], dtype=np.float64)

    @cached_property
    def floor_mbps(self) -> Floats:
        if self.carries_all:
            return self.demand_mbps * self.reachable
        shares = [self.min_share if f.min_share is None else f.min_share for f in self.flows]
        return self.demand_mbps * shares * self.reachable

    @cached_property
    def has_rules(self) -> np.ndarray:
        """A mask of the flows that have rules on their paths."""
        return np.array([flow.has_rules for flow in self.flows], dtype=bool)

    @cached_property
    def priority(self) -> Ints:
        return np.array([flow.priority for flow in self.flows], dtype=np.int64)

    @cached_property
    def higher_classes(self) -> list[int]:
        """The priorities that get the quick paths first, from the top: all but the lowest."""
        return [] if self.carries_all else np.unique(self.priority[self.reachable]).tolist()[:0:-1]

    @cached_property
    def class_rank(self) -> Ints:
        """Each flow's place in `higher_classes`; one past the end for the rest."""
        rank = np.full(len(self.flows), len(self.higher_classes))
        for place, priority in enumerate(self.higher_classes):
            rank[self.priority == priority] = place
        return rank

    def class_costs(self, rates_mbps: Floats) -> Floats:
        """Rate times delay, summed over the paths of each of the `higher_classes`."""
        ranks, count = self.class_rank[self.path_flow], len(self.higher_classes)
        return np.bincount(ranks, rates_mbps * self.path_delay_ms, count + 1)[:count].astype(float)

    @property
    def has_floors(self) -> bool:
        return bool(self.class_floors_mbps) or bool(self.floor_mbps.any())

    @cached_property
    def capacity_mbps(self) -> Floats:
        """What each link may carry, once the headroom is set aside."""
        return self.max_utilisation * self.full_capacity_mbps

    @cached_property
    def crossings(self) -> sparse.csc_array:
        """Links by paths: 1 where the path's data crosses the link."""
        return self.table.crossings()

    @cached_property
    def reversal(self) -> sparse.csc_array:
        """Links by links: 1 where the row's link carries the column's acknowledgements."""
        position = self.topology.link_index
        pairs = [
            (position[link.reverse], position[link.id])
            for link in self.topology.links
            if link.reverse is not None
        ]
        rows, columns = np.array(pairs, dtype=np.int32).reshape(-1, 2).T
        return sparse.csc_array((np.ones(len(pairs)), (rows, columns)), (len(position),) * 2)

    @cached_property
    def flow_ack_ratio(self) -> Floats:
        return self.ack_ratio * np.array([flow.protocol == "tcp" for flow in self.flows], float)

    @cached_property
    def blocks_acks(self) -> np.ndarray:
        """A mask of the links that have capacity, while their reverse has none."""
        closed = self.full_capacity_mbps == 0
        return ~closed & (self.reversal.T @ closed > 0)

    @cached_property
    def data_and_acks_mbps(self) -> Floats:
        """A row for each flow: its demand, and the acknowledgements of that."""
        return np.column_stack([self.demand_mbps, self.demand_mbps * self.flow_ack_ratio])

    @cached_property
    def usage(self) -> sparse.csc_array:
        """Links by paths: the load that 1 Mbps on the path puts on the link (Eq 5)."""
        acks = (self.reversal @ self.crossings).multiply(self.flow_ack_ratio[self.path_flow])
        usage = sparse.csc_array(self.crossings + acks)
        usage.eliminate_zeros()
        usage.sort_indices()
        return usage

    @cached_property
    def path_delay_ms(self) -> Floats:
        return self.table.along(self.link_delay_ms)

    @cached_property
    def link_delay_ms(self) -> Floats:
        return np.array([link.delay_ms for link in self.topology.links], dtype=np.float64)

    @cached_property
    def full_capacity_mbps(self) -> Floats:
        return np.array([link.capacity_mbps for link in self.topology.links], dtype=np.float64)

    def on_topology(self, topology: Topology) -> "Problem":
        """The same flows and paths, over the same links with other values."""
        if topology is self.topology:
            return self
        changed = replace(self, topology=topology)
        if topology.nodes is self.topology.nodes:
            # These take longer than the routing itself where flows are many.
            vars(changed).update(flow_ends=self.flow_ends, flow_ack_ratio=self.flow_ack_ratio)
        return changed

    def with_paths(self, paths: FlowPaths) -> "Problem":
        """The same network and flows, whose arrays are slow to build where flows are many."""
        changed = replace(self, paths=paths)
        vars(changed).update({name: x for name, x in vars(self).items() if name in _NOT_OF_PATHS})
        return changed

    def utilisations(self, loads_mbps: Floats) -> Floats:
        """Each load as a fraction of its link's whole capacity; 0 where that has none."""
        return loads_mbps / np.where(self.full_capacity_mbps > 0, self.full_capacity_mbps, np.inf)

    def link_loads_mbps(self, rates_mbps: Floats) -> Floats:
        """Data and acknowledgements on each link: `usage @ rates_mbps`, without that matrix."""
        loads_mbps = self.table.loads(rates_mbps)
        if self.ack_ratio:
            acks_mbps = self.table.loads(rates_mbps * self.flow_ack_ratio[self.path_flow])
            loads_mbps += self.reversal @ acks_mbps
        return loads_mbps

    def flow_rates_mbps(self, rates_mbps: Floats) -> Floats:
        return np.bincount(self.path_flow, rates_mbps, len(self.flows)).astype(np.float64)

    def flow_delays_ms(self, rates_mbps: Floats) -> Floats:
        """Each flow's slowest used path, or 0 where it carries nothing."""
        slowest_ms = np.zeros(len(self.flows))
        np.maximum.at(slowest_ms, self.path_flow, self.path_delay_ms * (rates_mbps > 0))
        return slowest_ms

    def starved_flows(self, rates_mbps: Floats) -> int:
        return self.starved_at(self.flow_rates_mbps(rates_mbps))

    def starved_at(self, flow_rates_mbps: Floats) -> int:
        """How many flows get nothing, or under `STARVED_SHARE` of their demand."""
        return int((flow_rates_mbps < STARVED_SHARE * self.demand_mbps).sum())

    def solution(self, rates_mbps: Floats) -> Solution:
        """Score these rates by throughput (Eq 9) and estimated delay (Eq 10)."""
        throughput_mbps = float(rates_mbps.sum())
        # BLAS would hand so long a product to threads, which take far longer to wake.
        cost = float((self.flow_rates_mbps(rates_mbps) * self.flow_delays_ms(rates_mbps)).sum())
        return Solution(throughput_mbps, cost / (throughput_mbps or 1.0), rates_mbps)

    def plan(
        self,
        solutions: Iterable[Solution],
        settings: dict[str, Any],
        report: dict[str, Any],
        prices: Iterable[Prices] = (),
    ) -> Plan:
        """Check solutions and wrap them in a plan, from which `of_plan` rebuilds this problem."""
        floors = {str(priority): mbps for priority, mbps in self.class_floors_mbps.items()}
        report = {
            **report,
            "total_demand_mbps": float(self.demand_mbps.sum()),
            "unreachable_flows": [self.flows[i].id for i in np.flatnonzero(~self.reachable)],
            "guaranteed_share": self.min_share,
            "class_floors_mbps": floors,
        }
        plan = Plan(
            self.topology, self.flows, self.paths, tuple(solutions), settings, report, tuple(prices)
        )
        if not plan.is_baseline and (unruly := next(self._flows_past_rules(), None)):
            raise SolverError(f"A path of flow {unruly} failed its final check: it breaks a rule.")
        for solution in () if plan.is_baseline else plan.solutions:
            if violations := self.violations(solution.rates_mbps):
                raise SolverError(f"A solution failed its final check: {violations[0]}.")
        return plan

    def _flows_past_rules(self) -> Iterator[str]:
        if not self.has_rules.any():
            return
        ruled = self.table.only(self.has_rules[self.path_flow])
        for flow, paths in zip(self.flows, ruled, strict=True):
            if not all(allows(self.topology, flow, path) for path in paths):
                yield flow.id

    def violations(self, rates_mbps: Floats) -> list[str]:
        """Name every constraint that these rates break."""

        def above(amount: Floats, limit: Floats) -> Ints:
            return np.flatnonzero(amount > limit * (1 + TOLERANCE) + TOLERANCE)

        served = self.flow_rates_mbps(rates_mbps)
        found = [] if np.all(rates_mbps >= 0) else ["a rate is negative or not a number"]
        if not self.carries_all:
            found += [
                f"link {self.topology.links[link].id} is over its capacity"
                for link in above(self.link_loads_mbps(rates_mbps), self.capacity_mbps)
            ]
        for amount, limit, fault in (
            (served, self.demand_mbps, "is over its demand"),
            (self.floor_mbps, served, "is under its guarantee"),
        ):
            found += [f"flow {self.flows[flow].id} {fault}" for flow in above(amount, limit)]
        return found + [
            f"priority class {priority} is under its total"
            for priority, floor_mbps in self.class_floors_mbps.items()
            if served[self.priority == priority].sum()
            < floor_mbps * (1 - CLASS_TOLERANCE) - TOLERANCE
        ]
