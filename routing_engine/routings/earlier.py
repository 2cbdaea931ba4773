"""The traffic that is on its way under an earlier solution, and how much of it a new one moves."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from routing_engine.model.network import FlowSet, Topology
from routing_engine.model.plan import Floats, LinkPath, Plan
from routing_engine.model.rules import allows
from routing_engine.routings.carry_over import CarryOver, used_routes

# Of the running traffic. Less than this is a solver's rounding.
_NO_CHURN = 1e-7


@dataclass(frozen=True, eq=False)
class EarlierTraffic:
    """`rates_mbps` are the earlier ones on `paths`. `total_mbps` is all that would stay."""

    paths: tuple[tuple[LinkPath, ...], ...]
    rates_mbps: Floats
    total_mbps: float

    @classmethod
    def of(
        cls,
        plan: Plan,
        index: int,
        topology: Topology,
        flows: FlowSet,
        candidates: Iterable[Iterable[LinkPath]],
    ) -> "EarlierTraffic":
        """Each new flow's paths are its candidates, and every earlier route that still works.

        One that its rules no longer allow is left out, so that traffic has to move.
        """
        carry_over = CarryOver(plan, topology, flows)
        routes = used_routes(plan, index)
        earlier = {carry_over.flow_ids.get(flow_id): own for flow_id, own in routes.items()}
        rates: list[dict[LinkPath, float]] = []
        total_mbps = 0.0
        for flow, paths in zip(flows, candidates, strict=True):
            own = earlier.get(flow.id, {})
            total_mbps += min(sum(own.values()), flow.demand_mbps)
            kept = {path: mbps for old, mbps in own.items() if (path := carry_over.path(old))}
            kept = {path: mbps for path, mbps in kept.items() if allows(topology, flow, path)}
            rates.append(dict.fromkeys(paths, 0.0) | kept)
        rates_mbps = np.array([mbps for own in rates for mbps in own.values()], dtype=np.float64)
        return cls(tuple(map(tuple, rates)), rates_mbps, total_mbps)

    def churn_mbps(self, rates_mbps: Floats) -> float:
        churn_mbps = self.total_mbps - float(np.minimum(rates_mbps, self.rates_mbps).sum())
        return churn_mbps if churn_mbps > _NO_CHURN * self.total_mbps else 0.0
