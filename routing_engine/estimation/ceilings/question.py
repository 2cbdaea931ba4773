"""An assessment's question, with the traffic between every two routers left unknown."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Protocol

import numpy as np
from scipy import sparse

from routing_engine.estimation.observations import link_shares
from routing_engine.evaluation.evaluator import Evaluator
from routing_engine.model.basis import Basis
from routing_engine.model.blocks import by_column
from routing_engine.model.decision import Decision
from routing_engine.model.network import Flow
from routing_engine.model.plan import Floats, Ints
from routing_engine.model.scenario import INTACT, Scenario
from routing_engine.routings.routes import Routes


class Growth(Protocol):
    """The flows that it covers grow by a factor, and then share an amount as their means do."""

    @property
    def factor(self) -> float: ...
    @property
    def added_mbps(self) -> float: ...
    def covers(self, flow: Flow) -> bool: ...


class Question:
    """Its `flows` are the basis's, and then the `pairs` that have none there.

    Those of the mask `counted` crossed the counters: all but the basis's after its first
    `flow_count`. Each flow sends `factors` times what it sent then, and `added_mbps`. `shares` is
    links by flows, with nothing failed but the outage.
    """

    def __init__(
        self,
        basis: Basis,
        decision: Decision,
        pairs: Iterable[Flow],
        flow_count: int | None,
        scale: float,
        growth: Sequence[Growth],
    ) -> None:
        own, by_id = basis.problem.flows, {pair.id: pair for pair in pairs}
        counted = [flow_count is None or place < flow_count for place in range(len(own))]
        joined = {(f.source, f.target) for f, is_in in zip(own, counted, strict=True) if is_in}
        others = [pair for pair in by_id.values() if (pair.source, pair.target) not in joined]
        self.flows, self.scale = (*own, *others), scale
        self.counted = np.array(counted + [True] * len(others))
        self.factors, self.added_mbps = self._changes(basis.demands_mbps, growth)
        self._evaluator = Evaluator.of(replace(basis, traffic=self.flows, window=None), decision)
        self.topology = self._evaluator.problem.topology
        self._intact = self._routes(INTACT)
        self.shares = self._shares(self._intact)

    def per_mbps(self, failure: Scenario = INTACT) -> Floats:
        """The utilisation that a Mbps is of what each link keeps of its capacity."""
        per_mbps = self._evaluator.per_mbps[:, 0].copy()
        scenario = self._evaluator.outage.plus(failure)
        for link, share in scenario.capacity_shares(self.topology).items():
            per_mbps[link] = per_mbps[link] / share if share else 0.0
        return per_mbps

    def weights(self, link: int, failure: Scenario) -> Floats:
        """The share of each flow that the link carries under the failure."""
        _, moved, after = self.moves(failure)
        weights = self.shares[[link]].toarray()[0]
        weights[moved] = after[[link]].toarray()[0]
        return weights

    def moves(self, failure: Scenario) -> tuple[Ints, Ints, sparse.csr_array]:
        """The links that are down, the flows that may move, and links by those flows' shares.

        A flow keeps its routes unless one of them breaks, or its rules had left it none.
        """
        routes = self._routes(failure)
        moves = self.shares[routes.down].sum(axis=0) > 0
        moves[self._intact.forbidden] = True
        kept = moves[routes.strands.flows]
        theirs = replace(
            routes,
            on_igp=routes.on_igp & moves,
            strands=routes.strands.only(kept) if len(kept) else routes.strands,
            shares=routes.shares[kept],
        )
        moved = np.flatnonzero(moves)
        if not len(moved):
            return routes.down, moved, self.shares[:, moved]
        return routes.down, moved, self._shares(theirs)[:, moved]

    def _routes(self, failure: Scenario) -> Routes:
        down = self._evaluator.outage.plus(failure).down_positions(self.topology)
        return self._evaluator.routing.routes(np.array(down, dtype=np.int64))

    def _shares(self, routes: Routes) -> sparse.csr_array:
        problem, shares = self._evaluator.problem, link_shares(routes)
        if problem.ack_ratio:
            shares = shares + problem.reversal @ (shares * problem.flow_ack_ratio)
        shares = sparse.csr_array(shares)
        shares.eliminate_zeros()
        return shares

    def _changes(self, demands_mbps: Floats, growth: Sequence[Growth]) -> tuple[Floats, Floats]:
        """Growth is undone from the last to the first, to find each flow's part of an amount."""
        own = np.arange(len(self.flows)) < demands_mbps.shape[1]
        factors, added_mbps, means_mbps = self.counted * self.scale, *np.zeros((2, len(own)))
        if not self.counted.all():
            added_mbps[own] = by_column(demands_mbps, np.maximum) * ~self.counted[own]
        if growth:
            means_mbps[own] = by_column(demands_mbps, np.add) / len(demands_mbps) / self.scale
        for each in reversed(growth):
            covered = self.counted & np.array([each.covers(flow) for flow in self.flows])
            weights = means_mbps * covered if means_mbps[covered].any() else 1.0 * (covered & own)
            parts_mbps = each.added_mbps * weights / (weights.sum() or 1.0)
            added_mbps += factors * parts_mbps
            means_mbps[covered] = np.maximum(means_mbps - parts_mbps, 0)[covered] / (
                each.factor or 1
            )
            factors[covered] *= each.factor
        return factors, added_mbps
