"""Where every flow goes in one state of the network. Each kind of routing gives its answer so."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from routing_engine.model.drained import with_drained_nodes
from routing_engine.model.igp_metrics import describe_metric
from routing_engine.model.plan import Floats, Ints
from routing_engine.model.problem import Problem
from routing_engine.model.scenario import Scenario
from routing_engine.paths.igp import Igp
from routing_engine.routings.rule_check import RuleCheck, Walks

NOTHING = np.empty(0, np.int64)


class Legs(NamedTuple):
    """Each is the part of one strand that follows the IGP from a source to a target."""

    strands: Ints
    sources: Ints
    targets: Ints


class Strands(NamedTuple):
    """A strand is one way that a flow may go: a path, or a segment list.

    It is made of `legs`, and of the links that `crossings`, which is links by strands, gives it.
    """

    flows: Ints
    legs: Legs
    crossings: sparse.csc_array

    @classmethod
    def along_links(cls, flows: Ints, crossings: sparse.csc_array) -> "Strands":
        return cls(flows, Legs(NOTHING, NOTHING, NOTHING), crossings)

    @classmethod
    def along_igp(cls, problem: Problem, flows: Ints) -> "Strands":
        """One leg for each of these flows, from end to end."""
        sources, targets = problem.flow_ends
        legs = Legs(np.arange(len(flows)), sources[flows], targets[flows])
        return cls(flows, legs, sparse.csc_array((len(problem.topology.links), len(flows))))

    def joined(self, more: "Strands") -> "Strands":
        later = more.legs._replace(strands=more.legs.strands + len(self.flows))
        return Strands(
            np.append(self.flows, more.flows),
            Legs(*map(np.append, self.legs, later)),
            sparse.hstack([self.crossings, more.crossings], format="csc"),
        )

    def only(self, kept: np.ndarray) -> "Strands":
        legs = Legs(*(column[kept[self.legs.strands]] for column in self.legs))
        legs = legs._replace(strands=(np.cumsum(kept) - 1)[legs.strands])
        return Strands(self.flows[kept], legs, self.crossings[:, kept])

    def crossing(self, links: Ints) -> np.ndarray:
        """A mask of the strands that cross any of these links outside their legs."""
        marked = np.zeros(self.crossings.shape[0])
        marked[links] = 1
        return marked @ self.crossings > 0


@dataclass(frozen=True, eq=False)
class Routes:
    """The flows of the mask `on_igp` follow it. Each other one gives its strands their `shares`.

    A flow whose strands all have no share has no path. `delays_ms` are the strands' slowest.
    `forbidden` lists the flows that have none because their rules forbid the IGP's routes.
    """

    problem: Problem
    igp: Igp
    down: Ints
    on_igp: np.ndarray
    strands: Strands
    shares: Floats
    delays_ms: Floats
    forbidden: Ints = field(default_factory=NOTHING.copy)

    def carry(self, sent_mbps: Floats) -> tuple[Floats, Floats]:
        """From a row for each flow, return a row for each link, and each flow's slowest delay.

        Acknowledgements are not added. A flow with no path has a delay of infinity.
        """
        flows, legs, crossings = self.strands
        if not len(flows) and self.on_igp.all():
            return self.igp.route(sent_mbps, self.down)
        if self.on_igp.any():
            loads_mbps, slowest_ms = self.igp.route(sent_mbps, self.down, self.on_igp)
        else:
            loads_mbps = np.zeros((crossings.shape[0], sent_mbps.shape[1]))
            slowest_ms = np.zeros(len(sent_mbps))
        if len(flows):
            by_strand_mbps = self.shares[:, None] * sent_mbps[flows]
            loads_mbps += crossings @ by_strand_mbps
            if len(legs.strands):
                ends, by_leg_mbps = (legs.sources, legs.targets), by_strand_mbps[legs.strands]
                loads_mbps += self.igp.between(*ends, by_leg_mbps, self.down)[0]
            used = self.shares > 0
            np.maximum.at(slowest_ms, flows[used], self.delays_ms[used])
        slowest_ms[self.ways_used() == 0] = np.inf
        return loads_mbps, slowest_ms

    def ways_used(self) -> Ints:
        """How many strands each flow uses. The IGP counts as one."""
        used = self.strands.flows[self.shares > 0]
        return np.bincount(used, minlength=len(self.on_igp)) + self.on_igp

    def all_strands(self) -> tuple[Strands, Floats]:
        """Those of every flow, the IGP's included, and their shares."""
        flows = np.flatnonzero(self.on_igp)
        strands = self.strands.joined(Strands.along_igp(self.problem, flows))
        return strands, np.append(self.shares, np.ones(len(flows)))

    def walks(self, wanted: np.ndarray) -> Walks:
        """The links of each strand that the flows of this mask use. The IGP counts as one."""
        strands = Strands.along_igp(self.problem, np.flatnonzero(wanted & self.on_igp))
        if (used := wanted[self.strands.flows] & (self.shares > 0)).any():
            strands = strands.joined(self.strands.only(used))
        return Walks(strands.flows, self._links_of(strands))

    def link_shares(self) -> sparse.csr_array:
        """Links by flows: the share of each flow that crosses each link."""
        strands, shares = self.all_strands()
        places = np.arange(len(shares)), strands.flows
        of_flow = sparse.csr_array((shares, places), (len(shares), len(self.on_igp)))
        return sparse.csr_array(self._links_of(strands).T @ of_flow)

    def _links_of(self, strands: Strands) -> sparse.csr_array:
        """Strands by links."""
        flows, legs, crossings = strands
        links = crossings.T
        if count := len(legs.strands):
            targets, rows = np.unique(legs.targets, return_inverse=True)
            by_leg = self.igp.next_hops(self.down, targets).shares(rows, legs.sources)
            of_strand = np.ones(count), (legs.strands, np.arange(count))
            links = links + sparse.csr_array(of_strand, (len(flows), count)) @ by_leg
        return links

    def mean_sums(self, link_values: Floats) -> Floats:
        """The links' values, summed along each flow's routes by their shares; 0 with none."""
        (flows, legs, crossings), shares = self.all_strands()
        targets, rows = np.unique(legs.targets, return_inverse=True)
        by_leg = self.igp.next_hops(self.down, targets).mean_sums(link_values)[rows, legs.sources]
        along = link_values @ crossings
        along += np.bincount(legs.strands, np.nan_to_num(by_leg, posinf=0), len(flows))
        return np.bincount(flows, shares * along, len(self.on_igp)).astype(np.float64)


class Routing(ABC):
    """A rule that gives the problem's flows their routes, whatever links are down."""

    # Routers that only follow an IGP or its policies are not known to tell classes apart.
    has_priority_queues = False

    def __init__(self, problem: Problem, igp: Igp) -> None:
        self.problem, self.igp = problem, igp

    @cached_property
    def rule_check(self) -> RuleCheck:
        return RuleCheck(self.problem)

    @abstractmethod
    def routes(self, down: Ints = NOTHING) -> Routes:
        """Return the routes once the network has settled, without these links."""

    @abstractmethod
    def notes(self) -> Iterator[str]:
        """Yield sentences that tell a reader what was assumed of the routing."""

    @abstractmethod
    def _on(self, problem: Problem, igp: Igp) -> "Routing":
        """The same rule, over another state of the same network."""

    def during(self, outage: Scenario) -> "Routing":
        """The same rule with the outage's drains made. `routes` still takes all that is down."""
        outage.down_positions(self.problem.topology)  # refuses a name that is not known
        drained = with_drained_nodes(self.problem.topology, outage.drained_nodes)
        problem = self.problem.on_topology(drained)
        return self._on(problem, Igp(problem, self.igp.for_failures, self.igp.multipath, outage))

    def reservations(self) -> Iterator[str]:
        """Yield what a verdict takes on trust of the routers."""
        return iter(())

    def broken_pairs(self) -> list[tuple[str, str]]:
        """The ends of each pair that was given a route which cannot work on this network."""
        return []

    def describe_igp(self) -> str:
        """The end of a sentence that begins "The IGP"."""
        how = "is ECMP" if self.igp.multipath else "takes one shortest path"
        return f"{how} on the links' {describe_metric(self.problem.topology)}"

    def sent_mbps(self, demands_mbps: Floats) -> Floats:
        """What enters the network of these demands, which have a row for each flow."""
        return demands_mbps

    def route(self, demands_mbps: Floats, down: Ints = NOTHING) -> tuple[Floats, np.ndarray]:
        """Return a row of data for each link, and a mask of the flows with no path."""
        loads_mbps, slowest_ms = self.routes(down).carry(self.sent_mbps(demands_mbps))
        return loads_mbps, np.isinf(slowest_ms)


def shares_by_weight(flows: Ints, weights: Floats, flow_count: int) -> tuple[Floats, np.ndarray]:
    """Return each strand's share of its flow, and a mask of the flows that have no weight."""
    totals = np.bincount(flows, weights, flow_count)
    return weights / np.where(totals > 0, totals, 1.0)[flows], totals == 0
