"""The IGP, and segment-routing policies that steer some pairs along any segment lists."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from routing_engine.errors import InputError
from routing_engine.model.in_place import is_known, legs_and_links, steps_of, walk
from routing_engine.model.network import Topology
from routing_engine.model.plan import Floats, Ints
from routing_engine.model.policies import Policy, SegmentPolicy
from routing_engine.model.problem import Problem
from routing_engine.paths.igp import Igp
from routing_engine.routings.routes import NOTHING, Legs, Routes, Routing, Strands, shares_by_weight


class _Way(NamedTuple):
    """One segment list, as positions: the ends of its legs, and the links that it names."""

    weight: int
    legs: list[tuple[int, int]]
    links: list[int]


class PolicyRouting(Routing):
    """A list that is broken gives its weight to the others. With none left the IGP takes over.

    A list is broken for good if it names what the network lacks, turns at a terminal or a drained
    router, or names a drained link.
    """

    def __init__(
        self, problem: Problem, igp: Igp, policies: Iterable[Policy | SegmentPolicy]
    ) -> None:
        super().__init__(problem, igp)
        topology, node = problem.topology, problem.topology.node_index
        self._policies = [p.as_segments() if isinstance(p, Policy) else p for p in policies]
        ways = {
            node[policy.source] * len(node) + node[policy.target]: list(_ways(topology, policy))
            for policy in self._policies
            if policy.source in node and policy.target in node
        }
        pairs = problem.flow_ends[0] * len(node) + problem.flow_ends[1]
        steered = np.flatnonzero(np.isin(pairs, list(ways))).tolist()
        taken = [(flow, way) for flow in steered for way in ways[int(pairs[flow])]]
        legs = [(strand, *leg) for strand, (_, way) in enumerate(taken) for leg in way.legs]
        crossed = [(link, strand) for strand, (_, way) in enumerate(taken) for link in way.links]
        self._weights = np.array([way.weight for _, way in taken], dtype=np.float64)
        self._strands = Strands(
            np.array([flow for flow, _ in taken], dtype=np.int64),
            Legs(*np.array(legs, dtype=np.int64).reshape(-1, 3).T.copy()),
            sparse.csc_array(
                (np.ones(len(crossed)), np.array(crossed, dtype=np.int64).reshape(-1, 2).T),
                (len(topology.links), len(taken)),
            ),
        )

    def routes(self, down: Ints = NOTHING) -> Routes:
        strands, delays_ms = self._strands, self._delays_ms(down)
        is_closed = strands.crossing(np.append(down, self.igp.drained))
        weights = self._weights * (np.isfinite(delays_ms) & ~is_closed)
        shares, on_igp = shares_by_weight(strands.flows, weights, len(self.problem.flows))
        return Routes(self.problem, self.igp, down, on_igp, strands, shares, delays_ms)

    def _on(self, problem: Problem, igp: Igp) -> Routing:
        return PolicyRouting(problem, igp, self._policies)

    def broken_pairs(self) -> list[tuple[str, str]]:
        flows, lists = self.problem.flows, {(p.source, p.target): p.lists for p in self._policies}
        working = self._strands.flows[np.isfinite(self._delays_ms(NOTHING))]
        counts = np.bincount(working, minlength=len(flows)).tolist()
        pairs = ((flow.source, flow.target) for flow in flows)
        found = zip(pairs, counts, strict=True)
        return list(dict.fromkeys(pair for pair, n in found if n < len(lists.get(pair, ()))))

    def _delays_ms(self, down: Ints) -> Floats:
        """Each strand's, and infinite where the IGP does not join a leg's ends."""
        flows, legs, crossings = self._strands
        no_traffic = np.zeros((len(legs.strands), 1))
        _, by_leg_ms = self.igp.between(legs.sources, legs.targets, no_traffic, down)
        along_links_ms = self.problem.link_delay_ms @ crossings
        return along_links_ms + np.bincount(legs.strands, by_leg_ms, len(flows))

    def reservations(self) -> Iterator[str]:
        if pinned := len(np.unique(self._strands.flows[self._strands.crossing(self.igp.drained)])):
            yield (
                f"Flows whose policy names a drained link: {pinned:,}. Those lists are taken to be "
                "withdrawn, which a higher metric alone does not do."
            )
        topology, pairs = self.problem.topology, {(f.source, f.target) for f in self.problem.flows}
        drained = {node.id for node in topology.nodes if node.overloaded}
        if turning := sum(
            policy.ends in pairs and not drained.isdisjoint(_turns(topology, policy))
            for policy in (self._policies if drained else ())
        ):
            yield (
                f"Policies that go by a drained router: {turning:,}. Those lists are taken to be "
                "withdrawn, which the overload bit alone does not do."
            )

    def notes(self) -> Iterator[str]:
        topology = self.problem.topology
        yield (
            "The policies keep their waypoints, and the IGP reconverges between them. "
            f"It {self.describe_igp()}."
        )
        lacking = sum(
            not all(is_known(topology, policy.source, segments) for segments in policy.lists)
            for policy in self._policies
        )
        if lacking:
            yield f"Policies that name a node or a link which this network lacks: {lacking:,}."
        pairs = {(flow.source, flow.target) for flow in self.problem.flows}
        if idle := sum(policy.ends not in pairs for policy in self._policies):
            yield f"Policies between two nodes that no flow joins, which carry nothing: {idle:,}."


def _turns(topology: Topology, policy: SegmentPolicy) -> Iterator[str]:
    """The nodes that its lists name on their way."""
    for segments in policy.lists:
        if is_known(topology, policy.source, segments):
            yield from walk(topology, policy.source, segments)[0][1:-1]


def _ways(topology: Topology, policy: SegmentPolicy) -> Iterator[_Way]:
    """The policy's lists that can work on this network."""
    for segments, weight in policy.lists.items():
        place = f"the policy from {policy.source} to {policy.target}"
        if not segments or segments[-1].end != policy.target or not weight > 0:
            raise InputError(f"{place}: each list needs a weight above 0, and ends at the target")
        if steps := steps_of(topology, policy.source, segments):
            legs, links = legs_and_links(topology, steps)
            yield _Way(weight, legs, [topology.link_index[link.id] for link in links])
