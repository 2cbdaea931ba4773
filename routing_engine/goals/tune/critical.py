"""The few failures and samples that the compiled search works on.

A set of changes can only look better on these than on all. So whatever the search finds is given
the full check, and the cases in which it turns out worse are added.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy import sparse

from routing_engine.errors import InputError
from routing_engine.goals.tune.full_check import Case, FullCheck, Point
from routing_engine.goals.tune.kernel.arrays import DelayLimits, Network, Scoring
from routing_engine.goals.tune.kernel.scoring import ROUNDING
from routing_engine.goals.tune.twins import parallel_twins
from routing_engine.model.plan import Floats, Ints
from routing_engine.paths.dijkstra import graph_of
from routing_engine.routings.routes import Strands

MAX_ROUTES = 4_000_000
_ADDED_AT_ONCE, _ADDED_FOR_PORTS, _NEAR_THE_BUSIEST = 4, 16, 0.93
_FEWEST_FAILURES, _MOST_FAILURES, _FEWEST_SAMPLES, _MOST_SAMPLES = 6, 64, 4, 32
_MOST_VALUES = 10_000_000


class CaseTraffic(NamedTuple):
    """`sent_mbps` follows the IGP, and is by target, node and column. `pinned_mbps` is what
    policies put on the links that they name.
    """

    sent_mbps: Floats
    pinned_mbps: Floats


class CriticalCases:
    """Each of the `failures` is tried in each of the `samples`. The first failure is of nothing.

    No metric changes which nodes reach each other, and so which of a policy's lists are broken.
    A policy's legs are therefore traffic of the IGP like any other.
    """

    def __init__(self, check: FullCheck) -> None:
        self.check, self._problem = check, check.evaluator.problem
        self.backwards = graph_of(self._problem.topology, backwards=True)
        self.network = self._network()
        strands, shares = check.evaluator.routing.routes().all_strands()
        self.targets = np.union1d(strands.legs.targets, self._problem.flow_ends[1])
        if len(self.targets) * (nodes := len(self.network.relays)) > MAX_ROUTES:
            raise InputError(
                f"Metrics are searched for up to {MAX_ROUTES:,} routes, and {nodes:,} nodes have "
                f"one to each of {len(self.targets):,} targets. Group the traffic by site."
            )
        self.delay_limits = self._delay_limits(strands.only(shares > 0))
        self.failures, self.samples = [0], list[int]()
        self._traffic: dict[int, CaseTraffic] = {}
        if not self.learn(check.today, np.zeros(len(check.held))):
            self.samples = [0]

    @property
    def columns(self) -> int:
        return len(self.samples) * (2 if self._problem.ack_ratio else 1)

    @property
    def cells(self) -> int:
        """How many the search keeps: one for each case, target and node."""
        return len(self.failures) * len(self.targets) * len(self.network.relays)

    def lacks_any_of(self, point: Point) -> bool:
        failures, samples = np.array(
            [*point.peak_cases[point.peaks > 0], *point.breaches, (0, self.samples[0])]
        ).T
        return not (np.isin(failures, self.failures) & np.isin(samples, self.samples)).all()

    def learn(self, point: Point, seen: Floats) -> bool:
        """Add the cases that make the point worse than the peaks `seen`. Return whether any was."""
        check = self.check
        true = check.link_scores(point.peaks)
        unseen = true - check.link_scores(seen) * (1 + ROUNDING)
        cases = point.peak_cases
        if check.ports:
            kinds, place = np.unique(cases[unseen > 0], axis=0, return_inverse=True)
            cases = kinds[
                np.argsort(-np.bincount(place.ravel(), unseen[unseen > 0]), kind="stable")
            ]
        else:
            links = np.flatnonzero((unseen > 0) & (true >= point.score * _NEAR_THE_BUSIEST))
            cases = cases[links[np.argsort(-true[links], kind="stable")]]
        found = dict.fromkeys([*point.breaches[:2], *map(tuple, cases.tolist())])
        new = [x for x in found if x[0] not in self.failures or x[1] not in self.samples]
        self.add(new[: _ADDED_FOR_PORTS if check.ports else _ADDED_AT_ONCE])
        return bool(new)

    def add(self, cases: Iterable[Case]) -> None:
        """Past the limits, the oldest make room."""
        for failure, sample in cases:
            if sample not in self.samples:
                self.samples = [*self.samples[1 - _MOST_SAMPLES :], sample]
                self._traffic.clear()
            if failure not in self.failures:
                self.failures.append(failure)
        while len(self.failures) > _FEWEST_FAILURES and (
            len(self.failures) > _MOST_FAILURES or self.cells * (2 + self.columns) > _MOST_VALUES
        ):
            self._traffic.pop(self.failures.pop(1), None)
        while len(self.samples) > _FEWEST_SAMPLES and self.cells * self.columns > _MOST_VALUES:
            self.samples.pop(0)
            self._traffic.clear()

    def traffic(self, failure: int) -> CaseTraffic:
        if failure not in self._traffic:
            self._traffic[failure] = self._find_traffic(failure)
        return self._traffic[failure]

    def scoring(self) -> Scoring:
        check, topology = self.check, self._problem.topology
        per_mbps = np.tile(check.evaluator.per_mbps[:, 0], (len(self.failures), 1))
        for own, failure in zip(per_mbps, self.failures, strict=True):
            for link, share in check.failures[failure].scenario.capacity_shares(topology).items():
                own[link] /= share or 1.0
        prices = (np.empty(0),) * 3
        if ports := check.ports:
            today = self._problem.full_capacity_mbps / ports.port_mbps
            prices = np.array(ports.port_cost, dtype=np.float64), today / ports.threshold, today
        counted, ceilings = (~check.held).astype(np.float64), check.ceilings[self.failures]
        return Scoring(len(self.samples), per_mbps, counted, check.guarded, ceilings, *prices)

    def _find_traffic(self, failure: int) -> CaseTraffic:
        check, problem = self.check, self._problem
        down = np.array(check.failures[failure].down, dtype=np.int64)
        (flows, legs, crossings), shares = check.evaluator.routing.routes(down).all_strands()
        by_flow_mbps = check.evaluator.demands_mbps[self.samples].T
        if problem.ack_ratio:
            by_flow_mbps = np.hstack([by_flow_mbps, by_flow_mbps * problem.flow_ack_ratio[:, None]])
        by_strand_mbps = by_flow_mbps[flows] * shares[:, None]
        sent_mbps = np.zeros((len(self.targets), len(problem.topology.nodes), self.columns))
        rows = np.searchsorted(self.targets, legs.targets)
        np.add.at(sent_mbps, (rows, legs.sources), by_strand_mbps[legs.strands])
        return CaseTraffic(sent_mbps, crossings @ by_strand_mbps)

    def _network(self) -> Network:
        problem, circuits = self._problem, self.check.circuits
        forwards, links = graph_of(problem.topology), len(problem.topology.links)
        circuit_of = np.full(links, -1)
        circuit_of[circuits.links] = np.arange(len(circuits))[:, None]
        acked = sparse.csr_array(problem.reversal if problem.ack_ratio else (links, links))
        return Network(
            out_start=_unsigned(forwards.out_start),
            out_link=_unsigned(forwards.out_link),
            in_start=_unsigned(self.backwards.out_start),
            in_link=_unsigned(self.backwards.out_link),
            tail=_unsigned(forwards.tail),
            head=_unsigned(forwards.head),
            relays=forwards.relays,
            reverse=circuits.reverse,
            acked_start=_unsigned(acked.indptr),
            acked_link=_unsigned(acked.indices),
            circuit_links=np.ascontiguousarray(circuits.links),
            circuit_of=circuit_of,
            twins=parallel_twins(circuits),
            into_lan=circuits.into_lan,
            today=circuits.metrics,
            lowest=float(circuits.lowest),
            highest=float(circuits.highest),
            step=float(circuits.step),
        )

    def _delay_limits(self, strands: Strands) -> DelayLimits:
        check, problem = self.check, self._problem
        limit_ms = check.settings.max_added_delay_ms
        is_limited = np.isfinite(check.delays_ms)[strands.flows] & (limit_ms is not None)
        flows, legs, crossings = strands.only(is_limited)
        left_ms = check.delays_ms[flows] - problem.link_delay_ms @ crossings + ROUNDING
        order: Ints = np.argsort(legs.strands, kind="stable")
        return DelayLimits(
            problem.link_delay_ms,
            self.targets,
            np.searchsorted(legs.strands[order], np.arange(len(flows) + 1)),
            np.searchsorted(self.targets, legs.targets[order]),
            legs.sources[order],
            left_ms + (limit_ms or 0),
        )


def _unsigned(positions: np.ndarray) -> np.ndarray:
    """They spare the compiled code a test for negative ones."""
    return positions.astype(np.uint32)
