"""Samples that were counted under one routing, as limits on the flows of a question."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy import sparse

from routing_engine.estimation.ceilings.covers import MARGIN, cover
from routing_engine.estimation.ceilings.evidence import Down
from routing_engine.estimation.ceilings.fitting_set import Budget, FittingSet
from routing_engine.estimation.ceilings.question import Question
from routing_engine.estimation.observations import Observations, edge_routers
from routing_engine.model.plan import Floats, Ints

_SAME_SHARE = 1e-9


class Columns:
    """The unknowns: each counted flow on each route that it may have had, and then for each router
    the traffic that enters and leaves there, which crosses no link.

    `flows` has the first kind's places in the question. A flow that had no path was not carried,
    and has no column. `matrix` has a row for each port, and then for each of the `measured` pairs.
    """

    def __init__(
        self, question: Question, seen: Observations, downs: Sequence[Down], measured: Ints
    ) -> None:
        self._question, self._seen = question, seen
        place = {(pair.source, pair.target): n for n, pair in enumerate(seen.problem.flows)}
        pairs = np.array([place.get((flow.source, flow.target), -1) for flow in question.flows])
        self._counted = np.flatnonzero(question.counted & (pairs >= 0))
        self._pairs = pairs[self._counted]
        own_rows = sparse.eye_array(len(place), format="csr")[measured]
        flows, parts = [], []
        states = [seen.without(down) if down else seen for down in downs]
        for then in states:
            wanted = then.reachable
            if then is not states[0]:
                wanted = wanted & (abs(then.link_shares - states[0].link_shares).sum(axis=0) > 0)
            flows.append(self._counted[wanted[self._pairs]])
            parts.append(sparse.vstack([then.matrix, own_rows], "csr")[:, pairs[flows[-1]]])
        self.flows, self._first_count = np.concatenate(flows), len(flows[0])
        routers = np.maximum(*edge_routers(seen.ports, seen.problem.topology))
        edge = np.flatnonzero(routers >= 0)
        turning, at = np.unique(routers[edge], return_inverse=True)
        shape = parts[0].shape[0], len(turning)
        self._turning = sparse.csr_array((np.ones(len(edge)), (edge, at)), shape)
        self.matrix = sparse.hstack([*parts, self._turning], format="csr")
        self.matrix.eliminate_zeros()

    def weights(self, by_flow: Floats) -> Floats:
        """From what a Mbps of each flow adds to a load, what a Mbps of each unknown does."""
        scaled = (by_flow * self._question.factors)[self.flows]
        return np.append(scaled, np.zeros(self._turning.shape[1]))

    def readings_mbps(self, demands_mbps: Floats, rates_mbps: Floats) -> Floats:
        """What each row would read of the question's own traffic, as it was when it was counted."""
        question, flows = self._question, self.flows[: self._first_count]
        usable = np.flatnonzero((flows < demands_mbps.shape[1]) & (question.factors[flows] > 0))
        flows = flows[usable]
        sent_mbps = (demands_mbps[:, flows] - question.added_mbps[flows]) / question.factors[flows]
        loads_mbps = (self.matrix[:, usable] @ np.maximum(sent_mbps, 0).T).T
        # What both of a router's edge ports have over is taken to turn round there.
        rows, routers = sparse.coo_array(self._turning).coords
        turning_mbps = np.full((self._turning.shape[1], len(loads_mbps)), np.nan)
        np.fmin.at(turning_mbps, routers, (rates_mbps - loads_mbps)[:, rows].T)
        return loads_mbps + (self._turning @ np.fmax(turning_mbps, 0)).T

    @cached_property
    def counted_links(self) -> sparse.csr_array:
        """Ports by the question's links: 1 where the port counted a link of that id."""
        now = self._question.topology.link_index
        links = np.array([now.get(link.id, -1) for link in self._seen.problem.topology.links])
        kept = np.flatnonzero(links >= 0)
        same = sparse.csr_array((np.ones(len(kept)), (kept, links[kept])), (len(links), len(now)))
        return sparse.csr_array(self._seen.counted @ same)

    @cached_property
    def unchanged_ports(self) -> Ints:
        """The links' ports that count no less of any flow in the question than they did."""
        question, counted = self._question, self._counted
        now = (self.counted_links @ question.shares)[:, counted] * question.factors[counted]
        lost = sparse.csr_array(self._seen.matrix[:, self._pairs] - now) > _SAME_SHARE
        is_whole = self.counted_links.sum(axis=1) == (sizes := self._seen.counted.sum(axis=1))
        return np.flatnonzero(is_whole & (sizes > 0) & (lost.sum(axis=1) == 0))


class Stretch:
    """`samples` are the places in the assessment of the `fitting` set's."""

    def __init__(
        self, question: Question, columns: Columns, samples: Ints, fitting: FittingSet
    ) -> None:
        self._question, self._columns = question, columns
        self.samples, self.fitting = samples, fitting

    def covered_mbps(self) -> Floats:
        """Links by samples: a ceiling with nothing failed, from its counter and what it gains."""
        question, columns, high_mbps = self._question, self._columns, self.fitting.limits_mbps[1]
        read = np.flatnonzero(np.isfinite(high_mbps).any(axis=0))
        matrix = columns.matrix[read][:, : len(columns.flows)]
        shares = question.shares[:, columns.flows] * question.factors[columns.flows]
        own = sparse.csr_array(columns.counted_links.T)
        own.resize((own.shape[0], high_mbps.shape[1]))
        own = own[:, read] * (question.scale / np.maximum(own.sum(axis=0)[read], 1))
        own = own * (1 / np.maximum((own > 0).sum(axis=1), 1))[:, None]
        moved, uncovered = cover(shares - own @ matrix, matrix)
        multiples = sparse.csr_array(own + moved)
        multiples.eliminate_zeros()
        found_mbps = MARGIN * (multiples @ high_mbps[:, read].T)
        found_mbps[uncovered] = np.inf
        return found_mbps + (question.shares @ question.added_mbps)[:, None]

    def unseen(self, by_flow: Floats) -> np.ndarray:
        """A mask of its samples in which this load has no limit."""
        return self.fitting.unseen(self._columns.weights(by_flow))

    def unseen_flows(self, by_flow: Floats, sample: int) -> Ints:
        unseen = self.fitting.unseen_flows(self._row(sample)) & (self._columns.weights(by_flow) > 0)
        return self._columns.flows[np.flatnonzero(unseen)]

    def prove(self, by_flow: Floats, sample: int, budget: Budget, roughly: bool) -> Floats | None:
        """A ceiling on this load in each sample. Unless `roughly`, it is the least in this one."""
        weights, added_mbps = self._columns.weights(by_flow), by_flow @ self._question.added_mbps
        if not weights.any():
            return np.full(len(self.samples), added_mbps)
        prove = self.fitting.prove_roughly if roughly else self.fitting.prove
        found_mbps = prove(weights, self._row(sample), budget)
        return None if found_mbps is None else found_mbps + added_mbps

    def _row(self, sample: int) -> int:
        return int(np.searchsorted(self.samples, sample))
